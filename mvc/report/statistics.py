"""The numbers of a study. A run that failed, or never reached a quality, stays in every count."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np
from scipy import stats

from mvc.compiled.arrays import Array

# Seconds and value of each improvement. A failed run has none.
Trace: TypeAlias = Sequence[tuple[float, float]]

_ROUNDING = 1e-12


def relative_error(value: float, optimum: float) -> float:
    if optimum == 0:
        return math.inf if value > 0 else value
    return (value - optimum) / optimum


@dataclass(frozen=True)
class Sample:
    """One algorithm's runs on one graph. Errors are relative to `optimum`, or the best cover."""

    traces: Sequence[Trace]
    optimum: float

    def times_to(self, quality: float) -> Array:
        """When each run first came within this error; infinite if it never did."""
        return np.array([self._time_to(trace, quality) for trace in self.traces])

    def _time_to(self, trace: Trace, quality: float) -> float:
        good = (
            at for at, value in trace if relative_error(value, self.optimum) <= quality + _ROUNDING
        )
        return next(good, math.inf)

    def errors_at(self, seconds: float) -> Array:
        """Each run's error at this time; infinite if it had no cover yet."""
        bests = (
            min((v for at, v in trace if at <= seconds), default=math.inf) for trace in self.traces
        )
        return np.array([relative_error(best, self.optimum) for best in bests])

    def times_to_best(self) -> Array:
        return np.array([trace[-1][0] if trace else math.inf for trace in self.traces])

    def qrtd(self, quality: float) -> tuple[Array, Array]:
        """The share of all runs within an error, as a step function of time."""
        return distribution(self.times_to(quality))

    def sqd(self, seconds: float) -> tuple[Array, Array]:
        """The share of all runs within each error, at one time."""
        return distribution(self.errors_at(seconds))

    def summary(self, lower_bound: float) -> dict[str, Any]:
        """Means are over the runs that gave a cover; the success rate is over all."""
        finished = [trace[-1] for trace in self.traces if trace]
        errors = [relative_error(value, self.optimum) for _, value in finished]
        successes = int(np.isfinite(self.times_to(0)).sum())
        rate = stats.binomtest(successes, len(self.traces)).proportion_ci(method="wilson")
        margin = math.nan
        if len(errors) > 1 and np.isfinite(errors).all():
            margin = float(stats.sem(errors) * stats.t.ppf(0.975, len(errors) - 1))
        mean_error = _mean(errors)
        return {
            "runs": len(self.traces),
            "failed": len(self.traces) - len(finished),
            "mean_time_to_best": _mean([at for at, _ in finished]),
            "mean_relative_error": mean_error if lower_bound >= self.optimum else math.nan,
            "error_to_best": mean_error,
            "error_to_bound": _mean([relative_error(value, lower_bound) for _, value in finished]),
            "error_ci_low": float(np.maximum(mean_error - margin, 0)),
            "error_ci_high": mean_error + margin,
            "success_rate": successes / len(self.traces),
            "success_ci_low": rate.low,
            "success_ci_high": rate.high,
        }


def _mean(values: Sequence[float]) -> float:
    return float(np.mean(values)) if values else math.nan


def distribution(values: Array) -> tuple[Array, Array]:
    """Return the finite values, and the share of all values up to each."""
    steps, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    return steps, np.cumsum(counts) / len(values)


def compare(samples: dict[str, dict[str, Sample]]) -> list[dict[str, Any]]:
    """Test each pair of algorithms on each graph, and correct for the number of tests.

    Runs are ranked by final value, and among equals by the time to reach it. Failed ones are last.
    """
    rows = []
    for graph, by_name in samples.items():
        for first, second in combinations(by_name, 2):
            ends = [
                [
                    trace[-1][::-1] if trace else (math.inf, math.inf)
                    for trace in by_name[name].traces
                ]
                for name in (first, second)
            ]
            if min(map(len, ends)) < 2:
                continue
            rank = {end: place for place, end in enumerate(sorted({*ends[0], *ends[1]}))}
            test = stats.mannwhitneyu(*([rank[end] for end in side] for side in ends))
            wins = 1 - test.statistic / (len(ends[0]) * len(ends[1]))
            p_value = 1.0 if len(rank) == 1 else test.pvalue
            rows.append(
                {"graph": graph, "first": first, "second": second, "first_wins": wins, "p": p_value}
            )
    # The tests share runs, so the correction is the one that holds under any dependence.
    adjusted = (
        stats.false_discovery_control([row["p"] for row in rows], method="by") if rows else []
    )
    for row, p_value in zip(rows, np.atleast_1d(adjusted), strict=True):
        leader = row["first"] if row["first_wins"] > 0.5 else row["second"]
        row.update(p_adjusted=p_value, better=leader if p_value < 0.05 else None)
    return rows


def performance_ratios(samples: dict[str, dict[str, Sample]]) -> dict[str, Array]:
    """Each algorithm's median time to the best cover, over the fastest's (Dolan and Moré).

    Only graphs on which all the algorithms ran count.
    """
    names = list(dict.fromkeys(name for by_name in samples.values() for name in by_name))
    times = np.array(
        [
            [max(float(quantile(by_name[name].times_to(0), 0.5)), 1e-6) for name in names]
            for by_name in samples.values()
            if len(by_name) == len(names)
        ]
    ).reshape(-1, max(len(names), 1))
    ratios = times / np.minimum(times.min(axis=1, keepdims=True), 1e300)
    return dict(zip(names, ratios.T, strict=False))


def quantile(values: Array, share: Any, axis: int | None = None) -> Any:
    """Always one of the values, so that infinite ones are never averaged with finite ones."""
    return np.quantile(values, share, axis=axis, method="inverted_cdf")
