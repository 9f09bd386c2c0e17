"""Dynamic programming with an entry for every subset of a bag, for when few would be dominated.

A vertex's table gives, for each set of its bag that is spared, the most that can then be spared in
its subtree. A bag is sorted so that later vertices have lower bits. The parent is then the highest
bit of a child's table, whose two halves are "parent covered" and "parent spared".

Tables wait on two stacks, by the parity of their depth: a vertex pops its children's from one, and
pushes its own on the other. One bit an entry is kept for the trace back.
"""

from collections.abc import Generator

import numpy as np

from exact.treewidth.decomposition import NONE, Decomposition, bag
from exact.treewidth.states import WORK_PER_SLICE, hold
from mvc.compiled.arrays import UNBOUNDED, Bytes, Longs, Mask, Vertices, Words
from mvc.compiled.bits import ONE, ZERO, bit, popcount
from mvc.compiled.jit import compiled, step
from mvc.compiled.state import State
from mvc.graph import Graph
from mvc.graph.csr import neighbors

_ENTRIES_PER_SLICE = 5_000_000  # about 10 ms

_BLOCK_BITS = 8  # entries are made 256 at a time, so that a byte indexes them
_BLOCK = 1 << _BLOCK_BITS
_ENTRIES_PER_BLOCK = 24  # starting a block costs as much as this many entries


def _packed_bits() -> Bytes:
    """Return a table in which `[mask, byte]` has the byte's bits under the mask, packed."""
    bytes_, packed = np.arange(_BLOCK), np.zeros((_BLOCK, _BLOCK), np.int64)
    for place in reversed(range(_BLOCK_BITS)):
        wanted = bytes_[:, None] >> place & 1
        packed = packed << wanted | bytes_ >> place & wanted
    return packed.astype(np.uint8)


_PACKED = _packed_bits()


class _Places(State):
    """Where each vertex's table lies in memory, and how its bits map to its parent's.

    `shared[v]` marks v's bag among the bits of its parent's, and `neighbor_bits[v]` its neighbours.
    """

    tree: Decomposition
    order: Vertices
    rank: Vertices
    shared: Longs
    neighbor_bits: Longs
    starts: Longs
    choices_at: Longs
    is_odd: Mask
    heights: Longs
    peaks: Longs


class _Filling(State):
    """The tables while they are being filled, block by block.

    The rows of `common` and `sums` are for a covered vertex, and for a spared one.
    """

    places: _Places
    weights: Longs
    tables: Longs
    choices: Words
    packed: Bytes
    common: Longs
    sums: Longs
    spared: Mask
    gain: int = 0
    place: int = 0
    block: int = 0


def slices_needed(tree: Decomposition) -> float:
    passes = 1 + np.bincount(tree.parent + 1, tree.widths > 2, len(tree.parent) + 1)[1:]
    entries = (2.0**tree.widths + _ENTRIES_PER_BLOCK) @ passes
    return float(entries) / _ENTRIES_PER_SLICE


def fits(tree: Decomposition, most_entries: int) -> bool:
    """Tell whether full tables along a tree stay within a size.

    The bits for the trace back may take as much room as two of the largest tables.
    """
    entries = 2.0**tree.widths
    return bool(entries.max() <= most_entries and entries.sum() <= 128 * most_entries)


class FullTables:
    def __init__(self, graph: Graph, tree: Decomposition) -> None:
        count, order = graph.vertex_count, tree.order()
        rank = np.empty(count, np.uint32)
        rank[order] = np.arange(count)
        words = (1 << tree.widths.astype(np.int64)) + 63 >> 6
        self.graph = graph
        self.places = _Places(
            tree=tree,
            order=order,
            rank=rank,
            shared=np.zeros(count, np.int64),
            neighbor_bits=np.zeros(count, np.int64),
            starts=np.zeros(count, np.int64),
            choices_at=np.concatenate(([0], np.cumsum(words))),
            is_odd=np.zeros(count, np.bool_),
            heights=np.zeros(2, np.int64),
            peaks=np.zeros(2, np.int64),
        )
        _lay_out(self.places)

    def solve(self) -> Generator[int, None, tuple[int, Mask]]:
        """Fill the tables, yielding the work. Return the best spared weight, and its set."""
        places = self.places
        hold(self, 8 * int(places.peaks.sum() + places.choices_at[-1]))
        state = _Filling(
            places=places,
            weights=self.graph.csr.weights,
            tables=np.empty(places.peaks.sum(), np.int64),
            choices=np.empty(places.choices_at[-1], np.uint64),
            packed=_PACKED,
            common=np.empty((2, _BLOCK), np.int64),
            sums=np.empty((2, _BLOCK), np.int64),
            spared=np.zeros(len(places.order), np.bool_),
        )
        while _fill(state, _ENTRIES_PER_SLICE):
            yield WORK_PER_SLICE
        return state.gain, state.spared


@step
def _bits_among(tree: Decomposition, vertices: Vertices, members: Vertices) -> int:
    tree.stamp += 1
    for vertex in vertices:
        tree.mark[vertex] = tree.stamp
    bits = 0
    for place in range(len(members)):
        bits |= int(tree.mark[members[place]] == tree.stamp) << place
    return bits


