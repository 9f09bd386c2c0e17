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
from mvc.graph import Graph
from mvc.report.figures.figure_options import FigureOptions
from mvc.report.findings import REFERENCES, BestKnown, Findings
from mvc.report.rank_tests import compare, compare_across_graphs
from mvc.report.ranking import rank_algorithms, score_sets
from mvc.report.statistics import Sample
from mvc.report.wording import natural_key
from mvc.result import maximises
from mvc.runtime.budget import allowance
from mvc.study.planning.inputs import unpack_graph
from mvc.study.record import Record
from mvc.study.results.frames import (
    EXACT_COLUMNS,
    RUN_COLUMNS,
    SUMMARY_COLUMNS,
    as_frame,
    exact_rows,
    optimum_row,
    run_row,
)
from mvc.study.results.hardness import hardness_row
from mvc.study.results.truth import Truth, establish, with_best_known, with_exact_claims
from mvc.study.results.view import Choice, View, full_view, planned_view
from mvc.study.storage.store import Store

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def open_study(folder: str | os.PathLike[str], *, all_runs: bool = False) -> "Study":
    """Open a study, whole or not. Nothing is run or changed, and the graphs are not needed.

    Args:
        folder: the study's `out`. One from any earlier release opens too.
        all_runs: add the runs that other limits, other versions or `drop` have hidden.

    Returns:
        The study, with its tables.

    Raises:
        InputError: if the folder holds no study.

    Examples:
        >>> import mvc
        >>> _ = mvc.run_study({"edge": [(1, 2)]}, out="edges", algorithms=[], figures=False)
        >>> mvc.open_study("edges").optima["size"].tolist()
        [1]
    """
    return Study(Path(folder), all_runs=all_runs)


class Study:
    """A study's results, as tables and figures. `mvc.run_study` and `mvc.open_study` return one.

    It shows the runs that fit the present limits and versions. Older ones stay in the file.
    The tables are pandas frames, whose columns the manual's page on reports explains.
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
        # A choice of algorithms changes nothing that is said of an optimum.
        self._all_records = {
            self._view.graphs[graph].hash: [it for cell in cells.values() for it in cell.records]
            for graph, cells in self._view.cells.items()
        }
        # Solutions and bounds are facts about the graph, whatever limit they were found under.
        # But a user's solver that has been mended since no longer contradicts them.
        self._truth_by_hash = {
            facts.hash: with_exact_claims(
                establish(by_hash[facts.hash], facts.published, self._problem, bool(facts.origin)),
                self._all_records[facts.hash],
                self._problem,
            )
            for facts in self._view.graphs.values()
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_all_records" in state:
            vars(self).update(state)
        elif "_witnesses" in state:  # the name in older pickles
            vars(self).update(state, _all_records=state["_witnesses"])
        else:  # the oldest pickles lack much of this, but know where their study is
            vars(self).update(vars(Study(state["folder"])))
        self._forget_frames()  # they may lack columns of today's

    def _forget_frames(self) -> None:
        for name, attribute in vars(Study).items():
            if isinstance(attribute, cached_property):
                vars(self).pop(name, None)

    def __repr__(self) -> str:
        return f"<mvc.Study in {self.folder}: {len(self._truths)} graphs, {len(self.runs)} runs>"

    def select(self, *, algorithms: Choice = None, graphs: Choice = None) -> "Study":
        """Return the study with only these, in this order. A mapping `{new: old}` renames them."""
        chosen = copy.copy(self)
        chosen._forget_frames()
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
            optimum_row(graph, it, self._truths[graph], *self._records_of(graph), self._problem)
            for graph, it in self._view.graphs.items()
        ]
        return as_frame(rows)

    @cached_property
    def exact(self) -> pd.DataFrame:
        """Each exact solver on each graph: its time, bounds, gap and nodes."""
        rows = [
            it for graph in self._view.graphs for it in exact_rows(graph, *self._records_of(graph))
        ]
        return as_frame(rows, EXACT_COLUMNS)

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
        amounts = ["size", "weight", "valid_as_given"]
        runs = self.runs.astype(dict.fromkeys(amounts, float))
        means = runs.groupby(["graph", "algorithm"])[amounts].mean().to_dict()
        rows = []
        for graph, truth in self._truths.items():
            for name, sample in self._samples[graph].items():
                cell = self._view.cells[graph][name]
                published = math.nan if truth.published is None else truth.published
                known = math.nan if truth.best_known is None or truth.refuted else truth.best_known
                bound = truth.value if truth.is_proved else truth.bound
                bound = math.nan if truth.disagreements else bound  # it may be the false one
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
                        "error_to_best_known": replace(sample, optimum=known).mean_error(),
                        "valid_as_given": means["valid_as_given"][graph, name],
                    }
                )
        return pd.DataFrame(rows, columns=SUMMARY_COLUMNS.split())

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """One row an algorithm, the best first: its mean error, optima, time and rank."""
        known = {
            graph for graph, it in self._truths.items() if REFERENCES[it.reference[0]].is_optimum
        }
        ranking = rank_algorithms(self._samples, known)
        valid = self.runs["valid_as_given"].astype(float).groupby(self.runs["algorithm"]).mean()
        return ranking.assign(valid_as_given=ranking["algorithm"].map(valid).astype(float))

    @cached_property
    def sets(self) -> pd.DataFrame:
        """For each data set and algorithm: the mean value and error, share of optima, and time."""
        set_of = {graph: it.set_name for graph, it in self._view.graphs.items()}
        proved = {graph for graph, it in self._truths.items() if it.is_proved}
        return score_sets(self._samples, set_of, proved)

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """Rank tests between the algorithms on each graph, of quality and of time."""
        return compare(self._samples)

    @cached_property
    def across_graphs(self) -> pd.DataFrame:
        """Rank tests between the algorithms over all the graphs."""
        return compare_across_graphs(self._samples)

    def hardness(self, time_limit: float = 10) -> pd.DataFrame:
        """Count each graph's optima, and give its hardness parameter beside the success rates.

        A graph that is not counted within `time_limit` seconds has gaps in its row.
        """
        if self._settings.weight:
            raise InputError("the hardness parameter is defined for graphs without weights")
        rows = [
            {"graph": name, **hardness_row(self.graph(name), self._problem, time_limit)}
            for name in self._view.graphs
        ]
        counted = pd.DataFrame(rows, dtype=object).astype(
            {"hardness": float}
        )  # any number of digits
        rates = self.summary.pivot(index="graph", columns="algorithm", values="success_rate")
        return counted.join(rates.add_prefix("success_rate_"), on="graph")

    def graph(self, name: str) -> Graph:
        """Return one of the study's graphs, from its store. `optima["graph"]` lists their names."""
        facts = self._view.graphs.get(name)
        if facts is None or facts.hash not in self._store.input_keys():
            raise InputError(f"the study has no copy of a graph {name!r}")
        return unpack_graph(self._store.input(facts.hash), name, facts.hash)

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
        """Draw a figure of one graph, the "profile" of all, or the "sweep" of a parameter.

        Args:
            kind: "overlay", "qrtd", "sqd", "time-to-quality", "time-to-best" or "convergence".
            graph: for a "sweep", its name, such as "gnp[n=40|80,p=0.2]", if there are several.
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
        qualities: Sequence[float] | None = None,
    ) -> Path:
        """Write the page, the tables and the figures, and return the page's path.

        They go into the study's folder, or into `out`. "overview" draws no single graph's figures.
        `qualities` are the errors that the figures show, as fractions.
        """
        from mvc.report.page import write_report

        folder = self.folder if out is None else Path(out)
        return write_report(findings_of(self), folder, figures, qualities)

    def _records_of(self, graph: str) -> tuple[list[Record], list[Record]]:
        """Return the runs that are scored, and all that are stored."""
        graph_hash = self._view.graphs[graph].hash
        return self._all_records[graph_hash], self._by_hash[graph_hash]

    @cached_property
    def _truths(self) -> dict[str, Truth]:
        return {
            graph: with_best_known(self._truth_by_hash[it.hash], it.best_known, self._problem)
            for graph, it in self._view.graphs.items()
        }

    @cached_property
    def _samples(self) -> dict[str, dict[str, Sample]]:
        return {
            graph: {
                name: Sample(
                    [it.in_time(self._problem, facts.weighted).trace for it in cell.records],
                    self._truths[graph].reference[1],
                    maximises(self._problem),
                    cell.records[0].time_limit,
                    all(it.is_timed for it in cell.records),
                    _mean_seconds(cell.records),
                )
                for name, cell in self._view.cells[graph].items()
                if cell.records
            }
            for graph, facts in self._view.graphs.items()
        }


def _mean_seconds(records: Sequence[Record]) -> float:
    """Return the mean time of whole runs. That of a run from elsewhere is its trace's last."""
    times = [
        it.trace[-1][0] if it.seconds is None else it.seconds
        for it in records
        if it.seconds is not None or (it.trace and it.is_timed)
    ]
    return sum(times) / len(times) if times else math.nan


