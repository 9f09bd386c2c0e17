"""Graphs from arrays, DataFrames and records: edges in rows or in columns, or a matrix."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from itertools import zip_longest
from typing import Any

import numpy as np

from mvc.compiled.arrays import Array, Mask
from mvc.errors import InputError, warn
from mvc.formats.column_names import counts_up, named_ends
from mvc.formats.labels.checks import doubt_of_lone_first_edge
from mvc.formats.objects.converted import Converted
from mvc.formats.tables.counts import (
    counts_in_words,
    doubt_first_pair,
    doubt_first_row,
    fit_as_counts,
)
from mvc.formats.tables.ends import Choice, choose_ends, no_such_columns
from mvc.formats.tables.squares import from_dense, judge_square, spelled_matrix
from mvc.formats.tables.table import EdgeTable
from mvc.formats.where.cells import Cells
from mvc.formats.where.picking import ScoreTable, Where
from mvc.graph.core import Graph
from mvc.graph.pairs import from_ids, from_pairs

AS_MATRIX = "pass a matrix as scipy.sparse.csr_array(it)"
_TOP = 200  # rows for a first look


def from_array(array: Array, choice: Choice) -> Converted:
    """Read an array as a matrix, as edges in rows, or as an edge index."""
    shape, where = array.shape, choice.where
    if not array.size:
        return Converted(from_pairs(()))
    if (
        array.ndim == 2
        and shape[0] == shape[1]
        and array.dtype.kind in "biuf"
        and not choice.columns
    ):
        is_plain = shape[0] not in (2, 3) or array.dtype.kind == "b"
        if is_plain or is_matrix(np.ma.filled(array, 0), where):
            return from_matrix(array, None, where)
    if array.ndim == 2 and (choice.columns or (where and shape[1] > 2)):
        # The labels keep the order in which they appear, as those of a list do.
        return from_table([""] * shape[1], lambda at: array[:, at].tolist(), choice, as_chosen=True)
    if np.ma.is_masked(array):
        raise InputError("some ends of these edges are masked; see numpy.ma.compress_rows")
    array = np.asarray(array)
    if (
        shape == (2, 2)
        and len({frozenset(map(frozenset, it.tolist())) for it in (array, array.T)}) > 1
    ):
        warn("the rows of this 2 by 2 array are read as its edges; transpose an edge_index")
    if array.ndim == 2 and shape[1] != 2 == shape[0] and _is_edge_index(array):
        return from_edge_index(array)
    if array.ndim == 2 and array.shape[1] == 2:
        return from_table(["", ""], lambda at: array[:, at], choice)
    raise InputError(
        f"an array of shape {shape} is not plainly a graph; pass edges as two columns, "
        f"such as array[:, :2] or array.T, or choose those with columns=(A, B), and {AS_MATRIX}"
    )


def from_edge_index(array: Array) -> Converted:
    """Read two rows, with an edge in each column."""
    return replace(from_table(["", ""], array.__getitem__, Choice()), is_edge_index=True)


def _is_edge_index(array: Array) -> bool:
    """Tell whether an array has an edge in each column.

    Two rows of three may also be two weighted edges.
    """
    if array.dtype.kind == "f":
        return array.shape[1] > 3 and bool((array == np.floor(array)).all())
    if array.dtype.kind not in "iu":
        return array.dtype.kind == "U"
    return array.shape[1] > 3 or (
        counts_up(np.unique(array).tolist()) and bool((array[0] != array[1]).all())
    )


def is_matrix(square: Array, where: Where | None) -> bool:
    """Tell a small matrix from as many rows of edges, with a warning where it could be either."""
    verdict = judge_square(square, bool(where))
    if verdict == "unclear":
        warn(f"these {len(square)} rows are read as edges; {AS_MATRIX}")
    return verdict == "matrix"


def from_matrix(values: Array, labels: Sequence[Any] | None, where: Where | None) -> Converted:
    graph = from_dense(values, None if labels is None else tuple(labels), warn, where)
    return Converted(graph, is_matrix=True)


def from_table(
    names: Sequence[str],
    column: Callable[[int], Any],
    choice: Choice,
    *,
    as_chosen: bool = False,
    indexed: int = 0,
) -> Converted:
    """Read a table whose `column` is a list, an array or a Series. `names` may be empty texts.

    Labels appear from left to right, or `as_chosen` in the order of the user's two columns.
    The last `indexed` columns were an index, and count as standing on the left.
    """
    where, width = choice.where, len(names)
    if where:  # a wrong name is told before any doubt about the ends
        where.check_names(names)

    def top(at: int) -> Any:
        values = column(at)
        return getattr(values, "iloc", values)[:_TOP]

    tops = (map(str, top(at)) for at in range(width if width > 2 else 0))
    sample = list(zip_longest(*tops, fillvalue=""))
    ends = choose_ends(names, sample, choice, indexed)
    if max(ends.columns) >= width:
        raise no_such_columns(names, choice.columns or (1, 2))
    ordered = ends.columns if as_chosen else sorted(ends[0], key=lambda at: (at + indexed) % width)
    tails, heads = map(column, ordered)

    def cells(at: int, _: bool = False) -> Cells:
        if len(values := column(at)) != len(tails):
            raise InputError("the columns differ in length")
        return Cells.of(values)

    if len(tails) != len(heads):
        raise InputError("the two columns differ in length")
    value_at = max(ends.columns) + 1
    picked = where.pick(ScoreTable(names, len(tails), cells, value_at)) if where else None
    converted = _from_two_columns(tails, heads, picked, may_count=not (where or ends.are_named))
    table = EdgeTable(names, sample, ends, lambda at: Cells.of(top(at)), cells)
    for doubt in table.doubts(converted.graph, bool(where)):
        warn(doubt)
    return replace(converted, origin="named ends") if ends.are_named else converted


def _from_two_columns(tails: Any, heads: Any, picked: Mask | None, may_count: bool) -> Converted:
    """Convert two columns of ends.

    Each column keeps its own type: together, int64 and uint64 would become floats.
    """
    kinds = [getattr(each, "dtype", None) for each in (tails, heads)]
    whole = all(isinstance(kind, np.dtype) and kind.kind in "iu" for kind in kinds)
    whole = whole and len(tails) > 0 and np.result_type(*kinds).kind in "iu"
    if not (whole and max(tails.max(), heads.max()) < 2**63):
        lists = (each.tolist() if hasattr(each, "tolist") else each for each in (tails, heads))
        pairs = list(zip(*lists, strict=True))
        if may_count and (doubt := doubt_first_pair(pairs)):
            warn(doubt)
        return Converted.from_listed(from_pairs(pairs, picked=picked))

    def stacked() -> Array:
        return np.stack((tails, heads), axis=1, dtype=np.int64, casting="unsafe")

    ends = stacked()
    if may_count and (doubt := doubt_first_row(ends)):
        warn(doubt)
    graph = from_ids(ends.ravel(), picked)

    def order_is_evident() -> bool:
        first_places = np.unique(stacked(), return_index=True)[1]
        return counts_up(graph.labels) or bool((np.diff(first_places) > 0).all())

    return Converted(graph, order_is_evident=order_is_evident, origin="assumed ends")


def from_frame(frame: Any, choice: Choice) -> Converted:
    """Read a DataFrame as a matrix, or else as a table that includes its index if that is named."""
    names = list(map(str, frame.columns))
    if not (choice.columns or named_ends(names)):
        if matrix := _frame_as_matrix(frame, names, choice.where):
            return matrix
        firsts = frame.index[:_TOP], frame.iloc[:_TOP, :1].to_numpy().flat
        if not counts_up(names, [0]) and any(len({*map(str, it)} & {*names}) > 2 for it in firsts):
            cause = "this looks like a matrix with a further row or column, or with text in it"
            raise InputError(f"{cause}; remove that, or choose edges' ends with columns=(A, B)")
    own, index = len(names), frame.index
    levels = [at for at, it in enumerate(index.names) if it is not None and str(it) not in names]
    if counts_up(names, [0]) and (choice.where or choice.columns or own + len(levels) < 3):
        names = [""] * own

    @cache
    def column(at: int) -> Any:
        return frame.iloc[:, at] if at < own else index.to_frame().iloc[:, levels[at - own]]

    names += (str(index.names[at]) for at in levels)
    converted = from_table(names, column, choice, indexed=len(levels))
    if counts_up(list(frame.columns), [0]) and own > 1 and not (levels or any(choice)):
        _doubt_first_row(frame, converted.graph)
    return converted


def _doubt_first_row(frame: Any, graph: Graph) -> None:
    """Warn of a first row that is no edge. A frame without names was often read from a file so."""
    doubt = doubt_of_lone_first_edge(graph, frame.iloc[:_TOP, :2].to_numpy(), from_file=False)
    if len(frame) > 3 and all(kind.kind == "i" for kind in frame.dtypes[:2]):
        ends = frame.iloc[:, :2].to_numpy(np.int64)
        vertices, edges = ends[0].tolist()
        if frame.shape[1] == 3 and vertices == edges:
            edges = frame.iloc[0, 2]
        if edges == len(ends) - 1 and fit_as_counts(vertices, edges, ends[1:]):
            doubt = (
                None
                if doubt_first_row(ends)
                else f"{counts_in_words(vertices, edges)}, but is read as an edge"
            )
    if doubt:
        warn(doubt)


def _frame_as_matrix(frame: Any, names: list[str], where: Where | None) -> Converted | None:
    if len(names) == len(frame) + 1 > 2 and set(map(str, frame.iloc[:, 0])) == set(names[1:]):
        frame, names = frame.set_index(frame.columns[0]), names[1:]
    is_square = len(frame) == len(names) and (len(names) > 2 or set(frame.index) == set(names))
    if is_square and (spelled := spelled_matrix(frame.to_numpy())) is not None:
        frame = type(frame)(spelled, frame.index, frame.columns)
    numeric = all(kind.kind in "biuf" for kind in frame.dtypes)
    if not (numeric and 0 < len(frame) == len(names) == len(set(names))):
        return None
    rows = list(map(str, frame.index))
    narrow = set(frame.dtypes) == {np.dtype(np.float32)}  # 0.1 is another number there
    values = frame.to_numpy(np.float32 if narrow else np.float64, na_value=np.nan)
    if set(rows) == set(names):
        # pandas numbers both sides of a short table of edges in the same way.
        numbered = counts_up(names, [0]) and len(names) in (2, 3)
        if not numbered or is_matrix(values, where):
            place = {name: at for at, name in enumerate(names)}
            return from_matrix(values[:, [place[it] for it in rows]], frame.index.tolist(), where)
    elif counts_up(rows, [0]) and len(names) > 2:
        is_table = where and where.is_about(names)
        if not is_table and judge_square(values, bool(where)) == "matrix":
            return from_matrix(values, frame.columns.tolist(), where)
    return None


def from_records(records: Sequence[Any], choice: Choice) -> Converted:
    """Convert rows that name their fields: mappings, or named tuples."""
    if isinstance(records[0], tuple):
        records = [record._asdict() for record in records]
    keys = list(dict.fromkeys(key for record in records for key in record))
    column = cache(lambda at: [record.get(keys[at]) for record in records])
    return from_table(list(map(str, keys)), column, choice)
