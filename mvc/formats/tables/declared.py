"""The counts that an edge list declares, in a comment or in its first lines."""

import re
from dataclasses import dataclass

import numpy as np

from mvc.compiled.arrays import Longs
from mvc.formats.tables.counts import MANY_ROWS, counts_in_words, fit_as_counts, lists_both_ways
from mvc.formats.tables.shape import Shape
from mvc.formats.text.decoded import Text
from mvc.formats.text.rows import Rows
from mvc.graph.core import Graph
from mvc.graph.labels import spread

HEADER_FLAGS = "pass --header if it is no edge, or --no-header if it is one"
_COUNT = r"(\d{1,18})(?![.,]?\d)"
_NODES = r"(?:nodes|vertices)"
_STATED = (
    rf"^[#%]+\s*(?:(?:number|num|no|n)\.?[ _]?(?:of )?)?{_NODES}\s*[:=]?\s*{_COUNT}",
    rf"^[#%]+\s*{_COUNT} {_NODES}\b",
    rf"^[#%]+\s*p [a-z]+ {_COUNT} \d+$",
    rf"^[#%]+\s*n\s*=\s*{_COUNT}[\s,;]+m\s*=",
)
_MENTIONED = rf"\b{_NODES}\s*[:=]\s*{_COUNT}|(?<![\d.,]){_COUNT} {_NODES}\b"


@dataclass
class DeclaredCounts:
    """The numbers of vertices and edges that a file declares.

    `sure` says that `vertices` can mean nothing else. `sides` are a bipartite graph's.
    """

    vertices: int | None = None
    edges: int | None = None
    sure: bool = True
    sides: tuple[int, int] = (0, 0)


def find_counts(shape: Shape, listed: int) -> DeclaredCounts:
    """Return the counts that a file of `listed` rows declares."""
    comments = shape.comments
    konect = r"(?i)%\s*(?:sym|asym|bip)\b.*\n%\s*(\d{1,18})\s+(\d{1,18})(?:[ \t]+(\d{1,18}))?"
    if found := re.match(konect, comments):
        return DeclaredCounts(
            int(found[2]), int(found[1]), sides=(int(found[2]), int(found[3] or 0))
        )
    if found := re.search(r"(?im)^#\s*Nodes:\s*(\d{1,18})\s+Edges:\s*(\d{1,18})", comments):
        return DeclaredCounts(int(found[1]), int(found[2]))
    for pattern in _STATED:
        if found := re.search(pattern, comments, re.IGNORECASE | re.MULTILINE):
            return DeclaredCounts(int(found[1]))
    for found in re.finditer(r"(?m)^[#%]+\s*(\d{1,18})(?:\s+\1)?\s+(\d{1,18})\s*$", comments):
        if listed in (int(found[2]), 2 * int(found[2])):
            return DeclaredCounts(int(found[1]))
    alone = [found[1] for it in shape.titles if (found := re.fullmatch(r"(\d{1,18})\W*", it.text))]
    numbers = list(map(int, alone))
    if len(numbers) == 2:
        vertices, edges = numbers[::-1] if numbers[0] == listed != numbers[1] else numbers
        return DeclaredCounts(vertices, edges)
    if len(numbers) == 1:
        return DeclaredCounts(numbers[0], sure=numbers[0] != listed)
    if len(shape.names) == 2 and all(re.fullmatch("[0-9]{1,18}", it) for it in shape.names):
        vertices, edges = map(int, shape.names)  # the user has called this row a header
        if listed in (vertices, edges):
            return DeclaredCounts(vertices if edges == listed else edges)
    if found := re.search(_MENTIONED, comments, re.IGNORECASE):
        return DeclaredCounts(int(found[1] or found[2]), sure=False)
    return DeclaredCounts()


def counts_in_first_row(text: Text, rows: Rows) -> int | None:
    """Return the number of vertices, if the first row is `n m` or `n n m`."""
    first, rest = rows.values[0].tolist(), rows.values[1:]
    vertices, edges = first
    sizes = vertices == edges >= 0 and rows.widths[0] == 3
    if sizes:
        line = next(text.lines(rows.position(0))).text
        third = re.findall(r"[0-9.]+", line)[-1]
        edges = int(third) if third.isdecimal() and len(third) < 19 else edges
    elif vertices == len(rest) != edges and _are_swapped(rest, edges):
        vertices, edges = edges, vertices
    counts = counts_in_words(vertices, edges)
    if rows.words:
        stands_out = min(first) >= 0 > rest.max() and len(rest) in (edges, 2 * edges)
        if not (stands_out and vertices >= len(rows.words)):
            return None
    else:
        stands_out = sizes and rows.widths[1:].max() == 2 and rest.max() <= vertices
    if stands_out and edges > len(rest):
        text.cut_short(f"it lists {len(rest)} of the {edges} edges that its first row counts")
    if not stands_out:
        if not fit_as_counts(vertices, edges, rest):
            return None
        if edges > len(rest):
            cause = f"{counts}, of a file cut short after {len(rest)}"
            raise rows.error(0, f"{cause}; {HEADER_FLAGS}")
        like_an_edge = rows.widths[0] == rows.widths[1] and np.isin(first, rest).all()
        if len(rest) < MANY_ROWS and like_an_edge:
            raise rows.error(0, f"{counts}; {HEADER_FLAGS}")
    text.warn(f"{counts}, and is read so; pass --no-header if it is an edge")
    return int(vertices)


def _are_swapped(rest: Longs, vertices: int) -> bool:
    """Whether `m n` heads these m rows. In a short list, m may as well be a vertex."""
    highest = int(rest.max())
    if highest > vertices or lists_both_ways(rest, vertices):
        return False
    return len(rest) >= MANY_ROWS or len(rest) > max(highest, vertices)


def with_declared_vertices(text: Text, graph: Graph, counts: DeclaredCounts) -> Graph:
    """Add the vertices without edges, where it is plain which ids they have."""
    count, occurring = counts.vertices, graph.vertex_count
    if count is None or count <= occurring or text.options.vertices is not None:
        return graph
    stored = graph.stored_labels
    ids = np.array([-1] if isinstance(stored, tuple) else stored, np.int64)
    first = 0 if ids.min(initial=1) == 0 else 1
    gap = f"a count of {count} vertices is given, but {occurring} have edges"
    if not counts.sure or ids.min(initial=0) < 0 or ids.max(initial=0) >= first + count:
        text.warn(f"{gap}; the others are left out, so an independent set lacks them")
        return graph
    text.check_size(count)
    if first and ids.max(initial=0) < count:
        text.warn(f"{gap}; the others are added, with ids counted from 1 and not from 0")
    text.facts["added"] = f"{count - occurring} declared vertices without edges"
    return spread(graph, ids - first, range(first, first + count))
