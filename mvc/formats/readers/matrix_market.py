"""Matrix Market files. Each entry other than zero is an edge."""

import re
from itertools import takewhile

import numpy as np

from mvc.formats.parsed import Parsed, first_id, warn_of_direction
from mvc.formats.tables.squares import from_dense
from mvc.formats.tables.table import doubt_values
from mvc.formats.text.decoded import Line, Text
from mvc.formats.text.rows import NUMBERS, Rows, picked_values, split_numbers
from mvc.formats.text.scanner import MISSING
from mvc.graph.core import from_ends

_BANNER = re.compile(rb'^[ \t"]*%+ ?MatrixMarket\b(.*)', re.IGNORECASE | re.MULTILINE)
_SIZES = re.compile(r"\s*[%#]+\s*([0-9]{1,18})\s+\1\s+([0-9]{1,18})\s*")


def find_banner(text: Text) -> re.Match[bytes] | None:
    return _BANNER.search(text.data, text.start, text.start + 4096)


def read_matrix_market(text: Text) -> Parsed:
    banner = find_banner(text)
    words = split_numbers(banner[1].decode(errors="replace").lower()) if banner else ["pattern"]
    lines = text.lines(banner.end() if banner else None)
    size = next((line for line in lines if line.text.strip()[0] not in "%#"), None)
    if "array" in words and size:
        return _read_array(text, words, size)
    size = _commented_size(text, banner.end() if banner else text.start, size) or size
    numbers = split_numbers(size.text.lstrip("%#\t ")) if size else []
    if not size or len(numbers) != 3 or not re.fullmatch(r"[0-9]{3,54}", "".join(numbers)):
        raise text.error("expected the sizes `rows columns entries`", size.start if size else None)
    count, width, declared = map(int, numbers)
    if count != width:
        raise text.error(f"an adjacency matrix is square, not {count} by {width}", size.start)
    text.check_size(count, declared, size.start)
    valued = "real" in words or "integer" in words
    rows = Rows(text, size.end, NUMBERS, (0, 1, 2)[: 2 + valued], 2 if valued else -1)
    if len(rows) < declared:
        text.cut_short(f"it lists {len(rows)} of {declared} entries")
    if len(rows) != declared:
        text.warn(f"the header declares {declared} entries, but {len(rows)} are listed")
    text.check_size(edges=len(rows))
    ids = rows.whole_numbers(rows.values[:, :2].ravel(), lambda index: index // 2)
    first = first_id(text, count, ids, lambda index, why: rows.error(index // 2, why))
    if valued and len(rows) > 1 and rows.widths[-1] < 3 <= rows.widths[0]:
        text.cut_short("the last entry has no value")
    if text.where:
        ids = ids[picked_values(text, rows.cells(2)).repeat(2)]
    elif valued and (unknown := (rows.values[:, 2] == MISSING) & (rows.widths > 2)).any():
        advice = "write 0 where there is no edge, or pick the entries with --where"
        raise rows.error(int(unknown.argmax()), f"the entry is no finite number; {advice}")
    elif valued and not (present := rows.values[:, 2] != 0).all():
        text.warn(f"{len(rows) - present.sum()} entries are zero; they do not count as edges")
        ids = ids[present.repeat(2)]
    arcs = (ids[::2] != ids[1::2]).sum()
    graph = from_ends(count, ids, first, range(first, first + count))
    if valued and not text.where:
        text.warn_of(doubt_values(graph, lambda: rows.cells(2)))
    if "general" in words and arcs < 2 * graph.edge_count:
        warn_of_direction(text)
    return Parsed(graph, has_edge_weights="pattern" not in words)


def _commented_size(text: Text, start: int, first_row: Line | None) -> Line | None:
    """Return the comment that gives the sizes, in a file that lacks the usual row of sizes."""
    comments = takewhile(lambda line: line != first_row, text.lines(start))
    found = [(line, sizes) for line in comments if (sizes := _SIZES.fullmatch(line.text))]
    if not found or not first_row:
        return found[-1][0] if found else None
    line, sizes = found[-1]
    numbers = split_numbers(first_row.text)
    if numbers == [sizes[1], sizes[1], sizes[2]]:
        return None
    may_be_sizes = len(numbers) == 3 and numbers[0] == numbers[1] and numbers[2].isdecimal()
    if may_be_sizes and len(Rows(text, line.end, NUMBERS, (0, 1))) != int(sizes[2]):
        return None
    return line


def _read_array(text: Text, words: list[str], size: Line) -> Parsed:
    """Read all entries column by column, or those of the lower triangle."""
    numbers = split_numbers(size.text)
    if len(numbers) != 2 or numbers[0] != numbers[1] or not re.fullmatch("[0-9]{1,9}", numbers[0]):
        raise text.error("expected the sizes `rows columns` of a square matrix", size.start)
    count, general, skew = int(numbers[0]), "general" in words, "skew-symmetric" in words
    text.check_size(count, position=size.start)
    try:
        entries = np.array(re.sub(rb"%.*", b"", text.data[size.end :]).split(), np.float64)
    except ValueError:
        raise text.error("an entry of the matrix is no number") from None
    expected = count * count if general else count * (count + 1) // 2 - skew * count
    if len(entries) != expected or not (text.where or np.isfinite(entries).all()):
        raise text.error(
            f"expected {expected} finite real entries, and found {len(entries)} fields"
        )
    values = (
        entries.reshape(count, count)
        if general
        else np.full((count, count), np.nan if text.where else 0.0)
    )
    if not general:
        values[np.triu_indices(count, skew)] = entries
    graph = from_dense(values, range(1, count + 1), text.warn, text.where)
    text.check_size(edges=graph.edge_count)
    return Parsed(graph)
