"""Edge lists and tables: SNAP, KONECT, Network Repository, CSV and TSV, with any labels."""

import re
from collections.abc import Hashable
from itertools import filterfalse

import numpy as np

from mvc.compiled.arrays import Longs
from mvc.formats.parsed import Parsed, warn_of_direction
from mvc.formats.rows import Rows, typed_label
from mvc.formats.scanner import MISSING
from mvc.formats.table_shape import Shape, find_shape
from mvc.formats.text import Text
from mvc.graph.core import Graph, from_edges, from_ends
from mvc.graph.numbering import from_ids

_FLAGS = "pass --header if it is no edge, or --no-header if it is one"
_INTEGER = re.compile(r"-?[0-9]+(\.0*)?")
_DECIMAL = re.compile(r"[0-9]{1,15}\.[0-9]+([eE]\+[0-9]{1,2})?")
_MANY_ROWS = 20  # from here on, a first row that matches the counts is no accident


def read_edge_list(text: Text) -> Parsed:
    shape = find_shape(text)
    rows = Rows(text, shape.start, shape.layout, shape.columns)
    ends = rows.values
    text.check_size(edges=len(rows))
    text.facts["delimiter"] = repr(shape.layout.delimiter or " ")
    text.facts["columns"] = ", ".join(
        shape.names[column] if column < len(shape.names) else str(column + 1)
        for column in shape.columns
    )
    declared = _declared_edges(shape)
    _check_whole(text, rows, shape, declared)
    if not shape.known and declared is None and len(rows) > 1:
        if rows.words:
            _check_first_row(text, rows)
        elif _starts_with_counts(text, rows):
            ends = ends[1:]
    if re.search(r"(?im)\A%\s*asym\b|^#\s*directed graph", shape.comments):
        warn_of_direction(text)
    if re.match(r"%\s*bip\b", shape.comments, re.IGNORECASE):
        text.facts["sides"] = "numbered apart, as L1, L2, ... and R1, R2, ..."
        graph = _bipartite(*(rows.whole_numbers(side) for side in ends.T))
    else:
        graph = _labelled(text, rows, shape) if rows.words else from_ids(ends.ravel())
    text.check_size(graph.vertex_count)
    if declared not in (None, len(rows), graph.edge_count, graph.edge_count + len(graph.loops)):
        text.warn(f"a comment declares {declared} edges, but {len(rows)} are listed")
    weighted = "weight" in map(str.lower, shape.names) or (
        not shape.names and rows.widths[-1:].sum() > 2
    )
    return Parsed(graph, has_edge_weights=bool(weighted))


def _declared_edges(shape: Shape) -> int | None:
    snap = re.search(r"(?im)^#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,18})", shape.comments)
    konect = re.match(r"(?i)%\s*(?:sym|asym|bip)\b.*\n%\s*(\d{1,18})\s+\d+", shape.comments)
    found = snap or konect
    return int(found[1]) if found else None


def _check_whole(text: Text, rows: Rows, shape: Shape, declared: int | None) -> None:
    if declared is not None and len(rows) < declared:
        text.cut_short(f"it lists {len(rows)} of {declared} edges")
    if not len(rows):
        if declared is None and not shape.names:
            raise text.error("there is no graph in it")
        if declared is None:
            text.warn("there is a header, and no edge below it")
        return
    if rows.values.min() == MISSING:
        row = int((rows.values == MISSING).any(axis=1).argmax())
        advice = "the file looks cut short" if row == len(rows) - 1 else "see --delimiter"
        raise rows.error(row, f"an edge needs two ends; {advice}")
    ends_early = len(rows) > 2 and rows.widths[-1] < rows.widths[:-1].min()
    if ends_early and not text.data.rstrip(b" ").endswith((b"\n", b",", b";", b"\t")):
        text.cut_short("the last row has fewer fields than the others, and no line end")


def _check_first_row(text: Text, rows: Rows) -> None:
    """A header that we do not know looks like an edge between labels that occur nowhere else."""
    first, rest = rows.values[0], rows.values[1:]
    if (first < 0).any() and not np.isin(rest, first).any():
        shown = " and ".join(repr(rows.field(value)) for value in first)
        cause = f"{shown} occur only in the first row, which may be a header; {_FLAGS}"
        if len(np.unique(rest)) < rest.size:
            raise rows.error(0, cause)
        text.warn(cause)


