"""Find ever better decompositions, and forecast what tables along them would cost.

Work counts in slices of about 10 ms, by measures that do not depend on the clock.
"""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from exact.treewidth import full_tables
from exact.treewidth.annealing import anneal
from exact.treewidth.decomposition import Decomposition, decompose
from exact.treewidth.least_fill import order_by_least_fill, random_ties, varied_ties
from exact.treewidth.state_lists import WORK_PER_VERTEX
from exact.treewidth.states import SLOTS, WORK_PER_SLICE
from exact.treewidth.sweep import SMOOTHINGS, random_direction, turned
from mvc.compiled.arrays import Array, Longs, Vertices
from mvc.compiled.rng import new_rng
from mvc.graph import Graph
from mvc.runtime.tasks import Steps

WIDEST = SLOTS - 1  # a table holds a bag and its vertex
FIRST_TRIES = 4  # least fill, two sweeps, and annealing

_READS_PER_SLICE = 5_000_000  # of a neighbour or a bag's member
_CALL = 0.1  # slices that Python takes for one order
_MOST_CELLS = 1 << 26  # 256 MB of bags
_HUB_DEGREE = 500  # such a vertex would mislead a sweep and slow least fill, so it goes last
_FIRST_WIDEST = 60  # for least fill, whose time grows with the cube of this
_SMALL = 2 * WIDEST  # vertices; on so few, least fill is quick at any width
_ANNEAL_EVERY = 16  # tries; it costs as much as that many sweeps
_ANNEALING_GAIN = 1000  # the most that it was seen to save, on a spin glass
_ANNEALED = 150  # moves for each vertex, at first; untuned


@dataclass(frozen=True)
class Growth:
    """How fast pruned tables grow with their bags.

    Of a bag's s independent sets, about s^`power` are undominated, and each takes `work`.
    """

    power: float = 0.8  # a first guess, until tables show it; untuned
    work: float = 8.0


@dataclass(eq=False)
class Candidate:
    """A decomposition, with the ties that gave it if it came from least fill."""

    graph: Graph
    tree: Decomposition
    ties: Longs | None = None

    @cached_property
    def log_sets(self) -> Array:
        """About log2 of each bag's independent sets.

        With a share for the width, since sets in a long, thin bag are less often dominated.
        """
        return 0.85 * self.tree.log_sets() + 0.07 * self.tree.widths

    def states(self, growth: Growth) -> Array:
        """Estimate the states in each vertex's pruned table."""
        states: Array = 2 ** (growth.power * self.log_sets)
        return states

    def pruned_work(self, growth: Growth) -> float:
        return float((growth.work * self.states(growth) + WORK_PER_VERTEX).sum()) / WORK_PER_SLICE

    @cached_property
    def full_work(self) -> float:
        return full_tables.slices_needed(self.tree)

    def work(self, growth: Growth) -> float:
        return min(self.full_work, self.pruned_work(growth))


class Planner:
    """Searches for an elimination order whose tables are cheap to fill.

    It tries least fill and sweeps in turn, and then mostly varies the kind that is ahead.
    """

    def __init__(
        self, graph: Graph, seed: int, cost: Callable[[Candidate], float] | None = None
    ) -> None:
        """Plan for the least `cost`, which by default is the work of finding one optimum."""
        self.graph, self.seed = graph, seed
        self.cost = cost or (lambda candidate: candidate.work(self.growth))
        self.random = np.random.default_rng(new_rng(seed))
        self.growth = Growth()
        self.best: Candidate | None = None
        self._filled: Candidate | None = None
        self._swept: Candidate | None = None
        self._direction = np.zeros(0)
        self._widest = min(WIDEST, _MOST_CELLS // graph.vertex_count, graph.vertex_count)
        self.tries = 0
        is_hub = graph.degrees > _HUB_DEGREE
        is_hub &= np.count_nonzero(is_hub) < min(self._widest, graph.vertex_count)
        self._others, self._hubs = np.flatnonzero(~is_hub), np.flatnonzero(is_hub)
        self._rest = graph.induced(self._others) if len(self._hubs) else graph

    def slices(self) -> Iterator[float]:
        """Try one order after another, yielding the work. End if the graph is too wide."""
        if self.graph.edge_count > self.graph.vertex_count * self._widest // 2:
            return
        is_small = self.graph.vertex_count <= _SMALL
        while self.best or self.tries < FIRST_TRIES * (4 if is_small else 1):
            fill_leads = self.best is None or self.best is self._filled
            is_rare_turn = self.tries % 8 == 7
            if self.tries == 0 or (self.tries >= FIRST_TRIES and fill_leads != is_rare_turn):
                yield from self._fill()
            elif self.tries % _ANNEAL_EVERY == 3 or (fill_leads and self.tries % 16 == 15):
                yield from self._anneal()
            else:
                yield from self._sweep()
            self.tries += 1
            yield _CALL

    def _with_hubs(self, order: Array | None) -> Vertices | None:
        if order is None:
            return None
        return np.concatenate((self._others[order], self._hubs)).astype(np.uint32)

    def _laid_out(self, order: Vertices | None) -> Generator[float, None, Candidate | None]:
        tree = None if order is None else decompose(self.graph, order, self._widest)
        if tree is None:
            return None
        yield float(tree.widths.sum()) * (4 + self.graph.degrees.mean()) / _READS_PER_SLICE
        return Candidate(self.graph, tree)

    def _better(self, old: Candidate | None, new: Candidate | None) -> Candidate | None:
        is_better = new and (old is None or self.cost(new) <= self.cost(old))
        return new if is_better else old

    def _fill(self) -> Iterator[float]:
        near = self._filled
        widest = WIDEST if self.tries else _FIRST_WIDEST
        if self.best:
            widest = int(self.best.tree.widths.max()) + 8
        ties = random_ties(self.graph, self.random)
        if near and near.ties is not None and self.tries > 2 * FIRST_TRIES:
            costs = near.states(self.growth)
            ties = varied_ties(self.graph, near.ties, near.tree, costs, self.random)
        widest = min(widest, self._widest)
        steps = Steps(order_by_least_fill(self._rest, ties[self._others], widest))
        for reads in steps:
            yield reads / _READS_PER_SLICE
        layout = yield from self._laid_out(self._with_hubs(steps.outcome))
        if layout:
            layout.ties = ties
            self._filled = self._better(near, layout)
            self.best = self._better(self.best, layout)

    def _sweep(self) -> Iterator[float]:
        """Turn the best sweep so far a little, or now and then try a new one."""
        direction = random_direction(self._rest, self.random)
        if self._swept and self.tries % 4 != 1:
            direction = turned(self._direction, direction, self.random)
        yield SMOOTHINGS * len(self.graph.targets) / _READS_PER_SLICE
        candidate = yield from self._laid_out(self._with_hubs(np.argsort(direction)))
        if candidate and self._better(self._swept, candidate) is candidate:
            self._swept, self._direction = candidate, direction
            self.best = self._better(self.best, candidate)

    def _anneal(self) -> Iterator[float]:
        """Improve the best sweep's order by annealing, for longer each time."""
        swept, best = self._swept, self.best
        if not (swept and best) or self.cost(swept) > _ANNEALING_GAIN * self.cost(best):
            return
        if candidate := (yield from self._laid_out(swept.tree.order())):
            moves, rng = _ANNEALED * (1 + self.tries // 16), new_rng(self.seed, self.tries)
            yield from (reads / _READS_PER_SLICE for reads in anneal(candidate.tree, moves, rng))
            self.best = self._better(best, candidate)
