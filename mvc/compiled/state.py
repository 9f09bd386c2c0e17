"""Named state that compiled code shares with Python, passed as one pointer.

A NamedTuple of 15 arrays reaches each helper as a hundred machine words, which triples compile
time, and its numbers cannot change. A `State` keeps addresses, shapes and numbers in one table.
"""

import ctypes
import functools
import struct
from array import array
from typing import Any, ClassVar, cast, dataclass_transform

import numpy as np

from mvc.compiled.kinds import ArrayKind, Kind, StateKind, state_kind

# In NumPy's C interface, an array's first member is the address of its data. Reading that is ten
# times as fast as asking `ndarray.ctypes`, and a small solve binds dozens of arrays.
_pointer_at, _HEADER = ctypes.c_size_t.from_address, object.__basicsize__


class _Number:
    """A field kept in the table, so that Python and compiled code see each other's changes."""

    def __init__(self, slot: int, kind: type) -> None:
        self.slot, self.kind = slot, kind

    def __get__(self, state: Any, _: type) -> Any:
        return self if state is None else state._views[self.kind][self.slot]

    def __set__(self, state: Any, value: float) -> None:
        state._views[self.kind][self.slot] = self.kind(value)


@dataclass_transform(kw_only_default=True)
class State:
    """A record that Python and compiled code share, and that both can change.

    Subclass it like a dataclass. Fields are ints, floats, contiguous arrays or other states.
    Numbers may change and may have defaults. The other fields are bound once.
    """

    _numbers: ClassVar[dict[str, type]]
    _bound: ClassVar[list[str]]
    _defaults: ClassVar[bytes]

    def __init_subclass__(cls) -> None:
        fields = cls.__annotations__
        cls._numbers = {name: kind for name, kind in fields.items() if kind in (int, float)}
        cls._bound = [name for name in fields if name not in cls._numbers]
        cls._defaults = b""
        for slot, (name, kind) in enumerate(cls._numbers.items()):
            cls._defaults += struct.pack("q" if kind is int else "d", kind(vars(cls).get(name, 0)))
            setattr(cls, name, _Number(slot, kind))

    def __init__(self, **fields: Any) -> None:
        own, table = vars(self), array("q", self._defaults)
        kinds: list[Any] = []
        for name in self._bound:
            value = own[name] = fields.pop(name)
            if isinstance(value, np.ndarray):
                assert value.flags.c_contiguous
                kinds.append((value.dtype, value.ndim))
                table.extend((_pointer_at(id(value) + _HEADER).value, *value.shape))
            else:
                kinds.append(value._kind)
                table.append(value._address)
        words = memoryview(table)
        own["_views"] = {int: words, float: words.cast("B").cast("d")}
        own["_address"] = table.buffer_info()[0]
        own["_kind"] = kind_of_state(cast(Any, type(self)), *kinds)
        for name, number in fields.items():
            setattr(self, name, number)

    def __setattr__(self, name: str, value: Any) -> None:
        # The table would go on pointing at the old array.
        assert name in self._numbers or value is vars(self)[name]
        super().__setattr__(name, value)

    def __reduce__(self) -> Any:
        raise TypeError("a State holds addresses, and cannot be copied")


@functools.cache
def kind_of_state(cls: Any, *bound: Any) -> StateKind:
    """Return the type of a subclass of `State`.

    Of a subclass of `State`. Each bound field is a state's kind, or an array's item and axes.
    """
    fields: list[tuple[str, Kind]] = [(name, np.dtype(kind)) for name, kind in cls._numbers.items()]
    for name, kind in zip(cls._bound, bound, strict=True):
        fields.append((name, kind if isinstance(kind, StateKind) else ArrayKind(*kind)))
    return state_kind(cls.__name__, tuple(fields))
