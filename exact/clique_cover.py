"""Cover all edges with cliques, greedily. They are the rows of a strong and small model."""

from weakref import WeakKeyDictionary

import numpy as np

from exact import tuning
from mvc.compiled.arrays import Vertices, Words
from mvc.compiled.bits import bit, first_of, popcount
from mvc.compiled.jit import compiled, step
from mvc.compiled.state import State
from mvc.graph import Graph
from mvc.graph.csr import bit_rows

_CHOICES = 4  # candidates for each member; 16 give no fewer cliques
_SAMPLE = 20  # cliques, after which their size is judged

_compact_covers: WeakKeyDictionary[Graph, list[list[int]] | None] = WeakKeyDictionary()


class Covering(State):
    """The state of the greedy search for cliques that hold all edges.

    `uncovered` is the adjacency matrix of the edges that no clique holds yet.
    """

    rows: Words
    uncovered: Words
    fitting: Words
    preferred: Words
    clique: Vertices
    vertex: int = 0
    covered: int = 0


def cover_edges(graph: Graph, least_edges_per_entry: float = 0) -> list[list[int]] | None:
    """Return maximal cliques that hold every edge, or None if the graph is too large.

    Also give up if the cliques are so small, or overlap so much, that a member brings few edges.
    """
    count, edges = graph.vertex_count, graph.edge_count
    if count > tuning.MOST_SEARCHED or edges < least_edges_per_entry * count:
        return None
    rows = bit_rows(graph.csr)
    state = Covering(
        rows=rows,
        uncovered=rows.copy(),
        fitting=np.empty(rows.shape[1], np.uint64),
        preferred=np.empty(rows.shape[1], np.uint64),
        clique=np.empty(count, np.uint32),
    )
    cliques, entries = [], 0
    while size := _next_clique(state):
        cliques.append(state.clique[:size].tolist())
        entries += size
        if len(cliques) >= _SAMPLE and state.covered < least_edges_per_entry * entries:
            return None
    return cliques if state.covered >= least_edges_per_entry * entries else None


def compact_cover(graph: Graph) -> list[list[int]] | None:
    """Return such cliques if they are few and large: the graph is a small model in disguise."""
    if graph not in _compact_covers:  # several methods ask
        _compact_covers[graph] = cover_edges(graph, tuning.COMPACT_EDGES_PER_ENTRY)
    return _compact_covers[graph]


@step
def _best_connected(state: Covering, choices: Words) -> int:
    """Return the one of the first few choices that keeps most vertices fitting, or -1."""
    best, most, tried = -1, -1, 0
    for index in range(len(choices)):
        word = choices[index]
        while word and tried < _CHOICES:
            vertex, kept = first_of(index, word), 0
            word ^= bit(vertex)
            for each in range(len(choices)):
                kept += popcount(state.fitting[each] & state.rows[vertex, each])
            if kept > most:
                best, most = vertex, kept
            tried += 1
    return best


@compiled
def _next_clique(state: Covering) -> int:
    """Grow a clique from an uncovered edge. Return its size, or 0 if no such edge is left."""
    rows, fitting, preferred, members = state.rows, state.fitting, state.preferred, state.clique
    member, size = -1, 1
    while member < 0:
        if state.vertex == len(rows):
            return 0
        members[0] = state.vertex
        for index in range(len(fitting)):
            fitting[index] = rows[state.vertex, index]
            preferred[index] = state.uncovered[state.vertex, index]
        member = _best_connected(state, preferred)
        state.vertex += member < 0
    while member >= 0:
        members[size] = member
        size += 1
        for index in range(len(fitting)):
            fitting[index] &= rows[member, index]
            preferred[index] &= fitting[index]
        member = _best_connected(state, preferred)
        if member < 0:
            member = _best_connected(state, fitting)
    for member in members[:size]:
        fitting[member >> 6] |= bit(member)
    ends = 0
    for member in members[:size]:
        for index in range(len(fitting)):
            ends += popcount(state.uncovered[member, index] & fitting[index])
            state.uncovered[member, index] &= ~fitting[index]
    state.covered += ends // 2
    return size
