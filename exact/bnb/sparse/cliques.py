"""Cover a node's vertices with cliques. At most one vertex of each is spared."""

import numpy as np

from exact.bnb.sparse.clauses import Clauses, add_literal, new_clauses, open_clause
from exact.bnb.sparse.node import Node, discard, holds
from mvc.compiled.arrays import UNBOUNDED, Ints, Longs, Vertices, Words
from mvc.compiled.bits import ONE, ZERO, first_of, popcount, signed
from mvc.compiled.jit import step
from mvc.compiled.state import State


class Cliques(State):
    """The work space for covering a node's vertices with cliques.

    `left` holds the vertices whose weight the cliques so far have not fully paid for.
    """

    clauses: Clauses
    left: Words
    fitting: Words
    unpaid: Longs
    order: Vertices
    starts: Ints


def new_cliques(node: Node) -> Cliques:
    count = len(node.weights)
    return Cliques(
        clauses=new_clauses(node),
        left=np.zeros_like(node.undecided),
        fitting=np.zeros_like(node.undecided),
        unpaid=np.zeros(count, np.int64),
        order=np.zeros(count, np.uint32),
        starts=np.zeros(count + 1, np.int32),
    )


@step
def _sort_by_degree(cliques: Cliques, node: Node) -> None:
    members, starts = node.members[: node.member_count], cliques.starts
    for degree in range(len(members) + 1):
        starts[degree] = 0
    for vertex in members:
        starts[node.degree[vertex] + 1] += 1
    for degree in range(len(members)):
        starts[degree + 1] += starts[degree]
    for vertex in members:
        cliques.order[starts[node.degree[vertex]]] = vertex
        starts[node.degree[vertex]] += 1


@step
def _narrow(cliques: Cliques, node: Node, among: Words, vertex: int) -> int:
    """Keep the candidates that are adjacent to a clique's new vertex. Return the next, or -1.

    That is the one with the fewest other choices, among those that let the clique grow further.
    """
    for index in range(len(among)):
        cliques.fitting[index] = among[index] & node.rows[vertex, index]
    best = UNBOUNDED
    for index in range(len(among)):
        word = cliques.fitting[index]
        while word:
            other = first_of(index, word)
            word &= word - ONE
            choices, further = 0, ZERO
            for each in range(len(among)):
                further |= node.rows[other, each] & cliques.fitting[each]
                choices += popcount(node.rows[other, each] & cliques.left[each])
            best = min(best, int(further == ZERO) << 60 | choices << 32 | other)
    return -1 if best == UNBOUNDED else best & 0xFFFFFFFF


@step
def cover_with_cliques(cliques: Cliques) -> int:
    """Bound a node by covering it with cliques. Without weights, those also become clauses."""
    clauses, node = cliques.clauses, cliques.clauses.node
    _sort_by_degree(cliques, node)
    for index in range(len(cliques.left)):
        cliques.left[index] = node.undecided[index]
    for vertex in node.members[: node.member_count]:
        cliques.unpaid[vertex] = node.weights[vertex]
    clauses.count = total = 0
    for seed in cliques.order[: node.member_count]:
        if not holds(cliques.left, seed):
            continue
        price = cliques.unpaid[seed]
        total += price
        clause = open_clause(clauses)
        vertex, among = signed(seed), cliques.left
        while vertex >= 0:
            add_literal(clauses, clause, vertex)
            cliques.unpaid[vertex] -= price
            if cliques.unpaid[vertex] <= 0:
                discard(cliques.left, vertex)
            vertex, among = _narrow(cliques, node, among, vertex), cliques.fitting
    return total
