"""NuMVC (Cai, Su, Luo and Sattar, JAIR 2013): two-stage exchange, edge weights that are
forgotten in time, and configuration checking. A step costs two degrees and a tree query."""

import numpy as np

from heuristics.parts.cover import Search, begin, save_best
from heuristics.parts.dense_numvc import is_dense
from heuristics.parts.dense_numvc import new_search as new_dense_search
from heuristics.parts.exchange import (
    AGE,
    OUTSIDE,
    POINT,
    Exchange,
    ends,
    first_keys,
    mark_covered,
    mark_uncovered,
    move,
    new_exchange,
    random_uncovered,
    returning_end,
)
from heuristics.parts.min_tree import MinTree, least_except, new_min_tree, note_fall
from mvc.compiled.arrays import Longs, Mask, Words
from mvc.compiled.jit import compiled, step
from mvc.compiled.rng import new_rng
from mvc.compiled.state import State
from mvc.graph import Graph
from mvc.graph.csr import slots
from mvc.runtime.run import Run


class NuMvc(State):
    """The state of NuMVC.

    `edge_weight` is by slot, in points. The tree's leaves are the exchange's keys.
    """

    exchange: Exchange
    tree: MinTree
    edge_weight: Longs
    may_return: Mask
    total_weight: int
    forget_at: int
    kept_share: float
    tabu: int = -1


def solve(graph: Graph, run: Run, *, forget_threshold: float, kept_share: float) -> None:
    new_search(run, begin(run), new_rng(run.seed), forget_threshold, kept_share).finish()


def new_search(
    run: Run, start: Mask, rng: Words, forget_threshold: float = 0.5, kept_share: float = 0.3
) -> Search:
    graph = run.graph
    count, edges = graph.vertex_count, graph.edge_count
    forget_at = min(int(max(forget_threshold * count, 2) * edges), 1 << 33)
    if is_dense(graph):
        return new_dense_search(run, start, rng, forget_at, kept_share)
    # With high degrees, one scan of all keys is cheaper than passing up every neighbour's change.
    scanned = 64 * edges // max(count, 1)
    tree = new_min_tree(first_keys(graph, start), scanned if count <= scanned else 256)
    exchange = new_exchange(graph, start, tree.nodes, rng)
    state = NuMvc(
        exchange=exchange,
        tree=tree,
        edge_weight=np.full(2 * edges, POINT, np.int64),
        may_return=np.ones(count, np.bool_),
        total_weight=edges,
        forget_at=forget_at,
        kept_share=kept_share,
    )
    return Search(run, _advance, state, exchange.cover)


@step
def _remove_vertex(state: NuMvc, vertex: int) -> None:
    exchange, graph = state.exchange, state.exchange.cover.graph
    move(exchange.cover, exchange.key, vertex, exchange.clock)
    state.may_return[vertex] = False
    first, end = slots(graph, vertex)
    for slot in range(first, end):
        other = graph.targets[slot]
        key = exchange.key[other] + state.edge_weight[slot]
        exchange.key[other] = key
        if key >= OUTSIDE:
            state.may_return[other] = True
            mark_uncovered(exchange, slot)


@step
def _add_vertex(state: NuMvc, vertex: int) -> None:
    exchange, graph = state.exchange, state.exchange.cover.graph
    move(exchange.cover, exchange.key, vertex, exchange.clock)
    first, end = slots(graph, vertex)
    for slot in range(first, end):
        other = graph.targets[slot]
        key = exchange.key[other] - state.edge_weight[slot]
        exchange.key[other] = key
        if key >= OUTSIDE:
            state.may_return[other] = True
            mark_covered(exchange, slot)
    if state.tree.top:
        for slot in range(first, end):
            note_fall(state.tree, graph.targets[slot])


@step
def _weigh_uncovered(state: NuMvc) -> None:
    exchange = state.exchange
    for edge in exchange.uncovered[: exchange.uncovered_count]:
        first, second = ends(exchange, edge)
        state.edge_weight[edge] += POINT
        state.edge_weight[exchange.mirror[edge]] += POINT
        exchange.key[first] += POINT
        exchange.key[second] += POINT
    state.total_weight += exchange.uncovered_count


@step
def _forget(state: NuMvc) -> None:
    exchange, graph = state.exchange, state.exchange.cover.graph
    total = 0
    for vertex in range(len(state.may_return)):
        key = exchange.key[vertex] & (OUTSIDE | AGE)
        first, end = slots(graph, vertex)
        for slot in range(first, end):
            weight = max(1, int(state.edge_weight[slot] // POINT * state.kept_share))
            state.edge_weight[slot] = weight * POINT
            total += weight
            if not exchange.cover.has[graph.targets[slot]]:
                key += weight * POINT
        exchange.key[vertex] = key
        note_fall(state.tree, vertex)
    state.total_weight = total // 2


@compiled
def _advance(state: NuMvc, quota: int) -> int:
    exchange, cover = state.exchange, state.exchange.cover
    for made in range(quota):
        if cover.best_weight <= cover.goal or cover.weight == 0:
            return made
        exchange.clock += 1
        is_cover = exchange.uncovered_count == 0
        _remove_vertex(state, least_except(state.tree, state.tabu, OUTSIDE))
        state.tabu = -1
        if not is_cover:
            first, second = random_uncovered(exchange)
            state.tabu = returning_end(exchange.key, state.may_return, first, second)
            _add_vertex(state, state.tabu)
            _weigh_uncovered(state)
            if state.total_weight >= state.forget_at:
                _forget(state)
        if exchange.uncovered_count == 0:
            save_best(cover, cover.weight)
    return quota
