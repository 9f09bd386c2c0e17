"""Adjacency matrices, and how a square of numbers is told from as many rows of edges."""

import math
from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any, Literal

import numpy as np

from mvc.compiled.arrays import Array
from mvc.errors import DIRECTED, InputError, option
from mvc.formats.where.picking import Where
from mvc.graph.core import Graph, Labels, from_edges

_MOST_EDGE_COLUMNS = 6

Verdict = Literal["matrix", "edges", "unclear"]


SPELLED = {
    **dict.fromkeys(("", "-", "false", "no"), 0.0),
    **dict.fromkeys(("x", "true", "yes"), 1.0),
}


def spelled_matrix(rows: Iterable[Iterable[Any]]) -> Array | None:
    """Return the numbers of a matrix whose entries are all words such as yes and no, or blank."""
    values = []
    for cell in chain.from_iterable(rows):
        is_blank = cell is None or (isinstance(cell, float) and cell != cell)
        word = "" if is_blank else cell.strip().lower() if isinstance(cell, str) else None
        if word not in SPELLED:
            return None
        values.append(SPELLED[word])
    return np.reshape(values, (math.isqrt(len(values)), -1)) if any(values) else None


def judge_square(values: Array, of_scores: bool = False) -> Verdict:
    """Say what a square of numbers is, if its rows might also be `u v ...`.

    One that a condition is asked of may have gaps, and a full diagonal.
    """
    values = np.nan_to_num(values) if of_scores else values
    count, ends = len(values), values[:, :2]
    binary = bool(((values == 0) | (values == 1)).all())
    symmetric, hollow = np.array_equal(values, values.T), not values.diagonal().any()
    whole = bool((ends == np.floor(ends)).all())
    if count < 2:
        return "unclear"
    is_triangle = count > 2 and hollow and not (np.tril(values).any() and np.triu(values).any())
    if (of_scores and is_triangle) or (not whole and (of_scores or (symmetric and count > 2))):
        return "matrix"
    if count == 2:
        if symmetric and hollow and not whole:
            return "matrix"
        same_graph = symmetric and values[0].tolist() == [0, 1]
        return "unclear" if binary and (symmetric or hollow) and not same_graph else "edges"
    if (symmetric and hollow) or (binary and (count > 3 or symmetric or hollow)):
        return "matrix"
    if count <= _MOST_EDGE_COLUMNS and whole and ends_with_times(values):
        return "edges"
    distinct_edges = len({frozenset(pair) for pair in ends.tolist() if pair[0] != pair[1]}) == count
    if count == 3:
        return "unclear" if binary or ((symmetric or hollow) and not distinct_edges) else "edges"
    if symmetric or hollow:
        return "unclear" if distinct_edges and whole else "matrix"
    return "edges" if distinct_edges and whole and count <= _MOST_EDGE_COLUMNS else "unclear"


def ends_with_times(values: Array) -> bool:
    """Whether the last column dwarfs the first two, as time stamps do."""
    return bool(values[:, -1].min() > 1000 * max(values[:, :2].max(), 1))


def from_dense(
    values: Array, labels: Labels | None, warn: Callable[[str], None], where: Where | None = None
) -> Graph:
    """Convert a square array. A masked entry is no edge. Under a condition, nor is NaN."""
    given = ~np.ma.getmaskarray(values)
    values = np.ma.filled(values, 0)
    if _has_totals(values):
        raise InputError("the matrix's last row and column are the sums of the others; remove them")
    if where:
        tails, heads = np.nonzero(given & _has_scores(values))
        picked = where.pick_values(values[tails, heads], warn)
        return _from_entries(len(values), tails[picked], heads[picked], labels, warn)
    _check_finite(values)
    tails, heads = np.nonzero(values)
    pairs = np.count_nonzero(tails != heads)
    one_sided = (tails <= heads).all() or (tails >= heads).all()
    full = len(values) > 2 and pairs * (1 + one_sided) == values.size - len(values)
    if (values < 0).any() or (full and len(np.unique(values[tails, heads])) > 1):
        warn(
            "every entry other than 0 counts as an edge, however small, large or negative; "
            f"pick the entries with {option('where')}, such as 'abs(value)>0.5' or 'value!=0'"
        )
    return _from_entries(len(values), tails, heads, labels, warn)


def _has_totals(values: Array) -> bool:
    if len(values) < 3 or values.dtype.kind == "b" or not 1 < values[-1, -1] < np.inf:
        return False
    by_column, by_row = values[:-1].sum(axis=0), values[:, :-1].sum(axis=1)
    return np.allclose(by_column, values[-1]) and np.allclose(by_row, values[:, -1])


def _has_scores(values: Array) -> Array:
    """Return which entries hold a score.

    A triangle of zeros opposite one of scores was left blank, and holds no distances of 0.
    """
    scored = values == values
    below = np.tri(len(values), k=-1, dtype=np.bool_)
    filled = scored & (values != 0)
    for blank, other in ((below, below.T), (below.T, below)):
        if not (filled & blank).any() and (filled & other).any():
            scored &= ~blank
    return np.asarray(scored)


def _check_finite(values: Array) -> None:
    if not np.isfinite(values).all():
        advice = f"write 0 where there is no edge, or pick the entries with {option('where')}"
        raise InputError(f"the matrix holds NaN or infinity; {advice}")


def from_sparse(matrix: Any, warn: Callable[[str], None], where: Where | None = None) -> Graph:
    """Convert a sparse matrix. A condition is asked only of the entries that are stored."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    if where:
        present = entries.data == entries.data
        present[present] = where.pick_values(entries.data[present], warn)
    else:
        _check_finite(entries.data)
        present = entries.data != 0
    return _from_entries(matrix.shape[0], entries.row[present], entries.col[present], None, warn)


def _from_entries(
    count: int, tails: Array, heads: Array, labels: Labels | None, warn: Callable[[str], None]
) -> Graph:
    graph = from_edges(count, tails, heads, labels)
    above, below = np.count_nonzero(tails < heads), np.count_nonzero(tails > heads)
    if above and below and above + below < 2 * graph.edge_count:  # one triangle is no direction
        warn(DIRECTED)
    return graph
