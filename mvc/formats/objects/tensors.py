"""PyTorch's tensors and PyTorch Geometric's `Data`, known by their methods and not by import."""

import contextlib
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from mvc.compiled.arrays import Array
from mvc.errors import InputError, warn
from mvc.formats.objects.converted import Converted
from mvc.formats.objects.frames import from_array, from_edge_index
from mvc.formats.tables.ends import Choice
from mvc.formats.where.picking import Where
from mvc.graph.core import from_edges
from mvc.graph.labels import unwrapped

_COUNTS = ("num_nodes", "n_nodes", "nodes_num", "num_vertices")
_VERTEX_ROWS = ("x", "node_feat", "pos")


def is_tensor(value: Any) -> bool:
    return hasattr(value, "detach") and hasattr(value, "shape")


def untensored(tensor: Any) -> Array:
    """Return a tensor as an array, also a sparse one."""
    try:
        is_sparse = "sparse" in str(getattr(tensor, "layout", ""))
        return np.asarray((tensor.to_dense() if is_sparse else tensor).detach().cpu().numpy())
    except (TypeError, RuntimeError) as error:
        raise InputError(f"cannot read this tensor: {error}") from None


def from_tensors(source: Any) -> Converted | None:
    """Read an edge index that is a tensor or a pair of rows, or edges that are tensors."""
    if is_tensor(source):
        array = untensored(source)
        is_index = array.ndim == 2 == len(array) != array.shape[1] and array.dtype.kind in "iu"
        return from_edge_index(array) if is_index else None
    if not (isinstance(source, tuple | list) and source):
        return None
    if len(source) == 2 and all(getattr(row, "ndim", 0) == 1 for row in source):
        rows = [untensored(row) if is_tensor(row) else np.asarray(row) for row in source]
        # Two short arrays may also be two edges.
        if len(rows[0]) > 3 or (
            is_tensor(source[0]) and (len(rows[0]) != 2 or type(source) is tuple)
        ):
            if len(rows[0]) != len(rows[1]):
                raise InputError("the two rows of the edge index differ in length")
            return from_edge_index(np.stack(rows))
    first = source[0]
    if is_tensor(first) or (isinstance(first, tuple | list) and first and is_tensor(first[0])):
        with contextlib.suppress(TypeError, ValueError):  # then they are no table of numbers
            if (array := np.array([unwrapped(edge) for edge in source])).dtype.kind in "biuf":
                return from_array(array, Choice())
    return None


def is_geometric(source: Any) -> bool:
    """Tell whether an object is a graph of PyTorch Geometric's, or a mapping with its keys."""
    if isinstance(source, Mapping):
        return (
            "edge_index" in source
            and (index := _array(source["edge_index"])).ndim == 2
            and (index.dtype.kind in "iu" or not index.size)
        )
    is_theirs = any(it.__module__.startswith("torch_geometric") for it in type(source).__mro__)
    if is_theirs and hasattr(source, "to_homogeneous"):
        raise InputError("a HeteroData has several kinds of vertices; pass it.to_homogeneous()")
    if is_theirs and hasattr(source, "is_bipartite") and source.is_bipartite():
        raise InputError(
            "its two sides are numbered apart; pass to_homogeneous() of its HeteroData"
        )
    has_index = is_tensor(getattr(source, "edge_index", None))
    return (is_theirs or has_index) and hasattr(source, "num_nodes")


def _array(values: Any) -> Array:
    try:
        return untensored(values) if is_tensor(values) else np.asarray(values)
    except ValueError:  # its rows differ in length
        return np.array(None)


def _edges_of(field: Callable[[str], Any]) -> Array:
    """Return the edge index of a `Data`, which may keep a matrix instead, or no edges."""
    if (index := field("edge_index")) is not None:
        return _array(index)
    for name in ("adj_t", "adj"):
        if (matrix := field(name)) is not None:
            if hasattr(matrix, "coo"):  # torch_sparse's
                return np.stack([untensored(it) for it in matrix.coo()[:2]])
            if not is_tensor(matrix) or len(matrix.shape) != 2:
                raise InputError(f"{name} is no matrix; give the graph an edge_index")
            entries = matrix.detach().to_sparse_coo().coalesce()
            return untensored(entries.indices())[:, untensored(entries.values()) != 0]
    for name in ("face", "hyperedge_index", "edge_attr", "edge_weight"):
        if field(name) is not None:
            raise InputError(f"this Data has {name}, but no edge_index")
    warn("this Data has no edge_index, adj_t or adj, so its graph has no edges")
    return np.zeros((2, 0), np.int64)


def from_geometric(data: Any, where: Where | None) -> Converted:
    """Read a `Data`. It counts its vertices, and its attributes are tensors with a row for each."""

    def field(name: str) -> Any:
        return data.get(name) if isinstance(data, Mapping) else getattr(data, name, None)

    index = _edges_of(field)
    if index.ndim != 2 or 2 not in index.shape:
        raise InputError(f"an edge_index has two rows, and this one has the shape {index.shape}")
    tails, heads = index if len(index) == 2 else index.T
    if field("ptr") is not None and len(field("ptr")) > 2:
        warn(f"this is a batch of {len(field('ptr')) - 1} graphs, and is read as one")

    def column(name: str) -> Any:
        values = field(name)
        if is_tensor(values) or isinstance(values, np.ndarray):
            values = _array(values)
            if values.size != len(values):
                raise InputError(f"{name} has the shape {values.shape}, and not one number a row")
            return values.ravel().tolist()
        return values

    picked = None
    if where:
        values = column("edge_weight") or column("edge_attr") or [None] * len(tails)
        picked = where.pick_data(values)
    count = next((it for it in map(field, _COUNTS) if it is not None), None)
    rows = next((it for it in map(field, _VERTEX_ROWS) if it is not None), None)
    if count is None and rows is None and len(tails):
        warn("there is no num_nodes, so the highest id is taken for the last vertex")
    if count is None:
        count = int(index.max(initial=-1)) + 1 if rows is None else len(rows)
    if _array(count).size != 1 or _array(count).dtype.kind not in "iu":
        raise InputError(f"num_nodes is one whole number, not {count!r:.60}")
    graph = from_edges(int(_array(count).item()), tails, heads, picked=picked)
    return Converted(graph, lambda name: column(name or "weight"), is_edge_index=True)
