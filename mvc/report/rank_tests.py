"""Whether one algorithm beats another: on a graph in quality and in time, and across graphs."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from mvc.compiled.arrays import Array
from mvc.report.ranking import scores
from mvc.report.statistics import TIME_FLOOR, Sample, quantile

LEVEL = 0.05
_ON_A_GRAPH = (
    "graph first second first_wins p p_adjusted better error_difference time_quality "
    "first_seconds second_seconds time_first_wins time_p time_p_adjusted faster"
)
_ACROSS_GRAPHS = "first second graphs wins ties losses error_difference p p_adjusted better"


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
                    "first_seconds": _median(times[-1][0]),
                    "second_seconds": _median(times[-1][1]),
                }
            )
    for prefix, pairs in (("", errors), ("time_", times)):
        wins, p_values = _mann_whitney(pairs)
        for row, *values in zip(rows, wins, p_values, _adjusted(p_values), strict=True):
            names = (f"{prefix}{name}" for name in ("first_wins", "p", "p_adjusted"))
            row.update(zip(names, values, strict=True))
    for row in rows:
        row["better"] = _leader(row, row["first_wins"] > 0.5, row["p_adjusted"])
        first_leads = row["time_first_wins"] > 0.5
        lead = (row["second_seconds"] - row["first_seconds"]) * (1 if first_leads else -1)
        if TIME_FLOOR <= lead < math.inf:
            row["faster"] = _leader(row, first_leads, row["time_p_adjusted"])
    return pd.DataFrame(rows, columns=_ON_A_GRAPH.split())


def compare_across_graphs(samples: dict[str, dict[str, Sample]]) -> pd.DataFrame:
    """Wilcoxon's signed-rank test of each pair's mean errors, on the graphs where both ran."""
    by_graph = [scores(each) for each in samples.values()]
    rows: list[dict[str, Any]] = []
    for first, second in combinations(dict.fromkeys(name for it in by_graph for name in it), 2):
        gaps = np.array([it[first] - it[second] for it in by_graph if first in it and second in it])
        if not len(gaps):
            continue
        unequal = gaps[gaps != 0].round(12)
        ranks = stats.rankdata(abs(unequal))
        rows.append(
            {
                "first": first,
                "second": second,
                "graphs": len(gaps),
                "wins": int((gaps < 0).sum()),
                "ties": int((gaps == 0).sum()),
                "losses": int((gaps > 0).sum()),
                "error_difference": gaps.mean(),
                "p": _wilcoxon(unequal),
                "first_leads": ranks[unequal < 0].sum() > ranks[unequal > 0].sum(),
            }
        )
    for row, p_value in zip(rows, _adjusted([row["p"] for row in rows]), strict=True):
        row.update(p_adjusted=p_value, better=_leader(row, row["first_leads"], p_value))
    return pd.DataFrame(rows, columns=_ACROSS_GRAPHS.split())


def _median(values: Array) -> float:
    return float(quantile(values, 0.5))


def _leader(row: dict[str, Any], first_leads: bool, p_value: float) -> str | None:
    return str(row["first" if first_leads else "second"]) if p_value < LEVEL else None


def _wilcoxon(gaps: Array) -> float:
    return float(stats.wilcoxon(gaps).pvalue) if len(gaps) > 1 else 1.0


def _mann_whitney(pairs: Sequence[tuple[Array, Array]]) -> tuple[Array, Array]:
    """Return the chance that a run of the first side is the lower, and the two-sided p-value.

    Pairs are tested in batches, for speed. SciPy picks one method a batch, by sizes and by ties.
    """
    wins, p_values = np.full(len(pairs), 0.5), np.ones(len(pairs))
    batches = defaultdict(list)
    for place, (first, second) in enumerate(pairs):
        distinct = len({*first.tolist(), *second.tolist()})
        if distinct > 1:
            batches[len(first), len(second), distinct < len(first) + len(second)].append(place)
    for (first_count, second_count, _), places in batches.items():
        sides = (np.array([pairs[place][side] for place in places]) for side in (0, 1))
        test = stats.mannwhitneyu(*(side.clip(max=1e300) for side in sides), axis=1)
        wins[places] = 1 - test.statistic / (first_count * second_count)
        p_values[places] = test.pvalue
    return wins, p_values


def _adjusted(p_values: Any) -> Array:
    """The tests share runs, so the correction is the one that holds under any dependence."""
    return np.atleast_1d(
        stats.false_discovery_control(p_values, method="by") if len(p_values) else []
    )
