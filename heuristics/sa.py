"""Simulated annealing (after Xu and Ma, Neurocomputing 2006) on size plus uncovered edges.

A step flips one vertex and costs its degree. One more vertex covers each uncovered edge, so a set
of some cost is repaired to a cover of at most that size, and only such covers are reported.
"""

import math

from heuristics.edge_deletion import delete_edges
from heuristics.parts.cover import (
    Cover,
    Search,
    flip,
    new_cover,
    prove_quickly,
    repair,
    save_best,
    weight_outside,
)
from mvc.compiled.arrays import Longs, Mask, Words
from mvc.compiled.jit import compiled, step
from mvc.compiled.rng import new_rng, random_below, random_fraction
from mvc.compiled.state import State
from mvc.graph import Graph
from mvc.graph.csr import degree, neighbors
from mvc.runtime.run import Run

_STAGES = 1000  # of the cooling under a step limit; untuned
_LONGEST_COOLING = 3600.0  # seconds; with more time, it starts hot again
_HOPELESS = 25.0  # exp(-25) is one chance in 70 billion


class Annealing(State):
    cover: Cover
    outside: Longs
    cost: int
    temperature: float = 1.0


class _RepairingSearch(Search):
    def publish(self) -> None:
        best = self.cover.best.copy()
        repair(self.cover.graph, best)
        self.run.improve(best)


def solve(graph: Graph, run: Run, *, start_temperature: float, end_temperature: float) -> None:
    rng = new_rng(run.seed)
    if not run.has_cover:
        run.improve(delete_edges(graph, rng)[0])
    prove_quickly(run)
    search = new_search(run, run.cover, rng)
    budget = run.budget
    seconds = min(budget.time_limit, _LONGEST_COOLING)
    while not run.done:
        if budget.max_steps is None:
            progress, steps = budget.elapsed / seconds % 1, 1 << 62
        else:
            length = -(-budget.max_steps // _STAGES)
            progress = budget.steps // length * length / budget.max_steps
            steps = length - budget.steps % length
        cooling = (end_temperature / start_temperature) ** progress
        search.state.temperature = start_temperature * cooling
        search.advance(steps)


def new_search(run: Run, start: Mask, rng: Words) -> Search:
    cover = new_cover(run.graph, start, rng)
    state = Annealing(cover=cover, outside=weight_outside(run.graph, start), cost=cover.weight)
    return _RepairingSearch(run, _advance, state, cover)


@step
def _accepts(state: Annealing, vertex: int, rise: int) -> bool:
    if rise > _HOPELESS * state.temperature and state.cover.has[vertex]:
        return False
    graph = state.cover.graph
    share = 2 * degree(graph, vertex) / len(graph.targets)
    exponent = rise * (1 + share if state.cover.has[vertex] else 1 - share) / state.temperature
    chance = random_fraction(state.cover.rng)
    # exp(x) is at least this polynomial, which settles most draws without the exponential.
    if chance * (1 + exponent + exponent * exponent * (0.5 + exponent / 6)) > 1:
        return False
    return chance < math.exp(-exponent)


@compiled
def _advance(state: Annealing, quota: int) -> int:
    cover = state.cover
    for made in range(quota):
        vertex = random_below(cover.rng, len(cover.has))
        change = 1 if cover.has[vertex] else -1
        rise = change * (state.outside[vertex] - 1)
        if rise <= 0 or _accepts(state, vertex, rise):
            flip(cover, vertex)
            for other in neighbors(cover.graph, vertex):
                state.outside[other] += change
            state.cost += rise
            if state.cost < cover.best_weight:
                save_best(cover, state.cost)
                if state.cost <= cover.goal:
                    return made + 1
    return quota
