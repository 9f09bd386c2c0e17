"""Edge lists and tables: SNAP, KONECT, Network Repository, CSV and TSV, with any labels."""

import ast
import re
from collections.abc import Hashable
from functools import partial
from typing import Any

import numpy as np

from mvc.compiled.arrays import Longs, Mask
from mvc.formats.labels.checks import Origin
from mvc.formats.parsed import Parsed, warn_of_direction
from mvc.formats.tables.counts import doubt_first_row
from mvc.formats.tables.declared import (
    HEADER_FLAGS,
    DeclaredCounts,
    counts_in_first_row,
    find_counts,
    with_declared_vertices,
)
from mvc.formats.tables.edge_list_checks import check_is_edge_list, warn_of_dropped
from mvc.formats.tables.shape import Shape, find_shape
from mvc.formats.tables.table import EdgeTable
from mvc.formats.text.decoded import Text
from mvc.formats.text.fields import SAMPLE, split
from mvc.formats.text.rows import Rows, picked_rows, typed_label, whole_number
from mvc.formats.text.scanner import MISSING
from mvc.formats.where.cells import Cells
from mvc.graph.core import Graph, from_edges, from_ends
from mvc.graph.pairs import from_ids

_MOST_SCANNED = 100_000  # rows; in a longer table, a doubt is not worth a second scan
_MOST_COLUMNS = 50
_WITH_POINT = re.compile(r"(0|-?[1-9][0-9]{0,14})\.0+")
_BY_SPREADSHEET = re.compile(r"[0-9](?:[.,]([0-9]+))?E\+([0-9]+)")


def read_edge_list(text: Text) -> Parsed:
    shape = find_shape(text)
    check_is_edge_list(text, shape)
    rows = Rows(text, shape.start, shape.layout, shape.columns)
    ends = rows.values
    text.check_size(edges=len(rows))
    text.facts["delimiter"] = repr(shape.layout.delimiter or " ")
    text.facts["columns"] = ", ".join(
        shape.names[column] if column < len(shape.names) else str(column + 1)
        for column in shape.columns
    )
    counts = find_counts(shape, len(rows))
    declared = counts.edges
    _check_whole(text, rows, shape, declared)
    warn_of_dropped(text, shape, rows)
    if ends.min(initial=0) == MISSING:
        _fill_blank_ends(text, rows, _pick_edges(text, rows, shape, 0))
    saved = _spelled_ids(text, rows)
    if saved:
        ends = np.where(ends < 0, np.take(saved, ~ends, mode="clip"), ends)
    elif not shape.known and declared is None and len(rows) > 1:
        if vertices := counts_in_first_row(text, rows):
            ends, counts = ends[1:], DeclaredCounts(vertices)
        else:
            if doubt := doubt_first_row(ends, are_ids=not rows.words):
                text.warn(f"{doubt}; {HEADER_FLAGS}")
            _check_first_row(text, rows, shape)
    picked = _pick_edges(text, rows, shape, len(rows) - len(ends))
    if re.search(r"(?im)\A%\s*asym\b|^#\s*directed graph", shape.comments):
        warn_of_direction(text)
    if re.match(r"%\s*bip\b", shape.comments, re.IGNORECASE):
        text.facts["sides"] = "numbered apart, as L1, L2, ... and R1, R2, ..."
        text.check_size(sum(counts.sides))
        lefts, rights = (rows.whole_numbers(side) for side in rows.values[-len(ends) :].T)
        graph = _bipartite(text, lefts, rights, counts.sides, picked)
    else:
        graph = (
            _labelled(text, rows, ends, shape, picked)
            if rows.words and not saved
            else from_ids(ends.ravel(), picked)
        )
        for doubt in _table(text, rows, shape).doubts(
            graph, bool(text.where), text.options.split_by is not None
        ):
            text.warn(doubt)
        graph = with_declared_vertices(text, graph, counts)
    text.check_size(graph.vertex_count)
    fitting = None, len(rows), graph.edge_count, graph.edge_count + len(graph.loops)
    if declared not in fitting and not text.where:
        text.warn(f"the file declares {declared} edges, but {len(rows)} are listed")
    weighted = "weight" in map(str.lower, shape.names) or (
        not shape.names and rows.widths[-1:].sum() > 2
    )
    origin: Origin = "named ends" if shape.ends.are_named else "assumed ends"
    return Parsed(graph, {}, bool(weighted), origin, partial(_line_of, text, shape))


