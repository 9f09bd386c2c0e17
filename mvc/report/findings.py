"""All that a report is made from."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from mvc.report.statistics import Sample


@dataclass(frozen=True, kw_only=True)
class Findings:
    """The frames are those of `mvc.Study`. `samples` holds the traces by graph and algorithm."""

    optima: pd.DataFrame
    runs: pd.DataFrame
    summary: pd.DataFrame
    comparisons: pd.DataFrame
    disagreements: list[str]
    samples: dict[str, dict[str, Sample]]
    proved: set[str]
    terms: dict[str, Any]
    algorithms: list[str]
    descriptions: dict[str, dict[str, Any]]
    environments: list[dict[str, Any]]

    def is_drawable(self, graph: str) -> bool:
        return any(any(sample.traces) for sample in self.samples.get(graph, {}).values())
