"""Turn whole-number ids, with or without gaps, into vertices."""

import numpy as np

from mvc.compiled.arrays import Longs, Mask, Words
from mvc.compiled.bits import ONE, bit, popcount
from mvc.compiled.jit import compiled
from mvc.graph.core import Graph, from_ends


def from_ids(ends: Longs, picked: Mask | None = None) -> Graph:
    """Build the graph on the whole numbers that occur, in rising order. `ends` is overwritten."""
    low, high = (int(ends.min()), int(ends.max())) if len(ends) else (0, -1)
    if low < 0 or high > 16 * len(ends) + 1000:
        ids, numbers = np.unique(ends, return_inverse=True)
        return from_ends(len(ids), numbers.astype(np.int64, copy=False), 0, ids, picked=picked)
    # A bit for each id stays in the processor's cache, where a table of numbers would not.
    occurs = np.zeros(high // 64 + 1, np.uint64)
    _mark(ends, occurs)
    counts = np.bitwise_count(occurs).astype(np.int64)
    if counts.sum() == high + 1 - low:
        return from_ends(high + 1 - low, ends, low, range(low, high + 1), picked=picked)
    _rank(ends, occurs, np.cumsum(counts) - counts)
    flags = np.unpackbits(occurs.astype("<u8").view(np.uint8), bitorder="little")
    ids = np.flatnonzero(flags.view(np.bool_))
    return from_ends(len(ids), ends, 0, ids, picked=picked)


@compiled
def _mark(ends: Longs, occurs: Words) -> None:
    for end in ends:
        occurs[np.uint64(end >> 6)] |= bit(end)


@compiled
def _rank(ends: Longs, occurs: Words, before: Longs) -> None:
    for place in range(len(ends)):
        word = np.uint64(ends[place] >> 6)
        ends[place] = before[word] + popcount(occurs[word] & (bit(ends[place]) - ONE))
