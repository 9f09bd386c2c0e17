"""Many small graphs in one set of arrays, so that compiled code can take them all in one call."""

import binascii
import hashlib

import numpy as np

from mvc.compiled.arrays import Bytes, Longs, Mask, Vertices
from mvc.compiled.jit import compiled
from mvc.compiled.state import State

MOST_SMALL = 128  # vertices: two words a row. At 200, the short searches lose to the reductions.


class Pack(State):
    """Many small graphs in one set of arrays.

    Graph g owns the vertices from `starts[g]` to `starts[g + 1]`, and has no loops or weights.
    `offsets` and `targets` are compressed rows, in which each graph numbers its vertices from 0.
    """

    starts: Longs
    offsets: Longs
    targets: Vertices


@compiled
def count_conflicts(pack: Pack, chosen: Mask, is_clique: bool, sizes: Longs) -> int:
    """Count the pairs that keep the chosen sets from being independent, or from being cliques.

    This is the check of a pack's solutions, and no search uses it. It also fills in their `sizes`.
    """
    conflicts = 0
    for graph in range(len(sizes)):
        first, size, ends = pack.starts[graph], 0, 0
        for vertex in range(first, pack.starts[graph + 1]):
            if chosen[vertex]:
                size += 1
                for other in pack.targets[pack.offsets[vertex] : pack.offsets[vertex + 1]]:
                    ends += chosen[first + other]
        sizes[graph] = size
        conflicts += (size * (size - 1) - ends if is_clique else ends) // 2
    return conflicts


def hashes(pack: Pack) -> list[bytes]:
    """Return each graph's hash, as `identity` gives it."""
    graphs = np.arange(len(pack.starts))
    ends = 2 * graphs + pack.starts + pack.offsets[pack.starts]
    numbers = np.empty(ends[-1], np.uint32)
    _write_canonical_forms(pack, numbers)
    data, places = numbers.astype("<u4", copy=False).tobytes(), (4 * ends).tolist()
    # With `map`, no line of Python runs for a graph, which saves a third of the time.
    forms = map(data.__getitem__, map(slice, places, places[1:]))
    digests = b"".join(map(type(hashlib.sha256()).digest, map(hashlib.sha256, forms)))
    return binascii.hexlify(digests, b" ", len(digests) // graphs[-1]).split()


@compiled
def _write_canonical_forms(pack: Pack, numbers: Vertices) -> None:
    filled = 0
    for graph in range(len(pack.starts) - 1):
        first, end = pack.starts[graph], pack.starts[graph + 1]
        numbers[filled], numbers[filled + 1] = end - first, 0
        filled += 2
        for vertex in range(first, end):
            numbers[filled] = pack.offsets[vertex + 1] - pack.offsets[vertex]
            filled += 1
        for other in pack.targets[pack.offsets[first] : pack.offsets[end]]:
            numbers[filled] = other + 1
            filled += 1


def listed(pack: Pack, chosen: Mask) -> list[bytes]:
    """Return each graph's chosen vertices as a text such as `0, 4, 7`."""
    text = np.empty(len(f"{MOST_SMALL}, ") * len(chosen) + len(pack.starts), np.uint8)
    return text[: _write_lists(pack, chosen, text)].tobytes().splitlines()


@compiled
def _write_lists(pack: Pack, chosen: Mask, text: Bytes) -> int:
    filled = 0
    for graph in range(len(pack.starts) - 1):
        first, line_start = pack.starts[graph], filled
        for vertex in range(pack.starts[graph + 1] - first):
            if not chosen[first + vertex]:
                continue
            if filled > line_start:
                text[filled], text[filled + 1] = ord(","), ord(" ")
                filled += 2
            for power in (100, 10, 1):
                if vertex >= power or power == 1:
                    text[filled] = ord("0") + vertex // power % 10
                    filled += 1
        text[filled] = ord("\n")
        filled += 1
    return filled
