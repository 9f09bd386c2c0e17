"""Reduce a graph to its kernel, and lift the kernel's covers back."""

from dataclasses import dataclass

import numpy as np

from mvc.compiled.arrays import Ints, Mask, Vertices
from mvc.compiled.jit import compiled
from mvc.graph.core import Graph, from_edges
from mvc.reduce.lp import find_crowns
from mvc.reduce.reducer import Reducer, new_reducer, row
from mvc.reduce.rules import ALL_RULES, LP, apply_rules, take_and_revisit
from mvc.runtime.budget import Budget, Pacer

# Another sweep over all vertices is worth its time only if the last removed this share of them.
_WORTHWHILE_SHARE = 0.002


@dataclass(frozen=True)
class Kernel:
    """The optimum of the original graph is `offset` plus the optimum of `graph`."""

    graph: Graph
    offset: int
    survivors: Vertices
    decided: Mask
    log: Vertices
    half_is_bound: bool = False  # every component needs at least half of its vertices

    def project(self, cover: Mask) -> Mask:
        """Turn a cover of the original into one of the kernel, whose folds have added edges."""
        projected = cover[self.survivors]
        tails, heads = self.graph.edge_ends()
        projected[tails[~projected[tails] & ~projected[heads]]] = True
        return projected

    def lift(self, cover: Mask) -> Mask:
        """Turn a cover of the kernel into one of the original, at most `offset` heavier."""
        lifted = self.decided.copy()
        lifted[self.survivors] = cover
        replay(self.log, lifted)
        return lifted


def reduce_graph(graph: Graph, budget: Budget, rules: int = ALL_RULES) -> Kernel:
    """Apply the rules until none fits or half the time is gone; the kernel is valid either way."""
    reducer = new_reducer(graph, rules)
    replay(reducer.log[:0], reducer.in_cover)  # compiled now, so that Ctrl-C never waits for it
    pacer = Pacer(budget, counted=False)
    reserve = budget.time_left / 2 if budget.time_left < np.inf else 0.0
    taken = np.empty(0, np.uint32)
    while True:
        before = reducer.remaining
        take_and_revisit(reducer, taken, _survivors(reducer))
        while reducer.costly.waiting + reducer.cheap.waiting and budget.time_left > reserve:
            pacer(apply_rules, reducer)
        in_time = budget.time_left > reserve
        taken = taken[:0]
        if in_time and before - reducer.remaining > _WORTHWHILE_SHARE * before:
            continue
        survivors = _survivors(reducer)
        remainder = _remainder(reducer, survivors)
        half_is_bound = False
        if in_time and len(survivors) and rules & LP and graph.weights is None:
            crowned, half_is_bound = find_crowns(remainder, budget)
            taken = survivors[crowned]
        if not len(taken):
            log = reducer.log[: reducer.log_used].copy()
            offset = int(reducer.offset)
            return Kernel(remainder, offset, survivors, reducer.in_cover, log, half_is_bound)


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
