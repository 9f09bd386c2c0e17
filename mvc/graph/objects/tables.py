"""Graphs from arrays, DataFrames and records: edges in rows or in columns, or a matrix."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from mvc.compiled.arrays import Array, Mask
from mvc.errors import InputError, warn
from mvc.graph.columns import (
    chosen_ends,
    counts_up,
    named_ends,
    names_an_index,
    names_edge_data,
    paired_names,
)
from mvc.graph.numbering import from_ids
from mvc.graph.objects.converted import Converted
from mvc.graph.objects.counts import doubt_first_pair, doubt_first_row
from mvc.graph.objects.matrices import from_dense, judge_square
from mvc.graph.objects.pairs import from_pairs
from mvc.graph.objects.table_checks import contradicted_ends, unpicked_rows
from mvc.graph.where.cells import Cells
from mvc.graph.where.picking import ScoreTable, Where

Columns = Sequence[str | int] | None

AS_MATRIX = "pass a matrix as scipy.sparse.csr_array(it)"
TOP = 200  # rows for a first look


class Choice(NamedTuple):
    """What the user said of a table: the `columns` of the ends, and which rows are edges."""

    columns: Columns = None
    where: Where | None = None


def from_array(array: Array, choice: Choice) -> Converted:
    shape, where = array.shape, choice.where
    square = array.ndim == 2 and shape[0] == shape[1] and array.dtype.kind in "biuf"
    if not array.size:
        return Converted(from_pairs(()))
    if square and not choice.columns:
        plain = np.ma.filled(array, 0)
        if shape[0] not in (2, 3) or array.dtype.kind == "b":
            return from_matrix(array, None, where)
        if judge_square(plain, bool(where)) == "matrix":
            return from_matrix(array, None, where)
        if where and judge_square(plain, True) == "unclear":
            raise InputError(f"this may be edges or a matrix; pass columns=(1, 2), or {AS_MATRIX}")
    if array.ndim == 2 and (choice.columns or (where and shape[1] > 2)):
        # The labels keep the order in which they appear, as those of a list do.
        return from_table([""] * shape[1], lambda at: array[:, at].tolist(), choice, as_chosen=True)
    if np.ma.is_masked(array):
        raise InputError("some ends of these edges are masked; see numpy.ma.compress_rows")
    array = np.asarray(array)
    if shape == (2, 2):
        if square and judge_square(array) == "unclear":
            warn(f"the rows of this 2 by 2 array are read as two edges; {AS_MATRIX}")
        elif set(map(frozenset, array.tolist())) != set(map(frozenset, array.T.tolist())):
            warn("the rows of this 2 by 2 array are read as its edges; transpose an edge_index")
    if array.ndim == 2 and shape[1] != 2 == shape[0] and _is_edge_index(array):
        array = array.T
    if array.ndim == 2 and array.shape[1] == 2:
        return from_table(["", ""], lambda at: array[:, at], choice)
    raise InputError(
        f"an array of shape {shape} is not plainly a graph; pass edges as two columns, "
        f"such as array[:, :2] or array.T, or choose those with columns=(A, B), and {AS_MATRIX}"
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


def from_matrix(values: Array, labels: Sequence[Any] | None, where: Where | None) -> Converted:
    graph = from_dense(values, None if labels is None else tuple(labels), warn, where)
    return Converted(graph, is_matrix=True)


def from_table(
    names: Sequence[str], column: Callable[[int], Any], choice: Choice, *, as_chosen: bool = False
) -> Converted:
    """`column` gives a list, an array or a Series. A table without a header has empty `names`.

    Labels appear from left to right, or `as_chosen` in the order of the user's two columns.
    """
    columns, where = choice
    if where:  # a wrong name is told before any doubt about the ends
        where.check_names(names)
    ends = find_ends(names, columns, where.places(names) if where else ())
    tails, heads = (column(at) for at in (ends if as_chosen else sorted(ends)))
    if len(tails) != len(heads):
        raise InputError("the two columns differ in length")

    def top(at: int) -> Any:
        values = column(at)
        return getattr(values, "iloc", values)[:TOP]

    def cells(at: int, _: bool = False) -> Cells:
        if len(values := column(at)) != len(tails):
            raise InputError("the columns differ in length")
        return Cells.of(values)

    is_named = bool(columns or named_ends(names))
    if len(names) > 2 and not is_named:
        rows = list(zip(*(map(str, top(at)) for at in range(len(names))), strict=False))
        if cause := contradicted_ends(names, rows, ends):
            raise InputError(cause)
    value_at = max(ends) + 1
    picked = where.pick(ScoreTable(names, len(tails), cells, value_at)) if where else None
    converted = _from_two_columns(tails, heads, picked, may_count=not (is_named or where))
    if len(names) > 2 and not where:
        doubt = unpicked_rows(converted.graph, names, ends, lambda at: Cells.of(top(at)), cells)
        if doubt:
            warn(doubt)
    return replace(converted, origin="named ends") if is_named else converted


def _from_two_columns(tails: Any, heads: Any, picked: Mask | None, may_count: bool) -> Converted:
    """Each column keeps its own type: together, int64 and uint64 would become floats."""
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
    names = list(map(str, frame.columns))
    if not (choice.columns or named_ends(names)):
        if matrix := _frame_as_matrix(frame, names, choice.where):
            return matrix
        labels = (
            set(map(str, frame.index[:TOP])),
            set(map(str, frame.iloc[:TOP, :1].to_numpy().flat)),
        )
        if not counts_up(names, [0]) and max(len(it.intersection(names)) for it in labels) > 2:
            cause = "this looks like a matrix with a further row or column, or with text in it"
            raise InputError(f"{cause}; remove that, or choose edges' ends with columns=(A, B)")
    if counts_up(names, [0]) and (choice.where or choice.columns):
        names = [""] * len(names)
    return from_table(names, lambda at: frame.iloc[:, at], choice)


def _frame_as_matrix(frame: Any, names: list[str], where: Where | None) -> Converted | None:
    if len(names) == len(frame) + 1 > 2 and set(map(str, frame.iloc[:, 0])) == set(names[1:]):
        frame, names = frame.set_index(frame.columns[0]), names[1:]
    numeric = all(kind.kind in "biuf" for kind in frame.dtypes)
    if not (numeric and 0 < len(frame) == len(names) == len(set(names))):
        return None
    rows = list(map(str, frame.index))
    narrow = set(frame.dtypes) == {np.dtype(np.float32)}  # 0.1 is another number there
    values = frame.to_numpy(np.float32 if narrow else np.float64, na_value=np.nan)
    if set(rows) == set(names):
        # pandas numbers both sides of a short table of edges in the same way.
        numbered = counts_up(names, [0]) and len(names) in (2, 3)
        if not numbered or judge_square(values, bool(where)) == "matrix":
            place = {name: at for at, name in enumerate(names)}
            return from_matrix(values[:, [place[it] for it in rows]], frame.index.tolist(), where)
        if len(names) == 2 and judge_square(values) == "unclear":
            warn(f"the rows of this 2 by 2 table are read as two edges; {AS_MATRIX}")
    elif counts_up(rows, [0]) and len(names) > 2:
        is_table = where and where.is_about(names)
        if not is_table and judge_square(values, bool(where)) == "matrix":
            return from_matrix(values, frame.columns.tolist(), where)
    return None


def find_ends(names: Sequence[str], columns: Columns, tested: Collection[int]) -> tuple[int, int]:
    """A column that a condition has `tested` is no end, unless too few others are left."""
    shown = [name or str(at + 1) for at, name in enumerate(names)]
    if columns:
        ends = chosen_ends(names, columns)
        if not ends or max(ends) >= len(names):
            cause = f"{columns!r} are not two columns, by name or by number from 1"
            raise InputError(f"{cause}; there are {', '.join(shown)}")
        return ends
    if ends := named_ends(names):
        return ends
    if len(names) == 2 or (len(names) > 2 and not any(names)):
        return 0, 1
    others = [
        at
        for at, name in enumerate(names)
        if not ((at == 0 and names_an_index(name)) or names_edge_data(name))
    ]
    pairs = [it for it in combinations(others, 2) if paired_names([names[at] for at in it])]
    if len(others) > 2 and len(pairs) == 1 and pairs[0] == tuple(others[:2]):
        return pairs[0]
    others = [at for at in others if at not in tested] if len(others) > 2 else others
    if len(others) != 2:
        raise InputError(
            f"which of the columns {', '.join(shown[:12])} are an edge's ends? Pass columns=(A, B)"
        )
    return others[0], others[1]


def from_records(records: Sequence[Any], choice: Choice) -> Converted:
    """Rows that name their fields: mappings, or named tuples."""
    keys = list(getattr(records[0], "_fields", records[0]))
    if isinstance(records[0], tuple):
        return from_table(keys, cache(lambda at: [record[at] for record in records]), choice)
    column = cache(lambda at: [record.get(keys[at]) for record in records])
    return from_table(list(map(str, keys)), column, choice)
