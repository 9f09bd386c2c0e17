"""What the readers of sets share."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from mvc.compiled.arrays import Array, Longs
from mvc.errors import InputError
from mvc.formats.parsed import Parsed
from mvc.formats.table import Piece
from mvc.formats.text.decoded import Text
from mvc.formats.text.streams import blocks_of
from mvc.graph.core import from_edges

DAMAGED = -1


class DataSet(NamedTuple):
    """A set of graphs, not yet read. Its third graph is called `NAME:3`.

    `parts` is a pattern for the names of the files in its folder that belong to it.
    """

    file: str
    name: str
    format: str
    pieces: Callable[[], Iterator[Piece]]
    parts: str = ""


def of_edges(count: int, edges: Longs, weights: Array | None = None, doubt: str = "") -> Any:
    """Return a piece's content for a graph with vertices from 0, and a row for each edge."""
    return partial(_parsed, count, edges, weights, doubt)


def _parsed(count: int, edges: Longs, weights: Array | None, doubt: str, text: Text) -> Parsed:
    text.check_size(count, len(edges) // 2)
    text.warn_of(doubt)
    return Parsed(from_edges(count, *edges.T), {} if weights is None else {"weight": weights})


def failing(cause: str) -> Any:
    """Return a stand-in for a set's graph that cannot be read, which fails when it is loaded."""
    return partial(_fail, cause)


def _fail(cause: str, text: Text) -> Parsed:
    raise InputError(cause)


def rows_of_numbers(file: Any, width: int) -> Iterator[Longs]:
    """Yield a file's rows of whole numbers, many at a time, each with its line's number in front.

    A line that is anything else gives a row of `DAMAGED`, and a blank one gives none.
    """
    row = rb"[ \t]*+" + rb"[ \t,;]++".join([rb"\d{1,18}+"] * width) + rb"[ \t\r]*+"
    are_plain, is_plain, first = re.compile(rb"(?:%b\n)*+" % row), re.compile(row), 1
    for block in blocks_of(file):
        numbers = np.arange(first, first := first + block.count(b"\n") + (block[-1:] != b"\n"))
        if not are_plain.fullmatch(block):
            lines = block.replace(b'"', b"").split(b"\n")[: len(numbers)]
            numbers = numbers[[bool(line.strip(b" \t\r,;")) for line in lines]]
            lines = [line for line in lines if line.strip(b" \t\r,;")]
            block = b" ".join(it if is_plain.fullmatch(it) else b"-1 " * width for it in lines)
        values = np.array(block.replace(b",", b" ").replace(b";", b" ").split(), np.int64)
        yield np.column_stack((numbers, values.reshape(-1, width)))


class RowStream:
    """Hands out rows in any number, from blocks of another size."""

    def __init__(self, blocks: Iterator[Longs], width: int) -> None:
        self._blocks, self._left = blocks, np.empty((0, width), np.int64)

    def take(self, count: int) -> Longs:
        """Return the next rows: fewer than `count` only at the end."""
        parts, held = [self._left], len(self._left)
        while held < count and (block := next(self._blocks, None)) is not None:
            parts.append(block)
            held += len(block)
        rows = np.concatenate(parts) if len(parts) > 1 else self._left
        self._left = rows[count:]
        return rows[:count]


def is_remark(line: bytes) -> bool:
    return line.lstrip().startswith((b"#", b"%", b"//", b"```"))


def one_on_each_line(file: str, lines: Iterator[bytes], format: str) -> Iterator[Piece]:
    """Yield a piece for each line that is neither blank nor a comment."""
    filled = ((at, it) for at, it in enumerate(lines, 1) if it.strip() and not is_remark(it))
    for key, (number, line) in enumerate(filled, 1):
        yield Piece(file, key, format, line, number)


def paragraphs(lines: Iterator[bytes]) -> Iterator[tuple[int, list[bytes]]]:
    """Yield each run of lines between blank ones, with the number of its first."""
    held: list[bytes] = []
    for number, line in enumerate(chain(lines, [b""]), 1):
        if line.strip(b" \t\r\n,;") and not is_remark(line):
            held.append(line)
        elif held and not is_remark(line):
            yield number - len(held), held
            held = []


def first_filled(lines: Iterator[bytes]) -> bytes:
    return next((line for line in lines if line.strip() and not is_remark(line)), b"")
