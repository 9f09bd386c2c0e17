"""Seconds to prove the largest clique of a dense core with a long path, on one thread."""

import argparse
import time

import numpy as np

import mvc
from benchmarks.common import print_header, print_row
from mvc.graph.core import Graph, from_edges
from mvc.warmup import compile_all

_CORES = ("clique", "clique less a matching", "5-partite", "clique less random edges")


def _graph(core: str, size: int) -> Graph:
    tails, heads = np.triu_indices(size, 1)
    kept = {
        "clique": tails < heads,
        "clique less a matching": tails // 2 != heads // 2,
        "5-partite": tails % 5 != heads % 5,
        "clique less random edges": np.random.default_rng(1).random(len(tails)) > 2 / size,
    }[core]
    along = np.arange(size - 1, size - 1 + size * 31 // 14)
    ends = np.append(tails[kept], along), np.append(heads[kept], along + 1)
    return from_edges(size + len(along), *ends)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[885, 2800, 8854])
    sizes = parser.parse_args().sizes  # each has ten times the edges of the last
    compile_all()
    mvc.maximum_clique(_graph(_CORES[-1], 300))
    print_header(("core", *(f"{size} vertices" for size in sizes)))
    for core in _CORES:
        cells = []
        for size in sizes:
            graph, began = _graph(core, size), time.process_time()
            result = mvc.maximum_clique(graph, threads=1, time_limit=60)
            seconds = time.process_time() - began
            cells.append(f"{seconds:.3f}" if result.status == "optimal" else "not proved")
        print_row(core, *cells)


if __name__ == "__main__":
    main()
