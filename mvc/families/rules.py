"""Families of graphs. Each takes its parameters and a seed, and returns the edges."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from mvc.compiled.arrays import Array
from mvc.errors import InputError
from mvc.families import algebraic, learning
from mvc.request.registry import Parameter

LARGEST = 30_000_000  # vertices or edges; NetworkX needs some hundred bytes for each


@dataclass(frozen=True)
class Family:
    """A rule that generates graphs, with its parameters.

    `edge_count` is rough, and known before any memory is spent. `optimum` is a cover's size. `draw`
    picks the parameters of one graph from their ranges, if they depend on each other.
    """

    edges: Callable[..., Array]
    parameters: dict[str, Parameter]
    edge_count: Callable[..., float]
    optimum: Callable[..., int] | None = None
    vertex_count: Callable[..., int] = lambda n, **_: n
    draw: Callable[..., dict[str, Any]] | None = None


def delaunay(n: int, seed: int) -> Array:
    from scipy.spatial import Delaunay

    corners = Delaunay(np.random.default_rng(seed).random((n, 2))).simplices
    return _distinct(np.concatenate([corners[:, pair] for pair in ([0, 1], [1, 2], [0, 2])]))


def planted(cliques: int, size: int, extra_edges: int, seed: int, *, short: int = 0) -> Array:
    """Return disjoint cliques, and random edges that never join their first vertices.

    So those are a largest independent set. The last clique lacks `short` vertices.
    """
    rng, count = np.random.default_rng(seed), cliques * size - short
    inside = np.argwhere(np.triu(np.ones((size, size)), 1))
    within = (size * np.arange(cliques)[:, None, None] + inside).reshape(-1, 2)
    across = rng.integers(count, size=(extra_edges, 2))
    edges = np.concatenate((within[within[:, 1] < count], across[(across % size != 0).any(axis=1)]))
    return _distinct(rng.permutation(count)[edges])


def _distinct(edges: Array) -> Array:
    return np.unique(np.sort(edges[edges[:, 0] != edges[:, 1]], axis=1), axis=0)


def _networkx() -> Any:
    """Import NetworkX only now: every file's name is looked up among the families."""
    import networkx

    return networkx


def _edges_of(network: Any) -> Array:
    return np.array(list(network.edges()), np.int64).reshape(-1, 2)


def _pairs(n: int) -> int:
    return n * (n - 1) // 2


def _gnp(n: int, p: float, seed: int) -> Array:
    return _edges_of(_networkx().fast_gnp_random_graph(n, p, seed))


def _gnm(n: int, m: int, seed: int) -> Array:
    if m > _pairs(n):
        raise InputError(f"{n} vertices have room for only {_pairs(n)} edges")
    return _edges_of(_networkx().gnm_random_graph(n, m, seed))


def _regular(n: int, d: int, seed: int) -> Array:
    if d >= n or n * d % 2:
        raise InputError("d must be less than n, and one of them even")
    if 2 * d > n:  # NetworkX starts again at each dead end, and a dense graph has many
        return _edges_of(
            _networkx().complement(_networkx().random_regular_graph(n - 1 - d, n, seed))
        )
    return _edges_of(_networkx().random_regular_graph(d, n, seed))


def _power_law(n: int, m: int, seed: int) -> Array:
    if m >= n:
        raise InputError("m must be less than n")
    return _edges_of(_networkx().barabasi_albert_graph(n, m, seed))


def _unit_disk(n: int, radius: float, seed: int) -> Array:
    return _edges_of(_networkx().random_geometric_graph(n, radius, seed=seed))


def _planted(n: int, k: int, p: float, seed: int) -> Array:
    if k > n:
        raise InputError("k must be at most n")
    draws = round(-math.log1p(-p) * n * n / 2)  # with repeats, so that a pair's chance is p
    return planted(math.ceil(n / k), k, draws, seed, short=-n % k)


def _vertices(least: int = 1) -> Parameter:
    return Parameter(100, "vertices", least, LARGEST)


def _by_rule(
    edges: Callable[..., Array], vertex_count: Callable[..., int], **parameters: Parameter
) -> Family:
    """Return a family that a rule defines.

    Every pair of vertices is tested, so all count as edges. A seed changes only the weights.
    """
    return Family(
        lambda seed, **given: edges(**given),
        parameters,
        lambda **given: _pairs(min(vertex_count(**given), LARGEST)),
        vertex_count=vertex_count,
    )


