"""Turn scores, or a set that breaks some edges, into a valid solution by one greedy rule."""

import contextlib
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from mvc.answers.objects import as_plain, is_mark, read_answer
from mvc.compiled.arrays import Array, Longs, Mask
from mvc.compiled.jit import compiled
from mvc.errors import InputError, InvalidSolutionError
from mvc.graph import Graph
from mvc.graph.check import CHECKS, mask_of_labels
from mvc.graph.csr import Csr, neighbors
from mvc.result import Result


def repaired(graph: Graph, answer: Any, problem: str, *, extend: bool = False) -> tuple[Mask, bool]:
    """Return a valid solution, and whether it is the answer as given. See `mvc.repair`."""
    scores = scores_in(graph, answer)
    if scores is None:
        chosen = read_answer(graph, answer, problem)
        with contextlib.suppress(InvalidSolutionError):
            CHECKS[problem](graph, chosen)
            if not extend:
                return chosen, True
        scores = chosen.astype(np.float64)
    count, is_clique = graph.vertex_count, problem == "clique"
    conflicts = count - 1 - graph.degrees if is_clique else graph.degrees
    weights = np.ones(count) if graph.weights is None else graph.weights.astype(np.float64)
    order = np.lexsort((-weights / (conflicts + 1), scores if problem == "cover" else -scores))
    if not is_clique:
        order = order[~np.isin(order, graph.loops)]
    taken = np.zeros(count, np.bool_)
    plain = graph.with_weights(None).csr
    _take_in_order(plain, order.astype(np.int64), is_clique, np.zeros(count, np.int64), taken)
    solution = ~taken if problem == "cover" else taken
    CHECKS[problem](graph, solution)
    return solution, all(map(is_mark, scores)) and np.array_equal(solution, scores > 0.5)


def scores_in(graph: Graph, answer: Any) -> Array | None:
    """Return a number for each vertex, unless the answer is marks or labels."""
    plain = answer.solution if isinstance(answer, Result) else as_plain(graph, answer)
    values = list(plain.values()) if isinstance(plain, Mapping) else plain
    if not isinstance(values, Sequence) or not all(isinstance(it, Real) for it in values):
        return None
    if all(value in (0, 1) for value in values):  # however small the others are, they have an order
        return None
    if isinstance(plain, Mapping):
        if not mask_of_labels(graph, plain).all():
            if all(map(is_mark, values)):
                return None
            raise InputError(f"there are {len(plain)} scores for {graph.vertex_count} vertices")
        values = [plain[label] for label in graph.labels]
    else:
        are_labels = set(values) <= set(graph.labels)
        if len(values) != graph.vertex_count:
            if not are_labels and not all(float(it).is_integer() for it in values):
                raise InputError(
                    f"there are {len(values)} scores for {graph.vertex_count} vertices"
                )
            return None
        if are_labels and len(set(values)) == len(values) and float not in map(type, values):
            return None
    scores = np.array(values, np.float64)
    for label in graph.labels_of(np.isnan(scores))[:1]:
        raise InputError(f"the score of {label!r} is NaN")
    return scores


@compiled
def _take_in_order(graph: Csr, order: Longs, is_clique: bool, near: Longs, taken: Mask) -> None:
    """Take each vertex that is adjacent to none taken so far, or for a clique to all of them."""
    count = 0
    for vertex in order:
        if near[vertex] == (count if is_clique else 0):
            taken[vertex] = True
            count += 1
            for other in neighbors(graph, vertex):
                near[other] += 1
