"""Try rules on a sample of a large graph's vertices, to see whether they are worth a full pass."""

import numpy as np

from mvc.compiled.arrays import Vertices
from mvc.graph import Graph
from mvc.reduce.reducer import new_reducer
from mvc.reduce.rules import apply_rules, take_and_revisit
from mvc.reduce.struction import STAGES, new_struction, transform_next

_LEAST_SAMPLED = 50_000  # vertices; on fewer, a full pass is soon over
_SAMPLE = 1000
_LEAST_YIELD = 0.1  # vertices removed for each in the sample; meshes that gain have 0.13 to 4


def rules_may_pay(graph: Graph, rules: int) -> bool:
    """Tell whether the local rules remove any of some random vertices or those of lowest degree.

    A mesh may reduce only from its rim, and then all the way.
    """
    if graph.vertex_count < _LEAST_SAMPLED or graph.degrees.min() <= 2:
        return True
    lowest = np.argpartition(graph.degrees, _SAMPLE)[:_SAMPLE].astype(np.uint32)
    reducer = new_reducer(graph, rules)
    take_and_revisit(reducer, lowest[:0], np.r_[lowest, _sample(graph)])
    while reducer.has_work() and reducer.remaining == graph.vertex_count:
        apply_rules(reducer, 16)
    return bool(reducer.remaining < graph.vertex_count)


def structions_may_pay(graph: Graph, rules: int) -> bool:
    """Tell whether structions at some random vertices remove enough of the graph."""
    if graph.vertex_count < _LEAST_SAMPLED:
        return True
    state = new_struction(graph, rules, extra=10 * _SAMPLE)
    reducer, enough = state.graph, graph.vertex_count - _LEAST_YIELD * _SAMPLE
    for state.slack, state.growth in STAGES:
        for state.cursor in _sample(graph).tolist():
            transform_next(state, 1)
            while reducer.has_work() and reducer.remaining > enough:
                apply_rules(reducer, 1000)
            if reducer.remaining <= enough:
                return True
    return False


def _sample(graph: Graph) -> Vertices:
    return np.random.default_rng(0).integers(graph.vertex_count, size=_SAMPLE, dtype=np.uint32)
