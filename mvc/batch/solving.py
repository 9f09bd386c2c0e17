"""Turn a batch's graphs into jobs."""

import contextlib
import os
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from mvc.answers.objects import read_answer
from mvc.batch.packs import Finisher, PackJob, PackOutcome
from mvc.errors import IncompleteError, InputError, InvalidSolutionError, MvcError, warn
from mvc.formats.text.packing import file_name, make_folder
from mvc.graph import Graph
from mvc.graph.identity import identity
from mvc.jobs.chunks import Task
from mvc.jobs.job import Job, Outcome, Started
from mvc.jobs.solvers import parse_solver
from mvc.jobs.sources import Lines, Source
from mvc.request.conditions import Conditions
from mvc.request.options import Options
from mvc.result import maximises
from mvc.solving.engine import new_instance

_FIT_FOR_PACKS = ("time_limit", "seed", "threads")


@dataclass
class Solved(Outcome):
    """The outcome for one of a batch's graphs, with the hashes of the graph and the conditions.

    `given_label` has the value of the set's own label, if it brings one.
    """

    name: str = ""
    sha256: str | None = None
    conditions: str | None = None
    given_label: dict[str, Any] | None = None
    counts: list[list[Any]] | None = None
    shares: dict[str, float] | None = None
    graph: Graph | None = None
    warnings: list[Warning] = field(default_factory=list)

    @contextlib.contextmanager
    def noting_warnings(self) -> Iterator[None]:
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                yield
            finally:
                self.warnings += [it.message for it in caught or ()]  # type: ignore[misc]


@dataclass(frozen=True)
class _BatchJob(Job):
    """A solve that also loads its graph, and notes what the graph's row needs.

    An exact solver starts from the set's own `label`, unless it has a better start.
    """

    label: list[Any] | None = None
    returns_graph: bool = False
    counts: bool = False

    outcome_type = Solved
    is_timed = False

    def run(self, graph: Any, outcome: Solved, started: Started) -> None:
        with outcome.noting_warnings():
            graph = graph if isinstance(graph, Graph) else graph()
            outcome.sha256 = identity(graph)["sha256"]
            outcome.graph = graph if self.returns_graph else None
            include, exclude = map(self.options.get, ("include", "exclude"))
            conditions = Conditions.of_labels(graph, self.problem, include, exclude)
            outcome.conditions = conditions.fingerprint()
            job = self if self.label is None else self._from_label(self.label, graph, outcome)
            job.solve(self.solver.load(), graph, outcome, started)
            if self.counts:
                started(3 * self.hangs_after(graph))
                self._count(graph, outcome)

    def _count(self, graph: Graph, outcome: Solved) -> None:
        from mvc.solving.counts import Counts

        names = ("include", "exclude", "time_limit", "seed", "threads")
        options = Options(**{name: it for name, it in self.options.items() if name in names})
        try:
            counted = Counts(new_instance(graph, self.problem, options), options)
            outcome.counts, outcome.shares = (
                counted.counts,
                _by_text(graph, counted.shares.values()),
            )
        except (IncompleteError, InputError) as error:  # the solution still stands
            warn(f"no counts: {error}")

    def _from_label(self, label: list[Any], graph: Graph, outcome: Solved) -> Job:
        from mvc.answers.outside import checked_answer
        from mvc.batch.given_labels import value_of

        outcome.given_label = {"value": (value := value_of(label, graph, self.problem))}
        if value is None or not self.solver.exact:
            return self
        if (start := self.options.get("initial")) is not None:
            other = checked_answer(graph, self.problem, start, 0).value
            if other >= value if maximises(self.problem) else other <= value:
                return self
        return replace(self, options={**self.options, "initial": set(label)})


