"""All that a report is made from."""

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
    def comparisons(self) -> pd.DataFrame: ...
    @property
    def across_graphs(self) -> pd.DataFrame: ...
    @property
    def disagreements(self) -> list[str]: ...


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

    def measured_against(self, kind: str) -> list[str]:
        return [graph for graph, (its_kind, _) in self.references.items() if its_kind == kind]

    def in_order(self, frame: pd.DataFrame) -> list[Any]:
        place = {graph: place for place, graph in enumerate(self.samples)}
        return sorted(frame.itertuples(), key=lambda row: place[row.graph])

    def is_drawable(self, graph: str) -> bool:
        return any(any(sample.traces) for sample in self.samples.get(graph, {}).values())
