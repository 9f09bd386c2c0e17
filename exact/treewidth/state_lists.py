"""What optimising and counting share: a list of states for each vertex of an elimination tree."""

from collections.abc import Generator, Iterable, Iterator

import numpy as np

from exact.treewidth.decomposition import Decomposition
from exact.treewidth.states import SLOTS, StateTable, introduce, join, words_of
from mvc.compiled.arrays import Longs
from mvc.graph import Graph

_WORK_PER_JOINED = 15  # state, mostly for sorting
WORK_PER_VERTEX = 5000  # Python's own


class StateLists:
    """Gathers the table of a vertex from those of its children. A subclass then eliminates it.

    Sparing a vertex adds its entry of `weights` to a state's total. No table may pass `limit`
    states. `sizes` has, by vertex, those of the tables so far.
    """

    def __init__(self, graph: Graph, tree: Decomposition, limit: int, weights: Longs) -> None:
        self.graph, self.limit = graph, limit
        self.order: list[int] = tree.order().tolist()
        self.parent: list[int] = tree.parent.tolist()
        self.weights: list[int] = weights.tolist()
        rows = zip(tree.row_of.tolist(), tree.widths.tolist(), strict=False)
        self.bags = [tree.bags[row, :width].tolist() for row, width in rows]
        self.sizes = np.zeros(graph.vertex_count)
        self.is_done = np.zeros(graph.vertex_count, np.bool_)
        self.bit = [0] * graph.vertex_count
        for vertex in reversed(self.order):  # vertices that share a bag get different bits
            taken = self._bits(self.bags[vertex])
            self.bit[vertex] = ~taken & (taken + 1)

    def _first_table(self) -> StateTable:
        """Return the table that a leaf of the tree starts from."""
        return StateTable(set(), np.zeros((1, 3), np.int64))

    def _may_spare(self, vertex: int) -> bool:
        """Tell whether the tables need the states that spare a vertex."""
        return True

    def _after_joins(self, table: StateTable) -> Iterator[int]:
        """Thin out a table that joins have made, and yield the work."""
        return iter(())

    def _bits(self, vertices: Iterable[int]) -> int:
        return sum(map(self.bit.__getitem__, vertices))

    def _gather(self, vertex: int, tables: list[StateTable]) -> Generator[int, None, StateTable]:
        """Return one table over the vertex and its whole bag."""
        tables.sort(key=lambda table: len(table.rows))
        table = tables.pop(0) if tables else self._first_table()
        for other in tables:
            table = yield from self._join(vertex, other, table)
        if tables:
            yield from self._after_joins(table)
        for new in (vertex, *self.bags[vertex]):
            if new not in table.scope:
                if self._may_spare(new):
                    around = self._bits(table.scope.intersection(self.graph.neighbors(new)))
                    introduce(table, self.bit[new], self.weights[new], around, self.limit)
                table.scope.add(new)
                self.sizes[vertex] = len(table.rows)
                yield len(table.rows)
        return table

    def _join(
        self, vertex: int, left: StateTable, right: StateTable
    ) -> Generator[int, None, StateTable]:
        """Combine two of a vertex's tables.

        The work is announced beforehand, so that a hopeless join need not get its turn.
        """
        weights, conflicts = np.zeros(SLOTS, np.int64), np.zeros((SLOTS, 2), np.int64)
        new = right.scope - left.scope
        for end in left.scope:
            slot = self.bit[end].bit_length() - 1
            weights[slot] = self.weights[end]
            if new and end not in right.scope:
                conflicts[slot] = words_of(self._bits(new.intersection(self.graph.neighbors(end))))
        shared = self._bits(left.scope & right.scope)
        joining = join(left, right, shared, weights, conflicts, self.limit)
        pairs = self.sizes[vertex] = next(joining)
        yield _WORK_PER_JOINED * pairs
        return (yield from joining)
