"""Turn a user's object into a Graph. Nothing here changes its input or imports its library."""

from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from mvc.errors import InputError, warn
from mvc.graph.core import from_edges
from mvc.graph.objects.containers import from_mapping, from_rows
from mvc.graph.objects.converted import Converted
from mvc.graph.objects.matrices import DIRECTED, from_sparse
from mvc.graph.objects.pairs import from_pairs
from mvc.graph.objects.tables import Columns, from_array, from_frame, from_records


def from_object(source: Any, columns: Columns = None) -> Converted:
    libraries = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    if converted := _from_library(source, libraries):
        if columns:
            raise InputError(f"columns= is for tables, not for a {type(source).__name__}")
        return converted
    if "pandas" in libraries and hasattr(source, "columns"):
        return from_frame(source, columns)
    if hasattr(source, "__array__"):
        array = np.asarray(source)
        if array.dtype.names and array.size:
            names = array.dtype.names
            records = [dict(zip(names, row, strict=True)) for row in array.ravel().tolist()]
            return from_records(records, columns)
        return from_rows(array.tolist(), columns) if columns and array.ndim else from_array(array)
    if "networkx" in libraries and type(source).__name__.startswith(("Node", "Degree")):
        raise InputError("this view holds a graph's nodes, not its edges; pass the graph")
    if isinstance(source, Mapping) and not isinstance(source, Set):  # NetworkX's edges are both
        return from_mapping(source, columns)
    if isinstance(source, Iterable):
        return from_rows(source, columns)
    raise InputError(f"cannot make a graph from {type(source).__name__}")


def _from_library(source: Any, libraries: set[str]) -> Converted | None:
    if "networkx" in libraries and hasattr(source, "adj"):
        _note_direction(source.is_directed())
        graph = from_pairs(source.edges(), source)
        return Converted(graph, lambda name: [value for _, value in source.nodes(data=name)])
    if "igraph" in libraries:
        _note_direction(source.is_directed())
        names = source.vs["name"] if "name" in source.vs.attributes() else None
        if names and len(set(names)) < len(names):
            raise InputError("the igraph vertices' names are not all different")
        ends = np.array(source.get_edgelist(), np.int64).reshape(-1, 2)
        graph = from_edges(source.vcount(), ends[:, 0], ends[:, 1], names and tuple(names))
        return Converted(graph, lambda name: [each.attributes().get(name) for each in source.vs])
    if "rustworkx" in libraries and hasattr(source, "node_indices"):
        _note_direction(hasattr(source, "in_degree"))
        graph = from_pairs(source.edge_list(), source.node_indices())
        return Converted(graph, lambda name: [_attribute(each, name) for each in source.nodes()])
    if "scipy" in libraries and hasattr(source, "tocoo"):
        return Converted(from_sparse(source, warn), is_matrix=True)
    return None


def _note_direction(directed: bool) -> None:
    if directed:
        warn(DIRECTED)


def _attribute(payload: Any, name: str) -> Any:
    if isinstance(payload, Mapping):
        return payload.get(name)
    return payload if isinstance(payload, int | float) else getattr(payload, name, None)
