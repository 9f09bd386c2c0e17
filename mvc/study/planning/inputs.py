"""The graphs of a study: found, named, read, hashed, and packed for the store."""

import contextlib
import hashlib
import io
import json
import numbers
import os
import zipfile
import zlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mvc.errors import InputError
from mvc.families.generating import Origin
from mvc.graph import Graph
from mvc.jobs.catalogue import fetch, recognise, select
from mvc.jobs.sources import find_files, name_files

_ARRAYS = ("offsets", "targets", "loops", "weights")


@dataclass(frozen=True)
class StudyGraph:
    """`published` is the size of a smallest cover: the catalogue's, or the one that was planted."""

    name: str
    graph: Graph
    hash: str
    published: int | None
    origin: Origin | None = None


def study_graph(
    name: str, graph: Graph, published: int | None, origin: Origin | None = None
) -> StudyGraph:
    printable = "".join(letter if letter.isprintable() else "?" for letter in name)
    return StudyGraph(printable, graph, _hash(graph), published, origin)


def gather(
    sources: Any, suite: str | None, load: Callable[[Any], Graph], aside: Iterable[Any] = ()
) -> list[StudyGraph]:
    """Read a study's graphs.

    `sources` are files and folders, or a mapping from names to anything `load` takes.

    Files that are `aside`, such as a list of vertices, are not taken from a folder.
    """
    others = {Path(it).resolve() for it in aside if isinstance(it, str | os.PathLike)}
    named = (
        {str(name): each for name, each in sources.items()} if isinstance(sources, Mapping) else {}
    )
    paths = [] if isinstance(sources, Mapping) else find_files(sources, others)
    paths += [fetch(entry) for entry in select(suite)] if suite else []
    instances = []
    for name, source in {**name_files(paths), **named}.items():
        graph = _with_plain_labels(load(source))
        is_plain_file = isinstance(source, Path) and graph.weights is None
        entry = recognise(source, graph.vertex_count, graph.edge_count) if is_plain_file else None
        instances.append(study_graph(name, graph, entry.optimum if entry else None))
    return instances


def _with_plain_labels(graph: Graph) -> Graph:
    """Return the graph with only numbers and texts as labels.

    Covers are sent between processes and stored, so any other object becomes its text.
    """
    if isinstance(graph.labels, range):
        return graph
    return graph.with_labels(tuple(it if type(it) is int else _plain(it) for it in graph.labels))


def _plain(label: object) -> int | str:
    return int(label) if isinstance(label, numbers.Integral) else str(label)


def _hash(graph: Graph) -> str:
    digest = hashlib.sha256(repr(list(map(str, graph.labels))).encode())
    for array in _arrays(graph).values():
        digest.update(b"|" + (b"none" if array is None else array.tobytes()))
    return digest.hexdigest()


def _arrays(graph: Graph) -> dict[str, Any]:
    """Return the arrays that a graph is stored as.

    Weights beyond 64 bits are Python's own numbers, whose array holds only their addresses.
    """
    arrays = {name: getattr(graph, name) for name in _ARRAYS}
    if graph.weights is not None and graph.weights.dtype == object:
        arrays["weights"] = np.array([*map(str, graph.weights)], np.bytes_)
    return arrays


def pack_graph(graph: Graph) -> bytes:
    """Return a graph as NumPy's `.npz`, with the labels in JSON."""
    labels = graph.labels
    numbered = isinstance(labels, range)
    naming = json.dumps({"first": labels[0] if labels else 0} if numbered else list(labels))
    arrays = _arrays(graph)
    arrays["labels"] = np.frombuffer(naming.encode(), np.uint8)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in arrays.items():
            if array is not None:
                with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                    np.save(file, array)
    return packed.getvalue()


def unpack_graph(content: bytes, name: str, expected_hash: str) -> Graph:
    with contextlib.suppress(ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error):
        arrays = dict(np.load(io.BytesIO(content)))
        naming = json.loads(arrays.pop("labels").tobytes())
        if "weights" in arrays and arrays["weights"].dtype.kind == "S":
            arrays["weights"] = np.array([*map(int, arrays["weights"])], object)
        first, count = (
            naming["first"] if isinstance(naming, dict) else None,
            len(arrays["offsets"]) - 1,
        )
        graph = Graph(
            **arrays, labels=tuple(naming) if first is None else range(first, first + count)
        )
        if _hash(graph) == expected_hash:
            return graph
    raise InputError(f"the study's copy of {name} is damaged; name its file again")
