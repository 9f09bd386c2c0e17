"""Teach Numba to read a `State`, whose table holds numbers, addresses and shapes."""

import functools
from typing import Any

from llvmlite import ir
from numba import from_dtype
from numba.core import imputils, types
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import models, register_model
from numba.np.arrayobj import populate_array

from mvc.compiled.kinds import ArrayKind, Kind, StateKind, described

_WORD = ir.IntType(64)


class _StateType(types.Type):  # type: ignore[misc]
    def __init__(self, kind: StateKind) -> None:
        self.short_name = kind.name
        self.fields: dict[str, tuple[int, Any]] = {}
        slot = 0
        for name, field in kind.fields:
            self.fields[name] = slot, numba_type(field)
            slot += 1 + (field.axes if isinstance(field, ArrayKind) else 0)
        super().__init__(described(kind))

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self.short_name, ()


@functools.cache
def numba_type(kind: Kind) -> Any:
    if isinstance(kind, StateKind):
        return _StateType(kind)
    if isinstance(kind, ArrayKind):
        layout = "C" if kind.contiguous else "A"
        return types.Array(from_dtype(kind.item), kind.axes, layout, aligned=kind.contiguous)
    return from_dtype(kind)


@register_model(_StateType)
class _StateModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, state_type: _StateType) -> None:
        super().__init__(manager, state_type, _WORD.as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _StateType

    def generic_resolve(self, state_type: _StateType, name: str) -> Any:
        return state_type.fields[name][1] if name in state_type.fields else None


def _slot(builder: Any, table: Any, slot: int, content: Any = _WORD) -> Any:
    return builder.bitcast(builder.gep(table, [_WORD(slot)], inbounds=True), content.as_pointer())


def _fixed(builder: Any, table: Any, slot: int, content: Any = _WORD) -> Any:
    """Load a word that never changes, and say so: the optimiser may then hoist it from loops."""
    value = builder.load(_slot(builder, table, slot, content))
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value


@imputils.lower_getattr_generic(_StateType)  # type: ignore[untyped-decorator]
def _get(context: Any, builder: Any, state_type: _StateType, table: Any, name: str) -> Any:
    slot, kind = state_type.fields[name]
    if isinstance(kind, _StateType):
        return _fixed(builder, table, slot, _WORD.as_pointer())
    if not isinstance(kind, types.Array):
        return builder.load(_slot(builder, table, slot, context.get_value_type(kind)))
    item = context.get_data_type(kind.dtype)
    shape = [_fixed(builder, table, slot + 1 + axis) for axis in range(kind.ndim)]
    strides = [_WORD(context.get_abi_sizeof(item))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    data = _fixed(builder, table, slot, item.as_pointer())
    array = context.make_array(kind)(context, builder)
    return populate_array(array, data, shape, strides, strides[-1], None)._getvalue()


@imputils.lower_setattr_generic(_StateType)  # type: ignore[untyped-decorator]
def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    slot, kind = signature.args[0].fields[name]
    assert isinstance(kind, types.Number), f"{name} is bound once"
    value = context.cast(builder, arguments[1], signature.args[1], kind)
    builder.store(value, _slot(builder, arguments[0], slot, value.type))
