"""A stored study, as tables and figures."""

import math
import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from mvc.errors import InputError
from mvc.report.findings import Findings
from mvc.report.statistics import Sample, compare, relative_error
from mvc.study.store import Record, Store
from mvc.study.truth import establish

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RUN_COLUMNS = (
    "graph algorithm seed status size weight lower_bound relative_error time_to_best seconds steps "
    "error trace"
)
_SUMMARY_COLUMNS = (
    "graph algorithm runs mean_size mean_time_to_best mean_relative_error mean_weight failed "
    "error_to_best error_to_bound error_ci_low error_ci_high success_rate success_ci_low "
    "success_ci_high"
)
_COMPARISON_COLUMNS = "graph first second first_wins p p_adjusted better"


def open_study(folder: str | os.PathLike[str]) -> "Study":
    """Open a study, whole or not. Nothing is run, and the graphs are not needed."""
    return Study(Path(folder))


class Study:
    """The runs that fit the latest command's limits and versions. Older ones stay in the file.

    The tables are pandas frames, whose columns docs/study.md explains.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._store = Store(folder)
        if not (plan := self._store.plan()):
            raise InputError(f"the study in {folder} has not begun")
        self._plan = plan
        by_graph: dict[str, list[Record]] = {each["hash"]: [] for each in plan["graphs"].values()}
        for record in self._store.records():
            by_graph.get(record.graph_hash, []).append(record)
        self._truths, self._records = {}, {}
        for graph, facts in plan["graphs"].items():
            records = by_graph[facts["hash"]]
            # Covers and bounds are facts about the graph, whatever limit they were found under.
            self._truths[graph] = establish(records, facts["published"])
            self._records[graph] = {
                name: runs
                for name, spec in plan["entrants"].items()
                if (runs := [record for record in records if record.entrant == spec["key"]])
            }

    def __repr__(self) -> str:
        return f"<mvc.Study in {self.folder}: {len(self._records)} graphs, {len(self.runs)} runs>"

    @property
    def disagreements(self) -> list[str]:
        """Each bound that is above some cover or a published optimum. There should be none."""
        return [
            f"{graph}: {each}" for graph, it in self._truths.items() for each in it.disagreements
        ]

    @cached_property
    def optima(self) -> pd.DataFrame:
        """For each graph, the best cover, the bound, who proved it, and the cross-check."""
        return _frame([self._optimum(graph) for graph in self._records])

    def _optimum(self, graph: str) -> dict[str, Any]:
        truth, facts = self._truths[graph], self._plan["graphs"][graph]
        proof = truth.proof if truth.is_proved else None
        runs = [record for records in self._records[graph].values() for record in records]
        own = next(
            (it for it in runs if it.description["algorithm"] == "bnb" and not it.error), None
        )
        matchings = [
            it.lower_bound or 0 for it in runs if it.description["algorithm"] == "edge-deletion"
        ]
        verdict = (
            "not run" if own is None else "confirmed" if own.status == "optimal" else "consistent"
        )
        return {
            "graph": graph,
            "size": truth.best and truth.best.size,
            "lower_bound": truth.lower_bound,
            "status": "disputed" if truth.disagreements else "optimal" if proof else "feasible",
            "proved_by": proof and proof.description["algorithm"],
            "seconds": proof and proof.seconds,
            "weight": truth.value if self._plan["terms"]["weighted"] else None,
            "method": proof and proof.method,
            "cross_check": "DISAGREES" if truth.disagreements else verdict,
            "bnb_lower_bound": own and own.lower_bound,
            "bnb_upper_bound": own and own.value,
            "published": facts["published"],
            "edge_deletion_bound": max(matchings, default=None),
            "vertices": facts["vertices"],
            "edges": facts["edges"],
        }

    @cached_property
    def runs(self) -> pd.DataFrame:
        """One row for each run of the algorithms that are compared."""
        weighted = self._plan["terms"]["weighted"]
        rows = [
            {
                **vars(record),
                "graph": graph,
                "algorithm": name,
                "weight": record.value if weighted else None,
                "time_to_best": record.trace[-1][0] if record.trace else math.nan,
                "relative_error": relative_error(record.value, truth.value)
                if record.value is not None and truth.is_proved
                else math.nan,
            }
            for graph, truth in self._truths.items()
            for name, records in self._records[graph].items()
            for record in records
        ]
        return _frame(rows, _RUN_COLUMNS)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Means, success rates and their 95% intervals, for each graph and algorithm."""
        means = self.runs.groupby(["graph", "algorithm"])[["size", "weight"]].mean().astype(float)
        rows = [
            {
                "graph": graph,
                "algorithm": name,
                "mean_size": means["size"][graph, name],
                "mean_weight": means["weight"][graph, name],
                **sample.summary(truth.value if truth.is_proved else truth.lower_bound),
            }
            for graph, truth in self._truths.items()
            for name, sample in self._samples[graph].items()
        ]
        return pd.DataFrame(rows, columns=_SUMMARY_COLUMNS.split())

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """Rank tests between the algorithms on each graph."""
        return pd.DataFrame(compare(self._samples), columns=_COMPARISON_COLUMNS.split())

    def cover(self, graph: str, algorithm: str | None = None, seed: int = 1) -> list[Any]:
        """Return one run's cover, or the best. Labels that are not numbers come back as text."""
        runs = self._records.get(graph, {}).get(algorithm or "", [])
        record = next((each for each in runs if each.seed == seed), None)
        if algorithm is None and graph in self._truths:
            record = self._truths[graph].best
        if record is None or record.error:
            raise InputError(f"the study has no such cover of {graph!r}")
        return self._store.cover(record)

    def figure(self, kind: str, graph: str | None = None) -> "Figure":
        """Draw "qrtd", "sqd", "time-to-quality", "time-to-best" or "convergence" for a graph.

        "profile" spans all graphs.
        """
        from mvc.report.figures import choose_figure

        return choose_figure(findings_of(self), kind, graph)

    def report(self, *, figures: bool = True) -> Path:
        """Write the page, the tables and the figures, and return the page's path."""
        from mvc.report.page import write_report

        return write_report(findings_of(self), self.folder, figures)

    @cached_property
    def _samples(self) -> dict[str, dict[str, Sample]]:
        return {
            graph: {
                name: Sample([record.trace for record in records], self._truths[graph].value)
                for name, records in by_name.items()
            }
            for graph, by_name in self._records.items()
        }


