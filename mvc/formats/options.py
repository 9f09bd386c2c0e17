"""How to read a file."""

from collections.abc import Sequence
from dataclasses import dataclass

from mvc.errors import InputError
from mvc.options import check_number

NUMBERED = ("metis", "pace", "dimacs", "dimacs-binary", "mtx")
TABLES = ("edges", "csv", "tsv")
FORMATS = (*NUMBERED, *TABLES, "graphml", "gml", "gexf")
MOST_VERTICES = 200_000_000
MOST_EDGES = 1_000_000_000
_WIDEST_INDEX = 2**31 - 1


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """See `mvc.read`."""

    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    columns: Sequence[str | int] | None = None
    header: bool | None = None
    skip_rows: int = 0
    ignore_loops: bool = False
    ignore_counts: bool = False
    max_vertices: int = MOST_VERTICES
    max_edges: int = MOST_EDGES
    max_bytes: int | None = None

    def __post_init__(self) -> None:
        if self.format not in (None, *FORMATS):
            raise InputError(
                f"there is no format {self.format!r}; choose from {', '.join(FORMATS)}"
            )
        if self.columns is not None and (isinstance(self.columns, str) or len(self.columns) != 2):
            raise InputError("--columns takes two names, or two numbers from 1")
        if self.delimiter and not (len(self.delimiter) == 1 and self.delimiter.isascii()):
            raise InputError(f"--delimiter takes one ASCII character, not {self.delimiter!r}")
        for name in ("skip_rows", "max_vertices", "max_edges", "max_bytes"):
            check_number(name, getattr(self, name), 0, whole=True)
        if max(self.max_vertices, self.max_edges) > _WIDEST_INDEX:
            raise InputError(f"indices have 32 bits, so no limit can pass {_WIDEST_INDEX}")
