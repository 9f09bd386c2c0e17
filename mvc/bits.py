"""Machine instructions that Numba has no name for."""

from typing import TYPE_CHECKING, Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from mvc.jit import step

ZERO, ONE = np.uint64(0), np.uint64(1)
BLOCK = 32

if TYPE_CHECKING:

    def popcount(word: Any) -> int: ...

    def lowest_bit(word: Any) -> int: ...

    def least_in_block(numbers: Any, first: int) -> int: ...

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

    @intrinsic
    def least_in_block(_, numbers, first):
        """The least of `BLOCK` 64-bit numbers. Numba would unroll the loop, not vectorise it."""

        def emit(context, builder, signature, arguments):
            word = ir.IntType(64)
            block = ir.VectorType(word, BLOCK)
            data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
            start = builder.bitcast(builder.gep(data, [arguments[1]]), block.as_pointer())
            name = f"llvm.vector.reduce.smin.v{BLOCK}i64"
            kind = ir.FunctionType(word, [block])
            least = cgutils.get_or_insert_function(builder.module, kind, name)
            return builder.call(least, [builder.load(start, align=8)])

        return types.int64(numbers, types.int64), emit


@step
def bit(index: int) -> np.uint64:
    """The word that holds only bit `index` modulo 64."""
    return ONE << np.uint64(index & 63)
