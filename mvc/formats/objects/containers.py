"""Graphs from Python's own containers, where the same nesting can mean several things."""

from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from functools import cache
from numbers import Integral, Real
from typing import Any

import numpy as np

from mvc.errors import InputError, warn
from mvc.formats.column_names import find_names, named_ends
from mvc.formats.labels.checks import doubt_of_lone_first_edge
from mvc.formats.objects.converted import Converted
from mvc.formats.objects.frames import AS_MATRIX, from_matrix, from_records, from_table, is_matrix
from mvc.formats.objects.tensors import is_tensor, untensored
from mvc.formats.tables.counts import doubt_first_pair
from mvc.formats.tables.ends import Choice
from mvc.formats.tables.squares import judge_square, spelled_matrix
from mvc.formats.tables.table import doubt_values
from mvc.formats.where.cells import Cells
from mvc.formats.where.picking import Where
from mvc.graph.core import Graph
from mvc.graph.labels import has_tensors, unwrapped
from mvc.graph.pairs import are_mutual, from_lists, from_pairs

_AS_NEIGHBOURS = "pass lists of neighbours as a mapping, such as dict(enumerate(them))"
_AS_PAIRS = "pass edges as pairs, or choose their ends with columns=(A, B)"


def _is_row(item: Any) -> bool:
    return isinstance(item, Collection) and not isinstance(item, str | bytes)


def _is_pair(item: Any) -> bool:
    return isinstance(item, tuple) and len(item) == 2


def _has_tuples(labels: Iterable[Any]) -> bool:
    return any(isinstance(label, tuple) for label in labels)


def from_mapping(source: Mapping[Any, Any], choice: Choice) -> Converted:
    """Convert a mapping of each vertex's neighbours, or of a table's columns."""
    source = _without_tensors(source)
    keys, rows = list(source), list(source.values())
    for key, row in source.items():
        if not _is_row(row):
            if not isinstance(source, dict) and all(map(_is_pair, keys)):
                return from_rows(keys, choice)
            raise InputError(
                f"a mapping gives each vertex its neighbours, but {key!r} has {row!r:.60}; "
                "if its keys or items are the edges, pass list(it) or it.items()"
            )
    names = list(map(str, keys))
    same_length = len(set(map(len, rows))) == 1
    columns, where = choice
    is_table = same_length and (named_ends(names) or (where and where.is_about(names)))
    if columns or (is_table and not _lists_a_key(source)):
        column = cache(lambda at: list(it.values() if isinstance(it := rows[at], Mapping) else it))
        return from_table(names, column, choice)
    if where:  # each neighbour maps to its edge's value or attributes
        data = [row[it] if isinstance(row, Mapping) else None for row in rows for it in row]
        graph = from_lists(list(source.items()), where.pick_data(data))
        return Converted.from_listed(graph) if graph.vertex_count > len(keys) else Converted(graph)
    lists = list(zip(keys, _without_zeros(source, rows), strict=True))
    graph = from_lists(lists)
    unknown_labels = graph.labels[len(keys) :]
    if unknown_labels and _has_tuples(unknown_labels) != _has_tuples(keys):
        raise InputError(
            f"is {unknown_labels[0]!r} a vertex? Map each vertex to its neighbours alone, "
            "without weights or attributes, or pass the edges as pairs"
        )
    if same_length and len(keys) > 1 and graph.edge_count and not are_mutual(lists):
        like_columns = len(rows[0]) > 1 and len(keys) <= 3 and len(graph.loops)
        repeats = any(len(set(row)) < len(row) for row in rows)
        if like_columns or repeats or not _lists_a_key(source):
            raise InputError(
                "this mapping may hold neighbours, or a table's columns; pass columns=(A, B) "
                "for a table, and networkx.Graph(it) for neighbours"
            )
    return Converted.from_listed(graph) if unknown_labels else Converted(graph)


