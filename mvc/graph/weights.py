"""Check weights, and turn them into the whole numbers that solvers work with."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from mvc.compiled.arrays import Array, Longs, Mask
from mvc.errors import InputError, option
from mvc.graph.labels import hint

MOST_UNITS = 2**53
_MOST_DECIMALS = 12
# Weights like 1/3 have no exact unit. Covers this close, relatively, count as equally heavy.
TOLERANCE = 1e-9
# A weight that rounding changes by more than this share of itself is lost.
_MOST_CHANGE = 1e-3


def checked_weights(
    values: Sequence[Any] | Array, labels: Sequence[Hashable], default: float | None = None
) -> Array:
    """Return a new array of whole numbers if they all are, else of floats.

    Whole numbers too large for int64 become floats if that is exact, and else stay Python's own.
    """
    if len(values) != len(labels):
        raise InputError(f"there are {len(values)} weights for {len(labels)} vertices")
    if not (isinstance(values, np.ndarray) and values.dtype.kind in "iuf" and values.ndim == 1):
        values = [
            _number(default if value is None else value, label)
            for value, label in zip(values, labels, strict=True)
        ]
    weights = np.array(values, np.float64)
    for vertex in np.flatnonzero(~((weights >= 0) & (weights < 1e300)))[:1].tolist():
        raise InputError(
            f"vertex {labels[vertex]!r} has the weight {weights[vertex]:g}; "
            "weights must be finite and not negative"
        )
    if not _are_whole(weights):
        return weights
    if weights.sum() < 2**62:
        return np.array(values if isinstance(values, np.ndarray) else [*map(int, values)], np.int64)
    exact = [*map(int, values)]
    return weights if exact == weights.tolist() else np.array(exact, object)


def unused_weights(unknown_labels: Sequence[Hashable], labels: Sequence[Hashable]) -> str:
    others = f" and {len(unknown_labels) - 1} more labels" if len(unknown_labels) > 1 else ""
    advice = f"; to count vertices without edges, name them all with {option('vertices')}"
    return (
        f"there is a weight for {unknown_labels[0]!r}{others}, not in the graph and so left out"
        f"{hint(unknown_labels, labels) or advice}"
    )


def _are_whole(weights: Array) -> bool:
    return weights.dtype.kind != "f" or bool((weights == np.floor(weights)).all())


def _number(value: Any, label: Hashable) -> float:
    if value is None:
        advice = "--default-weight (in Python, default_weight=) gives it one"
        raise InputError(f"vertex {label!r} has no weight; {advice}")
    try:
        number = float(value)
        if MOST_UNITS <= number < math.inf:  # a float may have dropped digits
            return int(Decimal(value) if isinstance(value, str) else value)
    except (TypeError, ValueError, ArithmeticError):
        raise InputError(f"vertex {label!r} has the weight {value!r}, not a number") from None
    return number


@dataclass(frozen=True)
class Units:
    """The user's weights as whole multiples of one unit.

    `counts[v] * unit` is the weight of v. All differences together are at most `error`. `loss` says
    what the rounding destroyed, if it is more than the last digits of fractions.
    """

    weights: Array
    counts: Longs
    unit: Fraction
    error: Fraction = Fraction(0)
    loss: str | None = None

    def value(self, count: int) -> float:
        exact = count * self.unit
        return float(exact) if self.weights.dtype.kind == "f" else int(exact)

    def weigh(self, chosen: Mask) -> float:
        if not self.error:
            return self.value(int(self.counts @ chosen))
        weights = self.weights[chosen]
        return math.fsum(weights) if weights.dtype.kind == "f" else int(weights.sum())

    @property
    def noise(self) -> int:
        """The whole units by which rounding can set two equally heavy solutions apart."""
        return int(self.error / self.unit)

    def carry_proofs(self, weight: float) -> bool:
        """Tell whether an optimum of this weight in rounded units is one in the true weights."""
        return not self.loss and self.error <= TOLERANCE * weight

    def widened(self, count: int, upward: bool) -> float:
        """Turn a bound in units into one that holds for the true weights."""
        exact = count * self.unit + (self.error if upward else -self.error)
        if self.weights.dtype.kind == "f":
            return math.nextafter(float(exact), math.inf if upward else -math.inf)
        return math.ceil(exact) if upward else math.floor(exact)


def to_units(weights: Array) -> Units:
    total = float(weights.sum(dtype=np.float64))
    whole = _are_whole(weights)
    if whole and total >= MOST_UNITS:
        numbers = [*map(int, weights.tolist())]
        divisor = math.gcd(*numbers)
        if sum(numbers) // divisor < MOST_UNITS:
            counts = np.array([number // divisor for number in numbers], np.int64)
            return Units(weights, counts, Fraction(divisor))
    for decimals in range(_MOST_DECIMALS + 1):
        if total * 10**decimals >= MOST_UNITS:
            break
        scaled = np.rint(weights * 10.0**decimals)
        if (scaled / 10**decimals == weights).all():
            counts = scaled.astype(np.int64)
            divisor = int(np.gcd.reduce(counts, initial=0)) or 1
            return Units(weights, counts // divisor, Fraction(divisor, 10**decimals))
    return _rounded(weights, total, whole)


def _rounded(weights: Array, total: float, whole: bool) -> Units:
    exponent = 52 - math.frexp(total)[1]
    floats = weights.astype(np.float64)
    # A weight that became zero would be taken for free.
    counts = np.maximum(np.rint(np.ldexp(floats, exponent)), floats > 0)
    lost = np.abs(np.ldexp(counts, -exponent) - floats) > _MOST_CHANGE * floats
    loss = None
    if lost.any():
        loss = f"weights such as {floats[lost].min():g} vanish beside a total of {total:g}"
    elif whole or exponent <= 0:
        loss = f"weights with a total of {total:g} lose their last digits"
    unit = Fraction(2) ** -exponent
    return Units(weights, counts.astype(np.int64), unit, len(weights) * unit, loss)
