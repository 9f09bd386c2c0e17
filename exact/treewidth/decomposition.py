"""A tree decomposition as an elimination tree.

Each vertex is a node of the tree, and every edge of the graph joins a vertex to one of its
ancestors. The *bag* of a vertex holds the ancestors that have a neighbour in its subtree.
"""

import numpy as np

from mvc.compiled.arrays import Array, Ints, Longs, Vertices
from mvc.compiled.jit import compiled, step, view
from mvc.compiled.state import State
from mvc.graph import Graph
from mvc.graph.csr import Csr, neighbors

NONE = -1


class Decomposition(State):
    """An elimination tree with the bag of each vertex.

    The bag of v is `bags[row_of[v], :widths[v]]`. One row, `row_of[-1]`, is spare.
    """

    graph: Csr
    bags: Vertices
    row_of: Vertices
    widths: Ints
    parent: Ints
    first_child: Ints
    next_sibling: Ints
    mark: Longs
    stamp: int = 0

    def order(self) -> Vertices:
        """Return the vertices, each directly after its subtrees."""
        order = np.empty(len(self.parent), np.uint32)
        _list_in_postorder(self, order)
        return order

    def log_sets(self) -> Array:
        """Estimate, for each bag, log2 of the number of independent sets in it.

        It is the least that the degrees within allow (Sah, Sawhney, Stoner and Zhao, 2019).
        """
        degrees, logs = np.arange(self.bags.shape[1]), np.empty(len(self.parent))
        _sum_by_inner_degree(self, np.log2(degrees + 2) / (degrees + 1), logs)
        return logs


def decompose(graph: Graph, order: Vertices, widest: int) -> Decomposition | None:
    """Eliminate the vertices in this order. Return None if a bag holds more than `widest`."""
    count = graph.vertex_count
    tree = Decomposition(
        graph=graph.csr,
        bags=np.empty((count + 1, widest + 1), np.uint32),
        row_of=np.arange(count + 1, dtype=np.uint32),
        widths=np.zeros(count, np.int32),
        parent=np.full(count, NONE, np.int32),
        first_child=np.full(count, NONE, np.int32),
        next_sibling=np.full(count, NONE, np.int32),
        mark=np.zeros(count, np.int64),
    )
    rank = np.empty(count, np.uint32)
    rank[order] = np.arange(count)
    return tree if _fill_bags(tree, order, rank) else None


@view
def bag(tree: Decomposition, vertex: int) -> Vertices:
    return tree.bags[tree.row_of[vertex], : tree.widths[vertex]]


@step
def adopt(tree: Decomposition, parent: int, child: int) -> None:
    tree.parent[child] = parent
    if parent != NONE:
        tree.next_sibling[child] = tree.first_child[parent]
        tree.first_child[parent] = child


@step
def unite(tree: Decomposition, row: Vertices, width: int, vertices: Vertices) -> int:
    """Add unmarked vertices to a bag's row, and return its width: `len(row)` if it is full."""
    stamp = tree.stamp
    for vertex in vertices:
        if width == len(row):
            break
        row[np.uint32(width)] = vertex
        width += tree.mark[vertex] != stamp
        tree.mark[vertex] = stamp
    return width


@compiled
def _fill_bags(tree: Decomposition, order: Vertices, rank: Vertices) -> bool:
    for vertex in order:
        row, width = tree.bags[vertex], 0
        tree.stamp += 1
        tree.mark[vertex] = tree.stamp
        for other in neighbors(tree.graph, vertex):
            if rank[other] > rank[vertex] and width < len(row):
                row[width], tree.mark[other] = other, tree.stamp
                width += 1
        child = tree.first_child[vertex]
        while child != NONE:
            width = unite(tree, row, width, bag(tree, child))
            child = tree.next_sibling[child]
        if width == len(row):
            return False
        tree.widths[vertex] = width
        if width:
            earliest = rank[row[0]]
            for other in row[:width]:
                earliest = min(earliest, rank[other])
            adopt(tree, order[earliest], vertex)
    return True


@compiled
def _list_in_postorder(tree: Decomposition, order: Vertices) -> None:
    count = 0
    for root in range(len(order)):
        vertex, descending = root, True
        while tree.parent[root] == NONE:
            while descending and tree.first_child[vertex] != NONE:
                vertex = tree.first_child[vertex]
            order[count] = vertex
            count += 1
            if vertex == root:
                break
            descending = tree.next_sibling[vertex] != NONE
            vertex = tree.next_sibling[vertex] if descending else tree.parent[vertex]


@compiled
def _sum_by_inner_degree(tree: Decomposition, terms: Array, sums: Array) -> None:
    for vertex in range(len(sums)):
        tree.stamp += 1
        for member in bag(tree, vertex):
            tree.mark[member] = tree.stamp
        total = 0.0
        for member in bag(tree, vertex):
            inner = 0
            for other in neighbors(tree.graph, member)[: 4 * len(terms)]:  # a hub's are a sample
                inner += tree.mark[other] == tree.stamp
            total += terms[inner]
        sums[vertex] = total
