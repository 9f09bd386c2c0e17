"""ML4CO-Kit's text, with a graph and its label on each line."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from mvc.formats.options import ReadOptions
from mvc.formats.readers.ml4co import labelled_vertices
from mvc.formats.sets.parts import one_on_each_line
from mvc.formats.table import Piece

_LINE = re.compile(rb"(?:[\d \t]*+)(?:weights[-+\d.eE \t]*+)?label(?:[ \t]++[01][.0]*+)++\s*")
_LOOKED_AT = 3  # lines, since the first may be damaged


def fits(lines: Iterator[bytes]) -> bool:
    first = islice(filter(bytes.strip, lines), _LOOKED_AT)
    # `label 1` alone, or `1 label 0`, may be an edge between a word and a number.
    return any(_LINE.fullmatch(line) and len(line.split()) > 3 for line in first)


def pieces(file: str, lines: Iterator[bytes], options: ReadOptions) -> Iterator[Piece]:
    for piece in one_on_each_line(file, lines, "ml4co"):
        assert isinstance(piece.content, bytes)
        yield replace(piece, solution=labelled_vertices(piece.content))
