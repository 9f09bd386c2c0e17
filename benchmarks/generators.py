"""Seeded graph families. `python -m benchmarks.generators DIR` writes those of `make study`."""

import sys
from itertools import chain
from pathlib import Path

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay

from mvc.compiled.arrays import Array
from mvc.formats.text.packing import write_whole
from mvc.formats.writers.graphs import format_rows


def delaunay(vertices: int, seed: int) -> Array:
    corners = Delaunay(np.random.default_rng(seed).random((vertices, 2))).simplices
    return _distinct(np.concatenate([corners[:, pair] for pair in ([0, 1], [1, 2], [0, 2])]))


def power_law(edges: int, seed: int) -> Array:
    """Chung and Lu's model with exponent 2.5 and mean degree 10. A few edges come twice."""
    rng = np.random.default_rng(seed)
    names = rng.permutation(edges // 5).astype(np.uint32)
    ends: Array = np.stack(
        [names[(len(names) * rng.random(edges) ** 3).astype(int)] for _ in "uv"], 1
    )
    return ends.compress(ends[:, 0] != ends[:, 1], axis=0)


def mesh(edges: int, seed: int) -> Array:
    """A square grid, with a random diagonal in each cell."""
    side = round((edges / 3) ** 0.5)
    grid = np.arange((side + 1) ** 2, dtype=np.uint32).reshape(side + 1, -1)
    corner, right, below, opposite = grid[:-1, :-1], grid[:-1, 1:], grid[1:, :-1], grid[1:, 1:]
    falling = np.random.default_rng(seed).random((side, side)) < 0.5
    diagonal = np.where(falling, corner, right), np.where(falling, opposite, below)
    return np.stack([corner, right, corner, below, *diagonal], -1).reshape(-1, 2)


def planted(cliques: int, size: int, extra_edges: int, seed: int) -> Array:
    """Disjoint cliques and random edges that avoid one vertex of each: the optimum is known.

    It is `cliques * (size - 1)`.
    """
    rng = np.random.default_rng(seed)
    inside = np.argwhere(np.triu(np.ones((size, size)), 1))
    within = (size * np.arange(cliques)[:, None, None] + inside).reshape(-1, 2)
    across = rng.integers(cliques * size, size=(extra_edges, 2))
    edges = np.concatenate((within, across[(across % size != 0).any(axis=1)]))
    return _distinct(rng.permutation(cliques * size)[edges])


def _distinct(edges: Array) -> Array:
    return np.unique(np.sort(edges[edges[:, 0] != edges[:, 1]], axis=1), axis=0)


def write_pace(path: Path, edges: Array) -> None:
    header = f"p td {edges.max() + 1} {len(edges)}\n".encode()
    write_whole(path, chain([header], format_rows("%d %d\n", edges + 1)))


def write_examples(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    examples = {
        "karate": np.array(list(nx.karate_club_graph().edges())),
        "delaunay": delaunay(400, seed=1),
        "power-law": _distinct(power_law(20_000, seed=1)),
        "planted": planted(30, 8, 3500, seed=1),
    }
    for name, edges in examples.items():
        write_pace(folder / f"{name}.gr", edges)


if __name__ == "__main__":
    write_examples(Path(sys.argv[1]))
