"""Convert, solve and verify."""

import os
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypedDict, Unpack

import numpy as np

from mvc.engine import solve_problem
from mvc.errors import InputError, warn
from mvc.graph import Graph
from mvc.graph.adapters import from_object
from mvc.graph.check import CHECKS, mask_of_labels
from mvc.graph.weights import checked_weights
from mvc.options import Options
from mvc.result import Result


class _Keywords(TypedDict, total=False):
    time_limit: float | None
    seed: int
    threads: int | None
    target: float | None
    max_steps: int | None
    backend: str | None
    parameters: Mapping[str, Any] | None
    reduce: bool
    initial: Iterable[Hashable] | None


def as_graph(source: Any, *, weight: Any = None) -> Graph:
    """Convert a path, a NetworkX, igraph or rustworkx graph, a SciPy sparse matrix, or edges.

    `weight` names a vertex attribute, or is True for a file's or Graph's own weights, or is a
    mapping from label to weight, or a sequence in the order of the labels. Direction is dropped.
    """
    weight = None if weight is False else weight
    named = weight is True or isinstance(weight, str)
    if isinstance(source, str | os.PathLike):
        from mvc.formats.reading import read

        graph = read(source, weight=weight if named else None)
    elif isinstance(source, Graph):
        graph = source
    else:
        graph, attributes = from_object(source)
        if named and attributes:
            values = attributes("weight" if weight is True else weight)
            graph = graph.with_weights(checked_weights(values, graph.labels))
    if named and graph.weights is None:
        raise InputError("this graph has no vertex weights; pass them as a mapping or a sequence")
    if named or weight is None:
        return graph
    if hasattr(weight, "keys"):
        weight = [weight.get(label) for label in graph.labels]
    elif not isinstance(weight, Sequence | np.ndarray):
        raise InputError(f"weight must be a name, True, a mapping or a sequence, not {weight!r}")
    return graph.with_weights(checked_weights(weight, graph.labels))


def solve(
    graph: Any,
    algorithm: str | Callable[..., Any] = "auto",
    *,
    weight: Any = None,
    **options: Unpack[_Keywords],
) -> Result:
    """Find a smallest vertex cover, or a lightest one. It is checked before it is returned.

    Args:
        graph: anything that `as_graph` takes. It is not changed.
        algorithm: a name that `mvc algorithms` lists, or a function of your own.
        weight: the vertex weights, as in `as_graph`. Without it, every vertex counts 1.
        time_limit: seconds. The default is 600 for exact solvers and 10 for heuristics.
        seed: for the random choices; 0 by default.
        threads: all cores by default.
        target: stop at a solution this good.
        max_steps: stop after this much work. The same seed then gives the same cover.
        backend: "scip", "cp-sat" or "cbc", for the two ILPs.
        parameters: the algorithm's own, by name.
        reduce: run the algorithm on the graph's kernel.
        initial: a solution to start from.

    Ctrl-C ends the search, and the best cover so far is returned, marked as `interrupted`.

    >>> import mvc
    >>> result = mvc.solve([("a", "b"), ("b", "c")])
    >>> result.cover, result.status
    (['b'], 'optimal')
    """
    return _solve("cover", graph, algorithm, weight, options)


def maximum_independent_set(
    graph: Any,
    algorithm: str | Callable[..., Any] = "auto",
    *,
    weight: Any = None,
    **options: Unpack[_Keywords],
) -> Result:
    """Find a largest or heaviest set of vertices with no edge or loop inside. See `solve`."""
    return _solve("independent-set", graph, algorithm, weight, options)


def maximum_clique(
    graph: Any,
    algorithm: str | Callable[..., Any] = "auto",
    *,
    weight: Any = None,
    **options: Unpack[_Keywords],
) -> Result:
    """Find a largest or heaviest set of vertices that are all adjacent. See `solve`."""
    return _solve("clique", graph, algorithm, weight, options)


def _solve(problem: str, source: Any, algorithm: Any, weight: Any, keywords: _Keywords) -> Result:
    for name in keywords.keys() - _Keywords.__annotations__.keys():
        known = ", ".join(_Keywords.__annotations__)
        raise TypeError(f"unexpected keyword {name!r}; the options are weight, {known}")
    options = Options(algorithm=algorithm, **keywords)
    graph = as_graph(source, weight=weight)
    if graph.weights is not None and (weight is None or weight is False):
        if weight is None:
            warn("the graph's vertex weights go unused; pass weight=True, or weight=False")
        graph = graph.with_weights(None)
    return solve_problem(graph, problem, options)


def verify(graph: Any, cover: Iterable[Hashable] | Result, *, problem: str = "cover") -> bool:
    """Return True for a valid cover, and raise `InvalidSolutionError`, naming an edge, otherwise.

    `problem` may also be "independent-set" or "clique". A `Result` brings its own.
    """
    if isinstance(cover, Result):
        problem, cover = cover.problem, cover.solution
    if problem not in CHECKS:
        raise InputError(f"the problem must be one of {', '.join(CHECKS)}, not {problem!r}")
    checked = as_graph(graph, weight=False)
    CHECKS[problem](checked, mask_of_labels(checked, cover))
    return True