def _without_tensors(source: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """Return a mapping with plain labels, so that its keys and neighbours can be compared."""
    first = next(iter(source.values()), None)
    firsts = first if isinstance(first, list | tuple | set) else ()
    if not (has_tensors(source) or is_tensor(first) or has_tensors(firsts)):
        return source
    plain: dict[Any, Any] = {}
    for key, row in zip(unwrapped(source), source.values(), strict=True):
        others = untensored(row).tolist() if is_tensor(row) else row
        if isinstance(others, list | tuple | set):  # two keys may hold one number
            others = [*plain.get(key, ()), *unwrapped(others)]
        elif key in plain:
            raise InputError(f"two keys of this mapping are tensors that hold {key!r}")
        plain[key] = others
    return plain


def _lists_a_key(source: Mapping[Any, Any]) -> bool:
    try:
        return any(item in source for row in source.values() for item in row)
    except TypeError:
        return False


def _without_zeros(source: Mapping[Any, Any], rows: list[Any]) -> list[Any]:
    """Return the neighbours that each row names.

    A mapping of full rows is a matrix, where zero is no edge.
    """
    if not all(isinstance(row, Mapping) for row in rows):
        return rows
    kept = [[key for key, value in row.items() if not _is_zero(value)] for row in rows]
    if all(row.keys() == source.keys() for row in rows):
        _warn_of_scores(source, from_lists(list(zip(source, kept, strict=True))))
        return kept
    if sum(map(len, kept)) < sum(map(len, rows)):
        warn("a neighbour with the value 0 counts as a neighbour; where='value!=0' drops it")
    elif all(len(row) == len(rows) - 1 for row in rows):
        _warn_of_scores(source, from_lists(list(source.items())))
    return rows


def _warn_of_scores(source: Mapping[Any, Any], graph: Graph) -> None:
    values = [value for key, row in source.items() for it, value in row.items() if it != key]
    are_scores = 2 * graph.edge_count == len(values) and all(isinstance(it, Real) for it in values)
    if are_scores and (doubt := doubt_values(graph, lambda: Cells.of(values))):
        warn(doubt)


def _is_zero(value: Any) -> bool:
    return isinstance(value, Real | np.bool_) and not abs(float(value)) > 0  # NaN is a blank


def from_rows(source: Iterable[Any], choice: Choice) -> Converted:
    """Convert rows: edges, unless they show that they are records, a matrix or neighbours."""
    rows, (columns, where) = list(source), choice
    kinds = set(map(type, rows))
    if rows and all(issubclass(kind, Mapping) for kind in kinds):
        return from_records(rows, choice)
    if any(issubclass(kind, Mapping) for kind in kinds):
        raise InputError(f"some edges are mappings, and some are not; {_AS_PAIRS}")
    fields = getattr(rows[0], "_fields", None) if len(kinds) == 1 else None
    if fields and (columns or where or len(fields) > 2):
        return from_records(rows, choice)
    if not all(issubclass(kind, Collection) and kind not in (str, bytes) for kind in kinds):
        picked = where.pick_data([None] * len(rows)) if where else None
        return Converted.from_listed(from_pairs(rows, picked=picked))
    widths = set(map(len, rows))
    # The order of a set or of a library's view says nothing.
    ordered = isinstance(source, Sequence) or not isinstance(source, Collection)
    if ordered and not columns and (matrix := _as_matrix(rows, widths, where)):
        return matrix
    if (columns or where) and rows:
        return _from_chosen(list(map(list, rows)), min(widths), choice)
    if ordered and (other := _as_neighbours(rows, widths)):
        return other
    if not widths <= {2, 3}:
        odd = next(row for row in rows if len(row) not in (2, 3))
        raise InputError(
            f"an edge is a pair of hashable labels, not {odd!r:.60}; {_AS_NEIGHBOURS}, "
            "and an edge_index as numpy.array(it)"
        )
    if 3 in widths:
        return _from_triples(rows, is_ragged=len(widths) > 1)
    graph = from_pairs(rows)
    if rows and any(isinstance(label, tuple | frozenset) for label in graph.labels[:2]):
        _check_items(rows)
    elif ordered and (doubt := doubt_first_pair(rows)):
        warn(doubt)
    from_csv = type(source).__module__ == "_csv"
    if kinds == {list} and (doubt := doubt_of_lone_first_edge(graph, rows, from_csv)):
        warn(doubt)
    return Converted.from_listed(graph)


def _from_chosen(rows: list[list[Any]], width: int, choice: Choice) -> Converted:
    """Convert rows whose columns the user has chosen.

    A first row that has the names which the user gave is the header.
    """
    columns, where = choice
    if where and not columns and any(isinstance(row[-1], Mapping) for row in rows if row):
        picked = where.pick_data([row[-1] if len(row) > 2 else None for row in rows])
        return Converted.from_listed(from_pairs((row[:2] for row in rows), picked=picked))
    names = [""] * width
    top = rows[0][:width]
    if all(isinstance(cell, str) for cell in top) and (
        named_ends(top) or (columns and find_names(top, columns)) or (where and where.is_about(top))
    ):
        names, rows = top, rows[1:]
    return from_table(names, cache(lambda at: [row[at] for row in rows]), choice, as_chosen=True)


def _as_matrix(rows: list[Any], widths: set[int], where: Where | None) -> Converted | None:
    if widths != {len(rows)} or any(isinstance(row, Set) for row in rows):
        return None
    if len(rows) > 2 and (spelled := spelled_matrix(rows)) is not None:
        return from_matrix(spelled, None, where)
    if not all(isinstance(cell, Real | np.bool_) for row in rows for cell in row):
        return None
    try:
        values = np.array(rows, np.float64)
    except OverflowError:
        return None
    if (
        is_matrix(values, where)
        if 1 < len(rows) < 4
        else judge_square(values, bool(where)) == "matrix"
    ):
        return from_matrix(values, None, where)
    if len(rows) > 3:
        raise InputError(f"these rows may be edges or a matrix; {_AS_PAIRS}, and {AS_MATRIX}")
    return None


def _as_neighbours(rows: list[Any], widths: set[int]) -> Converted | None:
    """Convert rows of which row i lists the neighbours of vertex i, if they are such."""
    for first in (0, 1):
        vertices = range(first, first + len(rows))

        def lists_back(vertex: int, other: Any, first: int = first) -> bool:
            inside = isinstance(other, Integral) and 0 <= int(other) - first < len(rows)
            return inside and other != vertex and vertex in rows[int(other) - first]

        # Stops at once for nearly every list of edges.
        if not all(lists_back(at, it) for at, row in enumerate(rows[:20], first) for it in row):
            continue
        lists = list(zip(vertices, rows, strict=True))
        plain = all(isinstance(other, Integral) for row in rows for other in row)
        if not (plain and are_mutual(lists)):
            continue
        if not widths <= {2, 3}:
            return Converted(from_lists(lists))
        edges = {frozenset((vertex, other)) for vertex, row in lists for other in row}
        if edges != {frozenset(list(row)[:2]) for row in rows}:
            cause = f"these rows may be edges, or each vertex's neighbours; {_AS_NEIGHBOURS}"
            if widths != {2} or not isinstance(rows[0], tuple):
                raise InputError(f"{cause}, and edges as tuples of two")
            warn(f"{cause}. They are read as edges")
    return None


def _from_triples(rows: list[Any], is_ragged: bool) -> Converted:
    """Convert rows of three items.

    The third item is an edge's data. Where only some rows have one, it may be a neighbour.
    """
    triples = [row for row in rows if len(row) == 3]
    if any(isinstance(row, Set) for row in triples):
        raise InputError(f"a set of three is no edge; {_AS_NEIGHBOURS}")
    if is_ragged:
        converted = Converted.from_listed(from_pairs(rows))
    else:
        converted = from_table([""] * 3, list(zip(*rows, strict=True)).__getitem__, Choice())
    thirds, labels = [third for *_, third in triples[:200]], set(converted.graph.labels)
    kinds = (str, Integral) if is_ragged or (len(rows) == 2 and type(rows[0]) is list) else str
    known = sum(isinstance(third, kinds) and third in labels for third in thirds)
    if 2 * known >= len(thirds) and next(iter(rows[0])) in labels:
        warn(f"the third item of {triples[0]!r:.60} may be a vertex, but is dropped; {_AS_PAIRS}")
    return converted


def _check_items(rows: list[Any]) -> None:
    """Check that pairs are edges. The items of a mapping of neighbours are pairs too."""
    vertices, others = zip(*rows, strict=True)
    if all(isinstance(each, tuple | frozenset) for each in others):
        members = {member for each in others for member in each}
        if members & set(vertices) and not set(others) & set(vertices):
            raise InputError("these pairs look like a vertex and its neighbours; pass dict(them)")
