"""The reductions alone, for people who bring a solver of their own."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from mvc.answers.objects import read_answer
from mvc.compiled.arrays import Mask
from mvc.errors import InputError
from mvc.graph import Graph
from mvc.graph.check import CHECKS
from mvc.graph.core import complement, missing_edges
from mvc.graph.weights import checked_weights
from mvc.old_names import keep_old_names
from mvc.reduce.kernel import ReducedGraph, reduce_graph
from mvc.request.conditions import Conditions
from mvc.request.instance import Instance
from mvc.result import Result
from mvc.runtime.budget import Budget

_MOST_MISSING_EDGES = 2_000_000
_CLIQUE_STARTS = 32
_MOST_KEPT_SHARE = 0.99  # a round of pruning that keeps more is the last

keep_old_names("mvc.posed", Posed=Instance)
keep_old_names("mvc.instance", Instance=Instance)
keep_old_names("mvc.conditions", Conditions=Conditions)
keep_old_names("mvc.reduce.kernel", Kernel=ReducedGraph)


class Kernel:
    """A smaller graph for the same problem. Get one from `mvc.kernelize`.

    The optimum of the original is `offset` plus the optimum of `graph`, whose labels count from 0.
    """

    __module__ = "mvc"

    graph: Graph
    offset: float

    def __init__(self, instance: Instance) -> None:
        units = instance.units
        if units and units.loss:
            raise InputError(f"rounding would make the reductions wrong: {units.loss}")
        self._instance, self._reduced = instance, None
        graph, is_clique = instance.inner, instance.problem == "clique"
        self._kept = np.arange(graph.vertex_count)
        if is_clique:
            graph, self._kept = _prune_for_cliques(graph)
        count = 0
        if not is_clique or missing_edges(graph) <= max(_MOST_MISSING_EDGES, graph.edge_count):
            self._reduced = reduce_graph(complement(graph) if is_clique else graph, Budget())
            left, count = self._reduced.graph, self._reduced.offset
            if instance.maximises:
                count = _total(graph) - count - _total(left)
            graph = complement(left) if is_clique else left
        count += instance.forced
        self.offset = units.value(count) if units else count
        if units and graph.weights is not None and units.unit != 1:
            values = [units.value(each) for each in graph.weights.tolist()]
            graph = graph.with_weights(checked_weights(values, graph.labels))
        self.graph = graph

    def lift(self, cover: Iterable[Hashable] | Result) -> list[Any]:
        """Turn a solution of `graph` into one of the original, and check both.

        Its value is that of the given one plus `offset`, or better. So an optimum stays one.
        """
        instance = self._instance
        chosen = read_answer(self.graph, cover, instance.problem)
        CHECKS[instance.problem](self.graph, chosen)
        covering = ~chosen if instance.maximises else chosen
        inner = np.ones(instance.inner.vertex_count, np.bool_)
        inner[self._kept] = self._reduced.lift(covering) if self._reduced else covering
        return instance.graph.labels_of(instance.solution(inner))

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_posed" in state:  # the name in older pickles
            state["_instance"] = state.pop("_posed")
        vars(self).update(state)

    def __repr__(self) -> str:
        size = f"{self.graph.vertex_count} vertices, {self.graph.edge_count} edges"
        return f"<mvc.Kernel: {size}, offset {self.offset}>"


def _total(graph: Graph) -> int:
    return int(graph.csr.weights.sum())


def _prune_for_cliques(graph: Graph) -> tuple[Graph, np.ndarray]:
    """Drop each vertex that, with all its neighbours, is lighter than a known clique."""
    kept, known = np.arange(graph.vertex_count), 0
    while graph.vertex_count:
        weights = graph.csr.weights
        rows = np.repeat(np.arange(len(kept)), graph.degrees)
        reach = weights + np.bincount(rows, weights[graph.targets], len(kept))
        for start in np.argsort(-reach, kind="stable")[:_CLIQUE_STARTS].tolist():
            known = max(known, _greedy_clique_weight(graph, start, reach))
        useful: Mask = reach >= known
        graph, kept = graph.induced(np.flatnonzero(useful)), kept[useful]
        if useful.mean() > _MOST_KEPT_SHARE:
            break
    return graph, kept


def _greedy_clique_weight(graph: Graph, vertex: int, reach: np.ndarray) -> int:
    weight, fitting = int(graph.csr.weights[vertex]), set(graph.neighbors(vertex))
    while fitting:
        vertex = max(fitting, key=reach.__getitem__)
        weight += int(graph.csr.weights[vertex])
        fitting.intersection_update(graph.neighbors(vertex))
    return weight
