"""Graphs from arrays, DataFrames and records: edges in rows or in columns, or a matrix."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from mvc.compiled.arrays import Array
from mvc.errors import InputError, warn
from mvc.graph.numbering import from_ids
from mvc.graph.objects.columns import chosen_ends, counts_up, named_ends, names_an_index
from mvc.graph.objects.converted import Converted
from mvc.graph.objects.matrices import from_dense, judge_square
from mvc.graph.objects.pairs import from_pairs

Columns = Sequence[str | int] | None

AS_MATRIX = "pass a matrix as scipy.sparse.csr_array(it)"
_EDGE_DATA = re.compile(r"w|weights?|cost|length|distance|capacity|key|data", re.IGNORECASE)


def from_array(array: Array) -> Converted:
    shape = array.shape
    square = array.ndim == 2 and shape[0] == shape[1] and array.dtype.kind in "biuf"
    if not array.size:
        return Converted(from_pairs(()))
    if square and (shape[0] not in (2, 3) or array.dtype.kind == "b"):
        return from_matrix(array)
    if square and judge_square(array) == "matrix":
        return from_matrix(array)
    if shape == (2, 2):
        if square and judge_square(array) == "unclear":
            warn(f"the rows of this 2 by 2 array are read as two edges; {AS_MATRIX}")
        elif set(map(frozenset, array.tolist())) != set(map(frozenset, array.T.tolist())):
            warn("the rows of this 2 by 2 array are read as its edges; transpose an edge_index")
    if array.ndim == 2 and shape[1] == 2:
        return _from_two_columns(array)
    if array.ndim == 2 and shape[0] == 2 and _is_edge_index(array):
        return _from_two_columns(array.T)
    raise InputError(
        f"an array of shape {shape} is not plainly a graph; pass edges as two columns, "
        f"such as array[:, :2] or array.T, and {AS_MATRIX}"
    )


def _is_edge_index(array: Array) -> bool:
    """Two rows of three may also be two weighted edges."""
    if array.dtype.kind == "f":
        return array.shape[1] > 3 and bool((array == np.floor(array)).all())
    if array.dtype.kind not in "iu":
        return array.dtype.kind == "U"
    return array.shape[1] > 3 or (
        counts_up(np.unique(array).tolist()) and bool((array[0] != array[1]).all())
    )


def from_matrix(values: Array, labels: Sequence[Any] | None = None) -> Converted:
    graph = from_dense(values, None if labels is None else tuple(labels), warn)
    return Converted(graph, is_matrix=True)


def _from_two_columns(edges: Array) -> Converted:
    if not (edges.size and edges.dtype.kind in "iu" and edges.max() < 2**63):
        return Converted.from_listed(from_pairs(edges.tolist()))
    graph = from_ids(edges.astype(np.int64, order="C").ravel())

    def order_is_evident() -> bool:
        first_places = np.unique(edges, return_index=True)[1]
        return counts_up(graph.labels) or bool((np.diff(first_places) > 0).all())

    return Converted(graph, order_is_evident=order_is_evident)


def from_frame(frame: Any, columns: Columns) -> Converted:
    names = list(map(str, frame.columns))
    if not columns and not named_ends(names) and (matrix := _frame_as_matrix(frame, names)):
        return matrix
    return _from_two_columns(frame.iloc[:, sorted(find_ends(names, columns))].to_numpy())


def _frame_as_matrix(frame: Any, names: list[str]) -> Converted | None:
    if len(names) == len(frame) + 1 > 2 and set(map(str, frame.iloc[:, 0])) == set(names[1:]):
        frame, names = frame.set_index(frame.columns[0]), names[1:]
    rows = list(map(str, frame.index))
    numeric = all(kind.kind in "biuf" for kind in frame.dtypes)
    if not (numeric and 0 < len(rows) == len(names) == len(set(names))):
        return None
    values = frame.to_numpy(np.float64, na_value=np.nan)
    if set(rows) == set(names):
        # pandas numbers both sides of a short table of edges in the same way.
        numbered = counts_up(names, [0]) and len(names) in (2, 3)
        if not numbered or judge_square(values) == "matrix":
            place = {name: at for at, name in enumerate(names)}
            return from_matrix(values[:, [place[row] for row in rows]], frame.index.tolist())
        if len(names) == 2 and judge_square(values) == "unclear":
            warn(f"the rows of this 2 by 2 table are read as two edges; {AS_MATRIX}")
    elif counts_up(rows, [0]) and len(names) > 2 and judge_square(values) == "matrix":
        return from_matrix(values, frame.columns.tolist())
    return None


def find_ends(names: Sequence[str], columns: Columns) -> tuple[int, int]:
    if columns:
        ends = chosen_ends(names, columns)
        if not ends or max(ends) >= len(names):
            cause = f"{columns!r} are not two columns, by name or by number from 1"
            raise InputError(f"{cause}; there are {', '.join(names)}")
        return ends
    if ends := named_ends(names):
        return ends
    others = [
        at
        for at, name in enumerate(names)
        if len(names) == 2 or not ((at == 0 and names_an_index(name)) or _EDGE_DATA.fullmatch(name))
    ]
    if len(others) != 2:
        shown = ", ".join(names[:12])
        raise InputError(f"which of the columns {shown} are an edge's ends? Pass columns=(A, B)")
    return others[0], others[1]


def from_records(records: Sequence[Any], columns: Columns) -> Converted:
    """Rows that name their fields: mappings, or named tuples."""
    keys = list(getattr(records[0], "_fields", records[0]))
    tail, head = sorted(find_ends(list(map(str, keys)), columns))
    if isinstance(records[0], tuple):
        pairs = [tuple(record[tail : head + 1 : head - tail]) for record in records]
    else:
        pairs = [(record.get(keys[tail]), record.get(keys[head])) for record in records]
    return Converted.from_listed(from_pairs(pairs))
