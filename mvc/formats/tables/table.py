"""A table of edges, whatever its source: which rows are edges, and signs that it is misread."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from mvc.compiled.arrays import Array
from mvc.errors import option
from mvc.formats.column_names import names_an_index
from mvc.formats.tables.ends import ROW_NUMBER, Ends
from mvc.formats.where.cells import GAPS, TRUTHS, Cells
from mvc.graph.core import Graph, missing_edges

_FEWEST_PAIRED = 4  # a triangle with weights is too common a graph to be questioned
_ABOUT_AN_EDGE = re.compile(r"key|(is_?)?(un)?directed", re.IGNORECASE)
_OF_A_GRAPH = re.compile(
    r"graph|gid|(graph|mol|molecule|instance|network)[\W_]?(id|idx|index|no|name|num|number)", re.I
)


@dataclass(frozen=True)
class EdgeTable:
    """A table whose rows are edges, which can say why it may have been misread.

    `sample` has the first rows as text. `top` gives a column's first cells, and `whole` all.
    """

    names: Sequence[str]
    sample: Sequence[Sequence[str]]
    ends: Ends
    top: Callable[[int], Cells]
    whole: Callable[[int], Cells]

    def doubts(self, graph: Graph, rows_were_picked: bool, is_split: bool = False) -> list[str]:
        """Return the warnings about the graph that was read from it."""
        doubts = [self._one_to_one(graph) or self.ends.doubt]
        if len(self.names) > 2 and not rows_were_picked:
            doubts.append(None if is_split else self._several_graphs())
            doubts.append(self._unpicked_rows(graph))
        return list(filter(None, doubts))

    def _several_graphs(self) -> str | None:
        for at, name in enumerate(self.names):
            is_an_end = self.ends.are_named and at in self.ends.columns
            if _OF_A_GRAPH.fullmatch(name) and not is_an_end:
                cells = self.whole(at)
                if len(cells.words) + len(set(cells.numbers[cells.numbers == cells.numbers])) > 1:
                    cause = (
                        f"by the column {name!r} this may be several graphs, but it is read as one"
                    )
                    return f"{cause}; to solve each, give `mvc batch` {option('split_by')}"
        return None

    def _one_to_one(self, graph: Graph) -> str | None:
        """Return a warning if guessed ends make a matching, as an id and its name would."""
        if self.ends.are_named or not self.ends.doubt or len(self.sample) < 2:
            return None
        tail, head = self.ends.columns
        pairs = {(row[tail], row[head]) for row in self.sample if len(row) > max(tail, head)}
        if len({label for pair in pairs for label in pair}) < 2 * len(pairs):
            return None
        if graph.degrees.max(initial=0) > 1:
            return None
        return f"{self.ends.doubt}; these two pair one to one, as an id and its name do"

    def _unpicked_rows(self, graph: Graph) -> str | None:
        all_pairs = _is_complete(graph)
        scores = []
        for at, name in enumerate(self.names):
            is_index = at == 0 and (names_an_index(name) or ROW_NUMBER.fullmatch(name))
            if at in self.ends.columns or is_index or _ABOUT_AN_EDGE.fullmatch(name):
                continue
            if not _is_score(top := self.top(at)):
                continue
            is_flag = _is_flag(top.as_numbers())
            if not (is_flag or all_pairs) or not _is_score(cells := self.whole(at)):
                continue
            numbers = cells.as_numbers()
            spelled = numbers.dtype == np.uint8 or any(it.lower() in TRUTHS for it in top.words)
            has_gaps = bool((numbers != numbers).any())
            numbers = numbers[numbers == numbers]
            has_false = numbers.min() == 0 and (numbers.max() or (spelled and all_pairs))
            shown = name if re.fullmatch(r"[^\W\d][\w.]*", name) else f"${at + 1}"
            if is_flag and _is_flag(numbers) and (has_false or (spelled and has_gaps)):
                cause = f"every row counts as an edge, even where {shown} is false or 0"
                return f"{cause}; {_advice(f'{shown}==1')}"
            if all_pairs and numbers.min() < numbers.max():
                scores.append(shown)
        if not scores:
            return None
        whatever = f"whatever {', '.join(scores[:8])} {'are' if len(scores) > 1 else 'is'}"
        cause = f"the table lists every pair, so the graph is complete, {whatever}"
        return f"{cause}; {_advice(f'{scores[0]}>0.5')}"


def doubt_values(graph: Graph, values: Callable[[], Cells]) -> str | None:
    """Return a warning if the graph is complete only because every pair has a value."""
    if not _is_complete(graph):
        return None
    cells = values()
    return EdgeTable(
        ["", "", "value"], (), Ends((0, 1)), lambda _: cells, lambda _: cells
    )._unpicked_rows(graph)


def _is_complete(graph: Graph) -> bool:
    return graph.vertex_count >= _FEWEST_PAIRED and not missing_edges(graph)


def _is_score(cells: Cells) -> bool:
    """Whether a column holds numbers or truth values, and nothing else but gaps."""
    numbers = cells.as_numbers()
    gaps = numbers != numbers
    texts = cells.with_words(lambda word: word.strip().lower() not in GAPS)
    return not gaps.all() and not (gaps & texts).any()


def _is_flag(numbers: Array) -> bool:
    return bool(((numbers == 0) | (numbers == 1) | (numbers != numbers)).all())


def _advice(example: str) -> str:
    return f"pick the rows with {option('where')}, such as '{example}', or all with 'true'"
