"""NuMVC for dense graphs. Edge weights are a matrix, whose rows add up in vector instructions."""

import numpy as np

from heuristics.parts.cover import Cover, Search, new_cover, save_best
from heuristics.parts.exchange import AGE, AGE_BITS, OUTSIDE, POINT, first_keys, move, returning_end
from heuristics.parts.min_tree import MinTree, least_except, new_min_tree
from mvc.compiled.arrays import Array, Mask, Vertices, Words
from mvc.compiled.jit import compiled, step
from mvc.compiled.rng import random_below
from mvc.compiled.state import State
from mvc.graph import Graph
from mvc.runtime.run import Run

_HEAVIEST = np.iinfo(np.uint16).max


class DenseNuMvc(State):
    """The state of NuMVC on a dense graph.

    The tree's leaves are the keys. `spared` lists the vertices outside the cover.
    """

    cover: Cover
    tree: MinTree
    edge_weight: Array
    may_return: Mask
    spared: Vertices
    uncovered: Vertices
    spared_count: int
    total_weight: int
    forget_at: int
    kept_share: float
    uncovered_count: int = 0
    clock: int = 0
    tabu: int = -1


def is_dense(graph: Graph) -> bool:
    return graph.vertex_count <= 4096 and 50 * graph.edge_count >= graph.vertex_count**2


def new_search(run: Run, start: Mask, rng: Words, forget_at: int, kept_share: float) -> Search:
    graph, count = run.graph, len(start)
    tree = new_min_tree(first_keys(graph, start), count + 64)
    edge_weight = np.zeros((count, len(tree.nodes)), np.uint16)
    tails, heads = graph.edge_ends()
    edge_weight[tails, heads] = edge_weight[heads, tails] = 1
    state = DenseNuMvc(
        cover=new_cover(graph, start, rng),
        tree=tree,
        edge_weight=edge_weight,
        may_return=np.ones(count, np.bool_),
        spared=np.argsort(start).astype(np.uint32),
        uncovered=np.empty((graph.edge_count + 1, 2), np.uint32),
        spared_count=count - int(start.sum()),
        total_weight=graph.edge_count,
        forget_at=forget_at,
        kept_share=kept_share,
    )
    return Search(run, _advance, state, state.cover)


@step
def _remove_vertex(state: DenseNuMvc, vertex: int) -> None:
    move(state.cover, state.tree.nodes, vertex, state.clock)
    state.may_return[vertex] = False
    keys, weights = state.tree.nodes, state.edge_weight[vertex]
    for other in range(len(weights)):
        keys[other] += np.int64(weights[other]) << AGE_BITS
    for other in state.spared[: state.spared_count]:
        if weights[other]:
            state.may_return[other] = True
            state.uncovered[state.uncovered_count, 0] = vertex
            state.uncovered[state.uncovered_count, 1] = other
            state.uncovered_count += 1
    state.spared[state.spared_count] = vertex
    state.spared_count += 1


@step
def _add_vertex(state: DenseNuMvc, vertex: int) -> None:
    move(state.cover, state.tree.nodes, vertex, state.clock)
    keys, weights = state.tree.nodes, state.edge_weight[vertex]
    for other in range(len(weights)):
        keys[other] -= np.int64(weights[other]) << AGE_BITS
    state.spared_count -= 1
    for place in range(state.spared_count - 1, -1, -1):
        if state.spared[place] == vertex:
            state.spared[place] = state.spared[state.spared_count]
            break
    kept = 0
    for edge in range(state.uncovered_count):
        first, second = state.uncovered[edge, 0], state.uncovered[edge, 1]
        if first == vertex or second == vertex:
            state.may_return[first] = state.may_return[second] = True
        else:
            state.uncovered[kept, 0], state.uncovered[kept, 1] = first, second
            kept += 1
    state.uncovered_count = kept


@step
def _weigh_uncovered(state: DenseNuMvc) -> None:
    for edge in range(state.uncovered_count):
        first, second = state.uncovered[edge, 0], state.uncovered[edge, 1]
        if state.edge_weight[first, second] < _HEAVIEST:
            state.edge_weight[first, second] += 1
            state.edge_weight[second, first] += 1
            state.tree.nodes[first] += POINT
            state.tree.nodes[second] += POINT
    state.total_weight += state.uncovered_count


@step
def _forget(state: DenseNuMvc) -> None:
    total = 0
    for vertex in range(len(state.may_return)):
        weights = state.edge_weight[vertex]
        for other in range(len(weights)):
            if weights[other]:
                weights[other] = max(1, int(weights[other] * state.kept_share))
                total += weights[other]
        key = state.tree.nodes[vertex] & (OUTSIDE | AGE)
        for other in state.spared[: state.spared_count]:
            key += weights[other] * POINT
        state.tree.nodes[vertex] = key
    state.total_weight = total // 2


@compiled
def _advance(state: DenseNuMvc, quota: int) -> int:
    cover = state.cover
    for made in range(quota):
        if cover.best_weight <= cover.goal or cover.weight == 0:
            return made
        state.clock += 1
        is_cover = state.uncovered_count == 0
        _remove_vertex(state, least_except(state.tree, state.tabu, OUTSIDE))
        state.tabu = -1
        if not is_cover:
            edge = random_below(cover.rng, state.uncovered_count)
            first, second = state.uncovered[edge, 0], state.uncovered[edge, 1]
            state.tabu = returning_end(state.tree.nodes, state.may_return, first, second)
            _add_vertex(state, state.tabu)
            _weigh_uncovered(state)
            if state.total_weight >= state.forget_at:
                _forget(state)
        if state.uncovered_count == 0:
            save_best(cover, cover.weight)
    return quota
