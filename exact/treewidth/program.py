"""Run tables along one decomposition, branching on a few vertices if they are too large."""

from collections import defaultdict
from collections.abc import Generator, Iterator
from itertools import product

import numpy as np

from exact.treewidth import full_tables
from exact.treewidth.decomposition import decompose
from exact.treewidth.full_tables import FullTables
from exact.treewidth.planning import Candidate, Growth
from exact.treewidth.pruned_tables import PrunedTables
from exact.treewidth.state_lists import WORK_PER_VERTEX
from exact.treewidth.states import WORK_PER_SLICE
from mvc.compiled.arrays import Mask
from mvc.runtime.run import Run
from mvc.runtime.tasks import Steps

MOST_STATES = 1 << 23  # in a pruned table, and four times as many in a full one
_MOST_CHECKED_ENTRIES = 75_000_000  # 600 MB, within the checker's limit
_MOST_BRANCHED = 12  # vertices; untuned

_CERTAINTY = 1.5  # the forecast for full tables is exact, and the other is more often too low
_TELLING = 500  # states; smaller tables say little about the growth of large ones
_MOST_POWER = 1.3  # the count of sets is a low estimate


class TableRun:
    """One attempt to solve a graph by tables along one decomposition.

    `branched` vertices are tried both ways, and left out of the tables.
    """

    def __init__(self, whole: Candidate, growth: Growth, most_states: int = MOST_STATES) -> None:
        self.whole, self.rest, self.growth = whole, whole, growth
        self.most_states = most_states
        self.is_full = whole.full_work <= _CERTAINTY * whole.pruned_work(growth)
        self.kept = np.arange(whole.graph.vertex_count)
        self.branched: list[int] = []
        self.cases_done, self.slices_done = 0, 0.0
        self._pruned: PrunedTables | None = None

    def branch_until_it_fits(self) -> None:
        """Choose vertices to try both ways, from the costliest bags, until the tables fit."""
        while len(self.branched) < _MOST_BRANCHED and len(self.kept) > 1 and not self.fits():
            tree = self.rest.tree
            costs = 2.0**tree.widths if self.is_full else self.rest.states(self.growth)
            rows = tree.bags[tree.row_of[:-1]]
            members = rows[np.arange(rows.shape[1]) < tree.widths[:, None]]
            vertex = int(np.bincount(members, np.repeat(costs, tree.widths), 1).argmax())
            order = tree.order()
            order = order[order != vertex]
            self.branched.append(int(self.kept[vertex]))
            self.kept = np.delete(self.kept, vertex)
            graph = self.whole.graph.induced(self.kept)
            smaller = decompose(graph, order - (order > vertex), int(tree.widths.max()))
            assert smaller
            self.rest = Candidate(graph, smaller)

    def fits(self) -> bool:
        if self.is_full:
            return full_tables.fits(self.rest.tree, 4 * self.most_states)
        return bool(self.rest.states(self.growth).max() <= self.most_states / 2)

    def can_be_checked(self) -> bool:
        """Tell whether the checker has the memory for full tables along the whole order."""
        tree, held = self.whole.tree, 0
        waiting = defaultdict[int, set[frozenset[int]]](set)  # tables on one bag are added up
        for vertex in tree.order().tolist():
            bag = frozenset(tree.bags[tree.row_of[vertex], : tree.widths[vertex]].tolist())
            if held + (2 << len(bag)) > _MOST_CHECKED_ENTRIES:
                return False
            siblings = waiting[int(tree.parent[vertex])]
            held += (bag not in siblings) << len(bag)
            held -= sum(1 << len(each) for each in waiting.pop(vertex, ()))
            siblings.add(bag)
        return True

    def largest_so_far(self) -> float:
        return float(self._pruned.sizes.max()) if self._pruned else 0.0

    def measure_growth(self) -> Growth:
        """Estimate from the large tables so far how size and time grow with a bag's width."""
        if self._pruned and not self.cases_done and (sizes := self._pruned.sizes).max() > _TELLING:
            seen, logs = sizes[sizes > _TELLING], self.rest.log_sets[sizes > _TELLING]
            power = float(seen @ np.log2(seen)) / max(float(seen @ logs), 1)
            work = self.slices_done * WORK_PER_SLICE - WORK_PER_VERTEX * np.count_nonzero(sizes)
            self.growth = Growth(min(power, _MOST_POWER), max(work / sizes.sum(), 2))
        return self.growth

    def work_left(self) -> float:
        """Estimate the slices that the tables still need."""
        later_cases = 2 ** len(self.branched) - self.cases_done - 1
        if self.is_full:
            return max((1 + later_cases) * self.rest.full_work - self.slices_done, 1)
        each, share = self.rest.pruned_work(self.growth), 1.0
        if self._pruned:
            costs = self.growth.work * self.rest.states(self.growth) + WORK_PER_VERTEX
            share = costs[~self._pruned.is_done].sum() / costs.sum()
        return float(each * (share + max(later_cases, 0)))

    def slices(self, run: Run) -> Iterator[None]:
        """Fill the tables slice by slice. End with a proof, or raise `TooLargeError`."""
        graph, weights = self.whole.graph, self.whole.graph.csr.weights
        most = 0
        for case in product((False, True), repeat=len(self.branched)):
            spared, barred = np.zeros((2, graph.vertex_count), np.bool_)
            for vertex in np.compress(case, self.branched) if case else ():
                spared[vertex] = barred[graph.neighbors(vertex)] = True
            if not (spared & barred).any():
                gain, rest = yield from self._solve_rest(barred)
                most = max(most, gain + graph.weigh(spared))
                spared[self.kept] = rest & ~barred[self.kept]
                run.improve(~spared)
                run.count_steps(len(self.kept))
            self.cases_done, self.slices_done = self.cases_done + 1, 0.0
            yield
        steps = run.log and [run.log.line("tables", self.whole.tree.order())]
        run.prove(int(weights.sum()) - most, "treewidth", steps)

    def _solve_rest(self, barred: Mask) -> Generator[None, None, tuple[int, Mask]]:
        graph = self.rest.graph
        if barred.any():
            graph = graph.with_weights(np.where(barred[self.kept], 0, graph.csr.weights))
        if not self.is_full:
            self._pruned = PrunedTables(graph, self.rest.tree, self.most_states)
        steps = Steps((self._pruned or FullTables(graph, self.rest.tree)).solve())
        for work in steps:
            before = self.slices_done
            self.slices_done += work / WORK_PER_SLICE
            if int(self.slices_done) > before:
                yield
        return steps.outcome
