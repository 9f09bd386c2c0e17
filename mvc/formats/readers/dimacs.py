"""DIMACS and PACE: a line `p KIND vertices edges`, then `e u v` or plain `u v` for each edge."""

import re

import numpy as np

from mvc.compiled.arrays import Longs, Mask
from mvc.errors import InputError
from mvc.formats.options import ReadOptions
from mvc.formats.parsed import Parsed, check_edge_count, first_id, warn_of_direction
from mvc.formats.text.decoded import Text
from mvc.formats.text.rows import NUMBERS, Layout, Rows, picked_values
from mvc.graph.core import from_edges, from_ends

_GAP = rb'[ \t,;"]+'
_PROBLEM = re.compile(
    rb'^[ \t"]*p%b([a-z]+)%b([0-9]{1,30})%b([0-9]{1,30})\b.*\n?' % (_GAP, _GAP, _GAP),
    re.MULTILINE | re.IGNORECASE,
)
_WITHOUT_EDGE_COUNT = re.compile(
    rb"^[ \t]*p[ \t]+([a-z]+)[ \t]+([0-9]{1,30})()[ \t\r]*\n(?=(?:\s|c.*\n)*[en][ \t]+[0-9])",
    re.MULTILINE | re.IGNORECASE,
)
_PREAMBLE_LENGTH = re.compile(rb" *([0-9]{1,9}) *\n(?=[cp]\s)")
_FIRST_FIELD = re.compile(rb"[^ \t\r\n,;]+")
_LAYOUT = Layout(blanks=NUMBERS.blanks, comments="cC%#")
_HEAD = 1 << 22


def find_problem_line(text: Text) -> re.Match[bytes] | None:
    head = text.data[: text.start + _HEAD]
    if b"p" not in head and b"P" not in head:
        return None
    return _PROBLEM.search(head, text.start) or _WITHOUT_EDGE_COUNT.search(head, text.start)


def has_row_letters(text: Text, problem: re.Match[bytes]) -> bool:
    starts = (line.text.lstrip(' \t,;"')[:1] for line in text.lines(problem.end()))
    first = next((each for each in starts if each not in _LAYOUT.comments), None)
    return first.isalpha() if first else problem[1].lower() != b"td"


