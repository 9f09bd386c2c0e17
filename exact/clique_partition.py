"""Lower bounds from ever better partitions into cliques."""

from collections.abc import Generator

import numpy as np

from heuristics.parts.partition import Partition, quick_partition
from mvc.compiled.arrays import Ints, Mask, Vertices
from mvc.compiled.jit import compiled
from mvc.compiled.rng import new_rng
from mvc.graph import Graph
from mvc.graph.csr import Csr, neighbors
from mvc.runtime.run import Run

_EDGES_PER_SLICE = 300_000  # some milliseconds
_LEAST_TRIANGLES = 100  # a smaller formula is solved sooner than a SAT solver starts


def improve_partition(run: Run, patience: int) -> Generator[Partition, None, Partition]:
    """Regroup a partition into cliques until `patience` rounds in a row bring nothing.

    Yield the best partition after each slice, and return it at the end.
    """
    graph = run.graph
    current = best = triangle_partition(graph) or quick_partition(graph)
    rng = new_rng(run.seed, patience)
    best.prove(run)
    idle = work = turn = 0
    while idle < patience and not run.done:
        current = current.regrouped(rng, turn)
        turn += 1
        idle += 1
        if current.bound > best.bound:
            best, idle = current, 0
            if not run.log or best.bound >= run.cutoff:  # its steps take longer than a round
                best.prove(run)
        work += graph.edge_count + 2000
        if work > _EDGES_PER_SLICE:
            work = 0
            if idle > 2:
                best.prove(run)
            yield best
    best.prove(run)
    return best


def triangle_partition(graph: Graph) -> Partition | None:
    """Return the clauses, if the graph stands for a formula with three literals in each.

    In such a graph every vertex lies in a triangle, and in no second one.
    """
    count = graph.vertex_count
    if graph.weights is not None or count % 3 or count < 3 * _LEAST_TRIANGLES:
        return None
    order, is_placed = np.empty(count, np.uint32), np.zeros(count, np.bool_)
    is_formula = _list_triangles(graph.csr, order, is_placed, np.full(count, -1, np.int32))
    return Partition(graph, order) if is_formula else None


@compiled
def _list_triangles(graph: Csr, order: Vertices, is_placed: Mask, near: Ints) -> bool:
    """List the vertices triangle by triangle. Give up at one that has none left, or several."""
    placed = 0
    for vertex in range(len(order)):
        if not is_placed[vertex]:
            for other in neighbors(graph, vertex):
                near[other] = -1 if is_placed[other] else vertex
            triangles = 0
            for second in neighbors(graph, vertex):
                for third in neighbors(graph, second):
                    if second < third and near[second] == near[third] == vertex:
                        order[placed], order[placed + 1], order[placed + 2] = vertex, second, third
                        triangles += 1
                if triangles > 1:
                    return False
            if triangles == 0:
                return False
            for member in order[placed : placed + 3]:
                is_placed[member] = True
            placed += 3
    return True
