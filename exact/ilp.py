"""Minimum vertex cover as an integer linear program (ILP). This is a study's ground truth.

There is one variable for each vertex: x_v is 1 if v is in the cover, and else 0.

    minimise     the sum of w_v * x_v       w_v is the weight of v, or 1
    subject to   x_u + x_v >= 1             for each edge u - v

An ILP solver gets its bounds by allowing fractions, and here that is weak: x = 1/2 everywhere meets
every constraint. On a triangle it gives 1.5, and on a clique of 10 it gives 5, where covers need
2 and 9. A cover leaves out at most one vertex of a clique C, so

    the sum of x_v over C >= |C| - 1

That implies the constraints of all edges in C, and rules out those halves. `ilp-plain` solves the
first model. `ilp` reduces the graph, and solves the second on each component.
"""

from exact.clique_cover import compact_cover
from exact.workers.ilp_runner import solve_model
from exact.workers.model import Constraint, Model
from mvc.graph import Graph
from mvc.runtime.run import Run

_BATCH_BELOW = 200  # vertices; smaller components share a model, since each costs a call


def edge_constraints(graph: Model) -> list[Constraint]:
    """Return x_u + x_v >= 1 for each edge."""
    return [Constraint([u, v], at_least=1) for u, v in graph.edges()]


def clique_constraints(graph: Model) -> list[Constraint]:
    """Return a constraint for each of some cliques that together hold every edge."""
    return [Constraint(clique, at_least=len(clique) - 1) for clique in graph.cliques()]


def solve(graph: Graph, run: Run, *, backend: str) -> None:
    """Reduce, search briefly for a good cover, and solve the clique model of each part."""
    from heuristics import local  # not at the top: a worker imports this file for the model
    from heuristics.start import split_kernel

    parts = split_kernel(run, _BATCH_BELOW).parts
    # A compact model is solved sooner than local search gets going among all its edges.
    local.warm_start(run, [part for part in parts if not compact_cover(part.graph)])
    for part in parts:
        solve_model(part, "ilp", clique_constraints, backend, hinted=True)
