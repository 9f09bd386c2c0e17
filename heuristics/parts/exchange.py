"""What FastVC and NuMVC share: the uncovered edges, and each vertex's score and age in one key.

A score is the weight of the edges to neighbours outside the cover: the loss of a vertex inside,
the gain of one outside. The lower key has the lower score or, on a tie, changed longer ago.
"""

import numpy as np

from heuristics.parts.cover import Cover, flip, new_cover, weight_outside
from mvc.compiled.arrays import Longs, Mask, Vertices, Words
from mvc.compiled.jit import step
from mvc.compiled.rng import random_below
from mvc.compiled.state import State
from mvc.graph import Graph
from mvc.graph.csr import mirror_slots

AGE_BITS = 28  # the clock wraps around, which only reorders ties
AGE = (1 << AGE_BITS) - 1
POINT = 1 << AGE_BITS
OUTSIDE = 1 << 62


class Exchange(State):
    """The state of a search that swaps vertices until no edge is uncovered.

    An edge is named by its slot in the lower end's row; `mirror` leads to its other slot.
    """

    cover: Cover
    key: Longs
    mirror: Vertices
    uncovered: Vertices
    place: Vertices
    uncovered_count: int = 0
    clock: int = 0


def first_keys(graph: Graph, start: Mask) -> Longs:
    keys: Longs = weight_outside(graph, start) * POINT + ~start * OUTSIDE
    return keys


def new_exchange(graph: Graph, start: Mask, key: Longs, rng: Words) -> Exchange:
    mirror = mirror_slots(graph.csr)
    return Exchange(
        cover=new_cover(graph, start, rng),
        key=key,
        mirror=mirror,
        uncovered=np.empty(graph.edge_count + 1, np.uint32),
        place=np.empty(len(mirror), np.uint32),
    )


@step
def move(cover: Cover, keys: Longs, vertex: int, clock: int) -> None:
    """Flip a vertex and reset its age. Its own score stays as it is."""
    flip(cover, vertex)
    keys[vertex] = (keys[vertex] ^ OUTSIDE) & ~AGE | clock & AGE


@step
def mark_uncovered(state: Exchange, slot: int) -> None:
    edge = min(slot, state.mirror[slot])
    state.place[edge] = state.uncovered_count
    state.uncovered[state.uncovered_count] = edge
    state.uncovered_count += 1


@step
def mark_covered(state: Exchange, slot: int) -> None:
    place = state.place[min(slot, state.mirror[slot])]
    state.uncovered_count -= 1
    last = state.uncovered[state.uncovered_count]
    state.uncovered[place] = last
    state.place[last] = place


@step
def ends(state: Exchange, edge: int) -> tuple[int, int]:
    targets = state.cover.graph.targets
    return targets[edge], targets[state.mirror[edge]]


@step
def random_uncovered(state: Exchange) -> tuple[int, int]:
    return ends(state, state.uncovered[random_below(state.cover.rng, state.uncovered_count)])


@step
def higher_gain(keys: Longs, first: int, second: int) -> int:
    """Return the one of two vertices that would cover more.

    Ties go to the vertex that changed longer ago.
    """
    return first if keys[first] ^ AGE >= keys[second] ^ AGE else second


@step
def returning_end(keys: Longs, may_return: Mask, first: int, second: int) -> int:
    """Return the end of an uncovered edge that joins the cover.

    NuMVC's configuration checking: a vertex returns only after a neighbour has changed.
    """
    if may_return[first] and may_return[second]:
        return higher_gain(keys, first, second)
    return first if may_return[first] else second
