"""Turn a user's object into a Graph. Nothing here changes its input or imports its library."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from mvc.compiled.arrays import Array
from mvc.errors import InputError, warn
from mvc.graph.core import Graph, from_edges
from mvc.graph.numbering import from_ids


def from_object(source: Any) -> tuple[Graph, Any]:
    """Return the graph, and a function that lists a vertex attribute, if it has any."""
    libraries = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    if "networkx" in libraries and hasattr(source, "adj"):
        _note_direction(source.is_directed())
        graph = from_pairs(source.edges(), source)
        return graph, lambda name: [value for _, value in source.nodes(data=name)]
    if "igraph" in libraries:
        _note_direction(source.is_directed())
        names = source.vs["name"] if "name" in source.vs.attributes() else None
        if names and len(set(names)) < len(names):
            raise InputError("the igraph vertices' names are not all different")
        ends = np.array(source.get_edgelist(), np.int64).reshape(-1, 2)
        graph = from_edges(source.vcount(), ends[:, 0], ends[:, 1], names and tuple(names))
        return graph, lambda name: [vertex.attributes().get(name) for vertex in source.vs]
    if "rustworkx" in libraries and hasattr(source, "node_indices"):
        _note_direction(hasattr(source, "in_degree"))
        graph = from_pairs(source.edge_list(), source.node_indices())
        return graph, lambda name: [_attribute(payload, name) for payload in source.nodes()]
    if "scipy" in libraries and hasattr(source, "tocoo"):
        return _from_matrix(source), None
    if "pandas" in libraries:
        source = source.to_numpy()
    if isinstance(source, np.ndarray):
        return _from_array(np.asarray(source)), None
    if isinstance(source, dict):
        raise InputError("a dict is not a graph; pass its edges, or networkx.Graph(it)")
    if isinstance(source, Iterable):
        return from_pairs(source), None
    raise InputError(f"cannot make a graph from {type(source).__name__}")


def _note_direction(directed: bool) -> None:
    if directed:
        warn("the graph is directed; direction is dropped")


def _attribute(payload: Any, name: str) -> Any:
    if isinstance(payload, Mapping):
        return payload.get(name)
    return payload if isinstance(payload, int | float) else getattr(payload, name, None)


def _from_matrix(matrix: Any) -> Graph:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    present = entries.data != 0
    return from_edges(matrix.shape[0], entries.row[present], entries.col[present])


def _from_array(edges: Array) -> Graph:
    if edges.size and (edges.ndim != 2 or edges.shape[1] != 2):
        raise InputError(
            f"an array of edges has two columns, not the shape {edges.shape}; "
            "pass an adjacency matrix as scipy.sparse.csr_array(matrix)"
        )
    if edges.size and edges.dtype.kind in "iu" and edges.max() < 2**63:
        return from_ids(edges.astype(np.int64).ravel())
    return from_pairs(edges.tolist())


def from_pairs(edges: Iterable[Any], vertices: Iterable[Hashable] = ()) -> Graph:
    number = {label: vertex for vertex, label in enumerate(vertices)}
    ends = []
    for edge in edges:
        try:
            tail, head, *extra = [] if isinstance(edge, str | bytes) else edge
            if len(extra) > 1 or tail is None or head is None or tail != tail or head != head:
                raise ValueError
            ends += [number.setdefault(tail, len(number)), number.setdefault(head, len(number))]
        except (TypeError, ValueError):
            raise InputError(f"an edge is a pair of hashable labels, not {edge!r}") from None
    flat = np.array(ends, np.uint32)
    return from_edges(len(number), flat[::2], flat[1::2], tuple(number))