@compiled
def _lay_out(places: _Places) -> None:
    tree, rank = places.tree, places.rank
    for vertex in places.order[::-1]:
        members, parent = bag(tree, vertex), tree.parent[vertex]
        for end in range(1, len(members)):
            while end and rank[members[end - 1]] < rank[members[end]]:
                members[end - 1], members[end] = members[end], members[end - 1]
                end -= 1
        places.neighbor_bits[vertex] = _bits_among(tree, neighbors(tree.graph, vertex), members)
        if parent != NONE:
            places.shared[vertex] = _bits_among(tree, members, bag(tree, parent))
            places.is_odd[vertex] = not places.is_odd[parent]
    for vertex in places.order:
        side, child = int(places.is_odd[vertex]), tree.first_child[vertex]
        places.starts[vertex] = places.heights[side]
        places.heights[side] += 1 << tree.widths[vertex]
        places.peaks[side] = max(places.peaks[side], places.heights[side])
        while child != NONE:
            places.heights[1 - side] -= 1 << tree.widths[child]
            child = tree.next_sibling[child]
    for vertex in places.order:
        places.starts[vertex] += places.peaks[0] if places.is_odd[vertex] else 0


@step
def _halves(state: _Filling, child: int) -> tuple[int, int]:
    """Return where a child's entries for this block begin: parent covered, and spared."""
    shared, first = state.places.shared[child], state.places.starts[child]
    filled, block, rest = popcount(shared & _BLOCK - 1), state.block, shared >> _BLOCK_BITS
    while rest:
        first += np.int64(state.packed[rest & _BLOCK - 1, block & _BLOCK - 1]) << filled
        filled += popcount(rest & _BLOCK - 1)
        block, rest = block >> _BLOCK_BITS, rest >> _BLOCK_BITS
    return first, first + (1 << filled)


@step
def _add_child(state: _Filling, child: int, size: int, sums: Longs) -> None:
    low, (first, second) = state.places.shared[child] & _BLOCK - 1, _halves(state, child)
    covered, spared, lower, upper = sums[0], sums[1], state.tables[first:], state.tables[second:]
    if low == size - 1:
        for entry in range(size):
            covered[entry] += lower[entry]
        for entry in range(size):
            spared[entry] += upper[entry]
    else:
        packed = state.packed[low]
        for entry in range(size):
            covered[entry] += lower[packed[entry]]
            spared[entry] += upper[packed[entry]]


@step
def _sum_children(state: _Filling, vertex: int, size: int) -> int:
    """Add up the children's entries for one block of a table. Return the passes that it took.

    Most children are small. One with only low bits adds the same to every block, and is summed once
    into `common`. One with only high bits adds one number to the whole block.
    """
    places, tree, common, sums = state.places, state.places.tree, state.common, state.sums
    neighbor_bits, passes = places.neighbor_bits[vertex], 1
    for entry in range(size if state.block == 0 else 0):
        common[0, entry], common[1, entry] = 0, -UNBOUNDED if entry & neighbor_bits else 0
    if_covered = 0
    if_spared = -UNBOUNDED if state.block & neighbor_bits >> _BLOCK_BITS else state.weights[vertex]
    child = tree.first_child[vertex]
    while child != NONE:
        if places.shared[child] & _BLOCK - 1 == 0:
            first, second = _halves(state, child)
            if_covered, if_spared = (
                if_covered + state.tables[first],
                if_spared + state.tables[second],
            )
        elif places.shared[child] < _BLOCK and state.block == 0:
            _add_child(state, child, size, common)
            passes += 1
        child = tree.next_sibling[child]
    for side, offset in ((0, if_covered), (1, if_spared)):
        ours, theirs = sums[side], common[side]
        for entry in range(size):
            ours[entry] = theirs[entry] + offset
    child = tree.first_child[vertex]
    while child != NONE:
        if places.shared[child] & _BLOCK - 1 and places.shared[child] >= _BLOCK:
            _add_child(state, child, size, sums)
            passes += 1
        child = tree.next_sibling[child]
    return passes


@step
def _keep_best(state: _Filling, vertex: int, size: int) -> None:
    places, covered, spared = state.places, state.sums[0], state.sums[1]
    first = state.block << _BLOCK_BITS
    table = state.tables[places.starts[vertex] + first :]
    for entry in range(size):
        table[entry] = max(covered[entry], spared[entry])
    for start in range(0, size, 64):
        word, ours, theirs = ZERO, spared[start:], covered[start:]
        for entry in range(min(size, 64)):
            word |= np.uint64(ours[entry] > theirs[entry]) << np.uint64(entry)
        state.choices[places.choices_at[vertex] + (first + start >> 6)] = word


@step
def _trace_back(state: _Filling) -> None:
    places = state.places
    for vertex in places.order[::-1]:
        members, entry = bag(places.tree, vertex), 0
        for place in range(len(members)):
            entry |= int(state.spared[members[place]]) << place
        word = state.choices[places.choices_at[vertex] + (entry >> 6)]
        state.spared[vertex] = word & bit(entry) >= ONE


@compiled
def _fill(state: _Filling, quota: int) -> bool:
    """Fill the tables for one slice, and tell whether any entries are left to do."""
    places = state.places
    while state.place < len(places.order):
        if quota <= 0:
            return True
        vertex = places.order[state.place]
        entries = 1 << places.tree.widths[vertex]
        size = min(entries, _BLOCK)
        quota -= (size + _ENTRIES_PER_BLOCK) * _sum_children(state, vertex, size)
        _keep_best(state, vertex, size)
        state.block += 1
        if state.block * size == entries:
            state.place, state.block = state.place + 1, 0
            if entries == 1:
                state.gain += state.tables[places.starts[vertex]]
    _trace_back(state)
    return False
