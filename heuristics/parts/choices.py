"""Choose one vertex from each clique of a partition, so that no two are adjacent.

Such a choice meets the partition's bound, so it is optimal. The search is Rosin's unweighted
stochastic local search (2014). A step takes a random pair of adjacent choices, and changes one of
them to the vertex of its clique that has the fewest chosen neighbours.
"""

import numpy as np

from heuristics.parts.cover import Cover, Search, new_cover
from heuristics.parts.partition import Partition
from mvc.compiled.arrays import Array, Longs, Vertices, Words
from mvc.compiled.jit import compiled, step
from mvc.compiled.rng import random_below, random_bits
from mvc.compiled.state import State
from mvc.runtime.run import Run

_TIE_BITS, _PLACE_BITS = 24, 16  # a key holds a count of clashes, a random tie and a place


class Choices(State):
    """The state of a search that chooses one vertex of each clique, with few edges among them.

    Vertices go by their place in `original`, where clique c is from `starts[c]` to the next.
    `adjacent` lacks the edges within cliques. `chosen_neighbors` counts each vertex's chosen
    neighbours, and `clashes` lists the pairs of cliques whose choices are adjacent.
    """

    cover: Cover
    original: Vertices
    starts: Vertices
    adjacent: Array
    chosen_neighbors: Array
    chosen: Vertices
    changed_at: Longs
    clashes: Vertices
    clash_count: int
    clock: int = 0


def new_search(run: Run, partition: Partition, rng: Words) -> Search:
    """Return a search on a graph that has no weights, and is dense enough for a matrix."""
    graph, count = run.graph, run.graph.vertex_count
    original = np.argsort(partition.clique_of, kind="stable")
    starts, place = np.r_[0, np.cumsum(partition.sizes)], np.argsort(original)
    tails, heads = graph.edge_ends()
    across = partition.clique_of[tails] != partition.clique_of[heads]
    tails, heads = place[tails[across]], place[heads[across]]
    adjacent = np.zeros((count, count + -count % 64), np.int8)
    adjacent[tails, heads] = adjacent[heads, tails] = 1
    chosen = starts[:-1]
    pairs = np.argwhere(np.triu(adjacent[np.ix_(chosen, chosen)]))
    clashes = np.empty((graph.edge_count + 1, 2), np.uint32)
    clashes[: len(pairs)] = pairs
    state = Choices(
        cover=new_cover(graph, run.cover, rng),
        original=original.astype(np.uint32),
        starts=starts.astype(np.uint32),
        adjacent=adjacent,
        chosen_neighbors=adjacent[chosen].sum(axis=0, dtype=np.int16),
        chosen=chosen.astype(np.uint32),
        changed_at=np.zeros(len(chosen), np.int64),
        clashes=clashes,
        clash_count=len(pairs),
    )
    return Search(run, _advance, state, state.cover)


@step
def _best_change(state: Choices, clique: int) -> int:
    """Return the key of the clique's best other vertex. A lower one adds fewer clashes."""
    now, least = state.chosen[clique], 1 << 62
    shuffle = random_bits(state.cover.rng) | np.uint64(1)
    for place in range(state.starts[clique], state.starts[clique + 1]):
        tie = np.int64((np.uint64(place) + shuffle) * shuffle >> np.uint64(64 - _TIE_BITS))
        added = np.int64(state.chosen_neighbors[place] - state.chosen_neighbors[now])
        key = (added << _TIE_BITS | tie) << _PLACE_BITS | place
        least = min(least, key if place != now else least)  # type: ignore[assignment]
    return least


@step
def _change(state: Choices, clique: int, place: int) -> None:
    old, new = state.adjacent[state.chosen[clique]], state.adjacent[np.uint32(place)]
    chosen_neighbors, clashes = state.chosen_neighbors, state.clashes
    for other in range(len(chosen_neighbors)):
        chosen_neighbors[other] += new[other] - old[other]
    state.clock += 1
    state.chosen[clique], state.changed_at[clique] = place, state.clock
    count = 0
    for each in range(state.clash_count):
        first, second = clashes[each, 0], clashes[each, 1]
        clashes[count, 0], clashes[count, 1] = first, second
        count += (first != clique) & (second != clique)
    for other in range(len(state.chosen) if chosen_neighbors[np.uint32(place)] > 0 else 0):
        clashes[count, 0], clashes[count, 1] = clique, other
        count += new[state.chosen[other]]
    state.clash_count = count


@step
def _save(state: Choices) -> None:
    """Turn the choices into a cover, by giving up one end of each edge among them, and keep it."""
    cover = state.cover
    cover.best[:] = True
    for place in state.chosen:
        cover.best[state.original[place]] = False
    for each in range(state.clash_count):
        cover.best[state.original[state.chosen[state.clashes[each, 0]]]] = True
    cover.best_weight = 0
    for has in cover.best:
        cover.best_weight += has


@compiled
def _advance(state: Choices, quota: int) -> int:
    cover = state.cover
    for made in range(quota):
        if len(cover.best) - len(state.chosen) + state.clash_count < cover.best_weight:
            _save(state)
        if cover.best_weight <= cover.goal or not state.clash_count:
            return made
        clash = state.clashes[random_below(cover.rng, state.clash_count)]
        older, newer = clash[0], clash[1]
        if state.changed_at[newer] < state.changed_at[older]:
            older, newer = newer, older
        clique, key = older, _best_change(state, older)
        is_worse = key >> _TIE_BITS + _PLACE_BITS > 0
        if is_worse and state.changed_at[newer] < state.clock:
            other_key = _best_change(state, newer)
            clique, key = (newer, other_key) if other_key < key else (clique, key)
        has_other = key < 1 << 62
        _change(state, clique, key & (1 << _PLACE_BITS) - 1 if has_other else state.chosen[clique])
    return quota
