"""Branch and bound that writes the steps of a `search`. A step of its own is one line or node.

Checking a node takes far longer than finding it, so each is sorted anew to keep the tree small.
A node's leaf pays for as many vertices as its allowance permits, and the others are its branches.
The checker must meet the branches first, so the leaf's text waits on a stack until they are done.
"""

import numpy as np

from exact.certify.leaves import Leaf, begin, new_leaf, pay, write_leaf
from exact.certify.text import (
    BRANCH,
    CLIQUE,
    COMMA,
    DROP,
    NEWLINE,
    SPACE,
    TextBuffer,
    move_tail,
    new_text,
    put_number,
    put_word,
)
from mvc.compiled.arrays import Longs, Mask, Vertices, Words
from mvc.compiled.bits import ONE, ZERO, bit, lowest_bit, popcount
from mvc.compiled.jit import compiled, step
from mvc.compiled.state import State

# The columns of `levels`. A level's branches are `pending[FIRST:END]`, and its leaf, which waits
# for them, is in `leaves` from TEXT on. A new level has no leaf yet.
_GAIN, _FIRST, _END, _TEXT = range(4)
_NO_LEAF = -1
_MOST_SIMPLIFIED_DEGREE = 6  # untuned


class ProvingSearch(State):
    rows: Words
    weights: Longs
    leaf: Leaf
    out: TextBuffer
    leaves: TextBuffer
    levels: Longs
    left: Words
    pending: Vertices
    members: Vertices
    degree: Longs
    place: Vertices
    unsorted: Words
    best: int = 0  # what the search proves; it rises when a heavier set turns up
    height: int = 1


