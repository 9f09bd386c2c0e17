"""Cliques, as the vertices that a cover of the complement spares.

A sparse graph's complement is never built. In a degeneracy order, each clique lies among the
later neighbours of its first vertex, and only those small neighbourhoods are complemented.
The run that this reports to holds covers and bounds of the complement that it never sees.
"""

from collections.abc import Callable
from itertools import count

import numpy as np

from mvc.compiled.arrays import UNBOUNDED, Ints, Longs, Mask, Vertices
from mvc.compiled.jit import compiled
from mvc.graph import Graph
from mvc.graph.csr import Csr, degree, neighbors
from mvc.runtime.run import Run

Method = Callable[[Run], None]

_DENSE = 0.15
_FIRST_STEPS = 1000


class _Among(Run):
    """A run on the complement of some vertices. With `apex`, they are neighbours of that one."""

    def __init__(
        self, whole: Run, total: int, source: "_Complements", members: Vertices, apex: int | None
    ) -> None:
        super().__init__(source.of(members), whole.budget)
        self.whole, self.members, self.lock = whole, members, whole.lock
        self.apex = [] if apex is None else [apex]
        weights = whole.graph.csr.weights
        self.offset = total - int(weights[members].sum() + weights[self.apex].sum())
        self.target = whole.target - self.offset
        self.last_step = UNBOUNDED

    @property
    def cutoff(self) -> int:
        return min(self.upper, self.whole.cutoff - self.offset)

    @property
    def done(self) -> bool:
        return super().done or self.lower >= self.cutoff or self.budget.steps >= self.last_step

    def promise(self, weight: int, cover: Mask | Callable[[], Mask]) -> None:
        super().promise(weight, cover)
        self.whole.promise(self.offset + self.upper, self._widened)

    def prove(self, bound: int, method: str) -> None:
        super().prove(bound, method)
        if not self.apex:
            self.whole.prove(bound, method)

    def _widened(self) -> Mask:
        cover = np.ones(self.whole.graph.vertex_count, np.bool_)
        cover[self.members] = self.cover
        cover[self.apex] = False
        return cover


def on_complements(method: Method, *, exact: bool) -> Method:
    """Make a solver for covers search for a clique."""

    def search(run: Run) -> None:
        graph, size = run.graph, run.graph.vertex_count
        total = int(graph.csr.weights.sum())
        given = run.cover if run.has_cover else None
        run.improve(np.arange(size) != (graph.csr.weights.argmax() if size else 0))
        if 2 * graph.edge_count < _DENSE * size * size:
            return _by_neighborhood(run, total, method, exact)
        among = _Among(run, total, _Complements(graph), np.arange(size, dtype=np.uint32), None)
        if given is not None:
            among.improve(given)
        method(among)

    return search


def _by_neighborhood(run: Run, total: int, method: Method, exact: bool) -> None:
    """Most promising first. A heuristic cannot finish one, so it gets ever longer turns."""
    graph, size = run.graph, run.graph.vertex_count
    later = _later_neighbors(graph)
    complements, bounds = _Complements(later), np.empty(size, np.int64)
    _bound_by_colouring(later.csr, np.full((3, size + 1), -1, np.int64), bounds)
    for turn in count():
        queue = np.argsort(-bounds, kind="stable")
        unsettled, cut_short = 0, False
        for vertex in map(int, queue):
            run.prove(min(run.upper, total - max(unsettled, bounds[vertex])), "neighbourhoods")
            if run.done or bounds[vertex] <= total - run.upper:
                break
            members = np.sort(later.targets[later.offsets[vertex] : later.offsets[vertex + 1]])
            among = _Among(run, total, complements, members, vertex)
            if not exact:
                among.last_step = run.budget.steps + (_FIRST_STEPS << min(2 * turn, 40))
            method(among)
            bounds[vertex] = min(bounds[vertex], total - among.offset - among.lower)
            unsettled = max(unsettled, int(bounds[vertex]))
            cut_short |= run.budget.steps >= among.last_step
        run.prove(min(run.upper, total - int(bounds.max())), "neighbourhoods")
        if run.done or not cut_short:
            return


def _later_neighbors(graph: Graph) -> Graph:
    """Keep each edge at its earlier end only, with rows in degeneracy order."""
    size = graph.vertex_count
    order, rank = np.empty(size, np.uint32), np.empty(size, np.uint32)
    _order_by_degeneracy(graph.csr, np.zeros((2, size + 1), np.int64), order, rank)
    first, second = (rank[ends] for ends in graph.edge_ends())
    tails = order[np.minimum(first, second)].astype(np.int64)
    offsets = np.concatenate(([0], np.cumsum(np.bincount(tails, minlength=size))))
    targets = order[np.sort(tails << 32 | np.maximum(first, second)) & 0xFFFFFFFF]
    return Graph(offsets, targets, weights=graph.weights)


class _Complements:
    """Makes the complements of vertex sets. `graph` may hold each edge at one end only."""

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


@compiled
def _order_by_degeneracy(graph: Csr, work: Longs, order: Vertices, rank: Vertices) -> None:
    """Take a vertex of least remaining degree, again and again (Batagelj and Zaveršnik)."""
    left, start = work[0], work[1]
    for vertex in range(len(order)):
        left[vertex] = degree(graph, vertex)
        start[left[vertex]] += 1
    for level in range(1, len(start)):
        start[level] += start[level - 1]
    for vertex in range(len(order)):
        start[left[vertex]] -= 1
        rank[vertex] = start[left[vertex]]
        order[rank[vertex]] = vertex
    for place in range(len(order)):
        vertex = order[place]
        for other in neighbors(graph, vertex):
            if left[other] > left[vertex]:
                front = order[start[left[other]]]
                order[rank[other]], order[rank[front]] = front, other
                rank[other], rank[front] = rank[front], rank[other]
                start[left[other]] += 1
                left[other] -= 1


@compiled
def _bound_by_colouring(later: Csr, work: Longs, bounds: Longs) -> None:
    """Colour each vertex's later neighbours, last first. A clique holds one of each colour."""
    colour, seen_by, heaviest = work[0], work[1], work[2]
    visit = 0
    for vertex in range(len(bounds)):
        members, colours = neighbors(later, vertex), 0
        for place in range(len(members) - 1, -1, -1):
            member = members[place]
            visit += 1
            for other in neighbors(later, member):
                if colour[other] >= 0:
                    seen_by[colour[other]] = visit
            free = 0
            while seen_by[free] == visit:
                free += 1
            colour[member] = free
            heaviest[free] = max(heaviest[free], later.weights[member])
            colours = max(colours, free + 1)
        bounds[vertex] = later.weights[vertex]
        for each in range(colours):
            bounds[vertex] += heaviest[each]
            heaviest[each] = -1
        for member in members:
            colour[member] = -1
