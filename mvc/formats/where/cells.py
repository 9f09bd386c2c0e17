"""A column of a table as a condition sees it: numbers, words and gaps."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np

from mvc.compiled.arrays import Array, Longs, Mask

TRUTHS = {
    **dict.fromkeys(("true", "yes", "t", "y"), 1),
    **dict.fromkeys(("false", "no", "f", "n"), 0),
}
GAPS = frozenset(("", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none", "\\n", *"-.?"))
_NUMBER = re.compile(r"[-+]?(([0-9]+([.,][0-9]*)?|[.,][0-9]+)(e[-+]?[0-9]+)?|inf(inity)?)")
TWO_WAYS = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")  # a decimal comma, or thousands


def is_long(value: object) -> bool:
    """Whether a whole number would lose digits as a float. Such ids are compared as text."""
    return isinstance(value, int) and abs(value) >= 2**53


def meaning(word: str) -> float | None:
    """Return the number that a word stands for: NaN for a gap, and None if there is none."""
    plain = word.strip().lower().replace("\u2212", "-")
    if _NUMBER.fullmatch(plain):
        return float(plain.replace(",", "."))
    return math.nan if plain in GAPS else TRUTHS.get(plain)


@dataclass(frozen=True)
class Cells:
    """One column of a table, as numbers and words.

    `codes` are places among the `words`, or -1. `numbers` is NaN at words and gaps.
    """

    numbers: Array
    words: Sequence[str] = ()
    codes: Longs | None = None

    @staticmethod
    def of(values: Any) -> "Cells":
        """Take a list, an array or a pandas Series."""
        if isinstance(values, np.ma.MaskedArray):
            values = values.tolist()
        elif isinstance(getattr(values, "dtype", None), np.dtype) and values.dtype.kind in "biuf":
            numbers = np.asarray(values)
            return Cells(numbers.view(np.uint8) if numbers.dtype.kind == "b" else numbers)
        try:
            if hasattr(values, "factorize"):
                places, distinct = values.factorize()
                return _of_distinct(distinct.tolist(), places)
            if set(map(type, values)) in ({int}, {float}) and np.array(values).dtype != object:
                return Cells(np.array(values))
            place: dict[Any, int] = {}
            places = [place.setdefault(value, len(place)) for value in values]
        except TypeError:  # a cell holds a list
            return Cells.of([it if it is None else str(it) for it in values])
        return _of_distinct(list(place), np.array(places, np.int64))

    def of_rows(self, rows: Mask | slice) -> "Cells":
        return Cells(
            self.numbers[rows], self.words, None if self.codes is None else self.codes[rows]
        )

    def with_words(self, fits: Callable[[str], bool]) -> Mask:
        if self.codes is None:
            return np.zeros(len(self.numbers), np.bool_)
        return np.array([*map(fits, self.words), False])[self.codes]

    def as_numbers(self, refuse: Callable[[int, str], Exception] | None = None) -> Array:
        """Return the cells as numbers.

        Without `refuse`, a word that is no number counts as a gap.
        """
        if self.codes is None or not self.words:
            return self.numbers
        meanings = list(map(meaning, self.words))
        commas = [word for word in self.words if "," in word]
        if refuse and None in meanings:
            raise refuse(self._row_of(self.words[meanings.index(None)]), "is no number")
        if refuse and commas and all(map(TWO_WAYS.fullmatch, commas)):
            cause = "can be read in two ways; write it without a comma"
            raise refuse(self._row_of(commas[0]), cause)
        return np.where(self.codes < 0, self.numbers, np.array([*meanings, 0], float)[self.codes])

    def shown(self, row: int) -> str:
        code = -1 if self.codes is None else self.codes[row]
        return f"{self.numbers[row]:g}" if code < 0 else repr(self.words[code][:40])

    def _row_of(self, word: str) -> int:
        return int(self.with_words(word.__eq__).argmax())


def _of_distinct(distinct: list[Any], places: Longs) -> Cells:
    """Make cells from distinct values and each row's place among them, -1 for a gap."""
    numbers, codes = np.full(len(distinct) + 1, np.nan), np.full(len(distinct) + 1, -1)
    words: list[str] = []
    for place, value in enumerate(distinct):
        if isinstance(value, Real | Decimal | np.bool_) and not is_long(value):
            numbers[place] = float(value)
        elif value is not None:
            codes[place] = len(words)
            words.append(str(value))
    return Cells(numbers[places], words, codes[places])
