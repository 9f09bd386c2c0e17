"""A graph as compiled code sees it, and the loops that build and cut one."""

import numpy as np

from mvc.compiled.arrays import Ints, Longs, Mask, Vertices, Words
from mvc.compiled.bits import bit, prefetch
from mvc.compiled.jit import compiled, step, view
from mvc.compiled.state import State

_AHEAD = 32  # edges between asking for memory and using it


class Csr(State):
    """A graph as compressed sparse rows.

    Each row is sorted and has no repeats or loops, and each edge is in two rows.
    """

    offsets: Longs
    targets: Vertices
    weights: Longs


@view
def neighbors(graph: Csr, vertex: int) -> Vertices:
    return graph.targets[graph.offsets[vertex] : graph.offsets[vertex + 1]]


@step
def degree(graph: Csr, vertex: int) -> int:
    return int(graph.offsets[vertex + 1] - graph.offsets[vertex])


@step
def slots(graph: Csr, vertex: int) -> tuple[np.uint32, np.uint32]:
    """Return where a vertex's row begins and ends in `targets`."""
    return np.uint32(graph.offsets[vertex]), np.uint32(graph.offsets[vertex + 1])


def mean_weight(graph: Csr) -> float:
    """Return the mean weight, at least 1: what a vertex counts as in unweighted rules."""
    return max(float(graph.weights.mean()), 1.0)


def mirror_slots(graph: Csr) -> Vertices:
    """Return, for each slot of `targets`, the other slot of the same edge."""
    mirror = np.empty(len(graph.targets), np.uint32)
    _find_mirrors(graph.targets, graph.offsets[:-1].copy(), mirror)
    return mirror


@compiled
def _find_mirrors(targets: Vertices, cursors: Longs, mirror: Vertices) -> None:
    for slot in range(len(targets)):
        mirror[slot] = cursors[targets[slot]]
        cursors[targets[slot]] += 1


def bit_rows(graph: Csr) -> Words:
    """Return the adjacency matrix, 64 columns to a word."""
    count = len(graph.weights)
    rows = np.zeros((count, (count + 63) // 64), np.uint64)
    set_bits(graph, rows)
    return rows


@compiled
def set_bits(graph: Csr, rows: Words) -> None:
    for vertex in range(len(rows)):
        for other in neighbors(graph, vertex):
            rows[vertex, other >> 6] |= bit(other)


def build_rows(count: int, ends: Longs, first: int) -> tuple[Longs, Vertices, Vertices]:
    """Build compressed rows from edges. Return the offsets, targets and vertices with a loop.

    `ends` is overwritten.
    """
    has_loop = np.zeros(count, np.bool_)
    keys = ends[: _pack_edges(ends, first, has_loop)]
    if (keys[1:] < keys[:-1]).any():  # many files are in order already
        keys.sort()
    offsets = np.zeros(count + 2, np.int64)
    keys = keys[: _count_distinct(keys, offsets[2:])]
    np.cumsum(offsets, out=offsets)
    targets = np.empty(2 * len(keys), np.uint32)
    _fill_rows(keys, offsets[1:], targets)
    return offsets[:-1], targets, np.flatnonzero(has_loop).astype(np.uint32)


@compiled
def keep_pairs(ends: Longs, picked: Mask) -> int:
    """Move the picked pairs to the front, and return how many ends they have."""
    filled = 0
    for edge in range(len(picked)):
        ends[filled], ends[filled + 1] = ends[2 * edge], ends[2 * edge + 1]
        filled += 2 * picked[edge]
    return filled


@compiled
def _pack_edges(ends: Longs, first: int, has_loop: Mask) -> int:
    """Turn each pair into one key, in place, and return how many there are."""
    count = 0
    for edge in range(len(ends) // 2):
        tail, head = ends[2 * edge] - first, ends[2 * edge + 1] - first
        low, high = min(tail, head), max(tail, head)
        if low == high:
            has_loop[low] = True
        else:
            ends[count] = low << 32 | high
            count += 1
    return count


@compiled
def _count_distinct(keys: Longs, degrees: Longs) -> int:
    count = 0
    previous = -1
    for place, key in enumerate(keys):
        prefetch(degrees, keys[min(place + _AHEAD, len(keys) - 1)] & 0xFFFFFFFF)
        if key != previous:
            keys[count] = previous = key
            count += 1
            degrees[key >> 32] += 1
            degrees[key & 0xFFFFFFFF] += 1
    return count


@compiled
def _fill_rows(keys: Longs, cursors: Longs, targets: Vertices) -> None:
    # In key order a vertex meets its lower neighbours first, so the rows come out sorted.
    for place, key in enumerate(keys):
        prefetch(cursors, keys[min(place + 2 * _AHEAD, len(keys) - 1)] & 0xFFFFFFFF)
        prefetch(targets, cursors[keys[min(place + _AHEAD, len(keys) - 1)] & 0xFFFFFFFF])
        low, high = key >> 32, key & 0xFFFFFFFF
        targets[cursors[low]] = high
        targets[cursors[high]] = low
        cursors[low] += 1
        cursors[high] += 1


@compiled
def rows_are_finished(offsets: Longs, targets: Vertices, cursors: Longs) -> bool:
    """Whether the rows already are as `Csr` says. `cursors` starts as a copy of `offsets`."""
    last = len(targets) - 1
    for vertex in range(len(offsets) - 1):
        # Lower neighbours have moved the cursor past themselves, in rising order.
        previous = vertex
        for place in range(cursors[vertex], offsets[vertex + 1]):
            prefetch(cursors, targets[min(place + 2 * _AHEAD, last)])
            prefetch(targets, cursors[targets[min(place + _AHEAD, last)]])
            other = targets[place]
            if other <= previous or targets[min(cursors[other], last)] != vertex:
                return False
            cursors[other] += 1
            previous = other
        if cursors[vertex] > offsets[vertex + 1]:
            return False
    return True


def label_components(graph: Csr) -> Ints:
    """Number the connected components from 0."""
    return breadth_first(graph)[0]


def breadth_first(graph: Csr) -> tuple[Ints, Vertices]:
    """Return each vertex's component, and the vertices in the order of a breadth-first search."""
    count = len(graph.weights)
    labels, order = np.full(count, -1, np.int32), np.empty(count, np.uint32)
    _flood(graph, labels, order)
    return labels, order


@compiled
def _flood(graph: Csr, labels: Ints, order: Vertices) -> None:
    label = done = reached = 0
    for root in range(len(labels)):
        if labels[root] >= 0:
            continue
        labels[root] = label
        order[reached] = root
        reached += 1
        while done < reached:
            for other in neighbors(graph, order[done]):
                if labels[other] < 0:
                    labels[other] = label
                    order[reached] = other
                    reached += 1
            done += 1
        label += 1
