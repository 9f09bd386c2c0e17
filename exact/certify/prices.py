"""Branch and cut, with the LP's dual values as the prices of each leaf. Runs in a worker.

Floating point only suggests prices. Their bound is worked out in whole numbers, as in the checker.
"""

import copy
import heapq
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from exact.certify.facts import Facts
from exact.certify.interior import solve_packing
from exact.workers.model import Model
from exact.workers.worker_side import Channel
from mvc.compiled.arrays import Array, Longs, Mask

_FINEST = 10**6  # prices are multiples of one part in this many
_STALLED = 0.07  # a round of cuts that closes less of the gap is the last before a branch
_BEYOND_FLOATS = 1e-6
_NARROW = 3  # vertices of average weight


@dataclass(order=True)
class _LpNode:
    """The nodes with the highest bounds sort first."""

    priority: float = field(init=False)
    free: Mask = field(compare=False)
    chosen: Mask = field(compare=False)
    values: Array = field(init=False, compare=False)
    labels: Longs = field(init=False, compare=False)
    prices: Longs = field(init=False, compare=False)
    scaled_bound: int = field(default=1 << 63, compare=False)
    is_stalled: bool = field(default=False, compare=False)
    branch: "tuple[int, _LpNode, _LpNode] | None" = field(default=None, compare=False)


def prove(channel: Channel, model: Model, names: Sequence[int], allowance: int) -> None:
    """Send ever better proofs, until one shows that no set is heavier than a known one."""
    trees = [_LpTree(model, allowance)]
    # Cuts make each LP slower, so a narrow gap may be closed sooner by branching alone.
    if 0 < trees[0].most - allowance <= _NARROW * trees[0].weights.mean():
        trees.append(copy.deepcopy(trees[0]))
        trees[1].may_cut = False
    sent, next_report = sum(model.weights), 0.0
    while True:
        best = min(trees, key=lambda tree: tree.most)
        reached = max(tree.reached for tree in trees)
        is_closed = best.most <= max(allowance, reached)
        if is_closed or (best.most < sent and time.process_time() > next_report):
            started, sent = time.process_time(), best.most
            channel.send("proof", (sent, reached, best.steps(names).encode()))
            next_report = started + 10 * (time.process_time() - started)
        if is_closed:
            return
        # The tree in front gets twice the time.
        front = min(trees, key=lambda tree: tree.leaves[0].scaled_bound)
        tree = min(trees, key=lambda tree: tree.seconds / (1 + (tree is front)))
        started = time.process_time()
        tree.allowance = max(allowance, reached)
        tree.advance()
        tree.seconds += time.process_time() - started


class _LpTree:
    def __init__(self, model: Model, allowance: int) -> None:
        count = len(model.weights)
        self.weights = np.array(model.weights, np.int64)
        self.allowance, self.reached = allowance, 0
        self.may_cut, self.seconds = True, 0.0
        self.divisor = min(_FINEST, (1 << 58) // sum(model.weights))
        ends = np.array(model.tails), np.array(model.heads)
        upper = sparse.csr_array((np.ones(len(model.tails)), ends), (count, count))
        self.adjacency = (upper + upper.T).tocsr()
        self.facts = Facts(count, model.cliques())
        self.root = _LpNode(np.ones(count, np.bool_), np.zeros(count, np.bool_))
        self._solve(self.root)
        self.leaves = [self.root]

    @property
    def most(self) -> int:
        return self.leaves[0].scaled_bound // self.divisor

    def advance(self) -> None:
        """Work on the worst leaf: cut while that helps, and then branch."""
        node = heapq.heappop(self.leaves)
        before, nodes = node.scaled_bound, [node]
        wanted = 5 + int(node.free.sum()) // 15
        if self.may_cut and not node.is_stalled and self.facts.add_cuts(node.values, wanted):
            self._solve(node)
            gap = before - (self.allowance + 1) * self.divisor
            node.is_stalled = before - node.scaled_bound <= _STALLED * gap
        else:
            nodes = self._branch(node)
        for each in nodes:
            heapq.heappush(self.leaves, each)

    def _branch(self, node: _LpNode) -> list[_LpNode]:
        doubt = np.minimum(node.values, 1 - node.values) * self.weights + 1e-9
        vertex = int(np.where(node.free, doubt * (self.adjacency @ doubt), -1).argmax())
        alone = np.arange(len(self.weights)) == vertex
        without = _LpNode(node.free & ~alone, node.chosen)
        within = _LpNode(without.free & (self.adjacency @ alone == 0), node.chosen | alone)
        for child in (within, without):
            self._solve(child)
        node.branch = vertex, within, without
        node.values, node.labels, node.prices = np.zeros((3, 0), np.int64)
        return [within, without]

    def _solve(self, node: _LpNode) -> None:
        facts, weights = self.facts, self.weights[node.free]
        gained = int(self.weights @ node.chosen)
        rows, limits = facts.rows[:, node.free], facts.limits - facts.rows @ node.chosen
        binding = np.flatnonzero(rows.sum(axis=1) > limits)
        rows, limits = rows[binding], limits[binding]
        node.values = (node.free | node.chosen).astype(np.float64)
        for values, duals in _solutions(rows, limits, weights, self.allowance + 1 - gained):
            node.values[node.free] = values
            prices = np.rint(duals * self.divisor).astype(np.int64)
            unpaid = np.maximum(self.divisor * weights - rows.T @ prices, 0)
            bound = int(limits @ prices + unpaid.sum()) + self.divisor * gained
            if bound < node.scaled_bound:
                node.scaled_bound, node.priority = bound, -bound
                node.labels, node.prices = facts.labels[binding[prices > 0]], prices[prices > 0]
            if bound // self.divisor <= self.allowance:
                break
        facts.retire_idle_cuts(node.values)
        spared = node.values > 0.5
        spared &= self.adjacency @ spared == 0
        self.reached = max(self.reached, int(self.weights @ spared))
        self.allowance = max(self.allowance, self.reached)

    def steps(self, names: Sequence[int]) -> str:
        used = np.unique(np.concatenate([leaf.labels for leaf in self.leaves]))
        lines = list(self.facts.derivations(used.tolist(), names))
        waiting: list[_LpNode | None] = [self.root]
        while waiting:
            if (node := waiting.pop()) is None:
                lines.append("end\n")
            elif node.branch:
                vertex, within, without = node.branch
                lines.append(f"branch {names[vertex]}\n")
                waiting += [without, None, within]
            else:
                terms = np.stack((node.prices, node.labels), axis=1).ravel().tolist()
                lines.append(" ".join(map(str, ["price", self.divisor, *terms])) + "\n")
        return "".join(lines)


def _solutions(
    rows: Any, limits: Longs, weights: Longs, goal: int
) -> Iterator[tuple[Array, Array]]:
    """Yield values and dual values, and finer ones if those may have missed the goal by a hair."""
    if not len(limits):
        yield np.ones(len(weights)), np.zeros(0)
        return
    values, duals = solve_packing(rows.astype(np.float64), limits, weights, goal - 0.01)
    yield values, duals
    if limits @ duals + np.maximum(weights - rows.T @ duals, 0).sum() < goal * (1 + _BEYOND_FLOATS):
        exact = linprog(-weights, rows, limits, bounds=(0, 1))
        if exact.success:
            yield exact.x, np.maximum(-exact.ineqlin.marginals, 0)
