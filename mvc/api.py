"""Convert, solve and verify."""

import itertools
import os
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack

import numpy as np

from mvc.engine import Progress, new_instance, solve_problem
from mvc.errors import InputError, warn
from mvc.graph import Graph
from mvc.graph.check import CHECKS, mask_of_labels
from mvc.graph.objects.adapters import from_object
from mvc.graph.objects.converted import Converted
from mvc.graph.weights import checked_weights
from mvc.options import Options, check_number
from mvc.result import Result

if TYPE_CHECKING:
    from mvc.kernelization import Kernel
    from mvc.proof.verdict import Verdict

_FOR_READING = ("default_weight", "columns", "ignore_loops")
_interrupts = itertools.count(1)


class _ProblemKeywords(TypedDict, total=False):
    include: Iterable[Hashable] | None
    exclude: Iterable[Hashable] | None
    default_weight: float | None
    columns: Sequence[str | int] | None
    ignore_loops: bool


class _SearchKeywords(_ProblemKeywords, total=False):
    time_limit: float | None
    seed: int
    threads: int | None
    max_steps: int | None
    backend: str | None
    parameters: Mapping[str, Any] | None
    reduce: bool
    initial: Iterable[Hashable] | Result | None


class _Keywords(_SearchKeywords, total=False):
    target: float | None
    decide: float | None
    certificate: str | os.PathLike[str] | None
    certificate_limit: float | None
    progress: Progress | None
    on_interrupt: Literal["return", "raise"]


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
        default_weight, columns, ignore_loops: as in `as_graph`.
        time_limit: seconds. The default is 600 for exact solvers and 10 for heuristics.
        seed: for the random choices; 0 by default.
        threads: all cores by default.
        target: stop at a solution this good.
        max_steps: stop after this much work. The same seed then gives the same cover.
        backend: "scip", "cp-sat" or "cbc", for the two ILPs.
        parameters: the algorithm's own, by name.
        reduce: run the algorithm on the graph's kernel.
        initial: a solution or a `Result` to start from.
        include, exclude: labels that must, or must not, be in the solution.
        decide: stop once it is known whether a solution this good exists; see `Result.decision`.
        certificate: a file for a proof of the bound, which `check_certificate` checks. The search
            then gets half of the time limit at most, and the result's bound is the certified one.
        certificate_limit: for that file's text, in megabytes; 2000 by default.
        progress: called now and then with the seconds, the best value or None, and the bound.
            It stops the search by returning True.
        on_interrupt: after Ctrl-C, "return" warns and gives the best cover so far, marked as
            `interrupted`; "raise" lets the KeyboardInterrupt through.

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


def all_optima(
    graph: Any,
    algorithm: str = "auto",
    *,
    problem: str = "cover",
    weight: Any = None,
    **options: Unpack[_SearchKeywords],
) -> Iterator[Result]:
    """Yield each optimal solution once, searching only when the next is asked for.

    `problem` may also be "independent-set" or "clique". The other arguments are as in `solve`.
    The limits are for the whole listing, without your time between results. If one of them ends
    it early, `IncompleteError` is raised. Ctrl-C is always raised.

    >>> import mvc
    >>> sorted(result.cover for result in mvc.all_optima([("a", "b")]))
    [['a'], ['b']]
    """
    from mvc.optima import list_optima

    _check_problem(problem)
    given = _known(options, _SearchKeywords)
    converted, checked = _prepared(graph, weight, {"algorithm": algorithm, **given})
    return list_optima(converted, problem, checked)


def kernelize(
    graph: Any, *, problem: str = "cover", weight: Any = None, **options: Unpack[_ProblemKeywords]
) -> "Kernel":
    """Apply the safe reductions only, and return the `Kernel` that is left to solve.

    `problem` may also be "independent-set" or "clique". The other arguments are as in `solve`.

    >>> import mvc
    >>> kernel = mvc.kernelize([("a", "b"), ("b", "c")])
    >>> kernel.graph.vertex_count, kernel.offset, kernel.lift([])
    (0, 1, ['b'])
    """
    from mvc.kernelization import Kernel

    _check_problem(problem)
    converted, checked = _prepared(graph, weight, _known(options, _ProblemKeywords))
    return Kernel(new_instance(converted, problem, checked))


