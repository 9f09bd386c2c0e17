"""The LP reduction of Nemhauser and Trotter: some best cover holds the vertices that the LP takes.

With weights the LP is a flow problem. Without, it is a matching problem: each vertex claims one
neighbour, and none is claimed twice. From a maximum matching follow the crowns: independent sets
that claim all their neighbours. Taking the neighbours of every crown (Iwata, Oka and Yoshida,
2014) leaves a graph whose only LP optimum is one half everywhere.
"""

from collections.abc import Generator

import numpy as np

from mvc.compiled.arrays import Ints, Longs, Mask, Vertices
from mvc.compiled.jit import compiled, step
from mvc.compiled.state import State
from mvc.graph import Graph
from mvc.graph.csr import Csr, degree, neighbors
from mvc.reduce.flow import augment, lightest_cover, new_flow
from mvc.runtime.budget import Budget, Pacer

_FREE = -1


class Matching(State):
    graph: Csr
    claimed_by: Ints
    has_claim: Mask
    visited: Ints
    tried: Ints
    path: Vertices
    root: int = 0
    phase: int = 1
    grew: int = 0
    finished: int = 0


class Crowns(State):
    """Tarjan's search for strong components, along v -> the claimer of a neighbour of v."""

    graph: Csr
    claimed_by: Ints
    in_cover: Mask
    spared: Mask
    order: Ints
    lowest: Ints
    cursor: Longs
    path: Vertices
    stack: Vertices


@step
def _next_neighbor(matching: Matching, vertex: int) -> int:
    """Return the neighbour last tried. Rows are read backwards in every other phase."""
    around = neighbors(matching.graph, vertex)
    tried = matching.tried[vertex]
    return int(around[tried - 1] if matching.phase & 1 else around[len(around) - tried])


@step
def _augment(matching: Matching, root: int) -> bool:
    """Grow the matching along augmenting paths, found depth first (Pothen and Fan).

    A phase visits each vertex once, and looks one step ahead.
    """
    depth = 0
    matching.path[0] = root
    matching.tried[root] = 0
    while depth >= 0:
        vertex = matching.path[depth]
        if matching.tried[vertex] == 0:
            for other in neighbors(matching.graph, vertex):
                if matching.claimed_by[other] == _FREE:
                    matching.claimed_by[other] = vertex
                    for earlier in matching.path[:depth]:
                        matching.claimed_by[_next_neighbor(matching, earlier)] = earlier
                    return True
        if matching.tried[vertex] == degree(matching.graph, vertex):
            depth -= 1
            continue
        matching.tried[vertex] += 1
        claimer = matching.claimed_by[_next_neighbor(matching, vertex)]
        if matching.visited[claimer] != matching.phase:
            matching.visited[claimer] = matching.phase
            matching.tried[claimer] = 0
            depth += 1
            matching.path[depth] = claimer
    return False


@compiled
def _grow_matching(matching: Matching, quota: int) -> int:
    for made in range(quota):
        if matching.root == len(matching.has_claim):
            if not matching.grew:
                matching.finished = 1
                return made
            matching.root = matching.grew = 0
            matching.phase += 1
        if not matching.has_claim[matching.root] and _augment(matching, matching.root):
            matching.has_claim[matching.root] = True
            matching.grew = 1
        matching.root += 1
    return quota


@step
def _take_if_crown(crowns: Crowns, members: Vertices) -> None:
    """Spare `members` if they are independent and claim each neighbour not yet in the cover."""
    is_crown = True
    for vertex in members:
        is_crown &= not crowns.in_cover[vertex]
        crowns.spared[vertex] = True
    for vertex in members:
        for other in neighbors(crowns.graph, vertex):
            if not crowns.in_cover[other]:
                claimer = crowns.claimed_by[other]
                is_crown &= claimer != _FREE and crowns.spared[claimer] and not crowns.spared[other]
    for vertex in members:
        crowns.spared[vertex] = False
        if is_crown:
            for other in neighbors(crowns.graph, vertex):
                crowns.in_cover[other] = True


