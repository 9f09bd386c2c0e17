"""The checker that every answer passes. Plain NumPy, so that it shares no code with a solver."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from mvc.compiled.arrays import Mask
from mvc.errors import InputError, InvalidSolutionError
from mvc.graph.core import Graph
from mvc.graph.labels import hint, unwrapped

_ROWS_AT_ONCE = 1 << 16


def find_uncovered(graph: Graph, cover: Mask) -> tuple[int, int] | None:
    """Return an edge or loop with no end in the cover."""
    for vertex in graph.loops[~cover[graph.loops]][:1]:
        return int(vertex), int(vertex)
    for first in range(0, graph.vertex_count, _ROWS_AT_ONCE):
        offsets = graph.offsets[first : first + _ROWS_AT_ONCE + 1]
        heads = graph.targets[offsets[0] : offsets[-1]]
        covered = cover[first : first + _ROWS_AT_ONCE].repeat(offsets[1:] - offsets[:-1])
        covered |= cover.take(heads)  # much quicker than indexing by 32-bit numbers
        if not covered.all():
            slot = int(covered.argmin())
            row = int(np.searchsorted(offsets, offsets[0] + slot, side="right")) - 1
            return first + row, int(heads[slot])
    return None


def check_cover(graph: Graph, cover: Mask) -> None:
    if edge := find_uncovered(graph, cover):
        tail, head = graph.labels_of(np.array(edge))
        raise InvalidSolutionError(f"the edge {tail!r} - {head!r} is not covered")


def check_independent(graph: Graph, chosen: Mask) -> None:
    if edge := find_uncovered(graph, ~chosen):
        tail, head = graph.labels_of(np.array(edge))
        raise InvalidSolutionError(f"both ends of the edge {tail!r} - {head!r} are in the set")


def check_clique(graph: Graph, chosen: Mask) -> None:
    members = np.flatnonzero(chosen)
    for vertex in members.tolist():
        row = graph.targets[graph.offsets[vertex] : graph.offsets[vertex + 1]]
        if np.count_nonzero(chosen[row]) < len(members) - 1:
            non_neighbor = np.setdiff1d(members, np.append(row, vertex))[0]
            tail, head = graph.labels_of(np.array([vertex, non_neighbor]))
            raise InvalidSolutionError(f"{tail!r} and {head!r} are not adjacent")


CHECKS = {"cover": check_cover, "independent-set": check_independent, "clique": check_clique}


def mask_of_labels(graph: Graph, labels: Iterable[Any]) -> Mask:
    """Return which vertices have these labels. A label that no vertex has is an error."""
    chosen, ids = np.zeros(graph.vertex_count, np.bool_), graph.stored_labels
    labels = unwrapped(labels)
    are_numbers = isinstance(ids, range) and set(map(type, labels)) == {int}
    if are_numbers and min(labels) in ids and max(labels) in ids:  # spares a dictionary of all
        chosen[np.array(labels) - ids[0]] = True
        return chosen
    number = {label: vertex for vertex, label in enumerate(graph.labels)}
    try:
        chosen[[number[label] for label in labels]] = True
    except KeyError as missing:
        cause = f"{missing.args[0]!r} is not a vertex of the graph"
        raise InvalidSolutionError(cause + hint(missing.args, graph.labels)) from None
    except TypeError:
        raise InputError("a solution is an iterable of vertex labels") from None
    return chosen
