"""A data set of the TU collection.

`NAME_A.txt` has the edges of all graphs, with vertices counted from 1. `NAME_graph_indicator.txt`
has a line for each vertex, with the number of its graph.
"""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from mvc.compiled.arrays import Longs, Mask
from mvc.errors import InputError
from mvc.formats.sets.parts import DAMAGED, DataSet, RowStream, failing, of_edges, rows_of_numbers
from mvc.formats.table import Piece

_PACKED = r"\.txt(?:\.(?:gz|bz2|xz))?"
_OTHERS = r"graph_indicator|(?:graph|node|edge)_(?:labels|attributes|gt)|label_readme"
ANCHOR = re.compile(rf"(.+)_(?:A|graph_indicator)({_PACKED})")


def find(folder: Any, name: str) -> DataSet | None:
    found = ANCHOR.fullmatch(name)
    assert found
    stem, suffix = found.groups()
    edges, indicator = (folder / f"{stem}_{part}{suffix}" for part in ("A", "graph_indicator"))
    signs = "graph_indicator", "graph_labels", "node_labels", "edge_labels"
    if not any((folder / f"{stem}_{part}{suffix}").exists() for part in signs):
        return None  # any edge list may have such a name
    parts = rf"{re.escape(stem)}_(?:A|{_OTHERS}){_PACKED}"
    return DataSet(str(edges), stem, "tu", partial(_pieces, edges, indicator), parts)


def _pieces(edges: Any, indicator: Any) -> Iterator[Piece]:
    for file in (edges, indicator):
        if not file.exists():
            raise InputError(f"{file} is missing, and a TU data set needs it")
    survey = _Survey(edges, indicator)
    blocks = (rows[survey.are_sound(rows), 1:] - 1 for rows in rows_of_numbers(edges, 2))
    if not survey.is_in_order:
        whole = np.concatenate(list(blocks))
        blocks = (it for it in [whole[np.argsort(survey.graph_of[whole[:, 0]], kind="stable")]])
    stream = RowStream((survey.place[rows] for rows in blocks), 2)
    for graph, (key, size, count) in enumerate(
        np.column_stack((survey.keys, survey.sizes, survey.edge_counts)).tolist()
    ):
        rows, fault = stream.take(count), survey.faults.get(graph)
        is_suspect = graph > survey.last_with_edges and size > 1
        doubt = f"neither graph {key} nor a later one has an edge; is this file cut short?"
        content = (
            failing(fault) if fault else of_edges(size, rows, doubt=doubt if is_suspect else "")
        )
        yield Piece(str(edges), key, "tu", content)


class _Survey:
    """A first pass over both files. It counts each graph's edges, and finds the damaged graphs."""

    def __init__(self, edges: Any, indicator: Any) -> None:
        self.faults: dict[int, str] = {}
        self._read_vertices(indicator)
        self.edge_counts = np.zeros(len(self.keys), np.int64)
        # The edges are listed from both ends, so this sum over a whole graph's rows is 0.
        self._imbalance = np.zeros(len(self.keys), np.int64)
        self.is_in_order, self.last_with_edges = True, -1
        self._read_edges(edges)

    def _read_vertices(self, indicator: Any) -> None:
        rows = np.concatenate([np.empty((0, 2), np.int64), *rows_of_numbers(indicator, 1)])
        lines, keys = rows.T
        if not len(sound := np.flatnonzero(keys != DAMAGED)):
            raise InputError(f"{indicator} gives no vertex a graph")
        damaged = np.flatnonzero(keys == DAMAGED)
        following = sound.searchsorted(damaged)
        above, below = sound[(following - 1).clip(0)], sound[following.clip(max=len(sound) - 1)]
        keys[damaged] = keys[above]
        self.keys, self.graph_of, self.sizes = np.unique(
            keys, return_inverse=True, return_counts=True
        )
        self.place = np.empty(len(keys), np.int64)  # of each vertex in its own graph
        firsts = np.repeat(np.cumsum(self.sizes) - self.sizes, self.sizes)
        self.place[np.argsort(self.graph_of, kind="stable")] = np.arange(len(keys)) - firsts
        for line, *vertices in zip(lines[damaged], above, below, strict=True):
            self._blame(
                self.graph_of[vertices], f"{indicator}, line {line}: this is no graph's number"
            )

    def _blame(self, graphs: Any, cause: str) -> None:
        for graph in graphs:
            self.faults.setdefault(int(graph), cause)

    def _graphs_of(self, rows: Longs) -> Longs:
        """Return the graph of each end, or -1."""
        ends = rows[:, 1:] - 1
        is_vertex = (ends >= 0) & (ends < len(self.graph_of))
        return np.where(is_vertex, self.graph_of[np.where(is_vertex, ends, 0)], -1)

    def are_sound(self, rows: Longs) -> Mask:
        tails, heads = self._graphs_of(rows).T
        return np.asarray((tails == heads) & (tails >= 0))

    def _read_edges(self, edges: Any) -> None:
        lost: list[tuple[int, str]] = []  # for each damaged row, how many sound ones precede it
        count = previous = 0
        for rows in rows_of_numbers(edges, 2):
            are_sound, owners = self.are_sound(rows), self._graphs_of(rows)
            graphs, (tails, heads) = owners[are_sound, 0], rows[are_sound, 1:].T
            np.add.at(self.edge_counts, graphs, 1)
            np.add.at(self._imbalance, graphs, tails * heads * (tails - heads))
            self.is_in_order &= bool((np.diff(graphs, prepend=previous) >= 0).all())
            for row in np.flatnonzero(~are_sound).tolist():
                place = f"{edges}, line {rows[row, 0]}"
                if owners[row].min() >= 0:
                    self._blame(owners[row], f"{place}: this edge joins two graphs")
                    continue
                cause = f"this is no edge between two of the {len(self.graph_of)} vertices"
                lost.append((count + int(are_sound[:row].sum()), f"{place}: {cause}"))
            count, previous = count + len(graphs), graphs[-1] if len(graphs) else previous
        self.last_with_edges = int(np.flatnonzero(self.edge_counts).max(initial=-1))
        self._blame_for_lost_rows(lost)
        unbalanced = np.flatnonzero(self._imbalance).tolist()
        if unbalanced == [self.last_with_edges] and self.edge_counts[: unbalanced[0]].any():
            cause = f"{edges} looks cut short: its last edges are listed from one end only"
            if unbalanced[0] not in self.faults:
                self._blame(range(unbalanced[0], len(self.keys)), cause)

    def _blame_for_lost_rows(self, lost: list[tuple[int, str]]) -> None:
        """Mark as damaged the graphs that an unreadable row of edges may belong to."""
        ends = np.cumsum(self.edge_counts)
        for before, cause in lost:
            first, last = int(ends.searchsorted(before)), int(ends.searchsorted(before, "right"))
            around = (
                range(first, min(last + 1, len(ends))) if self.is_in_order else range(len(ends))
            )
            self._blame([it for it in around if self._imbalance[it]] or around, cause)
