"""Find cores, which are cliques that no independent set meets all of, and write their hints.

Unit propagation finds them, with a look ahead at the cliques that have two members left. Only the
cliques that the contradiction needs are written, in the order in which the checker will try them.
A core's cliques cannot all be met, so it lowers a leaf's bound by the least of their prices.
"""

import numpy as np

from exact.propagation import Trail, assume, is_needed, new_trail, propagate
from mvc.compiled.arrays import Longs, Vertices, Words
from mvc.compiled.bits import ONE, ZERO, bit, lowest_bit, popcount
from mvc.compiled.jit import step
from mvc.compiled.state import State
from mvc.logbook.text import BAR, SPACE, TextBuffer, new_text, put_number


class Cores(State):
    """The cliques of a node, and work space to find *cores*: cliques that cannot all be met.

    The rows of `possible` and `waiting` are for plain propagation, and for the look ahead.
    """

    neighbor_sets: Words  # each vertex's neighbours
    names: Vertices
    sets: Words
    funds: Longs  # what is left of each set's price
    possible: Words
    waiting: Vertices
    trail: Trail
    hints: Vertices
    used_by: Longs  # the last core to use each set
    text: TextBuffer
    width: int = 0
    count: int = 0
    hint_count: int = 0
    number: int = 0


def new_cores(vertices: int, sets: int, room: int) -> Cores:
    width = (vertices + 63) >> 6
    members = np.empty((sets, width), np.uint64)
    return Cores(
        neighbor_sets=np.empty((64 * width, width), np.uint64),
        names=np.empty(64 * width, np.uint32),
        sets=members,
        funds=np.empty(sets, np.int64),
        possible=np.empty((2, width), np.uint64),
        waiting=np.empty((2, sets), np.uint32),
        trail=new_trail(members),
        hints=np.empty(3 * sets + 8, np.uint32),
        used_by=np.zeros(sets, np.int64),
        text=new_text(room),
    )


@step
def last_named(cores: Cores, chosen: Words, among: Words) -> int:
    """Return the member of a set that the checker will try first, or -1 if it has none."""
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
def _spare(cores: Cores, tier: int, clique: int, vertex: int, count: int) -> int:
    """Spare a member of a set, and propagate. Return how many sets still wait, or -1."""
    trail, possible = cores.trail, cores.possible[np.uint32(tier)]
    assume(
        trail, trail.height, clique, cores.neighbor_sets[np.uint32(vertex)], possible, cores.width
    )
    trail.height += 1
    return propagate(trail, cores.neighbor_sets, possible, cores.waiting[tier, :count], cores.width)


@step
def _explain(cores: Cores, start: int, ends_empty: bool) -> None:
    """Undo a propagation that failed, and list the cliques that its contradiction needs."""
    trail = cores.trail
    for place in range(trail.height - 1, start - 1, -1):
        is_sure = place == start or (ends_empty and place == trail.height - 1)
        if is_needed(trail, place, is_sure, cores.width):
            cores.hints[np.uint32(cores.hint_count)] = trail.reasons[np.uint32(place)]
            cores.hint_count += 1
    trail.height = start


@step
def _both_fail(cores: Cores, count: int, place: int) -> bool:
    """Tell whether a set has just two members left, and sparing either leads to a conflict."""
    waiting, start = cores.waiting[0], cores.trail.height
    clique, outer, inner = waiting[place], cores.possible[0], cores.possible[1]
    size = 0
    for index in range(cores.width):
        size += popcount(cores.sets[clique, index] & outer[index])
        inner[index], cores.trail.needed[index] = outer[index], ZERO
    if size != 2:
        return False
    first = last_named(cores, cores.sets[clique], inner)
    inner[first >> 6] ^= bit(first)
    vertex = last_named(cores, cores.sets[clique], inner)
    waiting[place], waiting[count - 1] = waiting[count - 1], clique
    for _ in range(2):  # the second comes first, because hints are listed backwards
        for each in range(count - 1):
            cores.waiting[1, each] = waiting[each]
        if _spare(cores, 1, clique, vertex, count - 1) >= 0:
            cores.trail.height, cores.hint_count = start, 0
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
        cores.possible[0, index], cores.trail.needed[index] = ~ZERO, ZERO
    for clique in range(newest - 1, -1, -1):
        cores.waiting[0, np.uint32(count)] = clique
        count += cores.funds[np.uint32(clique)] > 0
    cores.trail.height = cores.hint_count = 0
    count = _spare(cores, 0, newest, vertex, count)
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
