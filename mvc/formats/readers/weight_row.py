"""A count of the vertices, then a row of their weights, and then a matrix or an edge list."""

from itertools import pairwise

from mvc.formats.column_names import counts_up
from mvc.formats.text.decoded import Text
from mvc.formats.text.fields import REAL, SAMPLE, first_lines
from mvc.formats.text.rows import split_numbers


def take_row_of_weights(text: Text) -> str | None:
    """Move a row of vertex weights into `text.weights`, and name the format of what is below."""
    lines = first_lines(text)
    counts = split_numbers(lines[0].text) if len(lines) > 2 else []
    if not (0 < len(counts) < 3 and all(it.isascii() and it.isdecimal() for it in counts)):
        return None
    row = lines[1]
    weights = split_numbers(text.data[row.start : row.end].decode())
    count, below = len(weights), [split_numbers(line.text) for line in lines[2:]]
    if count < 3 or counts[0] != str(count) or text.options.header is not None:
        return None
    if not all(REAL.fullmatch(it) for fields in (weights, *below[:3]) for it in fields):
        return None
    widths = set(map(len, below))
    is_matrix = widths == {count} and len(below) == min(count, SAMPLE - 2)
    if is_matrix and count == 3:  # or these are four weighted edges
        is_matrix = all(below[a][b] == below[b][a] for a in range(3) for b in range(3))
    is_list = widths in ({2}, {3}) and widths != {count}
    is_list = is_list and all(it.isdecimal() and int(it) <= count for r in below for it in r[:2])
    if not (is_matrix or is_list):
        return None
    line, are_ids = text.line_number(row.start), counts_up(sorted(weights, key=float))
    if is_matrix and (are_ids or all(float(a) < float(b) for a, b in pairwise(weights))):
        if not are_ids:
            text.warn(f"line {line} is read as the vertices' names, though it may be their weights")
        return None
    if is_list and len(counts) == 1 and are_ids:  # the first row of an adjacency list
        return None
    if (
        is_list
        and counts[1:]
        and len(lines) < SAMPLE
        and len(below) / max(int(counts[1]), 1) not in (1, 2)
    ):
        return None
    text.warn(
        f"line {line} is read as the vertices' weights; if it is not, see --skip-rows and --header"
    )
    stated = f"# Nodes: {count}" + "".join(f" Edges: {it}" for it in counts[1:])
    gap = b"\n" * text.data.count(b"\n", text.start, row.end)
    text.data = text.data[: text.start] + stated.encode() + gap + text.data[row.end :]
    text.weights = weights
    return "matrix" if is_matrix else "edges"