def findings_of(study: Study) -> Findings:
    """Gather what a report needs. It is no method, to keep `Study`'s public surface small."""
    view, settings = study._view, study._settings
    graphs = list(view.graphs) if view.ordered else sorted(view.graphs, key=natural_key)
    cells = {(graph, name): it for graph in graphs for name, it in view.cells[graph].items()}
    records = [(name, record) for (_, name), cell in cells.items() for record in cell.records]
    descriptions: dict[str, dict[str, dict[str, Any]]] = {name: {} for name in view.algorithms}
    for name, record in records:
        descriptions[name][record.configuration] = record.description
    copied = study._store.input_keys()
    proofs = [it.proof for it in study._truths.values() if it.proof]
    timed = [*(record for _, record in records), *proofs]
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
            {str(it.environment): it.environment for it in timed if it.environment}.values()
        ),
        origins={graph: origin for graph in graphs if (origin := view.graphs[graph].origin)},
        best_known={
            graph: BestKnown(it.best_known, it.refuted, _winner(study, graph))
            for graph in graphs
            if (it := study._truths[graph]).best_known is not None
        },
        missing={place: cell.missing for place, cell in cells.items() if cell.missing},
        earlier=[place for place, cell in cells.items() if cell.earlier],
        uncopied={graph for graph, facts in view.graphs.items() if facts.hash not in copied},
        hidden=view.hidden,
        whole=view.whole,
    )


def _winner(study: Study, graph: str) -> tuple[str, float] | None:
    """Return the run that beats the best known value by most, and what it found."""
    truth = study._truths[graph]
    if not (truth.beaten and truth.best):
        return None
    for name, cell in study._view.cells[graph].items():
        for run in cell.records:
            if run.value == truth.value:
                return f"{name} with seed {run.seed}", truth.value
    return truth.best.algorithm, truth.value
