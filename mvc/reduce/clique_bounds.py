"""For each vertex, a bound on the cliques that begin with it in a degeneracy order.

One colouring of the whole graph gives all bounds in linear time. Colouring a vertex's later
neighbours by themselves gives a tighter one, but doing so for every vertex of a large clique takes
cubic time. So it is done for the highest bounds first, and only while they beat the best clique.
"""

import numpy as np

from mvc.compiled.arrays import Longs, Mask, Vertices
from mvc.compiled.jit import compiled, step
from mvc.compiled.state import State
from mvc.graph import Graph
from mvc.graph.csr import Csr, degree, neighbors


class CliqueBounds(State):
    """For each vertex, a bound on the cliques that begin with it.

    `queue` is by falling first bounds, and those before `next` are tight or of no use. `best` holds
    the heaviest clique that was met on the way, if any was heavier than `best_weight` as the caller
    set it.
    """

    later: Csr
    bounds: Longs
    order: Vertices
    queue: Vertices
    colour: Longs
    seen_by: Longs
    heaviest: Longs
    joined: Mask
    best: Vertices
    best_size: int = 0
    best_weight: int = 0
    next: int = 0
    visit: int = 0

    def are_tight(self) -> bool:
        return self.next == len(self.queue)


def bound_cliques(graph: Graph) -> tuple[Graph, CliqueBounds]:
    """Return the later neighbours of each vertex as a graph, and their first bounds.

    The graph that is returned has each edge at its earlier end only, with rows in that order.
    """
    size = graph.vertex_count
    order, rank = np.empty(size, np.uint32), np.empty(size, np.uint32)
    _order_by_degeneracy(graph.csr, np.zeros((2, size + 1), np.int64), order, rank)
    offsets, targets = np.zeros(size + 2, np.int64), np.empty(graph.edge_count, np.uint32)
    _list_later_neighbors(graph.csr, order, rank, offsets, targets)
    later = Graph(offsets[:-1], targets, weights=graph.weights)
    state = CliqueBounds(
        later=later.csr,
        bounds=np.empty(size, np.int64),
        order=order,
        queue=np.empty_like(order),
        colour=np.empty(size, np.int64),
        seen_by=np.zeros(size + 1, np.int64),
        heaviest=np.zeros(size + 1, np.int64),
        joined=np.zeros(size, np.bool_),
        best=np.empty(size, np.uint32),
    )
    _bound_by_one_colouring(state, order)
    state.colour.fill(-1)
    state.queue[:] = np.argsort(-state.bounds, kind="stable")
    return later, state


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
def _list_later_neighbors(
    graph: Csr, order: Vertices, rank: Vertices, offsets: Longs, targets: Vertices
) -> None:
    cursors = offsets[1:]  # each ends at the start of the next row
    for vertex in range(len(order)):
        count = 0
        for other in neighbors(graph, vertex):
            count += rank[other] > rank[vertex]
        cursors[vertex + 1] = cursors[vertex] + count
    for vertex in order:
        for other in neighbors(graph, vertex):
            if rank[other] < rank[vertex]:
                targets[cursors[other]] = vertex
                cursors[other] += 1


@step
def _first_free_colour(state: CliqueBounds) -> int:
    free = 0
    while state.seen_by[free] == state.visit:
        free += 1
    return free


@step
def _weigh_colours(state: CliqueBounds, vertex: int) -> int:
    """Bound the cliques that begin with a vertex.

    A clique holds one vertex of each colour at most.
    """
    later, heaviest = state.later, state.heaviest
    bound = later.weights[vertex]
    for member in neighbors(later, vertex):
        more = max(0, later.weights[member] - heaviest[state.colour[member]])
        heaviest[state.colour[member]] += more
        bound += more
    for member in neighbors(later, vertex):
        heaviest[state.colour[member]] = 0
    return int(bound)


@compiled
def _bound_by_one_colouring(state: CliqueBounds, order: Vertices) -> None:
    for place in range(len(order) - 1, -1, -1):
        vertex = order[place]
        state.visit += 1
        for other in neighbors(state.later, vertex):
            state.seen_by[state.colour[other]] = state.visit
        state.colour[vertex] = _first_free_colour(state)
        state.bounds[vertex] = _weigh_colours(state, vertex)


@step
def _colour_neighborhood(state: CliqueBounds, vertex: int) -> int:
    """Colour a vertex's later neighbours, and grow a clique there. Return the edges read."""
    later, colour, joined = state.later, state.colour, state.joined
    members = neighbors(later, vertex)
    size, weight, work = 0, later.weights[vertex], 1
    for place in range(len(members) - 1, -1, -1):
        member, friends = members[place], 0
        visit = state.visit = state.visit + 1
        for other in neighbors(later, member):
            if colour[other] >= 0:
                state.seen_by[colour[other]] = visit
                friends += joined[other]
        colour[member] = _first_free_colour(state)
        if friends == size:
            joined[member] = True
            size, weight = size + 1, weight + later.weights[member]
        work += 1 + degree(later, member)
    if weight > state.best_weight:
        state.best[0], state.best_size, state.best_weight = vertex, 1, weight
        for member in members:
            if joined[member]:
                state.best[state.best_size] = member
                state.best_size += 1
    return work


@compiled
def tighten(state: CliqueBounds, quota: int) -> None:
    """Lower the highest bounds by colouring their neighbourhoods, reading about `quota` edges."""
    while quota > 0 and state.next < len(state.queue):
        vertex = state.queue[state.next]
        if state.bounds[vertex] <= state.best_weight:
            state.next = len(state.queue)
            return
        state.next += 1
        quota -= _colour_neighborhood(state, vertex)
        state.bounds[vertex] = min(state.bounds[vertex], _weigh_colours(state, vertex))
        for member in neighbors(state.later, vertex):
            state.colour[member], state.joined[member] = -1, False
