"""`mvc.read_many` and `mvc.solve_many`."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Literal, Unpack

from mvc.api.graphs import ReadingKeywords, as_graph, check_problem, graph_to_solve
from mvc.api.keywords import known_keywords, spelled_out
from mvc.api.solving import BatchKeywords
from mvc.batch.packs import SolvedPack
from mvc.batch.solving import Batch
from mvc.errors import InputError, check_number
from mvc.graph import Graph
from mvc.jobs.chunks import Chunker
from mvc.jobs.executors import executor_for
from mvc.jobs.sources import Lines, finder_for
from mvc.request.options import Options
from mvc.result import Result


@spelled_out
def read_many(
    source: Any,
    *,
    weight: Any = None,
    split_by: str | int | None = None,
    on_error: Literal["raise", "yield"] = "raise",
    **reading: Unpack[ReadingKeywords],
) -> Iterator[tuple[str, Any]]:
    """Yield the name and the graph of each member of a data set, one at a time.

    Args:
        source: a file of one graph or of many, a folder, a ZIP archive, or a family such as
            "rb-small[count=100]"; a list of those; or a mapping from names to graphs.
        weight: as in `as_graph`, like the other keywords. By default a file's own are kept.
        split_by: the column of a table that says which graph a row belongs to.
        on_error: "raise" raises a graph's error when its turn comes. "yield" yields the
            `InputError` in place of the graph, and goes on.

    Returns:
        An iterator of pairs of a name and a `Graph`.

    Raises:
        InputError: if the source or one of its graphs cannot be read.

    Examples:
        >>> import mvc
        >>> [(name, graph.edge_count) for name, graph in mvc.read_many("g=gnm[n=5,m=4,count=2]")]
        [('g[seed=1]', 4), ('g[seed=2]', 4)]
    """
    _check_on_error(on_error)
    given = _repeatable(known_keywords(reading, ReadingKeywords))

    def read(each: Any) -> Graph:
        graph = as_graph(each, weight=weight, **given)
        return graph.with_weights(None) if weight is False else graph

    def graphs() -> Iterator[tuple[str, Any]]:
        for it in finder_for(
            read, given, None if weight is None else weight is not False, split_by
        ).each(source):
            try:
                yield it.name, it.load()
            except InputError as error:
                if on_error == "raise":
                    raise
                yield it.name, error

    return graphs()


@spelled_out
def solve_many(
    graphs: Any,
    algorithm: str | Callable[..., Any] = "auto",
    *,
    problem: str = "cover",
    jobs: int | None = None,
    scheduler: Any = None,
    on_error: Literal["raise", "yield"] = "raise",
    weight: Any = None,
    split_by: str | int | None = None,
    **options: Unpack[BatchKeywords],
) -> Iterator[Any]:
    """Solve many graphs in parallel, and yield a `Result` for each in the input's order.

    Only a few graphs are held at a time, so `graphs` may be a generator without end. Each is solved
    in a process apart, where a crash costs only that graph.

    Args:
        graphs: an iterable of anything that `as_graph` takes, or a mapping from names to those.
            A text is a data set, as in `read_many`, which also explains `split_by`.
        algorithm: as in `solve`.
        problem: "cover", "independent-set" or "clique".
        jobs: processes on this machine; by default one for each core.
        scheduler: a Dask client or a scheduler's address, to run there instead.
        on_error: "raise" raises a graph's error when its turn comes. "yield" yields the `MvcError`
            in place of the result, and goes on.
        threads: for each graph; 1 by default.
        certificate: a folder, which gets a file for each graph.
        time_limit: for each graph, like the other keywords of `solve`. Only `checkpoint`,
            `checkpoint_every`, `progress` and `on_interrupt` are for a single solve.

    Returns:
        An iterator of `Result`s, each checked like that of `solve`.

    Raises:
        InputError: if an option is wrong, or a graph cannot be read.
        SolverError: if a solver fails or crashes.

    Examples:
        >>> import mvc, networkx as nx
        >>> [result.size for result in mvc.solve_many(map(nx.cycle_graph, [4, 5, 6]), jobs=1)]
        [2, 3, 3]
    """
    check_problem(problem)
    check_number("the number of jobs", jobs, 1, whole=True)
    _check_on_error(on_error)
    given = known_keywords(options, BatchKeywords)
    reading = {name: given.pop(name) for name in ReadingKeywords.__annotations__ if name in given}
    reading = _repeatable(reading)
    batch = Batch(problem, Options(algorithm=algorithm, **given))
    convert = partial(graph_to_solve, problem, weight=weight, **reading)
    weighted = weight is not None and weight is not False
    finder = finder_for(convert, reading, weighted, split_by)

    def tasks(is_local: bool) -> Iterator[Any]:
        for it in finder.find(graphs, in_packs=True):
            if isinstance(it, Lines):
                yield from batch.tasks(it, is_local, _as_results)
            else:
                yield batch.task(it, is_local)

    def results() -> Iterator[Any]:
        with executor_for(jobs, scheduler, timed=False) as executor:
            for outcome in Chunker(executor, in_order=True).run(tasks(executor.is_local)):
                if isinstance(outcome, Result):
                    yield outcome
                    continue
                for warning in outcome.warnings:
                    warnings.warn(warning, stacklevel=2)
                if outcome.error and on_error == "raise":
                    outcome.error.add_note(f"The graph is {outcome.name}.")
                    raise outcome.error
                yield outcome.error or outcome.result

    return results()


def _as_results(solved: SolvedPack) -> Callable[[int, int], list[Any]]:
    return lambda start, end: list(map(solved.result, range(start, end)))


def _check_on_error(on_error: str) -> None:
    if on_error not in ("raise", "yield"):
        raise InputError(f'on_error= takes "raise" or "yield", not {on_error!r}')


def _repeatable(reading: dict[str, Any]) -> dict[str, Any]:
    """Turn iterators into lists, since each graph needs them."""
    return {name: list(it) if isinstance(it, Iterator) else it for name, it in reading.items()}
