"""Calls in a loop on small graphs, beside NetworkX. Each call converts a NetworkX graph."""

import argparse
import random
import time
from collections.abc import Callable
from typing import Any

import networkx as nx

import mvc
from benchmarks.common import print_header, print_row
from mvc.runtime.warmup import compile_all

_KINDS = ((10, 0.5, None), (30, 0.5, None), (30, 0.5, "weight"), (30, 0.1, None), (60, 0.5, None))


def _graphs(size: int, density: float, count: int) -> list[Any]:
    graphs = [nx.gnp_random_graph(size, density, seed=seed) for seed in range(count)]
    rng = random.Random(0)
    for graph in graphs:
        nx.set_node_attributes(graph, {vertex: rng.randint(1, 99) for vertex in graph}, "weight")
    return graphs


def _ours(graph: Any, weight: str | None) -> float:
    result = mvc.maximum_clique(graph, weight=weight)
    assert result.status == "optimal"
    return result.upper_bound


def _theirs(graph: Any, weight: str | None) -> float:
    return int(nx.max_weight_clique(graph, weight)[1])


def _timed(solve: Callable[..., float], graphs: list[Any], weight: str | None) -> tuple[float, Any]:
    began = time.process_time()
    optima = [solve(graph, weight) for graph in graphs]
    return (time.process_time() - began) / len(graphs), optima


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graphs", type=int, default=300)
    parser.add_argument("--rounds", type=int, default=5, help="the best of which counts")
    given = parser.parse_args()
    compile_all()
    print_header(("graphs", "mvc, ms", "NetworkX, ms", "times as fast"))
    for size, density, weight in _KINDS:
        graphs = _graphs(size, density, given.graphs)
        rounds = [
            [_timed(solve, graphs, weight) for solve in (_ours, _theirs)]
            for _ in range(given.rounds)
        ]
        (ours, our_optima), (theirs, their_optima) = map(min, zip(*rounds, strict=True))
        assert our_optima == their_optima
        name = f"G({size}, {density})" + (", weighted" if weight else "")
        print_row(name, f"{ours * 1e3:.2f}", f"{theirs * 1e3:.2f}", f"{theirs / ours:.1f}")


if __name__ == "__main__":
    main()
