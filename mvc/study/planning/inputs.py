"""The graphs of a study: found, named, read, hashed, and packed for the store."""

import contextlib
import hashlib
import io
import json
import numbers
import os
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mvc.errors import InputError
from mvc.families.generating import Generated, Origin, generate
from mvc.graph import Graph
from mvc.jobs.catalogue import fetch, recognise, select
from mvc.jobs.sources import Finder, Home, Source, source_of

_ARRAYS = ("offsets", "targets", "loops", "weights")


@dataclass(frozen=True)
class StudyGraph:
    """A graph of a study, with its name, hash and origin.

    `published` is the size of a smallest cover: the catalogue's, or the one that was planted.
    """

    name: str
    graph: Graph
    hash: str
    published: int | None
    origin: Origin | None = None
    home: Home | None = None


def gather(finder: Finder, graphs: Any, suite: str | None = None) -> list[StudyGraph]:
    """Read a study's graphs: those that a batch would take, and the catalogue's `suite`."""
    is_one = isinstance(graphs, str | os.PathLike) or not isinstance(graphs, Iterable)
    entries = {fetch(entry): entry for entry in (select(suite) if suite else ())}
    if isinstance(graphs, Mapping) or (hasattr(graphs, "groupby") and finder.options.split_by):
        sources = [*finder.each(list(entries)), *finder.each(graphs)]
    else:
        paths = [graphs] if is_one else list(graphs)
        if not all(isinstance(it, str | os.PathLike) for it in paths):
            raise InputError("graphs that are not files need names: pass {name: graph}")
        sources = list(finder.each([*paths, *entries]))
    suites: dict[Any, Home] = {path: Home(entry.suite) for path, entry in entries.items()}
    return [
        _study_graph(
            it._replace(home=suites.get(it.given, it.home)) if isinstance(it.given, Path) else it
        )
        for it in sources
    ]


def _study_graph(source: Source) -> StudyGraph:
    graph, given, published, origin = _with_plain_labels(source.load()), source.given, None, None
    if isinstance(given, Generated):
        published, origin = given.planted, given.origin
    elif given and graph.weights is None:
        entry = recognise(given, graph.vertex_count, graph.edge_count)
        published = entry.optimum if entry else None
    name = "".join(letter if letter.isprintable() else "?" for letter in source.name)
    return StudyGraph(name, graph, _hash(graph), published, origin, source.home)


def generated(families: Iterable[str], weighted: bool) -> list[StudyGraph]:
    return [_study_graph(source_of(it)) for it in generate(families, weighted)]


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
