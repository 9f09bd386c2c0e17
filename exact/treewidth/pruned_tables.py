"""Dynamic programming that lists, for each bag, only its undominated states.

Pruning loses no optimum: take the best solution that spares late vertices least. Were its state
dominated, the subset's partial solution would do as well and spare fewer late vertices. So it
would if a vertex of the state could give way to an earlier one that blocks no more beyond the bag.
"""

from collections import defaultdict
from collections.abc import Generator, Iterable
from itertools import combinations

import numpy as np

from exact.treewidth.decomposition import NONE, Decomposition
from exact.treewidth.dominance import drop_replaceable, forget, prune
from exact.treewidth.states import (
    HIGH,
    LOW,
    SLOTS,
    TOTAL,
    WORD_BITS,
    StateTable,
    hold,
    introduce,
    join,
    words_of,
)
from mvc.compiled.arrays import Longs, Mask
from mvc.graph import Graph

_WORK_PER_JOINED = 15  # state, mostly for sorting
_WORTH_SWAPS = 10_000  # states; looking for swaps costs as much as making these
_MOST_SWAPPED_DEGREE = 500  # untuned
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
        self.swaps_made = 0
        self.is_done = np.zeros(graph.vertex_count, np.bool_)
        self.rank: list[int] = np.argsort(self.order).tolist()
        self.first_below = self.rank.copy()  # a subtree is a range of the order
        for vertex in self.order:
            if (parent := self.parent[vertex]) != NONE:
                self.first_below[parent] = min(self.first_below[parent], self.first_below[vertex])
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
            if len(table.rows) > _WORTH_SWAPS and (swaps := self._new_swaps(vertex, table)):
                yield drop_replaceable(table, swaps)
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

    def _new_swaps(self, vertex: int, table: StateTable) -> list[tuple[int, int]]:
        """Return the bits of a bag's vertices, each with an earlier neighbour to replace it."""
        below, graph = range(self.first_below[vertex], self.rank[vertex] + 1), self.graph
        rows = {end: graph.neighbors(end) for end in sorted(table.scope, key=self.rank.__getitem__)}
        beyond = {
            end: {other for other in row if self.rank[other] not in below} - table.scope
            for end, row in rows.items()
            if len(row) <= _MOST_SWAPPED_DEGREE
        }
        pairs = {
            (late, early)
            for early, late in combinations(beyond, 2)
            if beyond[early] <= beyond[late] and early in rows[late]
        }
        pairs -= table.swapped
        table.swapped |= pairs
        self.swaps_made += len(pairs)
        return [(self.bit[late], self.bit[early]) for late, early in pairs]

    def _trace_back(self, sparing: dict[int, Longs]) -> Mask:
        spared = [False] * len(self.order)
        for vertex in reversed(self.order):
            state = self._bits(other for other in self.bags[vertex] if spared[other])
            rows = sparing[vertex]
            matches = rows[rows[:, LOW] == state & (1 << WORD_BITS) - 1].tolist()
            spared[vertex] = any(sum(row[HIGH:]) == state >> WORD_BITS for row in matches)
        return np.array(spared, np.bool_)
