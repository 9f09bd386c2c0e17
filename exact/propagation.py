"""Unit propagation over cliques as bit sets, for the dense search and for its certificates.

Suppose that every waiting clique has a spared vertex. If only one member of a clique is still
possible, it is spared, and its neighbours are no longer possible. If none is, the cliques cannot
all be met. The trail lists the cliques that forced a choice, each with the vertices that this
excluded, so reading it backwards finds the ones that the contradiction needs.
"""

import numpy as np

from mvc.compiled.arrays import Vertices, Words
from mvc.compiled.bits import ZERO, first_of, popcount
from mvc.compiled.jit import step
from mvc.compiled.state import State


class Trail(State):
    cliques: Words
    reasons: Vertices
    excluded: Words
    needed: Words
    height: int = 0


def new_trail(cliques: Words) -> Trail:
    count, width = cliques.shape
    return Trail(
        cliques=cliques,
        reasons=np.zeros(count + 2, np.uint32),
        excluded=np.zeros((count + 2, width), np.uint64),
        needed=np.zeros(width, np.uint64),
    )


@step
def assume(trail: Trail, height: int, clique: int, row: Words, possible: Words, width: int) -> None:
    """Spare one member of a clique, and rule out its neighbours, which `row` gives."""
    trail.reasons[np.uint32(height)] = clique
    for index in range(width):
        trail.excluded[np.uint32(height), index] = possible[index] & row[index]
        possible[index] &= ~row[index]


@step
def propagate(trail: Trail, rows: Words, possible: Words, waiting: Vertices, width: int) -> int:
    """Spare the last member of each clique that has one left, as unit propagation does.

    Return how many cliques are still open, or -1 if one has no member left.
    """
    count, height = len(waiting), trail.height
    while True:
        kept = 0
        for place in range(count):
            clique = waiting[place]
            size = 0
            for index in range(width):
                size += popcount(trail.cliques[clique, index] & possible[index])
            if size > 1:
                waiting[np.uint32(kept)] = clique
                kept += 1
            elif size == 0:
                trail.reasons[np.uint32(height)], trail.height = clique, height + 1
                return -1
            else:
                last: int | np.uint32 = np.uint32(0)
                for index in range(width):
                    word = trail.cliques[clique, index] & possible[index]
                    last = first_of(index, word) if word else last
                assume(trail, height, clique, rows[last], possible, width)
                height += 1
        if kept == count:
            trail.height = height
            return kept
        count = kept


@step
def need_nothing(trail: Trail, width: int) -> None:
    for index in range(width):
        trail.needed[index] = ZERO


@step
def is_needed(trail: Trail, place: int, is_sure: bool, width: int) -> bool:
    """Tell whether a step on the trail helped to cause the conflict, and if so mark its causes."""
    matters = np.uint64(is_sure)
    for index in range(width):
        matters |= trail.needed[index] & trail.excluded[np.uint32(place), index]
    if matters:
        for index in range(width):
            trail.needed[index] |= trail.cliques[trail.reasons[np.uint32(place)], index]
    return bool(matters)
