"""Adjacency matrices as text: bare, or with names for the rows, the columns or both."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from mvc.compiled.arrays import Array
from mvc.formats.column_names import counts_up, named_ends
from mvc.formats.parsed import Parsed
from mvc.formats.tables.squares import SPELLED, Verdict, from_dense, judge_square
from mvc.formats.text.decoded import Line, Text
from mvc.formats.text.fields import (
    MOST_TITLES,
    REAL,
    first_lines,
    is_marked,
    is_remark,
    kind_of,
    split,
    table_delimiter,
)
from mvc.formats.text.rows import typed_label
from mvc.formats.where.cells import GAPS

_WIDE = 8  # more columns than a table of as many edges is likely to have
_Row = tuple[Line, list[str]]


@dataclass
class _Square:
    """The rows of a file, seen as a square matrix.

    `cells` has no names in it. A value is NaN where its cell is no number.
    """

    lines: list[Line]
    cells: list[list[str]]
    row_names: list[str]
    column_names: list[str]
    corner: str | None = None

    def values(self, gap: float | None = None) -> Array:
        """Return the entries as numbers.

        `gap` is for blank and missing cells. Without it, only blanks are 0.
        """
        count = len(self.cells)
        meanings = {cell: _value(cell, gap) for cell in set(chain.from_iterable(self.cells))}
        values = np.full((count, count), gap or 0.0)
        for row, cells in zip(values, self.cells, strict=True):
            row[: len(cells)] = list(map(meanings.__getitem__, cells))
        return values


def _value(cell: str, gap: float | None) -> float:
    if gap is not None and cell.lower() in GAPS:
        return gap
    if REAL.fullmatch(cell):
        return float(cell.replace(",", "."))
    return SPELLED.get(cell.lower(), np.nan)


def is_matrix(text: Text, delimiter: str | None) -> bool:
    square, verdict = _find_square(text, delimiter)
    if (
        square
        and text.where
        and text.where.is_about([it for it in square.column_names if it != "value"])
    ):
        return False
    if square and verdict == "unclear" and text.options.header is None:
        cause = "this square of numbers can be an adjacency matrix or an edge list"
        advice = "pass --format matrix or --format edges"
        if len(square.cells) >= _WIDE or np.isin(square.values(), (0, 1)).all():
            raise text.error(f"{cause}; {advice}", square.lines[0].start)
        text.warn(f"{cause}, and is read as edges; {advice}")
    return verdict == "matrix"


def _judge(square: _Square, of_scores: bool) -> Verdict:
    count, names, values = (
        len(square.cells),
        square.column_names,
        square.values(0 if of_scores else None),
    )
    cells = list(chain.from_iterable(square.cells[:3]))
    respelled = count > 3 and square.row_names
    if names and (set(names) == set(square.row_names) or respelled):
        # A short edge list may start with the labels that then start its rows, and pandas numbers
        # a short edge list's rows and columns alike.
        numbered = counts_up(names, [0]) or (square.corner != "" and names[0].isdecimal())
        fractions = square.corner in ("", None) and set(map(kind_of, cells)) == {"number"}
        if count > 3 or (count > 1 and not numbered) or fractions:
            return "matrix" if 2 * _count_words(square, values) < values.size else "edges"
    if np.isnan(values).any():
        return "edges"
    if count == 1:
        return "matrix" if square.corner == "" else "edges"
    verdict = judge_square(values, of_scores)
    if count == 2 and not names and kind_of(cells[0]) == "number" and verdict == "edges":
        weighted = values[0, 1] == values[1, 0] != 1 and not values.diagonal().any()
        return "unclear" if weighted else verdict
    half_named = names or square.row_names
    if half_named and not (names and square.row_names):
        plain = np.array_equal(values, values.T) or not values.diagonal().any()
        if count == 2 or (verdict == "unclear" and count == 3):
            return "edges"
        if verdict == "matrix" and not plain and half_named[0].isdecimal():
            return "unclear"
    return verdict


def _count_words(square: _Square, values: Array) -> int:
    """Count the cells that are words. A triangle of NA is no sign of an edge list."""
    return int(np.isnan(square.values(0)).sum()) if np.isnan(values).any() else 0


def read_matrix(text: Text) -> Parsed:
    delimiter = table_delimiter(text, first_lines(text))
    if not (square := _find_square(text, delimiter)[0]):
        raise text.error(
            "an adjacency matrix has as many rows as columns, and the same names for both if any; "
            "see --delimiter and --skip-rows"
        )
    text.check_size(len(square.cells))
    values = square.values(np.nan if text.where else None)
    names = square.row_names or square.column_names
    if not np.isfinite(values).all():
        faults = np.isnan(square.values(0)) if text.where else ~np.isfinite(values)
        for row, column in np.argwhere(faults)[:1].tolist():
            advice = "write 0 where there is no edge" + (
                ", or see --where" if not text.where else ""
            )
            cause = f"{square.cells[row][column][:40]!r} is no entry; {advice}"
            raise text.error(cause, square.lines[row].start)
    if set(names) == set(square.column_names):
        place = {name: at for at, name in enumerate(square.column_names)}
        values = values[:, [place[name] for name in names]] if names else values
    if not names:
        text.facts["ids"] = "from 0"
    graph = from_dense(values, tuple(map(typed_label, names)) or None, text.warn, text.where)
    text.check_size(edges=graph.edge_count)
    return Parsed(graph, has_edge_weights=bool(((values != 0) & (values != 1)).any()))


def _find_square(text: Text, delimiter: str | None) -> tuple[_Square | None, Verdict]:
    if not (delimiter or text.options.delimiter):  # rows of mostly blank cells may hide it
        top_rows = [line.text for line in islice(text.lines(), MOST_TITLES)]
        delimiter = next((it for it in ",;" if all(it in row for row in top_rows)), None)
    rows = _short_table(text, delimiter)
    for top in range(min(len(rows), MOST_TITLES + 1)):
        titles = [[cell for cell in cells if cell] for _, cells in rows[:top]]
        squares = [
            square
            for square in _layouts(rows[top:], delimiter)
            if all(_is_title(cells, len(square.cells)) for cells in titles)
        ]
        if len(squares) > 1 and REAL.fullmatch(squares[0].corner or ""):
            squares = squares[:1] if _numbers_are_names(text, squares[0]) else squares[1:]
        elif len(squares) > 1 and len(squares[0].cells) == 1:
            del squares[0]  # two blank cells and two ones only look like names
        if squares:
            widths = [len(cells) for _, cells in rows[-len(squares[0].cells) :]]
            verdict = _judge(squares[0], bool(text.where))
            ends_early = widths[-1] < min(widths[:-1], default=0) and text.data[-1:] != b"\n"
            if ends_early and verdict == "matrix":
                text.cut_short("the last row has fewer fields than the others, and no line end")
            return squares[0], verdict
    return None, "edges"


def _numbers_are_names(text: Text, square: _Square) -> bool:
    """Tell whether the first row and column are names, though they are numbers.

    With a number in the corner, any symmetric matrix has the same names on both sides.
    """
    if text.options.header is not None:
        return text.options.header
    if (
        len(square.cells) > 2
        and counts_up(square.row_names)
        and np.isin(square.values(), (0, 1)).all()
    ):
        cause = "the matrix's first row and column may be names; pass --header or --no-header"
        raise text.error(cause, text.start)
    return False


def _is_title(cells: list[str], count: int) -> bool:
    if not cells or (len(cells) < 3 and cells[0] == str(count)):
        return not cells or count > 2
    return count > 2 and not named_ends(cells) and kind_of(cells[0]) == "word"


def _short_table(text: Text, delimiter: str | None) -> list[_Row]:
    """Return all rows, or none as soon as there are too many for a square."""
    rows: list[_Row] = []
    widest = filled = 0
    for line in text.lines(whole=True):
        if is_remark(line) or (is_marked(line) and line.text[1:2] != delimiter):
            continue
        cells = split(line.text, delimiter, keep_last_blanks=True)
        rows.append((line, cells))
        widest, filled = max(widest, len(cells)), filled + any(cells)
        ragged = delimiter is None and filled > MOST_TITLES + 2 and len(cells) != len(rows[-2][1])
        if ragged or filled > widest + MOST_TITLES + 1:
            return []
    return rows


def _trimmed(cells: list[str]) -> list[str]:
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return cells[:width]


def _are_names(names: list[str]) -> bool:
    return all(names) and len(set(map(typed_label, names))) == len(names)


def _names_the_row(column: str, row: str) -> bool:
    """Tell whether a column has its row's name.

    R calls the column of row 1 `V1` or `X1`, and that of `red oak` `red.oak`.
    """
    column, row = (re.sub(r"[\W_]", ".", name.casefold()) for name in (column, row))
    return column in (row, f"v{row}", f"x{row}")


def _has_names_above_blanks(rows: list[_Row]) -> bool:
    header, *body = (cells for _, cells in rows)
    if {len(cells) for _, cells in rows} != {len(body)} or any("0" in cells for cells in body):
        return False
    return any(map(any, body)) and _are_names(header) and not named_ends(header)


def _layouts(rows: list[_Row], delimiter: str | None) -> Iterator[_Square]:
    """Yield the ways in which exactly these rows make a square."""
    filled = [(line, _trimmed(cells)) for line, cells in rows if any(cells)]
    if not filled:
        return
    lines, table = map(list, zip(*filled, strict=True))
    header, count = table[0], len(table) - 1
    names, firsts = header[-count:], [cells[0] for cells in table]
    widths = set(map(len, table[1:]))
    has_header = count and len(names) == count and _are_names(names) and not named_ends(header)
    fits = widths == {count + 1} or (delimiter and max(widths, default=0) <= count + 1)
    if has_header and fits and len(header) <= count + 1:
        by_r = all(map(_names_the_row, names, firsts[1:])) and _are_names(firsts[1:])
        if by_r or set(names) == set(firsts[1:]):
            body = [cells[1:] for cells in table[1:]]
            yield _Square(
                lines[1:], body, firsts[1:], names, header[0] if len(header) > count else None
            )
    if set(map(len, table)) == {len(table)}:
        yield _Square(lines, table, [], [])
    # Where blank cells stand for zeros, a blank row is a vertex without edges.
    has_blanks = not all(map(all, table[1:] or table)) or len(widths) > 1 or not all(header)
    if has_blanks and {len(cells) for _, cells in rows} == {len(rows)}:
        yield _Square([line for line, _ in rows], [cells for _, cells in rows], [], [])
    if has_header and len(header) == count and widths == {count}:
        yield _Square(lines[1:], table[1:], [], names)
    elif _has_names_above_blanks(rows):
        body = rows[1:]
        yield _Square([line for line, _ in body], [cells for _, cells in body], [], rows[0][1])
    if set(map(len, table)) == {len(table) + 1} and _are_names(firsts):
        yield _Square(lines, [cells[1:] for cells in table], firsts, [])
