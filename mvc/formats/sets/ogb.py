"""The Open Graph Benchmark's raw form.

`edge.csv.gz` has the edges of one graph after another, each with vertices from 0. Two more files
count each graph's vertices and edges.
"""

import os
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, zip_longest
from pathlib import PurePath
from typing import Any

from mvc.errors import InputError
from mvc.formats.sets.parts import DAMAGED, DataSet, RowStream, failing, of_edges, rows_of_numbers
from mvc.formats.table import Piece

_NAMES = "edge", "num-node-list", "num-edge-list"
ANCHOR = re.compile(rf"(?:{'|'.join(_NAMES)})\.csv(\.gz)?")
_PARTS = r"(edge|num-\w+-list|(node|edge|graph)[-_]\w+)\.csv(\.gz)?"


def find(folder: Any, name: str) -> DataSet | None:
    def path_of(stem: str) -> Any:
        return plain if (plain := folder / f"{stem}.csv").exists() else folder / f"{stem}.csv.gz"

    if not any(path_of(it).exists() for it in (*_NAMES[1:], "node-feat", "graph-label")):
        return None  # any edge list may have such a name
    place = PurePath(os.path.abspath(str(folder)))
    own_name = (place.parent if place.name == "raw" else place).name.removesuffix(".zip")
    files = [path_of(it) for it in _NAMES]
    return DataSet(str(files[0]), own_name, "ogb", partial(_pieces, *files), _PARTS)


def _pieces(edges: Any, sizes: Any, counts: Any) -> Iterator[Piece]:
    for file in (edges, sizes, counts):
        if not file.exists():
            raise InputError(f"{file} is missing, and an OGB data set needs it")
    stream, key, lost = RowStream(rows_of_numbers(edges, 2), 3), 0, ""
    columns = (
        chain.from_iterable(it.tolist() for it in rows_of_numbers(file, 1))
        for file in (sizes, counts)
    )
    for key, (size, count) in enumerate(zip_longest(*columns), 1):
        # Without a count of edges, nobody can tell where the later graphs begin.
        lost = lost or _fault_in(counts, count)
        rows = stream.take(0 if lost else count[1])
        if not (fault := lost or _fault_in(sizes, size)):
            fault = f"{edges} looks cut short" if len(rows) < count[1] else ""
            for line in rows[((rows[:, 1:] < 0) | (rows[:, 1:] >= size[1])).any(axis=1), 0][:1]:
                fault = f"{edges}, line {line}: this is no edge between two of {size[1]} vertices"
        yield Piece(
            str(edges), key, "ogb", failing(fault) if fault else of_edges(size[1], rows[:, 1:])
        )
    if not lost and len(stream.take(1)):
        cause = f"{edges} has more edges than {counts} counts, so its graphs may all be misread"
        yield Piece(str(edges), key + 1, "ogb", failing(cause))


def _fault_in(file: Any, row: list[int] | None) -> str:
    if row is None:
        return f"{file} looks cut short"
    return f"{file}, line {row[0]}: this is no count" if row[1] == DAMAGED else ""
