"""Find cores, which are cliques that no independent set meets all of, and write their hints.

Unit propagation finds them, with a look ahead at the cliques that have two members left. Only the
cliques that the contradiction needs are written, in the order in which the checker will try them.
"""

import numpy as np

from exact.certify.text import BAR, SPACE, TextBuffer, new_text, put_number
from mvc.compiled.arrays import Longs, Vertices, Words
from mvc.compiled.bits import ONE, ZERO, bit, lowest_bit, popcount
from mvc.compiled.jit import step
from mvc.compiled.state import State


class Cores(State):
    """The rows of `possible` and `waiting` are for plain propagation, and for the look ahead."""

    friends: Words  # what can be spared along with each vertex, itself included
    names: Vertices
    sets: Words
    funds: Longs  # what is left of each set's price
    possible: Words
    waiting: Vertices
    trail: Vertices
    excluded: Words
    needed: Words
    hints: Vertices
    used_by: Longs  # the last core to use each set
    text: TextBuffer
    width: int = 0
    count: int = 0
    height: int = 0
    hint_count: int = 0
    number: int = 0


def new_cores(vertices: int, sets: int, room: int) -> Cores:
    width = (vertices + 63) >> 6
    return Cores(
        friends=np.empty((64 * width, width), np.uint64),
        names=np.empty(64 * width, np.uint32),
        sets=np.empty((sets, width), np.uint64),
        funds=np.empty(sets, np.int64),
        possible=np.empty((2, width), np.uint64),
        waiting=np.empty((2, sets), np.uint32),
        trail=np.empty(sets + 2, np.uint32),
        excluded=np.empty((sets + 2, width), np.uint64),
        needed=np.empty(width, np.uint64),
        hints=np.empty(3 * sets + 8, np.uint32),
        used_by=np.zeros(sets, np.int64),
        text=new_text(room),
    )


@step
def last_named(cores: Cores, chosen: Words, among: Words) -> int:
    """Return the member that the checker tries first, or -1."""
    best = -1
    for index in range(cores.width):
        word = chosen[index] & among[index]
        while word:
            vertex = 64 * index + lowest_bit(word)
            word &= word - ONE
            if best < 0 or cores.names[vertex] > cores.names[best]:
                best = vertex
    return best


@step
def _assume(cores: Cores, tier: int, clique: int, vertex: int) -> None:
    possible, height = cores.possible[np.uint32(tier)], np.uint32(cores.height)
    friends = cores.friends[np.uint32(vertex)]
    for index in range(cores.width):
        cores.excluded[height, index] = possible[index] & ~friends[index]
        possible[index] &= friends[index]
    cores.trail[height] = clique
    cores.height += 1


@step
def _propagate(cores: Cores, tier: int, count: int) -> int:
    """Spare each last member of a set. Return how many sets still wait, or -1 if one is empty."""
    possible, waiting = cores.possible[np.uint32(tier)], cores.waiting[np.uint32(tier)]
    source, width = cores.waiting[0], cores.width
    while True:
        kept = 0
        for place in range(count):
            clique = source[place]
            size = 0
            for index in range(width):
                size += popcount(cores.sets[clique, index] & possible[index])
            if size > 1:
                waiting[np.uint32(kept)] = clique
                kept += 1
            elif size == 0:
                cores.trail[np.uint32(cores.height)] = clique
                cores.height += 1
                return -1
            else:
                last = 0
                for index in range(width):
                    word = cores.sets[clique, index] & possible[index]
                    last = 64 * index + lowest_bit(word) if word else last
                _assume(cores, tier, clique, last)
        if kept == count:
            return kept
        source, count = waiting, kept


@step
def _explain(cores: Cores, start: int, ends_empty: bool) -> None:
    """Unwind the trail, and list backwards its first set and those that a contradiction needs."""
    needed = cores.needed
    for place in range(cores.height - 1, start - 1, -1):
        clique = cores.trail[np.uint32(place)]
        matters = np.uint64(place == start or (ends_empty and place == cores.height - 1))
        for index in range(cores.width):
            matters |= needed[index] & cores.excluded[np.uint32(place), index]
        if matters:
            for index in range(cores.width):
                needed[index] |= cores.sets[clique, index]
            cores.hints[np.uint32(cores.hint_count)] = clique
            cores.hint_count += 1
    cores.height = start


@step
def _both_fail(cores: Cores, count: int, place: int) -> bool:
    """Try both members of a waiting set, if it has just two."""
    waiting, start = cores.waiting[0], cores.height
    clique, outer, inner = waiting[place], cores.possible[0], cores.possible[1]
    size = 0
    for index in range(cores.width):
        size += popcount(cores.sets[clique, index] & outer[index])
        inner[index], cores.needed[index] = outer[index], ZERO
    if size != 2:
        return False
    first = last_named(cores, cores.sets[clique], inner)
    inner[first >> 6] ^= bit(first)
    vertex = last_named(cores, cores.sets[clique], inner)
    waiting[place], waiting[count - 1] = waiting[count - 1], clique
    for _ in range(2):  # the second comes first, because hints are listed backwards
        _assume(cores, 1, clique, vertex)
        if _propagate(cores, 1, count - 1) >= 0:
            cores.height, cores.hint_count = start, 0
            return False
        _explain(cores, start, True)
        vertex = first
        for index in range(cores.width):
            inner[index] = outer[index]
    return True


@step
def refute(cores: Cores, vertex: int, opens_core: bool) -> bool:
    """Show that the vertex, a member of the newest set, leaves another set unmet."""
    newest, count = cores.count - 1, 0
    for index in range(cores.width):
        cores.possible[0, index], cores.needed[index] = ~ZERO, ZERO
    for clique in range(newest - 1, -1, -1):
        cores.waiting[0, np.uint32(count)] = clique
        count += cores.funds[np.uint32(clique)] > 0
    cores.height = cores.hint_count = 0
    _assume(cores, 0, newest, vertex)
    count = _propagate(cores, 0, count)
    place = count - 1
    while place >= 0 and not _both_fail(cores, count, place):
        place -= 1
    if count >= 0 and place < 0:
        return False
    _explain(cores, 0, count < 0)
    for place in range(cores.hint_count - 1, -1, -1):
        clique = cores.hints[np.uint32(place)]
        cores.used_by[clique] = cores.number
        is_first = opens_core and place == cores.hint_count - 1
        put_number(cores.text, BAR if is_first else SPACE, clique)
    return True
