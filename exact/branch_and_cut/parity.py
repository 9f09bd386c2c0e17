"""Find zero-half cuts: sums of rows whose limit is odd, and whose coefficients are nearly all even.

Half of such a sum, rounded down, cuts off the LP's point if what it wastes is below 1: the rows'
slack, and the values of the vertices with odd coefficients (Caprara and Fischetti, 1996). Odd
cycles and wheels are of this kind. Elimination modulo 2 finds them, in one small region at a time,
which keeps the cuts short. A vertex above one half is counted down from 1.
"""

import numpy as np

from exact.branch_and_cut.rows import RowPool, close_row, fits
from mvc.compiled.arrays import Array, Longs, Vertices, Words
from mvc.compiled.bits import ONE, ZERO, bit, first_of
from mvc.compiled.jit import compiled, step, view
from mvc.compiled.rng import random_below
from mvc.compiled.state import State

_MOST_COLUMNS = 4096  # vertices and rows of a region; its sums then take 2 MB
_ZERO = 2e-3  # about the LP's own error
_MOST_SLACK, _MOST_WASTE = 0.45, 0.9  # untuned
_LEAST_VIOLATION = 0.03  # untuned
_LARGEST_LIMIT = 1000  # cuts of cuts grow without end, and slow the LP
_LEVELS = 256  # wastes are sorted by counting, into this many


class Parities(State):
    """The work space of the search for zero-half cuts.

    Items are the vertices, and after them the nearly tight rows. `links` lists for a row its
    fractional vertices of odd coefficient, and for a vertex those rows.
    """

    values: Array
    rows: Vertices
    is_odd: Vertices
    waste: Array
    starts: Longs
    links: Vertices
    centres: Vertices
    seen: Longs
    visited: Longs
    column_of: Vertices
    region: Vertices
    columns: Vertices
    levels: Longs
    sums: Words
    pivots: Words
    scores: Array
    coefficients: Longs
    touched: Vertices
    rng: Words
    size: int = 0
    each: int = 0
    cursor: int = 0
    stamp: int = 0
    work: int = 0


