"""A table and its numbers as people read them: in a terminal, in Markdown and as CSV."""

import math
import numbers
import re
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any

import pandas as pd


class Best(str):
    """A cell that is set in bold."""

    is_best = True


@dataclass(frozen=True)
class Table:
    """A table of a report. The first `names` columns hold names, and the others figures.

    `groups` are headings above the header, each with the number of columns that it spans.
    """

    header: list[str]
    rows: list[list[str]]
    names: int = 1
    groups: list[tuple[str, int]] = field(default_factory=list)

    @property
    def group_starts(self) -> set[int]:
        """The first column of each named group."""
        starts = accumulate((span for _, span in self.groups), initial=0)
        return {start for start, (name, _) in zip(starts, self.groups, strict=False) if name}

    def plain(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join(
            "  ".join(
                cell.ljust(width) if place < self.names else cell.rjust(width)
                for place, (cell, width) in enumerate(zip(line, widths, strict=True))
            ).rstrip()
            for line in lines
        )

    def markdown(self) -> str:
        def escaped(cell: str) -> str:
            text = re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", cell)
            return f"**{text}**" if isinstance(cell, Best) else text

        above = [name for name, span in self.groups for _ in range(span)] or [""] * len(self.header)
        header = [": ".join(filter(None, pair)) for pair in zip(above, self.header, strict=True)]
        rule = ["---"] * self.names + ["---:"] * (len(self.header) - self.names)
        lines = [map(escaped, header), rule, *(map(escaped, row) for row in self.rows)]
        return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def as_csv(frame: pd.DataFrame) -> str:
    """Return a frame as CSV.

    A spreadsheet would run text that starts like a formula, so an apostrophe goes first.
    """

    def inert(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+\-@]", cell) else cell

    return str(frame.astype(object).map(inert).astype(frame.dtypes).to_csv(index=False))


def shown(value: Any, pattern: str = ".12g") -> str:
    """Return a value as a cell's text.

    A whole number keeps every digit, unless the pattern fixes the decimals.
    """
    if isinstance(value, str) or (isinstance(value, numbers.Integral) and pattern.endswith("g")):
        return str(value)
    return "-" if pd.isna(value) else format(value, pattern)


def percent(value: float) -> str:
    if 0 < abs(value) < 5e-6:  # only a true zero may look like one
        return f"{100 * value:.1g}%"
    return "0%" if value == 0 else shown(value, ".3%" if abs(value) < 0.01 else ".2%")


def share(value: float) -> str:
    """Return a share in per cent, with enough digits that only 0 and 1 look like 0% and 100%."""
    if pd.isna(value) or value in (0, 1) or 0.1 <= value <= 0.99:
        return shown(value, ".0%")
    digits = 1 - math.floor(math.log10(100 * max(min(value, 1 - value), 1e-9)))
    return format(value, f".{digits}%") if min(value, 1 - value) > 1e-9 else format(value, ".0%")


def span(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"


def seconds(value: Any) -> str:
    if pd.notna(value) and value == math.inf:
        return "never"
    return shown(value, ".4f" if pd.isna(value) or value < 0.1 else ".2f")


def optimum(row: Any) -> str:
    if row.status == "disputed":
        return "disputed"
    if row.status == "optimal":
        return shown(row.size if pd.isna(row.weight) else row.weight)
    return "-" if pd.isna(row.size) else span(shown(row.lower_bound), shown(row.upper_bound))


def bold_if(best: bool, text: str) -> str:
    return Best(text) if best else text
