"""Write a graph in any of the formats."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mvc.compiled.arrays import Array
from mvc.errors import InputError, warn
from mvc.formats.options import FORMATS, MODELS, NUMBERED, TABLES
from mvc.formats.readers.dimacs import triangle_starts
from mvc.formats.readers.markup import write_markup
from mvc.formats.table import SUFFIXES
from mvc.formats.text.packing import plain_suffix, write_whole
from mvc.graph import Graph

_WITHOUT_WEIGHTS = ("pace", "mtx", *TABLES)
_ROWS_AT_ONCE = 1 << 16


def output_format(path: Path, format: str | None) -> str:
    suffixes = {**SUFFIXES, ".txt": "edges", **{f".{name}": name for name in MODELS}}
    format = format or suffixes.get(plain_suffix(path))
    if not format:
        raise InputError(f"the name {path} does not tell a format; pass --to")
    if format not in (*FORMATS, *MODELS):
        raise InputError(f"{format} is read, but not written; choose another format with --to")
    return format


def write_graph(graph: Graph, path: Path, format: str) -> None:
    """Write a graph to a file, and warn of whatever the format cannot hold."""
    count = graph.vertex_count
    if format in NUMBERED and list(graph.labels) != list(range(1, count + 1)):
        warn(f"{format} has no labels; the vertices are numbered from 1 in their order")
    if format in _WITHOUT_WEIGHTS and graph.weights is not None:
        warn(f"{format} has no vertex weights; they are left out")
    if format in TABLES and (lone := np.count_nonzero(np.delete(graph.degrees, graph.loops) == 0)):
        warn(f"an edge list has no vertices without edges; {lone} are left out")
    write_whole(path, graph_chunks(graph, format))


def _ends(graph: Graph) -> Array:
    return np.concatenate((np.stack(graph.edge_ends(), 1), np.stack((graph.loops,) * 2, 1)))


def format_rows(pattern: str, numbers: Array) -> Iterator[bytes]:
    for first in range(0, len(numbers), _ROWS_AT_ONCE):
        block = numbers[first : first + _ROWS_AT_ONCE]
        yield (pattern * len(block) % tuple(block.ravel().tolist())).encode()


def graph_chunks(graph: Graph, format: str) -> Iterator[bytes]:
    """Yield the content of a graph's file."""
    count, ends = graph.vertex_count, _ends(graph)
    if format in ("metis", "course"):
        yield from _metis(graph, has_code=format == "course")
    elif format == "pace":
        yield f"p td {count} {len(ends)}\n".encode()
        yield from format_rows("%d %d\n", ends + 1)
    elif format == "dimacs":
        yield _dimacs_preamble(graph, len(ends))
        yield from format_rows("e %d %d\n", ends + 1)
    elif format == "dimacs-binary":
        preamble = _dimacs_preamble(graph, len(ends))
        starts = triangle_starts(count)
        matrix = np.zeros(starts[-1], np.uint8)
        np.bitwise_or.at(
            matrix, starts[ends[:, 1]] + ends[:, 0] // 8, (128 >> ends[:, 0] % 8).astype(np.uint8)
        )
        yield from (b"%d\n" % len(preamble), preamble, matrix.tobytes())
    elif format == "mtx":
        yield b"%%MatrixMarket matrix coordinate pattern symmetric\n"
        yield f"{count} {count} {len(ends)}\n".encode()
        yield from format_rows("%d %d\n", ends[:, ::-1] + 1)
    elif format in TABLES:
        yield from _table(graph, ends, format)
    else:
        yield from write_markup(graph, format)


def _dimacs_preamble(graph: Graph, edges: int) -> bytes:
    weights = [] if graph.weights is None else graph.weights.tolist()
    rows = (f"n {vertex} {weight}\n" for vertex, weight in enumerate(weights, 1))
    return f"p edge {graph.vertex_count} {edges}\n{''.join(rows)}".encode()


def _metis(graph: Graph, has_code: bool) -> Iterator[bytes]:
    code = " 10" if graph.weights is not None else " 0" if has_code else ""
    yield f"{graph.vertex_count} {graph.edge_count + len(graph.loops)}{code}\n".encode()
    loops, targets = set(graph.loops.tolist()), graph.targets + 1
    for vertex in range(graph.vertex_count):
        weight = [] if graph.weights is None else [graph.weights[vertex].item()]
        row = targets[graph.offsets[vertex] : graph.offsets[vertex + 1]].tolist()
        yield (
            " ".join(map(str, weight + row + ([vertex + 1] if vertex in loops else []))).encode()
            + b"\n"
        )


def _table(graph: Graph, ends: Array, format: str) -> Iterator[bytes]:
    numeric = all(isinstance(label, int) for label in graph.labels)
    delimiter = {"csv": ",", "tsv": "\t", "edges": " " if numeric else "\t"}[format]
    if format == "edges":
        yield f"# Nodes: {len(np.unique(ends))} Edges: {len(ends)}\n".encode()
    if format != "edges" or not numeric:
        yield f"source{delimiter}target\n".encode()
    labels = np.array(graph.labels, object)
    for first in range(0, len(ends), _ROWS_AT_ONCE):
        block = io.StringIO()
        writer = csv.writer(
            block, delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n"
        )
        writer.writerows(labels[ends[first : first + _ROWS_AT_ONCE]].tolist())
        yield block.getvalue().encode()