def _table(text: Text, rows: Rows, shape: Shape) -> EdgeTable:
    sample, width = shape.sample, min(max(map(len, shape.sample), default=0), _MOST_COLUMNS)
    if len(rows) > _MOST_SCANNED and width > 2:  # it may be sorted, so look all over it
        positions = np.linspace(shape.start, len(text.data) - 2, 5 * SAMPLE).astype(np.int64)
        starts = (max(text.data.rfind(b"\n", 0, at) + 1, shape.start) for at in positions.tolist())
        lines = [it.text for start in starts if (it := next(text.lines(start), None))]
        sample = sample + [split(it, shape.layout.delimiter) for it in lines if it[0] not in "#%"]

    def top(at: int) -> Cells:
        return Cells.of([row[at] if at < len(row) else None for row in sample])

    whole = rows.cells if len(shape.sample) < len(rows) <= _MOST_SCANNED else top
    return EdgeTable([*shape.names, *[""] * width][:width], shape.sample, shape.ends, top, whole)


def _pick_edges(text: Text, rows: Rows, shape: Shape, skipped: int) -> Mask | None:
    """Return the rows that `--where` picks, but for the first `skipped`, which hold counts."""
    if not text.where or not len(rows):
        return None
    if not shape.names and all(line.text.endswith("}") for line in shape.lines[skipped:]):
        return text.where.pick_data(_edge_data(text, rows, shape)[skipped:], text.warn)
    width = len(shape.names) or int(rows.widths.max())
    if rows.widths.max() > width:
        cause = "this row has more fields than the header, so --where may test the wrong one"
        advice = "quote fields that hold the delimiter"
        raise rows.error(int((rows.widths > width).argmax()), f"{cause}; {advice}")
    picked = picked_rows(text, rows, shape.names or [""] * width, max(shape.columns) + 1, skipped)
    text.facts["picked"] = f"{np.count_nonzero(picked)} of {len(rows) - skipped} rows"
    return picked


def _edge_data(text: Text, rows: Rows, shape: Shape) -> list[Any]:
    """Read each edge's attributes, which NetworkX prints as a dict."""
    data = []
    for found in re.finditer(rb"(?m)^[ \t]*[^#%\s].*?(\{.*\})\s*$", text.data[shape.start :]):
        try:
            data.append(ast.literal_eval(re.sub(r"np\.\w+\((.*?)\)", r"\1", found[1].decode())))
        except (SyntaxError, ValueError, TypeError, RecursionError):
            cause = "the edge's data cannot be read"
            raise text.error(cause, shape.start + found.start()) from None
    if len(data) != len(rows):
        raise text.error("some rows have edge data in braces, and some have none")
    return data


def _fill_blank_ends(text: Text, rows: Rows, picked: Mask | None) -> None:
    """Fill in the ends that rows lack.

    Only a row that is no edge may lack an end. It gets a label that occurs anyway.
    """
    blank = rows.values == MISSING
    are_edges = True if picked is None or blank.all() else picked
    for row in np.flatnonzero(blank.any(axis=1) & are_edges)[:1]:
        advice = "see --delimiter, or for vertices without edges --vertices or --format adjlist"
        if 0 < row == len(rows) - 1 and not text.data.endswith(b"\n"):
            advice = "the file looks cut short"
        raise rows.error(row, f"an edge needs two ends; {advice}")
    rows.values[blank] = rows.values.max()


def _line_of(text: Text, shape: Shape, label: Hashable) -> int | None:
    return Rows(text, shape.start, shape.layout, shape.columns).line_of(label)


def _spelled_ids(text: Text, rows: Rows) -> list[int]:
    """Return the id that each word stands for, if all are whole numbers in several spellings."""
    ids = []
    for word in rows.words:
        label = typed_label(word.partition(".")[0] if _WITH_POINT.fullmatch(word) else word)
        if (number := label if isinstance(label, int) else whole_number(word)) is None:
            return []
        ids.append(number)
    is_mixed = any("." in word for word in rows.words) and rows.values.max() >= 0
    if not (is_mixed or any("+" in word for word in rows.words)):
        return []
    if rounded := next(filter(_may_be_rounded, rows.words), None):
        cause = f"{rounded} (line {rows.line_of(rounded)}) is read as {whole_number(rounded)}"
        text.warn(f"{cause}; if a spreadsheet has rounded the ids, save them as text")
    return ids


