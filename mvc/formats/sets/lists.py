"""Several adjacency lists such as `1: 2 3` with blank lines between, as in the House of Graphs."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from mvc.formats.options import ReadOptions
from mvc.formats.sets.parts import first_filled, paragraphs
from mvc.formats.table import Piece

_ROW = re.compile(rb"\s*(\d+):[\d\s,]*")


def fits(lines: Iterator[bytes]) -> bool:
    """Tell whether a list with one row for each vertex is followed by one that starts anew."""
    if not _ROW.fullmatch(first := first_filled(lines)):
        return False
    lists = [_vertices(rows) for _, rows in islice(_lists(chain([first], lines)), 2)]
    return len(lists) > 1 and len(set(lists[0])) == len(lists[0]) and lists[1][0] == lists[0][0]


def _vertices(rows: list[bytes]) -> list[bytes]:
    return [found[1] for row in rows if (found := _ROW.fullmatch(row))]


def _lists(lines: Iterator[bytes]) -> Iterator[tuple[int, list[bytes]]]:
    """Yield the paragraphs that are lists, and not notes on one."""
    return ((number, rows) for number, rows in paragraphs(lines) if _vertices(rows))


def pieces(file: str, lines: Iterator[bytes], options: ReadOptions) -> Iterator[Piece]:
    for key, (number, rows) in enumerate(_lists(lines), 1):
        yield Piece(file, key, "adjlist", b"".join(rows), number)
