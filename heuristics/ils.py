"""Iterated local search with (1,2)-swaps (Andrade, Resende and Werneck, 2012), with weights.

It works on the independent set outside the cover. A step forces a vertex or a few near ones into
that set, improves around them, and undoes it all from a log if the result is worse. So a step's
cost depends on the degrees nearby, and not on the graph's size.
"""

import numpy as np

from heuristics.parts.cover import Cover, Search, begin, flip, new_cover, save_best, weight_outside
from mvc.compiled.arrays import Longs, Mask, Vertices, Words
from mvc.compiled.bits import ONE, ZERO
from mvc.compiled.jit import compiled, step
from mvc.compiled.rng import new_rng, random_below, random_bits
from mvc.compiled.state import State
from mvc.graph import Graph
from mvc.graph.csr import degree, neighbors
from mvc.runtime.run import Run

_MOST_LOGGED = 4096  # moves of one step, so that a hub cannot make it long; untuned
# Each leaf of a hub may read the hub's row, which is quadratic. So rows are counted too.
_PASSES_PER_STEP = 4  # over the whole graph; untuned
_READ_PER_CALL = 1 << 26  # some tens of milliseconds
_HALF = np.uint64(32)


class Ils(State):
    """The state of iterated local search.

    `outside[v]` weighs v's neighbours in the set. `pending` may have an improving move.
    `blockers[v]` counts those neighbours in its low half, and sums their numbers in the high one.
    So where there is just one, it is known without a look at the row.
    """

    cover: Cover
    outside: Longs
    blockers: Words
    pending: Vertices
    is_pending: Mask
    log: Vertices
    forced_at: Longs
    mark: Longs
    most_forced: int
    pending_count: int = 0
    log_count: int = 0
    read: int = 0
    clock: int = 0
    stamp: int = 0


def solve(graph: Graph, run: Run, *, most_forced: int) -> None:
    new_search(run, begin(run), new_rng(run.seed), most_forced).finish()


def new_search(run: Run, start: Mask, rng: Words, most_forced: int = 4) -> Search:
    count = len(start)
    cover = new_cover(run.graph, start, rng)
    # Past the log's limit, a step ends with one more move: two vertices and all their neighbours.
    room = _MOST_LOGGED + 2 * int(run.graph.degrees.max(initial=0)) + 4
    state = Ils(
        cover=cover,
        outside=weight_outside(run.graph, start),
        blockers=np.zeros(count, np.uint64),
        pending=np.empty(count + 1, np.uint32),
        is_pending=np.zeros(count, np.bool_),
        log=np.empty(room, np.uint32),
        forced_at=np.zeros(count, np.int64),
        mark=np.zeros(count, np.int64),
        most_forced=most_forced,
    )
    _count_blockers(state)
    return Search(run, _advance, state, cover)


@step
def _as_blocker(vertex: int) -> np.uint64:
    return np.uint64(vertex) << _HALF | ONE


@compiled
def _count_blockers(state: Ils) -> None:
    for vertex in range(len(state.blockers)):
        if not state.cover.has[vertex]:
            for other in neighbors(state.cover.graph, vertex):
                state.blockers[other] += _as_blocker(vertex)


@step
def _toggle(state: Ils, vertex: int) -> None:
    cover = state.cover
    change = cover.graph.weights[vertex] if cover.has[vertex] else -cover.graph.weights[vertex]
    blocker = _as_blocker(vertex) if cover.has[vertex] else ZERO - _as_blocker(vertex)
    flip(cover, vertex)
    for other in neighbors(cover.graph, vertex):
        state.outside[other] += change
        state.blockers[other] += blocker


@step
def _logged_toggle(state: Ils, vertex: int) -> None:
    state.log[state.log_count] = vertex
    state.log_count += 1
    _toggle(state, vertex)


@step
def _insert(state: Ils, vertex: int) -> None:
    """Move a vertex into the set, and its neighbours out."""
    cover = state.cover
    for blocker in neighbors(cover.graph, vertex):
        if not cover.has[blocker]:
            _logged_toggle(state, blocker)
            for freed in neighbors(cover.graph, blocker):
                state.pending[state.pending_count] = freed
                state.pending_count += not state.is_pending[freed]
                state.is_pending[freed] = True
    _logged_toggle(state, vertex)


@step
def _swap_partner(state: Ils, vertex: int, blocker: int) -> int:
    """Return a vertex that, together with `vertex`, replaces `blocker` at a gain; or -1."""
    cover, weights = state.cover, state.cover.graph.weights
    marked = False
    state.read += degree(cover.graph, blocker)
    for other in neighbors(cover.graph, blocker):
        is_only_blocked_by_it = state.outside[other] == weights[blocker]
        if (
            is_only_blocked_by_it
            and other != vertex
            and weights[other] + weights[vertex] > weights[blocker]
        ):
            if not marked:
                marked = True
                state.stamp += 1
                for near in neighbors(cover.graph, vertex):
                    state.mark[near] = state.stamp
            if state.mark[other] != state.stamp:
                return int(other)
    return -1


@step
def _improve_at(state: Ils, vertex: int) -> None:
    cover = state.cover
    if state.outside[vertex] < cover.graph.weights[vertex]:
        state.read += degree(cover.graph, vertex)
        for other in neighbors(cover.graph, vertex):
            if not cover.has[other] and state.forced_at[other] == state.clock:
                return
        _insert(state, vertex)
    elif np.uint32(state.blockers[vertex]) == 1:
        blocker = int(state.blockers[vertex] >> _HALF)
        if state.forced_at[blocker] != state.clock:
            partner = _swap_partner(state, vertex, blocker)
            if partner >= 0:
                _insert(state, vertex)
                _insert(state, partner)


@step
def _perturb(state: Ils) -> None:
    """Force a random vertex out of the cover, and with falling odds some more near it."""
    cover = state.cover
    vertex = random_below(cover.rng, len(cover.has))
    coins = random_bits(cover.rng)
    for _ in range(state.most_forced):
        if cover.has[vertex] and state.log_count < _MOST_LOGGED:
            _insert(state, vertex)
            state.forced_at[vertex] = state.clock
        coins >>= np.uint64(1)
        if coins & np.uint64(1) or degree(cover.graph, vertex) == 0:
            break
        for _ in range(2):
            around = neighbors(cover.graph, vertex)
            vertex = around[random_below(cover.rng, len(around))]


@compiled
def _advance(state: Ils, quota: int) -> int:
    cover = state.cover
    state.read = 0
    for made in range(quota):
        if cover.best_weight <= cover.goal or state.read > _READ_PER_CALL:
            return made
        state.clock += 1
        state.log_count = 0
        most_read = state.read + _PASSES_PER_STEP * len(cover.graph.targets)
        before = cover.weight
        _perturb(state)
        while state.pending_count:
            state.pending_count -= 1
            vertex = state.pending[state.pending_count]
            state.is_pending[vertex] = False
            if cover.has[vertex] and state.log_count < _MOST_LOGGED and state.read < most_read:
                _improve_at(state, vertex)
        if cover.weight > before:
            for index in range(state.log_count - 1, -1, -1):
                _toggle(state, state.log[index])
        elif cover.weight < cover.best_weight:
            save_best(cover, cover.weight)
    return quota
