"""All that a report is made from, and the parameters that vary in it."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import pandas as pd

from mvc.report.statistics import Sample


class StudyTables(Protocol):
    """The tables of an `mvc.Study`, which makes each when it is first asked for."""

    @property
    def optima(self) -> pd.DataFrame: ...
    @property
    def exact(self) -> pd.DataFrame: ...
    @property
    def runs(self) -> pd.DataFrame: ...
    @property
    def summary(self) -> pd.DataFrame: ...
    @property
    def ranking(self) -> pd.DataFrame: ...
    @property
    def sets(self) -> pd.DataFrame: ...
    @property
    def comparisons(self) -> pd.DataFrame: ...
    @property
    def across_graphs(self) -> pd.DataFrame: ...
    @property
    def disagreements(self) -> list[str]: ...


class Reference(NamedTuple):
    """What errors are measured against. Its `label` follows its value in a table."""

    words: str
    label: str
    is_optimum: bool


# The most trusted first.
REFERENCES = {
    "proved": Reference("the optimum", "", True),
    "published": Reference("the published optimum", " (published)", True),
    "planted": Reference("the planted optimum", " (planted)", True),
    "best-known": Reference("your best known value", " (your best known)", False),
    "best": Reference("the best found", " (best found)", False),
}


class BestKnown(NamedTuple):
    """A user's value, the bound that it breaks if any, and the run that beats it with its value."""

    value: float
    refuted: str | None
    winner: tuple[str, float] | None


@dataclass(frozen=True, kw_only=True)
class Findings:
    frames: StudyTables
    folder: Path
    problem: str
    time_limit: float
    allowance: float
    max_steps: int | None
    weighted: bool
    # The traces by graph and algorithm, in the order in which they are shown.
    samples: dict[str, dict[str, Sample]]
    # What each graph's errors are measured against: a key of `REFERENCES`, and the value.
    references: dict[str, tuple[str, float]]
    best_known: dict[str, BestKnown]
    # The family and the parameters of each generated graph.
    origins: dict[str, tuple[str, dict[str, float]]]
    # Each algorithm's place in the whole study, and the description of each of its versions.
    algorithms: dict[str, int]
    descriptions: dict[str, list[dict[str, Any]]]
    environments: list[dict[str, Any]]
    # By graph and algorithm: how many runs are not made yet, and where they are an older mvc's.
    missing: dict[tuple[str, str], int]
    earlier: list[tuple[str, str]]
    # The graphs that the store holds no copy of, and the stored runs that are not shown.
    uncopied: set[str]
    hidden: int
    # Whether this is the study as planned, with nothing chosen or renamed.
    whole: bool

    @property
    def maximises(self) -> bool:
        return self.problem != "cover"

    @property
    def noun(self) -> str:
        return self.problem.replace("-", " ")

    @property
    def entered(self) -> list[str]:
        """The algorithms that have runs."""
        return [it for it in self.algorithms if any(it in each for each in self.samples.values())]

    @property
    def has_several_sets(self) -> bool:
        """Whether a mean error over all graphs would pool sets that may have little in common."""
        sets = self.frames.sets
        return bool(sets["set"].nunique() > 1 and sets["graphs"].max() > 1)

    def measured_against(self, kind: str) -> list[str]:
        return [graph for graph, (its_kind, _) in self.references.items() if its_kind == kind]

    def in_order(self, frame: pd.DataFrame) -> list[Any]:
        place = {graph: place for place, graph in enumerate(self.samples)}
        return sorted(frame.itertuples(), key=lambda row: place[row.graph])

    def is_drawable(self, graph: str) -> bool:
        return any(any(sample.traces) for sample in self.samples.get(graph, {}).values())


@dataclass(frozen=True)
class Sweep:
    """The graphs or algorithms that differ only in one parameter, by its value in rising order."""

    parameter: str
    members: dict[float, list[str]]
    of_graphs: bool


def find_sweeps(findings: Findings) -> dict[str, Sweep]:
    """Return the sweeps that a study's grids make. Each is named as its grid would be written."""
    graphs = {
        graph: (family, parameters, None)
        for graph, (family, parameters) in findings.origins.items()
        if findings.is_drawable(graph)
    }
    algorithms = {
        name: (it["algorithm"], it["parameters"], {**it, "parameters": None})
        for name, versions in findings.descriptions.items()
        for it in versions[:1]
    }
    sweeps: dict[str, Sweep] = {}
    for name, sweep in (*_sweeps(graphs, True), *_sweeps(algorithms, False)):
        sweeps[f"{name} ({len(sweeps) + 1})" if name in sweeps else name] = sweep
    return sweeps


def _sweeps(
    members: Mapping[str, tuple[str, dict[str, Any], Any]], of_graphs: bool
) -> Iterator[tuple[str, Sweep]]:
    """Yield the sweeps among some members.

    A member has a kind, parameters, and whatever else must be equal within a sweep.
    """
    groups: dict[tuple[str, str], dict[float, list[str]]] = defaultdict(lambda: defaultdict(list))
    for name, (kind, parameters, rest) in members.items():
        for parameter, value in parameters.items():
            if type(value) in (int, float) and abs(value) < 1e300:  # an axis has no infinity
                others = json.dumps([kind, {**parameters, parameter: None}, rest], sort_keys=True)
                groups[parameter, others][value].append(name)
    for (parameter, _), by_value in groups.items():
        if len(by_value) > 1:
            values = sorted(by_value)
            kind, parameters, _ = members[by_value[values[0]][0]]
            shown = {**parameters, parameter: "|".join(map(str, values))}
            name = f"{kind}[{','.join(f'{key}={value}' for key, value in shown.items())}]"
            yield name, Sweep(parameter, {it: by_value[it] for it in values}, of_graphs)
