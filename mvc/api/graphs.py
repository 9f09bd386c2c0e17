"""Convert a graph, and verify a solution against it."""

import os
from collections.abc import Hashable, Iterable, Iterator, Sequence, Set
from dataclasses import replace
from typing import Any, TypedDict, Unpack, cast

import numpy as np

from mvc.answers.objects import goes_by_order, read_answer
from mvc.api.keywords import known_keywords, spelled_out
from mvc.errors import InputError, check_number, warn
from mvc.formats.labels.checks import doubt_skipped_ids, find_doubts, find_doubts_of_lone
from mvc.formats.objects.adapters import from_object
from mvc.formats.objects.converted import Converted
from mvc.formats.objects.tensors import is_tensor, untensored
from mvc.formats.table import Piece
from mvc.formats.tables.ends import Choice
from mvc.formats.text.fields import merge_spellings
from mvc.formats.where.picking import Where
from mvc.graph import Graph
from mvc.graph.check import CHECKS
from mvc.graph.labels import (
    doubt_of_order,
    has_tensors,
    hint,
    labels_from,
    listed_labels,
    spread_values,
    unwrapped,
    with_vertices,
)
from mvc.graph.weights import checked_weights, unused_weights
from mvc.result import Result

VertexList = Iterable[Hashable] | str | os.PathLike[str] | None


class _GraphKeywords(TypedDict, total=False):
    columns: Sequence[str | int] | None
    where: str | None
    vertices: VertexList
    label_name: str | None
    ignore_loops: bool


class ReadingKeywords(_GraphKeywords, total=False):
    """What every function that takes a graph hands on to `as_graph`."""

    default_weight: float | None


@spelled_out
def as_graph(source: Any, *, weight: Any = None, **reading: Unpack[ReadingKeywords]) -> Graph:
    """Convert a path, a library's graph, a matrix, a table, edges, or a mapping of neighbours.

    Args:
        source: a file's path, or a family's name; a NetworkX, igraph, rustworkx or PyTorch
            Geometric graph; a square matrix; a DataFrame, array or list of edges; or a mapping from
            vertices to neighbours.
        weight: the name of a vertex attribute, or True for a file's or Graph's own weights, or a
            mapping from label to weight, or a sequence in the order of the labels.
        default_weight: for the vertices that `weight` gives none.
        columns: the two of a table that hold an edge's ends, by name or by number from 1.
        where: which rows are edges, such as "score > 0.5". A matrix's entry is called `value`.
            The ends of the other rows stay, as vertices.
        vertices: the labels of all vertices, with or without edges, or a file that has them.
        label_name: the vertex attribute that holds the labels.
        ignore_loops: drop loops, which would force their vertices into the cover.

    Returns:
        A `Graph` that many solves can share. Direction and repeated edges are dropped, and the
            source is not changed.

    Raises:
        InputError: if the source is no graph. One that can be read in two ways is refused too, or
            gives an `InputWarning`.

    Examples:
        >>> import mvc
        >>> mvc.as_graph({"a": ["b", "c"], "b": ["a"]})
        <mvc.Graph: 3 vertices, 2 edges>
    """
    return graph_for(None, source, weight, **reading)


def graph_for(
    problem: str | None,
    source: Any,
    weight: Any,
    answer: Any = None,
    **reading: Unpack[ReadingKeywords],
) -> Graph:
    """Do the work of `as_graph`, and warn only of what can change the `problem`'s answer.

    An `answer` that will be read for this graph may depend on the order of its vertices.
    """
    weight = None if weight is False else untensored(weight) if is_tensor(weight) else weight
    known_keywords(reading, ReadingKeywords)
    default_weight, columns = reading.pop("default_weight", None), reading.get("columns")
    vertices, where = reading.get("vertices"), reading.get("where")
    named = weight is True or isinstance(weight, str)
    check_number("the default weight", default_weight, 0)
    if default_weight is not None and weight is None:
        raise InputError("default_weight= fills the gaps in weight=, so pass that too")
    if columns is not None and (isinstance(columns, str) or len(columns) != 2):
        raise InputError("columns= takes two names, or two numbers from 1")
    if isinstance(source, str | os.PathLike | Piece):
        from mvc.api.reading import read

        weights: Any = {"weight": weight, "default_weight": default_weight} if named else {}
        converted = Converted.from_listed(read(cast(str, source), **(weights | reading)))
    else:
        choice = Choice(columns, None if where is None else Where(where))
        converted = _from_memory(source, choice, reading.get("label_name"), vertices)
    if vertices is not None and not isinstance(vertices, Set):
        converted = replace(converted, order_is_evident=lambda: True)
    graph = converted.graph
    if reading.get("ignore_loops"):
        graph = graph.without_loops()
    elif (
        len(graph.loops)
        and problem != "clique"
        and (converted.is_matrix or converted.is_edge_index)
    ):
        source = "entries on the diagonal" if converted.is_matrix else "edges of the index"
        warn(
            f"{len(graph.loops)} {source} are loops, whose vertices must be in every cover "
            "and in no independent set; ignore_loops=True drops them"
        )
    may_skip = converted.is_edge_index and converted.origin != "vertices" and vertices is None
    if may_skip and problem in (None, "independent-set") and (doubt := doubt_skipped_ids(graph)):
        warn(doubt)
    if answer is not None and goes_by_order(graph, answer) and not converted.order_is_evident():
        warn(f"{doubt_of_order('marks or scores', graph.labels)}; a mapping leaves no doubt")
    if weight is None or (named and graph.weights is not None):
        return graph
    values = _listed_weights(converted, weight, vertices is not None and default_weight is None)
    return graph.with_weights(checked_weights(values, graph.labels, default_weight))


