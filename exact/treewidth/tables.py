"""Tables of partial solutions, and their three operations: join, forget and prune.

A state is the set of a bag's vertices that are spared, one bit each. Its gain is the most weight
that can be spared, along with it, among the vertices eliminated below the bag.
"""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from mvc.compiled.arrays import Longs, Mask, Words
from mvc.compiled.bits import ONE, ZERO, lowest_bit
from mvc.compiled.jit import compiled, step
from mvc.compiled.state import State

STATES_PER_SLICE = 20_000
_LEAF = 8
_DOMINATED = -1


class TooLargeError(Exception):
    """A table would pass its limit."""


@dataclass
class StateTable:
    scope: set[int]
    states: Words
    gains: Longs


def join(
    left: StateTable, right: StateTable, shared: int, conflicts: Words, limit: int
) -> StateTable:
    """Pair the states that agree on the `shared` bits. Bit b excludes the bits `conflicts[b]`."""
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
    joined = _States(states=np.empty(room, np.uint64), gains=np.empty(room, np.int64))
    ours, theirs = (
        _States(states=left.states, gains=left.gains),
        _States(states=partners, gains=partner_gains),
    )
    count = _pair(ours, theirs, firsts, ends, conflicts, joined)
    if count == room:
        raise TooLargeError
    return StateTable(left.scope | right.scope, joined.states[:count], joined.gains[:count])


class _States(State):
    states: Words
    gains: Longs


@compiled
def _pair(
    left: _States, right: _States, firsts: Longs, ends: Longs, conflicts: Words, joined: _States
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


class _Pruning(State):
    """A tree over the states kept so far. A node holds their common bits and their best total."""

    states: Words
    totals: Longs
    slot_weights: Longs
    common: Words
    best: Longs


def forget(
    table: StateTable, bit: int, weight: int, slot_weights: Longs
) -> Generator[None, None, Words]:
    """Eliminate the vertex at `bit` and prune, with pauses. Return the states that spare it."""
    mask = np.uint64(bit)
    order = np.argsort(table.states & ~mask)
    states, gains = table.states[order], table.gains[order]
    spares = np.empty(len(states), np.bool_)
    count = _merge_equal(states, gains, mask, weight, spares)
    nodes = 2 << ((count - 1) // _LEAF).bit_length()
    pruning = _Pruning(
        states=states,
        totals=gains[:count].copy(),
        slot_weights=slot_weights,
        common=np.full(nodes, ~ZERO),
        best=np.full(nodes, _DOMINATED),
    )
    for first in range(0, count, STATES_PER_SLICE):
        if first:
            yield
        _prune(pruning, first, min(count, first + STATES_PER_SLICE))
    kept = pruning.totals != _DOMINATED
    table.states, table.gains = states[:count][kept], gains[:count][kept]
    sparing: Words = table.states[spares[:count][kept]]
    return sparing


@compiled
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
def _is_dominated(pruning: _Pruning, index: int) -> bool:
    states, totals, leaves = pruning.states, pruning.totals, len(pruning.common) // 2
    absent, total = ~states[index], totals[index]
    # Near states differ in few bits, so search outward: the left siblings on the way to the root.
    node = leaves + index // _LEAF
    while True:
        if pruning.best[node] >= total and not pruning.common[node] & absent:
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


@compiled
def _prune(pruning: _Pruning, first: int, end: int) -> None:
    """A state is useless if a subset of it, which leaves more freedom, totals as much."""
    for index in range(first, end):
        word = pruning.states[index]
        while word:
            pruning.totals[index] += pruning.slot_weights[lowest_bit(word)]
            word &= word - ONE
        if _is_dominated(pruning, index):
            pruning.totals[index] = _DOMINATED
            continue
        node = len(pruning.common) // 2 + index // _LEAF
        while node:
            pruning.common[node] &= pruning.states[index]
            pruning.best[node] = max(pruning.best[node], pruning.totals[index])
            node >>= 1
