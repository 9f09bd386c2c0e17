"""Find cliques whose values sum to more than 1, greedily from each vertex that has a value.

The first try from a vertex adds its neighbour of highest value, so no violated edge is missed.
"""

import numpy as np

from exact.branch_and_cut.rows import RowPool, close_row, fits
from mvc.compiled.arrays import Array, Longs, Vertices, Words
from mvc.compiled.jit import compiled, step
from mvc.compiled.rng import random_fraction
from mvc.compiled.state import State
from mvc.graph import Graph
from mvc.graph.csr import Csr, degree, neighbors

_ZERO = 1e-3  # about the LP's own error
_LEAST_VIOLATION = 0.01  # untuned
_TRIES = 2  # from each vertex: one greedy, and one with much noise; untuned
_HUB = 16  # with this many neighbours for each candidate, bisection beats marking them all


class CliqueSearch(State):
    graph: Csr
    candidates: Vertices
    clique: Vertices
    mark: Longs
    rng: Words
    stamp: int = 0
    cursor: int = 0
    work: int = 0


def new_clique_search(graph: Graph, rng: Words) -> CliqueSearch:
    count = graph.vertex_count
    return CliqueSearch(
        graph=graph.csr,
        candidates=np.empty(count, np.uint32),
        clique=np.empty(count, np.uint32),
        mark=np.zeros(count, np.int64),
        rng=rng,
    )


@step
def _holds(row: Vertices, vertex: int) -> bool:
    first, end = 0, len(row)
    while end - first > 1:
        middle = (first + end) >> 1
        first, end = (middle, end) if row[middle] <= vertex else (first, middle)
    return bool(row[first] == vertex)


@step
def _keep_neighbors(search: CliqueSearch, count: int, vertex: int) -> int:
    row, kept = neighbors(search.graph, vertex), 0
    is_hub = len(row) > _HUB * count
    search.stamp += 1
    for other in row[: 0 if is_hub else len(row)]:
        search.mark[other] = search.stamp
    for other in search.candidates[:count]:
        search.candidates[np.uint32(kept)] = other
        kept += _holds(row, other) if is_hub else search.mark[other] == search.stamp
    search.work += 3 * count + min(len(row), _HUB * count)
    return kept


@step
def _grow(search: CliqueSearch, values: Array, seed: int, noise: float) -> int:
    """Grow a maximal clique that the LP's values break. Return its size, or else 0."""
    count, size, total = degree(search.graph, seed), 1, values[seed]
    for place, other in enumerate(neighbors(search.graph, seed)):
        search.candidates[place] = other
    search.clique[0] = seed
    while count:
        best, highest, left = 0, -1.0, 0.0
        for other in search.candidates[:count]:
            score = (values[other] + _ZERO) * (1 - noise * random_fraction(search.rng))
            best, highest = (other, score) if score > highest else (best, highest)
            left += values[other]
        if total + left <= 1 + _LEAST_VIOLATION:
            return 0
        search.clique[size] = best
        size, total = size + 1, total + values[best]
        count = _keep_neighbors(search, count, best)
    return size if total > 1 + _LEAST_VIOLATION else 0


@compiled
def find_cliques(search: CliqueSearch, pool: RowPool, values: Array, quota: int) -> bool:
    """Add cliques that the LP's values break to the pool. Tell whether there is more to try."""
    end = search.work + quota
    while search.cursor < len(values) and search.work < end:
        seed = search.cursor
        search.cursor += 1
        for attempt in range(_TRIES if values[seed] > _ZERO else 0):
            search.work += 8 + 2 * degree(search.graph, seed)
            size = _grow(search, values, seed, 0.9 if attempt else 0.001)
            if size and fits(pool, size, 0):
                first = pool.starts[pool.count]
                for place in range(size):
                    pool.members[first + place] = search.clique[place]
                    pool.factors[first + place] = 1
                close_row(pool, size, 0, 1)
    return search.cursor < len(values)
