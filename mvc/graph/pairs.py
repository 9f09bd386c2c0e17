"""Graphs from pairs of labels or of ids with gaps, and from each vertex's neighbours."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from mvc.compiled.arrays import Longs, Mask, Words
from mvc.compiled.bits import ONE, bit, popcount
from mvc.compiled.jit import compiled
from mvc.errors import InputError
from mvc.graph.core import Graph, from_edges, from_ends
from mvc.graph.labels import has_tensors, unwrapped


def from_pairs(
    edges: Iterable[Any], vertices: Iterable[Hashable] = (), picked: Mask | None = None
) -> Graph:
    """Build a graph from pairs of labels.

    The `vertices` come first, and the other labels as they appear. A third item is ignored.
    """
    number = {label: vertex for vertex, label in enumerate(dict.fromkeys(vertices))}
    ends = []
    if picked is not None:
        edges = list(edges)
        for row in np.flatnonzero(~picked).tolist():
            edges[row] = _without_gaps(edges[row])
        picked = picked[[edge is not None for edge in edges]] if edges else picked
        edges = [edge for edge in edges if edge is not None]
    for edge in edges:
        try:
            tail, head, *extra = [] if isinstance(edge, str | bytes) else edge
            if len(extra) > 1 or tail is None or head is None or tail != tail or head != head:
                raise ValueError
            ends += [number.setdefault(tail, len(number)), number.setdefault(head, len(number))]
        except (TypeError, ValueError):
            raise InputError(f"an edge is a pair of hashable labels, not {edge!r:.200}") from None
    flat = np.array(ends, np.uint32)
    if has_tensors(number):
        labels, number = unwrapped(number), {}
        flat = np.array([number.setdefault(it, len(number)) for it in labels], np.uint32)[flat]
    return from_edges(len(number), flat[::2], flat[1::2], tuple(number), picked=picked)


def _without_gaps(row: Any) -> Any:
    """Return a row's ends, with a missing one filled in; or None if it has neither.

    Of a row that is no edge, only the labels count, and it may lack either.
    """
    if not isinstance(row, tuple | list):
        return row
    ends = [end for end in row[:2] if not (end is None or str(end) == "<NA>" or end != end)]
    return (ends[0], ends[-1]) if ends else None


def from_lists(lists: Sequence[tuple[Any, Iterable[Any]]], picked: Mask | None = None) -> Graph:
    """Build a graph from items that are each a vertex and its neighbours."""
    pairs = ((vertex, other) for vertex, others in lists for other in others)
    return from_pairs(pairs, (vertex for vertex, _ in lists), picked)


def are_mutual(lists: Iterable[tuple[Any, Iterable[Any]]]) -> bool:
    """Whether there are edges, and each is listed once from each of its ends."""
    listed = [(vertex, other) for vertex, others in lists for other in others]
    arcs = set(listed)
    return 0 < len(arcs) == len(listed) and all((head, tail) in arcs for tail, head in arcs)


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
