"""Time and error against a parameter."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mvc.compiled.arrays import Array
from mvc.report.figures.figure_options import FigureOptions
from mvc.report.figures.levels import SHORTEST
from mvc.report.figures.scales import error_axis, log_axis, parameter_axis
from mvc.report.figures.sheet import Sheet
from mvc.report.findings import REFERENCES, Findings, Sweep
from mvc.report.statistics import Sample

_PROOF = "proof of the optimum"
_PROOF_STYLE = {"color": "0.35", "linestyle": (0, (1, 1)), "marker": "*"}
_MEAN, _MEAN_STYLE = "mean over the graphs", {"color": "black", "linestyle": "-"}


def draw_sweep(
    findings: Findings,
    name: str,
    sweep: Sweep,
    styles: dict[str, dict[str, Any]],
    options: FigureOptions,
) -> Sheet:
    curves = _by_algorithm(findings, sweep) if sweep.of_graphs else _over_graphs(findings, sweep)
    styles = styles if sweep.of_graphs else {_MEAN: _MEAN_STYLE}
    styles = {it: {**styles[it], "marker": "o", "markersize": 3.5} for it in curves}
    times = {it: _means(map(_time, at) for at in points) for it, points in curves.items()}
    errors = {
        it: 100 * _means(map(Sample.mean_error, at) for at in points)
        for it, points in curves.items()
    }
    if sweep.of_graphs and np.isfinite(proofs := _proof_times(findings, sweep)).any():
        times[_PROOF], styles[_PROOF] = proofs, _PROOF_STYLE
    times = {it: each.clip(SHORTEST) for it, each in times.items()}

    sheet = Sheet(name, 2, options.size)
    titles = ["mean time to a run's best (s)", f"mean error to {_goal(findings, sweep)} (%)"]
    left, right = sheet.panels(titles, sweep.parameter, "")
    shown = [at for each in times.values() for at in each if math.isfinite(at)] or [1]
    log_axis(left.yaxis, min(shown) / 1.6, max(shown) * 1.6)
    error_axis(right.yaxis, np.concatenate([[], *errors.values()]))
    for axes, values in ((left, times), (right, errors)):
        _plot(axes, list(sweep.members), values, styles)
    sheet.legend(styles)
    return sheet


def _plot(
    axes: Axes, places: list[float], curves: dict[str, Array], styles: dict[str, dict[str, Any]]
) -> None:
    parameter_axis(axes.xaxis, places)
    for name, values in curves.items():
        axes.plot(places, values, **styles[name])


def _by_algorithm(findings: Findings, sweep: Sweep) -> dict[str, list[list[Sample]]]:
    samples = findings.samples
    curves = {
        name: [
            [samples[graph][name] for graph in graphs if name in samples[graph]]
            for graphs in sweep.members.values()
        ]
        for name in findings.entered
    }
    return {name: points for name, points in curves.items() if any(points)}


def _over_graphs(findings: Findings, sweep: Sweep) -> dict[str, list[list[Sample]]]:
    """Gather each variant's runs over the graphs.

    Only graphs on which every variant has an answer count.
    """
    names = [first for first, *_ in sweep.members.values()]
    shared = [
        each
        for each in findings.samples.values()
        if all(name in each and each[name].values() for name in names)
    ]
    return {_MEAN: [[each[name] for each in shared] for name in names]}


def _proof_times(findings: Findings, sweep: Sweep) -> Array:
    """Return the mean time to a proof, for each value.

    A value with an unproved graph gets none: the mean of the others would be too low.
    """
    seconds = findings.frames.optima.set_index("graph")["seconds"].astype(float)
    return np.array([seconds[graphs].mean(skipna=False) for graphs in sweep.members.values()])


def _time(sample: Sample) -> float:
    return float(_means([sample.times_to_best()])[0])


def _means(groups: Iterable[Iterable[float]]) -> Array:
    finite = ([it for it in group if math.isfinite(it)] for group in groups)
    return np.array([np.mean(each) if each else math.nan for each in finite])


def _goal(findings: Findings, sweep: Sweep) -> str:
    members = [name for names in sweep.members.values() for name in names]
    kinds = {
        findings.references[it][0] for it in (members if sweep.of_graphs else findings.samples)
    }
    return REFERENCES[kinds.pop()].words if len(kinds) == 1 else "the best known"
