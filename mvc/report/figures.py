"""A study's figures."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from mvc.compiled.arrays import Array
from mvc.errors import InputError
from mvc.report.drawing import PALETTE, paper_style
from mvc.report.findings import Findings
from mvc.report.levels import SHORTEST, moments, qualities, time_range
from mvc.report.statistics import Sample, distribution, performance_ratios, quantile

_DASHES = ("-", "--", "-.", ":")
_PANELS_ACROSS = 3


@dataclass(frozen=True)
class _Scene:
    graph: str
    samples: dict[str, Sample]
    names: Sequence[str]
    error_label: str

    def colour(self, name: str) -> str:
        return PALETTE[self.names.index(name) % len(PALETTE)]

    def panels(self, figure: Figure, x_label: str, y_label: str) -> Iterator[tuple[Axes, Sample]]:
        across = min(len(self.samples), _PANELS_ACROSS)
        down = math.ceil(len(self.samples) / across)
        figure.set_size_inches(max(4.2, 3.1 * across), 3.1 * down)
        figure.supylabel(y_label)
        for place, (name, sample) in enumerate(self.samples.items(), 1):
            axes = figure.add_subplot(down, across, place)
            axes.set_title(f"{name} on {self.graph}", wrap=True)
            axes.set_xlabel(x_label)
            yield axes, sample

    def single(self, figure: Figure) -> Axes:
        axes = figure.add_subplot()
        axes.set_title(self.graph)
        return axes


def choose_figure(findings: Findings, kind: str, graph: str | None) -> Figure:
    if kind == "profile":
        return draw_profile(findings.samples)
    if kind not in KINDS or graph is None or not findings.is_drawable(graph):
        raise InputError(f"choose one of {', '.join(KINDS)}, and a graph that has runs")
    samples = findings.samples[graph]
    repeated = {name: it for name, it in samples.items() if len(it.traces) > 1}
    shown = samples if kind in ("convergence", "time-to-best") else repeated or samples
    return draw(kind, graph, shown, findings.algorithms, graph in findings.proved)


def draw(
    kind: str, graph: str, samples: dict[str, Sample], names: Sequence[str], proved: bool
) -> Figure:
    label = "relative error (%)" if proved else "error to the best cover found (%)"
    with paper_style():
        figure = Figure(figsize=(5, 3.1))
        KINDS[kind](figure, _Scene(graph, samples, names, label))
    return figure


def _plain(value: float, _: object = None) -> str:
    return np.format_float_positional(value, 3, fractional=False, trim="-")


def _log_axis(axis: Any, low: float, high: float) -> None:
    """Ticks in plain numbers, and enough of them on a short range."""
    axis.axes.set(**{f"{axis.axis_name}scale": "log", f"{axis.axis_name}lim": (low, high)})
    short = high / low < 30
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if short else (1,), numticks=6))
    axis.set_major_formatter(FuncFormatter(_plain))
    axis.set_minor_formatter(NullFormatter())


def _error_axis(axis: Any, percents: Array) -> None:
    """Logarithmic where errors span decades, with a linear stretch that holds zero."""
    finite = percents[np.isfinite(percents)]
    positive = finite[finite > 0]
    if len(positive) and positive.max() > 20 * positive.min():
        linear = 10.0 ** math.floor(math.log10(positive.min()))
        getattr(axis.axes, f"set_{axis.axis_name}scale")("symlog", linthresh=linear, linscale=0.4)
        limits = (
            -0.3 * linear if finite.min() == 0 else positive.min() / 1.5,
            positive.max() * 1.5,
        )
    else:
        low, high = (finite.min(), finite.max()) if len(positive) else (0, 1)
        margin = 0.08 * (high - low or high)
        limits = (low - margin, high + margin)
    axis.axes.set(**{f"{axis.axis_name}lim": limits})
    axis.set_major_formatter(FuncFormatter(_plain))


def _legend(axes: Axes, lines: list[Any], labels: list[str], title: str = "") -> None:
    """Outside the axes, where it hides no curve: below a panel, or beside a single plot."""
    below: Any = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.2), "ncols": 4, "title": title}
    beside: Any = {"loc": "center left", "bbox_to_anchor": (1, 0.5)}
    axes.legend(
        lines,
        labels,
        frameon=False,
        columnspacing=0.7,
        handletextpad=0.3,
        **(below if title else beside),
    )


def _shares(axes: Axes, curves: dict[str, tuple[Array, Array]], title: str) -> None:
    """Draw step functions across the whole axis, which must already have its limits."""
    low, high = axes.get_xlim()
    lines = []
    for place, (steps, shares) in enumerate(curves.values()):
        heights = [0, *shares, shares[-1] if len(shares) else 0]
        style: Any = {
            "color": PALETTE[place % len(PALETTE)],
            "linestyle": _DASHES[place % len(_DASHES)],
        }
        lines += axes.step([low, *np.maximum(steps, low), high], heights, where="post", **style)
    axes.set_ylim(-0.03, 1.03)
    if lines:
        _legend(axes, lines, list(curves), title)


def _qrtd(figure: Figure, scene: _Scene) -> None:
    for axes, sample in scene.panels(figure, "time (s)", "share of runs"):
        curves = {f"{_plain(100 * level)}%": sample.qrtd(level) for level in qualities(sample)}
        times = np.concatenate([[], *(steps for steps, _ in curves.values())]).clip(SHORTEST)
        _log_axis(axes.xaxis, *((times.min() / 2, times.max() * 2) if len(times) else (0.1, 1)))
        _shares(axes, curves, "error within")


def _sqd(figure: Figure, scene: _Scene) -> None:
    for axes, sample in scene.panels(figure, scene.error_label, "share of runs"):
        curves = {}
        for at in moments(sample):
            errors, shares = sample.sqd(at)
            curves[f"{_plain(at)} s"] = 100 * errors, shares
        _error_axis(axes.xaxis, np.concatenate([[], *(steps for steps, _ in curves.values())]))
        _shares(axes, curves, "after")


def _boxes(axes: Axes, groups: dict[str, Array], colours: Sequence[str], missing: str) -> None:
    """Boxes are over all runs. Those that never arrive sit in a band on top, and are counted."""
    finite = np.concatenate([[], *groups.values()]).clip(SHORTEST)
    finite = finite[np.isfinite(finite)]
    low, high = (finite.min() / 1.6, finite.max() * 1.6) if len(finite) else (0.1, 1)
    step = (high / low) ** 0.08
    never = high * step
    any_missing = len(finite) < sum(map(len, groups.values()))
    _log_axis(axes.yaxis, low, never * step if any_missing else high)
    if any_missing:
        axes.axhspan(high, never * step, color="0.92", zorder=0)
        axes.set_yticks([tick for tick in axes.get_yticks() if low <= tick <= high])
        axes.set_yticks(
            [tick for tick in axes.get_yticks(minor=True) if low <= tick <= high], minor=True
        )
        axes.text(
            -0.02, never, missing, transform=axes.get_yaxis_transform(), ha="right", va="center"
        )
    for place, (times, colour) in enumerate(zip(groups.values(), colours, strict=False)):
        shown = times.clip(SHORTEST, never)
        box = dict(
            zip(
                ("whislo", "q1", "med", "q3", "whishi"),
                quantile(shown, np.linspace(0, 1, 5)),
                strict=True,
            )
        )
        face = {"facecolor": (colour, 0.25), "edgecolor": colour}
        axes.bxp(
            [box],
            [place],
            widths=0.55,
            showfliers=False,
            patch_artist=True,
            boxprops=face,
            medianprops={"color": "black"},
        )
        spread = place + np.linspace(-0.18, 0.18, len(times)) * (len(times) > 1)
        axes.plot(spread[shown < never], shown[shown < never], ".", color=colour, markersize=4)
        axes.plot(spread[shown == never], shown[shown == never], "x", color="black", markersize=4)
    labels = [
        f"{label}\n{np.isfinite(times).sum()}/{len(times)}" for label, times in groups.items()
    ]
    crowded = sum(map(len, groups)) > 44
    axes.set_xticks(
        range(len(groups)), labels, rotation=30 * crowded, ha="right" if crowded else "center"
    )
    axes.grid(False, axis="x")


def _time_to_quality(figure: Figure, scene: _Scene) -> None:
    for axes, sample in scene.panels(figure, f"{scene.error_label}, and successes", "time (s)"):
        groups = {_plain(100 * level): sample.times_to(level) for level in qualities(sample)}
        _boxes(axes, groups, PALETTE, "never")


def _time_to_best(figure: Figure, scene: _Scene) -> None:
    axes = scene.single(figure)
    groups = {name: sample.times_to_best() for name, sample in scene.samples.items()}
    _boxes(axes, groups, [*map(scene.colour, groups)], "failed")
    axes.set(
        ylabel="time to the run's own best (s)", xlabel="algorithm, and runs that gave a cover"
    )


def _convergence(figure: Figure, scene: _Scene) -> None:
    axes = scene.single(figure)
    limits = time_range(list(scene.samples.values()))
    times = np.geomspace(*limits, 200)
    errors = {
        name: 100 * np.array([sample.errors_at(at) for at in times])
        for name, sample in scene.samples.items()
    }
    _log_axis(axes.xaxis, *limits)
    _error_axis(axes.yaxis, np.concatenate([each.ravel() for each in errors.values()]))
    lines = []
    for place, (name, each) in enumerate(errors.items()):
        best, median, worst = quantile(each, [0, 0.5, 1], axis=1)
        colour, top = scene.colour(name), axes.get_ylim()[1]
        lines += axes.step(times, median, _DASHES[place % len(_DASHES)], where="post", color=colour)
        axes.fill_between(
            times, best, worst.clip(max=top), step="post", color=colour, alpha=0.15, linewidth=0
        )
    axes.set(xlabel="time (s)", ylabel=scene.error_label)
    _legend(axes, lines, list(errors))


def draw_profile(samples: dict[str, dict[str, Sample]]) -> Figure:
    ratios = performance_ratios(samples)
    finite = [ratio for each in ratios.values() for ratio in each if np.isfinite(ratio)]
    with paper_style():
        figure = Figure(figsize=(5, 3.1))
        axes = figure.add_subplot(title="Performance profile", ylabel="share of graphs")
        axes.set_xlabel("median time to the best cover, over the fastest algorithm's")
        _log_axis(axes.xaxis, 1, 2 * max(finite, default=1))
        _shares(axes, {name: distribution(each) for name, each in ratios.items()}, "")
    return figure


KINDS: dict[str, Callable[[Figure, _Scene], None]] = {
    "qrtd": _qrtd,
    "sqd": _sqd,
    "time-to-quality": _time_to_quality,
    "time-to-best": _time_to_best,
    "convergence": _convergence,
}
