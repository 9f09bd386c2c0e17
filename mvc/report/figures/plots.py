"""A study's figures. The panels of one share their axes, their qualities and their times."""

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mvc.compiled.arrays import Array
from mvc.errors import InputError
from mvc.report.figures import levels
from mvc.report.figures.boxes import draw_boxes
from mvc.report.figures.drawing import line_style, paper_style
from mvc.report.figures.figure_options import FigureOptions
from mvc.report.figures.levels import time_range
from mvc.report.figures.scales import error_axis, log_axis, plain, share_axis
from mvc.report.figures.sheet import Sheet
from mvc.report.figures.sweep import draw_sweep
from mvc.report.findings import REFERENCES, Findings, Sweep, find_sweeps
from mvc.report.statistics import Sample, distribution, performance_ratios, quantile
from mvc.report.wording import listed

_WITHIN = {kind: it.words for kind, it in REFERENCES.items()}
_ERROR_LABELS = {kind: f"error to {words} (%)" for kind, words in _WITHIN.items()}
_ERROR_LABELS["proved"] = "relative error (%)"
_TIME, _SHARE = "time (s)", "share of runs"


@dataclass(frozen=True)
class _Scene:
    graph: str
    samples: dict[str, Sample]
    styles: dict[str, dict[str, Any]]
    reference: str
    options: FigureOptions

    def sheet(self, panels: int) -> Sheet:
        return Sheet(self.graph, panels, self.options.size)

    def qualities(self) -> dict[str, float]:
        asked = self.options.qualities
        chosen = levels.qualities(self.samples.values()) if asked is None else sorted(asked)
        return {f"{plain(100 * level)}%": level for level in chosen or [0]}

    def time_range(self, times: Iterable[Array]) -> tuple[float, float]:
        return time_range(self.samples.values(), np.concatenate([[], *times]).tolist())

    def quality_range(self) -> tuple[float, float]:
        wanted = self.qualities().values()
        return self.time_range(it.times_to(q) for it in self.samples.values() for q in wanted)


def choose_figure(
    findings: Findings, kind: str, graph: str | None, options: FigureOptions
) -> Figure:
    if kind not in (kinds := (*KINDS, "profile", "sweep")):
        raise InputError(f"there is no figure {kind!r}; choose from {', '.join(kinds)}")
    options.check(kind)
    styles = {name: line_style(place) for name, place in findings.algorithms.items()}
    # Measuring text warns of each letter that the font lacks.
    with paper_style(), warnings.catch_warnings(action="ignore", category=UserWarning):
        if kind == "profile":
            return _profile(findings, styles, options).figure
        if kind == "sweep":
            return draw_sweep(findings, *_chosen_sweep(findings, graph), styles, options).figure
        if graph is None or not findings.is_drawable(graph):
            drawable = listed(filter(findings.is_drawable, findings.samples), 20) or "none has"
            raise InputError(f"{kind} needs a graph that has runs: {drawable}")
        samples = findings.samples[graph]
        repeated = {name: it for name, it in samples.items() if len(it.traces) > 1}
        if not (options.every_algorithm or kind in ("convergence", "time-to-best")):
            samples = repeated or samples
        styles = {name: styles[name] for name in samples}
        return KINDS[kind](
            _Scene(graph, samples, styles, findings.references[graph][0], options)
        ).figure


def _chosen_sweep(findings: Findings, name: str | None) -> tuple[str, Sweep]:
    if not (sweeps := find_sweeps(findings)):
        raise InputError("no parameter of a generated graph or an algorithm varies in this study")
    if name is None and len(sweeps) == 1:
        name = next(iter(sweeps))
    if name is None or name not in sweeps:
        raise InputError(f"name a sweep; the study has {listed(sweeps, 20)}")
    return name, sweeps[name]


