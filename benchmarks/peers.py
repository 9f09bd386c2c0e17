"""`local` beside CHILS and NetworkX's approximation: one thread each, equal time, medians."""

import math
import os
from collections.abc import Callable
from statistics import median

import networkx as nx
import numpy as np

import mvc
from benchmarks.common import begin, new_parser, print_row
from mvc.compiled.arrays import Longs

_WEIGHTS: dict[str, Callable[[mvc.Graph], Longs]] = {
    "none": lambda graph: np.ones(graph.vertex_count, np.int64),
    "id": lambda graph: np.array(graph.labels) % 200 + 1,
    "wide": lambda graph: np.random.default_rng(1).integers(1, 201, graph.vertex_count),
    "narrow": lambda graph: np.random.default_rng(1).integers(80, 121, graph.vertex_count),
}


def run_chils(graph: mvc.Graph, weights: Longs, seconds: float, seed: int) -> tuple[int, float]:
    """Return its cover's weight, and when it found it. This is its baseline search."""
    os.environ["OMP_NUM_THREADS"] = "1"
    from chils import CHILS

    solver = CHILS()
    for weight in weights.tolist():
        solver.add_vertex(weight)
    for tail, head in graph.edges():
        solver.add_edge(tail, head)
    solver.run_local_search_only(seconds, seed)
    return int(weights.sum()) - solver.get_solution_weight(), solver.get_solution_time()


def run_networkx(graph: mvc.Graph, weights: Longs) -> int:
    network = nx.Graph(graph.edges())
    nx.set_node_attributes(network, dict(enumerate(weights.tolist())), "weight")
    return int(weights[list(nx.approximation.min_weighted_vertex_cover(network, "weight"))].sum())


def main() -> None:
    parser = new_parser(__doc__, time_limit=10)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--weights", choices=_WEIGHTS, default="none")
    given = parser.parse_args()
    header = ("graph", "local", "CHILS", "NetworkX", "CHILS's time (s)", "ours to match it (s)")
    for instance in begin(given.paths, *header, "ratio"):
        graph = instance.graph
        weights = _WEIGHTS[given.weights](graph)
        rows = []
        for seed in range(1, given.seeds + 1):
            theirs, their_time = run_chils(graph, weights, given.time_limit, seed)
            result = mvc.solve(
                graph,
                "local",
                weight=weights if given.weights != "none" else None,
                time_limit=given.time_limit,
                threads=1,
                seed=seed,
                target=None if given.weights != "none" else instance.published,  # nothing is better
            )
            our_time = next((at for at, value in result.trace if value <= theirs), math.inf)
            rows.append((result.upper_bound, theirs, their_time, our_time))
        ours, peer, peer_time, time = map(median, zip(*rows, strict=True))
        figures = (f"{peer_time:.4f}", f"{time:.4f}", f"{peer_time / time:.3g}")
        print_row(instance.name, ours, peer, run_networkx(graph, weights), *figures)


if __name__ == "__main__":
    main()