@compiled
def _take_deficient_crown(crowns: Crowns, has_claim: Mask, reached: Mask) -> None:
    """Take the crown of all that vertices without a claim can reach (König's construction)."""
    count = 0
    for vertex in range(len(has_claim)):
        if not has_claim[vertex]:
            crowns.stack[count] = vertex
            count += 1
    done = 0
    while done < count:
        for other in neighbors(crowns.graph, crowns.stack[done]):
            claimer = crowns.claimed_by[other]
            if not reached[claimer]:
                reached[claimer] = True
                crowns.stack[count] = claimer
                count += 1
        done += 1
    _take_if_crown(crowns, crowns.stack[:count])


@compiled
def _take_tight_crowns(crowns: Crowns) -> None:
    closed = len(crowns.order) + 1
    visits = height = 0
    for root in range(len(crowns.order)):
        depth = -1 if crowns.order[root] else 0
        crowns.path[0] = root
        while depth >= 0:
            vertex = crowns.path[depth]
            if not crowns.order[vertex]:
                visits += 1
                crowns.order[vertex] = crowns.lowest[vertex] = visits
                crowns.stack[height] = vertex
                height += 1
            if crowns.cursor[vertex] < crowns.graph.offsets[vertex + 1]:
                successor = crowns.claimed_by[crowns.graph.targets[crowns.cursor[vertex]]]
                if successor != _FREE and not crowns.order[successor]:
                    depth += 1
                    crowns.path[depth] = successor
                    continue
                if successor != _FREE:
                    crowns.lowest[vertex] = min(crowns.lowest[vertex], crowns.lowest[successor])
                crowns.cursor[vertex] += 1
                continue
            depth -= 1
            if crowns.lowest[vertex] == crowns.order[vertex]:
                top = height
                while crowns.lowest[vertex] != closed:
                    height -= 1
                    crowns.lowest[crowns.stack[height]] = closed
                _take_if_crown(crowns, crowns.stack[height:top])


def find_crowns(graph: Graph, budget: Budget) -> Generator[None, None, tuple[Mask, bool]]:
    """Return vertices that some best cover holds, and whether the LP proves half the weight."""
    weights = graph.csr.weights
    if 4 * graph.edge_count > graph.vertex_count**2 and graph.degrees.all():
        around = np.add.reduceat(weights[graph.targets], graph.offsets[:-1])
        if (2 * around > weights.sum()).all():  # neighbours outweigh any crown
            return np.zeros(graph.vertex_count, np.bool_), True
    return (yield from _by_matching(graph, budget) if graph.weights is None else _by_flow(graph))


def _by_flow(graph: Graph) -> Generator[None, None, tuple[Mask, bool]]:
    flow = new_flow(graph, graph.csr.weights, graph.csr.weights)
    while not flow.finished:
        yield
        augment(flow, 1)
    senders, takers = lightest_cover(flow)
    return senders & takers, bool((senders ^ takers).all())


def _by_matching(graph: Graph, budget: Budget) -> Generator[None, None, tuple[Mask, bool]]:
    count = graph.vertex_count
    matching = Matching(
        graph=graph.csr,
        claimed_by=np.full(count, _FREE, np.int32),
        has_claim=np.zeros(count, np.bool_),
        visited=np.zeros(count, np.int32),
        tried=np.zeros(count, np.int32),
        path=np.empty(count + 1, np.uint32),
    )
    pacer = Pacer(budget, counted=False)
    while not matching.finished:
        yield
        pacer(_grow_matching, matching)
    crowns = Crowns(
        graph=graph.csr,
        claimed_by=matching.claimed_by,
        in_cover=np.zeros(count, np.bool_),
        spared=np.zeros(count, np.bool_),
        order=np.zeros(count, np.int32),
        lowest=np.zeros(count, np.int32),
        cursor=graph.offsets[:-1].copy(),
        path=matching.path,
        stack=np.empty(count, np.uint32),
    )
    _take_deficient_crown(crowns, matching.has_claim, np.zeros(count, np.bool_))
    _take_tight_crowns(crowns)
    return crowns.in_cover, bool(matching.has_claim.all())
