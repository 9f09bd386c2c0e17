"""Best-first branch and cut. No set outweighs `most`: the leaves' prices show it, at any moment.

Whether to cut or to branch is measured. Each branch lowers the bound by about the same gain, so a
node's subtree grows exponentially with its gap. A round of cuts is made if it is likely to save
more of that subtree than it costs, which is always near the root and never near the leaves.
"""

import heapq
import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from exact.branch_and_cut.lp import COVERED, FREE, SPARED
from exact.branch_and_cut.relaxation import WORK_PER_SLICE, LpNode, Relaxation
from heuristics.parts.cover import completed
from mvc.compiled.arrays import Array, Bytes, Longs, Mask, Words
from mvc.compiled.jit import compiled
from mvc.graph import Graph
from mvc.graph.csr import Csr, neighbors

# Set on the same graphs as the relaxation's. The first two are shares of a branch's gain.
_LEAST_GAIN = 0.15  # for one more round of cuts at a node
_LEAST_MEAN_GAIN = 0.5  # for a first one; at 0.2, codes take up to twice as long
_SLOWING = 2.0  # branches that cuts must make up for if they double the LP's size
_ROOT_STALLS = 6  # rounds in a row
_RETRY_EVERY = 32  # nodes, so that the mean gain of cuts can recover
_CUT_TOLERANCE, _BRANCH_TOLERANCE = 0.25, 0.4  # of an LP's bound, as shares of its gap
_FEW_CLIQUES = 0.05  # for each vertex; while there are more, other cuts wait
_MOST_OPEN_BYTES = 300_000_000  # beyond this, the search goes depth first
_ROUND_EVERY = 16  # nodes; untuned


@dataclass
class _StepMeans:
    """Running means of what a kind of step takes off the bound, and of its work."""

    gain: float
    work: float = 100_000.0

    def note(self, gain: float, work: float, share: float) -> None:
        self.gain += share * (gain - self.gain)
        self.work += share * (work - self.work)


