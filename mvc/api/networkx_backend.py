# ruff: noqa: N803
"""What `backend="mvc"` calls in NetworkX, with its signatures, results and errors.

NetworkX imports this at the first such call, and takes every public name here for one of its own.
What we cannot do as it promises, and every error about weights, is left to its own function.
"""

import contextlib
import math
from collections.abc import Hashable
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np

from mvc.errors import InputError
from mvc.formats.objects import networks
from mvc.graph import core, weights
from mvc.request.options import Options
from mvc.result import Result
from mvc.solving import engine

# An approximation is called for its speed, so its search is short. Untuned.
_LEAST_SECONDS, _SECONDS_PER_EDGE = 0.25, 5e-6
_SET_RATIO = 4  # times n / log2(n)^2; NetworkX promises that order, and no constant
_UNLIMITED = Options(time_limit=math.inf)


def convert_from_nx(graph: Any, *_: Any, **__: Any) -> Any:
    """Return the graph as it is.

    Each call reads the graph anew, since a stored copy would miss a changed weight.
    """
    return graph


def convert_to_nx(result: Any, **_: Any) -> Any:
    return result


def max_weight_clique(G: Any, weight: Any = "weight") -> tuple[list[Hashable], int]:
    graph = _read(G)
    if weight is not None:
        values = [value for _, value in G.nodes(data=weight)]
        whole = all(isinstance(value, int) for value in values)
        if not whole or sum(map(abs, values)) >= 2**53:
            return nx.max_weight_clique(G, weight, backend="networkx")  # type: ignore[no-any-return]
        gains = np.array(values, np.int64)
        (kept,) = np.nonzero(gains > 0)
        graph = graph.with_weights(gains)
        if len(kept) < len(gains):
            graph = graph.induced(kept).with_labels(graph.labels_of(kept))
    result = _solve(graph, "clique", _UNLIMITED)
    if result.status != "optimal":  # every method ran out of room
        return nx.max_weight_clique(G, weight, backend="networkx")  # type: ignore[no-any-return]
    return result.solution, int(result.lower_bound)


def min_weighted_vertex_cover(G: Any, weight: Any = None) -> set[Hashable]:
    graph, costs = _read(G), dict(G.nodes(data=weight, default=1))

    def theirs() -> set[Hashable]:
        return set(nx.approximation.min_weighted_vertex_cover(G, weight, backend="networkx"))

    if weight is not None:
        if not all(isinstance(cost, Real) for cost in costs.values()):
            return theirs()
        try:
            checked = weights.checked_weights(list(costs.values()), graph.labels)
        except InputError:
            return theirs()
        if weights.to_units(checked).loss:
            return theirs()
        graph = graph.with_weights(checked)
    result = _solve(graph, "cover", _short(graph))
    if result.upper_bound <= 2 * result.lower_bound:
        return set(result.solution)
    return min(set(result.solution), theirs(), key=lambda cover: sum(map(costs.__getitem__, cover)))


def maximum_independent_set(G: Any) -> set[Hashable]:
    return _large_set(G, "independent-set", nx.approximation.maximum_independent_set)


def max_clique(G: Any) -> set[Hashable]:
    return _large_set(G, "clique", nx.approximation.max_clique)


def large_clique_size(G: Any) -> int:
    graph = _read(G)
    return _solve(graph, "clique", _short(graph)).size


def _large_set(network: Any, problem: str, theirs: Any) -> set[Hashable]:
    graph = _read(network).without_loops()  # as NetworkX does here
    result, count = _solve(graph, problem, _short(graph)), graph.vertex_count
    found = set(result.solution)
    if result.upper_bound * math.log2(count or 1) ** 2 > _SET_RATIO * count * result.size:
        with contextlib.suppress(RecursionError):
            return max(found, theirs(network, backend="networkx"), key=len)
    return found


def _read(network: Any) -> core.Graph:
    # NetworkX would warn at the next call that this entry, the graph itself, may be out of date.
    (getattr(network, "__networkx_cache__", None) or {}).get("backends", {}).pop("mvc", None)
    return networks.from_networkx(network)


def _short(graph: core.Graph) -> Options:
    return Options(time_limit=_LEAST_SECONDS + _SECONDS_PER_EDGE * graph.edge_count)


def _solve(graph: core.Graph, problem: str, options: Options) -> Result:
    result = engine.solve_problem(graph, problem, options)
    if result.interrupted:
        raise KeyboardInterrupt
    return result
