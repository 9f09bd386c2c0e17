"""Build the diagram along an elimination order.

Unlike the tables that optimise, these keep every independent subset of a bag. Dropping those that
a subset beats by more than `within` is valid too, but left over three quarters of them on lattices.
"""

import math
from collections import defaultdict
from collections.abc import Generator
from functools import lru_cache

import numpy as np

from exact.counting.diagram import NODE, PAIR_BITS, Diagram, empty_table
from exact.treewidth.decomposition import NONE, Decomposition
from exact.treewidth.planning import FIRST_TRIES, Candidate, Growth, Planner
from exact.treewidth.state_lists import WORK_PER_VERTEX, StateLists
from exact.treewidth.states import WORK_PER_SLICE, StateTable, TooLargeError, hold
from exact.tuning import SLICE_SECONDS
from mvc.graph import Graph
from mvc.runtime.tasks import Steps

# Work that yields the seconds it expects to take in all, and returns a diagram with its last table.
Building = Generator[float, None, tuple[Diagram, StateTable]]

_MOST_ROWS = 1 << 24
_BYTES_PER_ROW = 60  # a table, and the next one at twice its size
_GROWTH = Growth(power=1.0, work=3.0)  # no state is dropped; fitted to lattices
_WORK_PER_JOINED = 25  # state: a join pairs its rows, and sorts them twice
_PLANNING_SHARE = 0.5  # of the expected work, which tends to be too low
_MOST_TRIES = 400  # later orders are hardly ever enough better


class CountingTables(StateLists):
    """Tables whose rows hold a diagram's nodes. A vertex's weight counts when it is eliminated."""

    def __init__(self, graph: Graph, tree: Decomposition, within: int) -> None:
        super().__init__(graph, tree, _MOST_ROWS, np.zeros(graph.vertex_count, np.int64))
        self.diagram = Diagram(within)

    def fill(self) -> Generator[int, None, StateTable]:
        """Yield work, and return the table of the whole graph."""
        diagram, weights = self.diagram, self.graph.csr.weights.tolist()
        waiting: defaultdict[int, list[StateTable]] = defaultdict(list)
        whole, waiting_bytes = empty_table(), 0
        for vertex in self.order:
            children = waiting.pop(vertex, [])
            waiting_bytes -= sum(child.rows.nbytes for child in children)
            table = yield from self._gather(vertex, children)
            hold(self, waiting_bytes + _BYTES_PER_ROW * len(table.rows))
            table.scope.remove(vertex)
            diagram.eliminate(table, self.bit[vertex], vertex, weights[vertex])
            if self.parent[vertex] == NONE:
                whole = diagram.product(whole, table)
            else:
                waiting[self.parent[vertex]].append(table)
                waiting_bytes += table.rows.nbytes
            if diagram.is_cluttered:
                diagram.keep_only([whole, *(it for tables in waiting.values() for it in tables)])
            yield WORK_PER_VERTEX + len(table.rows)
        return whole

    def _first_table(self) -> StateTable:
        return empty_table()

    def _join(
        self, vertex: int, left: StateTable, right: StateTable
    ) -> Generator[int, None, StateTable]:
        left.rows[:, NODE] <<= PAIR_BITS  # a join adds this column, which then makes pairs
        table = yield from super()._join(vertex, left, right)
        self.diagram.multiply(table)
        return table


def _work(candidate: Candidate) -> float:
    """Estimate the slices that tables along an order take, if each state has one row."""
    parents = candidate.tree.parent
    children = np.bincount(parents[parents != NONE], minlength=len(parents))
    per_state = _GROWTH.work + _WORK_PER_JOINED * np.maximum(children - 1, 0)
    return float(per_state @ 2 ** candidate.tree.log_sets()) / WORK_PER_SLICE


def by_tables(graph: Graph, within: int, seed: int) -> Building:
    """Look for a narrow order for as long as that pays, and fill the tables along it."""
    cost = lru_cache(maxsize=8)(_work)
    planner, planned, seconds = Planner(graph, seed, cost), 0.0, math.inf
    planner.growth, rows_per_state = _GROWTH, min(within, 4) + 1
    for work in planner.slices():
        planned += work * SLICE_SECONDS
        if planner.best:
            seconds = rows_per_state * cost(planner.best) * SLICE_SECONDS
        if planned > _PLANNING_SHARE * seconds or planner.tries > _MOST_TRIES:
            break
        yield seconds if planner.tries >= FIRST_TRIES else 0.0
    if planner.best is None or 2 ** planner.best.tree.log_sets().max() > _MOST_ROWS:
        raise TooLargeError
    tables, done = CountingTables(graph, planner.best.tree, within), 0
    for work in (steps := Steps(tables.fill())):
        done += work
        if done > WORK_PER_SLICE:
            done = 0
            yield seconds
    return tables.diagram, steps.outcome