def _level_styles(labels: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Return a line style for each level.

    Levels have an order, so they get a colour scale, and none of the algorithms' colours.
    """
    names = list(labels)
    colours = matplotlib.colormaps["plasma"](np.linspace(0, 0.82, len(names)))
    return {
        name: {**line_style(place), "color": tuple(colours[place])}
        for place, name in enumerate(names)
    }


def _share_curve(
    axes: Axes, curve: tuple[Array, Array], style: dict[str, Any], end: float = math.inf
) -> None:
    """Draw a step function along the axis, which must already have its limits, up to `end`."""
    (low, high), (steps, shares) = axes.get_xlim(), curve
    places = np.array([low, *steps, high]).clip(low, max(low, min(high, end)))
    axes.step(places, [0, *shares, shares[-1] if len(shares) else 0], where="post", **style)


def _time_panels(sheet: Sheet, titles: list[str], limits: tuple[float, float]) -> list[Axes]:
    panels = sheet.panels(titles, _TIME, _SHARE)
    for axes in panels:
        log_axis(axes.xaxis, *limits)
        share_axis(axes.yaxis)
    return panels


def _overlay(scene: _Scene) -> Sheet:
    qualities, optimum = scene.qualities(), _WITHIN[scene.reference]
    titles = [
        f"within {label} of {optimum}" if q else f"at {optimum}" for label, q in qualities.items()
    ]
    sheet = scene.sheet(len(qualities))
    panels = _time_panels(sheet, titles, scene.quality_range())
    for axes, quality in zip(panels, qualities.values(), strict=True):
        for name, sample in scene.samples.items():
            _share_curve(axes, sample.qrtd(quality), scene.styles[name], sample.limit)
    sheet.legend(scene.styles)
    return sheet


def _qrtd(scene: _Scene) -> Sheet:
    qualities, sheet = scene.qualities(), scene.sheet(len(scene.samples))
    styles = _level_styles(qualities)
    panels = _time_panels(sheet, list(scene.samples), scene.quality_range())
    for axes, sample in zip(panels, scene.samples.values(), strict=True):
        for label, quality in qualities.items():
            _share_curve(axes, sample.qrtd(quality), styles[label], sample.limit)
    sheet.legend(styles, f"distance from {_WITHIN[scene.reference]}")
    return sheet


def _sqd(scene: _Scene) -> Sheet:
    samples, asked = scene.samples.values(), scene.options.times
    limit = max(sample.limit for sample in samples)
    if asked is not None and max(asked) > limit:
        raise InputError(f"no time can be past the limit of {limit:g} s")
    chosen = levels.moments(samples) if asked is None else sorted(asked)
    times, sheet = {f"{plain(at)} s": at for at in chosen}, scene.sheet(len(samples))
    styles = _level_styles(reversed(times))
    percents = 100 * np.concatenate([[], *(it.errors_at(at) for it in samples for at in chosen)])
    panels = sheet.panels(list(scene.samples), _ERROR_LABELS[scene.reference], _SHARE)
    for axes, sample in zip(panels, samples, strict=True):
        error_axis(axes.xaxis, percents)
        share_axis(axes.yaxis)
        for label, at in times.items():
            errors, shares = sample.sqd(at)
            _share_curve(axes, (100 * errors, shares), styles[label])
    sheet.legend({label: styles[label] for label in times}, "after")
    return sheet


def _time_to_quality(scene: _Scene) -> Sheet:
    qualities, sheet = scene.qualities(), scene.sheet(len(scene.samples))
    panels = {
        name: {label: sample.times_to(quality) for label, quality in qualities.items()}
        for name, sample in scene.samples.items()
    }
    labels = _TIME, f"distance from {_WITHIN[scene.reference]}", "never"
    draw_boxes(sheet, panels, _level_styles(qualities), scene.quality_range(), labels)
    return sheet


def _time_to_best(scene: _Scene) -> Sheet:
    times, sheet = {name: it.times_to_best() for name, it in scene.samples.items()}, scene.sheet(1)
    labels = "time to the run's own best (s)", "", "failed"
    draw_boxes(sheet, {"": times}, scene.styles, scene.time_range(times.values()), labels)
    return sheet


def _convergence(scene: _Scene) -> Sheet:
    sheet = scene.sheet(1)
    (axes,) = sheet.panels([""], _TIME, _ERROR_LABELS[scene.reference])
    traces = [trace for sample in scene.samples.values() for trace in sample.traces if trace]
    low, high = scene.time_range(np.array([trace[0][0], trace[-1][0]]) for trace in traces)
    log_axis(axes.xaxis, low, high)
    curves = {}
    for name, sample in scene.samples.items():
        times = np.geomspace(low, max(low, min(high, sample.limit)), 200)
        curves[name] = times, 100 * np.array([sample.errors_at(at) for at in times])
    error_axis(axes.yaxis, np.concatenate([errors.ravel() for _, errors in curves.values()]))
    for name, (times, errors) in curves.items():
        best, median, worst = quantile(errors, [0, 0.5, 1], axis=1)
        axes.step(times, median, where="post", **scene.styles[name])
        band = {"color": scene.styles[name]["color"], "alpha": 0.15, "linewidth": 0}
        axes.fill_between(times, best, worst.clip(max=axes.get_ylim()[1]), step="post", **band)
    sheet.legend(scene.styles)
    return sheet


def _profile(
    findings: Findings, styles: dict[str, dict[str, Any]], options: FigureOptions
) -> Sheet:
    ratios = performance_ratios(findings.samples)
    finite = [ratio for each in ratios.values() for ratio in each if np.isfinite(ratio)]
    goal = (
        "the optimum"
        if len(findings.measured_against("proved")) == len(findings.samples)
        else "the best known"
    )
    sheet = Sheet("Performance profile", 1, options.size)
    (axes,) = sheet.panels([""], f"median time to {goal}, over the fastest's", "share of graphs")
    log_axis(axes.xaxis, 1, 2 * max(finite, default=1))
    share_axis(axes.yaxis)
    for name, each in ratios.items():
        _share_curve(axes, distribution(each), styles[name])
    sheet.legend({name: styles[name] for name in findings.entered})
    return sheet


KINDS: dict[str, Callable[[_Scene], Sheet]] = {
    "overlay": _overlay,
    "convergence": _convergence,
    "time-to-best": _time_to_best,
    "qrtd": _qrtd,
    "sqd": _sqd,
    "time-to-quality": _time_to_quality,
}