def new_search(edges: Mask, weights: Longs) -> ProvingSearch:
    """`edges` is the adjacency matrix."""
    count = len(weights)
    width, room = (count + 63) >> 6, 4096 * count + 64 * count * count
    matrix = np.zeros((count + 1, 64 * width), np.bool_)
    matrix[:count, :count], matrix[count, :count] = edges, True
    rows = np.packbits(matrix, axis=1, bitorder="little").view("<u8").astype(np.uint64)
    search = ProvingSearch(
        rows=rows,
        weights=weights,
        leaf=new_leaf(count, min(room, 1 << 24), weighted=bool(weights.max() > 1)),
        out=new_text(min(4 * room, 1 << 27)),
        leaves=new_text(min(room, 1 << 25)),
        levels=np.zeros((count + 2, _TEXT + 1), np.int64),
        left=np.empty((count + 2, width), np.uint64),
        pending=np.empty(count * (count + 1) // 2, np.uint32),
        members=np.empty(count, np.uint32),
        degree=np.empty(count, np.int64),
        place=np.empty(count, np.uint32),
        unsorted=np.empty(width, np.uint64),
    )
    search.left[0], search.levels[0, _TEXT] = rows[count], _NO_LEAF
    return search


@step
def _list_members(search: ProvingSearch, left: Words) -> int:
    count = 0
    for index in range(len(left)):
        word = left[index]
        while word:
            vertex = np.uint32(64 * index + lowest_bit(word))
            word &= word - ONE
            degree = 0
            for each in range(len(left)):
                degree += popcount(search.rows[vertex, each] & left[each])
            search.members[np.uint32(count)], search.degree[vertex] = vertex, degree
            count += 1
    return count


@step
def _drop_dominated(search: ProvingSearch, level: Longs, left: Words, vertex: int) -> bool:
    """Drop the neighbours that could give way to the vertex. If all can, spare it."""
    row, dropped, kept = search.rows[vertex], search.unsorted, 0
    for index in range(len(left)):
        word, dropped[index] = row[index] & left[index], ZERO
        while word:
            other = 64 * index + lowest_bit(word)
            word &= word - ONE
            strangers = 0  # the neighbour itself is one
            for each in range(len(left)):
                strangers += popcount(row[each] & left[each] & ~search.rows[other, each])
            if strangers == 1 and search.weights[other] <= search.weights[vertex]:
                dropped[index] |= bit(other)
            else:
                kept += 1
    changed = not kept
    if not kept:
        put_word(search.out, CLIQUE)
        put_number(search.out, SPACE, vertex)
        left[vertex >> 6] ^= bit(vertex)
        level[_GAIN] += search.weights[vertex]
    for index in range(len(left)):
        word = dropped[index]
        left[index] ^= word
        while word:
            put_word(search.out, DROP if kept else 0)
            put_number(search.out, SPACE if kept else COMMA, 64 * index + lowest_bit(word))
            word &= word - ONE
            changed = True
            if kept:
                put_number(search.out, SPACE, vertex)
                put_word(search.out, NEWLINE)
    put_word(search.out, 0 if kept else NEWLINE)
    return changed


@step
def _simplify(search: ProvingSearch, level: Longs, left: Words) -> int:
    """Return how many vertices stay. They are in `members`, and their degrees are known."""
    while True:
        count, changed = _list_members(search, left), False
        for vertex in search.members[:count]:
            if search.degree[vertex] <= _MOST_SIMPLIFIED_DEGREE and left[vertex >> 6] & bit(vertex):
                changed |= _drop_dominated(search, level, left, vertex)
        if not changed:
            return count


@step
def _load_leaf(search: ProvingSearch, left: Words, count: int) -> None:
    """Sort the members, so that the one with the most neighbours goes last, again and again."""
    leaf, members, degree = search.leaf, search.members, search.degree
    begin(leaf, count)
    for index in range(len(left)):
        search.unsorted[index] = left[index]
    for end in range(count - 1, -1, -1):
        busiest, most = end, degree[members[end]]
        for place in range(end):
            if degree[members[place]] > most:
                busiest, most = place, degree[members[place]]
        vertex = members[busiest]
        members[busiest], members[end] = members[end], vertex
        search.place[vertex], leaf.cores.names[end] = end, vertex
        leaf.unpaid[end] = search.weights[vertex]
        search.unsorted[vertex >> 6] ^= bit(vertex)
        for index in range(len(left)):
            word = search.rows[vertex, index] & search.unsorted[index]
            while word:
                degree[np.uint32(64 * index + lowest_bit(word))] -= 1
                word &= word - ONE
    for place in range(count):
        rivals = leaf.cores.rivals[place]
        for index in range(len(left)):
            word = search.rows[members[place], index] & left[index]
            while word:
                other = search.place[np.uint32(64 * index + lowest_bit(word))]
                rivals[other >> 6] ^= bit(other)
                word &= word - ONE


@step
def _open(search: ProvingSearch, level: Longs, left: Words) -> None:
    """Make the node's leaf. The vertices that it cannot pay for are the ones to branch on."""
    leaf, count = search.leaf, _simplify(search, level, left)
    search.best = max(search.best, level[_GAIN])
    _load_leaf(search, left, count)
    pay(leaf, search.best - level[_GAIN])
    for index in range(leaf.cores.width):
        word = leaf.failed[index]
        while word:
            search.pending[level[_END]] = search.members[64 * index + lowest_bit(word)]
            level[_END] += 1
            word &= word - ONE
    level[_TEXT] = search.leaves.used
    write_leaf(leaf, search.leaves)


@step
def _branch(search: ProvingSearch, level: Longs, left: Words) -> None:
    level[_END] -= 1
    vertex, child = search.pending[level[_END]], search.levels[search.height]
    put_word(search.out, BRANCH)
    put_number(search.out, SPACE, vertex)
    put_word(search.out, NEWLINE)
    left[vertex >> 6] ^= bit(vertex)
    for index in range(len(left)):
        search.left[search.height, index] = left[index] & ~search.rows[vertex, index]
    child[_GAIN] = level[_GAIN] + search.weights[vertex]
    child[_FIRST] = child[_END] = level[_END]
    child[_TEXT] = _NO_LEAF
    search.height += 1


@compiled
def advance(search: ProvingSearch, quota: int) -> int:
    """The caller empties `out` between calls."""
    for made in range(quota):
        if not search.height or 4 * search.out.used > len(search.out.data):
            return made
        level, left = search.levels[search.height - 1], search.left[search.height - 1]
        if level[_END] > level[_FIRST]:
            _branch(search, level, left)
        elif level[_TEXT] == _NO_LEAF:
            _open(search, level, left)
        else:
            move_tail(search.leaves, level[_TEXT], search.out)
            search.height -= 1
    return quota
