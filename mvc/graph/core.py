"""The one graph type."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from mvc.compiled.arrays import Array, Longs, Mask, Vertices
from mvc.errors import InputError
from mvc.graph.csr import Csr, build_rows, keep_pairs

Labels: TypeAlias = Sequence[Hashable] | Longs

_NO_LOOPS = np.empty(0, np.uint32)


class Graph:
    """An immutable, undirected graph on the vertices 0 to `vertex_count` - 1.

    Get one from `mvc.read` or `mvc.as_graph`. `labels[v]` is the user's name for vertex `v`.
    Loops are kept apart from the edges, in `loops`. `weights` is None, or one number a vertex.
    """

    __module__ = "mvc.graph"  # the name that users' pickles hold

    offsets: Longs
    targets: Vertices
    loops: Vertices
    weights: Array | None
    _labels: Labels

    def __init__(
        self,
        offsets: Longs,
        targets: Vertices,
        loops: Vertices = _NO_LOOPS,
        labels: Labels | None = None,
        weights: Array | None = None,
    ) -> None:
        for array in (offsets, targets, loops, labels, weights):
            if isinstance(array, np.ndarray):
                array.flags.writeable = False
        labels = range(len(offsets) - 1) if labels is None else labels
        vars(self).update(
            offsets=offsets, targets=targets, loops=loops, _labels=labels, weights=weights
        )

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Graph cannot be changed")

    def __reduce__(self) -> tuple[Any, ...]:
        return Graph, (self.offsets, self.targets, self.loops, self._labels, self.weights)

    def __repr__(self) -> str:
        return f"<mvc.Graph: {self.vertex_count} vertices, {self.edge_count} edges>"

    @property
    def vertex_count(self) -> int:
        return len(self.offsets) - 1

    @property
    def edge_count(self) -> int:
        """The number of distinct edges, without loops."""
        return len(self.targets) // 2

    @cached_property
    def labels(self) -> Sequence[Hashable]:
        stored = self._labels
        return tuple(stored.tolist()) if isinstance(stored, np.ndarray) else stored

    def neighbors(self, vertex: int) -> list[int]:
        """Return the neighbours of a vertex, in rising order."""
        row: list[int] = self.targets[self.offsets[vertex] : self.offsets[vertex + 1]].tolist()
        return row

    def edges(self) -> list[tuple[int, int]]:
        """Return each edge once, lower end first."""
        lows, highs = self.edge_ends()
        return list(zip(lows.tolist(), highs.tolist(), strict=True))

    def to_networkx(self) -> Any:
        """Return a new `networkx.Graph` on the labels, with loops, and any weights as `weight`."""
        import networkx as nx

        network = nx.Graph()
        network.add_nodes_from((label, {}) for label in self.labels)
        network.add_edges_from(zip(*map(self.labels_of, self.edge_ends()), strict=True))
        network.add_edges_from((label, label) for label in self.labels_of(self.loops))
        if self.weights is not None:
            weights = dict(zip(self.labels, self.weights.tolist(), strict=True))
            nx.set_node_attributes(network, weights, "weight")
        return network

    # What follows is internal.

    @cached_property
    def csr(self) -> Csr:
        """The graph as compiled code sees it. Solvers only ever get whole weights."""
        whole = self.weights is not None and self.weights.dtype == np.int64
        weights: Any = self.weights if whole else np.ones(self.vertex_count, np.int64)
        weights.flags.writeable = False
        return Csr(offsets=self.offsets, targets=self.targets, weights=weights)

    @property
    def stored_labels(self) -> Labels:
        """The labels without a Python object for each."""
        return self._labels

    @property
    def degrees(self) -> Longs:
        return np.diff(self.offsets)

    def edge_ends(self) -> tuple[Vertices, Vertices]:
        tails = np.repeat(np.arange(self.vertex_count, dtype=np.uint32), self.degrees)
        upward = tails < self.targets
        return tails[upward], self.targets[upward]

    def weigh(self, chosen: Mask) -> int:
        if self.weights is None:
            return int(np.count_nonzero(chosen))
        return int(self.csr.weights @ chosen)

    def labels_of(self, chosen: Array) -> list[Any]:
        """Return the labels of some vertices, given as a mask or as numbers."""
        vertices = np.flatnonzero(chosen) if chosen.dtype == np.bool_ else chosen.astype(np.int64)
        if isinstance(self._labels, range):
            return list((vertices + self._labels.start).tolist())
        if isinstance(self._labels, np.ndarray):
            return list(self._labels[vertices].tolist())
        return [self._labels[vertex] for vertex in vertices.tolist()]

    def with_weights(self, weights: Array | None) -> "Graph":
        return Graph(self.offsets, self.targets, self.loops, self._labels, weights)

    def with_labels(self, labels: Labels) -> "Graph":
        return Graph(self.offsets, self.targets, self.loops, labels, self.weights)

    def without_loops(self) -> "Graph":
        return Graph(self.offsets, self.targets, _NO_LOOPS, self._labels, self.weights)

    def induced(self, vertices: Array) -> "Graph":
        """Return the subgraph whose vertex i is `vertices[i]`, without labels or loops."""
        number = np.full(self.vertex_count, -1, np.int32)
        number[vertices] = np.arange(len(vertices))
        tails, heads = (number[ends] for ends in self.edge_ends())
        inside = (tails >= 0) & (heads >= 0)
        weights = None if self.weights is None else self.weights[vertices]
        return from_edges(len(vertices), tails[inside], heads[inside], weights=weights)


def from_edges(
    count: int,
    tails: Array,
    heads: Array,
    labels: Labels | None = None,
    weights: Array | None = None,
    picked: Mask | None = None,
) -> Graph:
    ends = np.stack((tails, heads), axis=1, dtype=np.int64, casting="unsafe")
    return from_ends(count, ends.ravel(), 0, labels, weights, picked)


def from_ends(
    count: int,
    ends: Longs,
    first: int,
    labels: Labels | None,
    weights: Array | None = None,
    picked: Mask | None = None,
) -> Graph:
    """Build a graph from pairs of ids that start at `first`, and overwrite them.

    If only some pairs are edges, they are `picked`.
    Every index that compiled code ever follows has passed the check here.
    """
    if picked is not None:
        assert 2 * len(picked) == len(ends)
        ends = ends[: keep_pairs(ends, np.ascontiguousarray(picked))]
    if len(ends) and not first <= ends.min() <= ends.max() < first + count:
        raise InputError(f"an edge names a vertex outside the graph's {count}")
    return Graph(*build_rows(count, ends, first), labels, weights)


def missing_edges(graph: Graph) -> int:
    return graph.vertex_count * (graph.vertex_count - 1) // 2 - graph.edge_count


def complement(graph: Graph) -> Graph:
    """Return the complement, with the same weights and no labels or loops."""
    count = graph.vertex_count
    apart = ~np.tri(count, dtype=np.bool_)
    apart[graph.edge_ends()] = False
    tails, heads = np.nonzero(apart)
    return from_edges(count, tails, heads, weights=graph.weights)
