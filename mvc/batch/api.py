"""`mvc.solve_many`."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Literal, Unpack

from mvc.api.graphs import ReadingKeywords, check_problem, graph_to_solve
from mvc.api.keywords import known_keywords, spelled_out
from mvc.api.solving import BatchKeywords
from mvc.batch.packs import SolvedPack
from mvc.batch.solving import Batch
from mvc.errors import InputError, check_number
from mvc.jobs.chunks import Chunker
from mvc.jobs.executors import executor_for
from mvc.jobs.sources import Finder, Lines
from mvc.request.options import Options
from mvc.result import Result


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
    **options: Unpack[BatchKeywords],
) -> Iterator[Any]:
    """Solve many graphs in parallel, and yield a `Result` for each in the input's order.

    Only a few graphs are held at a time, so `graphs` may be a generator without end. Each is solved
    in a process apart, where a crash costs only that graph.

    Args:
        graphs: an iterable of anything that `as_graph` takes, or a mapping from names to those.
            A text is a file, a folder, a graph6 file with one graph a line, or a family such as
            "gnp[n=40,count=100]".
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
    if on_error not in ("raise", "yield"):
        raise InputError(f'on_error= takes "raise" or "yield", not {on_error!r}')
    given = known_keywords(options, BatchKeywords)
    reading = {name: given.pop(name) for name in ReadingKeywords.__annotations__ if name in given}
    if isinstance(vertices := reading.get("vertices"), Iterator):
        reading["vertices"] = list(vertices)  # each graph needs them
    batch = Batch(problem, Options(algorithm=algorithm, **given))
    convert = partial(graph_to_solve, problem, weight=weight, **reading)
    weighted = weight is not None and weight is not False
    is_plain = not weighted and all(it is None or it is False for it in reading.values())
    finder = Finder(convert, convert, weighted, [vertices], is_plain)

    def tasks(is_local: bool) -> Iterator[Any]:
        for it in finder.find(graphs):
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
