"""A NetworkX graph, read from its adjacency with no Python code for each edge."""

import itertools
import operator
from collections.abc import Iterator
from typing import Any

import numpy as np

from mvc.compiled.arrays import Longs, Vertices
from mvc.compiled.jit import compiled
from mvc.graph.core import Graph, from_edges
from mvc.graph.csr import rows_are_finished
from mvc.graph.labels import has_tensors
from mvc.graph.pairs import from_pairs


def from_networkx(network: Any) -> Graph:
    """Convert a NetworkX graph.

    Direction and repeats are dropped. The labels are in the order of the nodes.
    """
    labels = tuple(network)
    count = len(labels)
    rows = list(map(dict(network.adjacency()).__getitem__, labels))
    listed: Iterator[Any] = itertools.chain.from_iterable(rows)
    if has_tensors(labels):
        return from_pairs(network.edges(), labels)  # which joins those that hold one number
    if not _are_equal(labels, range(count)):
        if not _are_equal(labels, labels):
            return from_pairs(network.edges(), labels)  # which refuses an edge at a missing value
        listed = map(dict(zip(labels, range(count), strict=True)).__getitem__, listed)
    ends = list(itertools.accumulate(map(len, rows), initial=0))
    offsets, heads = np.array(ends, np.int64), np.fromiter(listed, np.uint32, ends[-1])
    targets, cursors = np.empty(ends[-1], np.uint32), np.empty(count + 1, np.int64)
    if _transpose(offsets, heads, cursors, targets):
        return Graph(offsets, targets, labels=labels)
    return from_edges(count, np.arange(count).repeat(np.diff(offsets)), heads, labels)


def _are_equal(labels: tuple[Any, ...], others: Any) -> bool:
    try:
        return all(map(operator.eq, labels, others))
    except (TypeError, ValueError):
        return False


@compiled
def _transpose(offsets: Longs, heads: Vertices, cursors: Longs, targets: Vertices) -> bool:
    """Sort the rows of an undirected graph without loops, and tell whether it is one."""
    count = len(offsets) - 1
    for vertex in range(count):
        cursors[vertex] = offsets[vertex]
    for vertex in range(count):
        for other in heads[offsets[vertex] : offsets[vertex + 1]]:
            if other >= count or cursors[other] == offsets[other + 1]:
                return False
            targets[cursors[other]] = vertex
            cursors[other] += 1
    for vertex in range(count):
        cursors[vertex] = offsets[vertex]
    return rows_are_finished(offsets, targets, cursors)
