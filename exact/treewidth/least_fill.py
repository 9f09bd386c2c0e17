"""Elimination orders by least fill: next is the vertex whose neighbours lack the fewest edges."""

from collections.abc import Generator

import numpy as np

from exact.treewidth.decomposition import Decomposition
from heuristics.parts.min_tree import MinTree, least_index, new_min_tree, note_fall
from mvc.compiled.arrays import Array, Ints, Longs, Vertices
from mvc.compiled.jit import compiled, step, view
from mvc.compiled.state import State
from mvc.graph import Graph
from mvc.graph.csr import Csr, neighbors

_MOST_CELLS = 1 << 26  # 256 MB of rows
_FILL = 1 << 24  # a key is the number of missing edges among the neighbours, then a tie-breaker
_ELIMINATED = 1 << 62
_WORK_PER_SLICE = 5_000_000  # neighbours that are read, in about 10 ms


class _Elimination(State):
    tree: MinTree
    rows: Vertices
    degree: Ints
    mark: Longs
    order: Vertices
    widest: int
    stamp: int = 0
    connected: int = 0
    eliminated: int = 0
    work: int = 0


def order_by_least_fill(
    graph: Graph, ties: Longs, widest: int
) -> Generator[int, None, Vertices | None]:
    """Order the vertices, each time taking one whose elimination adds the fewest edges.

    Yield the work of each slice. Return None if a bag would hold more than `widest`.
    """
    count = graph.vertex_count
    room = min(count, int(graph.degrees.max()) + 2 * widest)
    if count * room > _MOST_CELLS:
        return None
    state = _Elimination(
        tree=new_min_tree(ties, 64),
        rows=np.empty((count, room), np.uint32),
        degree=np.zeros(count, np.int32),
        mark=np.zeros(count, np.int64),
        order=np.empty(count, np.uint32),
        widest=widest,
    )
    while state.eliminated < count:
        state.work = 0
        is_narrow = _eliminate(state, graph.csr)
        yield state.work
        if not is_narrow:
            return None
    return state.order


def random_ties(graph: Graph, random: np.random.Generator) -> Longs:
    return random.integers(_FILL, size=graph.vertex_count)


def varied_ties(
    graph: Graph, ties: Longs, tree: Decomposition, costs: Array, random: np.random.Generator
) -> Longs:
    """Return new random tie-breakers for the vertices near a costly bag, to get another order."""
    wide = random.choice(len(costs), p=costs / costs.sum())
    region = [int(random.choice([wide, *tree.bags[tree.row_of[wide], : tree.widths[wide]]]))]
    size, seen = random.choice([10, 30, 100]), set(region)
    for vertex in region:
        if len(region) < size:
            region += set(graph.neighbors(vertex)) - seen
            seen.update(region)
    ties = ties.copy()
    ties[region] = random.integers(_FILL * random.choice([1, 4, 16]), size=len(region))
    return ties


@view
def _row(state: _Elimination, vertex: int) -> Vertices:
    return state.rows[vertex, : state.degree[vertex]]


@step
def _change_fill(state: _Elimination, vertex: int, change: int) -> None:
    state.tree.nodes[vertex] += change * _FILL
    note_fall(state.tree, vertex)


@step
def _connect_all(state: _Elimination, vertex: int, others: Vertices) -> bool:
    """Join a vertex to each lower one of `others`. Tell whether the rows had room."""
    state.stamp += 1
    state.work += 30 + 2 * state.degree[vertex] + len(others)
    for near in _row(state, vertex):
        state.mark[near] = state.stamp
    for other in others:
        if other >= vertex or state.mark[other] == state.stamp:
            continue
        if max(state.degree[vertex], state.degree[other]) == state.rows.shape[1]:
            return False
        shared = 0
        state.work += 10 + 3 * state.degree[other]
        for near in _row(state, other):
            if state.mark[near] == state.stamp:
                shared += 1
                _change_fill(state, near, -1)
        for end, far in ((np.int64(other), np.int64(vertex)), (np.int64(vertex), np.int64(other))):
            state.tree.nodes[end] += (state.degree[end] - shared) * _FILL
            state.rows[end, state.degree[end]] = far
            state.degree[end] += 1
        state.mark[other] = state.stamp
    return True


@step
def _remove(state: _Elimination, vertex: int) -> None:
    for other in _row(state, vertex):
        _change_fill(state, other, state.degree[vertex] - state.degree[other])
        state.degree[other] -= 1
        for index in range(state.degree[other]):
            if state.rows[other, index] == vertex:
                state.rows[other, index] = state.rows[other, state.degree[other]]
    state.tree.nodes[vertex] = _ELIMINATED
    state.order[state.eliminated] = vertex
    state.eliminated += 1


@compiled
def _eliminate(state: _Elimination, graph: Csr) -> bool:
    """Eliminate vertices for one slice, and tell whether the order is still narrow enough."""
    while state.work < _WORK_PER_SLICE and state.eliminated < len(state.order):
        if state.connected < len(state.order):
            _connect_all(state, state.connected, neighbors(graph, state.connected))
            state.connected += 1
            continue
        vertex = least_index(state.tree)
        if state.degree[vertex] > state.widest:
            return False
        for other in _row(state, vertex):
            if not _connect_all(state, other, _row(state, vertex)):
                return False
        _remove(state, vertex)
    return True