def graph_to_solve(
    problem: str, source: Any, weight: Any, answer: Any = None, **reading: Unpack[ReadingKeywords]
) -> Graph:
    """Convert a graph, and keep its own weights only if `weight` asks for them."""
    graph = graph_for(problem, source, weight, answer, **reading)
    if graph.weights is not None and (weight is None or weight is False):
        if weight is None:
            warn("the graph's vertex weights go unused; pass weight=True, or weight=False")
        graph = graph.with_weights(None)
    return graph


def _from_memory(
    source: Any, choice: Choice, label_name: str | None, vertices: VertexList
) -> Converted:
    if not isinstance(source, Graph):
        converted = from_object(source, choice)
    elif choice.where:
        raise InputError("a Graph keeps no values on its edges; pass where= when it is read")
    else:
        converted = Converted(source)
    if label_name is not None:
        labels = labels_from(label_name, converted.attribute and converted.attribute(label_name))
        converted = replace(converted, graph=converted.graph.with_labels(labels))
    if vertices is not None:
        converted = _with_vertices(converted, vertices)
        doubts = find_doubts_of_lone(converted.graph)
    else:
        if converted.origin != "vertices":
            converted = replace(converted, graph=merge_spellings(converted.graph, warn))
        doubts = [] if isinstance(source, Graph) else find_doubts(converted.graph, converted.origin)
    for doubt in doubts:
        warn(doubt)
    return converted


def _with_vertices(converted: Converted, vertices: VertexList) -> Converted:
    old, attribute = converted.graph, converted.attribute
    if isinstance(vertices, str | os.PathLike):
        from mvc.formats.tables.vertex_list import read_vertices

        labels = read_vertices(os.fspath(vertices), old, None, warn)
    else:
        labels = listed_labels(vertices, old)
    graph, places = with_vertices(old, labels)
    count = graph.vertex_count

    def moved(name: str | None) -> list[Any]:
        return spread_values(attribute(name) if attribute else old.weights, places, count)

    if old.weights is not None and count == old.vertex_count:
        graph = graph.with_weights(old.weights[np.argsort(places)])
    has_values = attribute or old.weights is not None
    return replace(
        Converted.from_listed(graph),
        attribute=moved if has_values else None,
        is_matrix=converted.is_matrix,
        is_edge_index=converted.is_edge_index,
    )


def _listed_weights(converted: Converted, weight: Any, settled: bool) -> Any:
    """Return the weights in the order of the labels.

    `settled` says that the user has named the vertices, and that each needs a weight.
    """
    labels = converted.graph.labels
    unknown_labels = []
    if weight is True or isinstance(weight, str):
        values = converted.attribute and converted.attribute(None if weight is True else weight)
        if values is None:
            advice = "pass them as a mapping or a sequence"
            raise InputError(f"this graph has no vertex weights; {advice}")
    elif hasattr(weight, "keys"):
        mapping = _by_label(weight) if hasattr(weight, "iloc") else weight
        if has_tensors(mapping.keys()):
            mapping = dict(zip(unwrapped(mapping.keys()), mapping.values(), strict=True))
        values = [mapping.get(label) for label in labels]
        if len(mapping) > len(values) - sum(value is None for value in values):
            known = set(labels)
            unknown_labels = [key for key in mapping.keys() if key not in known]  # noqa: SIM118
    elif isinstance(weight, Sequence | np.ndarray):
        if isinstance(weight, np.ndarray) and weight.shape[1:] == (1,):
            weight = weight[:, 0]
        if len(weight) == len(labels) and not converted.order_is_evident():
            warn(f"{doubt_of_order('weights', labels)}; a mapping leaves no doubt")
        return weight.tolist() if np.ma.isMaskedArray(weight) else weight
    else:
        raise InputError(f"weight must be a name, True, a mapping or a sequence, not {weight!r}")
    if values and all(value is None for value in values):  # a default must not hide a misspelling
        advice = hint(unknown_labels, labels)
        raise InputError(f"vertex {labels[0]!r} has no weight, and nor has any other{advice}")
    if unknown_labels and not settled:
        warn(unused_weights(unknown_labels, labels))
    return values


