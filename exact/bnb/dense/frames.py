"""Subproblems, sorted anew and renumbered so that they fit into fewer words."""

import numpy as np

from mvc.compiled.arrays import Longs, Vertices, Words
from mvc.compiled.bits import ONE, ZERO, bit, first_of, popcount
from mvc.compiled.jit import step
from mvc.compiled.state import State


class Frames(State):
    """The renumbered subgraphs on the path to the current node.

    A frame is a range of rows. Its vertex v is the graph's `original[base + v]`.
    """

    rows: Words
    weights: Longs
    original: Vertices
    members: Vertices
    freedom: Longs
    place: Vertices


def new_frames(rows: Words, weights: Longs, least_room: int) -> Frames:
    """Return the stack of renumbered subgraphs, holding only the whole graph at first."""
    count, width = rows.shape
    room = max(4 * count + 2048, least_room)
    frames = Frames(
        rows=np.zeros((room, width), np.uint64),
        weights=np.zeros(room, np.int64),
        original=np.arange(room, dtype=np.uint32),
        members=np.zeros(count, np.uint32),
        freedom=np.zeros(count, np.int64),
        place=np.zeros(count, np.uint32),
    )
    frames.rows[:count], frames.weights[:count] = rows, weights
    return frames


@step
def _sort(frames: Frames, base: int, width: int, chosen: Words) -> int:
    """Order the chosen vertices by moving the one with the most neighbours to the end, in turn."""
    rows, members, freedom = frames.rows[base:], frames.members, frames.freedom
    count = 0
    for index in range(width):
        word = chosen[index]
        while word:
            vertex = first_of(index, word)
            word &= word - ONE
            members[count], freedom[count] = vertex, 0
            for each in range(width):
                freedom[count] += popcount(chosen[each] & ~rows[vertex, each])
            count += 1
    for end in range(count - 1, 0, -1):
        least = end
        for place in range(end):
            if freedom[place] < freedom[np.uint32(least)]:
                least = place
        vertex = members[least]
        members[least], freedom[least] = members[end], freedom[end]
        members[end] = vertex
        for place in range(end):
            other = members[place]
            freedom[place] -= rows[vertex, other >> 6] & bit(other) == ZERO
    return count


@step
def renumber(frames: Frames, base: int, width: int, chosen: Words, new_base: int) -> int:
    """Make a frame of the chosen vertices, which then go by their new numbers. Return how many."""
    count = _sort(frames, base, width, chosen)
    for place in range(count):
        vertex, row = base + frames.members[place], frames.rows[new_base + place]
        frames.weights[new_base + place] = frames.weights[vertex]
        frames.original[new_base + place] = frames.original[vertex]
        old_row = frames.rows[vertex]
        for index in range((count + 63) >> 6):
            word = ZERO
            for slot in range(min(64, count - 64 * index)):
                other = frames.members[np.uint32(64 * index + slot)]
                word |= (old_row[other >> 6] >> np.uint64(other & 63) & ONE) << np.uint64(slot)
            row[index] = word
    for index in range((count + 63) >> 6):
        chosen[index] = ~ZERO >> np.uint64(max(0, 64 * index + 64 - count))
    return count
