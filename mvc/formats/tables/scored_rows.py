"""Which rows of an edge list are edges: those that `--where` picks, or else all of them."""

import ast
import re
from typing import Any

import numpy as np

from mvc.compiled.arrays import Mask
from mvc.formats.tables.shape import Shape
from mvc.formats.text.decoded import Text
from mvc.formats.text.fields import SAMPLE, split
from mvc.formats.text.rows import Rows
from mvc.formats.text.scores import picked_rows
from mvc.graph import Graph
from mvc.graph.objects.table_checks import unpicked_rows
from mvc.graph.where.cells import Cells

_MOST_SCANNED = 100_000  # rows; in a longer table, a doubt is not worth a second scan
_MOST_COLUMNS = 50


def pick_edges(text: Text, rows: Rows, shape: Shape, skipped: int) -> Mask | None:
    """The first `skipped` rows hold counts."""
    if not text.where or not len(rows):
        return None
    if not shape.names and all(line.text.endswith("}") for line in shape.lines[skipped:]):
        return text.where.pick_data(_edge_data(text, rows, shape)[skipped:], text.warn)
    width = len(shape.names) or int(rows.widths.max())
    if rows.widths.max() > width:
        cause = "this row has more fields than the header, so --where may test the wrong one"
        advice = "quote fields that hold the delimiter"
        raise rows.error(int((rows.widths > width).argmax()), f"{cause}; {advice}")
    names = shape.names or [""] * width
    picked = picked_rows(text, rows, names, max(shape.columns) + 1, skipped)
    text.facts["picked"] = f"{np.count_nonzero(picked)} of {len(rows) - skipped} rows"
    return picked


def _edge_data(text: Text, rows: Rows, shape: Shape) -> list[Any]:
    """NetworkX prints each edge's attributes as a dict."""
    data = []
    for found in re.finditer(rb"(?m)^[ \t]*[^#%\s].*?(\{.*\})\s*$", text.data[shape.start :]):
        try:
            data.append(ast.literal_eval(re.sub(r"np\.\w+\((.*?)\)", r"\1", found[1].decode())))
        except (SyntaxError, ValueError, TypeError, RecursionError):
            raise text.error(
                "the edge's data cannot be read", shape.start + found.start()
            ) from None
    if len(data) != len(rows):
        raise text.error("some rows have edge data in braces, and some have none")
    return data


def warn_of_unpicked(text: Text, rows: Rows, shape: Shape, graph: Graph) -> None:
    width = min(max(map(len, shape.sample), default=0), _MOST_COLUMNS)
    if text.where or width < 3:
        return
    sample = shape.sample + (_spread_rows(text, shape) if len(rows) > _MOST_SCANNED else [])

    def first(at: int) -> Cells:
        return Cells.of([row[at] if at < len(row) else None for row in sample])

    whole = rows.cells if len(shape.sample) < len(rows) <= _MOST_SCANNED else first
    names = [*shape.names, *[""] * width][:width]
    text.warn_of(unpicked_rows(graph, names, shape.columns, first, whole))


def _spread_rows(text: Text, shape: Shape) -> list[list[str]]:
    """Return rows from all over the text, with the last ones, because a table may be sorted."""
    positions = np.linspace(shape.start, len(text.data) - 2, 5 * SAMPLE).astype(np.int64)
    starts = (text.data.rfind(b"\n", 0, position) + 1 for position in positions.tolist())
    lines = (next(text.lines(max(start, shape.start)), None) for start in starts)
    return [split(it.text, shape.layout.delimiter) for it in lines if it and it.text[0] not in "#%"]
