"""Graph6 and sparse6, with one graph on each line."""

from collections.abc import Iterator

from mvc.formats.options import ReadOptions
from mvc.formats.readers.graph6 import is_graph6
from mvc.formats.table import Piece


def fits(lines: Iterator[bytes]) -> bool:
    return is_graph6(next(filter(bytes.strip, lines), b""))


def pieces(file: str, lines: Iterator[bytes], options: ReadOptions) -> Iterator[Piece]:
    filled = ((number, line) for number, line in enumerate(lines, 1) if line.strip())
    for key, (number, line) in enumerate(filled, 1):
        yield Piece(file, key, "graph6", line, number)
