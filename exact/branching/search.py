"""Depth-first search on an explicit stack. A step is one node."""

import numpy as np

from exact.branching.clauses import finds_cores
from exact.branching.cliques import Cliques, cover_with_cliques, new_cliques
from exact.branching.node import Node, discard, new_node, simplify, spare
from mvc.compiled.arrays import Longs, Mask, Words
from mvc.compiled.jit import compiled, step
from mvc.compiled.state import State
from mvc.graph import Graph


class Tree(State):
    """The nodes still to visit. Only sets that gain more than `best_gain` are sought."""

    node: Node
    cliques: Cliques
    undecided: Words
    spared: Words
    gains: Longs
    best: Words
    weighted: int
    best_gain: int = 0
    height: int = 1


def new_tree(graph: Graph) -> Tree:
    node = new_node(graph)
    count, width = node.rows.shape
    undecided = np.zeros((count + 2, width), np.uint64)
    undecided[0] = np.packbits(np.arange(64 * width) < count, bitorder="little").view("<u8")
    return Tree(
        node=node,
        cliques=new_cliques(node),
        undecided=undecided,
        spared=np.zeros((count + 2, width), np.uint64),
        gains=np.zeros(count + 2, np.int64),
        best=np.zeros(width, np.uint64),
        weighted=graph.weights is not None,
    )


def best_cover(tree: Tree) -> Mask:
    bits = np.unpackbits(tree.best.astype("<u8").view(np.uint8), bitorder="little")
    cover: Mask = bits[: len(tree.node.weights)] == 0
    return cover


@step
def _pop(tree: Tree) -> None:
    tree.height -= 1
    tree.node.gain = tree.gains[tree.height]
    for index in range(len(tree.best)):
        tree.node.undecided[index] = tree.undecided[tree.height, index]
        tree.node.spared[index] = tree.spared[tree.height, index]


@step
def _push(tree: Tree) -> None:
    tree.gains[tree.height] = tree.node.gain
    for index in range(len(tree.best)):
        tree.undecided[tree.height, index] = tree.node.undecided[index]
        tree.spared[tree.height, index] = tree.node.spared[index]
    tree.height += 1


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
def explore(tree: Tree, quota: int) -> int:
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
    return quota
