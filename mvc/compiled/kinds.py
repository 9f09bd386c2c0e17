"""What compiled code takes as arguments, described without Numba."""

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

Number: TypeAlias = np.dtype[Any]


class ArrayKind(NamedTuple):
    item: Number
    axes: int
    contiguous: bool = True


@dataclass(frozen=True, eq=False)
class StateKind:
    """The type of a `State`: its fields in order. `state_kind` makes equal types one object."""

    name: str
    fields: "tuple[tuple[str, Kind], ...]"


Kind: TypeAlias = Number | ArrayKind | StateKind
Signature: TypeAlias = tuple[Kind, ...]

state_kind = functools.cache(StateKind)


def number_kind(annotation: Any) -> Number | None:
    is_number = isinstance(annotation, type) and issubclass(annotation, int | float | np.generic)
    return np.dtype(annotation) if is_number else None


def word_format(kind: Kind) -> str:
    """Return how `struct` packs an argument. Arrays and states go by address."""
    return {"f": "d", "u": "Q"}.get(kind.kind, "q") if isinstance(kind, np.dtype) else "Q"


def described(kind: Kind) -> str:
    """Describe a type, in a text that is the same in every process."""
    if isinstance(kind, StateKind):
        fields = ", ".join(f"{name}: {described(field)}" for name, field in kind.fields)
        return f"{kind.name}({fields})"
    if isinstance(kind, ArrayKind):
        return f"{kind.item}[{kind.axes}{'' if kind.contiguous else ', strided'}]"
    return str(kind)
