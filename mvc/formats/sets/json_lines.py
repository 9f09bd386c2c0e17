"""JSON Lines with a whole graph on each line."""

import contextlib
import json
from collections.abc import Iterator
from itertools import islice

from mvc.formats.options import ReadOptions
from mvc.formats.readers.json_graph import is_graph
from mvc.formats.sets.parts import is_remark, one_on_each_line
from mvc.formats.table import Piece

_LOOKED_AT = 3  # lines, since the first may be damaged


def fits(lines: Iterator[bytes]) -> bool:
    first = list(islice((it for it in lines if it.strip() and not is_remark(it)), _LOOKED_AT))
    # A lone graph is a file like any other. One that goes on for many lines is no line's value.
    may_fit = len(first) > 1 and first[0].startswith((b"{", b"[")) and len(first[0].strip()) > 1
    return may_fit and any(_holds_a_graph(it) for it in first if not it[:1].isspace())


def _holds_a_graph(line: bytes) -> bool:
    with contextlib.suppress(ValueError, RecursionError):
        value = json.loads(line)
        # Two or three lists may be one edge between tuples.
        is_edges = isinstance(value, list) and len(value) > 3
        return is_graph(value) or (is_edges and all(isinstance(it, list) for it in value))
    return False


def pieces(file: str, lines: Iterator[bytes], options: ReadOptions) -> Iterator[Piece]:
    return one_on_each_line(file, lines, "json")
