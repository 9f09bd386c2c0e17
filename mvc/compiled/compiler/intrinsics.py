# mypy: allow-untyped-defs, allow-untyped-calls, allow-untyped-decorators
"""The instructions behind the names in `mvc.compiled.bits` and `wide`, which say what each does."""

import operator
import sys
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from mvc.compiled.arrays import BLOCK, LANES


def _address(context: Any, builder: Any, signature: Any, arguments: Any, at: int = 0) -> Any:
    """Return the address of the item that an intrinsic's array and index name."""
    array = context.make_array(signature.args[at])(context, builder, arguments[at])
    return builder.gep(array.data, [arguments[at + 1]])


@intrinsic
def eight_bytes(_, data, first):
    def emit(context, builder, signature, arguments):
        start = _address(context, builder, signature, arguments)
        word = builder.load(builder.bitcast(start, ir.IntType(64).as_pointer()), align=1)
        return word if sys.byteorder == "little" else builder.bswap(word)

    return types.uint64(data, types.int64), emit


@intrinsic
def prefetch(_, array, index):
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
    def emit(_, builder, __, words):
        return builder.cttz(words[0], ir.IntType(1)(1))

    return types.uint32(types.uint64), lambda *a: a[1].trunc(emit(*a), ir.IntType(32))


@intrinsic
def least_in_block(_, numbers, first):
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
def within_thresholds(_, costs, first, rates, drawn, by):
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


_VECTOR = ir.VectorType(ir.IntType(64), LANES)


class _WideType(types.Type):  # type: ignore[misc]
    """Numba's type for `LANES` words in one vector."""


_WIDE = _WideType("wide")


@register_model(_WideType)
class _WideModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager, kind):
        super().__init__(manager, kind, _VECTOR)


def _define(operation, instruction, arity):
    def binary(first, second):
        return _WIDE if first == second == _WIDE else None

    def unary(first):
        return _WIDE if first == _WIDE else None

    type_callable(operation)(lambda _: binary if arity == 2 else unary)
    lower_builtin(operation, *[_WIDE] * arity)(
        lambda _, builder, __, wides: instruction(builder, *wides)
    )


_define(operator.and_, ir.IRBuilder.and_, 2)
_define(operator.or_, ir.IRBuilder.or_, 2)
_define(operator.xor, ir.IRBuilder.xor, 2)
_define(operator.iand, ir.IRBuilder.and_, 2)
_define(operator.ior, ir.IRBuilder.or_, 2)
_define(operator.ixor, ir.IRBuilder.xor, 2)
_define(operator.invert, ir.IRBuilder.not_, 1)


def _wide_at(context, builder, signature, arguments):
    return builder.bitcast(_address(context, builder, signature, arguments), _VECTOR.as_pointer())


@intrinsic
def load_wide(_, words, first):
    return _WIDE(words, types.int64), lambda *given: given[1].load(_wide_at(*given), align=8)


@intrinsic
def store_wide(_, words, first, wide):
    def emit(context, builder, signature, arguments):
        builder.store(arguments[2], _wide_at(context, builder, signature, arguments), align=8)

    return types.void(words, types.int64, _WIDE), emit


@intrinsic
def no_bits(_):
    return _WIDE(), lambda *_: _VECTOR(None)


@intrinsic
def filled_lanes(_, wide):
    def emit(_, builder, __, wides):
        filled = builder.icmp_unsigned("!=", wides[0], _VECTOR(None))
        return builder.zext(builder.bitcast(filled, ir.IntType(LANES)), ir.IntType(64))

    return types.uint64(_WIDE), emit


@intrinsic
def add_bit_counts(_, counts, wide):
    def emit(_, builder, __, wides):
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        count = cgutils.get_or_insert_function(builder.module, kind, f"llvm.ctpop.v{LANES}i64")
        return builder.add(wides[0], builder.call(count, [wides[1]]))

    return _WIDE(_WIDE, _WIDE), emit