def new_parities(
    pool: RowPool, rows: Vertices, slack: Array, values: Array, visited: Longs, rng: Words
) -> Parities:
    """Prepare a search for cuts. Searches that share `visited` leave out each other's regions."""
    count, tight = len(values), slack < _MOST_SLACK
    rows, items = rows[tight], count + int(tight.sum())
    entries = int((pool.starts[rows + 1] - pool.starts[rows]).sum())
    state = Parities(
        values=values,
        rows=rows,
        is_odd=np.zeros(items, np.uint32),
        waste=np.maximum(np.concatenate((np.minimum(values, 1 - values), slack[tight])), 0),
        starts=np.zeros(items + 2, np.int64),
        links=np.empty(2 * entries, np.uint32),
        centres=np.arange(count, dtype=np.uint32),
        seen=np.zeros(items, np.int64),
        visited=visited,
        column_of=np.empty(items, np.uint32),
        region=np.empty(_MOST_COLUMNS, np.uint32),
        columns=np.empty(_MOST_COLUMNS, np.uint32),
        levels=np.empty(_LEVELS + 1, np.int64),
        sums=np.empty((_MOST_COLUMNS + 1) * (_MOST_COLUMNS // 64), np.uint64),
        pivots=np.empty(_MOST_COLUMNS // 64, np.uint64),
        scores=np.empty(_MOST_COLUMNS),
        coefficients=np.zeros(count, np.int64),
        touched=np.empty(count + 1, np.uint32),
        rng=rng,
    )
    _link(state, pool)
    return state


@compiled
def _link(state: Parities, pool: RowPool) -> None:
    count = len(state.values)
    for is_filling in range(2):
        for place, row in enumerate(state.rows):
            item, parity = count + place, pool.limits[row]
            for entry in range(pool.starts[row], pool.starts[row + 1]):
                vertex = np.int64(pool.members[entry])
                parity += pool.factors[entry] * (state.values[vertex] > 0.5)
                if pool.factors[entry] & 1 and state.waste[vertex] > _ZERO:
                    for ours, theirs in ((item, vertex), (vertex, item)):
                        if is_filling:
                            state.links[state.starts[ours + 1]] = theirs
                        state.starts[ours + 2 - is_filling] += 1
            state.is_odd[item] = parity & 1
        for item in range(2, len(state.starts) * (1 - is_filling)):
            state.starts[item] += state.starts[item - 1]


@view
def _linked(state: Parities, item: int) -> Vertices:
    return state.links[state.starts[item] : state.starts[item + 1]]


@step
def _grow_region(state: Parities, centre: int) -> int:
    """List some vertices near the centre, and the rows among them. Return how many items."""
    state.stamp += 2
    inside, region = state.stamp, state.region
    region[0], state.seen[centre] = centre, inside
    count, done = 1, 0
    while done < count < state.size:
        for row in _linked(state, region[done]):
            if len(_linked(state, row)) <= max(8, state.size // 4):
                for vertex in _linked(state, row):
                    if state.seen[vertex] != inside and count < state.size + state.size // 4:
                        region[count], state.seen[vertex] = vertex, inside
                        count += 1
        done += 1
    for vertex in region[: 1 + count // 2]:
        state.visited[vertex] = state.size
    for vertex in region[:count]:
        for row in _linked(state, vertex):
            if state.seen[row] != inside and count < _MOST_COLUMNS - 1:
                state.seen[row], region[count], is_inside = inside, row, True
                for other in _linked(state, row):
                    is_inside &= state.seen[other] == inside
                count += is_inside
                state.work += 4 + len(_linked(state, row))
    return count


@step
def _level(state: Parities, item: int) -> int:
    return int(_LEVELS * np.sqrt(state.waste[item]))


@step
def _sort_columns(state: Parities, count: int) -> None:
    """Order the columns of a region's matrix for Gaussian elimination.

    The most wasteful item comes first, to be eliminated first. Ties fall at random.
    """
    region, levels = state.region, state.levels
    levels[:] = 0
    for place in range(count):
        other = place + random_below(state.rng, count - place)
        region[place], region[other] = region[other], region[place]
        levels[_level(state, region[place])] += 1
    for level in range(_LEVELS, 0, -1):
        levels[level - 1] += levels[level]
    for item in region[:count]:
        level = _level(state, item)
        levels[level] -= 1
        state.columns[levels[level]], state.column_of[item] = item, levels[level]


@view
def _sum(state: Parities, column: int, width: int) -> Words:
    return state.sums[column * width : column * width + width]


@step
def _add_pivot(state: Parities, words: Words, index: int, word: np.uint64) -> None:
    theirs = _sum(state, first_of(index, word), len(words))
    for each in range(np.uint32(index), np.uint32(len(words))):
        words[each] ^= theirs[each]
    state.work += 6 + (len(words) - index) // 2


@step
def _eliminate(state: Parities, count: int, width: int) -> None:
    """Run Gaussian elimination modulo 2 on a region's rows.

    A sum has a bit for each item that it wastes, and last its parity. Each pivot column keeps the
    sum that begins there, and has no other pivot.
    """
    pivots, words = state.pivots, _sum(state, _MOST_COLUMNS, width)
    pivots[:width] = ZERO
    for own in range(count - 1, -1, -1):
        row = state.columns[own]
        if row >= len(state.values):
            words[:] = ZERO
            words[own >> 6] |= bit(own)
            words[count >> 6] |= bit(count) * np.uint64(state.is_odd[row])
            for vertex in _linked(state, row):
                words[state.column_of[vertex] >> 6] |= bit(state.column_of[vertex])
            index = 0
            while not words[index] or words[index] & (ZERO - words[index]) & pivots[index]:
                if words[index]:
                    _add_pivot(state, words, index, words[index])
                else:
                    index += 1
            column = first_of(index, words[index])
            pivots[index] |= bit(column)
            for each in range(width):
                _sum(state, column, width)[each] = words[each]
    for column in range(count - 1, -1, -1):
        if pivots[column >> 6] & bit(column):
            words, own_bit = _sum(state, column, width), bit(column)
            for index in range(column >> 6, width):
                while words[index] & pivots[index] & ~own_bit:
                    _add_pivot(state, words, index, words[index] & pivots[index] & ~own_bit)
                own_bit = ZERO


@step
def _score(state: Parities, column: int, count: int, width: int) -> float:
    """Return how far the sum's cut is violated, for its length."""
    words, waste, length = _sum(state, column, width), 0.0, 1
    if not (state.pivots[column >> 6] & bit(column) and words[count >> 6] & bit(count)):
        return 0.0
    words[count >> 6] ^= bit(count)
    for index in range(column >> 6, width):
        word = words[index]
        while word and waste < _MOST_WASTE:
            item = state.columns[first_of(index, word)]
            waste += state.waste[item]
            length += len(_linked(state, item)) if item >= len(state.values) else 0
            word &= word - ONE
    return (1 - waste) / np.sqrt(length) if waste < _MOST_WASTE else 0.0


@step
def _offer(state: Parities, source: RowPool, pool: RowPool, words: Words) -> None:
    """Halve a sum of the source's rows, and add it to the pool if the LP's values break it.

    An odd coefficient is rounded up where that wastes less, with the fact of its vertex.
    """
    count, first, steps = (
        len(state.values),
        pool.starts[pool.count],
        pool.derivation_starts[pool.count],
    )
    limit = touched = derivation = size = 0
    for index in range(len(words)):
        word = words[index]
        while word:
            item = state.columns[first_of(index, word)]
            word &= word - ONE
            if item >= count:
                row = state.rows[item - count]
                pool.derivations[steps + derivation] = count + row
                limit, derivation = limit + source.limits[row], derivation + 1
                for entry in range(source.starts[row], source.starts[row + 1]):
                    vertex = state.touched[touched] = source.members[entry]
                    touched += state.coefficients[vertex] == 0
                    state.coefficients[vertex] += source.factors[entry]
    total = 0.0
    for vertex in state.touched[:touched]:
        coefficient, state.coefficients[vertex] = state.coefficients[vertex], 0
        if coefficient & 1 and state.values[vertex] > 0.5:
            pool.derivations[steps + derivation] = vertex
            coefficient, limit, derivation = coefficient + 1, limit + 1, derivation + 1
        pool.members[first + size], pool.factors[first + size] = vertex, coefficient >> 1
        total += (coefficient >> 1) * state.values[vertex]
        size += coefficient > 1
    state.work += 8 * touched
    if total > (limit >> 1) + _LEAST_VIOLATION and limit >> 1 <= _LARGEST_LIMIT:
        close_row(pool, size, derivation, limit >> 1)


@compiled
def find_cuts(state: Parities, source: RowPool, pool: RowPool, quota: int) -> bool:
    """Search for zero-half cuts, and keep the best `each` of every region of `size` vertices.

    Tell whether any regions are left.
    """
    centres, end = state.centres, state.work + quota
    while state.cursor < len(centres) and state.work < end:
        other = state.cursor + random_below(state.rng, len(centres) - state.cursor)
        centre, centres[other] = centres[other], centres[state.cursor]
        centres[state.cursor] = centre
        state.cursor += 1
        if state.visited[centre] != state.size and len(_linked(state, centre)):
            count = _grow_region(state, centre)
            width = count // 64 + 1
            _sort_columns(state, count)
            _eliminate(state, count, width)
            for column in range(count):
                state.scores[column] = _score(state, column, count, width)
            state.work += _LEVELS + 30 * count
            for _ in range(state.each):
                best = 0
                for column in range(count):
                    best = column if state.scores[column] > state.scores[best] else best
                if state.scores[best] and fits(pool, len(centres), len(centres) + count):
                    _offer(state, source, pool, _sum(state, best, width))
                state.scores[best] = 0.0
    return state.cursor < len(centres)
