"""The graphs on which learned and quantum solvers are tested: model RB, 3-SAT and lattices."""

import math
import random
from collections import deque
from itertools import product
from typing import Any

import numpy as np

from mvc.compiled.arrays import Array
from mvc.errors import InputError
from mvc.formats.readers.cnf import formula_edges

_Span = tuple[Any, Any]
# The cliques and their size in the papers' small and large graphs.
_USUAL_SHAPES = ((20, 24), (5, 11)), ((40, 54), (20, 24))
_SIZE_POWERS = 0.55, 0.87  # of the number of cliques; those two shapes span about this


def draw_rb(
    rng: np.random.Generator, n: _Span, cliques: _Span, size: _Span, p: _Span
) -> dict[str, Any]:
    """Draw a number and a size of cliques that make `n`. A range up to 0 was not given."""
    is_shaped = cliques[1] and size[1]
    low, high = n if n[1] else (1, math.inf) if is_shaped else (200, 300)

    def shapes(counts: _Span, sizes: _Span) -> list[tuple[int, int]]:
        (fewest, most), (least, largest) = (
            cliques if cliques[1] else counts,
            size if size[1] else sizes,
        )
        return [
            (count, each)
            for count in range(max(fewest, 2), most + 1)
            for each in range(max(least, -(-low // count), 2), int(min(largest, high / count)) + 1)
        ]

    fitting = shapes(*_USUAL_SHAPES[0]) or shapes(*_USUAL_SHAPES[1])
    if not fitting:
        every = shapes((2, int(min(high, 10_000))), (2, 1000))
        alike = [it for it in every if _SIZE_POWERS[0] <= math.log(it[1], it[0]) <= _SIZE_POWERS[1]]
        fitting = alike or every
    if not fitting:
        raise InputError("no number of cliques of one size, each at least 2, makes that n")
    count, each = fitting[rng.integers(len(fitting))]
    share = min(round(rng.uniform(*(p if p[1] else (0.3, 1))), 4), 0.9999)
    return {"n": count * each, "cliques": count, "size": each, "p": max(share, 0.0001)}


def model_rb(n: int, cliques: int, size: int, p: float, seed: int) -> Array:
    """Return Xu's model RB at its threshold, with no planted solution.

    Again and again, a share `p` of the pairs between two random cliques become edges.
    """
    rng = np.random.default_rng(seed)
    joined = {(it, it): np.triu(np.ones((size, size), np.bool_), 1) for it in range(cliques)}
    for _ in range(int(cliques * math.log(size) / -math.log1p(-p))):
        first, second = rng.choice(cliques, 2, replace=False).tolist()
        pairs = joined.setdefault((first, second), np.zeros((size, size), np.bool_))
        pairs.flat[rng.permutation(np.flatnonzero(~pairs))[: int(p * size**2)]] = True
    return np.concatenate([np.argwhere(it) + size * np.array(at) for at, it in joined.items()])


def satisfiable(variables: int, clauses: int, seed: int) -> Array:
    """Return the graph of random clauses of three literals, which a hidden assignment satisfies."""
    rng = np.random.default_rng(seed)
    truth, literals = rng.random(variables) < 0.5, list[Array]()
    while len(literals) < clauses:
        chosen, signs = rng.choice(variables, 3, replace=False), rng.random(3) < 0.5
        if (truth[chosen] == signs).any():
            literals.append(np.where(signs, chosen + 1, -chosen - 1))
    return formula_edges(np.concatenate(literals), np.arange(3 * clauses) // 3)


def lattice(side: int, density: float, radius: float, seed: int) -> Array:
    """Return a square lattice with holes, as Andrist and others (2023) draw it for the same seed.

    Sites are vacated in a random order, but none whose loss would split the graph.
    """
    order = list(product(range(side), range(side)))
    sites, wanted, reach = set(order), round(side * side * density), min(int(radius), side)
    near = range(-reach, reach + 1)
    steps = [(x, y) for x, y in product(near, near) if 0 < math.hypot(x, y) <= radius]

    def neighbors(site: tuple[int, int]) -> list[tuple[int, int]]:
        return [it for x, y in steps if (it := (site[0] + x, site[1] + y)) in sites]

    def can_go(site: tuple[int, int]) -> bool:
        unmet = set(around := neighbors(site)) - set(around[:1])
        seen, waiting = {site, *around[:1]}, deque(around[:1])
        while unmet and waiting:
            met = [it for it in neighbors(waiting.popleft()) if it not in seen]
            seen.update(met)
            waiting.extend(met)
            unmet.difference_update(met)
        return not unmet

    random.Random(seed).shuffle(order)
    while len(sites) > wanted:
        for site in order:
            if len(sites) > wanted and site in sites and can_go(site):
                sites.remove(site)
    number = {site: vertex for vertex, site in enumerate(sorted(sites))}
    pairs = [(number[site], number[it]) for site in number for it in neighbors(site) if site < it]
    return np.array(pairs, np.int64).reshape(-1, 2)
