"""How the solvers that work on a kernel begin.

Reducing a large graph takes seconds, and may remove nothing. So a search on the graph as given runs
beside the reductions. It has most of the time unless they look set to remove most of the graph.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from heuristics.parts.cover import completed, prove_quickly
from heuristics.parts.peeling import reduce_and_peel
from mvc.compiled import clock
from mvc.compiled.rng import new_rng
from mvc.graph.csr import breadth_first
from mvc.reduce.kernel import ReducedGraph, for_share_of_time, reduce_in_steps, unreduced
from mvc.reduce.parts import Split
from mvc.runtime.run import Run
from mvc.runtime.tasks import Steps, Task, charged, run_tasks

_ALONE_SECONDS = 0.15  # most graphs are reduced sooner than a search would be set up
_LEAST_SHARE, _MOST_SHARE = 0.1, 0.9  # of the time, for the reductions
_ENOUGH_REMOVED = 0.75  # of the vertices by half time, at the pace so far, which tends to fall
_PATIENT_LIMIT = 50  # seconds; with that much time, even fruitless reductions get half of it
_NEARLY_HALF = 0.6  # of the weight; if a cover is lighter, the LP rule may settle the graph at once
# With weights, a short annealing leaves ILS a far better start. Set on map labels and disk graphs.
_HOTTEST, _COLDEST, _LEVEL_CHANCE = 0.27, 0.08, 0.1  # the temperatures are in mean weights
_ANNEALING_PER_EDGE = 2e-7  # seconds


def split_kernel(run: Run, batch_below: float = 0) -> Split:
    """Reduce the graph and cut it into parts, which start from the best cover so far."""
    graph, was_given = run.graph, run.has_cover
    if not was_given:  # whatever becomes of the reductions, there is an answer
        run.improve(completed(graph, np.zeros(graph.vertex_count, np.bool_)))
    race = _ReductionsBesideSearch(run)
    kernel = race.finish()
    count = kernel.graph.vertex_count
    if race.search_seconds and run.done:  # only the kernel's bound is still of use
        return Split(run, kernel, np.ones(count, np.bool_), np.inf)
    is_searched = race.search_seconds > race.seconds and 2 * count > graph.vertex_count
    covers = [] if is_searched else [reduce_and_peel(kernel.graph, run.budget)[0]]
    if was_given or not covers or run.upper < kernel.offset + kernel.graph.weigh(covers[0]):
        covers.append(completed(kernel.graph, kernel.project(run.cover)))
    return Split(run, kernel, min(covers, key=kernel.graph.weigh), batch_below)


class _ReductionsBesideSearch:
    """The reductions of a run's graph, and the search that takes turns with them."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.kernel: ReducedGraph | None = None
        self.light_cover = _NEARLY_HALF * int(run.graph.csr.weights.sum())
        self.left = run.graph.vertex_count
        self.seconds = self.search_seconds = 0.0
        self.has_search = not (run.budget.repeatable or run.log)  # the clock decides its share

    def finish(self) -> ReducedGraph:
        """Return the kernel, or the graph itself if the run was done before there was one."""
        reducing = charged("reductions", self.run.budget, self._reduce())
        for _ in reducing:
            if self.has_search and self.seconds > _ALONE_SECONDS:
                searching = charged("local search", self.run.budget, self._search())
                run_tasks(self.run, [searching, reducing], until=self._has_ended)
                break
        return self.kernel or unreduced(self.run.graph)

    def _has_ended(self) -> bool:
        """Tell whether to go on with the kernel. Late in a solve, a large one gains too little."""
        is_late = self.run.time_left < self.run.budget.elapsed
        return self.kernel is not None and not (is_late and self._is_large)

    @property
    def _is_large(self) -> bool:
        return self.search_seconds > 0 and 2 * self.left > self.run.graph.vertex_count

    def _reduce(self) -> Task:
        graph, budget = self.run.graph, self.run.budget
        is_early = for_share_of_time(budget, 0.5)

        # At half time a small kernel is worth searching as it is. A large one is not.
        steps = Steps(
            reduce_in_steps(graph, budget, lambda: is_early() or self._is_large, log=self.run.log)
        )
        began = clock.now()
        for self.left in steps:
            self.seconds += clock.now() - began
            yield self._reducing_share() if self.search_seconds else _MOST_SHARE
            began = clock.now()
        self.kernel, self.left = steps.outcome, steps.outcome.graph.vertex_count

    def _reducing_share(self) -> float:
        """Return the reductions' share of the time. It is seldom half, which does worst of all."""
        run, limit = self.run, min(self.run.budget.time_limit, 1e6)
        removed_by_half_time = (1 - self.left / run.graph.vertex_count) * limit / 2 / self.seconds
        if removed_by_half_time > _ENOUGH_REMOVED:
            return _MOST_SHARE
        patience = 1 if run.upper < self.light_cover else min(limit / _PATIENT_LIMIT, 1)
        return max(0.5 * patience, _LEAST_SHARE)

    def _search(self) -> Task:
        began = clock.now()
        for _ in _first_search(self.run):
            self.search_seconds += clock.now() - began
            share = 1 - self._reducing_share()
            if share > 0.5 and not self.run.lower:  # the reductions may never give their bound
                prove_quickly(self.run)
            yield share
            began = clock.now()


def _first_search(run: Run) -> Iterator[None]:
    """Run the one search that does best on a large graph, if only one can run."""
    from heuristics import ils
    from heuristics.parts import cycles, planes, sweeps

    yield  # setting up takes long, and may have to wait for its share
    graph, rng = run.graph, new_rng(run.seed)
    if planes.suits_planes(graph):
        yield from planes.anneal(run, rng)
    if graph.weights is None:
        yield from cycles.Cycles(run, rng).slices()
    run = _renumbered(run)
    graph = run.graph
    annealer = sweeps.Annealer(graph, run.budget, rng, _LEVEL_CHANCE)
    annealer.begin(run.cover)
    spent, seconds = 0.0, min(_ANNEALING_PER_EDGE * graph.edge_count, run.time_left / 5)
    while spent < seconds:  # by the clock, since the cost of a sweep differs tenfold between graphs
        heat, began = _HOTTEST * (_COLDEST / _HOTTEST) ** (spent / seconds), clock.now()
        next(annealer.ramp(heat, heat, sweeps=1000))
        spent += clock.now() - began
        if annealer.state.weight < run.upper:
            run.improve(annealer.state.has)
        yield
    search = ils.new_search(run, run.cover, rng)
    while True:
        search.advance()
        yield


def _renumbered(run: Run) -> Run:
    """Return a run on the same graph in which neighbours lie near each other in memory."""
    order = breadth_first(run.graph.csr)[1]
    same = replace(unreduced(run.graph), graph=run.graph.induced(order), survivors=order)
    return Split(run, same, run.cover[order], np.inf).parts[0]
