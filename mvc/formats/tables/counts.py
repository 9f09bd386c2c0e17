"""A first row that is no edge, but nearly fits as the counts of vertices and edges."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from mvc.compiled.arrays import Longs
from mvc.formats.column_names import counts_up
from mvc.graph.pairs import from_ids

MANY_ROWS = 20  # from here on, a first row that matches the counts is no accident


def fit_as_counts(vertices: int, edges: int, rest: Longs) -> bool:
    """Tell whether two numbers can count the vertices and edges of the rows below them."""
    if vertices == 0 or (edges < len(rest) and not lists_both_ways(rest, edges)):
        return False
    if edges == 1 < len(rest) and rest.max() > vertices:  # a single edge, both ways
        return False
    if edges > len(rest) and (edges <= rest.max() or len(rest) < MANY_ROWS):
        return False
    return vertices >= from_ids(rest.flatten()).vertex_count


def lists_both_ways(ends: Longs, edges: int) -> bool:
    return len(ends) == 2 * edges and from_ids(ends.flatten()).edge_count == edges


def counts_in_words(vertices: int, edges: int) -> str:
    return f"the first row may hold the counts, {vertices} vertices and {edges} edges"


def _may_be_counts(first: float, second: float, following: int) -> bool:
    """Tell quickly whether a first row may hold counts. For nearly every edge it cannot."""
    return min(first, second) > 1 and following / 2 <= max(first, second) <= 2 * following


def doubt_first_row(ends: Longs, are_ids: bool = True) -> str | None:
    """Return a warning if the first of these edges may be no edge. Words have negative numbers."""
    if len(ends) < 2 or ends[0].min() < 0:
        return None
    if _are_several_graphs(ends):
        return "the rows seem to be several graphs, each below its counts, but are read as one"
    if _are_counts_and_weights(ends):
        return "the rows seem to be counts, vertex weights and edges, but all are read as edges"
    return _stray_counts(ends) if are_ids else None


def doubt_first_pair(pairs: Sequence[Any]) -> str | None:
    """Return a warning if the first of some pairs may be counts, and no edge."""
    try:
        first, second = map(float, pairs[0])
        if first + second != len(pairs) - 1:
            if not _may_be_counts(first, second, len(pairs) - 1):
                return None
            higher = max(pairs[0], key=float)
            if any(higher in pair for pair in islice(pairs, 1, None)):
                return None
        numbers = np.array(pairs, np.float64)
    except (IndexError, TypeError, ValueError, OverflowError):
        return None
    are_ids = (numbers == np.floor(numbers)).all() and np.abs(numbers).max() < 2**53
    return doubt_first_row(numbers.astype(np.int64)) if are_ids else None


def _stray_counts(ends: Longs) -> str | None:
    """Return a warning if the first row looks like counts.

    One number of the first row is that of the vertices, and the other is beyond all ids.
    """
    vertices, edges = sorted(ends[0].tolist())
    rest = ends[1:]
    if not _may_be_counts(vertices, edges, len(rest)) or rest.min() < 0:
        return None
    highest = int(rest.max())
    fits = highest <= vertices < edges == len(rest)
    if not fits and highest <= vertices <= highest + 1 < edges <= vertices * (vertices - 1) // 2:
        # Where ids have gaps, the next vertex may well lie as far beyond the others.
        fits = edges - highest - 1 > highest - len(np.unique(rest))
    return f"{counts_in_words(vertices, edges)}, but is read as an edge" if fits else None


def _are_counts_and_weights(ends: Longs) -> bool:
    """Whether `n m` heads m edges and n rows of `vertex weight`, in either order."""
    vertices, edges = ends[0].tolist()
    if edges < 1 or vertices < 2 or vertices + edges != len(ends) - 1:
        return False
    return any(
        counts_up(ends[weights : weights + vertices, 0].tolist())
        and 0 <= (ids := ends[listed : listed + edges]).min() <= ids.max() <= vertices
        for weights, listed in ((1, vertices + 1), (edges + 1, 1))
    )


def _are_several_graphs(ends: Longs) -> bool:
    """Tell whether the rows are several graphs one after another, each headed by `n m`."""
    last = len(ends) - int(not ends[-1].any())  # `0 0` may end the file
    sizes, row = [], 0
    while row < last:
        vertices, edges = ends[row].tolist()
        if not 0 <= edges <= min(vertices * (vertices - 1) // 2, last - row - 1) or vertices < 1:
            return False
        block = ends[row + 1 : row + 1 + edges]
        if block.min(initial=0) < 0 or block.max(initial=0) > vertices:
            return False
        sizes.append(edges)
        row += edges + 1
    # Rows such as `5 0` and `3 1` are far more often edges than tiny graphs.
    return len(sizes) > 1 and 2 * sum(size > 1 for size in sizes) > len(sizes)
