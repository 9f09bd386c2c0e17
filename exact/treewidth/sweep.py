"""Elimination orders that cross the graph in one front. On lattices they beat least fill."""

import numpy as np

from mvc.compiled.arrays import Array, Vertices
from mvc.compiled.jit import compiled
from mvc.graph import Graph
from mvc.graph.csr import Csr, degree, neighbors

SMOOTHINGS = 30  # untuned
_TURNS = (1, 0.5, 0.2)  # untuned


def random_direction(graph: Graph, random: np.random.Generator) -> Array:
    """Return a random direction to sweep a graph in: a position for each vertex, of spread 1.

    To sweep is to go by rising position.

    It leads from a random vertex, or from one far from that, to the vertex farthest from it.
    """
    count = graph.vertex_count
    queue, (near, far) = np.empty(count, np.uint32), np.empty((2, count))
    _measure(graph.csr, int(random.integers(count)), near, queue)
    if random.integers(2):
        _measure(graph.csr, int(near.argmax()), near, queue)
    _measure(graph.csr, int(near.argmax()), far, queue)
    position = near - far
    _smooth(graph.csr, position, far)
    return _standardised(position)


def turned(direction: Array, other: Array, random: np.random.Generator) -> Array:
    """Return a sweep's direction, turned a little towards another.

    Far vertices are corners, but the shortest front often runs from side to side.
    """
    return _standardised(direction + random.choice([-1, 1]) * random.choice(_TURNS) * other)


def _standardised(position: Array) -> Array:
    standardised: Array = (position - position.mean()) / max(float(position.std()), 1e-9)
    return standardised


@compiled
def _measure(graph: Csr, start: int, distance: Array, queue: Vertices) -> None:
    """Write each vertex's distance from `start`.

    Other components are measured from a vertex of their own, and lie far below.
    """
    count = len(distance)
    distance[:] = np.inf
    done = end = 0
    for offset in range(count):
        root = (start + offset) % count
        if distance[root] == np.inf:
            distance[root], queue[end] = -float(count) * end, root
            end += 1
        while done < end:
            vertex = queue[done]
            done += 1
            for other in neighbors(graph, vertex):
                if distance[other] == np.inf:
                    distance[other], queue[end] = distance[vertex] + 1, other
                    end += 1


@compiled
def _smooth(graph: Csr, position: Array, moved: Array) -> None:
    for _ in range(SMOOTHINGS):
        for vertex in range(len(position)):
            around = 0.0
            for other in neighbors(graph, vertex):
                around += position[other]
            moved[vertex] = around / max(degree(graph, vertex), 1)
        for vertex in range(len(position)):
            position[vertex] = (position[vertex] + moved[vertex]) / 2
