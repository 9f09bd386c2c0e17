"""Cliques, as the vertices that a cover of the complement spares.

A sparse graph's complement is never built. In a degeneracy order, each clique lies among the
later neighbours of its first vertex, and only those small neighbourhoods are complemented.
The run that this reports to holds covers and bounds of the complement that it never sees.
"""

from collections.abc import Callable
from itertools import count

import numpy as np

from mvc.compiled.arrays import UNBOUNDED, Array, Longs, Mask, Vertices
from mvc.compiled.jit import compiled
from mvc.graph.core import Graph, from_edges
from mvc.graph.csr import Csr, degree, neighbors
from mvc.runtime.run import Run

Method = Callable[[Run], None]

_DENSE = 0.15
_FIRST_STEPS = 1000


class _Among(Run):
    """A run on the complement of some vertices. With `apex`, they are neighbours of that one."""

    def __init__(self, whole: Run, total: int, members: Array, apex: int | None = None) -> None:
        super().__init__(_complement(whole.graph, members), whole.budget)
        self.whole, self.members, self.lock = whole, members, whole.lock
        self.apex = [] if apex is None else [apex]
        weights = whole.graph.csr.weights
        self.offset = total - int(weights[members].sum() + weights[self.apex].sum())
        self.target = whole.target - self.offset
        self.last_step = UNBOUNDED

    @property
    def done(self) -> bool:
        hopeless = self.offset + self.lower >= self.whole.upper
        return super().done or hopeless or self.budget.steps >= self.last_step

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
        among = _Among(run, total, np.arange(size))
        if given is not None:
            among.improve(given)
        method(among)

    return search


def _by_neighborhood(run: Run, total: int, method: Method, exact: bool) -> None:
    """Most promising first. A heuristic cannot finish one, so it gets ever longer turns."""
    graph, size = run.graph, run.graph.vertex_count
    later = _later_neighbors(graph)
    bounds = np.empty(size, np.int64)
    _bound_by_colouring(later.csr, np.full((3, size + 1), -1, np.int64), bounds)
    for turn in count():
        queue = np.argsort(-bounds, kind="stable")
        unsettled, cut_short = 0, False
        for vertex in map(int, queue):
            run.prove(min(run.upper, total - max(unsettled, bounds[vertex])), "neighbourhoods")
            if run.done or bounds[vertex] <= total - run.upper:
                break
            among = _Among(run, total, np.sort(later.neighbors(vertex)).astype(np.int64), vertex)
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


def _complement(graph: Graph, members: Array) -> Graph:
    """`members` are sorted."""
    apart = np.triu(np.ones((len(members), len(members)), np.bool_), 1)
    sought = members.astype(np.uint32)
    for place, vertex in enumerate(members.tolist()):
        row = graph.targets[graph.offsets[vertex] : graph.offsets[vertex + 1]]
        if len(row):
            apart[place] &= row[row.searchsorted(sought) % len(row)] != members
    weights = None if graph.weights is None else graph.weights[members]
    tails, heads = np.nonzero(apart)
    return from_edges(len(members), tails, heads, weights=weights)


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
