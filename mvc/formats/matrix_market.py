"""Matrix Market coordinate files. Each entry other than zero is an edge."""

import re

from mvc.formats.parsed import Parsed, first_id, warn_of_direction
from mvc.formats.rows import NUMBERS, Rows, split_numbers
from mvc.formats.text import Text
from mvc.graph.core import from_ends

_BANNER = re.compile(rb'^[ \t"]*%+ ?MatrixMarket\b(.*)', re.IGNORECASE | re.MULTILINE)


def find_banner(text: Text) -> re.Match[bytes] | None:
    return _BANNER.search(text.data, text.start, text.start + 4096)


def read_matrix_market(text: Text) -> Parsed:
    banner = find_banner(text)
    words = split_numbers(banner[1].decode(errors="replace").lower()) if banner else ["pattern"]
    if banner and "array" in words:
        raise text.error("only the coordinate form is read, not the array form", banner.start())
    lines = text.lines(banner.end() if banner else None)
    size = next((line for line in lines if line.text.strip()[0] not in "%#"), None)
    numbers = split_numbers(size.text) if size else []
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
    if valued and not (present := rows.values[:, 2] != 0).all():
        text.warn(f"{len(rows) - present.sum()} entries are zero; they do not count as edges")
        ids = ids[present.repeat(2)]
    arcs = (ids[::2] != ids[1::2]).sum()
    graph = from_ends(count, ids, first, range(first, first + count))
    if "general" in words and arcs < 2 * graph.edge_count:
        warn_of_direction(text)
    return Parsed(graph, has_edge_weights="pattern" not in words)
