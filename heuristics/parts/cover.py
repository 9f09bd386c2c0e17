"""The state that every search shares: a set of vertices, and the best cover it has been."""

from collections.abc import Callable

import numpy as np

from heuristics.parts.partition import quick_partition
from mvc.compiled.arrays import Longs, Mask, Vertices, Words
from mvc.compiled.jit import compiled, step
from mvc.compiled.state import State
from mvc.graph import Graph
from mvc.graph.csr import Csr, degree, neighbors
from mvc.runtime.budget import Pacer
from mvc.runtime.run import Run


class Cover(State):
    """The set that a search is changing, and the best cover that it has been.

    `changed` lists where `has` may differ from `best`, so that saving costs no more.
    """

    graph: Csr
    has: Mask
    best: Mask
    changed: Vertices
    is_changed: Mask
    rng: Words
    weight: int
    best_weight: int
    changed_count: int = 0
    goal: int = -1


def new_cover(graph: Graph, start: Mask, rng: Words) -> Cover:
    weight = graph.weigh(start)
    return Cover(
        graph=graph.csr,
        has=start.copy(),
        best=start.copy(),
        changed=np.empty(len(start) + 1, np.uint32),
        is_changed=np.zeros(len(start), np.bool_),
        rng=rng,
        weight=weight,
        best_weight=weight,
    )


@step
def flip(cover: Cover, vertex: int) -> None:
    weight = cover.graph.weights[vertex]
    cover.weight += -weight if cover.has[vertex] else weight
    cover.has[vertex] = not cover.has[vertex]
    cover.changed[cover.changed_count] = vertex
    cover.changed_count += not cover.is_changed[vertex]
    cover.is_changed[vertex] = True


@step
def save_best(cover: Cover, weight: int) -> None:
    for vertex in cover.changed[: cover.changed_count]:
        cover.best[vertex] = cover.has[vertex]
        cover.is_changed[vertex] = False
    cover.changed_count = 0
    cover.best_weight = weight


def weight_outside(graph: Graph, has: Mask) -> Longs:
    """Return, for each vertex, the weight of its neighbours outside the cover."""
    outside = np.zeros(len(has), np.int64)
    _add_outside(graph.csr, has, outside)
    return outside


@compiled
def _add_outside(graph: Csr, has: Mask, outside: Longs) -> None:
    for vertex in range(len(has)):
        if not has[vertex]:
            for other in neighbors(graph, vertex):
                outside[other] += graph.weights[vertex]


@compiled
def repair(graph: Csr, has: Mask) -> None:
    """Cover each uncovered edge by its end of higher degree."""
    for vertex in range(len(has)):
        for other in neighbors(graph, vertex):
            if has[vertex]:
                break
            if not has[other]:
                has[vertex if degree(graph, vertex) >= degree(graph, other) else other] = True


@compiled
def prune(graph: Csr, has: Mask) -> None:
    """Drop each vertex that covers no edge alone."""
    for vertex in range(len(has)):
        if has[vertex]:
            has[vertex] = False
            for other in neighbors(graph, vertex):
                if not has[other]:
                    has[vertex] = True
                    break


def completed(graph: Graph, vertices: Mask) -> Mask:
    """Return a minimal cover that is close to the given set."""
    has = vertices.copy()
    repair(graph.csr, has)
    prune(graph.csr, has)
    return has


def begin(run: Run) -> Mask:
    """Return the cover to start from, the given one or FastVC's, and prove a first bound."""
    start = run.cover if run.has_cover else np.zeros(run.graph.vertex_count, np.bool_)
    start = completed(run.graph, start)
    run.improve(start)
    prove_quickly(run)
    return start


def prove_quickly(run: Run) -> None:
    """Give a run a cheap bound, which lets a search stop at once on an easy graph."""
    if run.upper > run.goal and run.time_left > 0:
        quick_partition(run.graph).prove(run)


class Search:
    """Drives a search's compiled loop, and hands each better cover to the run."""

    def __init__(self, run: Run, advance: Callable[..., int], state: State, cover: Cover) -> None:
        self.run, self.loop, self.state, self.cover = run, advance, state, cover
        self.pacer = Pacer(run.budget, copied=run.graph.vertex_count)

    def advance(self, at_most: int = 1 << 62) -> int:
        """Make a slice of steps, and return how many."""
        self.cover.goal = self.run.goal
        made = self.pacer(self.loop, self.state, at_most=at_most)
        if self.cover.best_weight < self.run.upper:
            self.publish()
        return made

    def publish(self) -> None:
        self.run.promise(self.cover.best_weight, self.cover.best.copy())

    def finish(self) -> None:
        while not self.run.done:
            self.advance()
