"""Eliminate the vertices one by one, keeping a table of undominated states for each bag.

Pruning loses no optimum: take the best solution that spares late vertices least. Were its state
dominated, the subset's partial solution would do as well and spare fewer late vertices.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import count

import numpy as np

from exact.treewidth.ordering import Ordering, find_ordering
from exact.treewidth.tables import STATES_PER_SLICE, StateTable, TooLargeError, forget, join
from mvc.compiled.arrays import Mask, Words
from mvc.compiled.rng import new_rng
from mvc.graph import Graph
from mvc.runtime.run import Run
from mvc.runtime.scheduler import Member

_FIRST_LIMIT = 1 << 19
_LAST_LIMIT = 1 << 24  # states in one table, at about 60 bytes each while it is worked on
_MOST_STORED = 1 << 27
_MOST_ATTEMPTS = 5
_MOST_ORDERS = 400
_NEAREST, _FARTHEST = 2.0, 60.0


def solve_by_tables(run: Run) -> Member:
    """Try ever more orders and larger tables. Give up if the graph is too wide."""
    graph = run.graph
    best: Ordering | None = None
    tries = count()
    work = 0.0  # in table entries

    def work_left() -> float:
        """The guess at the entries can be far out either way, and a better order can cut it."""
        assert best
        return min(max(best.cost / work, _NEAREST * (1 + attempt)), _FARTHEST)

    for attempt in range(_MOST_ATTEMPTS):
        limit = min(_FIRST_LIMIT << 2 * attempt, _LAST_LIMIT)
        for _ in range(min(8 << 2 * attempt, _MOST_ORDERS)):
            turn = next(tries)
            found = find_ordering(graph, new_rng(run.seed, turn), best if turn > 3 else None)
            if found and (best is None or found.cost <= best.cost):
                best = found
            if best is None or run.done:
                return
            work += 5 * graph.edge_count
            yield work_left()
            if best.cost < 200 * graph.vertex_count:
                break
        assert best
        with suppress(TooLargeError, MemoryError):
            for _ in _DynamicProgram(graph, best, limit).run(run):
                work += STATES_PER_SLICE
                yield work_left()
                if run.done:
                    break
            return


class _DynamicProgram:
    def __init__(self, graph: Graph, ordering: Ordering, limit: int) -> None:
        self.graph, self.limit = graph, limit
        self.order: list[int] = ordering.order.tolist()
        self.rank: list[int] = np.argsort(ordering.order).tolist()
        self.weights: list[int] = graph.csr.weights.tolist()
        self.bags = [
            row[:width].tolist() for row, width in zip(ordering.bags, ordering.widths, strict=True)
        ]
        self.bit = [0] * graph.vertex_count
        for vertex in reversed(self.order):  # vertices that share a bag get different bits
            taken = self._bits(self.bags[vertex])
            self.bit[vertex] = ~taken & (taken + 1)

    def run(self, run: Run) -> Iterator[None]:
        waiting: defaultdict[int, list[StateTable]] = defaultdict(list)
        sparing: dict[int, Words] = {}
        gain = stored = work = 0
        for vertex in self.order:
            table = self._gather(vertex, waiting.pop(vertex, []))
            work += len(table.states) + 200
            table.scope.remove(vertex)
            slot_weights = np.zeros(64, np.int64)
            for other in table.scope:
                slot_weights[self.bit[other].bit_length() - 1] = self.weights[other]
            weight = self.weights[vertex]
            sparing[vertex] = yield from forget(table, self.bit[vertex], weight, slot_weights)
            stored += len(sparing[vertex])
            if stored > _MOST_STORED:
                raise TooLargeError
            if table.scope:
                waiting[min(table.scope, key=self.rank.__getitem__)].append(table)
            else:
                gain += int(table.gains[0])
            run.count_steps()
            if work > STATES_PER_SLICE:
                work = 0
                yield
        run.improve(self._trace_back(sparing))
        run.prove(sum(self.weights) - gain, "treewidth")

    def _bits(self, vertices: Iterable[int]) -> int:
        return sum(self.bit[vertex] for vertex in vertices)

    def _gather(self, vertex: int, tables: list[StateTable]) -> StateTable:
        """Return one table over the vertex and its whole bag."""
        tables.sort(key=lambda table: len(table.states))
        table = (
            tables.pop(0)
            if tables
            else StateTable(set(), np.zeros(1, np.uint64), np.zeros(1, np.int64))
        )
        for other in tables:
            conflicts = np.zeros(64, np.uint64)
            new = table.scope - other.scope
            for end in other.scope - table.scope:
                slot = self.bit[end].bit_length() - 1
                conflicts[slot] = self._bits(new.intersection(self.graph.neighbors(end)))
            table = join(other, table, self._bits(table.scope & other.scope), conflicts, self.limit)
        for new_vertex in (vertex, *self.bags[vertex]):
            if new_vertex not in table.scope:
                self._introduce(table, new_vertex)
        return table

    def _introduce(self, table: StateTable, vertex: int) -> None:
        rivals = self._bits(table.scope.intersection(self.graph.neighbors(vertex)))
        free = table.states & np.uint64(rivals) == 0
        widened = table.states[free] | np.uint64(self.bit[vertex])
        if len(table.states) + len(widened) > self.limit:
            raise TooLargeError
        table.states = np.concatenate((table.states, widened))
        table.gains = np.concatenate((table.gains, table.gains[free]))
        table.scope.add(vertex)

    def _trace_back(self, sparing: dict[int, Words]) -> Mask:
        spared = [False] * len(self.order)
        for vertex in reversed(self.order):
            state = np.uint64(self._bits(other for other in self.bags[vertex] if spared[other]))
            states = sparing[vertex]
            place = states.searchsorted(state)
            spared[vertex] = bool(place < len(states) and states[place] == state)
        return ~np.array(spared, np.bool_)
