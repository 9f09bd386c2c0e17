"""The clique bound, tightened by MaxSAT reasoning (Li and Quan, 2010; Li, Jiang and Manyà, 2017).

Each clique of a partition is a clause: "spare one of these". Every set of clauses that cannot all
hold lowers the bound by one. Such a core is then relaxed as Fu and Malik do, so that its clauses
can serve again: each gets one more literal, and at most one of those may be true.
"""

import numpy as np

from exact.bnb.sparse.node import Node
from mvc.compiled.arrays import Ints, Longs, Vertices, Words
from mvc.compiled.bits import ONE, bit, first_of
from mvc.compiled.jit import step
from mvc.compiled.state import State

_NONE = -1


class Clauses(State):
    """A node's cliques as the clauses of a MaxSAT formula.

    Literals are the vertices, and after them the relaxing ones. Clauses are linked lists. A literal
    is false while `falsified_by` names the clause that made it so. `live` holds the vertices that
    are not false, and `size` counts each clause's literals that are not.
    """

    node: Node
    first: Ints
    following: Ints
    clause_of: Vertices
    size: Ints
    falsified_by: Ints
    siblings: Vertices
    live: Words
    trail: Vertices
    queue: Vertices
    core: Vertices
    in_core: Longs
    visited: Longs
    count: int = 0
    literal_count: int = 0
    trail_count: int = 0
    core_count: int = 0
    core_stamp: int = 0
    visit_stamp: int = 0


def new_clauses(node: Node) -> Clauses:
    count = len(node.weights)
    literals = 8 * count + 64
    return Clauses(
        node=node,
        first=np.zeros(count, np.int32),
        following=np.zeros(literals, np.int32),
        clause_of=np.zeros(literals, np.uint32),
        size=np.zeros(count, np.int32),
        falsified_by=np.full(literals, _NONE, np.int32),
        siblings=np.zeros((literals, 2), np.uint32),
        live=np.zeros_like(node.undecided),
        trail=np.zeros(literals, np.uint32),
        queue=np.zeros(count + 2, np.uint32),
        core=np.zeros(count, np.uint32),
        in_core=np.zeros(count, np.int64),
        visited=np.zeros(count, np.int64),
    )


@step
def open_clause(clauses: Clauses) -> int:
    clause = clauses.count
    clauses.count += 1
    clauses.first[clause] = _NONE
    clauses.size[clause] = 0
    return clause


@step
def add_literal(clauses: Clauses, clause: int, literal: int) -> None:
    clauses.following[literal] = clauses.first[clause]
    clauses.first[clause] = literal
    clauses.clause_of[literal] = clause
    clauses.size[clause] += 1


@step
def _next_open(clauses: Clauses, literal: int) -> int:
    """Return the first literal of a clause, from this one on, that is not false."""
    while literal != _NONE and clauses.falsified_by[np.uint32(literal)] != _NONE:
        literal = clauses.following[np.uint32(literal)]
    return literal


@step
def _propagate(clauses: Clauses, chosen: int) -> int:
    """Make a literal true, and follow unit clauses. Return a clause that this empties, if any."""
    node, live, trail = clauses.node, clauses.live, clauses.trail
    head = tail = 0
    height = clauses.trail_count
    empty = _NONE
    while True:
        literal = np.uint32(chosen)
        reason = clauses.clause_of[literal]
        start = height
        if literal < len(node.weights):
            for index in range(len(live)):
                word = node.rows[literal, index] & live[index]
                live[index] ^= word
                while word:
                    trail[np.uint32(height)] = first_of(index, word)
                    height += 1
                    word &= word - ONE
        else:
            for sibling in range(clauses.siblings[literal, 0], clauses.siblings[literal, 1]):
                trail[np.uint32(height)] = sibling
                height += sibling != literal and clauses.falsified_by[sibling] == _NONE
        for place in range(start, height):
            falsified = trail[np.uint32(place)]
            clauses.falsified_by[falsified] = reason
            clause = clauses.clause_of[falsified]
            clauses.size[clause] -= 1
            clauses.queue[np.uint32(tail)] = clause
            tail += clauses.size[clause] == 1
            empty = clause if clauses.size[clause] == 0 and empty == _NONE else empty
        if empty != _NONE or head == tail:
            clauses.trail_count = height
            return empty
        chosen = _next_open(clauses, clauses.first[clauses.queue[np.uint32(head)]])
        head += 1


@step
def _undo(clauses: Clauses, height: int) -> None:
    for literal in clauses.trail[height : clauses.trail_count]:
        clauses.falsified_by[literal] = _NONE
        clauses.size[clauses.clause_of[literal]] += 1
        if literal < len(clauses.node.weights):
            clauses.live[literal >> 6] |= bit(literal)
    clauses.trail_count = height


@step
def _explain(clauses: Clauses, empty: int, tested: int) -> None:
    """Add these two clauses to the core, and all that made their literals false."""
    clauses.visit_stamp += 1
    stamp, stack = clauses.visit_stamp, clauses.queue
    stack[0], stack[1] = empty, tested
    clauses.visited[empty] = clauses.visited[tested] = stamp
    height = 2
    while height:
        height -= 1
        clause = stack[height]
        if clauses.in_core[clause] != clauses.core_stamp:
            clauses.in_core[clause] = clauses.core_stamp
            clauses.core[clauses.core_count] = clause
            clauses.core_count += 1
        literal = clauses.first[clause]
        while literal != _NONE:
            reason = clauses.falsified_by[literal]
            if reason != _NONE and clauses.visited[reason] != stamp:
                clauses.visited[reason] = stamp
                stack[height] = reason
                height += 1
            literal = clauses.following[literal]


@step
def _refutes(clauses: Clauses, clause: int) -> bool:
    """Tell whether every open literal of a clause leads to a conflict. If so, `core` says why."""
    clauses.core_stamp += 1
    clauses.core_count = 0
    height = clauses.trail_count
    literal = _next_open(clauses, clauses.first[clause])
    while literal != _NONE:
        empty = _propagate(clauses, literal)
        if empty != _NONE:
            _explain(clauses, empty, clause)
        _undo(clauses, height)
        if empty == _NONE:
            return False
        literal = _next_open(clauses, clauses.following[literal])
    return True


@step
def _find_core(clauses: Clauses) -> bool:
    for clause in range(clauses.count - 1, -1, -1):
        if clauses.size[clause] == 1:
            empty = _propagate(clauses, _next_open(clauses, clauses.first[clause]))
            if empty != _NONE:
                clauses.core_stamp += 1
                clauses.core_count = 0
                _explain(clauses, empty, empty)
                return True
    for clause in range(clauses.count - 1, -1, -1):
        if clauses.size[clause] == 2 and _refutes(clauses, clause):
            return True
    return False


@step
def finds_cores(clauses: Clauses, wanted: int) -> bool:
    """Tell whether unit propagation shows that at least `wanted` of the clauses must fail."""
    clauses.literal_count = len(clauses.node.weights)
    for index in range(len(clauses.live)):
        clauses.live[index] = clauses.node.undecided[index]
    for _ in range(wanted):
        found = _find_core(clauses)
        _undo(clauses, 0)
        first, end = clauses.literal_count, clauses.literal_count + clauses.core_count
        if not found or end >= len(clauses.following):
            return False
        for literal in range(first, end):
            add_literal(clauses, clauses.core[literal - first], literal)
            clauses.siblings[literal, 0], clauses.siblings[literal, 1] = first, end
        clauses.literal_count = end
    return True
