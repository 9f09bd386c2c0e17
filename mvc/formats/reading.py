"""Read a graph from a file of any format."""

import contextlib
import os
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from mvc.compiled.arrays import Array
from mvc.errors import InputError, warn
from mvc.formats.detect import detect_format, detect_table
from mvc.formats.labels.checks import find_doubts, find_doubts_of_lone
from mvc.formats.options import (
    ARRAYS,
    LISTS,
    MOST_EDGES,
    MOST_VERTICES,
    SUFFIXES,
    TABLES,
    ReadOptions,
)
from mvc.formats.parsed import Parsed
from mvc.formats.readers import adjacency
from mvc.formats.readers.arrays import (
    find_array_format,
    read_npy,
    read_npz,
    read_parquet,
    refuse_binary,
)
from mvc.formats.readers.dimacs import is_binary, read_binary, read_dimacs
from mvc.formats.readers.graph6 import read_graph6
from mvc.formats.readers.json_graph import read_json
from mvc.formats.readers.markup import read_markup
from mvc.formats.readers.matrix_market import read_matrix_market
from mvc.formats.readers.metis import read_metis
from mvc.formats.readers.pajek import read_pajek
from mvc.formats.tables.edge_list import read_edge_list
from mvc.formats.tables.matrix import read_matrix
from mvc.formats.tables.vertex_list import read_vertices
from mvc.formats.text.archives import load_graph
from mvc.formats.text.decoded import Text, decode
from mvc.formats.text.fields import merge_spellings, part_pairs, quote_tuples
from mvc.formats.text.packing import plain_suffix
from mvc.formats.text.rows import NO_VALUES
from mvc.formats.where.picking import Where
from mvc.graph import Graph
from mvc.graph.labels import listed_labels, spread_values, with_vertices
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
    "node-link": read_json,
    "json": read_json,
    "npz": read_npz,
    "npy": read_npy,
    "parquet": read_parquet,
}
_WITHOUT_VALUES = (*LISTS, "graph6", "sparse6", "dimacs-binary")
_WITH_ATTRIBUTES = ("graphml", "gml", "gexf", "node-link", "json")


def read(
    path: str | os.PathLike[str],
    *,
    weight: bool | str | None = None,
    format: str | None = None,
    member: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    columns: Sequence[str | int] | None = None,
    where: str | None = None,
    vertices: Iterable[Hashable] | str | os.PathLike[str] | None = None,
    label_name: str | None = None,
    header: bool | None = None,
    skip_rows: int = 0,
    ignore_loops: bool = False,
    ignore_counts: bool = False,
    default_weight: float | None = None,
    max_vertices: int = MOST_VERTICES,
    max_edges: int = MOST_EDGES,
    max_bytes: int | None = None,
) -> Graph:
    """Read a graph from a file, which may be packed. The format is told from the content.

    Args:
        path: the file, or "-" for standard input.
        weight: True demands the file's vertex weights, and a name picks one set of them.
            By default they are kept if there is one valid set. False drops them.
        format: a format's name, as `mvc solve --help` lists them.
        member: the graph's file in a ZIP or tar archive that holds several.
        encoding: for text that is neither Unicode nor Windows-1252.
        delimiter: between the fields of an edge list.
        columns: the two of an edge list that hold the ends, by name or by number from 1.
        where: which rows are edges, such as "score > 0.5". A matrix's entry is called `value`.
        vertices: the labels of all vertices, with or without edges, or a file that has them.
        label_name: the vertex attribute that holds the labels.
        header: whether an edge list's first row is something other than an edge.
        skip_rows: lines to pass over at the top.
        ignore_loops: drop loops, which would force their vertices into the cover.
        ignore_counts: accept a file that looks cut short.
        default_weight: for the vertices that the file gives none.
        max_vertices: refuse a graph with more vertices.
        max_edges: refuse a graph with more edges.
        max_bytes: refuse a file that unpacks to more.

    Returns:
        The graph, without direction or repeated edges. Whatever had to be guessed about the file
            is an `InputWarning`.

    Raises:
        InputError: if the file is missing, damaged, or no graph.

    Examples:
        >>> import mvc, pathlib
        >>> _ = pathlib.Path("roads.csv").write_text("from,to\\nAsh,Elm\\nElm,Oak\\n")
        >>> mvc.read("roads.csv").labels
        ('Ash', 'Elm', 'Oak')
    """
    given = locals()
    options = ReadOptions(**{name: given[name] for name in ReadOptions.__annotations__})
    reading = read_file(os.fspath(path), options)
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
    if text.where and format in _WITHOUT_VALUES:
        raise text.error(f"it is read as {format}, and {NO_VALUES}; see --format")
    if options.label_name is not None and format not in _WITH_ATTRIBUTES:
        raise text.error(f"it is read as {format}, whose vertices have no names for --label-name")
    if text.weights:
        parsed.weights["weight"] = text.weights
    if format in (*TABLES, *LISTS):
        parsed.graph = merge_spellings(text, parsed.graph)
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


def _parse(path: str, options: ReadOptions) -> tuple[str, Text, Parsed]:
    content = load_graph(path, options)
    name = content.name
    refuse_binary(name, content.data)
    format = "npz" if content.is_npz else find_array_format(content.data) or options.format
    with _naming(name):
        if format in ARRAYS:
            text = Text(name, content.data, options)
            parsed = _READERS[format](text)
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
        if format in TABLES:
            part_pairs(text)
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
