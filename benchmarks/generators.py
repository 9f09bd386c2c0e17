"""Graphs of tens of millions of edges, for which NetworkX and so `--generate` are too slow."""

from itertools import chain
from pathlib import Path

import numpy as np

from mvc.compiled.arrays import Array
from mvc.families.rules import delaunay as delaunay
from mvc.families.rules import planted as planted
from mvc.formats.text.packing import write_whole
from mvc.formats.writers.graphs import format_rows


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


def write_pace(path: Path, edges: Array) -> None:
    header = f"p td {edges.max() + 1} {len(edges)}\n".encode()
    write_whole(path, chain([header], format_rows("%d %d\n", edges + 1)))
