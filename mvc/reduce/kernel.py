"""Reduce a graph to its kernel, and lift the kernel's covers back."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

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
from mvc.reduce.struction import MOST_NEIGHBORS, new_struction, transform_next
from mvc.runtime.budget import Budget, Pacer
from mvc.runtime.tasks import finish

if TYPE_CHECKING:
    from mvc.logbook.book import Entry, Logbook

# Another sweep over all vertices is worth its time only if the last removed this share of them.
_WORTHWHILE_SHARE = 0.002
# Structions that shrink the graph go first. Each pair is a slack and a growth.
_STRUCTION_STAGES = ((-1, 1.0), (-1, 2.0), (0, 2.0))
_MOST_LEFT_BY_STRUCTION = 0.9  # untuned
_CALLS_PER_SLICE = 100  # a few milliseconds


@dataclass(frozen=True)
class ReducedGraph:
    """The optimum of the original graph is `offset` plus the optimum of `graph`.

    Structions add vertices, so the offset can be negative. They work on an `earlier` kernel.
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


def unreduced(graph: Graph) -> ReducedGraph:
    everything = np.arange(graph.vertex_count, dtype=np.uint32)
    return ReducedGraph(graph, 0, everything, np.zeros(len(everything), np.bool_), everything[:0])


def reduce_graph(
    graph: Graph, budget: Budget, rules: int = ALL_RULES, log: "Logbook | None" = None
) -> ReducedGraph:
    """Apply the rules until none fits or half the time is gone; the kernel is valid either way.

    With a `log`, only rules that have steps are applied, and the kernel comes with those.
    """
    rules &= ~WITHOUT_STEPS if log else ALL_RULES
    reducer = new_reducer(graph, rules, keeps_steps=bool(log))
    replay(reducer.log[:0], reducer.in_cover)  # compiled now, so that Ctrl-C never waits for it
    reserve = _share_of_time(budget, 0.5)
    if log:
        draft = log.new_draft()
        kernel = _exhaust(
            reducer, budget, reserve, lambda: draft.add(take_steps(reducer, log.names))
        )
        return replace(kernel, steps=(draft,))
    kernel = _exhaust(reducer, budget, reserve)
    if rules & STRUCTION and graph.weights is not None and budget.time_left > reserve:
        further = transform(kernel.graph, budget, rules)
        if is_worth_keeping(further, kernel.graph):
            return replace(further, offset=kernel.offset + further.offset, earlier=kernel)
    return kernel


def transform(graph: Graph, budget: Budget, rules: int = ALL_RULES) -> ReducedGraph:
    """Reduce by structions, for at most a fifth of the time. The kernel has weights."""
    return finish(transform_in_steps(graph, budget, rules, _share_of_time(budget, 0.8)))


def transform_in_steps(
    graph: Graph, budget: Budget, rules: int = ALL_RULES, reserve: float = 0.0
) -> Generator[int, None, ReducedGraph]:
    """Reduce by structions, and return the kernel.

    Now and then, yield the number of vertices left. Stop with `reserve` seconds to spare.
    """
    count = graph.vertex_count
    if count == 0 or graph.degrees.min() > MOST_NEIGHBORS:
        return unreduced(graph)
    extra = min(4 * count, count + 100_000) + 1000
    reducer = new_reducer(graph, rules, extra=extra)
    reducer.weighted = True
    state, pacer, calls = new_struction(reducer), Pacer(budget, counted=False), 0
    for state.slack, state.growth in _STRUCTION_STAGES:
        while reducer.remaining and budget.time_left > reserve:
            before, state.cursor = reducer.remaining, 0
            while state.has_work() and budget.time_left > reserve:
                transform_next(state, 64)
                _drain(reducer, pacer, reserve)
                calls += 1
                if calls % _CALLS_PER_SLICE == 0:
                    yield reducer.remaining
            if before - reducer.remaining <= 2 * _WORTHWHILE_SHARE * before:
                break
    return replace(_exhaust(reducer, budget, reserve), added=extra)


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


def _share_of_time(budget: Budget, share: float) -> float:
    return budget.time_left * share if budget.time_left < np.inf else 0.0


def _drain(
    reducer: Reducer, pacer: Pacer, reserve: float, after_slice: Callable[[], None] | None = None
) -> None:
    while reducer.costly.waiting + reducer.cheap.waiting and pacer.budget.time_left > reserve:
        pacer(apply_rules, reducer)
        if after_slice:
            after_slice()


def _exhaust(
    reducer: Reducer, budget: Budget, reserve: float, after_slice: Callable[[], None] | None = None
) -> ReducedGraph:
    pacer = Pacer(budget, counted=False)
    taken = np.empty(0, np.uint32)
    while True:
        before = reducer.remaining
        take_and_revisit(reducer, taken, _survivors(reducer))
        _drain(reducer, pacer, reserve, after_slice)
        in_time = budget.time_left > reserve
        taken = taken[:0]
        if in_time and before - reducer.remaining > _WORTHWHILE_SHARE * before:
            continue
        survivors = _survivors(reducer)
        remainder = _remainder(reducer, survivors)
        half_is_bound = False
        if in_time and len(survivors) and reducer.rules & LP:
            crowned, half_is_bound = find_crowns(remainder, budget, reserve)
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
    """Read the log backwards. An entry is some vertices, their count, and one that they decide."""
    end = len(log)
    while end:
        vertex, count = log[end - 1], log[end - 2]
        end -= count + 2
        needed = False
        for other in log[end : end + count]:
            needed |= not cover[other]
        cover[vertex] = needed
