"""Say how a solve is going: once a minute, and at each better solution or bound."""

import sys
from collections.abc import Callable
from typing import NamedTuple

LOG_SECONDS = 60.0
_UNITS = (("years", 365.25 * 86400), ("days", 86400), ("h", 3600), ("min", 60), ("s", 1))
_FURTHEST_IN_SIGHT = 100 * _UNITS[0][1]


class ProofForecast(NamedTuple):
    """The method that leads a solve, and the seconds until a proof if one is in sight."""

    leader: str | None = None
    seconds_left: float | None = None


class Status(NamedTuple):
    """A solve at one moment. As text, it is a line of the log."""

    seconds: float
    best: float | None
    bound: float
    proof_forecast: Callable[[], ProofForecast]

    def __str__(self) -> str:
        leader, seconds_left = self.proof_forecast()
        best, gap = "-", "-"
        if self.best is not None:
            share = abs(self.best - self.bound) / (max(self.best, self.bound) or 1)
            best, gap = str(self.best), f"{100 * share:.3g}%"
        if self.best == self.bound:
            forecast = "proved"
        elif seconds_left is None or seconds_left > _FURTHEST_IN_SIGHT:
            forecast = "no proof in sight"
        else:
            forecast = f"proof in about {_duration(seconds_left)}"
        leading = [f"{leader} leads"] if leader else []
        values = [f"best {best}", f"bound {self.bound}", f"gap {gap}"]
        return "   ".join([f"{self.seconds:.1f} s", *values, *leading, forecast])


def _duration(seconds: float) -> str:
    unit, length = next((it for it in _UNITS if seconds >= 2 * it[1]), _UNITS[-1])
    return f"{max(round(seconds / length), 1)} {unit}"


class ProgressLog:
    """Passes a status on to `timely` once a minute, and to `improved` when a value has changed."""

    def __init__(
        self, timely: Callable[[Status], object], improved: Callable[[Status], object] | None
    ) -> None:
        self.timely, self.improved = timely, improved
        self._due = LOG_SECONDS
        self._values: tuple[float | None, float] = (None, 0)

    def __call__(self, status: Status) -> None:
        before, self._values = self._values, (status.best, status.bound)
        if status.seconds >= self._due:
            self._due = (status.seconds // LOG_SECONDS + 1) * LOG_SECONDS
            self.timely(status)
        elif self.improved and status.best is not None and before != self._values:
            self.improved(status)


def python_progress_log() -> ProgressLog | None:
    """Return a log that writes to the logger "mvc", if anyone can be listening."""
    if logging := sys.modules.get("logging"):  # importing it would slow every start
        logger = logging.getLogger("mvc")
        return ProgressLog(logger.info, logger.debug) if logger.isEnabledFor(logging.INFO) else None
    return None
