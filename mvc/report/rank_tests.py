"""Whether one algorithm beats another: on a graph in quality and in time, and across graphs."""

import math
from itertools import combinations, count
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from mvc.compiled.arrays import Array
from mvc.report.p_values import least_mann_whitney, least_wilcoxon, mann_whitney, wilcoxon
from mvc.report.ranking import scores
from mvc.report.statistics import TIME_FLOOR, Sample, quantile

LEVEL = 0.05
_ROUNDING = 2.5e-12  # a gap is the difference of two scores of 12 decimals
_ON_A_GRAPH = (
    "graph first second first_wins p p_adjusted better error_difference time_quality "
    "first_seconds second_seconds time_first_wins time_p time_p_adjusted faster too_few"
)
_ACROSS_GRAPHS = "first second graphs wins ties losses error_difference p p_adjusted better too_few"


def compare(samples: dict[str, dict[str, Sample]]) -> pd.DataFrame:
    """Test each pair's final errors, and apart from that their times to an error that both reach.

    That error is the worse of their medians. A run that fails, or never gets there, ranks last.
    """
    rows: list[dict[str, Any]] = []
    errors, times = [], []
    for graph, by_name in samples.items():
        finals = {
            name: it.errors_at(math.inf) for name, it in by_name.items() if len(it.traces) > 1
        }
        medians = {name: _median(each) for name, each in finals.items()}
        means = {name: by_name[name].mean_error() for name in finals}
        for first, second in combinations(finals, 2):
            quality = max(medians[first], medians[second])
            errors.append((finals[first], finals[second]))
            times.append((by_name[first].times_to(quality), by_name[second].times_to(quality)))
            rows.append(
                {
                    "graph": graph,
                    "first": first,
                    "second": second,
                    "error_difference": means[first] - means[second],
                    "time_quality": quality if math.isfinite(quality) else math.nan,
                    "first_seconds": _median(times[-1][0]) if by_name[first].is_timed else math.nan,
                    "second_seconds": _median(times[-1][1])
                    if by_name[second].is_timed
                    else math.nan,
                }
            )
    for prefix, pairs in (("", errors), ("time_", times)):
        tests = [mann_whitney(*pair) for pair in pairs]
        for row, test, p_value in zip(rows, tests, _adjusted([p for _, p in tests]), strict=True):
            names = (f"{prefix}{name}" for name in ("first_wins", "p", "p_adjusted"))
            row.update(zip(names, (*test, p_value), strict=True))
    _mark_too_few(rows, [least_mann_whitney(*map(len, pair)) for pair in errors])
    for row in rows:
        row["better"] = _leader(row, row["first_wins"] > 0.5, row["p_adjusted"])
        first_leads = row["time_first_wins"] > 0.5
        lead = (row["second_seconds"] - row["first_seconds"]) * (1 if first_leads else -1)
        if TIME_FLOOR <= lead < math.inf:
            row["faster"] = _leader(row, first_leads, row["time_p_adjusted"])
    return pd.DataFrame(rows, columns=_ON_A_GRAPH.split())


def compare_across_graphs(samples: dict[str, dict[str, Sample]]) -> pd.DataFrame:
    """Run Wilcoxon's signed-rank test on each pair's mean errors, where both ran."""
    by_graph = [scores(each) for each in samples.values()]
    rows: list[dict[str, Any]] = []
    for first, second in combinations(dict.fromkeys(name for it in by_graph for name in it), 2):
        gaps = np.array([it[first] - it[second] for it in by_graph if first in it and second in it])
        if not len(gaps):
            continue
        first_leads, p_value = wilcoxon(_with_ties_restored(gaps[gaps != 0]))
        rows.append(
            {
                "first": first,
                "second": second,
                "graphs": len(gaps),
                "wins": int((gaps < 0).sum()),
                "ties": int((gaps == 0).sum()),
                "losses": int((gaps > 0).sum()),
                "error_difference": gaps.mean(),
                "p": p_value,
                "first_leads": first_leads,
            }
        )
    for row, p_value in zip(rows, _adjusted([row["p"] for row in rows]), strict=True):
        row.update(p_adjusted=p_value, better=_leader(row, row["first_leads"], p_value))
    _mark_too_few(rows, [least_wilcoxon(row["wins"] + row["losses"]) for row in rows])
    return pd.DataFrame(rows, columns=_ACROSS_GRAPHS.split())


def _median(values: Array) -> float:
    return float(quantile(values, 0.5))


def _leader(row: dict[str, Any], first_leads: bool, p_value: float) -> str | None:
    return str(row["first" if first_leads else "second"]) if p_value < LEVEL else None


def _with_ties_restored(gaps: Array) -> Array:
    """Rank the sizes of the gaps, counting those that only rounding sets apart as ties."""
    sizes, places = np.unique(abs(gaps), return_inverse=True)
    numbers = np.cumsum(np.diff(sizes, prepend=-1) > _ROUNDING)
    return np.array(np.sign(gaps) * numbers[places])


def _mark_too_few(rows: list[dict[str, Any]], least: list[float]) -> None:
    """Mark the tests that would name no winner even if every test came out as clear as can be."""
    for row, p_value in zip(rows, _adjusted(least), strict=True):
        row["too_few"] = bool(p_value >= LEVEL)


def runs_needed(tests: int) -> int:
    """Return the fewest runs a side with which so many tests can name a winner."""
    factor = _adjusted([_ROUNDING] * max(tests, 1))[0] / _ROUNDING
    return next(runs for runs in count(2) if factor * least_mann_whitney(runs, runs) < LEVEL)


def _adjusted(p_values: Any) -> Array:
    """Raise p-values to allow for how many tests were made.

    The tests share runs, so the correction is the one that holds under any dependence.
    """
    return np.atleast_1d(
        stats.false_discovery_control(p_values, method="by") if len(p_values) else []
    )