def _by_label(series: Any) -> dict[Hashable, Any]:
    """Turn a Series into a mapping.

    A Series would take a number for a position, if its index has none.
    """
    if series.ndim != 1:
        raise InputError("weight= takes one column of a DataFrame, with the labels as its index")
    by_label: dict[Hashable, Any] = {}
    for label, value in zip(series.index.tolist(), series.tolist(), strict=True):
        if label in by_label and by_label[label] != value:
            raise InputError(f"vertex {label!r} has two different weights")
        by_label[label] = value
    return by_label


def check_problem(problem: str) -> None:
    if problem not in CHECKS:
        raise InputError(f"the problem must be one of {', '.join(CHECKS)}, not {problem!r}")


@spelled_out
def verify(
    graph: Any,
    cover: Any,
    *,
    problem: str = "cover",
    **reading: Unpack[_GraphKeywords],
) -> bool:
    """Check that a solution is valid. This says nothing of whether it is optimal.

    Args:
        graph: anything that `as_graph` takes. The keywords for reading are those of `as_graph`.
        cover: a `Result`; labels; a boolean or a 0 or 1 for each vertex in the graph's order,
            also as a bit string; or a mapping from labels to those.
        problem: "cover", "independent-set" or "clique". A `Result` brings its own.

    Returns:
        True.

    Raises:
        InvalidSolutionError: if it is not valid. The message names an edge or a vertex.
        InputError: if the graph cannot be used.

    Examples:
        >>> import mvc
        >>> mvc.verify([("a", "b"), ("b", "c")], ["b"])
        True
    """
    problem = cover.problem if isinstance(cover, Result) else problem
    check_problem(problem)
    cover = list(cover) if isinstance(cover, Iterator) else cover
    checked = graph_for(problem, graph, False, cover, **reading)
    CHECKS[problem](checked, read_answer(checked, cover, problem))
    return True


@spelled_out
def repair(
    graph: Any,
    answer: Any,
    *,
    problem: str = "cover",
    weight: Any = None,
    extend: bool = False,
    **reading: Unpack[ReadingKeywords],
) -> list[Any]:
    """Make a valid solution from scores, or from an answer that may break some edges.

    A valid answer is returned as it is. Otherwise the vertices are visited by falling score, and
    each joins the independent set or clique if it can. For a cover they are visited by rising
    score, and each is left out if it can be. An answer counts as scores of 1 and 0. Ties go to the
    vertex with the highest weight / (conflicts + 1), where the conflicts are its neighbours, or for
    a clique the other vertices; and then to the first.

    Args:
        graph: anything that `as_graph` takes.
        answer: anything that `verify` takes; or a score for each vertex, in the graph's order or
            as a mapping. A higher score means that the vertex more likely belongs to the solution.
        problem: "cover", "independent-set" or "clique".
        weight: the vertex weights, as in `as_graph`, like the other keywords.
        extend: treat a valid answer by the same rule, as a study does. It can only get better.

    Returns:
        The solution's labels. After a repair, no single vertex can improve it.

    Raises:
        InputError: if there is not one score for each vertex, or one is NaN.
        InvalidSolutionError: if the answer names a vertex that the graph lacks.

    Examples:
        >>> import mvc
        >>> mvc.repair([("a", "b"), ("b", "c")], {"a": 0.1, "b": 0.8, "c": 0.6})
        ['b']
    """
    from mvc.answers.repair import repaired

    check_problem(problem)
    answer = list(answer) if isinstance(answer, Iterator) else answer
    converted = graph_to_solve(problem, graph, weight, answer, **reading)
    return converted.labels_of(repaired(converted, answer, problem, extend=extend)[0])
