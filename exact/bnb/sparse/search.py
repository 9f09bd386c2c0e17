"""Depth-first search that branches on a vertex of highest degree: spare it, or cover it.

A node is a set of spared vertices, and the undecided ones that may still join it. It is dropped if
its gain, and what a cover of the undecided ones by cliques allows, is no more than the best gain.
So every set that beats the best extends some node on the stack. A step is one node.
"""

import numpy as np

from exact.bnb.sparse.clauses import finds_cores
from exact.bnb.sparse.cliques import Cliques, cover_with_cliques, new_cliques
from exact.bnb.sparse.node import Node, discard, new_node, simplify, spare
from mvc.compiled.arrays import Longs, Mask, Words
from mvc.compiled.jit import compiled, step
from mvc.compiled.state import State
from mvc.graph import Graph
from mvc.runtime.subproblem import Subproblem, to_mask

# The columns of `chains`. They sum the subtrees' sizes, and for each the size of what follows it.
_PUSHED_AT, _LINKS, _BETWEEN, _AFTER = range(4)


class Tree(State):
    """The nodes that the sparse search has still to visit.

    Each place on the stack sees a chain of them, which put one vertex after another into the
    cover. The subtree between two of them spares that vertex.
    """

    node: Node
    cliques: Cliques
    undecided: Words
    spared: Words
    gains: Longs
    chains: Longs
    best: Words
    weighted: int
    best_gain: int = 0
    height: int = 0
    nodes: int = 0
    sparing_nodes: float = 1.0
    other_nodes: float = 1.0

    def add(self, subproblem: Subproblem) -> None:
        weights = self.node.weights
        self.undecided[0], self.spared[0] = subproblem.free, subproblem.spared
        self.gains[0] = weights @ to_mask(subproblem.spared, len(weights))
        self.chains[:] = 0
        self.chains[0, _PUSHED_AT], self.height = self.nodes, 1

    def clear(self) -> None:
        self.height = 0

    def advance(self, quota: int) -> int:
        return explore_tree(self, quota)

    def is_finished(self) -> bool:
        return not self.height

    def best_cover(self) -> Mask:
        return ~to_mask(self.best, len(self.node.weights))

    def _sizes(self) -> list[float]:
        """Estimate the nodes below each place on the stack, from the subtree that came before."""
        sizes, left, ratio = [], 0.0, self.other_nodes / self.sparing_nodes
        for pushed_at in self.chains[: self.height, _PUSHED_AT].tolist()[::-1]:
            sizes.append(min(1 + ratio * (self.nodes - pushed_at + left), 1e30))
            left += sizes[-1]
        return sizes[::-1]

    def nodes_left(self) -> float:
        return sum(self._sizes())

    def _subproblem(self, place: int, size: float) -> Subproblem:
        return Subproblem(self.spared[place].copy(), self.undecided[place].copy(), size=size)

    def open_subproblems(self) -> list[Subproblem]:
        return [self._subproblem(place, size) for place, size in enumerate(self._sizes())]

    def hand_over(self) -> Subproblem | None:
        if self.height < 2:
            return None
        oldest = self._subproblem(0, self._sizes()[0])
        for stack in (self.undecided, self.spared, self.gains, self.chains):
            stack[: self.height - 1] = stack[1 : self.height]
        self.height -= 1
        self.chains[self.height] = 0
        return oldest


def new_tree(graph: Graph, rows: Words) -> Tree:
    node = new_node(graph, rows)
    count, width = rows.shape
    return Tree(
        node=node,
        cliques=new_cliques(node),
        undecided=np.zeros((count + 2, width), np.uint64),
        spared=np.zeros((count + 2, width), np.uint64),
        gains=np.zeros(count + 2, np.int64),
        chains=np.zeros((count + 2, 4), np.int64),
        best=np.zeros(width, np.uint64),
        weighted=graph.weights is not None,
    )


@step
def _pop(tree: Tree) -> None:
    tree.height -= 1
    chain = tree.chains[tree.height]
    subtree = tree.nodes - chain[_PUSHED_AT]
    chain[_AFTER] += chain[_LINKS] * subtree
    chain[_BETWEEN] += subtree
    chain[_LINKS] += subtree > 0
    tree.nodes += 1
    tree.node.gain = tree.gains[tree.height]
    for index in range(len(tree.best)):
        tree.node.undecided[index] = tree.undecided[tree.height, index]
        tree.node.spared[index] = tree.spared[tree.height, index]


@step
def _push(tree: Tree) -> None:
    tree.chains[tree.height, _PUSHED_AT] = tree.nodes
    tree.gains[tree.height] = tree.node.gain
    for index in range(len(tree.best)):
        tree.undecided[tree.height, index] = tree.node.undecided[index]
        tree.spared[tree.height, index] = tree.node.spared[index]
    tree.height += 1


@step
def _end_chain(tree: Tree) -> None:
    """Update the estimate of how a subtree's nodes divide between the two sides of a branch."""
    chain = tree.chains[tree.height]
    tree.sparing_nodes += float(chain[_BETWEEN]) * chain[_BETWEEN]
    tree.other_nodes += float(chain[_AFTER] + chain[_LINKS]) * chain[_BETWEEN]
    chain[_LINKS] = chain[_BETWEEN] = chain[_AFTER] = 0


@step
def _is_hopeless(tree: Tree) -> bool:
    excess = tree.node.gain + cover_with_cliques(tree.cliques) - tree.best_gain
    if excess <= 0:
        return True
    clauses = tree.cliques.clauses
    return not tree.weighted and excess <= 1 + clauses.count // 6 and finds_cores(clauses, excess)


@step
def _highest_degree(node: Node) -> int:
    best = node.members[0]
    for vertex in node.members[: node.member_count]:
        if node.degree[vertex] > node.degree[best]:
            best = vertex
    return int(best)


@compiled
def explore_tree(tree: Tree, quota: int) -> int:
    """Continue the sparse search for at most `quota` nodes, and return how many it visited."""
    node = tree.node
    for made in range(quota):
        if tree.height == 0:
            return made
        _pop(tree)
        simplify(node)
        if node.gain > tree.best_gain:
            tree.best_gain = node.gain
            for index in range(len(tree.best)):
                tree.best[index] = node.spared[index]
        if node.member_count and not _is_hopeless(tree):
            vertex = _highest_degree(node)
            discard(node.undecided, vertex)
            _push(tree)
            spare(node, vertex)
            _push(tree)
        else:
            _end_chain(tree)
    return quota