def _may_be_rounded(word: str) -> bool:
    """Tell whether a label may have been rounded.

    A spreadsheet shows six digits of a number with twelve or more, or fewer if told so.
    """
    if not (found := _BY_SPREADSHEET.fullmatch(word)):
        return False
    decimals, exponent = found[1] or "", int(found[2])
    return len(decimals) < exponent and (exponent > 10 or bool(decimals.strip("0")))


def _check_whole(text: Text, rows: Rows, shape: Shape, declared: int | None) -> None:
    if declared is not None and len(rows) < declared:
        text.cut_short(f"it lists {len(rows)} of {declared} edges")
    if not len(rows):
        if declared is None and not shape.names:
            raise text.error("there is no graph in it")
        if declared is None:
            text.warn("there is a header, and no edge below it")
        return
    ends_early = len(rows) > 2 and rows.widths[-1] < rows.widths[:-1].min()
    if ends_early and not text.data.rstrip(b" ").endswith((b"\n", b",", b";", b"\t")):
        text.cut_short("the last row has fewer fields than the others, and no line end")


def _check_first_row(text: Text, rows: Rows, shape: Shape) -> None:
    """Check that the first row is an edge.

    A header that we do not know looks like an edge between labels that occur nowhere else.
    """
    first, rest = rows.values[0], rows.values[1:]
    if not rows.words:
        if shape.layout.delimiter and first.tolist() == [0, 1] and rest.min() > 1:
            text.warn(f"0 and 1 occur only in the first row, like pandas's header; {HEADER_FLAGS}")
    elif ((first < 0).any() or rest.max() < 0) and not np.isin(rest, first).any():
        shown = " and ".join(repr(rows.field(value)) for value in first)
        cause = f"{shown} occur only in the first row, which may be a header; {HEADER_FLAGS}"
        if len(np.unique(rest)) < rest.size:
            raise rows.error(0, cause)
        text.warn(cause)


def _bipartite(
    text: Text, lefts: Longs, rights: Longs, sizes: tuple[int, int], picked: Mask | None
) -> Graph:
    def ids_of(ends: Longs, size: int) -> Longs:
        ids = np.unique(ends)
        if len(ids) < size and not 1 <= ids.min(initial=1) <= ids.max(initial=1) <= size:
            text.warn(f"a count of {size} is given for a side, but only {len(ids)} vertices occur")
            return ids
        return np.arange(1, size + 1) if len(ids) < size else ids

    left_ids, right_ids = ids_of(lefts, sizes[0]), ids_of(rights, sizes[1])
    tails, heads = left_ids.searchsorted(lefts), right_ids.searchsorted(rights)
    labels = (*map("L{}".format, left_ids.tolist()), *map("R{}".format, right_ids.tolist()))
    return from_edges(len(labels), tails, heads + len(left_ids), labels, picked=picked)


def _labelled(text: Text, rows: Rows, pairs: Longs, shape: Shape, picked: Mask | None) -> Graph:
    """Build the graph of the rows' labels.

    Numbers come first, in rising order, then words as they appear.
    """
    ends = pairs.ravel()  # overwritten, which saves touching fresh memory
    _check_header_is_once(rows, shape)
    places = np.flatnonzero(ends >= 0)
    numbers, ranks = np.unique(ends[places], return_inverse=True)
    odd = rows.words_from(b"-0123456789#%")
    if not shape.known and any(word[0] in "#%" for word in odd):
        text.warn("rows that start with # or % and no blank are read as edges, not as comments")
    if rows.words_were_trimmed or int in map(type, map(typed_label, odd)):
        vertex_of: dict[Hashable, int] = {label: at for at, label in enumerate(numbers.tolist())}
        words = [vertex_of.setdefault(typed_label(word), len(vertex_of)) for word in rows.words]
        ends, labels = np.take(words, ~ends, mode="clip"), tuple(vertex_of)
    else:
        # No two spellings mean one label, which saves a dictionary of them all.
        np.subtract(len(numbers) - 1, ends, out=ends)
        labels = (*numbers.tolist(), *rows.words)
    ends[places] = ranks
    return from_ends(len(labels), ends, 0, labels, picked=picked)


def _check_header_is_once(rows: Rows, shape: Shape) -> None:
    names = [shape.names[column] for column in shape.columns if column < len(shape.names)]
    if len(names) == 2 and all(name in rows.words for name in names):
        codes = [~rows.words.index(name) for name in names]
        for row in np.flatnonzero((rows.values == codes).all(axis=1))[:1]:
            raise rows.error(row, "the header comes again; remove it, or pass --no-header")
