"""Tables of partial solutions, and their three operations: join, forget and prune.

A state is the set of a bag's vertices that are spared, one bit each. Its gain is the most weight
that can be spared, along with it, among the vertices eliminated below the bag.
"""

from dataclasses import dataclass

import numpy as np

from mvc.arrays import Longs, Mask, Words
from mvc.bits import ONE, ZERO, lowest_bit
from mvc.jit import kernel, step
from mvc.state import State

_LEAF = 8


class TooLargeError(Exception):
    """A table would pass its limit."""


@dataclass
class Table:
    scope: set[int]
    states: Words
    gains: Longs


def join(left: Table, right: Table, shared: int, conflicts: Words, limit: int) -> Table:
    """Pair the states that agree on the `shared` bits. `conflicts[b]` excludes bits, given bit b."""
    mask = np.uint64(shared)
    keys = right.states & mask
    order = np.argsort(keys)
    keys, partners, partner_gains = keys[order], right.states[order], right.gains[order]
    wanted = left.states & mask
    firsts, ends = keys.searchsorted(wanted), keys.searchsorted(wanted, "right")
    pairs = int((ends - firsts).sum())
    if pairs > 16 * limit:
        raise TooLargeError
    room = min(pairs, limit) + 1
    joined = _Rows(states=np.empty(room, np.uint64), gains=np.empty(room, np.int64))
    ours, theirs = (
        _Rows(states=left.states, gains=left.gains),
        _Rows(states=partners, gains=partner_gains),
    )
    count = _pair(ours, theirs, firsts, ends, conflicts, joined)
    if count == room:
        raise TooLargeError
    return Table(left.scope | right.scope, joined.states[:count], joined.gains[:count])


class _Rows(State):
    states: Words
    gains: Longs


@kernel
def _pair(
    left: _Rows, right: _Rows, firsts: Longs, ends: Longs, conflicts: Words, joined: _Rows
) -> int:
    count = 0
    for index in range(len(left.states)):
        word, excluded = left.states[index], ZERO
        while word:
            excluded |= conflicts[lowest_bit(word)]
            word &= word - ONE
        for partner in range(firsts[index], ends[index]):
            if not right.states[partner] & excluded:
                joined.states[count] = left.states[index] | right.states[partner]
                joined.gains[count] = left.gains[index] + right.gains[partner]
                count += 1
                if count == len(joined.states):
                    return count
    return count


def forget(table: Table, bit: int, weight: int, slot_weights: Longs) -> Words:
    """Eliminate the vertex at `bit`, and prune. Return the states, sorted, that spare it."""
    mask = np.uint64(bit)
    order = np.argsort(table.states & ~mask)
    states, gains = table.states[order], table.gains[order]
    spares = np.empty(len(states), np.bool_)
    count = _merge_equal(states, gains, mask, weight, spares)
    leaves = 1 << ((count - 1) // _LEAF).bit_length()
    common = np.empty(2 * leaves, np.uint64)
    kept = np.empty(count, np.bool_)
    totals = np.empty(2 * leaves + count, np.int64)
    _mark_undominated(states[:count], gains[:count], slot_weights, common, totals, kept)
    table.states, table.gains = states[:count][kept], gains[:count][kept]
    sparing: Words = table.states[spares[:count][kept]]
    return sparing


@kernel
def _merge_equal(states: Words, gains: Longs, mask: np.uint64, weight: int, spares: Mask) -> int:
    count = 0
    for index in range(len(states)):
        state, spared = states[index] & ~mask, states[index] & mask != ZERO
        gain = gains[index] + weight * spared
        if count and states[count - 1] == state:
            # A tie leaves the vertex in the cover, whatever the order of the two.
            if gain - spared >= gains[count - 1]:
                gains[count - 1], spares[count - 1] = gain, spared
        else:
            states[count], gains[count], spares[count] = state, gain, spared
            count += 1
    return count


@step
def _is_dominated(states: Words, index: int, common: Words, best: Longs, totals: Longs) -> bool:
    """Walk a tree whose nodes hold the bits common to their states, and their best total."""
    leaves = len(common) // 2
    absent, total = ~states[index], totals[index]
    # Near states differ in few bits, so search outward: the left siblings on the way to the root.
    node = leaves + index // _LEAF
    while True:
        if best[node] >= total and not common[node] & absent:
            if node < leaves:
                node = 2 * node + 1
                continue
            first = (node - leaves) * _LEAF
            for other in range(first, min(first + _LEAF, index)):
                if totals[other] >= total and not states[other] & absent:
                    return True
        while not node & 1:
            node >>= 1
        if node == 1:
            return False
        node -= 1


@kernel
def _mark_undominated(
    states: Words, gains: Longs, slot_weights: Longs, common: Words, work: Longs, kept: Mask
) -> None:
    """A state is useless if a subset of it, which leaves more freedom, totals as much."""
    leaves = len(common) // 2
    best, totals = work[: len(common)], work[len(common) :]
    for node in range(len(common)):
        common[node], best[node] = ~ZERO, -1
    for index in range(len(states)):
        word, totals[index] = states[index], gains[index]
        while word:
            totals[index] += slot_weights[lowest_bit(word)]
            word &= word - ONE
        kept[index] = not _is_dominated(states, index, common, best, totals)
        node = leaves + index // _LEAF if kept[index] else 0
        if not kept[index]:
            totals[index] = -1
        while node:
            common[node] &= states[index]
            best[node] = max(best[node], totals[index])
            node >>= 1
