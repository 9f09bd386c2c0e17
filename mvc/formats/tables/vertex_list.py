"""A file that names all vertices: one a line, all on one line, or a column of a table."""

import re
from collections.abc import Callable, Hashable, Iterator, Set
from itertools import pairwise

from mvc.formats.headers import Sign, header_signs
from mvc.formats.tables.side_table import (
    SideTable,
    label_column,
    label_key,
    label_keys,
)
from mvc.formats.text.decoded import Line, Text, open_text
from mvc.formats.text.fields import (
    MOST_TITLES,
    RULE,
    SAMPLE,
    find_delimiter,
    is_marked,
    is_remark,
    kind_of,
    split,
)
from mvc.graph import Graph


def read_vertices(
    path: str, graph: Graph, encoding: str | None, warn: Callable[[str], None]
) -> list[Hashable]:
    """Read a list of vertices.

    Of the ways to read the file, take the one that names most of the graph's vertices.
    """
    text = open_text(path, encoding)
    label_of = dict(zip(label_keys(graph.labels), graph.labels, strict=True))
    known = set(label_of)
    lines = [it for it in text.lines() if not (is_remark(it) or RULE.fullmatch(it.text))]
    if not lines:
        raise text.error("the file names no vertices")
    best = -1
    for each in _tables(text, lines, known):
        fits = [each.fit(at, known) for at in range(len(each.names))]
        if max(fits) > best:
            table, best = each, max(fits)
            columns = [at for at, fit in enumerate(fits) if fit == best]
        if best == len(known):
            break
    columns = [at for at in columns if len(columns) > 2 or not table.is_index(at)] or columns
    cells = table.column(label_column(table, columns, known))
    for line, cell in zip(table.lines, cells, strict=True):
        if not cell:
            raise text.error("this row has no label", line.start)
    keys = [label_key(cell, known) for cell in cells]
    if not table.has_header and len(lines) > 1 and _may_be_header(cells, keys, known):
        advice = "put # before a header, or put a vertex with edges first"
        warn(f"{path}: {cells[0][:40]!r} is read as a vertex, but may be a header; {advice}")
    elif stray := _stray_word(keys, known):
        warn(f"{path}: {stray[:40]!r} is read as a vertex, though the others are numbers")
    return [label_of.get(key, key) for key in keys]


def _tables(text: Text, lines: list[Line], known: Set[Hashable]) -> Iterator[SideTable]:
    delimiter = find_delimiter(lines[:SAMPLE])
    rows = [split(line.text, delimiter) or [""] for line in lines]
    if len(lines) == 1:
        yield SideTable(text, [""], False, lines * len(rows[0]), [[it] for it in rows[0]])
    # Labels may hold the blanks or commas that seem to part columns.
    whole = [[re.sub(r'^"([^"]*)"$', r"\1", line.text.strip())] for line in lines]
    is_even = len(set(map(len, rows[1:] or rows))) == 1
    for each in (rows, whole) if delimiter or is_even else (whole, rows):
        top = _rows_above(lines, each, known)
        width = max(map(len, each[top:]), default=1)
        names = [name.lstrip("#% ") for name in each[top - 1]] if top else []
        names = [""] * (width - len(names)) + names  # R leaves its row names without a header
        padded = [row + [""] * (width - len(row)) for row in each[top:]]
        yield SideTable(text, names[:width], bool(top), lines[top:], padded)


def _rows_above(lines: list[Line], rows: list[list[str]], known: Set[Hashable]) -> int:
    """Count the titles and the header."""
    top = 0
    for place, row in enumerate(rows[: min(MOST_TITLES, len(rows) - 1)]):
        below = rows[place + 1 : place + SAMPLE]
        if any(label_key(cell, known) in known for cell in row if kind_of(cell) == "word"):
            break
        is_title = len(row) < min(map(len, below)) and (len(row) == 1 or not top)
        if is_title or is_marked(lines[place]) or _is_header(row, below):
            top = place + 1
            if not is_title:
                break
    return top


def _is_header(row: list[str], below: list[list[str]]) -> bool:
    if not row[0] and len(row) > 1:
        return True
    return bool(
        header_signs(row, below) & (Sign.NAMES_VERTICES | Sign.ABOVE_NUMBERS | Sign.NUMBERED)
    )


def _may_be_header(cells: list[str], keys: list[Hashable], known: Set[Hashable]) -> bool:
    """Tell whether the first label may be a column's name.

    A first label without edges is plainly a vertex if it is built like others, or in order.
    """
    if len(keys) < 2 or keys[0] in known:
        return False
    if isinstance(keys[0], int):
        is_count = keys[0] == len(keys) - 1 and keys[0] not in keys[1:]
        return is_count and all(isinstance(key, int) and key < keys[0] for key in keys[1:])
    shape, *others = (re.sub(r"\d+", "0", cell) for cell in cells[:SAMPLE])
    in_order = len(cells) > 3 and all(a < b for a, b in pairwise(cells))
    return not (in_order or shape in others)


def _stray_word(keys: list[Hashable], known: Set[Hashable]) -> str | None:
    words = [key for key in keys if isinstance(key, str)]
    return words[0] if words and 2 * len(words) < len(keys) and known.isdisjoint(words) else None
