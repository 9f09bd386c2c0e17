"""Partitions into cliques. A cover omits at most one vertex of each, which bounds it below."""

from collections.abc import Iterator

import numpy as np

from mvc.compiled.arrays import Ints, Longs, Vertices, Words
from mvc.compiled.jit import compiled
from mvc.compiled.rng import random_below
from mvc.graph import Graph
from mvc.graph.csr import Csr, neighbors
from mvc.runtime.run import Run


class Partition:
    """A partition of the vertices into cliques.

    `clique_of[v]` numbers the cliques from 0. No cover weighs less than `bound`.
    """

    def __init__(self, graph: Graph, order: Vertices) -> None:
        """Put each vertex in turn into the first clique that it fits."""
        size = graph.vertex_count
        self.graph = graph
        self.clique_of = np.full(size, -1, np.int32)
        sizes, heaviest = np.zeros(size, np.int32), np.zeros(size, np.int64)
        hits = np.zeros(size, np.int32)
        self.count = _first_fit(graph.csr, order, self.clique_of, sizes, hits, heaviest)
        self.sizes = sizes[: self.count]
        self.heaviest = heaviest[: self.count]
        self.bound = int(graph.csr.weights.sum() - self.heaviest.sum())

    def cliques(self) -> list[list[int]]:
        members = np.argsort(self.clique_of, kind="stable").tolist()
        ends = np.cumsum(self.sizes).tolist()
        return [members[start:end] for start, end in zip([0, *ends], ends, strict=False)]

    def prove(self, run: Run) -> None:
        """Give the run this bound."""
        run.prove(self.bound, "cliques", run.log and self._steps(run.log.names.tolist()))

    def _steps(self, names: list[int]) -> Iterator[bytes]:
        yield "".join(
            f"clique {price} {' '.join(str(names[vertex]) for vertex in clique)}\n"
            for price, clique in zip(self.heaviest.tolist(), self.cliques(), strict=True)
            if len(clique) > 1
        ).encode()

    def regrouped(self, rng: Words, turn: int) -> "Partition":
        """Refit clique by clique (Culberson), which cannot raise the count.

        Turns alternate between large and small cliques first, and now and then a random order.
        """
        cliques = np.empty(self.count, np.uint32)
        _shuffled(cliques, rng)
        if turn % 5 < 4:
            sizes = np.minimum(self.sizes[cliques], 255).astype(np.uint8)
            cliques = cliques[np.argsort(sizes if turn % 5 % 2 else ~sizes, kind="stable")]
        order = np.empty(self.graph.vertex_count, np.uint32)
        _order_by_clique(self.clique_of, self.sizes, cliques, np.empty_like(cliques), order)
        return Partition(self.graph, order)


def quick_partition(graph: Graph) -> Partition:
    """Return a greedy partition, in linear time. Heavy vertices, or low degrees, go first."""
    if graph.weights is None:
        order = np.argsort(np.minimum(graph.degrees, 65535).astype(np.uint16), kind="stable")
    else:
        order = np.argsort(-graph.weights)
    return Partition(graph, order.astype(np.uint32))


@compiled
def _first_fit(
    graph: Csr, order: Vertices, clique_of: Ints, sizes: Ints, hits: Ints, heaviest: Longs
) -> int:
    count = 0
    for vertex in order:
        first = count
        for other in neighbors(graph, vertex):
            clique = clique_of[other]
            if clique >= 0:
                hits[clique] += 1
                if hits[clique] == sizes[clique] and clique < first:
                    first = clique
        for other in neighbors(graph, vertex):
            if clique_of[other] >= 0:
                hits[clique_of[other]] = 0
        count += first == count
        clique_of[vertex] = first
        sizes[first] += 1
        heaviest[first] = max(heaviest[first], graph.weights[vertex])
    return count


@compiled
def _shuffled(numbers: Vertices, rng: Words) -> None:
    for number in range(len(numbers)):
        place = random_below(rng, number + 1)
        numbers[number] = numbers[place]
        numbers[place] = number


@compiled
def _order_by_clique(
    clique_of: Ints, sizes: Ints, cliques: Vertices, start: Vertices, order: Vertices
) -> None:
    filled = 0
    for clique in cliques:
        start[clique] = filled
        filled += sizes[clique]
    for vertex in range(len(order)):
        order[start[clique_of[vertex]]] = vertex
        start[clique_of[vertex]] += 1
