"""The extended struction (Gellner, Lamm, Schulz, Strash and Zaválnij, 2021).

A best cover spares either a vertex or a heavier independent set of its neighbours. So the vertex
and its neighbours give way to a clique of new vertices, one for each such set, which weighs what
the set gains and has all of its neighbours.

The invariant is that the heaviest independent set loses exactly the vertex's weight. Sparing no new
vertex stands for sparing the old one, and sparing one stands for sparing its set, which the log
records. A set is left out if another gains enough more to pay for the further neighbours it has.
"""

import numpy as np

from mvc.compiled.arrays import Longs, Vertices, Words
from mvc.compiled.bits import ONE, ZERO, bit, first_of, lowest_bit
from mvc.compiled.jit import compiled, step
from mvc.compiled.state import State
from mvc.graph import Graph
from mvc.reduce.reducer import (
    Queue,
    Reducer,
    connect,
    defer_to,
    has_room,
    log_word,
    mark_neighbors,
    new_queue,
    new_reducer,
    pop,
    push,
    remove,
    revisit,
    row,
    tidy,
)

MOST_NEIGHBORS = 63  # a set of them is one word
# Structions that shrink the graph go first. Each pair is a slack and a growth.
STAGES = ((-1, 1.0), (-1, 2.0), (0, 2.0))
_WIDTH = 4  # words for the vertices beyond them
_MOST_SETS = 512  # untuned
_MOST_TRIALS = 2048  # untuned
_LEAST_OFFSET = -(1 << 54)  # new vertices can outweigh the old ones; their sum must not overflow


class Struction(State):
    """The work space for structions on a reducer's graph.

    Sets are words, whose bit i stands for `around[i]`.
    """

    graph: Reducer
    retried: Queue
    around: Vertices
    conflicts: Words
    outward: Words
    reach: Words
    sets: Words
    gains: Longs
    chosen: Words
    open: Words
    weights: Longs
    touched: Words
    slack: int = 0  # how many more vertices may come than go
    growth: float = 1.0  # the most new edges for each that goes
    cursor: int = 0

    def has_work(self) -> bool:
        return bool(self.cursor < self.graph.numbered or self.retried.waiting)


def new_struction(source: Graph, rules: int, extra: int) -> Struction:
    """Return the state for a graph, with room for `extra` new vertices."""
    graph = new_reducer(source, rules, extra=extra)
    graph.weighted = True
    return Struction(
        graph=graph,
        retried=new_queue(len(graph.alive)),
        around=np.zeros(64, np.uint32),
        conflicts=np.zeros(64, np.uint64),
        outward=np.zeros((64, _WIDTH), np.uint64),
        reach=np.zeros((_MOST_SETS, _WIDTH), np.uint64),
        sets=np.zeros(_MOST_SETS + 1, np.uint64),
        gains=np.zeros(_MOST_SETS + 1, np.int64),
        chosen=np.zeros(65, np.uint64),
        open=np.zeros(65, np.uint64),
        weights=np.zeros(65, np.int64),
        touched=np.zeros(len(graph.alive), np.uint64),
    )


@step
def _survey(state: Struction, center: int) -> tuple[int, int]:
    """Find the edges among a vertex's neighbours, and list the vertices beyond them in `scratch`.

    Note which neighbours each has. Return their number, and that of the edges that would go.
    """
    graph, degree = state.graph, state.graph.degree[center]
    inside = mark_neighbors(graph, center)
    graph.stamp += 1
    for slot in range(degree):
        state.around[slot] = row(graph, center)[slot]
        state.touched[state.around[slot]] = ZERO
    count = ends = 0
    for slot in range(degree):
        tidy(graph, state.around[slot])
        for other in row(graph, state.around[slot]):
            if graph.mark[other] < inside and other != center:
                graph.mark[other], state.touched[other] = inside + 1, ZERO
                graph.scratch[count] = other
                count += 1
            state.touched[other] |= bit(slot)
            ends += 1 if graph.mark[other] == inside else 2
    for slot in range(degree):
        state.conflicts[slot] = state.touched[state.around[slot]]
        for index in range(_WIDTH):
            state.outward[slot, index] = ZERO
    for place in range(min(count, 64 * _WIDTH)):
        word = state.touched[graph.scratch[place]]
        while word:
            state.outward[lowest_bit(word), place >> 6] |= bit(place)
            word &= word - ONE
    return count, ends // 2


