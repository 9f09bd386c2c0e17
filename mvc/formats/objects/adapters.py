"""Turn a user's object into a Graph. Nothing here changes its input or imports its library."""

from collections.abc import Callable, Iterable, Mapping, Set
from numbers import Integral, Real
from typing import Any

import numpy as np

from mvc.compiled.arrays import Mask
from mvc.errors import DIRECTED, InputError, warn
from mvc.formats.objects.containers import from_mapping, from_rows
from mvc.formats.objects.converted import Converted
from mvc.formats.objects.frames import from_array, from_frame, from_records
from mvc.formats.objects.networks import from_networkx
from mvc.formats.objects.tensors import (
    from_geometric,
    from_tensors,
    is_geometric,
    is_tensor,
    untensored,
)
from mvc.formats.tables.ends import Choice
from mvc.formats.tables.squares import from_sparse
from mvc.formats.where.picking import Where
from mvc.graph.core import from_edges
from mvc.graph.pairs import from_pairs


def from_object(source: Any, choice: Choice) -> Converted:
    """Convert any object that is no file and no Graph."""
    libraries = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    if converted := _from_library(source, libraries, choice.where):
        if choice.columns:
            raise InputError(f"columns= is for tables, not for a {type(source).__name__}")
        return converted
    if converted := None if choice.columns or choice.where else from_tensors(source):
        return converted
    source = untensored(source) if is_tensor(source) else source
    if "pandas" in libraries and hasattr(source, "iloc") and source.ndim == 1:
        if choice.where and source.index.nlevels == 2:  # as from `matrix.stack()`
            source = source.rename(source.name or "value").reset_index()
        elif any(source.index.names) and not (len(source) and isinstance(source.iloc[0], tuple)):
            source = source.to_frame(source.name or "value")
    if "pandas" in libraries and hasattr(source, "columns"):
        return from_frame(source, choice)
    if hasattr(source, "__array__"):
        array = source if np.ma.isMaskedArray(source) else np.asarray(source)
        if array.dtype.names and array.size:
            names = array.dtype.names
            records = [dict(zip(names, row, strict=True)) for row in array.ravel().tolist()]
            return from_records(records, choice)
        if array.ndim == 1 and choice.columns:
            return from_rows(array.tolist(), choice)
        return from_array(array, choice)
    if "networkx" in libraries and type(source).__name__.startswith(("Node", "Degree")):
        raise InputError("this view holds a graph's nodes, not its edges; pass the graph")
    if isinstance(source, Mapping) and not isinstance(source, Set):  # NetworkX's edges are both
        return from_mapping(source, choice)
    if isinstance(source, Iterable):
        return from_rows(source, choice)
    raise InputError(f"cannot make a graph from {type(source).__name__}")


def _from_library(source: Any, libraries: set[str], where: Where | None) -> Converted | None:
    def picked(data: Callable[[], Iterable[Any]]) -> Mask | None:
        return where.pick_data(list(data())) if where else None

    if "networkx" in libraries and hasattr(source, "adj"):
        _note_direction(source.is_directed())
        edges = picked(lambda: (data for *_, data in source.edges(data=True)))
        graph = from_pairs(source.edges(), source, edges) if where else from_networkx(source)
        return Converted(graph, lambda name: [it for _, it in source.nodes(data=name or "weight")])
    if "igraph" in libraries:
        _note_direction(source.is_directed())
        names = source.vs["name"] if "name" in source.vs.attributes() else None
        if names and len(set(names)) < len(names):
            raise InputError("the igraph vertices' names are not all different")
        tails, heads = np.array(source.get_edgelist(), np.int64).reshape(-1, 2).T
        edges = picked(lambda: (edge.attributes() for edge in source.es))
        graph = from_edges(source.vcount(), tails, heads, names and tuple(names), picked=edges)
        return Converted(
            graph, lambda name: [each.attributes().get(name or "weight") for each in source.vs]
        )
    if "rustworkx" in libraries and hasattr(source, "node_indices"):
        _note_direction(hasattr(source, "in_degree"))
        graph = from_pairs(source.edge_list(), source.node_indices(), picked(source.edges))
        return Converted(graph, lambda name: _attributes(list(source.nodes()), name))
    if "scipy" in libraries and hasattr(source, "tocoo"):
        return Converted(from_sparse(source, warn, where), is_matrix=True)
    if is_geometric(source):
        return from_geometric(source, where)
    return None


def _note_direction(directed: bool) -> None:
    if directed:
        warn(DIRECTED)


def _attributes(payloads: list[Any], name: str | None) -> list[Any]:
    """Return an attribute of each rustworkx node.

    A rustworkx node holds any object. A bare number has no name, and may be a label.
    """
    if payloads and all(isinstance(payload, Real) for payload in payloads):
        advice = "if they are the weights, pass weight=graph.nodes()"
        if name:
            raise InputError(f"the nodes hold bare numbers, and no attribute {name!r}; {advice}")
        if len({it for it in payloads if isinstance(it, Integral)}) == len(payloads) > 1:
            warn(f"the nodes' numbers count as weights, but may be their labels; {advice}")
        return payloads
    key = name or "weight"
    return [it.get(key) if isinstance(it, Mapping) else getattr(it, key, None) for it in payloads]
