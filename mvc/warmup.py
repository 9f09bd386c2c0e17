"""Compile every hot loop, by using it once."""

import tempfile
from pathlib import Path

import numpy as np

from mvc.engine import solve_problem
from mvc.formats.options import ReadOptions
from mvc.formats.readers.metis import read_metis
from mvc.formats.text.decoded import Text
from mvc.graph.core import Graph, from_edges
from mvc.graph.numbering import from_ids
from mvc.options import Options
from mvc.registry import ALGORITHMS


def compile_all() -> None:
    read_metis(Text("", b"2 1\n2\n1\n", ReadOptions()))
    from_ids(np.array([1, 3]))
    sparse, dense = _circulant(401), _circulant(31)
    for name in ALGORITHMS.keys() - {"ilp", "ilp-plain"}:  # those bring no loops of their own
        for graph in (sparse, dense):
            _solve(graph, "cover", name)
    weights = 100 + np.arange(sparse.vertex_count) % 7
    _solve(Graph(sparse.offsets, sparse.targets, weights=weights), "cover", "auto")
    _solve(sparse, "clique", "greedy")
    with tempfile.TemporaryDirectory() as folder:
        _solve(dense, "cover", "bnb", Path(folder, "certificate"))


def _circulant(count: int) -> Graph:
    """No rule reduces it and no cheap bound settles it, so every method has to run."""
    tails = np.repeat(np.arange(count), 3)
    return from_edges(count, tails, (tails + np.tile([1, 4, 10], count)) % count)


def _solve(graph: Graph, problem: str, algorithm: str, certificate: Path | None = None) -> None:
    options = Options(algorithm=algorithm, max_steps=30_000, certificate=certificate)
    if solve_problem(graph, problem, options).interrupted:
        raise KeyboardInterrupt
