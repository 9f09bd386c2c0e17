"""Reduce a graph to its kernel, and lift the kernel's covers back."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from mvc.compiled.arrays import Ints, Mask, Vertices
from mvc.compiled.jit import compiled
from mvc.graph.core import Graph, from_edges
from mvc.reduce.lp import find_crowns
from mvc.reduce.reducer import Reducer, new_reducer, row, take_steps
from mvc.reduce.rules import (
    ALL_RULES,
    DELETING_RULES,
    LP,
    STRUCTION,
    WITHOUT_STEPS,
    apply_rules,
    take_and_revisit,
)
from mvc.reduce.sampling import rules_may_pay, structions_may_pay
from mvc.reduce.struction import MOST_NEIGHBORS, STAGES, new_struction, transform_next
from mvc.runtime.budget import Budget, Pacer
from mvc.runtime.tasks import Steps, finish

if TYPE_CHECKING:
    from mvc.logbook.book import Entry, Logbook

# Another sweep over all vertices is worth its time only if the last removed this share of them.
_WORTHWHILE_SHARE = 0.002
_MOST_LEFT_BY_STRUCTION = 0.9  # untuned
_CALLS_PER_SLICE = 100  # a few milliseconds


@dataclass(frozen=True)
class ReducedGraph:
    """A kernel, with what is needed to lift its covers back.

    The optimum of the original graph is `offset` plus the optimum of `graph`. Structions add
    vertices, so the offset can be negative. They work on an `earlier` kernel.
    """

    graph: Graph
    offset: int
    survivors: Vertices
    decided: Mask
    log: Vertices
    half_is_bound: bool = False  # every component needs at least half of its weight
    added: int = 0  # `decided` ends with this many places for new vertices
    earlier: "ReducedGraph | None" = None
    steps: "tuple[Entry, ...] | None" = None  # for a certificate, if they were wanted

    def project(self, cover: Mask) -> Mask:
        """Turn a cover of the original into one of the kernel, whose folds have added edges."""
        if self.earlier:
            cover = self.earlier.project(cover)
        projected = np.pad(cover, (0, self.added), constant_values=True)[self.survivors]
        tails, heads = self.graph.edge_ends()
        projected[tails[~projected[tails] & ~projected[heads]]] = True
        return projected

    def lift(self, cover: Mask) -> Mask:
        """Turn a cover of the kernel into one of the original, at most `offset` heavier."""
        lifted = self.decided.copy()
        lifted[self.survivors] = cover
        replay(self.log, lifted)
        lifted = lifted[: len(lifted) - self.added]
        return self.earlier.lift(lifted) if self.earlier else lifted


# Work that yields the number of vertices left after each slice, and returns the kernel.
Reducing: TypeAlias = Generator[int, None, ReducedGraph]


def unreduced(graph: Graph) -> ReducedGraph:
    everything = np.arange(graph.vertex_count, dtype=np.uint32)
    return ReducedGraph(graph, 0, everything, np.zeros(len(everything), np.bool_), everything[:0])


def reduce_graph(
    graph: Graph, budget: Budget, rules: int = ALL_RULES, log: "Logbook | None" = None
) -> ReducedGraph:
    """Apply the rules until none fits or half the time is gone; the kernel is valid either way.

    With a `log`, only rules that have steps are applied, and the kernel comes with those.
    """
    return finish(reduce_in_steps(graph, budget, for_share_of_time(budget, 0.5), rules, log))


def reduce_in_steps(
    graph: Graph,
    budget: Budget,
    goes_on: Callable[[], bool],
    rules: int = ALL_RULES,
    log: "Logbook | None" = None,
) -> Reducing:
    """Do the work of `reduce_graph` for as long as it `goes_on`."""
    rules &= ~WITHOUT_STEPS if log else ALL_RULES
    reducer = new_reducer(graph, rules, keeps_steps=bool(log))
    replay(reducer.log[:0], reducer.in_cover)  # compiled now, so that Ctrl-C never waits for it
    if log:
        draft, steps = log.new_draft(), Steps(_exhaust(reducer, budget, goes_on))
        for left in steps:
            draft.add(take_steps(reducer, log.names))
            yield left
        return replace(steps.outcome, steps=(draft,))
    sweeps = budget.time_limit == np.inf or rules_may_pay(graph, rules)
    kernel = yield from _exhaust(reducer, budget, goes_on, None if sweeps else graph)
    if rules & STRUCTION and graph.weights is not None and goes_on():
        further = yield from transform_in_steps(kernel.graph, budget, rules, share=0.2)
        if is_worth_keeping(further, kernel.graph):
            return replace(further, offset=kernel.offset + further.offset, earlier=kernel)
    return kernel


def transform_in_steps(
    graph: Graph, budget: Budget, rules: int = ALL_RULES, share: float = 1.0
) -> Reducing:
    """Reduce by structions, for at most a `share` of the time left. The kernel has weights."""
    count, goes_on = graph.vertex_count, for_share_of_time(budget, share)
    if count == 0 or graph.degrees.min() > MOST_NEIGHBORS or not structions_may_pay(graph, rules):
        return unreduced(graph)
    extra = min(4 * count, count + 100_000) + 1000
    state = new_struction(graph, rules, extra)
    reducer, pacer, calls = state.graph, Pacer(budget, counted=False), 0
    for state.slack, state.growth in STAGES:
        while reducer.remaining and goes_on():
            before, state.cursor = reducer.remaining, 0
            while state.has_work() and goes_on():
                transform_next(state, 64)
                while reducer.has_work() and goes_on():
                    pacer(apply_rules, reducer)
                calls += 1
                if calls % _CALLS_PER_SLICE == 0:
                    yield reducer.remaining
            if before - reducer.remaining <= 2 * _WORTHWHILE_SHARE * before:
                break
    return replace((yield from _exhaust(reducer, budget, goes_on)), added=extra)


def is_worth_keeping(kernel: ReducedGraph, source: Graph) -> bool:
    """Tell whether structions have shrunk a graph enough.

    Structions blur the cliques that other methods live on; a small gain is not worth that.
    """
    return kernel.graph.vertex_count < _MOST_LEFT_BY_STRUCTION * source.vertex_count


def unfolded_kernel(
    graph: Graph, folded: Graph, budget: Budget, denser: float, log: "Logbook | None" = None
) -> ReducedGraph | None:
    """Reduce by deleting alone, if folds have raised the mean degree by more than a factor."""
    kernel = reduce_graph(graph, budget, DELETING_RULES, log)
    plain = kernel.graph
    rose = folded.edge_count * plain.vertex_count > denser * plain.edge_count * folded.vertex_count
    return kernel if rose else None


def for_share_of_time(budget: Budget, share: float) -> Callable[[], bool]:
    """Return a function that is true until this share of the time that is now left has gone."""
    reserve = budget.time_left * (1 - share) if budget.time_left < np.inf else 0.0
    return lambda: budget.time_left > reserve


def _exhaust(
    reducer: Reducer, budget: Budget, goes_on: Callable[[], bool], settled: Graph | None = None
) -> Reducing:
    """Apply the local rules and the LP in turn, until neither removes anything.

    If the reducer's graph is given as `settled`, the local rules wait for the LP to change it.
    """
    pacer = Pacer(budget, counted=False)
    taken = np.empty(0, np.uint32)
    while True:
        before = reducer.remaining
        take_and_revisit(reducer, taken, taken if settled else _survivors(reducer))
        while reducer.has_work() and goes_on():
            pacer(apply_rules, reducer)
            yield reducer.remaining
        taken = taken[:0]
        if before - reducer.remaining > _WORTHWHILE_SHARE * before and goes_on():
            continue
        survivors = _survivors(reducer)
        remainder, settled = settled or _remainder(reducer, survivors), None
        half_is_bound = False
        if len(survivors) and reducer.rules & LP and goes_on():
            for _ in (crowns := Steps(find_crowns(remainder, budget))):
                yield reducer.remaining
                if not goes_on():
                    break
            else:
                crowned, half_is_bound = crowns.outcome
                taken = survivors[crowned]
        if not len(taken):
            log = reducer.log[: reducer.log_used].copy()
            offset = int(reducer.offset)
            return ReducedGraph(remainder, offset, survivors, reducer.in_cover, log, half_is_bound)


def _survivors(reducer: Reducer) -> Vertices:
    return np.flatnonzero(reducer.alive).astype(np.uint32)


def _remainder(reducer: Reducer, survivors: Vertices) -> Graph:
    number = np.cumsum(reducer.alive, dtype=np.int32) - 1
    ends = np.empty((2, reducer.degree[survivors].sum() // 2), np.uint32)
    _list_edges(reducer, number, ends)
    weights = reducer.weight[survivors] if reducer.weighted else None
    return from_edges(len(survivors), ends[0], ends[1], weights=weights)


@compiled
def _list_edges(graph: Reducer, number: Ints, ends: Vertices) -> None:
    count = 0
    for vertex in range(len(number)):
        if graph.alive[vertex]:
            for other in row(graph, vertex):
                if other > vertex and graph.alive[other]:
                    ends[0, count], ends[1, count] = number[vertex], number[other]
                    count += 1


@compiled
def replay(log: Vertices, cover: Mask) -> None:
    """Undo the folds: decide each folded vertex of a cover, from the reductions' log backwards.

    An entry is some vertices, their count, and one that they decide.
    """
    end = len(log)
    while end:
        vertex, count = log[end - 1], log[end - 2]
        end -= count + 2
        needed = False
        for other in log[end : end + count]:
            needed |= not cover[other]
        cover[vertex] = needed
