"""Cliques, as the vertices that a cover of the complement spares.

A sparse graph's complement is never built. In a degeneracy order, each clique lies among the
later neighbours of its first vertex, and only those small neighbourhoods are complemented.
Where all that can still hold a better clique is dense, that core is complemented as one.
The run that this reports to holds covers and bounds of the complement that it never sees.
"""

from collections.abc import Callable
from itertools import chain, count
from typing import Any

import numpy as np

from mvc.compiled.arrays import UNBOUNDED, Ints, Longs, Mask, Vertices
from mvc.compiled.jit import compiled
from mvc.graph import Graph
from mvc.graph.csr import Csr, neighbors
from mvc.reduce.clique_bounds import CliqueBounds, bound_cliques, tighten
from mvc.reduce.parts import Case
from mvc.runtime.progress import ProofForecast
from mvc.runtime.run import Run
from mvc.runtime.subproblem import OpenWork, Subproblem, key_of

Method = Callable[[Run], None]

_DENSE = 0.15  # above this density the whole complement is built; untuned
_DENSE_CORE = 0.75  # its neighbourhoods are then hardly smaller than itself; untuned
_MOST_CHECKED = 10_000  # vertices of a complement that the checker builds
_FIRST_STEPS = 1000  # untuned
_EDGES_AT_ONCE = 5_000_000  # some 10 ms between looks at the clock


class _Among(Case):
    """A run on the complement of some vertices. With `apex`, they are neighbours of that one."""

    def __init__(
        self, whole: Run, total: int, source: "Complements", members: Vertices, apex: int | None
    ) -> None:
        spared = np.array([] if apex is None else [apex], np.int64)
        super().__init__(whole, source.of(members), members, spared, total)
        self.last_step = UNBOUNDED
        # The cliques outside the members are known to be no better than the best so far.
        is_all = len(members) == whole.graph.vertex_count
        self.bound_elsewhere = UNBOUNDED if is_all else whole.upper
        self.log = whole.log and whole.log.within(members)
        self.steps = None
        if whole.log and self.log and apex is None:  # a part makes the checker build the complement
            self.steps = (
                (outer,) if (outer := whole.log.within()).keep(self.log.as_part()) else None
            )

    @property
    def done(self) -> bool:
        return super().done or self.budget.steps >= self.last_step

    def prove(self, bound: int, method: str, steps: Any = None) -> None:
        super().prove(bound, method, steps)
        if not len(self.spared):
            self.whole.prove(
                min(self.offset + self.lower, self.bound_elsewhere), method, self.steps
            )


def on_complements(method: Method, *, exact: bool, reduces: bool) -> Method:
    """Make a solver for covers search for a clique.

    A dense graph is cut down only for a solver that `reduces`. The others get all its complement.
    """

    def search(run: Run) -> None:
        graph, size = run.graph, run.graph.vertex_count
        total = int(graph.csr.weights.sum())
        given = run.cover if run.has_cover else None
        run.improve(np.arange(size) != (graph.csr.weights.argmax() if size else 0))
        dense = 2 * graph.edge_count >= _DENSE * size * size
        core: Vertices | None = np.arange(size, dtype=np.uint32)
        if run.log and not (dense and size <= _MOST_CHECKED):
            later, bounds = bound_cliques(graph)
            # The colourings have no steps, so a neighbourhood's first bound is its whole weight.
            weights = np.diff(np.r_[0, np.cumsum(graph.csr.weights[later.targets])][later.offsets])
            bounds.bounds[:] = weights + graph.csr.weights
            return _by_neighborhood(run, total, later, bounds, method, exact)
        if not run.log and (reduces or not dense):
            later, bounds = bound_cliques(graph)
            _tighten(run, total, bounds)
            if run.done:
                return
            core = _dense_core(later, bounds, dense) if dense or not bounds.are_tight() else None
        if core is None:
            while not (bounds.are_tight() or run.done):
                _tighten(run, total, bounds)
            return _by_neighborhood(run, total, later, bounds, method, exact)
        among = _Among(run, total, Complements(graph), core, None)
        if given is not None:
            among.improve(given[core])
        method(among)

    return search


def _tighten(run: Run, total: int, state: CliqueBounds) -> None:
    known = state.best_weight = total - run.upper
    tighten(state, _EDGES_AT_ONCE)
    if state.best_weight > known:
        cover = np.ones(run.graph.vertex_count, np.bool_)
        cover[state.best[: state.best_size]] = False
        run.improve(cover)
    run.prove(min(run.upper, total - int(state.bounds.max(initial=0))), "neighbourhoods")


