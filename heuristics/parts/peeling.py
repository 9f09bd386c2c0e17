"""Reducing and peeling (Chang, Li and Zhang, SIGMOD 2017), in about linear time.

Apply the rules for degrees 0 to 2. When none fits, put a vertex of highest degree into the cover.
"""

import numpy as np

from heuristics.parts.cover import prune
from mvc.compiled.arrays import Ints, Mask
from mvc.compiled.jit import compiled, step
from mvc.compiled.state import State
from mvc.graph import Graph
from mvc.reduce.kernel import replay
from mvc.reduce.reducer import Reducer, new_reducer, take
from mvc.reduce.rules import DEGREE_ONE, DEGREE_TWO, SIMPLICIAL, apply_rules, take_and_revisit
from mvc.runtime.budget import Budget

_BUCKETS = 1 << 16  # untuned
_PEELED_SHARE = 1e-4  # of the vertices left, between rounds of rules
_SLICE = 1 << 16  # vertices between looks at the clock


class Buckets(State):
    """A bucket queue of the vertices, by edges per weight.

    Linked lists by priority. A vertex moves down only when it is met in too high a list.
    """

    first: Ints
    following: Ints
    unit: float
    top: int = _BUCKETS - 1


def reduce_and_peel(graph: Graph, budget: Budget) -> tuple[Mask, int]:
    """Return a minimal cover, and the lower bound that held before the first vertex was peeled."""
    count = graph.vertex_count
    if count == 0:
        return np.zeros(0, np.bool_), 0
    reducer = new_reducer(graph, DEGREE_ONE | DEGREE_TWO | SIMPLICIAL, thorough=False)
    take_and_revisit(reducer, np.empty(0, np.uint32), np.arange(count, dtype=np.uint32))
    buckets = Buckets(
        first=np.full(_BUCKETS, -1, np.int32),
        following=np.empty(count, np.int32),
        unit=1.0 if graph.weights is None else 8.0 * float(graph.weights.mean()),
    )
    bound = None
    while reducer.remaining and budget.time_left > 0:
        if apply_rules(reducer, _SLICE) < _SLICE and reducer.remaining:
            if bound is None:
                bound = reducer.offset
                _file_all(reducer, buckets)
            _peel(reducer, buckets, 1 + int(_PEELED_SHARE * reducer.remaining))
    cover = reducer.in_cover | reducer.alive
    replay(reducer.log[: reducer.log_used], cover)
    prune(graph.csr, cover)
    return cover, reducer.offset if bound is None else bound


@step
def _priority(graph: Reducer, buckets: Buckets, vertex: int) -> int:
    edges_per_weight = graph.degree[vertex] * buckets.unit / max(graph.weight[vertex], 1)
    return int(min(edges_per_weight, _BUCKETS - 1))


@step
def _file(buckets: Buckets, vertex: int, priority: int) -> None:
    buckets.following[vertex] = buckets.first[priority]
    buckets.first[priority] = vertex


@compiled
def _file_all(graph: Reducer, buckets: Buckets) -> None:
    for vertex in range(len(graph.alive)):
        if graph.alive[vertex]:
            _file(buckets, vertex, _priority(graph, buckets, vertex))


@compiled
def _peel(graph: Reducer, buckets: Buckets, quota: int) -> None:
    while quota and graph.remaining:
        vertex = buckets.first[buckets.top]
        if vertex < 0:
            buckets.top -= 1
            continue
        buckets.first[buckets.top] = buckets.following[vertex]
        if graph.alive[vertex]:
            priority = _priority(graph, buckets, vertex)
            if priority < buckets.top:
                _file(buckets, vertex, priority)
            else:
                take(graph, vertex)
                quota -= 1