class Batch:
    """The question that is asked of each graph. A `certificate` in the options is a folder.

    `keys` are those that the user wants of each row, or None for all. A batch that `exports` needs
    each graph back. One that `counts` also counts the optima.
    """

    def __init__(
        self,
        problem: str,
        options: Options,
        *,
        has_drafts: bool = False,
        keys: list[str] | None = None,
        exports: bool = False,
        counts: bool = False,
    ) -> None:
        self.problem, self.has_drafts, self.keys = problem, has_drafts, keys
        self.exports, self.counts = exports, counts
        given: dict[str, Any] = {
            name: list(value) if isinstance(value, Iterator) else value
            for name, value in options.given().items()
        }
        self.options = Options(**given)
        self.solver = replace(parse_solver(options.algorithm), parameters=options.settings)
        self.keywords = {**given, "threads": options.threads or 1, "time_limit": options.seconds}
        for brought_by_solver in ("algorithm", "parameters", "backend"):
            self.keywords.pop(brought_by_solver, None)
        if options.certificate is not None:
            make_folder(options.certificate)

    def certificate_path(self, name: str) -> Path | None:
        folder = self.options.certificate
        return None if folder is None else Path(os.path.abspath(folder), f"{file_name(name)}.cert")

    def certificate_draft(self, name: str) -> Path | None:
        """Return where a run writes a certificate that may turn out weaker than a stored one."""
        path = self.certificate_path(name)
        return path.with_name(f".{path.name}") if path and self.has_drafts else None

    def tasks(self, lines: Lines, is_local: bool, finisher: Finisher) -> Iterator[Any]:
        """Yield one task for many lines if the short search suits the options, or one for each."""
        given = self.options.given().items()
        if any(name not in _FIT_FOR_PACKS and _is_set(name, it) for name, it in given):
            yield from (self.task(source, is_local) for source in lines.sources())
            return

        def then(outcome: PackOutcome) -> Iterator[Any]:
            items = range(len(lines.numbers)) if outcome.error else outcome.items
            left = lines.sources([it for it in items if isinstance(it, int)])
            return (self.task(next(left), is_local) if isinstance(it, int) else it for it in items)

        yield Task(
            PackJob(lines, self.problem, self.keywords, self.solver, finisher=finisher), then
        )

    def label_of(self, source: Source) -> list[Any] | None:
        """Return a set's own label. It says nothing of a question with conditions."""
        return None if self.options.include or self.options.exclude else source.solution

    def task(self, source: Source, is_local: bool, start: Any = None) -> Task | Solved:
        """Return the task that solves a graph, perhaps from a solution; or why there is none."""
        options, own = dict(self.keywords), Solved(name=source.name)
        if start is not None:
            options["initial"] = start
        if path := self.certificate_draft(source.name) or self.certificate_path(source.name):
            options["certificate"] = path
        label = self.label_of(source)
        if source.is_portable and is_local:
            job = _BatchJob(
                source.load,
                self.problem,
                options,
                self.solver,
                "",
                label,
                self.exports,
                self.counts,
            )
            return Task(job, lambda outcome: [replace(outcome, name=source.name)])
        try:
            with own.noting_warnings():
                graph = source.load()
                options |= _by_number(graph, self.problem, options)
        except MvcError as error:
            return replace(own, error=error)
        numbered = graph.with_labels(range(graph.vertex_count))
        if label is not None:  # one that the graph lacks gets a number that it lacks too
            number = {it: vertex for vertex, it in enumerate(graph.labels)}
            label = [number.get(it, -1) for it in label]
        job = _BatchJob(numbered, self.problem, options, self.solver, "", label, counts=self.counts)
        return Task(job, lambda outcome: [_by_label(outcome, own, graph)])


def _by_text(graph: Graph, shares: Iterable[float]) -> dict[str, float]:
    return dict(zip(map(str, graph.labels), shares, strict=True))


def _is_set(name: str, value: Any) -> bool:
    """Tell whether an option asks for anything. An empty mapping of parameters does not."""
    return bool(value) if name == "parameters" else not (isinstance(value, str) and value == "auto")


def _by_number(graph: Graph, problem: str, options: dict[str, Any]) -> dict[str, Any]:
    """Name vertices by their numbers, since a label may be any object and cannot be sent."""
    changes: dict[str, Any] = {}
    if "include" in options or "exclude" in options:
        given = Conditions.of_labels(graph, problem, options.get("include"), options.get("exclude"))
        changes = {name: np.flatnonzero(mask).tolist() for name, mask in vars(given).items()}
    if "initial" in options:
        try:
            changes["initial"] = read_answer(graph, options["initial"], problem)
        except InvalidSolutionError as error:
            raise InputError(f"cannot start from that solution: {error}") from None
    return changes


def _by_label(outcome: Solved, own: Solved, graph: Graph) -> Solved:
    if result := outcome.result:
        solution, include, exclude = (
            graph.labels_of(np.array(it, np.int64))
            for it in (result.solution, result.include, result.exclude)
        )
        result = replace(result, solution=solution, include=tuple(include), exclude=tuple(exclude))
    noted = own.warnings + outcome.warnings
    shares = outcome.shares and _by_text(graph, outcome.shares.values())
    return replace(
        outcome, result=result, shares=shares, name=own.name, warnings=noted, graph=graph
    )
