"""Dynamic programming that lists, for each bag, only its undominated states.

Pruning loses no optimum: take the best solution that spares late vertices least. Were its state
dominated, the subset's partial solution would do as well and spare fewer late vertices.
"""

from collections import defaultdict
from collections.abc import Generator, Iterable

import numpy as np

from exact.treewidth.decomposition import Decomposition
from exact.treewidth.dominance import forget, prune
from exact.treewidth.memory import hold
from exact.treewidth.states import (
    HIGH,
    LOW,
    SLOTS,
    TOTAL,
    WORD_BITS,
    StateTable,
    introduce,
    join,
    words_of,
)
from mvc.compiled.arrays import Longs, Mask
from mvc.graph import Graph

_WORK_PER_JOINED = 15  # state, mostly for sorting
_BYTES_PER_STATE = 250  # at most, until the next vertex is done
WORK_PER_VERTEX = 5000  # Python's own


class PrunedTables:
    """No table may pass `limit` states. `sizes` has, by vertex, those of the tables so far."""

    def __init__(self, graph: Graph, tree: Decomposition, limit: int) -> None:
        self.graph, self.limit = graph, limit
        self.order: list[int] = tree.order().tolist()
        self.parent: list[int] = tree.parent.tolist()
        self.weights: list[int] = graph.csr.weights.tolist()
        rows = zip(tree.row_of.tolist(), tree.widths.tolist(), strict=False)
        self.bags = [tree.bags[row, :width].tolist() for row, width in rows]
        self.sizes = np.zeros(graph.vertex_count)
        self.is_done = np.zeros(graph.vertex_count, np.bool_)
        self.bit = [0] * graph.vertex_count
        for vertex in reversed(self.order):  # vertices that share a bag get different bits
            taken = self._bits(self.bags[vertex])
            self.bit[vertex] = ~taken & (taken + 1)

    def solve(self) -> Generator[int, None, tuple[int, Mask]]:
        """Yield work. Return the most weight that can be spared, and a set that does it."""
        waiting: defaultdict[int, list[StateTable]] = defaultdict(list)
        sparing: dict[int, Longs] = {}
        gain = stored = 0
        for vertex in self.order:
            sizes = [each.rows.nbytes for each in waiting[vertex]]
            table = yield from self._gather(vertex, waiting.pop(vertex))
            self.sizes[vertex] = len(table.rows)
            table.scope.remove(vertex)
            rows = yield from forget(table, self.bit[vertex])
            words = 1 + bool(len(rows) and rows[-1, HIGH])
            sparing[vertex] = rows[:, :words].copy()
            stored += sparing[vertex].nbytes + table.rows.nbytes - sum(sizes)
            hold(self, stored + _BYTES_PER_STATE * len(table.rows))
            if table.scope:
                waiting[self.parent[vertex]].append(table)
            else:
                gain += int(table.rows[0, TOTAL])
            self.is_done[vertex] = True
            yield WORK_PER_VERTEX
        return gain, self._trace_back(sparing)

    def _bits(self, vertices: Iterable[int]) -> int:
        return sum(map(self.bit.__getitem__, vertices))

    def _gather(self, vertex: int, tables: list[StateTable]) -> Generator[int, None, StateTable]:
        """Return one table over the vertex and its whole bag."""
        tables.sort(key=lambda table: len(table.rows))
        table = tables.pop(0) if tables else StateTable(set(), np.zeros((1, 3), np.int64))
        for other in tables:
            table = yield from self._join(vertex, other, table)
        if tables:
            yield from prune(table)
        for new in (vertex, *self.bags[vertex]):
            if new not in table.scope:
                rivals = self._bits(table.scope.intersection(self.graph.neighbors(new)))
                introduce(table, self.bit[new], self.weights[new], rivals, self.limit)
                table.scope.add(new)
                self.sizes[vertex] = len(table.rows)
                yield len(table.rows)
        return table

    def _join(
        self, vertex: int, left: StateTable, right: StateTable
    ) -> Generator[int, None, StateTable]:
        """The work is announced beforehand, so that a hopeless join need not get its turn."""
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

    def _trace_back(self, sparing: dict[int, Longs]) -> Mask:
        spared = [False] * len(self.order)
        for vertex in reversed(self.order):
            state = self._bits(other for other in self.bags[vertex] if spared[other])
            rows = sparing[vertex]
            matches = rows[rows[:, LOW] == state & (1 << WORD_BITS) - 1].tolist()
            spared[vertex] = any(sum(row[HIGH:]) == state >> WORD_BITS for row in matches)
        return np.array(spared, np.bool_)
