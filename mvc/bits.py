"""Single machine instructions that Numba has no name for."""

from typing import TYPE_CHECKING, Any

import numpy as np
from llvmlite import ir
from numba.core import types
from numba.extending import intrinsic

from mvc.jit import step

ZERO, ONE = np.uint64(0), np.uint64(1)

if TYPE_CHECKING:

    def popcount(word: Any) -> int: ...

    def lowest_bit(word: Any) -> int: ...

else:

    @intrinsic
    def popcount(_, word):
        return types.int64(types.uint64), lambda _, builder, __, words: builder.ctpop(words[0])

    @intrinsic
    def lowest_bit(_, word):
        """The index of the lowest set bit. The word must not be zero."""

        def emit(_, builder, __, words):
            return builder.cttz(words[0], ir.IntType(1)(1))

        return types.uint32(types.uint64), lambda *a: a[1].trunc(emit(*a), ir.IntType(32))


@step
def bit(index: int) -> np.uint64:
    """The word that holds only bit `index` modulo 64."""
    return ONE << np.uint64(index & 63)
