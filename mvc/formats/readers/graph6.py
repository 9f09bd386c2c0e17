"""graph6 and sparse6, which pack a graph into one line, six bits to a letter."""

import re
from collections.abc import Callable
from itertools import islice

import numpy as np

from mvc.compiled.arrays import Bytes, Longs
from mvc.compiled.jit import compiled, step
from mvc.errors import InputError
from mvc.formats.options import ReadOptions
from mvc.formats.parsed import Parsed
from mvc.formats.text.decoded import Line, Text
from mvc.graph.core import Graph, from_edges, from_ends
from mvc.graph.pack import MOST_SMALL, Pack

_CODE = re.compile(r"(?:>>(?:graph|sparse)6<<)?(:?)([?-~]+)")
_HIGHEST_BIT = np.array([max(bits.bit_length() - 1, 0) for bits in range(64)])


def _lines(text: Text) -> list[Line]:
    return list(islice((line for line in text.lines(whole=True) if line.text.strip()), 2))


def _sizes(code: str) -> tuple[int, int, int]:
    """Return the number of vertices, the length that graph6 then has, and where its edges begin."""
    start, end = (2, 8) if code.startswith("~~") else (1, 4) if code[0] == "~" else (0, 1)
    count = sum(ord(letter) - 63 << 6 * at for at, letter in enumerate(reversed(code[start:end])))
    return count, end + (count * (count - 1) // 2 + 5) // 6, end


def find_graph6(text: Text) -> str | None:
    if text.data.startswith((b">>graph6<<", b">>sparse6<<"), text.start):
        return "sparse6" if text.data.startswith(b">>s", text.start) else "graph6"
    lines = [line.text.strip() for line in _lines(text)]
    if lines and all(is_graph6(line.encode()) for line in lines):
        return "sparse6" if lines[0].startswith(":") else "graph6"
    return None


def is_graph6(line: bytes) -> bool:
    """Tell whether a line is one whole graph in graph6 or sparse6."""
    code = _CODE.fullmatch(line.decode(errors="replace").strip())
    return bool(code and (code[1] or _sizes(code[2])[1] == len(code[2])))


def read_graph6(text: Text) -> Parsed:
    first, *more = _lines(text)
    graph = decode_graph6(first.text, text.check_size)
    if more:
        cause = (
            "a second line follows, and graph6 has one graph a line; `mvc batch` solves them all"
        )
        raise text.error(cause, more[0].start)
    return Parsed(graph)


def decode_graph6(line: str, check_size: Callable[[int, int], None] | None = None) -> Graph:
    """Return the graph in one line. `check_size` is told its vertices and edges, and may refuse."""
    if not (code := _CODE.fullmatch(line.strip())):
        raise InputError("this is neither graph6 nor sparse6; see --format")
    check_size = check_size or Text("graph6", b"", ReadOptions()).check_size
    count, length, start = _sizes(code[2])
    check_size(count, 0)
    if not code[1] and len(code[2]) != length:
        raise InputError(f"{count} vertices take {length} characters in graph6, not {len(code[2])}")
    if start > len(code[2]):
        raise InputError("the code is cut short inside its number of vertices")
    letters = np.frombuffer(code[2][start:].encode(), np.uint8) - 63
    bits = np.unpackbits(letters[:, None], axis=1)[:, 2:].ravel()
    if code[1]:
        ends = np.empty(len(bits) + 2, np.int64)
        ends = ends[: _list_sparse_edges(bits, count, max((count - 1).bit_length(), 1), ends)]
        graph = from_ends(count, ends, 0, None)
    else:  # the upper triangle, column by column
        starts = np.arange(count) * np.arange(-1, count - 1) // 2
        places = np.flatnonzero(bits[: count * (count - 1) // 2])
        heads = starts.searchsorted(places, "right") - 1
        graph = from_edges(count, places - starts[heads], heads)
    check_size(0, graph.edge_count)
    return graph


@compiled
def _list_sparse_edges(bits: Bytes, count: int, width: int, ends: Longs) -> int:
    """Decode sparse6. An item is a bit that moves one vertex on, and a neighbour or a jump."""
    vertex = filled = 0
    for place in range(0, len(bits) - width, width + 1):
        vertex += bits[place]
        other = 0
        for each in bits[place + 1 : place + 1 + width]:
            other = 2 * other + each
        if max(vertex, other) >= count:
            break
        if other > vertex:
            vertex = other
        else:
            ends[filled], ends[filled + 1] = other, vertex
            filled += 2
    return filled


def decode_pack(lines: bytes, count: int) -> Pack:
    """Decode `count` lines of graph6, each with its line feed.

    A line that is not the plain code of a small graph becomes a graph without vertices.
    """
    letters = np.frombuffer(lines, np.uint8)
    # No graph has more than two vertices for each letter of its line, nor more than six edges.
    pack = Pack(
        starts=np.zeros(count + 1, np.int64),
        offsets=np.zeros(2 * len(letters) + 2, np.int64),
        targets=np.empty(12 * len(letters), np.uint32),
    )
    _decode_lines(letters, pack, np.empty(MOST_SMALL**2, np.uint8))
    return pack


@compiled
def _decode_lines(letters: Bytes, pack: Pack, ends: Bytes) -> None:
    start = 0
    for graph in range(len(pack.starts) - 1):
        end, is_code = start, True
        while letters[end] != ord("\n"):
            is_code &= ord("?") <= letters[end] <= ord("~")
            end += 1
        size, head = letters[start] - 63, 1
        if size == 63 and end - start > 3:
            size, head = 0, 4
            for letter in letters[start + 1 : start + head]:
                size = 64 * size + letter - 63
        length = head + (size * (size - 1) // 2 + 5) // 6
        if not (is_code and size <= MOST_SMALL and end - start == length):
            size = 0
        first = pack.starts[graph]
        pack.starts[graph + 1] = first + size
        _add_rows(pack, first, size, ends[: _list_edges(letters[start + head : end], size, ends)])
        start = end + 1


@step
def _list_edges(letters: Bytes, size: int, ends: Bytes) -> int:
    """List the pairs that the upper triangle marks, column by column. Return how many ends."""
    filled, column, column_start = 0, 1, 0
    for index in range(len(letters) if size else 0):
        bits = letters[index] - 63
        while bits:
            highest = _HIGHEST_BIT[bits]
            bits ^= 1 << highest
            place = 6 * index + 5 - highest
            while place >= column_start + column:
                column_start += column
                column += 1
            if column < size:  # the last letter is padded
                ends[filled], ends[filled + 1] = place - column_start, column
                filled += 2
    return filled


@step
def _add_rows(pack: Pack, first: int, size: int, ends: Bytes) -> None:
    """Append one decoded graph's neighbour lists to a pack. Filling backwards sorts them."""
    offsets = pack.offsets[first:]
    for vertex in ends:
        offsets[vertex] += 1
    for vertex in range(size):
        offsets[vertex + 1] += offsets[vertex]
    for slot in range(len(ends) - 1, -1, -1):
        offsets[ends[slot]] -= 1
        pack.targets[offsets[ends[slot]]] = ends[slot ^ 1]
