"""Named state that compiled code shares with Python, passed as one pointer.

A NamedTuple of 15 arrays reaches each helper as a hundred machine words, which triples compile
time, and its numbers cannot change. A `State` keeps addresses, shapes and numbers in one table.
"""

import functools
from collections.abc import Iterator
from typing import Any, dataclass_transform

import numpy as np
from llvmlite import ir
from numba import from_dtype
from numba.core import imputils, types
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, unbox
from numba.np.arrayobj import populate_array

_WORD = ir.IntType(64)


class _Number:
    """A field kept in the table, so that Python and compiled code see each other's changes."""

    def __init__(self, slot: int, kind: type, default: float) -> None:
        self.slot, self.kind, self.default = slot, kind, default

    def __get__(self, state: Any, _: type) -> Any:
        return self if state is None else state._numbers[self.kind][self.slot]

    def __set__(self, state: Any, value: float) -> None:
        state._numbers[self.kind][self.slot] = self.kind(value)


@dataclass_transform(kw_only_default=True)
class State:
    """Subclass like a dataclass. Fields are ints, floats, contiguous arrays or other states.

    Numbers may change and may have defaults. The other fields are bound once.
    """

    def __init_subclass__(cls) -> None:
        numbers = [item for item in cls.__annotations__.items() if item[1] in (int, float)]
        for slot, (name, kind) in enumerate(numbers):
            setattr(cls, name, _Number(slot, kind, vars(cls).get(name, 0)))

    def __init__(self, **fields: Any) -> None:
        cls = type(self)
        numbers = {name: each for name, each in vars(cls).items() if isinstance(each, _Number)}
        words = [0] * len(numbers)
        layout: list[tuple[str, int, Any]] = [(n, f.slot, f.kind) for n, f in numbers.items()]
        for name in cls.__annotations__:
            if name not in numbers:
                value = vars(self)[name] = fields.pop(name)
                nested = isinstance(value, State)
                kind = value._numba_type_ if nested else (value.dtype, value.ndim)
                layout.append((name, len(words), kind))
                words.extend([value._address] if nested else _describe(value))
        table = np.array(words, np.int64)
        vars(self).update(
            _numbers={int: table.data, float: table.view(np.float64).data},
            _address=table.ctypes.data,
            _numba_type_=_state_type(cls.__name__, tuple(layout)),
        )
        for name, number in numbers.items():
            setattr(self, name, fields.pop(name, number.default))
        assert not fields, fields

    def __setattr__(self, name: str, value: Any) -> None:
        # The table would go on pointing at the old array.
        assert isinstance(getattr(type(self), name, None), _Number) or value is vars(self)[name]
        super().__setattr__(name, value)

    def __reduce__(self) -> Any:
        raise TypeError("a State holds addresses, and cannot be copied")


def _describe(array: Any) -> Iterator[int]:
    assert array.flags.c_contiguous
    yield array.__array_interface__["data"][0]
    yield from array.shape


class _StateType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, fields: dict[str, tuple[int, Any]]) -> None:
        self.fields, self.short_name = fields, name
        super().__init__(f"{name}({', '.join(f'{n}: {kind}' for n, (_, kind) in fields.items())})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self.short_name, ()


@functools.cache
def _state_type(name: str, layout: tuple[tuple[str, int, Any], ...]) -> _StateType:
    def numba_type(kind: Any) -> Any:
        if isinstance(kind, tuple):
            return types.Array(from_dtype(kind[0]), kind[1], "C")
        return {int: types.int64, float: types.float64}.get(kind, kind)

    return _StateType(name, {field: (slot, numba_type(kind)) for field, slot, kind in layout})


@register_model(_StateType)
class _StateModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, state_type: _StateType) -> None:
        super().__init__(manager, state_type, _WORD.as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _StateType

    def generic_resolve(self, state_type: _StateType, name: str) -> Any:
        return state_type.fields[name][1] if name in state_type.fields else None


@unbox(_StateType)  # type: ignore[untyped-decorator]
def _unbox(_: _StateType, state: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(state, "_address")
    table = c.builder.bitcast(c.pyapi.long_as_voidptr(address), _WORD.as_pointer())
    c.pyapi.decref(address)
    return NativeValue(table)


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
