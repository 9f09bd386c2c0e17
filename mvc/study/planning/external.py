"""Verify and score the answers of a program that ran elsewhere."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from mvc.answers.files import read_solution
from mvc.answers.objects import is_mark
from mvc.answers.outside import checked_answer, with_trace
from mvc.answers.repair import repaired, scores_in
from mvc.compiled.arrays import Array
from mvc.errors import InputError, MvcError, warn
from mvc.formats.text.packing import graph_name
from mvc.graph import Graph
from mvc.report.wording import listed
from mvc.study.planning.algorithm_specs import AlgorithmSpec
from mvc.study.planning.answer_files import read_answers
from mvc.study.planning.inputs import StudyGraph
from mvc.study.record import Record

_AFTER_GRAPH = re.compile(r"_(?P<name>.+?)_(?P<cutoff>\d+(?:\.\d+)?)(?:_(?P<seed>\d{1,18}))?")

_Runs = Iterator[tuple[AlgorithmSpec, Record]]


def external_name(algorithm: str, cutoff: float, time_limit: float) -> str:
    return algorithm + ("" if cutoff == time_limit else f" ({cutoff:g} s)")


@dataclass(frozen=True)
class Importer:
    """Turns answers into runs of a study. A wrong one is a failed run, unless it is to `repair`."""

    instances: Sequence[StudyGraph]
    time_limit: float
    problem: str
    repair: bool

    def runs(self, path: Path) -> _Runs:
        if not path.exists():
            raise InputError(f"{path} is missing")
        return self._from_file(path) if path.is_file() else self._from_folder(path)

    def _spec(self, algorithm: str, cutoff: float) -> AlgorithmSpec:
        algorithm += "+repair" * self.repair
        name = external_name(algorithm, cutoff, self.time_limit)
        return AlgorithmSpec(name, algorithm, "external", time_limit=cutoff)

    def _scored(
        self, blank: Record, graph: Graph, answer: Any, found_at: float, trace: Path | None = None
    ) -> Record:
        is_unchanged = True
        if self.repair:
            given, was_valid = repaired(graph, answer, self.problem)
            answer = repaired(graph, answer, self.problem, extend=True)[0] if was_valid else given
            is_unchanged = was_valid and bool((answer == given).all())
            blank = replace(blank, evidence={"valid_as_given": was_valid})
        elif (scores := scores_in(graph, answer)) is not None and not _are_rounded(scores):
            raise InputError("these are scores, and no solution; --repair makes one of them")
        found = checked_answer(graph, self.problem, answer, found_at)
        if trace and is_unchanged:  # or else it is of another answer
            found = with_trace(found, trace, self.problem)
        return blank.with_solution(found, self.problem)

    def _from_file(self, path: Path) -> _Runs:
        """Read the answers in one file.

        A graph may also go by its file's name. Without a time, an answer counts as last.
        """
        by_name = {it.name: it for it in self.instances}
        answers, strays = list(read_answers(path, self.problem)), []
        longest = max((it.seconds or 0 for it in answers), default=0)
        cutoff = self.time_limit if longest <= self.time_limit else float(math.ceil(longest))
        spec, unanswered = self._spec(graph_name(path), cutoff), dict(by_name)
        for name, seed, answer, seconds in answers:
            if not (instance := by_name.get(name) or by_name.get(graph_name(name or "-"))):
                strays.append(name)
                continue
            unanswered.pop(instance.name, None)
            blank = Record(instance.hash, spec.key, seed, spec.description, seconds=seconds)
            try:
                if answer is None:
                    raise InputError("its row has no answer")
                found_at = cutoff if seconds is None else seconds
                yield spec, self._scored(blank, instance.graph, answer, found_at)
            except MvcError as error:
                yield spec, self._failed(blank, error)
        if len(strays) == len(answers):
            raise InputError(f"{path} names no graph of this study, such as {listed(by_name, 3)}")
        if strays:
            warn(f"{path}: the answers for {listed(strays)} go unused; the study has no such graph")
        if unanswered:
            warn(f"{path} has no answer for {listed(unanswered)}")

    def _failed(self, blank: Record, error: MvcError) -> Record:
        evidence = {"valid_as_given": False} if self.repair else {}
        return replace(blank, error=str(error), evidence=evidence)

    def _from_folder(self, folder: Path) -> _Runs:
        """Read the answers in a folder.

        Files are named GRAPH_ALGORITHM_CUTOFF_SEED; the seed may be left out.
        """
        stems = sorted(
            {path.stem for path in folder.glob("*") if path.suffix in (".sol", ".trace")}
        )
        by_name, strays = {it.name: it for it in self.instances}, []
        for stem in stems:
            ends = (at for at in reversed(range(len(stem))) if stem[:at] in by_name)
            if not (
                parts := next(filter(None, (_AFTER_GRAPH.fullmatch(stem, at) for at in ends)), None)
            ):
                strays.append(stem)
                continue
            instance, cutoff = by_name[stem[: parts.start()]], float(parts["cutoff"])
            spec = self._spec(f"{folder.resolve().name}/{parts['name']}", cutoff)
            blank = Record(instance.hash, spec.key, int(parts["seed"] or 0), spec.description)
            try:
                yield spec, self._from_pair(blank, folder / stem, instance.graph, cutoff)
            except MvcError as error:
                yield spec, self._failed(blank, error)
        pattern = "GRAPH_ALGORITHM_CUTOFF_SEED.sol for a graph of this study"
        if len(strays) == len(stems):
            raise InputError(f"{folder} holds no file named {pattern}")
        if strays:
            warn(f"{folder}: {len(strays)} runs, such as {strays[0]}, are not named {pattern}")

    def _from_pair(self, blank: Record, stem: Path, graph: Graph, cutoff: float) -> Record:
        labels = read_solution(f"{stem}.sol", graph, self.problem).labels
        trace = Path(f"{stem}.trace")
        if not trace.exists():
            advice = "where a .trace is missing, the cover counts as found at the cutoff"
            warn(f"{stem.parent}: {advice}")
        return self._scored(blank, graph, set(labels), cutoff, trace if trace.exists() else None)


def _are_rounded(scores: Array) -> bool:
    """Tell whether scores are just marks with a MIP solver's noise."""
    return all(map(is_mark, scores)) and scores.max() > 0.5
