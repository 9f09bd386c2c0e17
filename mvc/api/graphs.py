"""Convert a graph, and verify a solution against it."""

import os
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, TypedDict

import numpy as np

from mvc.errors import InputError, warn
from mvc.graph import Graph
from mvc.graph.check import CHECKS, mask_of_labels
from mvc.graph.objects.adapters import from_object
from mvc.graph.objects.converted import Converted
from mvc.graph.weights import checked_weights
from mvc.options import check_number
from mvc.result import Result


class ReadingKeywords(TypedDict, total=False):
    """What every function that takes a graph hands on to `as_graph`."""

    default_weight: float | None
    columns: Sequence[str | int] | None
    ignore_loops: bool


def as_graph(
    source: Any,
    *,
    weight: Any = None,
    default_weight: float | None = None,
    columns: Sequence[str | int] | None = None,
    ignore_loops: bool = False,
) -> Graph:
    """Convert a path, a library's graph, a matrix, a table, edges, or a mapping of neighbours.

    Args:
        weight: the name of a vertex attribute, or True for a file's or Graph's own weights, or a
            mapping from label to weight, or a sequence in the order of the labels.
        default_weight: for the vertices that `weight` gives none.
        columns: the two of a table that hold an edge's ends, by name or by number from 1.
        ignore_loops: drop loops, which would force their vertices into the cover.

    Direction is dropped. What can be read in two ways raises `InputError` or warns.
    """
    weight = None if weight is False else weight
    named = weight is True or isinstance(weight, str)
    check_number("the default weight", default_weight, 0)
    if default_weight is not None and weight is None:
        raise InputError("default_weight= fills the gaps in weight=, so pass that too")
    if columns is not None and (isinstance(columns, str) or len(columns) != 2):
        raise InputError("columns= takes two names, or two numbers from 1")
    if isinstance(source, str | os.PathLike):
        from mvc.formats.reading import read

        converted = Converted.from_listed(
            read(
                source,
                weight=weight if named else None,
                default_weight=default_weight if named else None,
                columns=columns,
                ignore_loops=ignore_loops,
            )
        )
    else:
        converted = Converted(source) if isinstance(source, Graph) else from_object(source, columns)
    graph = converted.graph
    if ignore_loops:
        graph = graph.without_loops()
    elif converted.is_matrix and len(graph.loops):
        warn(
            f"{len(graph.loops)} entries on the diagonal are loops, whose vertices must be in "
            "every cover and in no independent set; ignore_loops=True drops them"
        )
    if weight is None or (named and graph.weights is not None):
        return graph
    values = _listed_weights(converted, weight)
    return graph.with_weights(checked_weights(values, graph.labels, default_weight))


def _listed_weights(converted: Converted, weight: Any) -> Any:
    labels = converted.graph.labels
    if weight is True or isinstance(weight, str):
        values = converted.attribute and converted.attribute("weight" if weight is True else weight)
        if values is None:
            advice = "pass them as a mapping or a sequence"
            raise InputError(f"this graph has no vertex weights; {advice}")
    elif hasattr(weight, "keys"):
        values = [weight.get(label) for label in labels]
    elif isinstance(weight, Sequence | np.ndarray):
        if len(weight) == len(labels) and not converted.order_is_evident():
            order = ", ".join(map(repr, labels[:5])) + ", ..." * (len(labels) > 5)
            warn(f"the weights go to the vertices in the order {order}; a mapping leaves no doubt")
        return weight
    else:
        raise InputError(f"weight must be a name, True, a mapping or a sequence, not {weight!r}")
    if values and all(value is None for value in values):  # a default must not hide a misspelling
        raise InputError(f"vertex {labels[0]!r} has no weight, and nor has any other")
    return values


def check_problem(problem: str) -> None:
    if problem not in CHECKS:
        raise InputError(f"the problem must be one of {', '.join(CHECKS)}, not {problem!r}")


def verify(
    graph: Any,
    cover: Iterable[Hashable] | Result,
    *,
    problem: str = "cover",
    columns: Sequence[str | int] | None = None,
    ignore_loops: bool = False,
) -> bool:
    """Return True for a valid cover, and raise `InvalidSolutionError`, naming an edge, otherwise.

    `problem` may also be "independent-set" or "clique". A `Result` brings its own.
    `columns` and `ignore_loops` are as in `as_graph`.
    """
    if isinstance(cover, Result):
        problem, cover = cover.problem, cover.solution
    check_problem(problem)
    checked = as_graph(graph, weight=False, columns=columns, ignore_loops=ignore_loops)
    CHECKS[problem](checked, mask_of_labels(checked, cover))
    return True
