"""Dynamic local search for dense graphs (Pullan and Hoos, JAIR 2006).

It spares the vertices that were spared least often, whatever their degrees, and so finds optima
that hide from greedy choices. A step spares one vertex, in place of at most one other.
"""

import numpy as np

from heuristics.parts.cover import Cover, Search, new_cover
from mvc.compiled.arrays import Ints, Vertices, Words
from mvc.compiled.bits import ONE, ZERO, bit, first_of
from mvc.compiled.jit import compiled, step
from mvc.compiled.rng import random_bits
from mvc.compiled.state import State
from mvc.graph.csr import bit_rows
from mvc.runtime.run import Run

_PENALISED_SHARE = 0.75  # penalties fade just so fast that this share of vertices has one


class Penalties(State):
    """The state of a local search that avoids the vertices which it has often used.

    A round grows a set from one vertex, and swaps until none of its first `core` is left.
    `once` and `twice` hold the vertices with at least so many spared neighbours.
    """

    cover: Cover
    rows: Words
    once: Words
    twice: Words
    unused: Words
    spared: Vertices
    penalty: Ints
    total: int
    spared_count: int = 0
    gain: int = 0
    core: int = -1
    last: int = 0
    delay: int = 2
    rounds: int = 0


def new_search(run: Run, rng: Words) -> Search:
    graph = run.graph
    rows = bit_rows(graph.csr)
    state = Penalties(
        cover=new_cover(graph, run.cover, rng),
        rows=rows,
        once=np.zeros_like(rows[0]),
        twice=np.zeros_like(rows[0]),
        unused=np.zeros_like(rows[0]),
        spared=np.empty(graph.vertex_count, np.uint32),
        penalty=np.zeros(graph.vertex_count, np.int32),
        total=int(graph.csr.weights.sum()),
    )
    return Search(run, _advance, state, state.cover)


@step
def _least_penalised(state: Penalties, blocked: Words) -> int:
    """Return the least penalised unused vertex that is not blocked, or -1. Ties are random."""
    shuffle, least = random_bits(state.cover.rng) | ONE, ~ZERO
    for index in range(len(blocked)):
        word = state.unused[index] & ~blocked[index]
        while word:
            vertex = np.uint64(first_of(index, word))
            tie = (vertex + shuffle) * shuffle >> np.uint64(48) << np.uint64(16)
            least = min(least, np.uint64(state.penalty[vertex]) << np.uint64(32) | tie | vertex)
            word &= word - ONE
    return -1 if least == ~ZERO else np.int64(least & np.uint64(0xFFFF))  # type: ignore[return-value]


@step
def _block_neighbors(state: Penalties, vertex: int) -> None:
    for index in range(len(state.once)):
        row = state.rows[np.uint32(vertex), index]
        state.twice[index] |= state.once[index] & row
        state.once[index] |= row


@step
def _spare(state: Penalties, vertex: int) -> None:
    state.spared[state.spared_count] = state.last = vertex
    state.spared_count += 1
    state.gain += state.cover.graph.weights[vertex]
    state.unused[vertex >> 6] &= ~bit(vertex)
    _block_neighbors(state, vertex)


@step
def _evict_neighbor(state: Penalties, vertex: int) -> None:
    state.once[:] = state.twice[:] = 0
    kept, core = 0, state.core
    for place in range(state.spared_count):
        other = state.spared[place]
        if state.rows[vertex, other >> 6] & bit(other):
            state.gain -= state.cover.graph.weights[other]
            state.core -= place < core
        else:
            state.spared[kept] = other
            kept += 1
            _block_neighbors(state, other)
    state.spared_count = kept


@step
def _end_round(state: Penalties) -> None:
    count = len(state.penalty)
    for vertex in state.spared[: state.spared_count]:
        state.penalty[vertex] += 1
    state.rounds += 1
    if state.rounds >= state.delay:
        penalised = 0
        for vertex in range(count):
            penalised += state.penalty[vertex] > 0
            state.penalty[vertex] = max(state.penalty[vertex] - 1, 0)
        state.rounds = 0
        state.delay = max(2, state.delay + (1 if penalised < _PENALISED_SHARE * count else -1))
    state.once[:] = state.twice[:] = 0
    state.unused[:] = ~ZERO
    state.unused[-1] >>= np.uint64(-count & 63)
    state.spared_count, state.gain, state.core = 0, 0, -1


@compiled
def _advance(state: Penalties, quota: int) -> int:
    cover = state.cover
    for made in range(quota):
        if cover.best_weight <= cover.goal:
            return made
        vertex = _least_penalised(state, state.once)
        if vertex < 0:
            state.core = state.spared_count if state.core < 0 else state.core
            vertex = _least_penalised(state, state.twice) if state.core else -1
            if vertex < 0:
                vertex = state.last
                _end_round(state)
            else:
                _evict_neighbor(state, vertex)
        _spare(state, vertex)
        if state.total - state.gain < cover.best_weight:
            cover.best_weight = state.total - state.gain
            cover.best[:] = True
            for other in state.spared[: state.spared_count]:
                cover.best[other] = False
    return quota
