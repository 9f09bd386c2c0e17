"""The functions that solve."""

import itertools
import os
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Literal, Unpack

from mvc.api.graphs import ReadingKeywords, check_problem, graph_to_solve
from mvc.api.keywords import known_keywords, spelled_out
from mvc.errors import InputError
from mvc.graph import Graph
from mvc.request.options import Options
from mvc.result import Result
from mvc.solving.engine import new_instance, solve_problem

if TYPE_CHECKING:
    from mvc.solving.counts import Counts
    from mvc.solving.kernelization import Kernel

# Called now and then with the seconds so far, the best value if any, and the proved bound.
Progress = Callable[[float, float | None, float], object]

_DEFAULTS = Options()
_interrupts = itertools.count(1)


class _ProblemKeywords(ReadingKeywords, total=False):
    include: Iterable[Hashable] | None
    exclude: Iterable[Hashable] | None


class _CountKeywords(_ProblemKeywords, total=False):
    time_limit: float | None
    seed: int
    threads: int | None


class _SearchKeywords(_CountKeywords, total=False):
    max_steps: int | None
    backend: str | None
    parameters: Mapping[str, Any] | None
    reduce: bool
    initial: Iterable[Hashable] | Result | None


class BatchKeywords(_SearchKeywords, total=False):
    """The keywords of `solve` that can hold for each of many graphs."""

    target: float | None
    decide: float | None
    certificate: str | os.PathLike[str] | None
    certificate_limit: float | None


class _Keywords(BatchKeywords, total=False):
    prefer: Mapping[Any, float] | Iterable[Hashable] | Result | None
    checkpoint: str | os.PathLike[str] | None
    checkpoint_every: float | None
    scheduler: Any
    progress: Progress | None
    on_interrupt: Literal["return", "raise"]