def findings_of(study: Study) -> Findings:
    """Gather what a report needs. It is no method, to keep `Study`'s public surface small."""
    by_name = [item for each in study._records.values() for item in each.items()]
    environments = [it.environment for _, records in by_name for it in records if it.environment]
    return Findings(
        optima=study.optima,
        runs=study.runs,
        summary=study.summary,
        comparisons=study.comparisons,
        disagreements=study.disagreements,
        samples=study._samples,
        proved={graph for graph, truth in study._truths.items() if truth.is_proved},
        terms=study._plan["terms"],
        algorithms=list(study._plan["entrants"]),
        descriptions={name: records[0].description for name, records in by_name},
        environments=list({str(each): each for each in environments}.values()),
    )


def _frame(rows: list[dict[str, Any]], columns: str = "") -> pd.DataFrame:
    """Whole numbers stay whole beside missing ones."""
    frame = pd.DataFrame(rows, columns=columns.split() or None, dtype=object)
    for name, column in frame.items():
        present = column.dropna()
        if all(isinstance(each, int | float) for each in present) and name not in _TEXT_COLUMNS:
            whole = len(present) and all(isinstance(each, int) for each in present)
            frame[name] = column.astype("Int64" if whole else float)
    return frame


_TEXT_COLUMNS = ("graph", "algorithm", "error", "proved_by", "method", "trace")
