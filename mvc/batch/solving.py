"""Run a batch's graphs on an executor, with only a few of them in memory."""

import os
import queue
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from mvc.answers import read_answer
from mvc.batch.sources import Source
from mvc.conditions import Conditions
from mvc.engine import solve_problem
from mvc.errors import InputError, InvalidSolutionError, MvcError, SolverError
from mvc.formats.text.packing import file_name, make_folder
from mvc.graph import Graph
from mvc.graph.identity import identity
from mvc.options import Options
from mvc.result import Result
from mvc.study.planning.algorithm_specs import AlgorithmSpec, parse_spec
from mvc.study.record import Record
from mvc.study.running.executors import Executor
from mvc.study.running.single_run import algorithm_of
from mvc.study.running.watchdog import Job

_QUEUED = 3  # graphs for each worker, so that none waits for the next
_LOOK_EVERY = 0.5  # seconds, at whether a cluster has grown
_MOST_HELD = 500  # results for each worker that may wait for an earlier, slower graph


@dataclass
class Outcome:
    """What became of one graph: a `result`, an `error`, or both if a certificate failed."""

    name: str
    sha256: str | None = None
    result: Result | None = None
    error: MvcError | None = None
    warnings: list[Warning] = field(default_factory=list)
    conditions: str | None = None  # their hash


@dataclass(frozen=True)
class _Solve:
    """One graph's solve, as a worker gets it. Without a `load`, the graph comes beside it."""

    name: str
    options: Options
    load: Callable[[], Graph] | None

    def __call__(self, job: Job, graph: Graph, started: Callable[[Graph], None]) -> Outcome:
        outcome = Outcome(self.name)
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                graph = self.load() if self.load else graph
                outcome.sha256 = identity(graph)["sha256"]
                options = replace(self.options, algorithm=algorithm_of(job))
                given = Conditions.of_labels(graph, job.problem, options.include, options.exclude)
                outcome.conditions = given.fingerprint()
                started(graph)
                outcome.result = solve_problem(graph, job.problem, options)
            except MvcError as error:
                outcome.error, outcome.result = error, error.result
        outcome.warnings = [it.message for it in caught or () if isinstance(it.message, Warning)]
        return outcome


class Batch:
    """The question that is asked of each graph. A `certificate` in the options is a folder."""

    def __init__(self, problem: str, options: Options, *, has_drafts: bool = False) -> None:
        self.problem, self.has_drafts = problem, has_drafts
        self.spec: AlgorithmSpec = parse_spec(options.algorithm, options.seconds, options.max_steps)
        listed: dict[str, Any] = {
            it.name: list(value)
            for it in fields(options)
            if isinstance(value := getattr(options, it.name), Iterator)
        }
        self.options = replace(options, threads=options.threads or 1, **listed)
        if options.certificate is not None:
            make_folder(options.certificate)

    def certificate_path(self, name: str) -> Path | None:
        folder = self.options.certificate
        return None if folder is None else Path(os.path.abspath(folder), f"{file_name(name)}.cert")

    def certificate_draft(self, name: str) -> Path | None:
        """Return where a run writes a certificate that may turn out weaker than a stored one."""
        path = self.certificate_path(name)
        return path.with_name(f".{path.name}") if path and self.has_drafts else None

    def outcomes(
        self,
        sources: Iterable[Source],
        executor: Executor,
        *,
        in_order: bool,
        start_of: Callable[[str], Any] = lambda _: None,
    ) -> Iterator[Outcome]:
        """Yield each graph's outcome as it ends, or `in_order`.

        `start_of` may give a solution to start from, by the graph's name.
        """
        ended: queue.SimpleQueue[tuple[int, Callable[[], Outcome]]] = queue.SimpleQueue()
        held: dict[int, Outcome] = {}
        waiting: deque[int] = deque()

        def collect() -> Iterator[Outcome]:
            try:
                number, outcome = ended.get(timeout=_LOOK_EVERY)
            except queue.Empty:
                return
            held[number] = outcome()
            if not in_order:
                waiting.remove(number)
                yield held.pop(number)
            while waiting and waiting[0] in held:
                yield held.pop(waiting.popleft())

        for number, source in enumerate(sources):
            waiting.append(number)
            report = lambda outcome, number=number: ended.put((number, outcome))  # noqa: E731
            self._start(source, start_of(source.name), executor, report)
            while (
                not ended.empty()
                or len(waiting) - len(held) >= _QUEUED * executor.workers()
                or len(held) >= _MOST_HELD * executor.workers()
            ):
                yield from collect()
        while waiting:
            yield from collect()

    def _start(
        self,
        source: Source,
        start: Any,
        executor: Executor,
        report: Callable[[Callable[[], Outcome]], None],
    ) -> None:
        """Submit a graph. When it ends, `report` gets a function that gives its outcome."""
        options = self.options if start is None else replace(self.options, initial=start)
        if path := self.certificate_draft(source.name) or self.certificate_path(source.name):
            options = replace(options, certificate=path)
        graph, own = None, Outcome(source.name)
        if not (source.is_portable and executor.is_local):
            with warnings.catch_warnings(record=True, action="always") as caught:
                try:
                    graph = source.load()
                    options = _by_number(graph, self.problem, options)
                except MvcError as error:
                    own.error = error
            own.warnings = [it.message for it in caught or () if isinstance(it.message, Warning)]
            if own.error:
                return report(lambda: own)
        # The job carries a user's function in a form that any process can load.
        sent = options if options.solver.built_in else replace(options, algorithm=_unused)
        solve = _Solve(source.name, sent, None if graph else source.load)
        job = Job("", self.problem, self.spec, options.seed, None, work=solve)
        future = executor.submit(job, graph and graph.with_labels(range(graph.vertex_count)))
        future.add_done_callback(lambda _: report(lambda: _outcome(future.result(), own, graph)))


def _unused(graph: Graph) -> None:
    """Do nothing. This stands for a user's function in the options that are sent."""


def _by_number(graph: Graph, problem: str, options: Options) -> Options:
    """Name vertices by their numbers, since a label may be any object and cannot be sent."""
    changes: dict[str, Any] = {}
    if options.include is not None or options.exclude is not None:
        given = Conditions.of_labels(graph, problem, options.include, options.exclude)
        changes = {name: np.flatnonzero(mask).tolist() for name, mask in vars(given).items()}
    if options.initial is not None:
        try:
            changes["initial"] = read_answer(graph, options.initial, problem)
        except InvalidSolutionError as error:
            raise InputError(f"cannot start from that solution: {error}") from None
    return replace(options, **changes) if changes else options


def _outcome(record: Record, own: Outcome, graph: Graph | None) -> Outcome:
    outcome: Outcome = record.evidence.get("outcome") or own
    if record.error:
        outcome.error = SolverError(record.error)
    elif outcome is not own:
        outcome.warnings[:0] = own.warnings
    if graph and (result := outcome.result):
        solution, include, exclude = (
            graph.labels_of(np.array(it, np.int64))
            for it in (result.solution, result.include, result.exclude)
        )
        outcome.result = replace(
            result, solution=solution, include=tuple(include), exclude=tuple(exclude)
        )
    return outcome
