"""Lists of undominated states, and how a vertex or another list is added to one.

A state is a set of a bag's vertices that are spared, one bit each. Its total is their weight, and
the most that can be spared along with them below the bag. A state is *dominated* if a subset of it,
which leaves more freedom, totals as much. Every list is sorted, so subsets come first, and
introducing or forgetting a vertex is a merge.
"""

import threading
import weakref
from collections.abc import Generator
from dataclasses import dataclass, field

import numpy as np

from mvc.compiled.arrays import Longs
from mvc.compiled.bits import lowest_bit
from mvc.compiled.jit import compiled, step
from mvc.compiled.state import State

WORD_BITS = 63  # so that states compare as signed numbers
SLOTS = 2 * WORD_BITS
WORK_PER_SLICE = 600_000  # states that are moved, or nodes of a trie, in about 10 ms
_SCRAMBLE = 0x5851F42D4C957F2D  # any large odd number
LOW, HIGH, TOTAL = range(3)  # the columns of a list

_MOST_PAIRS = 16  # a join may try this many pairs for each state that it may keep; untuned
_MOST_BYTES = 2_000_000_000  # half of the 4 GB that a whole solve should stay below
_UNASKED = 50_000_000  # for this little, the system is not asked what it has
_FREE_SHARE = 0.5  # the other members need some too

_lock = threading.Lock()
_held: "weakref.WeakKeyDictionary[object, int]" = weakref.WeakKeyDictionary()


class TooLargeError(Exception):
    """A table would pass its limit."""


def room_for(holder: object) -> int:
    """Return the bytes that one user of tables may have, beside all others in this process."""
    import psutil

    with _lock:
        own = _held.get(holder, 0)
        others = sum(_held.values()) - own
    return min(_MOST_BYTES - others, own + int(_FREE_SHARE * psutil.virtual_memory().available))


def hold(holder: object, size: int) -> None:
    """Reserve memory for a user of tables until it is gone, or raise `TooLargeError`."""
    if size > _UNASKED:
        if size > room_for(holder):
            raise TooLargeError
        with _lock:
            _held[holder] = size


@dataclass
class StateTable:
    """The sorted states of some vertices, which are its `scope`.

    `swapped` has the pairs of vertices that were tried in each other's place.
    """

    scope: set[int]
    rows: Longs
    swapped: set[tuple[int, int]] = field(default_factory=set)


def words_of(bits: int) -> tuple[int, int]:
    return bits & (1 << WORD_BITS) - 1, bits >> WORD_BITS


def introduce(table: StateTable, bit: int, weight: int, around: int, limit: int) -> None:
    """Add a vertex to a table: each state with no bit `around` it gets a copy that holds it."""
    widened = np.empty((min(2 * len(table.rows), limit + 1), 3), np.int64)
    count = _introduce(table.rows, widened, *words_of(bit), weight, *words_of(around))
    if count > limit:
        raise TooLargeError
    table.rows = widened[:count]


@step
def precedes(rows: Longs, index: int, low: int, high: int) -> bool:
    ours = rows[np.uint32(index)]
    return bool((ours[HIGH] < high) | ((ours[HIGH] == high) & (ours[LOW] < low)))


@step
def put(rows: Longs, index: int, low: int, high: int, total: int) -> None:
    row = rows[np.uint32(index)]
    row[LOW], row[HIGH], row[TOTAL] = low, high, total


@compiled
def _introduce(
    rows: Longs, widened: Longs, low: int, high: int, weight: int, around_low: int, around_high: int
) -> int:
    count = copied = 0
    for index in range(len(rows)):
        if not (rows[index, LOW] & around_low | rows[index, HIGH] & around_high):
            if count + len(rows) - copied >= len(widened):
                return len(widened)
            new_low, new_high = rows[index, LOW] | low, rows[index, HIGH] | high
            while copied < len(rows) and precedes(rows, copied, new_low, new_high):
                put(widened, count, rows[copied, LOW], rows[copied, HIGH], rows[copied, TOTAL])
                count, copied = count + 1, copied + 1
            put(widened, count, new_low, new_high, rows[index, TOTAL] + weight)
            count += 1
    for index in range(copied, len(rows)):
        put(widened, count, rows[index, LOW], rows[index, HIGH], rows[index, TOTAL])
        count += 1
    return count


def join(
    left: StateTable, right: StateTable, shared: int, weights: Longs, conflicts: Longs, limit: int
) -> Generator[int, None, StateTable]:
    """Pair the states that agree on the `shared` bits. First yield how many pairs that gives.

    Bit b weighs `weights[b]`, and in a left state it excludes the right one's `conflicts[b]`.
    """
    low, high = words_of(shared)

    def keys_of(rows: Longs) -> Longs:
        """Return a sortable key for each state.

        Equal for states that agree. Others that share a key are told apart later.
        """
        keys: Longs = (rows[:, LOW] & low) + (rows[:, HIGH] & high) * _SCRAMBLE
        return keys

    keys, wanted = keys_of(right.rows), keys_of(left.rows)
    order = np.argsort(keys)
    keys = keys[order]
    firsts, ends = keys.searchsorted(wanted), keys.searchsorted(wanted, "right")
    pairs = int((ends - firsts).sum())
    yield pairs
    if pairs > _MOST_PAIRS * limit:
        raise TooLargeError
    pairing = _Pairing(
        left=left.rows,
        right=right.rows.take(order, axis=0),
        joined=np.empty((min(pairs, limit) + 1, 3), np.int64),
        weights=weights,
        conflicts=conflicts,
        shared_low=low,
        shared_high=high,
    )
    rows = pairing.joined[: _pair(pairing, firsts, ends)]
    if len(rows) > limit:
        raise TooLargeError
    order = np.argsort(rows[:, LOW])
    if rows[:, HIGH].any():
        order = order[np.argsort(rows[order, HIGH], kind="stable")]
    return StateTable(left.scope | right.scope, rows.take(order, axis=0))


class _Pairing(State):
    left: Longs
    right: Longs
    joined: Longs
    weights: Longs
    conflicts: Longs
    shared_low: int
    shared_high: int


@compiled
def _pair(state: _Pairing, firsts: Longs, ends: Longs) -> int:
    count = 0
    for index in range(len(state.left)):
        low, high, total = state.left[index, LOW], state.left[index, HIGH], state.left[index, TOTAL]
        fixed_low, fixed_high = state.shared_low, state.shared_high
        for word, shared, first in ((low, fixed_low, 0), (high, fixed_high, WORD_BITS)):
            while word:
                place = lowest_bit(word)
                total -= state.weights[first + place] * (shared >> place & 1)
                fixed_low |= state.conflicts[first + place, LOW]
                fixed_high |= state.conflicts[first + place, HIGH]
                word &= word - 1
        for place in range(firsts[index], ends[index]):
            partner = state.right[np.uint32(place)]
            if not ((partner[LOW] ^ low) & fixed_low | (partner[HIGH] ^ high) & fixed_high):
                new_low, new_high = low | partner[LOW], high | partner[HIGH]
                put(state.joined, count, new_low, new_high, total + partner[TOTAL])
                count += 1
                if count == len(state.joined):
                    return count
    return count
