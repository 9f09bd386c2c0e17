"""Box plots of times, in which the runs that never arrive stay in sight."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mvc.compiled.arrays import Array
from mvc.report.figures.levels import SHORTEST
from mvc.report.figures.scales import log_axis
from mvc.report.figures.sheet import Sheet, inches, wrapped
from mvc.report.statistics import quantile


def draw_boxes(
    sheet: Sheet,
    panels: dict[str, dict[str, Array]],
    styles: dict[str, dict[str, Any]],
    limits: tuple[float, float],
    labels: tuple[str, str, str],
) -> None:
    """Draw a box plot.

    Boxes lie on their sides, so that names of any length and number have room.

    They are over all runs. Those that never arrive sit in a band at the end, and are counted.
    `labels` are those of the two axes and of that band.
    """
    x_label, y_label, missing = labels
    room = 0.42 * sheet.width / sheet.across
    ticks = [
        [wrapped(f"{name} ({np.isfinite(it).sum()}/{len(it)})", room) for name, it in rows.items()]
        for rows in panels.values()
    ]
    lines = max(tick.count("\n") + 1 for each in ticks for tick in each)
    sheet.grow(sheet.down * max(0, len(styles) * (0.08 + 0.16 * lines) - 1.5))
    widest = max(inches(tick) for each in ticks for tick in each)
    complete = all(np.isfinite(it).all() for rows in panels.values() for it in rows.values())
    made = sheet.panels(list(panels), x_label, y_label, widest)
    for axes, rows, names in zip(made, panels.values(), ticks, strict=True):
        never = log_axis(axes.xaxis, *limits, beyond="" if complete else missing)
        for place, (name, times) in enumerate(rows.items()):
            _box(axes, place, times, never, styles[name]["color"])
        axes.set_yticks(range(len(rows)), names)
        axes.set_ylim(len(rows) - 0.4, -0.6)
        axes.grid(False, axis="y")


def _box(axes: Axes, place: int, times: Array, never: float, colour: Any) -> None:
    shown, arrived = times.clip(SHORTEST, never), np.isfinite(times)
    marks = quantile(shown, np.linspace(0, 1, 5))
    axes.bxp(
        [dict(zip(("whislo", "q1", "med", "q3", "whishi"), marks, strict=True))],
        [place],
        orientation="horizontal",
        widths=0.6,
        showfliers=False,
        patch_artist=True,
        manage_ticks=False,
        boxprops={"facecolor": (colour, 0.25), "edgecolor": colour},
        medianprops={"color": "black"},
    )
    spread = place + (
        np.linspace(-0.2, 0.2, len(times)) if len(times) > 1 else np.zeros(len(times))
    )
    axes.plot(shown[arrived], spread[arrived], ".", color=colour, markersize=4)
    axes.plot(shown[~arrived], spread[~arrived], "x", color="black", markersize=4)
