"""A stored study, as tables and figures."""

import copy
import math
import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from mvc.errors import InputError
from mvc.report.figures.figure_options import FigureOptions
from mvc.report.findings import Findings
from mvc.report.rank_tests import compare, compare_across_graphs
from mvc.report.ranking import rank_algorithms
from mvc.report.statistics import Sample
from mvc.report.wording import natural_key
from mvc.study.record import Record, allowance, maximises
from mvc.study.results.frames import (
    RUN_COLUMNS,
    SUMMARY_COLUMNS,
    as_frame,
    confirmation,
    optimum_row,
    run_row,
)
from mvc.study.results.truth import Truth, establish
from mvc.study.results.view import Choice, View, full_view, planned_view
from mvc.study.storage.store import Store

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def open_study(folder: str | os.PathLike[str], *, all_runs: bool = False) -> "Study":
    """Open a study, whole or not. Nothing is run or changed, and the graphs are not needed.

    `all_runs` adds the runs that other limits, other versions or `drop` have hidden.
    """
    return Study(Path(folder), all_runs=all_runs)


class Study:
    """The runs that fit the study's present limits and versions. Older ones stay in the file.

    The tables are pandas frames, whose columns docs/reports.md explains.
    """

    __module__ = "mvc"  # the name that users' pickles hold

    def __init__(self, folder: Path, *, all_runs: bool = False) -> None:
        self.folder = folder
        self._store = Store(folder)
        if not (plan := self._store.plan()):
            raise InputError(f"the study in {folder} has not begun")
        self._settings, self._problem = plan.settings, plan.settings.problem
        records = self._store.records()
        self._view: View = (full_view if all_runs else planned_view)(plan, records)
        by_hash: dict[str, list[Record]] = defaultdict(list)
        for record in records:
            by_hash[record.graph_hash].append(record)
        self._by_hash = by_hash
        # Solutions and bounds are facts about the graph, whatever limit they were found under.
        self._truth_by_hash = {
            facts.hash: establish(by_hash[facts.hash], facts.published, self._problem)
            for facts in self._view.graphs.values()
        }
        # A choice of algorithms changes nothing that is said of an optimum.
        self._all_records = {
            self._view.graphs[graph].hash: [it for cell in cells.values() for it in cell.records]
            for graph, cells in self._view.cells.items()
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_all_records" in state:
            vars(self).update(state)
        elif "_witnesses" in state:  # the name in older pickles
            vars(self).update(state, _all_records=state["_witnesses"])
        else:  # the oldest pickles lack much of this, but know where their study is
            vars(self).update(vars(Study(state["folder"])))

    def __repr__(self) -> str:
        return f"<mvc.Study in {self.folder}: {len(self._truths)} graphs, {len(self.runs)} runs>"

    def select(self, *, algorithms: Choice = None, graphs: Choice = None) -> "Study":
        """Return the study with only these, in this order. A mapping `{new: old}` renames them."""
        chosen = copy.copy(self)
        for name, attribute in vars(Study).items():
            if isinstance(attribute, cached_property):
                vars(chosen).pop(name, None)
        chosen._view = self._view.chosen(algorithms, graphs)
        return chosen

    @property
    def disagreements(self) -> list[str]:
        """Each broken bound and each rejected certificate. There should be none."""
        return [
            f"{graph}: {each}" for graph, it in self._truths.items() for each in it.disagreements
        ]

    @cached_property
    def optima(self) -> pd.DataFrame:
        """For each graph, the best solution, the bounds, who proved it, and the cross-check."""
        rows = [
            optimum_row(graph, it, self._truths[graph], self._all_records[it.hash], self._problem)
            | confirmation(self._truths[graph], self._by_hash[it.hash], self._problem)
            for graph, it in self._view.graphs.items()
        ]
        return as_frame(rows)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """One row for each run of the algorithms that are compared, as it stood at the limit."""
        rows = [
            run_row(record, facts, self._truths[graph], self._problem)
            | {"graph": graph, "algorithm": name}
            for graph, facts in self._view.graphs.items()
            for name, cell in self._view.cells[graph].items()
            for record in cell.records
        ]
        return as_frame(rows, RUN_COLUMNS)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """Means, success rates and their 95% intervals, for each graph and algorithm."""
        means = self.runs.groupby(["graph", "algorithm"])[["size", "weight"]].mean().astype(float)
        rows = []
        for graph, truth in self._truths.items():
            for name, sample in self._samples[graph].items():
                cell = self._view.cells[graph][name]
                published = math.nan if truth.published is None else truth.published
                bound = truth.value if truth.is_proved else truth.bound
                rows.append(
                    {
                        "graph": graph,
                        "algorithm": name,
                        "mean_size": means["size"][graph, name],
                        "mean_weight": means["weight"][graph, name],
                        **replace(sample, optimum=truth.value).summary(bound),
                        "error_to_published": replace(sample, optimum=published).mean_error(),
                        "late": sum(record.is_late for record in cell.records),
                        "missing": cell.missing,
                    }
                )
        return pd.DataFrame(rows, columns=SUMMARY_COLUMNS.split())

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """One row an algorithm, the best first: its mean error, optima, time and rank."""
        known = {graph for graph, it in self._truths.items() if it.reference[0] != "best"}
        return rank_algorithms(self._samples, known)

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """Rank tests between the algorithms on each graph, of quality and of time."""
        return compare(self._samples)

    @cached_property
    def across_graphs(self) -> pd.DataFrame:
        """Rank tests between the algorithms over all the graphs."""
        return compare_across_graphs(self._samples)

    def cover(self, graph: str, algorithm: str | None = None, seed: int = 1) -> list[Any]:
        """Return one run's last solution, or the best. Labels that are not numbers become text."""
        cell = self._view.cells.get(graph, {}).get(algorithm or "")
        record = next((each for each in cell.records if each.seed == seed), None) if cell else None
        if algorithm is None and graph in self._truths:
            record = self._truths[graph].best
        if record is None or record.error:
            raise InputError(f"the study has no such cover of {graph!r}")
        return self._store.cover(record)

    def figure(
        self,
        kind: str,
        graph: str | None = None,
        *,
        algorithms: Choice = None,
        qualities: Sequence[float] | None = None,
        times: Sequence[float] | None = None,
        size: tuple[float, float] | None = None,
    ) -> "Figure":
        """Draw a figure of one graph, or the "profile" of all.

        Args:
            kind: "overlay", "qrtd", "sqd", "time-to-quality", "time-to-best" or "convergence".
            algorithms: those to draw, as in `select`.
            qualities: errors as fractions, for "overlay", "qrtd" and "time-to-quality".
            times: seconds, for "sqd".
            size: the width and the height in inches.
        """
        from mvc.report.figures.plots import choose_figure

        study = self if algorithms is None else self.select(algorithms=algorithms)
        options = FigureOptions(qualities, times, size, every_algorithm=algorithms is not None)
        return choose_figure(findings_of(study), kind, graph, options)

    def report(
        self,
        *,
        figures: bool | Literal["overview"] = True,
        out: str | os.PathLike[str] | None = None,
    ) -> Path:
        """Write the page, the tables and the figures, and return the page's path.

        They go into the study's folder, or into `out`. "overview" draws no single graph's figures.
        """
        from mvc.report.page import write_report

        return write_report(findings_of(self), self.folder if out is None else Path(out), figures)

    @cached_property
    def _truths(self) -> dict[str, Truth]:
        return {graph: self._truth_by_hash[it.hash] for graph, it in self._view.graphs.items()}

    @cached_property
    def _samples(self) -> dict[str, dict[str, Sample]]:
        return {
            graph: {
                name: Sample(
                    [it.in_time(self._problem, facts.weighted).trace for it in cell.records],
                    self._truths[graph].reference[1],
                    maximises(self._problem),
                    cell.records[0].time_limit,
                )
                for name, cell in self._view.cells[graph].items()
                if cell.records
            }
            for graph, facts in self._view.graphs.items()
        }


def findings_of(study: Study) -> Findings:
    """Gather what a report needs. It is no method, to keep `Study`'s public surface small."""
    view, settings = study._view, study._settings
    graphs = list(view.graphs) if view.ordered else sorted(view.graphs, key=natural_key)
    cells = {(graph, name): it for graph in graphs for name, it in view.cells[graph].items()}
    records = [(name, record) for (_, name), cell in cells.items() for record in cell.records]
    descriptions: dict[str, dict[str, dict[str, Any]]] = {name: {} for name in view.algorithms}
    for name, record in records:
        descriptions[name][record.entrant] = record.description
    copied = study._store.input_keys()
    return Findings(
        frames=study,
        folder=study.folder,
        problem=settings.problem,
        time_limit=settings.time_limit,
        allowance=allowance(settings.time_limit),
        max_steps=settings.max_steps,
        weighted=bool(settings.weight),
        samples={graph: study._samples[graph] for graph in graphs},
        references={graph: study._truths[graph].reference for graph in graphs},
        algorithms=view.algorithms,
        descriptions={name: list(each.values()) for name, each in descriptions.items()},
        environments=list(
            {str(it.environment): it.environment for _, it in records if it.environment}.values()
        ),
        missing={place: cell.missing for place, cell in cells.items() if cell.missing},
        earlier=[place for place, cell in cells.items() if cell.earlier],
        uncopied={graph for graph, facts in view.graphs.items() if facts.hash not in copied},
        hidden=view.hidden,
        whole=view.whole,
    )
