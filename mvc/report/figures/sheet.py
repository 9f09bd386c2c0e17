"""The layout of a figure: panels with shared axes, one legend, and text that is cut to fit."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from mvc.report.figures.scales import FONT_POINTS

_PANEL_INCHES = (2.7, 2.0)
_MARGIN_INCHES = 0.65  # for the label and the ticks of an axis
_LINE_INCHES = 0.16
_TITLE_POINTS, _LEGEND_POINTS = 9.5, 7.5
_HANDLE_INCHES = 0.55  # a legend entry's line, and the gaps around it


def inches(text: str, points: float = FONT_POINTS) -> float:
    font = FontProperties(size=points)
    widths = (
        text_to_path.get_text_width_height_descent(it, font, False) for it in text.split("\n")
    )
    return 1.05 * max(width for width, _, _ in widths) / 72


def wrapped(text: str, room: float, points: float = FONT_POINTS) -> str:
    """Break lines after spaces and punctuation, and inside a word only where it is too long."""
    if inches(text, points) <= room:
        return text
    lines = [""]
    for word in re.findall(r"[^ ,.:/_\[-]*[ ,.:/_\[-]*", text):
        for piece in [word] if inches(word.rstrip(), points) <= room else word:
            if lines[-1] and inches((lines[-1] + piece).rstrip(), points) > room:
                lines.append("")
            lines[-1] += piece
    return "\n".join(line.rstrip() for line in lines)


class Sheet:
    """A figure with a grid of panels.

    Without a `size`, the figure grows with its panels and its text.
    """

    def __init__(self, title: str, panels: int, size: tuple[float, float] | None) -> None:
        self.across = _panels_across(panels, size)
        self.down = math.ceil(panels / self.across)
        self._grows = size is None
        self.width, height = size or (
            max(5, _MARGIN_INCHES + _PANEL_INCHES[0] * self.across),
            _MARGIN_INCHES + _PANEL_INCHES[1] * self.down + (0.4 if panels == 1 else 0),
        )
        self.figure = Figure(figsize=(self.width, height))
        self._title = self.figure.suptitle(
            wrapped(title, self.width - 0.2, _TITLE_POINTS), fontsize=_TITLE_POINTS
        )
        self.grow(_LINE_INCHES * self._title.get_text().count("\n"))

    def grow(self, height: float) -> None:
        if self._grows:
            self.figure.set_figheight(self.figure.get_figheight() + height)

    def panels(
        self, titles: Sequence[str], x_label: str, y_label: str, ticks_inches: float = 0
    ) -> list[Axes]:
        """Lay out the panels, and return their axes.

        `ticks_inches` is the room that each panel's own labels take on its left.
        """
        room = (self.width - _MARGIN_INCHES) / self.across - ticks_inches - 0.15
        titles = [wrapped(title, room) for title in titles]
        self.grow(_LINE_INCHES * self.down * max(title.count("\n") for title in titles))
        tall = (self.figure.get_figheight() - 2 * _MARGIN_INCHES) / self.down
        made = []
        for place, title in enumerate(titles):
            axes = self.figure.add_subplot(self.down, self.across, place + 1)
            axes.set_title(title, fontsize=FONT_POINTS)
            if place + self.across >= len(titles):
                axes.set_xlabel(wrapped(x_label, room))
            if place % self.across == 0:
                axes.set_ylabel(wrapped(y_label, max(tall, 0.5)))
            made.append(axes)
        return made

    def legend(self, styles: dict[str, dict[str, Any]], title: str | None = None) -> None:
        """Draw the legend below the panels, where it hides no curve."""
        if not styles:
            return
        labels = [wrapped(it, self.width - 2 * _HANDLE_INCHES, _LEGEND_POINTS) for it in styles]
        widths = np.array([inches(label, _LEGEND_POINTS) + _HANDLE_INCHES for label in labels])

        def fits(rows: int) -> bool:
            columns = np.array_split(widths, math.ceil(len(labels) / rows))
            return bool(sum(column.max() for column in columns) <= self.width - 0.1)

        rows = next(filter(fits, range(1, len(labels))), len(labels))
        self.grow(_LINE_INCHES * (rows + bool(title) + sum(it.count("\n") for it in labels)))
        self.figure.legend(
            [Line2D([], [], **style) for style in styles.values()],
            labels,
            title=title,
            loc="outside lower center",
            ncols=math.ceil(len(labels) / rows),
            frameon=False,
            handlelength=3,
            columnspacing=1.2,
            handletextpad=0.5,
        )


def _panels_across(panels: int, size: tuple[float, float] | None) -> int:
    if size is None:
        return 2 if panels == 4 else min(panels, 3)

    def scale(across: int) -> float:
        down = math.ceil(panels / across)
        return min(size[0] / across / _PANEL_INCHES[0], (size[1] - 0.6) / down / _PANEL_INCHES[1])

    return max(range(1, panels + 1), key=scale)