def read_dimacs(text: Text) -> Parsed:
    if not (problem := find_problem_line(text)):
        raise text.error("there is no line `p KIND vertices edges`; see --format")
    kind, count, declared = problem[1].decode().lower(), int(problem[2]), int(problem[3] or 0)
    if kind in ("cnf", "wcnf", "hs"):
        raise text.error(f"`p {kind}` is not a graph", problem.start())
    text.check_size(count, declared, problem.start())
    for line in text.lines():
        if line.start < problem.start() and re.fullmatch(r"(e\s+)?\d+\s+\d+\s*", line.text):
            raise text.error("an edge comes before the `p` line", line.start)
        if line.start >= problem.start():
            break
    lettered = has_row_letters(text, problem)
    rows = Rows(text, problem.end(), _LAYOUT, (1, 2) if lettered else (0, 1), lettered=lettered)
    is_edge, weight_rows = _sort_rows(text, rows)
    ends = rows.values if is_edge.all() else rows.values.compress(is_edge, axis=0)

    def row_of(edge: int) -> int:
        return int(np.flatnonzero(is_edge)[edge]) if lettered else edge

    if len(ends) < declared and (2 * len(ends) != declared or not lettered):
        text.cut_short(f"it lists {len(ends)} of {declared} edges")
    text.check_size(edges=len(ends))
    ids = rows.whole_numbers(ends.ravel(), lambda index: row_of(index // 2))
    first = first_id(text, count, ids, lambda index, why: rows.error(row_of(index // 2), why))
    picked = None
    if text.where:
        picked = picked_values(
            text, rows.cells(2 + lettered).of_rows(is_edge if lettered else slice(None))
        )
    graph = from_ends(count, ids, first, range(first, first + count), picked=picked)
    # Some files count each edge twice and list it once. Repeats would show one cut in half.
    if not text.where and graph.edge_count + len(graph.loops) < len(ends) < declared:
        text.cut_short(f"it lists {len(ends)} of {declared} edges")
    if problem[3]:
        check_edge_count(text, declared, len(ends), graph)
    else:
        text.warn("the `p` line has no number of edges, so a file that is cut short would not show")
    weights = {}
    try:
        if len(weight_rows):
            weights["weight"] = _weights(rows, weight_rows, count, first)
    except InputError:
        if b"n" in rows.letters.tobytes().lower():  # `v` rows that fit no vertex are no weights
            raise
    return Parsed(graph, weights, int(rows.widths.max(initial=0)) > 2 + lettered)


def _sort_rows(text: Text, rows: Rows) -> tuple[Mask, Longs]:
    """Return which rows are edges, and the rows that are vertex weights."""
    letters = rows.letters.tobytes().lower()
    if strays := letters.translate(None, b"eandvx"):
        row = letters.index(strays[0])
        start = rows.position(row)
        found = _FIRST_FIELD.findall(text.data, start, start + 40) or [b""]
        shown = found[0].decode(errors="replace")
        raise text.error(f"a row starts with e, n or c, not {shown!r}", start)
    if b"a" in letters:
        warn_of_direction(text)
    codes = np.frombuffer(letters, np.uint8)
    weight_rows = np.flatnonzero(codes == ord("n"))
    # With a `d` row, `v` rows hold coordinates.
    if not len(weight_rows) and b"v" in letters and b"d" not in letters:
        listed = np.flatnonzero(codes == ord("v"))
        weight_rows = listed if (rows.widths[listed] == 3).all() else weight_rows
    return (codes == ord("e")) | (codes == ord("a")), weight_rows


def _weights(rows: Rows, weight_rows: Longs, count: int, first: int) -> list[object]:
    vertices = rows.whole_numbers(rows.values[weight_rows, 0], weight_rows.item) - first
    weights: list[object] = [None] * count
    for row, vertex, weight in zip(
        weight_rows, vertices.tolist(), rows.fields(rows.values[weight_rows, 1]), strict=True
    ):
        if not 0 <= vertex < count:
            raise rows.error(row, f"there is no vertex {vertex + first}")
        if weights[vertex] not in (None, weight):
            raise rows.error(row, f"vertex {vertex + first} has two different weights")
        weights[vertex] = weight
    return weights


def is_binary(data: bytes) -> bool:
    length = _PREAMBLE_LENGTH.match(data)
    return bool(length and _PROBLEM.search(data[length.end() : length.end() + int(length[1])]))


def triangle_starts(count: int) -> Longs:
    """Return the byte at which each row of the binary form begins, and then the end."""
    return np.concatenate(([0], np.cumsum(np.arange(count) // 8 + 1)))


def read_binary(name: str, data: bytes, options: ReadOptions) -> tuple[Text, Parsed]:
    """Read the preamble's length, the preamble, and the lower triangle in rows of bytes."""
    text = Text(name, data, options)
    length = _PREAMBLE_LENGTH.match(data)
    start = length.end() + int(length[1]) if length else 0
    if not (problem := _PROBLEM.search(data[:start])):
        raise text.error("binary DIMACS starts with a length, and a preamble with a `p` line")
    count, declared = int(problem[2]), int(problem[3])
    text.check_size(count, declared, problem.start())
    blocks, rest = divmod(count, 8)
    expected = 4 * blocks * (blocks + 1) + rest * (blocks + 1)
    if len(data) - start != expected:
        found = max(0, len(data) - start)
        raise text.error(f"cut short or damaged: the matrix has {found} bytes, not {expected}")
    matrix = np.frombuffer(data, np.uint8)[start:]
    row_starts = 8 * triangle_starts(count)
    bits = np.flatnonzero(np.unpackbits(matrix))
    tails = row_starts.searchsorted(bits, "right") - 1
    heads = bits - row_starts[tails]
    if (heads > tails).any():
        raise text.error("damaged: the matrix has bits above its diagonal")
    graph = from_edges(count, tails, heads, range(1, count + 1))
    check_edge_count(text, declared, 2 * graph.edge_count, graph)
    listed = dict(re.findall(r"(?m)^n +(\d+) +(\S+)", data[:start].decode(errors="replace")))
    weights = {"weight": [listed.get(str(label)) for label in graph.labels]} if listed else {}
    return text, Parsed(graph, weights)
