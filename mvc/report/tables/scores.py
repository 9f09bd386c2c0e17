"""The tables of the algorithms' sizes, errors and times, and of the rank tests."""

import math
import statistics
from typing import Any

import pandas as pd

from mvc.report.findings import REFERENCES, Findings
from mvc.report.ranking import scores
from mvc.report.statistics import Sample
from mvc.report.table import Table, bold_if, optimum, percent, seconds, share, shown, span


def _error(findings: Findings, row: Any) -> str:
    text = percent(row.error_to_best)
    text = text if pd.isna(row.error_to_bound) else span(text, percent(row.error_to_bound))
    kind = findings.references[row.graph][0]
    if pd.isna(row.error_to_best):
        return text
    if kind in ("published", "planted"):
        return f"{text} ({percent(row.error_to_published)} to the {kind})"
    if kind == "best-known":
        return f"{text} ({percent(row.error_to_best_known)} to your best known)"
    return text


def ranking_table(findings: Findings) -> Table:
    frame = findings.frames.ranking
    header = ["algorithm", "mean error", "optima", "optimal runs", "time (s)", "rank"]
    any_failed, any_repaired = (
        bool(frame["failed"].any()),
        bool(frame["valid_as_given"].notna().any()),
    )
    header[2:2] = ["valid as given"] * any_repaired
    rows = [
        [
            row.algorithm,
            percent(row.mean_error),
            *[share(row.valid_as_given)] * any_repaired,
            f"{row.optima_reached} of {row.optima_known}" if row.optima_known else "-",
            share(row.success_rate),
            seconds(row.mean_time_to_best),
            bold_if(row.mean_rank == frame["mean_rank"].min(), shown(row.mean_rank, ".2f")),
            *[f"{row.failed} of {row.runs}" if row.failed else "0"] * any_failed,
        ]
        for row in frame.itertuples()
    ]
    table = Table(header + ["failed"] * any_failed, rows)
    if findings.has_several_sets:  # their errors are in the table of sets
        return Table([header[0], *table.header[2:]], [[row[0], *row[2:]] for row in rows])
    return table


def sets_table(findings: Findings) -> Table:
    """Return a row for each set and algorithm, as papers give them."""
    frame = findings.frames.sets
    least = frame.groupby("set")["mean_error"].min()
    rows = [
        [
            *(row.set, row.algorithm, str(row.graphs), share(row.proved)),
            shown(row.mean_value, ".2f") + (f" ({row.failed} failed)" if row.failed else ""),
            bold_if(row.mean_error == least[row.set], percent(row.mean_error)),
            *(share(row.success_rate), seconds(row.mean_time_to_best)),
        ]
        for row in frame.itertuples()
    ]
    header = ["set", "algorithm", "graphs", "proved", "weight" if findings.weighted else "size"]
    return Table([*header, "error", "optimal", "time (s)"], rows, names=2)


def _runs(count: float) -> str:
    return "never" if count == math.inf else str(math.ceil(count))


def _reference(findings: Findings, graph: str) -> str:
    kind, value = findings.references[graph]
    return "-" if math.isnan(value) else shown(value) + REFERENCES[kind].label


def main_table(findings: Findings) -> Table:
    """Return each algorithm's means on each graph, side by side."""
    names, rows = findings.entered, []
    for graph, samples in findings.samples.items():
        row, score = [graph, _reference(findings, graph)], scores(samples)
        for name in names:
            if name not in samples or not (values := samples[name].values()):
                row += ["-", "failed" if name in samples else "not run", "-"]
                continue
            row += [
                seconds(samples[name].mean_time_to_best()),
                _mean(values) + _failures(samples[name]),
                bold_if(score[name] == min(score.values()), percent(samples[name].mean_error())),
            ]
        rows.append(row)
    columns = ["time (s)", "weight" if findings.weighted else "size", "error"]
    groups = [("", 1), ("", 1), *((name, 3) for name in names)]
    return Table(["graph", "optimum", *columns * len(names)], rows, groups=groups)


def _mean(values: list[float]) -> str:
    if len(set(values)) == 1:
        return shown(values[0], ".10g")
    return format(statistics.fmean(values), _pattern(values))


def _pattern(values: list[float]) -> str:
    if max(values) >= 1e14:  # a float has no more digits
        return ".15g"
    is_coarse = statistics.fmean(values) >= 100 or all(value == int(value) for value in values)
    return ".1f" if is_coarse else ".4g"


def _failures(sample: Sample) -> str:
    failed = len(sample.traces) - len(sample.values())
    return f" ({failed} failed)" if failed else ""


