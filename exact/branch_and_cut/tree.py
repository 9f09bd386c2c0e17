"""Best-first branch and cut. No set outweighs `most`: the leaves' prices show it, at any moment.

Whether to cut or to branch is measured. Each branch lowers the bound by about the same gain, so a
node's subtree grows exponentially with its gap. A round of cuts is made if it is likely to save
more of that subtree than it costs, which is always near the root and never near the leaves.
"""

import heapq
import math
from collections.abc import Generator, Iterator, Mapping
from dataclasses import astuple, dataclass
from itertools import chain, count, repeat, starmap

import numpy as np

from exact.branch_and_cut.lp import COVERED, FREE, SPARED
from exact.branch_and_cut.relaxation import WORK_PER_SLICE, LpNode, Relaxation
from heuristics.parts.cover import completed
from mvc.compiled.arrays import Array, Bytes, Longs, Mask, Words
from mvc.compiled.jit import compiled
from mvc.graph import Graph
from mvc.graph.csr import Csr, neighbors
from mvc.runtime.subproblem import Subproblem, to_mask, to_words

# Set on the same graphs as the relaxation's. The first two are shares of a branch's gain.
_LEAST_GAIN = 0.15  # for one more round of cuts at a node
_LEAST_MEAN_GAIN = 0.5  # for a first one; at 0.2, codes take up to twice as long
_SLOWING = 2.0  # branches that cuts must make up for if they double the LP's size
_ROOT_STALLS = 6  # rounds in a row
_RETREATS = 5  # on spin glasses, one descent in ten ends a hair above the optimum
_RETRY_EVERY = 32  # nodes, so that the mean gain of cuts can recover
_CUT_TOLERANCE, _BRANCH_TOLERANCE = 0.25, 0.4  # of an LP's bound, as shares of its gap
_FEW_CLIQUES = 0.05  # for each vertex; while there are more, other cuts wait
_MOST_OPEN_BYTES = 300_000_000  # beyond this, the search goes depth first
_MOST_DESCRIBED_BYTES = 20_000_000  # of open nodes, whose own prices go into a file or an answer
_ROUND_EVERY = 16  # nodes; untuned
NODES_PER_SLICE = 4  # on 5-regular graphs of 240 vertices; larger ones have fewer
_NOTHING = np.zeros(0)


def as_start(known: Mapping[str, Array]) -> dict[str, Array]:
    """Return one node's knowledge as a start for other nodes, which must solve their LPs again."""
    return {**known, "solved": _NOTHING}


@dataclass
class _StepMeans:
    """Running means of what a kind of step takes off the bound, and of its work."""

    gain: float
    work: float = 100_000.0

    def note(self, gain: float, work: float, share: float) -> None:
        self.gain += share * (gain - self.gain)
        self.work += share * (work - self.work)


