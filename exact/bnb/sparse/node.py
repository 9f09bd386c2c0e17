"""One node of the search: the undecided vertices as a bit set, and their degrees."""

import numpy as np

from mvc.compiled.arrays import Ints, Longs, Vertices, Words
from mvc.compiled.bits import ONE, bit, first_of, popcount
from mvc.compiled.jit import step
from mvc.compiled.state import State
from mvc.graph import Graph


class Node(State):
    """One node of the sparse search: which vertices are decided, and the degrees of the others.

    `spared` are out of the cover and weigh `gain`. `members` lists `undecided`.
    """

    rows: Words
    weights: Longs
    undecided: Words
    spared: Words
    degree: Ints
    members: Vertices
    member_count: int = 0
    gain: int = 0


def new_node(graph: Graph, rows: Words) -> Node:
    count, width = rows.shape
    return Node(
        rows=rows,
        weights=graph.csr.weights,
        undecided=np.zeros(width, np.uint64),
        spared=np.zeros(width, np.uint64),
        degree=np.zeros(count, np.int32),
        members=np.zeros(count, np.uint32),
    )


@step
def holds(words: Words, vertex: int) -> bool:
    return bool(words[np.uint32(vertex >> 6)] & bit(vertex))


@step
def discard(words: Words, vertex: int) -> None:
    words[np.uint32(vertex >> 6)] &= ~bit(vertex)


@step
def spare(node: Node, vertex: int) -> None:
    node.gain += node.weights[vertex]
    node.spared[vertex >> 6] |= bit(vertex)
    discard(node.undecided, vertex)
    for index in range(len(node.undecided)):
        node.undecided[index] &= ~node.rows[vertex, index]


@step
def _is_heaviest_of_clique(node: Node, vertex: int) -> bool:
    """Whether the neighbours are all adjacent, and none is heavier."""
    for index in range(len(node.undecided)):
        word = node.rows[vertex, index] & node.undecided[index]
        while word:
            other = first_of(index, word)
            word &= word - ONE
            shared = 1
            for each in range(len(node.undecided)):
                shared += popcount(
                    node.rows[vertex, each] & node.rows[other, each] & node.undecided[each]
                )
            if shared < node.degree[vertex] or node.weights[other] > node.weights[vertex]:
                return False
    return True


@step
def simplify(node: Node) -> None:
    """Spare simplicial vertices of low degree until none is left; list the rest with degrees."""
    changed = True
    while changed:
        changed = False
        count = 0
        for index in range(len(node.undecided)):
            word = node.undecided[index]
            while word:
                vertex = first_of(index, word)
                word &= word - ONE
                degree = 0
                for each in range(len(node.undecided)):
                    degree += popcount(node.rows[vertex, each] & node.undecided[each])
                node.degree[vertex] = degree
                if degree <= 3 and _is_heaviest_of_clique(node, vertex):
                    spare(node, vertex)
                    word &= node.undecided[index]
                    changed = True
                else:
                    node.members[count] = vertex
                    count += 1
        node.member_count = count
