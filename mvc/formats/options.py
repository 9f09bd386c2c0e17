"""How to read a file."""

import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

from mvc.errors import InputError, check_number
from mvc.formats.table import FORMAT_TABLE

NUMBERED = ("metis", "pace", "dimacs", "dimacs-binary", "mtx")
TABLES = ("edges", "csv", "tsv")
FORMATS = (*NUMBERED, *TABLES, "graphml", "gml", "gexf")  # these are also written
MODELS = ("lp", "mps")  # integer programs, which are only written
LISTS = ("adjlist", "multiline", "lad", "lgl", "sif", "edge-index")
ARRAYS = ("npz", "npy", "parquet")
READ_FORMATS = tuple(name for name in FORMAT_TABLE if name != "family")
MOST_VERTICES = 200_000_000
MOST_EDGES = 1_000_000_000
_WIDEST_INDEX = 2**31 - 1


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The user's options for reading a file. `mvc.read` explains them."""

    format: str | None = None
    member: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    columns: Sequence[str | int] | None = None
    where: str | None = None
    vertices: Iterable[Hashable] | str | os.PathLike[str] | None = None
    label_name: str | None = None
    split_by: str | int | None = None
    header: bool | None = None
    skip_rows: int = 0
    ignore_loops: bool = False
    ignore_counts: bool = False
    default_weight: float | None = None
    max_vertices: int = MOST_VERTICES
    max_edges: int = MOST_EDGES
    max_bytes: int | None = None

    def __post_init__(self) -> None:
        if self.format not in (None, *FORMAT_TABLE):
            raise InputError(
                f"there is no format {self.format!r}; choose from {', '.join(READ_FORMATS)}"
            )
        if self.columns is not None and (isinstance(self.columns, str) or len(self.columns) != 2):
            raise InputError("--columns takes two names, or two numbers from 1")
        if self.delimiter and not (len(self.delimiter) == 1 and self.delimiter.isascii()):
            raise InputError(f"--delimiter takes one ASCII character, not {self.delimiter!r}")
        for name in ("skip_rows", "max_vertices", "max_edges", "max_bytes"):
            check_number(name, getattr(self, name), 0, whole=True)
        check_number("the default weight", self.default_weight, 0)
        if max(self.max_vertices, self.max_edges) > _WIDEST_INDEX:
            raise InputError(f"indices have 32 bits, so no limit can pass {_WIDEST_INDEX}")