@spelled_out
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
        default_weight: as in `as_graph`, like `columns`, `where`, `vertices`, `label_name` and
            `ignore_loops`.
        time_limit: seconds. The default is 600 for exact solvers and 10 for heuristics.
        seed: for the random choices; 0 by default.
        threads: all cores by default.
        target: stop at a solution this good.
        max_steps: stop after this much work. The same seed then gives the same cover.
        backend: "scip", "cp-sat" or "cbc", for the two ILPs.
        parameters: the algorithm's own, by name.
        reduce: run the algorithm on the graph's kernel.
        initial: a solution or a `Result` to start from.
        include: labels that must be in the solution.
        exclude: labels that must not be.
        decide: stop once it is known whether a solution this good exists; see `Result.decision`.
        prefer: chooses among the optima. A mapping gives each vertex a score for being in the
            solution, and a list gives each of its vertices 1. An earlier `Result`, even of a graph
            that has since changed, asks for the optimum that differs least from it.
        certificate: a file for a proof of the bound, which `check_certificate` checks. The search
            then gets half of the time limit at most, and the result's bound is the certified one.
        certificate_limit: for that file's text, in megabytes; 2000 by default.
        checkpoint: a file that keeps the solve's progress. The same call goes on from it.
        checkpoint_every: seconds between saves; 60 by default.
        scheduler: a Dask scheduler's address or file, or a client, whose workers share the proof.
        progress: called now and then with the seconds, the best value or None, and the bound.
            It stops the search by returning True.
        on_interrupt: after Ctrl-C, "return" warns and gives the best cover so far, marked as
            `interrupted`; "raise" lets the KeyboardInterrupt through.

    Returns:
        The best cover that was found, with a proved bound. Its `status` is "optimal" only if the
            two meet. A limit is no error: the status is then "feasible".

    Raises:
        InputError: if the graph or an option cannot be used, or no cover meets the conditions.
        SolverError: if the algorithm fails, or gives a set that is no cover.

    Note:
        The problem is NP-hard, so an exact algorithm may need exponential time.

    Examples:
        >>> import mvc
        >>> result = mvc.solve([("a", "b"), ("b", "c")])
        >>> result.cover, result.status
        (['b'], 'optimal')
    """
    return _solve("cover", graph, algorithm, weight, options)


@spelled_out
def maximum_independent_set(
    graph: Any,
    algorithm: str | Callable[..., Any] = "auto",
    *,
    weight: Any = None,
    **options: Unpack[_Keywords],
) -> Result:
    """Find a largest or heaviest set of vertices with no edge or loop inside.

    Args:
        graph: anything that `as_graph` takes.
        algorithm: as in `solve`, like all other keywords.
        weight: the vertex weights. Without it, every vertex counts 1.

    Returns:
        The checked set as `independent_set`, with a proved `upper_bound`. The `status` is "optimal"
            only if the two meet.

    Raises:
        InputError: if the graph or an option cannot be used, or no set meets the conditions.
        SolverError: if the algorithm fails.

    Examples:
        >>> import mvc
        >>> mvc.maximum_independent_set([("a", "b"), ("b", "c")]).independent_set
        ['a', 'c']
    """
    return _solve("independent-set", graph, algorithm, weight, options)


@spelled_out
def maximum_clique(
    graph: Any,
    algorithm: str | Callable[..., Any] = "auto",
    *,
    weight: Any = None,
    **options: Unpack[_Keywords],
) -> Result:
    """Find a largest or heaviest set of vertices that are all adjacent.

    Args:
        graph: anything that `as_graph` takes. Loops play no part.
        algorithm: as in `solve`, like all other keywords.
        weight: the vertex weights. Without it, every vertex counts 1.

    Returns:
        The checked set as `clique`, with a proved `upper_bound`. The `status` is "optimal" only if
            the two meet.

    Raises:
        InputError: if the graph or an option cannot be used, or no clique meets the conditions.
        SolverError: if the algorithm fails.

    Examples:
        >>> import mvc
        >>> mvc.maximum_clique([(1, 2), (2, 3), (3, 1), (3, 4)]).clique
        [1, 2, 3]
    """
    return _solve("clique", graph, algorithm, weight, options)


@spelled_out
def all_optima(
    graph: Any,
    algorithm: str = "auto",
    *,
    problem: str = "cover",
    weight: Any = None,
    **options: Unpack[_SearchKeywords],
) -> Iterator[Result]:
    """Yield each optimal solution once, searching only when the next is asked for.

    Args:
        graph: anything that `as_graph` takes.
        algorithm: an exact one. The other keywords are as in `solve`.
        problem: "cover", "independent-set" or "clique".
        time_limit: for the whole listing, without your time between results.

    Returns:
        An iterator of `Result`s. If it ends without an error, there is no other optimum.

    Raises:
        IncompleteError: if a limit ends the listing early.
        InputError: if the graph or an option cannot be used.
        KeyboardInterrupt: at Ctrl-C.

    Examples:
        >>> import mvc
        >>> sorted(result.cover for result in mvc.all_optima([("a", "b")]))
        [['a'], ['b']]
    """
    from mvc.solving.optima import list_optima

    check_problem(problem)
    given = known_keywords(options, _SearchKeywords)
    converted, checked = _prepared(problem, graph, weight, {"algorithm": algorithm, **given})
    return list_optima(converted, problem, checked)


@spelled_out
def count(
    graph: Any,
    *,
    problem: str = "cover",
    within: float = 0,
    weight: Any = None,
    **options: Unpack[_CountKeywords],
) -> "Counts":
    """Count the optimal solutions and those near them, and tell which vertices they hold.

    Args:
        graph: anything that `as_graph` takes.
        problem: "cover", "independent-set" or "clique".
        within: also count the solutions that are up to this much worse. `math.inf` counts all.
        weight: as in `solve`, like the other keywords.
        time_limit: seconds for each thing that the result is asked; 600 by default.

    Returns:
        The `Counts`, which work out each answer when it is first asked for.

    Raises:
        InputError: if the graph or an option cannot be used, or the weights would be rounded.

    Examples:
        >>> import mvc
        >>> counted = mvc.count([("a", "b"), ("b", "c"), ("c", "d")], within=1)
        >>> counted.counts
        [[2, 3], [3, 4]]
        >>> round(counted.shares["b"], 2)
        0.67
    """
    from mvc.solving.counts import Counts

    check_problem(problem)
    converted, checked = _prepared(problem, graph, weight, known_keywords(options, _CountKeywords))
    return Counts(new_instance(converted, problem, checked), checked, within)


@spelled_out
def kernelize(
    graph: Any, *, problem: str = "cover", weight: Any = None, **options: Unpack[_ProblemKeywords]
) -> "Kernel":
    """Apply the safe reductions only, and return the `Kernel` that is left to solve.

    Args:
        graph: anything that `as_graph` takes.
        problem: "cover", "independent-set" or "clique".
        weight: as in `solve`, like the other keywords.

    Returns:
        A smaller graph, whose optimum plus `offset` is that of the given one.

    Raises:
        InputError: if the graph cannot be used, or its weights would have to be rounded too much.

    Examples:
        >>> import mvc
        >>> kernel = mvc.kernelize([("a", "b"), ("b", "c")])
        >>> kernel.graph.vertex_count, kernel.offset, kernel.lift([])
        (0, 1, ['b'])
    """
    from mvc.solving.kernelization import Kernel

    check_problem(problem)
    converted, checked = _prepared(
        problem, graph, weight, known_keywords(options, _ProblemKeywords)
    )
    return Kernel(new_instance(converted, problem, checked))


def _solve(problem: str, source: Any, algorithm: Any, weight: Any, keywords: _Keywords) -> Result:
    given = known_keywords(keywords, _Keywords)
    progress, on_interrupt = given.pop("progress", None), given.pop("on_interrupt", "return")
    if progress is not None and not callable(progress):
        raise InputError(f"progress= takes a function of seconds, best and bound, not {progress!r}")
    if on_interrupt not in ("return", "raise"):
        raise InputError(f'on_interrupt= takes "return" or "raise", not {on_interrupt!r}')
    graph, options = _prepared(problem, source, weight, {"algorithm": algorithm, **given})
    if options.certificate or options.checkpoint:
        from mvc.formats.text.packing import check_outputs

        check_outputs(source, certificate=options.certificate, checkpoint=options.checkpoint)
    result = solve_problem(graph, problem, options, progress and (lambda it: progress(*it[:3])))
    if result.interrupted:
        if on_interrupt == "raise":
            raise KeyboardInterrupt
        # Python hides a repeat of the same words, so each is numbered.
        cause = f"Ctrl-C number {next(_interrupts)} cut this solve short"
        advice = 'its best answer so far is returned; on_interrupt="raise" would end the program'
        warnings.warn(f"{cause}, and {advice}", RuntimeWarning, stacklevel=3)
    return result


def _prepared(
    problem: str, source: Any, weight: Any, given: dict[str, Any]
) -> tuple[Graph, Options]:
    reading = {name: given.pop(name) for name in ReadingKeywords.__annotations__ if name in given}
    if isinstance(given.get("initial"), Iterator):
        given["initial"] = list(given["initial"])
    plain = len(given) == 1 and given.get("algorithm") == "auto"
    options = _DEFAULTS if plain else Options(**given)
    return graph_to_solve(problem, source, weight, options.initial, **reading), options
