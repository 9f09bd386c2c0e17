"""Dynamic programming that lists, for each bag, only its undominated states.

Pruning loses no optimum: take the best solution that spares late vertices least. Were its state
dominated, the subset's partial solution would do as well and spare fewer late vertices. So it
would if a vertex of the state could give way to an earlier one that blocks no more beyond the bag.
"""

from collections import defaultdict
from collections.abc import Generator, Iterator
from itertools import combinations

import numpy as np

from exact.treewidth.decomposition import NONE, Decomposition
from exact.treewidth.dominance import drop_replaceable, forget, prune
from exact.treewidth.state_lists import WORK_PER_VERTEX, StateLists
from exact.treewidth.states import (
    HIGH,
    LOW,
    TOTAL,
    WORD_BITS,
    StateTable,
    hold,
)
from mvc.compiled.arrays import Longs, Mask
from mvc.graph import Graph

_WORTH_SWAPS = 10_000  # states; looking for swaps costs as much as making these
_MOST_SWAPPED_DEGREE = 500  # untuned
_BYTES_PER_STATE = 250  # at most, until the next vertex is done


class PrunedTables(StateLists):
    """Tables that keep one optimum, and drop every state that they can do without."""

    def __init__(self, graph: Graph, tree: Decomposition, limit: int) -> None:
        super().__init__(graph, tree, limit, graph.csr.weights)
        self.swaps_made = 0
        self.rank: list[int] = np.argsort(self.order).tolist()
        self.first_below = self.rank.copy()  # a subtree is a range of the order
        for vertex in self.order:
            if (parent := self.parent[vertex]) != NONE:
                self.first_below[parent] = min(self.first_below[parent], self.first_below[vertex])

    def solve(self) -> Generator[int, None, tuple[int, Mask]]:
        """Fill the tables, yielding the work. Return the best spared weight, and its set."""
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

    def _may_spare(self, vertex: int) -> bool:
        return self.weights[vertex] > 0

    def _after_joins(self, table: StateTable) -> Iterator[int]:
        return prune(table)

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