_SETS = {"n": Parameter(9, "items", 1, 1000), "k": Parameter(3, "items in a set", 1, 1000)}
_DISTANCE, _LENGTH = Parameter(4, "least distance", 1, 1000), Parameter(7, "of a word", 1, 24)

FAMILIES = {
    "gnp": Family(
        _gnp,
        {"n": _vertices(), "p": Parameter(0.1, "chance of each edge", 0, 1)},
        lambda n, p: p * _pairs(n),
    ),
    "gnm": Family(
        _gnm, {"n": _vertices(), "m": Parameter(300, "edges", 0, LARGEST)}, lambda n, m: m
    ),
    "regular": Family(
        _regular,
        {"n": _vertices(), "d": Parameter(3, "degree", 0, LARGEST)},
        lambda n, d: n * d / 2,
    ),
    "power-law": Family(
        _power_law,
        {"n": _vertices(2), "m": Parameter(3, "edges of each new vertex", 1, LARGEST)},
        lambda n, m: n * m,
    ),
    "unit-disk": Family(
        _unit_disk,
        {"n": _vertices(), "radius": Parameter(0.1, "longest edge, in the unit square", 0, 2)},
        lambda n, radius: min(1, math.pi * radius**2) * _pairs(n),
    ),
    "delaunay": Family(delaunay, {"n": _vertices(3)}, lambda n: 3 * n),
    "planted": Family(
        _planted,
        {
            "n": _vertices(),
            "k": Parameter(5, "vertices of a clique", 1, LARGEST),
            "p": Parameter(0.1, "chance of an edge between cliques", 0, 0.99),
        },
        lambda n, k, p: n * k / 2 + p * _pairs(n),
        lambda n, k, p: n - math.ceil(n / k),
    ),
    "rb": Family(
        learning.model_rb,
        {
            "n": Parameter(0, "vertices; by default 200-300", 0, LARGEST),
            "cliques": Parameter(0, "by default as suits n", 0, 10_000),
            "size": Parameter(0, "of a clique; by default as suits n", 0, 1000),
            "p": Parameter(0.0, "share of the pairs of two cliques; by default 0.3-1", 0, 1),
        },
        lambda n, cliques, size, p: min(_pairs(n), n * size * (1 + math.log(size))),
        draw=learning.draw_rb,
    ),
    "sat": Family(
        learning.satisfiable,
        {
            "variables": Parameter(100, "of the formula", 3, LARGEST),
            "clauses": Parameter(430, "of three literals each", 1, LARGEST),
        },
        lambda variables, clauses: 3 * clauses + (3 * clauses) ** 2 / (4 * variables),
        lambda variables, clauses: 2 * clauses,
        lambda variables, clauses: 3 * clauses,
    ),
    "lattice": Family(
        learning.lattice,
        {
            "side": Parameter(15, "sites along a side", 1, 300),
            "density": Parameter(0.8, "share of the sites that are kept", 0, 1),
            "radius": Parameter(1.415, "longest edge", 0, 500),
        },
        lambda side, density, radius: side**2 * min(math.pi * radius**2, side**2) / 2,
        vertex_count=lambda side, density, radius: round(side * side * density),
    ),
    "paley": _by_rule(algebraic.paley, lambda n: n, n=Parameter(101, "a prime", 5, LARGEST)),
    "hamming": _by_rule(
        algebraic.hamming,
        lambda length, d, q: q**length,
        length=_LENGTH,
        d=_DISTANCE,
        q=Parameter(2, "letters", 2, 255),
    ),
    "johnson": _by_rule(algebraic.johnson, lambda n, k, d: math.comb(n, k), **_SETS, d=_DISTANCE),
    "kneser": _by_rule(algebraic.kneser, lambda n, k: math.comb(n, k), **_SETS),
    **{
        f"{error}-code": _by_rule(
            partial(algebraic.confusable, error), lambda length: 2**length, length=_LENGTH
        )
        for error in algebraic.ERRORS
    },
}
# The sets that papers on learned solvers draw, by their rules.
USUAL_SETS = {
    "rb-small": "rb[n=200-300,cliques=20-24,size=5-11]",
    "rb-large": "rb[n=800-1200,cliques=40-54,size=20-24]",
    "er-700-800": "gnp[n=700-800,p=0.15]",
    "er-9000-11000": "gnp[n=9000-11000,p=0.02]",
    "ba-small": "power-law[n=200-300,m=4]",
    "ba-large": "power-law[n=800-1200,m=4]",
}
