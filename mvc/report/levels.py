"""Choose the qualities and times that a figure shows, from the runs themselves."""

import math

import numpy as np

from mvc.report.statistics import Sample, quantile, relative_error

SHORTEST = 1e-6  # a log axis has no zero


def qualities(sample: Sample) -> list[float]:
    """The best, median and worst final error; if those coincide, errors met on the way."""
    finals = sample.errors_at(math.inf)
    finals = finals[np.isfinite(finals)]
    if not len(finals):
        return []
    chosen = set(quantile(finals, [0, 0.5, 1]).tolist())
    met = {relative_error(value, sample.optimum) for trace in sample.traces for _, value in trace}
    above = np.array(sorted(error for error in met if finals.max() < error < math.inf))
    if len(above):
        wanted = np.geomspace(above[0], above[-1], 6 - len(chosen))[1:-1]
        chosen.update(above[above.searchsorted(wanted).clip(max=len(above) - 1)].tolist())
    return sorted(chosen)


def moments(sample: Sample) -> list[float]:
    """When the last run ended improving, and when the median run reached each quality."""
    chosen = [max((trace[-1][0] for trace in sample.traces if trace), default=0.0)]
    for level in qualities(sample):
        median = float(quantile(sample.times_to(level), 0.5))
        if median < 0.7 * chosen[-1]:  # moments too close together say nothing
            chosen.append(median)
    return sorted({_rounded_up(max(moment, SHORTEST)) for moment in chosen[:4]})


def _rounded_up(seconds: float) -> float:
    unit = 10.0 ** (math.floor(math.log10(seconds)) - 2)
    return math.ceil(seconds / unit) * unit


def time_range(samples: list[Sample]) -> tuple[float, float]:
    times = [max(at, SHORTEST) for sample in samples for trace in sample.traces for at, _ in trace]
    return (min(times) / 1.6, max(times) * 1.6) if times else (SHORTEST, 1)
