"""Machine instructions that Numba has no name for."""

import sys
from typing import TYPE_CHECKING, Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from mvc.compiled.jit import step

ZERO, ONE = np.uint64(0), np.uint64(1)
BLOCK = 32


def _address(context: Any, builder: Any, signature: Any, arguments: Any, at: int = 0) -> Any:
    """Of the item that an intrinsic's arguments, an array and an index, name."""
    array = context.make_array(signature.args[at])(context, builder, arguments[at])
    return builder.gep(array.data, [arguments[at + 1]])


if TYPE_CHECKING:

    def popcount(word: Any) -> int: ...

    def lowest_bit(word: Any) -> int: ...

    def least_in_block(numbers: Any, first: int) -> int: ...

    def within_allowance(costs: Any, first: int, rates: Any, drawn: Any, by: Any) -> np.uint64: ...

    def prefetch(array: Any, index: Any) -> None: ...

    def eight_bytes(data: Any, first: int) -> np.uint64: ...

else:

    @intrinsic
    def eight_bytes(_, data, first):
        """Bytes from any position as one word, the first lowest. All eight must exist."""

        def emit(context, builder, signature, arguments):
            start = _address(context, builder, signature, arguments)
            word = builder.load(builder.bitcast(start, ir.IntType(64).as_pointer()), align=1)
            return word if sys.byteorder == "little" else builder.bswap(word)

        return types.uint64(data, types.int64), emit

    @intrinsic
    def prefetch(_, array, index):
        """Start loading an item that will soon be written. Any index is harmless."""

        def emit(context, builder, signature, arguments):
            address = builder.bitcast(
                _address(context, builder, signature, arguments), cgutils.voidptr_t
            )
            flag = ir.IntType(32)
            kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, flag, flag, flag])
            call = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
            builder.call(call, [address, flag(1), flag(3), flag(1)])

        return types.void(array, types.int64), emit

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
            start = builder.bitcast(
                _address(context, builder, signature, arguments), block.as_pointer()
            )
            name = f"llvm.vector.reduce.smin.v{BLOCK}i64"
            kind = ir.FunctionType(word, [block])
            least = cgutils.get_or_insert_function(builder.module, kind, name)
            return builder.call(least, [builder.load(start, align=8)])

        return types.int64(numbers, types.int64), emit

    @intrinsic
    def within_allowance(_, costs, first, rates, drawn, by):
        """Bit i tells if `costs[first + i] <= rates[drawn + i] * by`, for `BLOCK` short floats."""

        def emit(context, builder, signature, arguments):
            block, lane = ir.VectorType(ir.FloatType(), BLOCK), ir.IntType(32)
            ours, theirs = (
                builder.load(builder.bitcast(start, block.as_pointer()), align=4)
                for start in (_address(context, builder, signature, arguments, at) for at in (0, 2))
            )
            factor = builder.insert_element(block(ir.Undefined), arguments[4], lane(0))
            factor = builder.shuffle_vector(factor, factor, ir.VectorType(lane, BLOCK)(None))
            holds = builder.fcmp_ordered("<=", ours, builder.fmul(theirs, factor))
            return builder.zext(builder.bitcast(holds, ir.IntType(BLOCK)), ir.IntType(64))

        return types.uint64(costs, types.int64, rates, types.int64, types.float32), emit


@step
def bit(index: int) -> np.uint64:
    """The word that holds only bit `index` modulo 64."""
    return ONE << np.uint64(index & 63)


@step
def first_of(index: int, word: np.uint64) -> int:
    """The lowest member in word number `index` of a set."""
    return np.uint32(64 * index + lowest_bit(word))  # type: ignore[return-value]
