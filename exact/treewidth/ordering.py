"""Elimination orders by least fill, ties broken at random."""

from dataclasses import dataclass

import numpy as np

from heuristics.parts.min_tree import MinTree, least_index, new_min_tree, note_fall
from mvc.compiled.arrays import Ints, Longs, Vertices, Words
from mvc.compiled.jit import compiled, step, view
from mvc.compiled.state import State
from mvc.graph import Graph
from mvc.graph.csr import Csr, neighbors

WIDEST = 63  # a bag must fit one machine word
_MOST_CELLS = 1 << 26
_FILL = 1 << 24  # a key is the number of missing edges among the neighbours, then a tie-breaker
_ELIMINATED = 1 << 62
_STATES_PER_VERTEX = 1.35  # how tables grow with the width on planar graphs


class _Elimination(State):
    tree: MinTree
    rows: Vertices
    degree: Ints
    mark: Longs
    order: Vertices
    stamp: int = 0


@dataclass(frozen=True)
class Ordering:
    """When `v` is eliminated, its neighbours are `bags[v, :widths[v]]`."""

    order: Vertices
    bags: Vertices
    widths: Ints
    ties: Longs

    @property
    def cost(self) -> float:
        """A guess at the number of table entries."""
        return float((_STATES_PER_VERTEX**self.widths).sum())


def find_ordering(graph: Graph, rng: Words, near: Ordering | None = None) -> Ordering | None:
    """Return None if the order comes out too wide. Given one, vary it around a wide bag."""
    count = graph.vertex_count
    room = min(count, int(graph.degrees.max()) + 2 * WIDEST)
    if count * room > _MOST_CELLS or graph.edge_count > count * WIDEST // 2:
        return None
    random = np.random.default_rng(rng)
    ties = _varied(graph, near, random) if near else random.integers(_FILL, size=count)
    state = _Elimination(
        tree=new_min_tree(ties, 64),
        rows=np.empty((count, room), np.uint32),
        degree=np.zeros(count, np.int32),
        mark=np.zeros(count, np.int64),
        order=np.empty(count, np.uint32),
    )
    return (
        Ordering(state.order, state.rows, state.degree, ties)
        if _eliminate(state, graph.csr)
        else None
    )


def _varied(graph: Graph, ordering: Ordering, random: np.random.Generator) -> Longs:
    """Draw new ties in one neighbourhood, large enough to outweigh a few missing edges."""
    costs = _STATES_PER_VERTEX**ordering.widths
    wide = random.choice(len(costs), p=costs / costs.sum())
    region = [int(random.choice([wide, *ordering.bags[wide, : ordering.widths[wide]]]))]
    size, seen = random.choice([10, 30, 100]), set(region)
    for vertex in region:
        if len(region) < size:
            region += set(graph.neighbors(vertex)) - seen
            seen.update(region)
    ties = ordering.ties.copy()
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
    for near in _row(state, vertex):
        state.mark[near] = state.stamp
    for other in others:
        if other >= vertex or state.mark[other] == state.stamp:
            continue
        if max(state.degree[vertex], state.degree[other]) == state.rows.shape[1]:
            return False
        shared = 0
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


@compiled
def _eliminate(state: _Elimination, graph: Csr) -> bool:
    for vertex in range(len(state.order)):
        _connect_all(state, vertex, neighbors(graph, vertex))
    for place in range(len(state.order)):
        vertex = least_index(state.tree)
        if state.degree[vertex] > WIDEST:
            return False
        for other in _row(state, vertex):
            if not _connect_all(state, other, _row(state, vertex)):
                return False
        for other in _row(state, vertex):
            _change_fill(state, other, state.degree[vertex] - state.degree[other])
            state.degree[other] -= 1
            for index in range(state.degree[other]):
                if state.rows[other, index] == vertex:
                    state.rows[other, index] = state.rows[other, state.degree[other]]
        state.tree.nodes[vertex] = _ELIMINATED
        state.order[place] = vertex
    return True
