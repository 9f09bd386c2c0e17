"""METIS: a header `n m [fmt [ncon]]`, then the neighbours of each vertex on a row of its own."""

import re
from itertools import islice

import numpy as np

from mvc.compiled.arrays import Array, Longs
from mvc.formats.parsed import Parsed, check_edge_count, first_id
from mvc.formats.text.decoded import Line, Text
from mvc.formats.text.rows import NO_VALUES, NUMBERS, Rows, picked_values, split_numbers
from mvc.graph.core import Graph, from_edges
from mvc.graph.csr import rows_are_finished

_HEADER = re.compile(r"[0-9]{1,18} [0-9]{1,18}( 0*[01]{1,3}( [0-9]{1,6})?)?")


def find_header(text: Text) -> tuple[Line, list[int]] | None:
    """Return the first row that starts with a number, if it can be a header. Titles may precede."""
    for line in islice((each for each in text.lines() if each.text.strip()[0] not in "%#"), 5):
        fields = split_numbers(re.split("[%#]", line.text)[0])
        if _HEADER.fullmatch(" ".join(fields)):
            return line, [*map(int, fields), 0, 0][:4]
        if all(field.isdecimal() for field in fields):
            break
    return None


def read_metis(text: Text) -> Parsed:
    if not (header := find_header(text)):
        cause = "a METIS file starts with `vertices edges [fmt [ncon]]`; see --format"
        raise text.error(cause, next(text.lines()).start)
    line, (count, declared, code, weight_count) = header
    text.check_size(count, declared, line.start)
    sizes, stride = code // 100, 1 + code % 10
    weight_count = (weight_count or 1) if code // 10 % 10 else 0
    lead = sizes + weight_count
    rows = Rows(text, line.end, NUMBERS)
    numbers = _vertex_rows(text, rows, count)
    widths = rows.widths[numbers].astype(np.int64)
    misfits = (widths < lead) | ((widths - lead) % stride != 0)
    for row in numbers[misfits][:1]:
        raise rows.error(row, f"the row is cut short, or does not fit the header's fmt {code:03}")

    starts, offsets = np.cumsum(widths) - widths, np.zeros(count + 1, np.int64)
    offsets[1 : len(widths) + 1] = (widths - lead) // stride
    np.cumsum(offsets, out=offsets)

    def row_of(arc: int) -> int:
        return int(numbers[offsets.searchsorted(arc, "right") - 1])

    heads = rows.values
    if code:
        column = np.arange(len(heads)) - np.repeat(starts, widths) - lead
        heads = heads[(column >= 0) & (column % stride == 0)]
    if rows.words:
        heads = rows.whole_numbers(heads, row_of)
    first = first_id(text, count, heads, lambda at, why: rows.error(row_of(at), why))
    heads -= first
    # Editors drop blank rows at the end, which is harmless if those vertices have no edges.
    if len(widths) < count and (
        lead or len(heads) != 2 * declared or heads.max(initial=-1) >= len(widths)
    ):
        text.cut_short(f"it has {len(widths)} of {count} vertex rows")
    graph, one_sided = _build(range(first, first + count), offsets, heads)
    if one_sided and len(heads) < 2 * declared and not text.data.endswith(b"\n"):
        text.cut_short("the last row lacks neighbours and a line end")
    if 2 * declared != len(heads):
        check_edge_count(text, declared, len(heads) if not one_sided else -1, graph)
    if one_sided:
        text.warn(f"{one_sided} edges are listed from one end only; they count as edges")
    if text.where:
        if stride == 1:
            raise text.error(NO_VALUES)
        picked = picked_values(text, rows.as_cells(rows.values[(column > 0) & (column % 2 == 1)]))
        tails = np.repeat(np.arange(count), np.diff(offsets))
        graph = from_edges(count, tails, heads, graph.stored_labels, picked=picked)
    names = ["weight"] if weight_count == 1 else [str(each + 1) for each in range(weight_count)]
    columns = {name: rows.values[starts + sizes + place] for place, name in enumerate(names)}
    return Parsed(graph, {name: rows.fields(each) for name, each in columns.items()}, stride == 2)


def _vertex_rows(text: Text, rows: Rows, count: int) -> Array:
    """Return the rows that stand for vertices.

    A blank row is a vertex without edges, unless there are more rows than vertices.
    """
    filled = np.flatnonzero(rows.widths)
    if not len(filled) or filled[-1] < count:
        return np.arange(min(len(rows), count))
    if len(filled) == count:
        return filled
    cause = f"the header declares {count} vertices, and this row is one more (blank rows count)"
    raise rows.error(filled[filled >= count][0], f"{cause}; for another format, see --format")


def _build(labels: range, offsets: Longs, heads: Longs) -> tuple[Graph, int]:
    """Return the graph, and how many of its edges only one of their ends lists."""
    targets = heads.astype(np.uint32)
    if rows_are_finished(offsets, targets, offsets.copy()):  # as is usual
        return Graph(offsets, targets, labels=labels), 0
    arcs = np.repeat(np.arange(len(labels)) << 32, np.diff(offsets))
    arcs |= heads
    arcs.sort()
    targets[:] = arcs  # keeps the low halves
    if rows_are_finished(offsets, targets, offsets.copy()):  # they were only not sorted
        return Graph(offsets, targets, labels=labels), 0
    graph = from_edges(len(labels), arcs >> 32, targets, labels)
    distinct = 1 + int(np.count_nonzero(arcs[1:] != arcs[:-1])) - len(graph.loops)
    return graph, 2 * graph.edge_count - distinct