class LpTree:
    """A branch-and-cut tree, searched with the weakest bound first.

    It seeks only sets that outweigh `best_gain`, and leaves the covers that it rounds in `covers`.
    A tree that `keeps_steps` links its nodes from `root`, and fixes no vertex by reduced cost,
    since each would need a leaf of its own. `threads` share the memory for open nodes.
    """

    root: LpNode

    def __init__(self, graph: Graph, rng: Words, *, keeps_steps: bool, threads: int = 1) -> None:
        self.graph, self.keeps_steps, self.threads = graph, keeps_steps, threads
        self.relaxation = Relaxation(graph, rng, keeps_steps=keeps_steps)
        self.best_gain = self.branches = self.finished_nodes = self.stored_prices = 0
        self.covers: list[Mask] = []
        self._heap: list[tuple[int, int, LpNode]] = []
        self._dive: list[LpNode] = []  # the last is being worked on
        self._steps: Iterator[None] = iter(())
        self._tickets, self._closed_bound, self._retreats = count(), 0, _RETREATS
        self._known: Mapping[str, Array] | None = None
        self._start = np.ones(graph.vertex_count), np.zeros(0, np.uint32), np.zeros(0, np.int64)
        first_guess = 0.3 * self.relaxation.unit
        self._branching, self._cliques, self._parities = (_StepMeans(first_guess) for _ in range(3))

    def add(self, subproblem: Subproblem) -> None:
        """Add a subproblem as an open node. Its LP starts from the prices that come with it."""
        relaxation, size, known = self.relaxation, self.graph.vertex_count, subproblem.known
        if known and known is not self._known:
            self._known, self._start = known, relaxation.learn(known)
        if known and not self._dive:
            self._branching, self._cliques, self._parities = starmap(_StepMeans, known["means"])
        status = np.where(to_mask(subproblem.free, size), FREE, COVERED).astype(np.uint8)
        status[to_mask(subproblem.spared, size)] = SPARED
        excess = min(int(subproblem.rounded_by * relaxation.divisor), relaxation.divisor - 1)
        scaled_bound = (relaxation.total - subproblem.bound) * relaxation.divisor + excess
        node = LpNode(status, *self._start, scaled_bound, lacks_prices=known is not None)
        node.stalls = 0 if known is None else next(map(int, known["stalls"]), None)
        if known and len(known.get("solved", ())):
            node.lacks_prices, (node.estimate, node.cost) = False, known["solved"].tolist()
        if self._dive:
            self._push(node)
        else:
            self.root, self._dive, self._steps = node, [node], self._search()

    def clear(self) -> None:
        self._heap, self._dive, self._steps = [], [], iter(())

    def is_finished(self) -> bool:
        return not self._dive

    def open_subproblems(self) -> list[Subproblem]:
        """Return the open nodes as subproblems, for a checkpoint or another thread.

        The most promising nodes keep their own prices. The others start from those of the first.
        """
        nodes = [*reversed(self._dive), *(entry[2] for entry in sorted(self._heap))]
        known = self._describe(nodes[: 1 + _MOST_DESCRIBED_BYTES // self._bytes_of(nodes[0])])
        return list(map(self._subproblem, nodes, chain(known, repeat(as_start(known[0])))))[::-1]

    def hand_over(self) -> Subproblem | None:
        if not self._heap:
            return None
        node = heapq.heappop(self._heap)[2]
        return self._subproblem(node, *self._describe([node]))

    def _describe(self, nodes: list[LpNode]) -> list[dict[str, Array]]:
        means = np.array([astuple(it) for it in (self._branching, self._cliques, self._parities)])
        described = self.relaxation.describe(nodes)
        for node, known in zip(nodes, described, strict=True):
            known.update(means=means, stalls=_NOTHING, solved=_NOTHING)
            if node.stalls is not None:
                known["stalls"] = np.array([node.stalls])
            elif not node.lacks_prices:
                known["solved"] = np.array([node.estimate, node.cost])
        return described

    def _bytes_of(self, node: LpNode) -> int:
        return 9 * self.graph.vertex_count + 12 * len(node.rows) + 500

    def _subproblem(self, node: LpNode, known: Mapping[str, Array]) -> Subproblem:
        most, excess = divmod(node.scaled_bound, self.relaxation.divisor)
        spared, free = to_words(node.status == SPARED), to_words(node.status == FREE)
        bound, rounded_by = self.relaxation.total - most, excess / self.relaxation.divisor
        return Subproblem(spared, free, bound, rounded_by, size=1 / NODES_PER_SLICE, known=known)

    @property
    def scaled_bound(self) -> int:
        tops = [*self._dive, *(entry[2] for entry in self._heap[:1])]
        return max((node.scaled_bound for node in tops), default=0)

    @property
    def most(self) -> int:
        return max(self.best_gain, self.scaled_bound // self.relaxation.divisor)

    def priced_most(self) -> int:
        """Return the most that the leaves' own prices allow, whatever `best_gain` is."""
        return max(self.scaled_bound, self._closed_bound) // self.relaxation.divisor

    def advance(self) -> None:
        """Work for about 10 ms, by a measure that does not depend on the clock."""
        work = self.relaxation.work
        pause_at = work + (WORK_PER_SLICE if work else WORK_PER_SLICE // 4)
        for _ in self._steps:
            if self.relaxation.work >= pause_at:
                return

    def _push(self, node: LpNode) -> None:
        heapq.heappush(self._heap, (-node.scaled_bound, -next(self._tickets), node))

    def _search(self) -> Iterator[None]:
        """Work on the open node with the weakest bound: solve it, add cuts, and branch.

        Taking the weakest node first raises the tree's bound at every step, which matters if the
        time runs out. But it keeps many nodes open. So when those fill their share of the memory,
        the children go on a stack instead, and the search dives until that subtree is closed.
        """
        while self._dive:
            node = self._dive[-1]
            if node.lacks_prices and self._is_open(node):
                yield from self._solve(node, self.relaxation.recall(node), _CUT_TOLERANCE)
            yield from self._cut(node)
            children = (yield from self._branch(node)) if self._is_open(node) else []
            self._dive.pop()
            self._retire(node)
            node_bytes = self._bytes_of(node)
            for child in children:
                if not self._is_open(child):
                    self._retire(child)
                elif len(self._heap) * node_bytes * self.threads > _MOST_OPEN_BYTES:
                    self._dive.append(child)
                else:
                    self._push(child)
            if self._heap and not self._dive:
                self._dive.append(heapq.heappop(self._heap)[2])

    def _retire(self, node: LpNode) -> None:
        self.finished_nodes += 1
        node.status, node.values = np.empty(0, np.uint8), np.empty(0)
        if node.branch:
            node.rows, node.prices = np.empty(0, np.uint32), np.empty(0, np.int64)
        else:
            self._closed_bound = max(self._closed_bound, node.scaled_bound)
        self.stored_prices += len(node.prices)

    def _gap(self, node: LpNode) -> float:
        divisor = self.relaxation.divisor
        return (node.scaled_bound - (self.best_gain + 1) * divisor) / divisor

    def _is_open(self, node: LpNode) -> bool:
        return self._gap(node) >= 0

    def _solve(self, node: LpNode, rows: Array, tolerance: float) -> Iterator[None]:
        unpaid = yield from self.relaxation.solve(node, rows, self.best_gain + 1, tolerance)
        if not self._is_open(node):
            return
        if unpaid is not None and not self.keeps_steps:
            room = node.scaled_bound - (self.best_gain + 1) * self.relaxation.divisor
            _fix(self.graph.csr, node.status, unpaid, room)
        is_whole = np.abs(node.values - 0.5).min() > 0.3
        if is_whole or self.branches % _ROUND_EVERY == 0:
            cover = completed(self.graph, node.values <= 0.5)
            self.best_gain = max(self.best_gain, self.graph.weigh(~cover))
            self.covers.append(cover)

    def _pays(self, node: LpNode, kind: _StepMeans) -> bool:
        """Decide whether a round of this kind of cuts is worth its work at this node.

        Cuts and branches both lower the bound, and the running means say by how much. A gap of g
        then needs a subtree of about 2^(g / the gain of a branch) nodes. A round that gains a share
        s of what a branch gains saves about that share of this subtree, and it pays if that is more
        than its own work. So a node with a wide gap gets many rounds, and one that is nearly closed
        gets none.

        A kind that has gained almost nothing is still tried now and then, or its mean could never
        recover. The root always gets cuts, since all other nodes inherit them.
        """
        branching = self._branching
        share = min(kind.gain / branching.gain, 1)
        subtree = 2.0 ** min(self._gap(node) / branching.gain, 60) * branching.work
        is_worth_a_try = share >= _LEAST_MEAN_GAIN or self.branches % _RETRY_EVERY == 0
        return node.stalls is not None or (is_worth_a_try and share * subtree > kind.work)

    def _cut(self, node: LpNode) -> Iterator[None]:
        """Add rounds of cuts to a node while they pay.

        Cliques are cheap to find, so each round begins with them. Zero-half cuts are sought only
        when few cliques are broken and the LP has settled, because cuts against a solution that
        still moves are soon useless.

        More rows make every later LP slower. So a round's gain is counted net of that slowing, and
        below the root one round without a net gain ends the cutting. The root tolerates a few such
        stalls, since a stall there is often followed by a further drop.
        """
        relaxation, is_root, stalls = self.relaxation, node.stalls is not None, node.stalls or 0
        while self._is_open(node) and stalls <= (_ROOT_STALLS if is_root else 0):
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
            has_stalled = gain <= _LEAST_GAIN * min(self._branching.gain, gap)
            stalls = stalls + 1 if has_stalled else 0
            if (
                is_root
                and stalls > 1
                and self._retreats
                and relaxation.is_tiny_gap(self._gap(node))
            ):
                # Fine steps leave the values too noisy to cut. Coarse ones may take a better way.
                node.scaled_bound, stalls = relaxation.total * relaxation.divisor, 0
                node.prices, self._retreats = node.prices * 9 // 10, self._retreats - 1
                yield from self._solve(node, relaxation.recall(node), _CUT_TOLERANCE)
            node.stalls = stalls if is_root else None

    def _branch(self, node: LpNode) -> Generator[None, None, list[LpNode]]:
        """Split a node at one vertex, and solve both children roughly.

        The children's bounds are needed at once, to rank them among the open nodes. They also show
        what a branch gains, which `_pays` weighs against cuts. That gain is the geometric mean of
        the two sides, since a branch that helps only one side hardly shrinks the tree.
        """
        relaxation, work = self.relaxation, self.relaxation.work
        vertex = _most_entangled(self.graph.csr, node.status, node.values)
        if vertex < 0:  # all is decided, so no prices are best
            self.best_gain = max(self.best_gain, self.graph.weigh(node.status == SPARED))
            self.covers.append(node.status != SPARED)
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
        self.branches += 1
        if all(map(self._is_open, children)):
            least = 1e-3 * self._branching.gain
            first, second = (max(node.estimate - child.estimate, least) for child in children)
            gain = max((first * second) ** 0.5, 1e-9)
            self._branching.note(gain, relaxation.work - work, 0.05)
        return children


@compiled
def _fix(graph: Csr, status: Bytes, unpaid: Longs, room: int) -> None:
    """Cover each vertex that cannot be spared within the `room` left in the bound.

    The bound falls by what a spared vertex was overpaid, or what a covered one was unpaid.
    """
    for vertex in range(len(status)):
        if status[vertex] == FREE:
            loss = max(-unpaid[vertex], 0)
            for other in neighbors(graph, vertex):
                loss += max(unpaid[other], 0)
            if loss > room:
                status[vertex] = COVERED


@compiled
def _most_entangled(graph: Csr, status: Bytes, values: Array) -> int:
    """Return a free vertex with a fractional value and many such neighbours, or -1."""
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
