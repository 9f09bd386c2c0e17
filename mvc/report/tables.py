"""The tables of a report."""

import math
import statistics
from typing import Any

import pandas as pd

from mvc.report.findings import Findings
from mvc.report.ranking import scores
from mvc.report.statistics import Sample
from mvc.report.table import Best, Table


def make_tables(findings: Findings) -> dict[str, Table]:
    return {
        "ranking": ranking_table(findings),
        "results": _results(findings),
        "optima": _optima(findings),
        "errors": errors_table(findings),
        "summary": _summary(findings),
        "comparisons": _comparisons(findings),
        "times": _times(findings),
        "across-graphs": _across_graphs(findings),
    }


def _shown(value: Any, pattern: str = ".12g") -> str:
    return "-" if pd.isna(value) else value if isinstance(value, str) else format(value, pattern)


def _percent(value: float) -> str:
    if 0 < abs(value) < 5e-6:  # only a true zero may look like one
        return f"{100 * value:.1g}%"
    return "0%" if value == 0 else _shown(value, ".3%" if abs(value) < 0.01 else ".2%")


def _span(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"


def _seconds(value: Any) -> str:
    if pd.notna(value) and value == math.inf:
        return "never"
    return _shown(value, ".4f" if pd.isna(value) or value < 0.1 else ".2f")


def _optimum(row: Any) -> str:
    if row.status == "optimal":
        return _shown(row.size if pd.isna(row.weight) else row.weight)
    return "-" if pd.isna(row.size) else _span(_shown(row.lower_bound), _shown(row.upper_bound))


def _error(row: Any) -> str:
    text = _span(_percent(row.error_to_best), _percent(row.error_to_bound))
    if pd.isna(row.mean_relative_error) and pd.notna(row.error_to_published):
        return f"{text} ({_percent(row.error_to_published)} to the published)"
    return text


def _bold_if(best: bool, text: str) -> str:
    return Best(text) if best else text


def ranking_table(findings: Findings) -> Table:
    frame = findings.frames.ranking
    header = ["algorithm", "mean error", "optima", "optimal runs", "time (s)", "rank"]
    any_failed = bool(frame["failed"].any())
    rows = [
        [
            row.algorithm,
            _percent(row.mean_error),
            f"{row.optima_reached} of {row.optima_known}" if row.optima_known else "-",
            _shown(row.success_rate, ".0%"),
            _seconds(row.mean_time_to_best),
            _bold_if(row.mean_rank == frame["mean_rank"].min(), _shown(row.mean_rank, ".2f")),
            *[f"{row.failed} of {row.runs}" if row.failed else "0"] * any_failed,
        ]
        for row in frame.itertuples()
    ]
    return Table(header + ["failed"] * any_failed, rows)


def _results(findings: Findings) -> Table:
    names, rows = findings.entered, []
    better = max if findings.maximises else min
    for graph, samples in findings.samples.items():
        kind, optimum = findings.references[graph]
        label = {"proved": "", "published": " (published)", "best": " (best found)"}[kind]
        row = [graph, "-" if math.isnan(optimum) else _shown(optimum) + label]
        score = scores(samples)
        best = better((it for sample in samples.values() for it in sample.values()), default=None)
        for name in names:
            if name not in samples or not (values := samples[name].values()):
                row += ["-", "failed" if name in samples else "not run"]
                continue
            row.append(_bold_if(better(values) == best, _shown(better(values), ".10g")))
            row.append(_bold_if(score[name] == min(score.values()), _spread(samples[name])))
        rows.append(row)
    groups = [("", 1), ("", 1), *((name, 2) for name in names)]
    return Table(["graph", "optimum", *["best", "mean ± sd"] * len(names)], rows, groups=groups)


def _spread(sample: Sample) -> str:
    values = sample.values()
    mean = statistics.fmean(values)
    pattern = ".1f" if mean >= 100 or all(value == int(value) for value in values) else ".4g"
    text = format(mean, pattern)
    if len(values) > 1:
        text += f" ± {statistics.stdev(values):{pattern}}"
    failed = len(sample.traces) - len(values)
    return f"{text} ({failed} failed)" if failed else text


def _optima(findings: Findings) -> Table:
    header = ["graph", "vertices", "edges", "optimum", "certificate", "proved by", "seconds", "bnb"]
    rows = [
        [
            *(row.graph, _shown(row.vertices), _shown(row.edges), _optimum(row), row.certificate),
            *(_shown(row.proved_by if pd.isna(row.method) else row.method), _seconds(row.seconds)),
            _span(_shown(row.bnb_lower_bound), _shown(row.bnb_upper_bound)),
            *(_cross_check(row), _shown(row.published), _shown(row.edge_deletion_bound)),
        ]
        for row in findings.in_order(findings.frames.optima)
    ]
    return Table([*header, "cross-check", "published", "edge deletion's bound"], rows)


def _cross_check(row: Any) -> str:
    if pd.notna(row.confirmed_by):
        return f"independent: {row.confirmed_by.replace('+', ', ')}"
    return "same reductions: bnb" if row.cross_check == "confirmed" else str(row.cross_check)


def errors_table(findings: Findings) -> Table:
    names = findings.entered
    cells = {
        (row.graph, row.algorithm): _error(row) + (f" ({row.failed} failed)" if row.failed else "")
        for row in findings.frames.summary.itertuples()
    }
    rows = [
        [row.graph, _optimum(row), *(cells.get((row.graph, name), "-") for name in names)]
        for row in findings.in_order(findings.frames.optima)
    ]
    return Table(["graph", "optimum", *names], rows)


def _interval(row: Any) -> str:
    text = _span(_percent(row.error_ci_low), _percent(row.error_ci_high))
    is_range = pd.isna(row.mean_relative_error) and pd.notna(row.error_ci_high)
    return f"{text} (of the lower end)" if is_range else text


def _summary(findings: Findings) -> Table:
    weighted = findings.frames.summary["mean_weight"].notna().any()
    header = ["graph", "algorithm", "runs", "failed", "late"]
    header += ["mean weight" if weighted else "mean size", "time to best (s)", "relative error"]
    header += ["95% interval", "success", "95% interval"]
    rows = [
        [
            *(row.graph, row.algorithm, str(row.runs), str(row.failed), str(row.late)),
            _shown(row.mean_weight, ".10g") if weighted else _shown(row.mean_size, ".1f"),
            *(_seconds(row.mean_time_to_best), _error(row), _interval(row)),
            f"{row.success_rate:.0%}",
            f"{row.success_ci_low:.0%} to {row.success_ci_high:.0%}",
        ]
        for row in findings.in_order(findings.frames.summary)
    ]
    return Table(header, rows, names=2)


def _comparisons(findings: Findings) -> Table:
    header = ["graph", "first", "second", "error difference", "first wins", "p", "adjusted p"]
    rows = [
        [
            *(row.graph, row.first, row.second, _percent(row.error_difference)),
            *(f"{row.first_wins:.0%}", f"{row.p:.2g}", f"{row.p_adjusted:.2g}", _shown(row.better)),
        ]
        for row in findings.in_order(findings.frames.comparisons)
    ]
    return Table([*header, "better"], rows, names=3)


def _times(findings: Findings) -> Table:
    header = ["graph", "first", "second", "to an error of", "first (s)", "second (s)", "first wins"]
    rows = [
        [
            *(row.graph, row.first, row.second, _percent(row.time_quality)),
            *(_seconds(row.first_seconds), _seconds(row.second_seconds)),
            *(f"{row.time_first_wins:.0%}", f"{row.time_p_adjusted:.2g}", _shown(row.faster)),
        ]
        for row in findings.in_order(findings.frames.comparisons)
    ]
    return Table([*header, "adjusted p", "faster"], rows, names=3)


def _across_graphs(findings: Findings) -> Table:
    header = ["first", "second", "wins", "ties", "losses", "error difference", "p", "adjusted p"]
    rows = [
        [
            *(row.first, row.second, str(row.wins), str(row.ties), str(row.losses)),
            *(_percent(row.error_difference), f"{row.p:.2g}", f"{row.p_adjusted:.2g}"),
            _shown(row.better),
        ]
        for row in findings.frames.across_graphs.itertuples()
    ]
    return Table([*header, "better"], rows, names=2)
