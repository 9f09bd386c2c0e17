"""Seconds to prove graphs that are easy for a person, on one thread, at tenfold sizes."""

import argparse
import time
from collections.abc import Callable
from functools import partial

import networkx as nx
import numpy as np

import mvc
from benchmarks.common import print_header, print_row
from mvc.graph.core import Graph, from_edges
from mvc.runtime.warmup import compile_all


def _copies(component: nx.Graph, count: int, scale: float) -> Graph:
    size, count = len(component), round(count * scale)
    ends = np.array(component.edges()) + size * np.arange(count)[:, None, None]
    return from_edges(size * count, ends[..., 0].ravel(), ends[..., 1].ravel())


def _hubs(on_a_path: bool, scale: float) -> Graph:
    """Five hubs, each joined to all other vertices, and heavy enough to tempt."""
    leaves = round(300_000 * scale)
    weights = np.random.default_rng(1).integers(1, 100, leaves + 5)
    weights[leaves:] *= round(40_000 * scale)
    along = np.arange(leaves - 1 if on_a_path else 0)
    tails = np.append(np.tile(np.arange(leaves), 5), along)
    heads = np.append(np.repeat(leaves + np.arange(5), leaves), along + 1)
    return from_edges(leaves + 5, tails, heads, weights=weights)


def _light_hubs(scale: float) -> Graph:
    """Three hubs that weigh no more than their leaves."""
    leaves = round(300_000 * scale)
    weights = np.random.default_rng(1).integers(1, 1000, leaves + 3)
    ends = np.tile(np.arange(leaves), 3), np.repeat(leaves + np.arange(3), leaves)
    return from_edges(leaves + 3, *ends, weights=weights)


def _core_with_path(core: str, scale: float) -> Graph:
    size = round(2800 * scale**0.5)
    tails, heads = np.triu_indices(size, 1)
    kept = {
        "clique": tails < heads,
        "clique less a matching": tails // 2 != heads // 2,
        "5-partite": tails % 5 != heads % 5,
    }[core]
    along = np.arange(size - 1, size - 1 + size * 31 // 14)
    ends = np.append(tails[kept], along), np.append(heads[kept], along + 1)
    return from_edges(size + len(along), *ends)


_SHAPES: dict[str, Callable[[float], Graph]] = {
    "100,000 Petersen graphs": partial(_copies, nx.petersen_graph(), 100_000),
    "10,000 5-regular graphs of 30 vertices": partial(
        _copies, nx.random_regular_graph(5, 30, 1), 10_000
    ),
    "5 heavy hubs on 300,000 leaves": partial(_hubs, False),
    "the same, with the leaves in a path": partial(_hubs, True),
    "3 light hubs on 300,000 leaves": _light_hubs,
    **{
        f"largest clique: a {core} of 2,800, and a path": partial(_core_with_path, core)
        for core in ("clique", "clique less a matching", "5-partite")
    },
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scales", type=float, nargs="+", default=[0.1, 1, 10])
    scales = parser.parse_args().scales
    compile_all()
    print_header(("graph", *(f"{scale:g} times the edges" for scale in scales)))
    for name, build in _SHAPES.items():
        solve, cells = mvc.maximum_clique if "largest clique" in name else mvc.solve, []
        for scale in [0.01, *scales]:  # the first run loads the code
            graph, began = build(scale), time.perf_counter()
            result = solve(graph, weight=graph.weights is not None, threads=1, time_limit=100)
            seconds = time.perf_counter() - began
            cells.append(f"{seconds:.2f}" if result.status == "optimal" else "not proved")
        print_row(name, *cells[1:])


if __name__ == "__main__":
    main()