def _solve(problem: str, source: Any, algorithm: Any, weight: Any, keywords: _Keywords) -> Result:
    given = _known(keywords, _Keywords)
    progress, on_interrupt = given.pop("progress", None), given.pop("on_interrupt", "return")
    if progress is not None and not callable(progress):
        raise InputError(f"progress= takes a function of seconds, best and bound, not {progress!r}")
    if on_interrupt not in ("return", "raise"):
        raise InputError(f'on_interrupt= takes "return" or "raise", not {on_interrupt!r}')
    graph, options = _prepared(source, weight, {"algorithm": algorithm, **given})
    paths = source, options.certificate
    are_files = all(isinstance(it, str | os.PathLike) and os.path.isfile(it) for it in paths)
    if are_files and os.path.samefile(source, options.certificate or ""):
        raise InputError(f"{source} is the graph itself; choose another name for the certificate")
    result = solve_problem(graph, problem, options, progress)
    if result.interrupted:
        if on_interrupt == "raise":
            raise KeyboardInterrupt
        # Python hides a repeat of the same words, so each is numbered.
        cause = f"Ctrl-C number {next(_interrupts)} cut this solve short"
        advice = 'its best answer so far is returned; on_interrupt="raise" would end the program'
        warnings.warn(f"{cause}, and {advice}", RuntimeWarning, stacklevel=3)
    return result


def _known(keywords: Mapping[str, Any], kind: type) -> dict[str, Any]:
    for name in keywords.keys() - kind.__annotations__.keys():
        known = ", ".join(kind.__annotations__)
        raise TypeError(f"unexpected keyword {name!r}; the options are weight, {known}")
    return dict(keywords)


def _prepared(source: Any, weight: Any, given: dict[str, Any]) -> tuple[Graph, Options]:
    reading = {name: given.pop(name) for name in _FOR_READING if name in given}
    options = Options(**given)
    graph = as_graph(source, weight=weight, **reading)
    if graph.weights is not None and (weight is None or weight is False):
        if weight is None:
            warn("the graph's vertex weights go unused; pass weight=True, or weight=False")
        graph = graph.with_weights(None)
    return graph, options


def _check_problem(problem: str) -> None:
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
    _check_problem(problem)
    checked = as_graph(graph, weight=False, columns=columns, ignore_loops=ignore_loops)
    CHECKS[problem](checked, mask_of_labels(checked, cover))
    return True


def check_certificate(
    graph: Any,
    certificate: str | os.PathLike[str],
    *,
    weight: Any = None,
    default_weight: float | None = None,
    columns: Sequence[str | int] | None = None,
    ignore_loops: bool = False,
    certificate_limit: float | None = None,
) -> "Verdict":
    """Check a certificate's file, and return what it proves.

    That is its `problem`, `status`, `size`, `weight`, `lower_bound` and `upper_bound`, under the
    conditions `include` and `exclude`, and with the weights `rounded_to` a unit if that is not
    None. A wrong step raises `InvalidSolutionError`. The keywords are as in `solve`, but a
    certificate with weights takes the graph's own by default.
    """
    from mvc.proof.verdict import check_file, is_weighted

    check_number("the certificate's size limit", certificate_limit, 0)
    weight = is_weighted(certificate) if weight is None else weight
    checked = as_graph(
        graph,
        weight=weight,
        default_weight=default_weight,
        columns=columns,
        ignore_loops=ignore_loops,
    )
    checked = checked.with_weights(None) if weight is False else checked
    return check_file(checked, certificate, certificate_limit)
