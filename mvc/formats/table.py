"""Every format that is read, in one table. A module is imported when its format is first met."""

import importlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Format(NamedTuple):
    """One file format: its name, how it is recognised, and how it is read.

    `reader` is a function in `mvc.formats`, from a `Text` to a `Parsed`. `signature` is a pattern
    that only this format has, near its top. Without one, `detect.py` weighs the content. A format
    that holds many graphs names its module of `sets/` in `lines` if they are in one text, or in
    `files` if they are in several files or arrays.
    """

    name: str
    suffixes: str = ""
    reader: str | None = None
    signature: bytes | None = None
    lines: str | None = None
    files: str | None = None
    has_values: bool = True  # on its edges, for --where
    has_attributes: bool = False  # on its vertices, for --label-name


_MARKUP, _LISTS = "readers.markup:read_markup", "readers.adjacency:read_"
_ALL = (
    Format("metis", ".graph .metis .mgraph", "readers.metis:read_metis"),
    Format("pace", ".gr", "readers.dimacs:read_dimacs"),
    Format("dimacs", ".col .clq .mis .dimacs .gph", "readers.dimacs:read_dimacs"),
    Format("dimacs-binary", ".b", has_values=False),
    Format("mtx", ".mtx", "readers.matrix_market:read_matrix_market"),
    Format("edges", ".edges .edgelist .el .konect", "tables.edge_list:read_edge_list"),
    Format("csv", ".csv", "tables.edge_list:read_edge_list"),
    Format("tsv", ".tsv", "tables.edge_list:read_edge_list"),
    Format("graphml", ".graphml", _MARKUP, has_attributes=True),
    Format("gml", ".gml", _MARKUP, has_attributes=True),
    Format("gexf", ".gexf", _MARKUP, has_attributes=True),
    Format("graph6", ".g6", "readers.graph6:read_graph6", lines="graph6", has_values=False),
    Format("sparse6", ".s6", "readers.graph6:read_graph6", lines="graph6", has_values=False),
    Format("matrix", "", "tables.matrix:read_matrix", lines="matrices"),
    Format("adjlist", ".adjlist", _LISTS + "adjacency_list", lines="lists", has_values=False),
    Format("multiline", "", _LISTS + "multiline", has_values=False),
    Format("lad", ".lad", _LISTS + "lad", has_values=False),
    Format("lgl", ".lgl", _LISTS + "lgl", has_values=False),
    Format("sif", ".sif", _LISTS + "sif", has_values=False),
    Format("edge-index", "", _LISTS + "edge_index", has_values=False),
    Format("pajek", ".net", "readers.pajek:read_pajek"),
    Format("json", "", "readers.json_graph:read_json", lines="json_lines", has_attributes=True),
    Format(
        "node-link", "", "readers.json_graph:read_json", lines="json_lines", has_attributes=True
    ),
    Format("npz", "", "readers.arrays:read_npz"),
    Format("npy", "", "readers.arrays:read_npy"),
    Format("parquet", "", "readers.arrays:read_parquet"),
    Format("cnf", ".cnf", "readers.cnf:read_cnf", rb"(?mi)^[ \t]*p\s+cnf\s+\d", has_values=False),
    Format("ml4co", "", "readers.ml4co:read_ml4co", lines="ml4co", has_values=False),
    Format("tu", files="tu", has_values=False),
    Format("ogb", files="ogb", has_values=False),
    Format("export", files="exported", has_values=False),
    Format("family", has_values=False),  # a name such as `gnp[n=40]`, and no file
)
FORMAT_TABLE = {it.name: it for it in _ALL}
SUFFIXES = {suffix: it.name for it in _ALL for suffix in it.suffixes.split()}
# These say nothing of the content. From a folder, such a file is taken if it holds a graph.
OPEN_SUFFIXES = (".json", ".jsonl", ".ndjson", ".npz", ".npy", ".parquet", ".lst", ".mat", ".zip")


def load(name: str) -> Any:
    """Import a module of `mvc.formats`, or a `module:function`."""
    module, _, function = name.partition(":")
    imported = importlib.import_module(f"mvc.formats.{module}")
    return getattr(imported, function) if function else imported


@dataclass(frozen=True)
class Piece:
    """One graph of a set, not yet parsed. It is read like a file, and can go to another process.

    `content` is its text from the given `line` on, or else a function from an empty `Text` to a
    `Parsed`. `key` is its number in the set, or its own name. `changes` override the options for
    reading. `solution` is the label that the set gives it, if any.
    """

    file: str
    key: int | str
    format: str
    content: bytes | Callable[[Any], Any]
    line: int = 1
    changes: Mapping[str, Any] = field(default_factory=dict)
    solution: list[Any] | None = None
