"""Moves that change whole regions at once: the best cover of a bipartite subgraph is a cut."""

from collections.abc import Generator

import numpy as np

from mvc.compiled.arrays import Ints, Mask, Vertices
from mvc.compiled.jit import compiled, step
from mvc.compiled.state import State
from mvc.graph.csr import Csr, neighbors
from mvc.reduce.flow import augment, lightest_cover, new_flow
from mvc.runtime.budget import Pacer
from mvc.runtime.run import Run

# How often heavy vertices go first, and the spread of the factors that shuffle them. On spin
# glasses, a spread of 0.1 or 1 does worse.
_BY_WEIGHT, _NOISE = 0.5, 0.3


class _Sides(State):
    """A growing bipartite subgraph, as a union-find structure that knows each vertex's side.

    Disjoint sets of the vertices `inside`. `opposite` tells a vertex's side from its parent's.
    `met` holds, for a root, twice the last vertex that had a neighbour below it, plus that side.
    """

    graph: Csr
    inside: Mask
    parent: Vertices
    opposite: Mask
    met: Ints
    queue: Vertices
    is_queued: Mask


def best_between(run: Run, ours: Mask, theirs: Mask) -> Generator[None, None, Mask]:
    """Find the best cover that holds all that both hold, and nothing that neither does."""
    return (ours & theirs) | (yield from _cover_between(run, theirs & ~ours, ours & ~theirs))


def flip_regions(run: Run, cover: Mask, random: np.random.Generator) -> Generator[None, None, Mask]:
    """Grow the spared vertices into a bipartite subgraph, and solve that. It is never worse."""
    count = len(cover)
    sides = _Sides(
        graph=run.graph.csr,
        inside=~cover,
        parent=np.arange(count, dtype=np.uint32),
        opposite=np.zeros(count, np.bool_),
        met=np.full(count, -1, np.int32),
        queue=np.empty(count, np.uint32),
        is_queued=np.zeros(count, np.bool_),
    )
    # From few roots the sides agree over large regions; from many they follow the present cover.
    roots = random.choice(count, round(count ** (random.random() ** 2)), replace=False)
    if run.graph.weights is not None and random.random() < _BY_WEIGHT:
        roots = np.argsort(-run.graph.weights * random.lognormal(0, _NOISE, count))
    sides.queue[: len(roots)], sides.is_queued[roots] = roots, True
    _grow(sides, len(roots))
    left = sides.opposite ^ (random.random() < 0.5)  # ties between cuts go to one side
    inside = sides.inside
    return ~inside | (yield from _cover_between(run, inside & left, inside & ~left))


def _cover_between(run: Run, left: Mask, right: Mask) -> Generator[None, None, Mask]:
    weights = run.graph.csr.weights
    flow = new_flow(run.graph, weights * left, weights * right)
    pacer = Pacer(run.budget, steady_quota=4, counted=False)
    while not flow.finished:
        pacer(augment, flow)
        yield
    senders, takers = lightest_cover(flow)
    return (senders & left) | (takers & right)


@step
def _find(sides: _Sides, vertex: int) -> tuple[int, bool]:
    """Return the root, and whether it is on the other side. Halve the path on the way."""
    root, opposite = np.uint32(vertex), False
    while sides.parent[root] != root:
        above = sides.parent[root]
        sides.opposite[root] ^= sides.opposite[above]
        sides.parent[root] = sides.parent[above]
        opposite ^= sides.opposite[root]
        root = sides.parent[root]
    return root, opposite  # type: ignore[return-value]


@step
def _admit(sides: _Sides, vertex: int) -> None:
    """Add a vertex to the bipartite subgraph, unless it would close an odd cycle."""
    for other in neighbors(sides.graph, vertex):
        if sides.inside[other]:
            root, opposite = _find(sides, other)
            if sides.met[root] == 2 * vertex + (not opposite):
                return
            sides.met[root] = 2 * vertex + opposite
    sides.inside[vertex] = True
    for other in neighbors(sides.graph, vertex):
        if sides.inside[other]:
            own_root, own_opposite = _find(sides, vertex)
            root, opposite = _find(sides, other)
            if root != own_root:
                sides.parent[own_root], sides.opposite[own_root] = root, opposite == own_opposite


@compiled
def _grow(sides: _Sides, queued: int) -> None:
    """Grow the bipartite subgraph breadth first, from the vertices that are queued."""
    count, done = len(sides.inside), 0
    for root in range(count):
        if done == queued and not sides.is_queued[root]:
            sides.is_queued[root], sides.queue[queued] = True, root
            queued += 1
        while done < queued:
            vertex = sides.queue[done]
            done += 1
            if not sides.inside[vertex]:
                _admit(sides, vertex)
            for other in neighbors(sides.graph, vertex):
                if not sides.is_queued[other]:
                    sides.is_queued[other], sides.queue[queued] = True, other
                    queued += 1
    for vertex in range(count):
        sides.parent[vertex], sides.opposite[vertex] = _find(sides, vertex)
