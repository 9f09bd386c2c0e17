"""Read a graph from a file of any format."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict, Unpack

from mvc.compiled.arrays import Array
from mvc.errors import InputError, warn
from mvc.formats.detect import detect_format
from mvc.formats.dimacs import is_binary, read_binary, read_dimacs
from mvc.formats.edge_list import read_edge_list
from mvc.formats.markup import read_markup
from mvc.formats.matrix_market import read_matrix_market
from mvc.formats.metis import read_metis
from mvc.formats.options import TABLES, ReadOptions
from mvc.formats.packing import load
from mvc.formats.parsed import Parsed
from mvc.formats.text import Text, decode
from mvc.graph import Graph
from mvc.graph.weights import checked_weights

_READERS = {
    "metis": read_metis,
    "pace": read_dimacs,
    "dimacs": read_dimacs,
    "mtx": read_matrix_market,
    **dict.fromkeys(TABLES, read_edge_list),
}


class _Keywords(TypedDict, total=False):
    format: str | None
    encoding: str | None
    delimiter: str | None
    columns: Sequence[str | int] | None
    header: bool | None
    skip_rows: int
    ignore_loops: bool
    ignore_counts: bool
    max_vertices: int
    max_edges: int
    max_bytes: int | None


def read(
    path: str | os.PathLike[str], *, weight: bool | str | None = None, **options: Unpack[_Keywords]
) -> Graph:
    """Read a graph file, packed or not; "-" is standard input. Doubts become `InputWarning`s.

    Args:
        weight: True demands the file's vertex weights, and a name picks one set of them.
            By default they are kept if there is one valid set. False drops them.
        format: one of those in docs/formats.md; by default it is told from the content.
        encoding: for text that is neither Unicode nor Windows-1252.
        delimiter: between the fields of an edge list.
        columns: the two of an edge list that hold the ends, by name or by number from 1.
        header: whether an edge list's first row is something other than an edge.
        skip_rows: lines to pass over at the top.
        ignore_loops: drop loops, which would force their vertices into the cover.
        ignore_counts: accept a file that looks cut short.
        max_vertices, max_edges, max_bytes: the limits.
    """
    reading = read_file(os.fspath(path), ReadOptions(**options))
    graph = reading.parsed.graph
    if weight:
        graph = graph.with_weights(reading.weights(weight))
    elif weight is None and reading.has_weights:
        try:
            graph = graph.with_weights(reading.weights(True))
        except InputError as error:
            reading.warnings.append(f"{error}; the vertex weights go unused")
    for message in reading.warnings:
        warn(message)
    return graph


@dataclass
class Reading:
    """A file's graph, without weights, and how it was read."""

    name: str
    parsed: Parsed
    warnings: list[str]
    facts: dict[str, str]

    @property
    def has_weights(self) -> bool:
        return bool({"weight", "1"} & self.parsed.weights.keys())

    def weights(self, name: bool | str) -> Array:
        sets = self.parsed.weights
        key = "weight" if name is True else str(name)
        if not sets:
            only = " (its weights are on edges)" if self.parsed.has_edge_weights else ""
            raise InputError(f"{self.name} has no vertex weights{only}; see --weights")
        if key not in sets:
            known = ", ".join(sorted(sets))
            raise InputError(f"{self.name}: choose among the weights {known} with --weight-name")
        try:
            return checked_weights(sets[key], self.parsed.graph.labels)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None


def read_file(path: str, options: ReadOptions) -> Reading:
    name = "standard input" if path == "-" else path
    try:
        format, text, parsed = _parse(name, path, options)
    except MemoryError:
        raise InputError(f"{name}: there is not enough memory for this graph") from None
    graph = parsed.graph
    if text.guessed_encoding:
        for label in graph.labels:
            if not str(label).isascii():
                text.warn(
                    f"not UTF-8, so read as Windows-1252; if {label!r} is wrong, see --encoding"
                )
                break
    if len(graph.loops) and options.ignore_loops:
        parsed.graph = graph.without_loops()
    elif len(graph.loops):
        loops = (
            "1 vertex has a loop"
            if len(graph.loops) == 1
            else f"{len(graph.loops)} vertices have loops"
        )
        text.warn(f"{loops}, and so must be in every cover; --ignore-loops drops loops")
    return Reading(name, parsed, text.warnings, {"format": format, **text.facts})


def _parse(name: str, path: str, options: ReadOptions) -> tuple[str, Text, Parsed]:
    data, packer = load(path, options.max_bytes)
    format = options.format
    if format == "dimacs-binary" or (format in (None, "dimacs") and is_binary(data)):
        format, (text, parsed) = "dimacs-binary", read_binary(name, data, options)
    else:
        text = decode(name, data, options)
        del data
        if next(text.lines(), None) is None:
            raise text.error("the file is empty")
        format = format or detect_format(text)
        parsed = _READERS[format](text) if format in _READERS else read_markup(text, format)
    if packer:
        text.facts["packed"] = packer
    return format, text, parsed
