"""What a user asks of a figure."""

import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from mvc.errors import InputError

BY_QUALITY = ("overlay", "qrtd", "time-to-quality")


@dataclass(frozen=True)
class FigureOptions:
    """The options of a figure, which `Study.figure` explains.

    Unless `every_algorithm` is set, a single run gets no distribution.
    """

    qualities: Sequence[float] | None = None
    times: Sequence[float] | None = None
    size: tuple[float, float] | None = None
    every_algorithm: bool = False

    def check(self, kind: str) -> None:
        for name, values in (("qualities", self.qualities), ("times", self.times)):
            if values is not None and not _are_numbers(values):
                raise InputError(f"{name} must be a list of numbers of at least 0, not {values!r}")
        if self.size is not None and not (_are_numbers(self.size, 1) and len(self.size) == 2):
            raise InputError(
                f"the size is a width and a height of 1 inch or more, not {self.size!r}"
            )
        if self.qualities is not None and kind not in BY_QUALITY:
            raise InputError(f"{kind} takes no qualities; overlay, qrtd and time-to-quality do")
        if self.times is not None and kind != "sqd":
            raise InputError(f"{kind} takes no times; sqd does")


def _are_numbers(values: Any, least: float = 0) -> bool:
    is_list = hasattr(values, "__len__") and len(values) > 0
    return is_list and all(
        isinstance(it, numbers.Real) and least <= float(it) < math.inf for it in values
    )
