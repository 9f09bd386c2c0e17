"""Check weights, and turn them into the whole numbers that solvers work with."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from mvc.compiled.arrays import Array, Longs, Mask
from mvc.errors import InputError

_MOST_UNITS = 2**53
_MOST_DECIMALS = 12
# Weights like 1/3 have no exact unit. Covers this close, relatively, count as equally heavy.
_TOLERANCE = 1e-9


def checked_weights(values: Sequence[Any] | Array, labels: Sequence[Hashable]) -> Array:
    """Return a new array of whole numbers if they all are, else of floats."""
    if len(values) != len(labels):
        raise InputError(f"there are {len(values)} weights for {len(labels)} vertices")
    if not (isinstance(values, np.ndarray) and values.dtype.kind in "iuf" and values.ndim == 1):
        values = [_number(value, label) for value, label in zip(values, labels, strict=True)]
    weights = np.array(values, np.float64)
    for vertex in np.flatnonzero(~((weights >= 0) & (weights < 1e300)))[:1].tolist():
        raise InputError(
            f"vertex {labels[vertex]!r} has the weight {weights[vertex]:g}; "
            "weights must be finite and not negative"
        )
    if (weights == np.floor(weights)).all() and weights.sum() < 2**62:
        return np.array(values if isinstance(values, np.ndarray) else [*map(int, values)], np.int64)
    return weights


def _number(value: Any, label: Hashable) -> float:
    if value is None:
        raise InputError(f"vertex {label!r} has no weight")
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"vertex {label!r} has the weight {value!r}, not a number") from None
    return int(value) if isinstance(value, int | np.integer) or str(value).isdecimal() else number


@dataclass(frozen=True)
class Units:
    """`counts[v] * unit` is the weight of v. All differences together are at most `error`."""

    weights: Array
    counts: Longs
    unit: Fraction
    error: float = 0.0

    def value(self, count: int) -> float:
        exact = count * self.unit
        return int(exact) if self.weights.dtype == np.int64 else float(exact)

    def weigh(self, chosen: Mask) -> float:
        if not self.error:
            return self.value(int(self.counts @ chosen))
        weights = self.weights[chosen]
        return int(weights.sum()) if weights.dtype == np.int64 else math.fsum(weights)

    def slack(self, weight: float) -> float:
        """How far a bound in units must be widened to hold for the true weights."""
        if self.weights.dtype == np.int64:
            return math.ceil(self.error) + bool(self.error)
        return 0.0 if self.error <= _TOLERANCE * weight else self.error


def to_units(weights: Array) -> Units:
    total = float(weights.sum(dtype=np.float64))
    for decimals in range(_MOST_DECIMALS + 1):
        if total * 10**decimals >= _MOST_UNITS:
            break
        counts = np.rint(weights * 10.0**decimals)
        if (counts / 10**decimals == weights).all():
            whole = counts.astype(np.int64)
            divisor = int(np.gcd.reduce(whole, initial=0)) or 1
            return Units(weights, whole // divisor, Fraction(divisor, 10**decimals))
    exponent = 52 - math.frexp(total)[1]
    counts = np.rint(np.ldexp(weights, exponent))
    error = math.ldexp(len(weights), -exponent)
    return Units(weights, counts.astype(np.int64), Fraction(2) ** -exponent, error)
