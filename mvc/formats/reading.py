"""Read a graph from a file of any format."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict, Unpack

from mvc.compiled.arrays import Array
from mvc.errors import InputError, warn
from mvc.formats.detect import detect_format, detect_table
from mvc.formats.options import LISTS, SUFFIXES, TABLES, ReadOptions
from mvc.formats.parsed import Parsed
from mvc.formats.readers import adjacency
from mvc.formats.readers.dimacs import is_binary, read_binary, read_dimacs
from mvc.formats.readers.graph6 import read_graph6
from mvc.formats.readers.markup import read_markup
from mvc.formats.readers.matrix_market import read_matrix_market
from mvc.formats.readers.metis import read_metis
from mvc.formats.readers.node_link import read_node_link
from mvc.formats.readers.npz import read_npz
from mvc.formats.readers.pajek import read_pajek
from mvc.formats.tables.edge_list import read_edge_list
from mvc.formats.tables.matrix import read_matrix
from mvc.formats.text.archives import load_graph
from mvc.formats.text.decoded import Text, decode
from mvc.formats.text.fields import quote_tuples
from mvc.formats.text.packing import plain_suffix
from mvc.formats.text.spelling import check_spellings
from mvc.graph import Graph
from mvc.graph.weights import checked_weights

_READERS = {
    "metis": read_metis,
    "pace": read_dimacs,
    "dimacs": read_dimacs,
    "mtx": read_matrix_market,
    **dict.fromkeys(TABLES, read_edge_list),
    "matrix": read_matrix,
    "adjlist": adjacency.read_adjacency_list,
    "multiline": adjacency.read_multiline,
    "lad": adjacency.read_lad,
    "lgl": adjacency.read_lgl,
    "sif": adjacency.read_sif,
    "edge-index": adjacency.read_edge_index,
    "pajek": read_pajek,
    "graph6": read_graph6,
    "sparse6": read_graph6,
    "node-link": read_node_link,
}


class _ReadKeywords(TypedDict, total=False):
    format: str | None
    member: str | None
    encoding: str | None
    delimiter: str | None
    columns: Sequence[str | int] | None
    header: bool | None
    skip_rows: int
    ignore_loops: bool
    ignore_counts: bool
    default_weight: float | None
    max_vertices: int
    max_edges: int
    max_bytes: int | None


def read(
    path: str | os.PathLike[str],
    *,
    weight: bool | str | None = None,
    **options: Unpack[_ReadKeywords],
) -> Graph:
    """Read a graph file, packed or not; "-" is standard input. Doubts become `InputWarning`s.

    Args:
        weight: True demands the file's vertex weights, and a name picks one set of them.
            By default they are kept if there is one valid set. False drops them.
        format: one of those in docs/formats.md; by default it is told from the content.
        member: the graph's file in a ZIP or tar archive that holds several.
        encoding: for text that is neither Unicode nor Windows-1252.
        delimiter: between the fields of an edge list.
        columns: the two of an edge list that hold the ends, by name or by number from 1.
        header: whether an edge list's first row is something other than an edge.
        skip_rows: lines to pass over at the top.
        ignore_loops: drop loops, which would force their vertices into the cover.
        ignore_counts: accept a file that looks cut short.
        default_weight: for the vertices that the file gives none.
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
    default_weight: float | None = None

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
            return checked_weights(sets[key], self.parsed.graph.labels, self.default_weight)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None


def read_file(path: str, options: ReadOptions) -> Reading:
    name = "standard input" if path == "-" else path
    try:
        format, text, parsed = _parse(path, options)
    except MemoryError:
        raise InputError(f"{name}: there is not enough memory for this graph") from None
    graph = parsed.graph = check_spellings(text, parsed.graph, merge=format in (*TABLES, *LISTS))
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
    return Reading(
        name, parsed, text.warnings, {"format": format, **text.facts}, options.default_weight
    )


def _parse(path: str, options: ReadOptions) -> tuple[str, Text, Parsed]:
    content = load_graph(path, options)
    name, format = content.name, options.format
    if content.is_npz or format == "npz":
        text = Text(name, content.data, options)
        format, parsed = "npz", read_npz(text)
    elif format == "dimacs-binary" or (format in (None, "dimacs") and is_binary(content.data)):
        format, (text, parsed) = "dimacs-binary", read_binary(name, content.data, options)
    else:
        text, content.data = decode(name, content.data, options), b""
        format, parsed = _parse_text(text)
    text.warnings += content.warnings
    if content.packers:
        text.facts["packed"] = ", ".join(content.packers)
    return format, text, parsed


def _parse_text(text: Text) -> tuple[str, Parsed]:
    if next(text.lines(), None) is None:
        raise text.error("the file is empty")
    format = text.options.format
    if format in ("csv", "tsv") and not text.options.columns:  # says nothing of what rows mean
        format = detect_table(text) or format
    elif format in (*TABLES, *LISTS):
        quote_tuples(text)
    format = format or detect_format(text)
    try:
        return format, _READERS[format](text) if format in _READERS else read_markup(text, format)
    except InputError as error:
        if format != "metis" or format in (
            text.options.format,
            SUFFIXES.get(plain_suffix(text.name)),
        ):
            raise
        guess = "it was taken for METIS; for an adjacency list pass --format adjlist"
        raise InputError(f"{error} ({guess}, and for an edge list --format edges)") from None
