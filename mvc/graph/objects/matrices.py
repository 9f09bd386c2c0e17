"""Adjacency matrices, and how a square of numbers is told from as many rows of edges."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from mvc.compiled.arrays import Array
from mvc.errors import InputError
from mvc.graph.core import Graph, Labels, from_edges

DIRECTED = "the graph is directed; direction is dropped"
_MOST_EDGE_COLUMNS = 6

Verdict = Literal["matrix", "edges", "unclear"]


def judge_square(values: Array) -> Verdict:
    """Say what a square of numbers is, if its rows might also be `u v ...`."""
    count, ends = len(values), values[:, :2]
    binary = bool(((values == 0) | (values == 1)).all())
    symmetric, hollow = np.array_equal(values, values.T), not values.diagonal().any()
    whole = bool((ends == np.floor(ends)).all())
    if count < 2:
        return "unclear"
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


def from_dense(values: Array, labels: Labels | None, warn: Callable[[str], None]) -> Graph:
    if not np.isfinite(values).all():
        raise InputError("the matrix holds NaN or infinity; write 0 where there is no edge")
    tails, heads = np.nonzero(values)
    full = len(values) > 2 and np.count_nonzero(tails != heads) == values.size - len(values)
    if (values < 0).any() or (full and len(np.unique(values[values != 0])) > 1):
        warn("every entry other than 0 counts as an edge, however small, large or negative")
    return _from_entries(len(values), tails, heads, labels, warn)


def from_sparse(matrix: Any, warn: Callable[[str], None]) -> Graph:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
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
