"""The numbers of a study. A run that failed, or never reached a quality, stays in every count."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from scipy import stats

from mvc.compiled.arrays import Array

# Seconds and value of each improvement. A failed run has none.
Trace: TypeAlias = Sequence[tuple[float, float]]

_ROUNDING = 1e-12
_CONFIDENCE = 0.99  # of the time to solution, as papers on samplers give it
# Shorter times are mostly the noise of starting a run, and no reason to prefer an algorithm.
TIME_FLOOR = 0.01


def relative_error(value: float, optimum: float, maximises: bool = False) -> float:
    shortfall = optimum - value if maximises else value - optimum
    if optimum == 0:
        return math.inf if shortfall > 0 else 0.0
    return shortfall / optimum


@dataclass(frozen=True)
class Sample:
    """One algorithm's runs on one graph. `optimum` may be a stand-in, such as the best found.

    Answers that came without times are not `is_timed`. `run_seconds` is a whole run's mean time.
    """

    traces: Sequence[Trace]
    optimum: float
    maximises: bool = False
    limit: float = math.inf
    is_timed: bool = True
    run_seconds: float = math.nan

    def error(self, value: float) -> float:
        return relative_error(value, self.optimum, self.maximises)

    def values(self) -> list[float]:
        """Return the final value of each run that gave one."""
        return [trace[-1][1] for trace in self.traces if trace]

    def mean_error(self) -> float:
        return _mean([*map(self.error, self.values())])

    def times_to(self, quality: float) -> Array:
        """Return when each run first came within this error; infinite if it never did."""
        return np.array([self._time_to(trace, quality) for trace in self.traces])

    def _time_to(self, trace: Trace, quality: float) -> float:
        good = (at for at, value in trace if self.error(value) <= quality + _ROUNDING)
        return next(good, math.inf)

    def errors_at(self, seconds: float) -> Array:
        """Return each run's error at this time; infinite if it had no cover yet."""
        bests = (next((v for at, v in it[::-1] if at <= seconds), None) for it in self.traces)
        return np.array([math.inf if best is None else self.error(best) for best in bests])

    def times_to_best(self) -> Array:
        return np.array([trace[-1][0] if trace else math.inf for trace in self.traces])

    def mean_time_to_best(self) -> float:
        return _mean([trace[-1][0] for trace in self.traces if trace and self.is_timed])

    def success_rate(self) -> float:
        return float(np.isfinite(self.times_to(0)).mean())

    def runs_to_solution(self) -> float:
        """Return how many runs reach the optimum at least once, with a chance of 99%."""
        if not (rate := self.success_rate()):
            return math.inf
        return 1.0 if rate >= _CONFIDENCE else math.log1p(-_CONFIDENCE) / math.log1p(-rate)

    def qrtd(self, quality: float) -> tuple[Array, Array]:
        """Return the share of all runs within an error, as a step function of time."""
        return distribution(self.times_to(quality))

    def sqd(self, seconds: float) -> tuple[Array, Array]:
        """Return the share of all runs within each error, at one time."""
        return distribution(self.errors_at(seconds))

    def summary(self, bound: float) -> dict[str, Any]:
        """Return the runs' means and success rate.

        Means are over the runs that gave a cover; the success rate is over all.
        """
        finished = [trace[-1] for trace in self.traces if trace]
        errors = [*map(self.error, self.values())]
        to_bound = [relative_error(value, bound, self.maximises) for value in self.values()]
        successes = int(np.isfinite(self.times_to(0)).sum())
        rate = _wilson_interval(successes, len(self.traces))
        margin = math.nan
        if len(errors) > 1 and np.isfinite(errors).all():
            margin = float(np.std(errors, ddof=1)) / len(errors) ** 0.5 * _student(len(errors))
        mean_error = _mean(errors)
        return {
            "runs": len(self.traces),
            "failed": len(self.traces) - len(finished),
            "mean_time_to_best": self.mean_time_to_best(),
            "mean_relative_error": mean_error if bound == self.optimum else math.nan,
            "error_to_best": mean_error,
            "error_to_bound": _mean(to_bound),
            "error_ci_low": float(np.maximum(mean_error - margin, 0)),
            "error_ci_high": mean_error + margin,
            "success_rate": successes / len(self.traces),
            "success_ci_low": rate.low,
            "success_ci_high": rate.high,
            "runs_to_solution": self.runs_to_solution(),
            "time_to_solution": self.runs_to_solution() * self.run_seconds,
        }


@functools.cache
def _wilson_interval(successes: int, runs: int) -> Any:
    return stats.binomtest(successes, runs).proportion_ci(method="wilson")


@functools.cache
def _student(runs: int) -> float:
    """Return the standard errors on either side of a mean that make a 95% interval."""
    return float(stats.t.ppf(0.975, runs - 1))


def _mean(values: Sequence[float]) -> float:
    return float(np.mean(values)) if values else math.nan


def distribution(values: Array) -> tuple[Array, Array]:
    """Return the finite values, and the share of all values up to each."""
    steps, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    return steps, np.cumsum(counts) / len(values)


def performance_ratios(samples: dict[str, dict[str, Sample]]) -> dict[str, Array]:
    """Return each algorithm's median time to the optimum, over the fastest's (Dolan and Moré).

    Only graphs on which all the algorithms ran count.
    """
    names = list(dict.fromkeys(name for by_name in samples.values() for name in by_name))
    times = np.array(
        [
            [max(float(quantile(by_name[name].times_to(0), 0.5)), TIME_FLOOR) for name in names]
            for by_name in samples.values()
            if len(by_name) == len(names)
        ]
    ).reshape(-1, max(len(names), 1))
    ratios = times / np.minimum(times.min(axis=1, keepdims=True), 1e300)
    return dict(zip(names, ratios.T, strict=False))


def quantile(values: Array, share: Any, axis: int | None = None) -> Any:
    """Return the value below which a given share of the values lie.

    Always one of the values, so that infinite ones are never averaged with finite ones.
    """
    return np.quantile(values, share, axis=axis, method="inverted_cdf")