@step
def _list_sets(state: Struction, center: int) -> int:
    """List the independent sets that outweigh the centre. Return how many, or -1 if too many."""
    graph = state.graph
    state.chosen[0], state.weights[0] = ZERO, -graph.weight[center]
    state.open[0] = bit(graph.degree[center]) - ONE
    count = depth = 0
    for _ in range(_MOST_TRIALS):
        while depth >= 0 and not state.open[depth]:
            depth -= 1
        if depth < 0:
            return count
        slot = lowest_bit(state.open[depth])
        state.open[depth] ^= bit(slot)
        state.open[depth + 1] = state.open[depth] & ~state.conflicts[slot]
        state.chosen[depth + 1] = state.chosen[depth] | bit(slot)
        state.weights[depth + 1] = state.weights[depth] + graph.weight[state.around[slot]]
        depth += 1
        if state.weights[depth] > 0:
            if count == _MOST_SETS:
                break
            state.sets[count], state.gains[count] = state.chosen[depth], state.weights[depth]
            for index in range(_WIDTH):
                state.reach[count, index] = ZERO
            word = state.chosen[depth]
            while word:
                for index in range(_WIDTH):
                    state.reach[count, index] |= state.outward[lowest_bit(word), index]
                word &= word - ONE
            count += 1
    return -1


@step
def _beats(state: Struction, winner: int, loser: int) -> bool:
    """Whether one set gains as much as another, even if it costs all its further neighbours."""
    lead = state.gains[winner] - state.gains[loser]
    for index in range(_WIDTH):
        word = state.reach[winner, index] & ~state.reach[loser, index]
        while word and lead >= 0:
            lead -= state.graph.weight[state.graph.scratch[first_of(index, word)]]
            word &= word - ONE
    return bool(lead >= 0)


@step
def _swap(state: Struction, one: int, other: int) -> None:
    state.sets[one], state.sets[other] = state.sets[other], state.sets[one]
    state.gains[one], state.gains[other] = state.gains[other], state.gains[one]
    for index in range(_WIDTH):
        word = state.reach[one, index]
        state.reach[one, index], state.reach[other, index] = state.reach[other, index], word


@step
def _drop_beaten(state: Struction, count: int, most: int) -> int:
    """Keep the sets that no better one beats. Return how many, or -1 if more than `most`."""
    for kept in range(most + 1):
        if kept == count:
            return count
        best = kept
        for number in range(kept, count):
            best = number if state.gains[number] > state.gains[best] else best
        _swap(state, kept, best)
        for number in range(count - 1, kept, -1):
            if _beats(state, kept, number):
                count -= 1
                _swap(state, number, count)
    return -1


@step
def _log_choice(state: Struction, vertex: int, among: np.uint64, first: int, count: int) -> None:
    """Log that `vertex` is in the cover exactly if a set that meets `among` is spared."""
    start = state.graph.log_used
    for number in range(count):
        if state.sets[number] & among:
            log_word(state.graph, first + number)
    log_word(state.graph, state.graph.log_used - start)
    log_word(state.graph, vertex)


@step
def _transform(state: Struction, center: int) -> bool:
    graph, degree = state.graph, state.graph.degree[center]
    for other in row(graph, center):
        if graph.alive[other] and graph.degree[other] > 64 * _WIDTH + degree:
            return False  # too many lie beyond it, and its row need not be read to know
    beyond, old_edges = _survey(state, center)
    count = _list_sets(state, center) if beyond <= 64 * _WIDTH else -1
    if count > 0:
        count = _drop_beaten(state, count, degree + 1 + state.slack)
    first = graph.numbered
    if count < 0 or first + count > len(graph.alive):
        return False
    edges, room = count * (count - 1) // 2, 0
    for other in graph.scratch[:beyond]:
        room += 4 * (graph.degree[other] + count) + 8
        for members in state.sets[:count]:
            edges += members & state.touched[other] != ZERO
    offset = graph.offset
    for other in state.around[:degree]:
        offset += graph.weight[other]
    for gain in state.gains[:count]:
        offset -= gain
    if edges > state.growth * old_edges or offset < _LEAST_OFFSET:
        return False
    if not has_room(graph, room + 8 * edges + 16 * count, (degree + 1) * (count + 5)):
        return False

    graph.offset = offset
    _log_choice(state, center, ~ZERO, first, count)
    remove(graph, center)
    for slot in range(degree):
        defer_to(graph, state.around[slot], state.around[slot])  # turns the next entry round
        _log_choice(state, state.around[slot], bit(slot), first, count)
        remove(graph, state.around[slot])
    graph.numbered += count
    graph.remaining += count
    for number in range(count):
        graph.alive[first + number], graph.weight[first + number] = True, state.gains[number]
        revisit(graph, first + number)
        for place in range(beyond + number):
            other = graph.scratch[place] if place < beyond else first + place - beyond
            if place >= beyond or state.sets[number] & state.touched[other]:
                connect(graph, first + number, other)
    for other in graph.scratch[:beyond]:  # a strip of mesh unravels from its end
        if other < state.cursor:
            push(state.retried, other)
    return True


@compiled
def transform_next(state: Struction, quota: int) -> int:
    """Make the next struction that is possible, and return how many vertices were tried."""
    graph = state.graph
    for tried in range(quota):
        if state.cursor < graph.numbered:
            center = state.cursor
            state.cursor += 1
        elif state.retried.waiting:
            center = pop(state.retried)
        else:
            return tried
        small = graph.alive[center] and graph.degree[center] <= MOST_NEIGHBORS
        if small and _transform(state, center):
            return tried + 1
    return quota
