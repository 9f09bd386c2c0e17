"""Choose among the optima: one more solve, in which small scores break the weights' ties.

Each weight is multiplied by more than all scores together. So no score can make up for a unit of
weight, and the best solution by the new weights is an optimum with the best score.
"""

import numbers
from typing import Any, NamedTuple

import numpy as np

from mvc.compiled.arrays import Array, Longs, Mask
from mvc.errors import InputError, warn
from mvc.graph import Graph
from mvc.graph.labels import unwrapped
from mvc.graph.weights import MOST_UNITS, TOLERANCE, to_units
from mvc.request.conditions import mask_of_option
from mvc.result import Result

_LEAST_POINTS = 1000  # for each vertex, where the weights leave no room for the scores


class TieBreak(NamedTuple):
    """A `graph` whose heaviest sets, less the `unwanted` vertices, have the best score.

    If the weights leave too few bits, it may not be `exact` in the scores, or its heaviest sets may
    be no optima. The caller has to look at the second.
    """

    graph: Graph
    unwanted: Mask
    exact: bool


def read_scores(graph: Graph, problem: str, prefer: Any) -> Array:
    """Return what each vertex scores by being in the solution."""
    if isinstance(prefer, Result | Earlier):  # its graph may have had other vertices
        if prefer.problem != problem:
            raise InputError(f"the preferred solution is a {prefer.problem}, and no {problem}")
        kept = set(prefer.solution)
        scores = np.array([1 if label in kept else -1 for label in graph.labels], np.int64)
        if kept and scores.max(initial=-1) < 0:
            warn("no vertex of the earlier solution is in this graph")
        return scores
    if not hasattr(prefer, "items"):
        return mask_of_option(graph, "prefer", prefer).astype(np.int64)
    given = dict(prefer.items())
    labels, values = unwrapped(given), unwrapped(given.values())
    mask_of_option(graph, "prefer", labels)
    for label, score in zip(labels, values, strict=True):
        if not (isinstance(score, numbers.Real) and abs(float(score)) < 1e300):
            raise InputError(f"vertex {label!r} has the score {score!r}, not a finite number")
    by_label = dict(zip(labels, values, strict=True))
    return np.array([by_label.get(label, 0) for label in graph.labels], np.float64)


class Earlier(NamedTuple):
    """An earlier solution, from which the next should differ least."""

    solution: list[Any]
    problem: str


def break_ties(graph: Graph, scores: Array, noise: int = 0) -> TieBreak:
    """Fold the scores of the vertices outside the cover into a graph's whole weights.

    Totals of the weights that differ by `noise` at most are ties too.
    """
    weights, units = graph.csr.weights, to_units(np.abs(scores))
    points: Longs = np.sign(scores).astype(np.int64) * units.counts
    total, span = int(weights.sum()) + 1, int(units.counts.sum())
    room, exact = MOST_UNITS // (total + 1) - 1, not units.loss
    if span > max(room, 0):  # keep the scores' leading digits, and always some of them
        wanted = max(room, min(span, _LEAST_POINTS * len(scores)))
        points = (points * (wanted / span)).astype(np.int64) if wanted < span else points
        exact &= wanted == span or len(scores) <= TOLERANCE * wanted
    combined = weights * max(min(span + 1, room), 1) + points * (2 * noise + 1)
    return TieBreak(graph.with_weights(np.maximum(combined, 0)), combined < 0, exact)
