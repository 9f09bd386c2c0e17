"""Our best anytime heuristic: reduce, then search each component with whatever pays there.

Without weights NuMVC leads and ILS assists; with weights ILS works alone. A search's share of the
time falls while it finds nothing. Searches pool their gains by crossover, region by region.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from heuristics import ils, numvc
from heuristics.cover import Search, completed, prove_quickly
from heuristics.crossover import merge
from heuristics.start import split_kernel
from mvc.compiled.arrays import Mask, Words
from mvc.compiled.rng import new_rng
from mvc.graph import Graph
from mvc.runtime.run import Run
from mvc.runtime.schedule import Task, run_tasks

_BATCH_BELOW = 32
_ASSISTANT_SHARE = 0.1
_LEAST_SHARE = 0.2


def solve(graph: Graph, run: Run) -> None:
    parts = split_kernel(run, _BATCH_BELOW).parts
    run_tasks(run, search_tasks(parts, run.budget.threads))


def warm_start(run: Run, parts: Sequence[Run]) -> None:
    """Search briefly, to give an exact method a good cover to beat."""
    budget = run.budget
    steps = min(1000 * sum(part.graph.vertex_count for part in parts), 10**7)
    if budget.max_steps is not None:
        steps = min(steps, (budget.max_steps - budget.steps) // 2)
    steps += budget.steps
    reserve = 0.0 if budget.repeatable else min(0.8 * budget.time_left, 1e9)
    tasks = search_tasks(parts, budget.threads)
    run_tasks(run, tasks, until=lambda: budget.steps >= steps or budget.time_left < reserve)


def search_tasks(parts: Sequence[Run], copies: int = 1, share: float = 1.0) -> Iterator[Task]:
    """The searches of all parts, whose shares add up to about `share`."""
    total = sum(part.graph.vertex_count for part in parts)
    for number, part in enumerate(parts):
        portion = part.graph.vertex_count / total
        wanted = 1 if part.budget.repeatable else math.ceil(portion * copies)
        yield _bound(part)
        for copy in range(wanted):
            payoff = _Payoff(part, share * portion / wanted)
            rng = new_rng(part.seed, number, copy)
            weighted = part.graph.weights is not None
            yield (_iterate if weighted else _exchange)(payoff, rng)
        if part.graph.weights is None:
            payoff = _Payoff(part, share * portion * _ASSISTANT_SHARE)
            yield _iterate(payoff, new_rng(part.seed, number, wanted))


@dataclass
class _Payoff:
    """How long a search has gone without improving its part, against how long it did improve it."""

    part: Run
    first_share: float
    steps: int = 0
    fruitful_steps: int = 0

    def advance(self, search: Search) -> float:
        """Make a slice of steps, and return the share that the search now deserves."""
        before = self.part.upper
        self.steps += search.advance()
        if search.cover.best_weight < before:
            self.fruitful_steps = self.steps
        grace = 20 * self.part.graph.vertex_count
        return self.first_share * max(
            _LEAST_SHARE, (self.fruitful_steps + grace) / (self.steps + grace)
        )

    def pool(self, found: Mask) -> bool:
        """Cross a cover with the best one, and tell whether that improved it."""
        part, before = self.part, self.part.upper
        part.improve(merge(part.graph, part.cover, found))
        if part.upper < before:
            self.fruitful_steps = self.steps
        return part.upper < before


def _bound(part: Run) -> Task:
    """A task of one turn, so that the time limit is looked at between parts."""
    prove_quickly(part)
    yield from ()


def _exchange(payoff: _Payoff, rng: Words) -> Task:
    part = payoff.part
    size = part.graph.vertex_count
    while not part.done:
        search = numvc.new_search(part, part.cover, rng)
        pool_at = 0
        # Starting again from a better cover loses the edge weights, so it is done ever more rarely.
        restart_at = payoff.steps * 2 + 20 * size
        while not part.done:
            yield payoff.advance(search)
            if search.pacer.steps >= pool_at:
                pool_at = search.pacer.steps + 4 * size + 20_000
                payoff.pool(completed(part.graph, search.cover.has))
                if payoff.steps >= restart_at and part.upper < search.cover.best_weight:
                    break


def _iterate(payoff: _Payoff, rng: Words) -> Task:
    part = payoff.part
    size = part.graph.vertex_count
    start = part.cover
    for attempt in count():
        search = ils.new_search(part, start, rng)
        improved_at = 0
        while search.pacer.steps < improved_at * 5 // 4 + (2 + attempt // 4) * size:
            if part.done:
                return
            before = search.cover.best_weight
            yield payoff.advance(search)
            # On a large graph some step always gains a little; a fresh start then pays better.
            if search.cover.best_weight < before:
                improved_at = min(search.pacer.steps, (30 + 2 * attempt) * size)
        if payoff.pool(search.cover.has) and attempt % 4 == 3:
            start = part.cover
        else:
            start = _random_cover(part.graph, rng)


def _random_cover(graph: Graph, rng: Words) -> Mask:
    chosen = np.random.default_rng(rng).random(graph.vertex_count) < 0.5
    return completed(graph, chosen)