def _starts_with_counts(text: Text, rows: Rows) -> bool:
    """Whether the first row is `vertices edges` or `vertices vertices edges`."""
    first, rest = rows.values[0].tolist(), rows.values[1:]
    vertices, edges = first
    if vertices == edges and rows.widths[0] == 3:
        line = next(text.lines(rows.position(0))).text
        third = re.findall(r"[0-9.]+", line)[-1]
        edges = int(third) if third.isdecimal() and len(third) < 19 else edges
    if edges < len(rest) or vertices == 0:
        return False
    highest = int(rest.max())
    if edges > len(rest) and (edges <= highest or len(rest) < _MANY_ROWS):
        return False
    occurring = from_ids(rest.flatten()).vertex_count
    if vertices < occurring:
        return False
    counts = f"the first row may hold the counts, {vertices} vertices and {edges} edges"
    if edges > len(rest):
        raise rows.error(0, f"{counts}, of a file cut short after {len(rest)}; {_FLAGS}")
    if len(rest) < _MANY_ROWS and rows.widths[0] == rows.widths[1] and np.isin(first, rest).all():
        raise rows.error(0, f"{counts}; {_FLAGS}")
    text.warn(f"{counts}, and is read so; pass --no-header if it is an edge")
    return True


def _bipartite(lefts: Longs, rights: Longs) -> Graph:
    left_ids, tails = np.unique(lefts, return_inverse=True)
    right_ids, heads = np.unique(rights, return_inverse=True)
    labels = (*map("L{}".format, left_ids.tolist()), *map("R{}".format, right_ids.tolist()))
    return from_edges(len(labels), tails, heads + len(left_ids), labels)


def _labelled(text: Text, rows: Rows, shape: Shape) -> Graph:
    """Numbers come first, in rising order, then words as they appear."""
    values = rows.values.ravel()
    is_number = values >= 0
    numbers, ranks = np.unique(values[is_number], return_inverse=True)
    ends = ~values
    odd = [word for word in rows.words if word[0] in "-0123456789#%"]
    if rows.words_were_trimmed or int in map(type, map(typed_label, odd)):
        vertex_of: dict[Hashable, int] = {label: at for at, label in enumerate(numbers.tolist())}
        words = [vertex_of.setdefault(typed_label(word), len(vertex_of)) for word in rows.words]
        ends, labels = np.take(words, ends, mode="clip"), tuple(vertex_of)
    else:
        # No two spellings mean one label, which saves a dictionary of them all.
        ends += len(numbers)
        labels = (*numbers.tolist(), *rows.words)
    ends[is_number] = ranks
    _check_words(text, rows, shape, labels, odd)
    return from_ends(len(labels), ends, 0, labels)


def _check_words(
    text: Text, rows: Rows, shape: Shape, labels: tuple[Hashable, ...], odd: list[str]
) -> None:
    """Look for signs that some words are not the labels they were taken for.

    The `odd` words are those that start like a number or a comment.
    """
    names = [shape.names[column] for column in shape.columns if column < len(shape.names)]
    if len(names) == 2 and all(name in labels for name in names):
        codes = [-1 - rows.words.index(name) for name in names if name in rows.words]
        for row in (
            np.flatnonzero((rows.values == codes).all(axis=1))[:1] if len(codes) == 2 else ()
        ):
            raise rows.error(row, "the header comes again; remove it, or pass --no-header")
    if shape.numeric and (stray := next(filterfalse(_INTEGER.fullmatch, rows.words), "")):
        row = int((rows.values == -1 - rows.words.index(stray)).any(axis=1).argmax())
        line = text.line_number(rows.position(row))
        text.warn(f"ids are numbers, but {stray!r} (line {line}) is read as a label too")
    decimals = list(filter(_DECIMAL.fullmatch, odd))
    known = set(labels if decimals else ())
    for word in decimals:
        if float(word) in known:
            text.warn(f"{word} and {float(word):.0f} are read as two vertices")
            break
    if not shape.known and any(word[0] in "#%" for word in odd):
        text.warn("rows that start with # or % and no blank are read as edges, not as comments")