def _dense_core(later: Graph, state: CliqueBounds, all_is_dense: bool) -> Vertices | None:
    """Return the vertices that a heavier clique may hold, if they are dense enough for a search."""
    inside = state.bounds > state.best_weight
    inside[later.targets[inside.repeat(later.degrees)]] = True
    (core,) = np.nonzero(inside)
    edges = np.count_nonzero(inside.repeat(later.degrees) & inside[later.targets])
    dense = all_is_dense or 2 * edges >= _DENSE_CORE * len(core) ** 2
    return core.astype(np.uint32) if dense else None


def _by_neighborhood(
    run: Run, total: int, later: Graph, state: CliqueBounds, method: Method, exact: bool
) -> None:
    """Search each vertex's later neighbours, the most promising first, and lower their bounds.

    A heuristic cannot finish one, so it gets ever longer turns.
    """
    complements, bounds = Complements(later), state.bounds
    _keep_track(run, total, later, bounds)
    logs, steps = _branches(run, later, state, total - run.cutoff)
    for turn in count():
        queue = np.argsort(-bounds, kind="stable")
        unsettled, cut_short = 0, False
        for vertex in map(int, queue):
            most = max(unsettled, bounds[vertex])
            run.prove(min(run.upper, total - most), "neighbourhoods", steps)
            if run.done or bounds[vertex] <= total - run.cutoff:
                break
            among = _Among(run, total, complements, later_neighbors(later, vertex), vertex)
            among.log = logs.get(vertex)
            if not exact:
                among.last_step = run.budget.steps + (_FIRST_STEPS << min(2 * turn, 40))
            method(among)
            bounds[vertex] = min(bounds[vertex], total - among.offset - among.lower)
            unsettled = max(unsettled, int(bounds[vertex]))
            cut_short |= run.budget.steps >= among.last_step
        run.prove(min(run.upper, total - int(bounds.max())), "neighbourhoods", steps)
        if run.done or not cut_short:
            return


def later_neighbors(later: Graph, vertex: int) -> Vertices:
    return np.sort(later.targets[later.offsets[vertex] : later.offsets[vertex + 1]])


def _branches(run: Run, later: Graph, state: CliqueBounds, enough: int) -> tuple[Any, Any]:
    """Return a log for each vertex whose bound is too high, and steps that branch on each one."""
    if not run.log:
        return {}, None
    too_high = np.flatnonzero(state.bounds > enough).tolist()
    logs = {vertex: run.log.within(later_neighbors(later, vertex)) for vertex in too_high}
    names, whole = run.log.names.tolist(), run.log.within()
    branches = ((b"branch %d\n" % names[it], logs.get(it, b""), b"end\n") for it in state.order)
    return logs, (whole,) if whole.keep(chain.from_iterable(branches)) else None


def _keep_track(run: Run, total: int, later: Graph, bounds: Longs) -> None:
    """Put the neighbourhoods' bounds into the checkpoint, and their pace into the log."""
    budget, began = run.budget, run.budget.elapsed

    def open_work() -> OpenWork:
        known = {"bounds": bounds.copy()}
        return OpenWork(subproblems=[Subproblem.whole(len(bounds), known)], seconds=budget.elapsed)

    def proof_forecast() -> ProofForecast:
        done, left = np.count_nonzero(bounds < first), np.count_nonzero(bounds > total - run.upper)
        return ProofForecast(
            "neighbourhoods", (budget.elapsed - began) * left / done if done else None
        )

    if budget.saved_work and (
        saved := budget.saved_work.follow(key_of(later, "cliques"), open_work)
    ):
        np.minimum(bounds, (saved.subproblems[0].known or {})["bounds"], out=bounds)
    first, budget.proof_forecast = bounds.copy(), proof_forecast


class Complements:
    """Builds the complement graph on a set of vertices. `graph` may hold each edge at one end."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.place = np.full(graph.vertex_count, -1, np.int32)

    def of(self, members: Vertices) -> Graph:
        size, weights = len(members), self.graph.weights
        apart = np.ones((size, size), np.bool_)
        offsets, targets = np.zeros(size + 1, np.int64), np.empty(size * size + 1, np.uint32)
        _list_missing_edges(self.graph.csr, members, self.place, apart, offsets, targets)
        weights = None if weights is None else weights[members]
        return Graph(offsets, targets[: offsets[-1]], weights=weights)


@compiled
def _list_missing_edges(
    graph: Csr, members: Vertices, place: Ints, apart: Mask, offsets: Longs, targets: Vertices
) -> None:
    for number in range(len(members)):
        place[members[number]] = number
    for number in range(len(members)):
        apart[number, number] = False
        for other in neighbors(graph, members[number]):
            if place[other] >= 0:
                apart[number, place[other]] = apart[place[other], number] = False
    count = 0
    for number in range(len(members)):
        place[members[number]] = -1
        for column in range(len(members)):
            targets[np.uint64(count)] = column
            count += apart[number, column]
        offsets[number + 1] = count
