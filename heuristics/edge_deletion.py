"""Edge deletion (Gavril): take both ends of a random uncovered edge. At most twice the optimum.

With weights it is the local ratio method (Bar-Yehuda and Even, 1985): both ends pay what the
cheaper has left, and a vertex that has paid its weight joins the cover. No cover can avoid one of
the two payments, so their half is a lower bound. Linear time.
"""

from mvc.compiled.arrays import Longs, Mask, Vertices, Words
from mvc.compiled.jit import compiled
from mvc.compiled.rng import new_rng, random_below
from mvc.graph import Graph
from mvc.runtime.run import Run


def solve(graph: Graph, run: Run) -> None:
    cover, bound = delete_edges(graph, new_rng(run.seed))
    run.improve(cover)
    run.prove(bound, "matching")
    run.count_steps(graph.edge_count)


def delete_edges(graph: Graph, rng: Words) -> tuple[Mask, int]:
    """Cover one edge after another by its ends. Return the cover and a lower bound."""
    unpaid = graph.csr.weights.copy()
    bound = _pay(*graph.edge_ends(), unpaid, rng)
    return (unpaid == 0) & (graph.degrees > 0), bound


@compiled
def _pay(tails: Vertices, heads: Vertices, unpaid: Longs, rng: Words) -> int:
    total = 0
    for last in range(len(tails) - 1, -1, -1):
        edge = random_below(rng, last + 1)
        payment = min(unpaid[tails[edge]], unpaid[heads[edge]])
        unpaid[tails[edge]] -= payment
        unpaid[heads[edge]] -= payment
        total += payment
        tails[edge], heads[edge] = tails[last], heads[last]
    return total
