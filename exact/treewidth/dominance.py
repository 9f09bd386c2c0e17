"""Drop the dominated states of a list: after a join, and when a vertex is forgotten."""

from collections.abc import Generator, Iterator

import numpy as np

from exact.treewidth.states import (
    HIGH,
    LOW,
    TOTAL,
    WORK_PER_SLICE,
    StateTable,
    precedes,
    put,
    words_of,
)
from exact.treewidth.trie import Trie, best_subset, new_trie
from mvc.compiled.arrays import UNBOUNDED, Longs, Mask
from mvc.compiled.bits import hashed, place_in, prefetch
from mvc.compiled.jit import compiled, step
from mvc.compiled.state import State

_STRIDE = 16  # states that a cursor may skip at once; untuned
_SCANS_PER_VISIT = 5  # reading a list in order is this much quicker than a trie
_AHEAD = 8  # states between asking for an answer's memory and reading it
_IS_EXACT = 3  # an answer's column


def prune(table: StateTable) -> Iterator[int]:
    """Drop each state that a subset of it dominates. Yield the work of each slice."""
    trie, kept, done = new_trie(table.rows), np.empty(len(table.rows), np.bool_), 0
    while done < len(kept):
        trie.visits = 0
        done = _mark_undominated(trie, kept, done)
        yield trie.visits
    table.rows = table.rows.compress(kept, axis=0)


@compiled
def _mark_undominated(trie: Trie, kept: Mask, index: int) -> int:
    while index < len(kept) and trie.visits < WORK_PER_SLICE:
        low, high, total = trie.rows[index, LOW], trie.rows[index, HIGH], trie.rows[index, TOTAL]
        kept[index] = best_subset(trie, low, high, total - 1, total, index) < total
        index += 1
    return index


def drop_replaceable(table: StateTable, swaps: list[tuple[int, int]]) -> int:
    """Drop each state that totals as much after a swap of one bit for another. Return the work."""
    kept = np.ones(len(table.rows), np.bool_)
    for old, new in swaps:
        _mark_replaceable(table.rows, kept, *words_of(old), *words_of(new))
    table.rows = table.rows.compress(kept, axis=0)
    return len(kept) * (2 + len(swaps)) // _SCANS_PER_VISIT


@compiled
def _mark_replaceable(
    rows: Longs, kept: Mask, old_low: int, old_high: int, new_low: int, new_high: int
) -> None:
    """Mark the states that a swap of vertices makes no worse.

    The swapped states are in order too, so one cursor finds them all.
    """
    place, last = 0, len(rows) - 1
    both_low, both_high = old_low | new_low, old_high | new_high
    for index in range(len(rows)):
        low, high = rows[index, LOW], rows[index, HIGH]
        if (low & both_low == old_low) & (high & both_high == old_high):
            low, high = low ^ both_low, high ^ both_high
            while place + _STRIDE < last and precedes(rows, place + _STRIDE, low, high):
                place += _STRIDE
            while place < last and precedes(rows, place, low, high):
                place += 1
            is_there = (rows[place, LOW] == low) & (rows[place, HIGH] == high)
            kept[index] &= not (is_there & (rows[place, TOTAL] >= rows[index, TOTAL]))


class _Forgetting(State):
    """The state of eliminating one vertex from a table.

    `sparing` has the states that spare the vertex, without its bit, and `used` all their bits.
    `answers` is a hash table that may lose entries. It holds a state and the best total of its
    subsets in `sparing`, or only a ceiling on that.
    """

    rows: Longs
    kept: Longs
    sparing: Trie
    answers: Longs
    low: int
    high: int
    used_low: int = 0
    used_high: int = 0
    done: int = 0
    merged: int = 0
    count: int = 0


def forget(table: StateTable, bit: int) -> Generator[int, None, Longs]:
    """Eliminate the vertex at `bit`, yielding each slice's work. Return the states that spare it.

    No state was dominated before. So only one that spared the vertex can now dominate, and only
    one that did not can be dominated. Many of those differ just in the vertex's neighbours, and
    share one answer.
    """
    low, high = words_of(bit)
    side, word = (HIGH, high) if high else (LOW, low)
    sparing = table.rows.compress(table.rows[:, side] & word != 0, axis=0)
    if len(sparing):
        sparing[:, side] ^= word
        state = _Forgetting(
            rows=table.rows,
            kept=np.empty_like(table.rows),
            sparing=new_trie(sparing),
            answers=np.full((2 << len(sparing).bit_length(), 4), -1, np.int64),
            low=low,
            high=high,
        )
        while state.done < len(table.rows):
            yield _forget(state)
        table.rows = state.kept[: state.count]
    return sparing


@step
def _answer_for_themselves(state: _Forgetting) -> None:
    """Record each undominated state as its own best subset."""
    for row in state.sparing.rows:
        place = place_in(len(state.answers), hashed(row[LOW], row[HIGH]))
        put(state.answers, place, row[LOW], row[HIGH], row[TOTAL])
        state.answers[place, _IS_EXACT] = True
        state.used_low |= row[LOW]
        state.used_high |= row[HIGH]


@step
def _is_dominated(state: _Forgetting, low: int, high: int, total: int) -> bool:
    low, high = low & state.used_low, high & state.used_high
    place = place_in(len(state.answers), hashed(low, high))
    answer = state.answers[np.uint32(place)]
    is_known = (answer[LOW] == low) & (answer[HIGH] == high)
    if not (is_known & ((answer[TOTAL] < total) | (answer[_IS_EXACT] == 1))):
        best = best_subset(state.sparing, low, high, total - 1, UNBOUNDED, -1)
        put(state.answers, place, low, high, best)
        answer[_IS_EXACT] = best >= total
    return bool(answer[TOTAL] >= total)


@step
def _keep_next_sparing(state: _Forgetting) -> None:
    row = state.sparing.rows[np.uint32(state.merged)]
    put(state.kept, state.count, row[LOW], row[HIGH], row[TOTAL])
    state.count += 1
    state.merged += 1


@compiled
def _forget(state: _Forgetting) -> int:
    rows, sparing, index = state.rows, state.sparing.rows, state.done
    if index == 0:
        _answer_for_themselves(state)
    state.sparing.visits = 0
    while index < len(rows) and state.sparing.visits < WORK_PER_SLICE:
        ahead = rows[min(index + _AHEAD, len(rows) - 1)]
        digest = hashed(ahead[LOW] & state.used_low, ahead[HIGH] & state.used_high)
        prefetch(state.answers, 4 * place_in(len(state.answers), digest))
        low, high, total = rows[index, LOW], rows[index, HIGH], rows[index, TOTAL]
        if not (low & state.low | high & state.high or _is_dominated(state, low, high, total)):
            while state.merged < len(sparing) and precedes(sparing, state.merged, low, high):
                _keep_next_sparing(state)
            put(state.kept, state.count, low, high, total)
            state.count += 1
        index += 1
        state.sparing.visits += 1
    while index == len(rows) and state.merged < len(sparing):
        _keep_next_sparing(state)
    state.done = index
    return state.sparing.visits
