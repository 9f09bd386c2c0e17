"""Choose how to build the diagram of each component, and put the components together.

The reductions and pruned tables of a solve keep one optimum, and so cannot count. Only these steps
keep all of them: splitting into components, removing a vertex that is in no optimum, and sparing
one that has a weight and no neighbours. The last two do not keep the sets that are merely near.
"""

import math
from collections.abc import Callable, Generator, Iterator
from itertools import pairwise

import numpy as np

from exact.counting.diagram import Diagram, empty_table
from exact.counting.family import SetFamily
from exact.counting.listing import by_listing
from exact.counting.tables import Building, by_tables
from exact.treewidth.states import StateTable, TooLargeError
from mvc.compiled import clock
from mvc.compiled.arrays import Mask
from mvc.graph import Graph
from mvc.graph.core import complement
from mvc.reduce.clique_bounds import bound_cliques
from mvc.reduce.complement import Complements, later_neighbors
from mvc.reduce.parts import block, group_components
from mvc.runtime.tasks import Steps

# Work on a graph that returns the vertices that are in some heaviest independent set.
Narrowing = Callable[[Graph], Generator[None, None, Mask]]

_BATCH_BELOW = 20  # vertices; such components are narrow whatever their edges
_MOST_LISTED, _MOST_SPARSE_LISTED = 5000, 300  # vertices
_LEAST_DENSITY = 0.05  # of all pairs
_MOST_COMPLEMENTED = 2000  # vertices; a larger sparse graph is searched by neighbourhoods
_NARROWING_SECONDS = 2.0  # a guess at its cost
_NOISE_SECONDS = 0.02  # forecasts below this are all alike
_LEAST_SHARE = 0.03  # of the time: a forecast can be wrong


def build_family(
    graph: Graph, within: int, seed: int, narrowing: Narrowing, *, of_cliques: bool
) -> Generator[None, None, SetFamily]:
    """Find the independent sets or cliques that are `within` so much of the best, in slices.

    Raise `MemoryError` if no method has the room.
    """
    count = graph.vertex_count
    if of_cliques and _is_large_and_sparse(graph):
        building = _by_neighborhoods(graph, within)
    else:
        building = _by_components(
            complement(graph) if of_cliques else graph, within, seed, narrowing
        )
    try:
        for _ in (steps := Steps(building)):
            yield
    except TooLargeError:
        raise MemoryError from None
    return SetFamily(*steps.outcome, count)


def _is_large_and_sparse(graph: Graph) -> bool:
    return graph.vertex_count > _MOST_COMPLEMENTED and 10 * graph.edge_count < graph.vertex_count**2


def _by_components(graph: Graph, within: int, seed: int, narrowing: Narrowing | None) -> Building:
    diagram, weights = Diagram(within), graph.csr.weights
    is_certain = (graph.degrees == 0) & (weights > within)
    whole = diagram.single_set(np.flatnonzero(is_certain), weights)
    names = np.flatnonzero(~is_certain)
    rest = graph.induced(names) if is_certain.any() else graph
    order, borders = group_components(rest, _BATCH_BELOW)
    rest, names = rest.induced(order) if len(borders) > 2 else rest, names[order]
    for first, end in pairwise(borders):
        built = yield from _race(list(_methods(block(rest, first, end), within, seed, narrowing)))
        whole = diagram.product(whole, diagram.adopt(*built, names[first:end]))
    return diagram, whole


def _methods(
    graph: Graph, within: int, seed: int, narrowing: Narrowing | None
) -> Iterator[Building]:
    count = graph.vertex_count
    is_dense = 2 * graph.edge_count >= _LEAST_DENSITY * count**2
    if count <= (_MOST_LISTED if is_dense else _MOST_SPARSE_LISTED):
        yield by_listing(graph, within)
    yield by_tables(graph, within, seed)
    if narrowing and within == 0:
        yield _after_narrowing(graph, seed, narrowing)


def _race(methods: list[Building]) -> Building:
    """Let methods take turns until one ends. The lowest forecast gets most of the time."""
    spent, forecasts = dict.fromkeys(methods, 0.0), dict.fromkeys(methods, 0.0)

    def turn_at(method: Building) -> float:
        lead = (min(forecasts.values()) + _NOISE_SECONDS) / (forecasts[method] + _NOISE_SECONDS)
        # No method takes a turn before the others have had a tenth of the time that it expects.
        start = 0.1 * min(forecasts[method], _NARROWING_SECONDS)
        return start + spent[method] / max(lead**2, _LEAST_SHARE)

    while forecasts:
        method, began = min(forecasts, key=turn_at), clock.now()
        try:
            forecasts[method] = min(next(method), 1e9)
        except StopIteration as end:
            built: tuple[Diagram, StateTable] = end.value
            return built
        except (TooLargeError, MemoryError):
            del forecasts[method]
        spent[method] += clock.now() - began
        yield min(forecasts.values(), default=math.inf)
    raise TooLargeError


def _after_narrowing(graph: Graph, seed: int, narrowing: Narrowing) -> Building:
    """Remove the vertices that are in no optimum, which often leaves a far narrower graph."""
    yield _NARROWING_SECONDS
    began = clock.now()
    for _ in (steps := Steps(narrowing(graph))):
        yield _NARROWING_SECONDS + 2 * (clock.now() - began)
    names = np.flatnonzero(steps.outcome)
    if len(names) == graph.vertex_count:
        raise TooLargeError
    built = yield from _by_components(graph.induced(names), 0, seed, None)
    diagram = Diagram(0)
    return diagram, diagram.adopt(*built, names)


def _by_neighborhoods(graph: Graph, within: int) -> Building:
    """List the cliques that begin with each vertex, among its later neighbours."""
    later, state = bound_cliques(graph)
    diagram, complements, weights = Diagram(within), Complements(later), graph.csr.weights
    tables, least = [empty_table()], 0
    for vertex in np.argsort(-state.bounds).tolist():
        if state.bounds[vertex] < least:
            break
        table = diagram.single_set(np.array([vertex]), weights)
        if len(members := later_neighbors(later, vertex)):
            rest = max(least - int(weights[vertex]), 0)
            built = yield from by_listing(complements.of(members), within, rest)
            table = diagram.product(table, diagram.adopt(*built, members))
        tables.append(table)
        least = max(least, int(diagram.weights_of(table)[0]) - within)
    whole = StateTable(set(), np.concatenate([table.rows for table in tables]))
    diagram.unite(whole)
    return diagram, whole