class LpTree:
    """Seeks only sets that outweigh `allowance`, and hands `on_cover` what it rounds.

    A tree that `keeps_steps` links its nodes from `root`, and fixes no vertex by reduced cost,
    since each would need a leaf of its own.
    """

    def __init__(
        self, graph: Graph, rng: Words, on_cover: Callable[[Mask], None], *, keeps_steps: bool
    ) -> None:
        self.graph, self.on_cover, self.keeps_steps = graph, on_cover, keeps_steps
        self.relaxation = Relaxation(graph, rng)
        self.root = self.relaxation.root()
        self.allowance = self.nodes = self.stored_prices = 0
        self._heap: list[tuple[int, int, LpNode]] = []
        self._dive = [self.root]  # the last is being worked on
        self._tickets, self._closed_bound = count(), 0
        first_guess = 0.3 * self.relaxation.unit
        self._branching, self._cliques, self._parities = (_StepMeans(first_guess) for _ in range(3))

    @property
    def scaled_bound(self) -> int:
        tops = [*self._dive, *(entry[2] for entry in self._heap[:1])]
        return max((node.scaled_bound for node in tops), default=0)

    @property
    def most(self) -> int:
        return max(self.allowance, self.scaled_bound // self.relaxation.divisor)

    def priced_most(self) -> int:
        """What the leaves' own prices show, which a higher allowance does not weaken."""
        return max(self.scaled_bound, self._closed_bound) // self.relaxation.divisor

    def slices(self) -> Iterator[None]:
        """Pause about every 10 ms, by a measure that does not depend on the clock."""
        pause_at = WORK_PER_SLICE // 4
        for _ in self._search():
            if self.relaxation.work >= pause_at:
                pause_at = self.relaxation.work + WORK_PER_SLICE
                yield

    def _search(self) -> Iterator[None]:
        while self._dive:
            node = self._dive[-1]
            yield from self._cut(node)
            children = (yield from self._branch(node)) if self._is_open(node) else []
            self._dive.pop()
            self._retire(node)
            node_bytes = 9 * self.graph.vertex_count + 12 * len(node.rows) + 500
            for child in children:
                if not self._is_open(child):
                    self._retire(child)
                elif len(self._heap) * node_bytes > _MOST_OPEN_BYTES:
                    self._dive.append(child)
                else:
                    heapq.heappush(self._heap, (-child.scaled_bound, -next(self._tickets), child))
            if self._heap and not self._dive:
                self._dive.append(heapq.heappop(self._heap)[2])

    def _retire(self, node: LpNode) -> None:
        node.status, node.values = np.empty(0, np.uint8), np.empty(0)
        if node.branch:
            node.rows, node.prices = np.empty(0, np.uint32), np.empty(0, np.int64)
        else:
            self._closed_bound = max(self._closed_bound, node.scaled_bound)
        self.stored_prices += len(node.prices)

    def _gap(self, node: LpNode) -> float:
        divisor = self.relaxation.divisor
        return (node.scaled_bound - (self.allowance + 1) * divisor) / divisor

    def _is_open(self, node: LpNode) -> bool:
        return self._gap(node) >= 0

    def _solve(self, node: LpNode, rows: Array, tolerance: float) -> Iterator[None]:
        unpaid = yield from self.relaxation.solve(node, rows, self.allowance + 1, tolerance)
        if not self._is_open(node):
            return
        if unpaid is not None and not self.keeps_steps:
            room = node.scaled_bound - (self.allowance + 1) * self.relaxation.divisor
            _fix(self.graph.csr, node.status, unpaid, room)
        is_whole = np.abs(node.values - 0.5).min() > 0.3
        if is_whole or self.nodes % _ROUND_EVERY == 0:
            cover = completed(self.graph, node.values <= 0.5)
            self.allowance = max(self.allowance, self.graph.weigh(~cover))
            self.on_cover(cover)

    def _pays(self, node: LpNode, kind: _StepMeans) -> bool:
        branching = self._branching
        share = min(kind.gain / branching.gain, 1)
        subtree = 2.0 ** min(self._gap(node) / branching.gain, 60) * branching.work
        is_worth_a_try = share >= _LEAST_MEAN_GAIN or self.nodes % _RETRY_EVERY == 0
        return node is self.root or (is_worth_a_try and share * subtree > kind.work)

    def _cut(self, node: LpNode) -> Iterator[None]:
        """Cliques come first, since they are cheaper to find and to keep."""
        relaxation, is_root, stalls = self.relaxation, node is self.root, 0
        while self._is_open(node) and stalls <= _ROOT_STALLS * is_root:
            with_parities, kind = self._pays(node, self._parities), self._cliques
            if not (with_parities or self._pays(node, kind)):
                return
            gap, estimate, cost, work = self._gap(node), node.estimate, node.cost, relaxation.work
            found = yield from relaxation.separate_cliques(node)
            has_few = found < _FEW_CLIQUES * self.graph.vertex_count
            if with_parities and has_few and (stalls or not node.is_settling):
                kind = self._parities
                yield from relaxation.separate_parities(node)
            yield from self._solve(node, relaxation.recall(node), _CUT_TOLERANCE)
            slowing = _SLOWING * self._branching.gain * math.log2(max(node.cost / cost, 1))
            net = min(max(estimate - node.estimate - slowing, 0), gap)
            kind.note(net, relaxation.work - work, 0.7 if is_root else 0.1)
            gain = gap - self._gap(node) if is_root else net
            stalls = (stalls + 1) * (gain <= _LEAST_GAIN * min(self._branching.gain, gap))

    def _branch(self, node: LpNode) -> Generator[None, None, list[LpNode]]:
        relaxation, work = self.relaxation, self.relaxation.work
        vertex = _most_entangled(self.graph.csr, node.status, node.values)
        if vertex < 0:  # all is decided, so no prices are best
            self.allowance = max(self.allowance, self.graph.weigh(node.status == SPARED))
            self.on_cover(node.status != SPARED)
            return []
        rows, children = relaxation.recall(node), []
        for state in (SPARED, COVERED):
            child = LpNode(
                node.status.copy(), node.values, node.rows, node.prices, node.scaled_bound
            )
            child.status[vertex] = state
            if state == SPARED:
                child.status[self.graph.neighbors(vertex)] = COVERED
            yield from self._solve(child, rows, _BRANCH_TOLERANCE)
            children.append(child)
        if self.keeps_steps:
            node.branch = vertex, children[0], children[1]
        self.nodes += 1
        if all(map(self._is_open, children)):
            least = 1e-3 * self._branching.gain
            first, second = (max(node.estimate - child.estimate, least) for child in children)
            gain = max((first * second) ** 0.5, 1e-9)
            self._branching.note(gain, relaxation.work - work, 0.05)
        return children


@compiled
def _fix(graph: Csr, status: Bytes, unpaid: Longs, room: int) -> None:
    """The bound falls by what a spared vertex was overpaid, or what a covered one was unpaid."""
    for vertex in range(len(status)):
        if status[vertex] == FREE:
            loss = max(-unpaid[vertex], 0)
            for other in neighbors(graph, vertex):
                loss += max(unpaid[other], 0)
            if loss > room:
                status[vertex] = COVERED


@compiled
def _most_entangled(graph: Csr, status: Bytes, values: Array) -> int:
    """A free vertex with a fractional value, among many such neighbours; or -1."""
    best, highest = -1, -1.0
    for vertex in range(len(status)):
        if status[vertex] == FREE:
            around, value = 1e-9, values[vertex]
            for other in neighbors(graph, vertex):
                around += min(values[other], 1 - values[other]) * graph.weights[other]
            # Covering a vertex lowers the bound less than sparing it, so high values are favoured.
            score = around * (min(value, 2 * (1 - value)) + 1e-9)
            best, highest = (vertex, score) if score > highest else (best, highest)
    return best
