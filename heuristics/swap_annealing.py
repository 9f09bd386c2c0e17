"""Annealing over valid covers: a vertex leaves the cover, and its neighbours outside enter it.

Sweeps go in vertex order, and most steps are refused by one comparison. It is `local`'s main
search on sparse graphs, where it makes far more moves a second than the others.
"""

import numpy as np

from heuristics.cover import Cover, Search, flip, new_cover, save_best, weight_outside
from mvc.arrays import Array, Longs, Mask, Words
from mvc.csr import neighbors
from mvc.jit import kernel, step
from mvc.rng import random_bits
from mvc.run import Run
from mvc.state import State

_LEVELS = 4096
_OUTSIDE = 1 << 60
# Quantiles of the exponential law: a move is made if its rise is below temperature times a draw.
_DRAWS = -np.log((np.arange(_LEVELS) + 0.5) / _LEVELS)


class SwapAnnealing(State):
    """`rise[v]` is what the cover gains in weight if v leaves it, and huge if v is not in it."""

    cover: Cover
    rise: Longs
    draws: Array
    temperature: float = 0.0
    cursor: int = 0


def new_search(run: Run, start: Mask, rng: Words) -> Search:
    graph = run.graph
    cover = new_cover(graph, start, rng)
    rise = weight_outside(graph, start) - graph.csr.weights + ~start * _OUTSIDE
    return Search(run, _advance, SwapAnnealing(cover=cover, rise=rise, draws=_DRAWS), cover)


@step
def _toggle(state: SwapAnnealing, vertex: int, sign: int) -> None:
    graph = state.cover.graph
    flip(state.cover, vertex)
    state.rise[vertex] += sign * _OUTSIDE
    change = sign * graph.weights[vertex]
    for other in neighbors(graph, vertex):
        state.rise[other] += change


@kernel
def _advance(state: SwapAnnealing, quota: int) -> int:
    cover, rise = state.cover, state.rise
    cursor = np.uint32(state.cursor)
    ceiling = int(state.temperature * state.draws[0])
    made = 0
    while made < quota:
        made += 1
        vertex = cursor
        cursor = np.uint32(cursor + 1 if cursor + 1 < len(rise) else 0)
        if rise[vertex] > ceiling:
            continue
        bits = random_bits(cover.rng)
        # Always making a level move would send vertices along with the sweep, not at random.
        if rise[vertex] > state.temperature * state.draws[bits & np.uint64(_LEVELS - 1)] or (
            rise[vertex] == 0 and bits >> np.uint64(61) == 0
        ):
            continue
        for other in neighbors(cover.graph, vertex):
            if not cover.has[other]:
                _toggle(state, other, -1)
        _toggle(state, vertex, 1)
        if cover.weight < cover.best_weight:
            save_best(cover, cover.weight)
            if cover.weight <= cover.goal:
                break
    state.cursor = cursor
    return made
