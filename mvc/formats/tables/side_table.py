"""A table with a row for each vertex, which comes beside a graph: its weights, or its vertices."""

from collections.abc import Hashable, Sequence, Set
from dataclasses import dataclass

from mvc.formats.column_names import counts_up, names_an_index
from mvc.formats.headers import LABEL_COLUMNS
from mvc.formats.text.decoded import Line, Text
from mvc.formats.text.fields import plain_spelling
from mvc.formats.text.rows import typed_label, whole_number


@dataclass
class SideTable:
    """The cells of a table that has a row for each vertex.

    Every row has a cell for each of the `names`, which are empty without a header.
    """

    text: Text
    names: list[str]
    has_header: bool
    lines: list[Line]
    rows: list[list[str]]

    def column(self, at: int) -> list[str]:
        return [row[at] for row in self.rows]

    def shown(self, columns: list[int]) -> str:
        return ", ".join(self.names[at] or f"{at + 1}" for at in columns)

    def is_index(self, at: int) -> bool:
        return at == 0 and self.has_header and names_an_index(self.names[0])

    def fit(self, at: int, known: Set[Hashable]) -> int:
        """Count how many of the graph's vertices a column names."""
        return len(known & {label_key(cell, known) for cell in self.column(at)})


def label_keys(labels: Sequence[Hashable]) -> list[Hashable]:
    """Return the spelling by which each vertex is looked up."""
    keys = list(map(plain_spelling, labels))
    return keys if len(set(keys)) == len(keys) else list(labels)


def label_key(cell: str, known: Set[Hashable]) -> Hashable:
    if (label := typed_label(cell)) in known:
        return label
    number = whole_number(cell)
    is_id = number is not None and isinstance(next(iter(known), None), int)
    return number if is_id else plain_spelling(label)


def label_column(table: SideTable, columns: list[int], known: Set[Hashable]) -> int:
    """Return the column that holds the vertices.

    Prefer a column that is named so, and among those or all others one that fits the graph.
    """
    folded = [each.casefold() for each in table.names]
    named = [at for name in LABEL_COLUMNS for at in columns if folded[at] == name]
    fit = {at: table.fit(at, known) for at in columns}
    if any(fit[at] for at in named):
        return max(named, key=fit.__getitem__)
    if len(table.names) == 2 or len(columns) == 1:
        return columns[-1 if not fit[columns[0]] and fit[columns[-1]] == len(known) else 0]
    first, second = columns[:2]
    if not fit[first]:
        return max(columns, key=fit.__getitem__)
    if table.is_index(first) and fit[second] >= fit[first]:
        same = table.column(first) == table.column(second)
        if same or not counts_up(table.column(first)) or fit[second] > fit[first]:
            return second
        cause = f"the labels may be in the first column or in {table.shown([second])}"
        raise table.text.error(f"{cause}; name their column `id`")
    return first
