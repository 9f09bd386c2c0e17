"""Several adjacency matrices of 0 and 1 with blank lines between, as in the House of Graphs."""

import re
from collections.abc import Iterator
from itertools import islice, takewhile

from mvc.formats.options import ReadOptions
from mvc.formats.sets.parts import paragraphs
from mvc.formats.table import Piece

_ROW = re.compile(rb"[01 \t,;\r\n]*+")
_LOOKED_AT = 5  # matrices; up to two vertices, they look like an edge list


def fits(lines: Iterator[bytes]) -> bool:
    def is_square(rows: list[bytes]) -> bool:
        return all(len(re.findall(rb"[01]+", row)) == len(rows) for row in rows)

    first = [rows for _, rows in islice(paragraphs(takewhile(_ROW.fullmatch, lines)), _LOOKED_AT)]
    sizes = [len(rows) for rows in first if is_square(rows)]
    return len(first) > 1 and len(sizes) >= len(first) - 1 and max(sizes) > 2


def pieces(file: str, lines: Iterator[bytes], options: ReadOptions) -> Iterator[Piece]:
    for key, (number, rows) in enumerate(paragraphs(lines), 1):
        yield Piece(file, key, "matrix", b"".join(rows), number, {"header": False})
