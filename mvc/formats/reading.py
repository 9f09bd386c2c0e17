"""Read a graph from a file of any format."""

import contextlib
import io
import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

from mvc.compiled.arrays import Array
from mvc.errors import InputError
from mvc.formats.detect import detect_format, detect_table
from mvc.formats.labels.checks import find_doubts, find_doubts_of_lone
from mvc.formats.options import ARRAYS, LISTS, TABLES, ReadOptions
from mvc.formats.parsed import Parsed
from mvc.formats.readers.arrays import find_array_format, refuse_binary
from mvc.formats.readers.dimacs import is_binary, read_binary
from mvc.formats.sets.finding import DataSet, set_in_files, set_in_text
from mvc.formats.table import FORMAT_TABLE, SUFFIXES, Piece, load
from mvc.formats.tables.vertex_list import read_vertices
from mvc.formats.text.archives import load_graph
from mvc.formats.text.decoded import Text, decode
from mvc.formats.text.fields import merge_spellings, part_pairs, quote_tuples
from mvc.formats.text.packing import plain_suffix
from mvc.formats.text.rows import NO_VALUES
from mvc.formats.where.picking import Where
from mvc.graph.labels import listed_labels, spread_values, with_vertices
from mvc.graph.weights import checked_weights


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


def read_file(path: str | Piece, options: ReadOptions) -> Reading:
    """Read a file, or one graph of a set."""
    name = path.file if isinstance(path, Piece) else "standard input" if path == "-" else path
    if options.where is not None:
        Where(options.where)  # a fault in it is told before a long read
    try:
        format, text, parsed = _parse(path, options)
    except MemoryError:
        raise InputError(f"{name}: there is not enough memory for this graph") from None
    _check_graph(format, text, parsed)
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
    parsed.has_edge_weights &= not text.where
    parsed.line_of = lambda _: None  # or the whole text would stay in memory
    return Reading(
        name, parsed, text.warnings, {"format": format, **text.facts}, options.default_weight
    )


def _check_graph(format: str, text: Text, parsed: Parsed) -> None:
    """Apply the list of vertices to what was read, or else check its labels."""
    options = text.options
    if text.where and not FORMAT_TABLE[format].has_values:
        raise text.error(f"it is read as {format}, and {NO_VALUES}; see --format")
    if options.label_name is not None and not FORMAT_TABLE[format].has_attributes:
        raise text.error(f"it is read as {format}, whose vertices have no names for --label-name")
    if text.weights:
        parsed.weights["weight"] = text.weights
    if format in (*TABLES, *LISTS):
        parsed.graph = (
            parsed.graph if text.data.isascii() else merge_spellings(parsed.graph, text.warn)
        )
    graph = parsed.graph
    is_empty = not (graph.edge_count or len(graph.loops) or text.where)
    if is_empty and format in ("adjlist", "lgl", "sif") and graph.vertex_count > 1:
        first = f"{graph.labels[0]!r:.40}"
        cause = f"its rows gave no edge, but {graph.vertex_count} vertices such as {first}"
        text.warn(f"{cause}; if a row holds an edge, see --delimiter and --format")
    if options.vertices is None:
        doubts = find_doubts(graph, parsed.origin, parsed.line_of, headless=options.header is False)
    else:
        _set_vertices(text, parsed)
        doubts = find_doubts_of_lone(parsed.graph)
    for doubt in doubts:
        text.warn(doubt)


def _set_vertices(text: Text, parsed: Parsed) -> None:
    vertices, old = text.options.vertices, parsed.graph
    if isinstance(vertices, str | os.PathLike):
        labels = read_vertices(
            os.fspath(vertices), old, text.options.encoding, text.warnings.append
        )
    else:
        labels = listed_labels(vertices, old)
    with _naming(text.name):
        parsed.graph, places = with_vertices(old, labels)
    count = parsed.graph.vertex_count
    text.check_size(count)
    text.facts["added"] = f"{count - old.vertex_count} listed vertices without edges"
    parsed.weights = {name: spread_values(it, places, count) for name, it in parsed.weights.items()}


@contextlib.contextmanager
def _naming(name: str) -> Iterator[None]:
    """Add the file's name to errors from the code that Python objects share."""
    try:
        yield
    except InputError as error:
        raise InputError(
            str(error) if str(error).startswith(name) else f"{name}: {error}"
        ) from None


def _only_piece(found: DataSet) -> Piece:
    """Return the graph of a set that has just one. Several are never read as one."""
    pieces = list(islice(found.pieces(), 2))
    if len(pieces) != 1:
        advice = "`mvc batch` solves them all, and in Python mvc.solve_many or mvc.read_many"
        holds = "several graphs" if pieces else "no graph"
        raise InputError(f"{found.file} is a data set of {holds}, as {found.format}; {advice}")
    return pieces[0]


def _parse_piece(piece: Piece, options: ReadOptions) -> tuple[str, Text, Parsed]:
    own: dict[str, Any] = {"format": piece.format, "skip_rows": 0, "encoding": None, "member": None}
    options = replace(options, **own | dict(piece.changes))
    with _naming(piece.file):
        if callable(piece.content):
            text = Text(piece.file, b"", options)
            return piece.format, text, piece.content(text)
        text = decode(piece.file, piece.content, options)
        text.first_line = piece.line
        format, parsed = _parse_text(text)
    return format, text, parsed


def _parse(path: str | Piece, options: ReadOptions) -> tuple[str, Text, Parsed]:
    if isinstance(path, Piece):
        return _parse_piece(path, options)
    if found := set_in_files(path, options):
        return _parse_piece(_only_piece(found), options)
    content = load_graph(path, options)
    name = content.name
    refuse_binary(name, content.data)
    format = "npz" if content.is_npz else find_array_format(content.data) or options.format
    with _naming(name):
        if format in ARRAYS:
            text = Text(name, content.data, options)
            parsed = _read_as(format, text)
        elif format == "dimacs-binary" or (format in (None, "dimacs") and is_binary(content.data)):
            format, (text, parsed) = "dimacs-binary", read_binary(name, content.data, options)
        else:
            text, content.data = decode(name, content.data, options), b""
            if found := set_in_text(name, partial(io.BytesIO, text.data[text.start :]), options):
                return _parse_piece(_only_piece(found), options)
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
        if format in TABLES:
            part_pairs(text)
    format = format or detect_format(text)
    try:
        return format, _read_as(format, text)
    except InputError as error:
        if format != "metis" or format in (
            text.options.format,
            SUFFIXES.get(plain_suffix(text.name)),
        ):
            raise
        guess = "it was taken for METIS; for an adjacency list pass --format adjlist"
        raise InputError(f"{error} ({guess}, and for an edge list --format edges)") from None


def _read_as(format: str, text: Text) -> Parsed:
    if not (reader := FORMAT_TABLE[format].reader):
        raise text.error(f"this is not part of a data set in the format {format}")
    text.facts["format"] = format
    parsed: Parsed = load(reader)(text)
    return parsed