def results_table(findings: Findings) -> Table:
    names, rows = findings.entered, []
    better = max if findings.maximises else min
    for graph, samples in findings.samples.items():
        row, score = [graph, _reference(findings, graph)], scores(samples)
        best = better((it for sample in samples.values() for it in sample.values()), default=None)
        for name in names:
            if name not in samples or not (values := samples[name].values()):
                row += ["-", "failed" if name in samples else "not run"]
                continue
            row.append(bold_if(better(values) == best, shown(better(values), ".10g")))
            row.append(bold_if(score[name] == min(score.values()), _spread(samples[name])))
        rows.append(row)
    groups = [("", 1), ("", 1), *((name, 2) for name in names)]
    return Table(["graph", "optimum", *["best", "mean ± sd"] * len(names)], rows, groups=groups)


def _spread(sample: Sample) -> str:
    values = sample.values()
    pattern = _pattern(values)
    text = format(statistics.fmean(values), pattern)
    if len(values) > 1:
        text += f" ± {statistics.stdev(values):{pattern}}"
    return text + _failures(sample)


def errors_table(findings: Findings) -> Table:
    names = findings.entered
    cells = {
        (row.graph, row.algorithm): _error(findings, row)
        + (f" ({row.failed} failed)" if row.failed else "")
        for row in findings.frames.summary.itertuples()
    }
    rows = [
        [row.graph, optimum(row), *(cells.get((row.graph, name), "-") for name in names)]
        for row in findings.in_order(findings.frames.optima)
    ]
    return Table(["graph", "optimum", *names], rows)


def _interval(row: Any) -> str:
    text = span(percent(row.error_ci_low), percent(row.error_ci_high))
    is_range = pd.isna(row.mean_relative_error) and pd.notna(row.error_ci_high)
    return f"{text} (of the lower end)" if is_range else text


def summary_table(findings: Findings) -> Table:
    weighted = findings.frames.summary["mean_weight"].notna().any()
    header = ["graph", "algorithm", "runs", "failed", "late"]
    header += ["mean weight" if weighted else "mean size", "time to best (s)", "relative error"]
    header += ["95% interval", "success", "95% interval", "runs to 99%", "time to 99% (s)"]
    rows = [
        [
            *(row.graph, row.algorithm, str(row.runs), str(row.failed), str(row.late)),
            shown(row.mean_weight, ".10g") if weighted else shown(row.mean_size, ".1f"),
            *(seconds(row.mean_time_to_best), _error(findings, row), _interval(row)),
            *(
                share(row.success_rate),
                f"{share(row.success_ci_low)} to {share(row.success_ci_high)}",
            ),
            *(_runs(row.runs_to_solution), seconds(row.time_to_solution)),
        ]
        for row in findings.in_order(findings.frames.summary)
    ]
    return Table(header, rows, names=2)


def comparisons_table(findings: Findings) -> Table:
    header = ["graph", "first", "second", "error difference", "first wins", "p", "adjusted p"]
    rows = [
        [
            *(row.graph, row.first, row.second, percent(row.error_difference)),
            *(f"{row.first_wins:.0%}", f"{row.p:.2g}", f"{row.p_adjusted:.2g}"),
            "too few runs" if row.too_few else shown(row.better),
        ]
        for row in findings.in_order(findings.frames.comparisons)
    ]
    return Table([*header, "better"], rows, names=3)


def times_table(findings: Findings) -> Table:
    header = ["graph", "first", "second", "to an error of", "first (s)", "second (s)", "first wins"]
    rows = [
        [
            *(row.graph, row.first, row.second, percent(row.time_quality)),
            *(seconds(row.first_seconds), seconds(row.second_seconds)),
            *(f"{row.time_first_wins:.0%}", f"{row.time_p_adjusted:.2g}"),
            "too few runs" if row.too_few else shown(row.faster),
        ]
        for row in findings.in_order(findings.frames.comparisons)
    ]
    return Table([*header, "adjusted p", "faster"], rows, names=3)


def across_graphs_table(findings: Findings) -> Table:
    header = ["first", "second", "wins", "ties", "losses", "error difference", "p", "adjusted p"]
    rows = [
        [
            *(row.first, row.second, str(row.wins), str(row.ties), str(row.losses)),
            *(percent(row.error_difference), f"{row.p:.2g}", f"{row.p_adjusted:.2g}"),
            "too few graphs differ" if row.too_few else shown(row.better),
        ]
        for row in findings.frames.across_graphs.itertuples()
    ]
    return Table([*header, "better"], rows, names=2)
