"""A minimal cover in about linear time: reduce, and where no rule fits, take the busiest vertex."""

from heuristics.parts.cover import prove_quickly
from heuristics.parts.peeling import reduce_and_peel
from mvc.graph import Graph
from mvc.runtime.run import Run


def solve(graph: Graph, run: Run) -> None:
    cover, bound = reduce_and_peel(graph, run.budget)
    run.improve(cover)
    run.prove(bound, "reductions")
    run.count_steps(graph.vertex_count)
    prove_quickly(run)
