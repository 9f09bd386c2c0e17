"""The interface of an exact method: it takes a step, forecasts, and hands over its open work."""

from bisect import bisect_left
from collections.abc import Generator, Iterator
from typing import NamedTuple, TypeAlias

from exact import tuning
from mvc.graph.csr import mean_weight
from mvc.runtime.run import Run
from mvc.runtime.subproblem import OpenWork

_FINEST = 1.01  # a history then has some 2,000 points after a year


class Forecast(NamedTuple):
    """The work that a method expects still to need, as a multiple of the work that it has done.

    Methods are ranked by `work_left`, which leans to those whose forecasts have proved reliable.
    `measured` is the plain estimate, for users. It is None if the method can only guess.
    """

    work_left: float
    measured: float | None = None


Forecasts: TypeAlias = Generator[Forecast, None, None]


class Method:
    """One way to prove a run's optimum. It reports its covers and bounds to that run."""

    name: str
    lanes = 1  # how many threads may take a step at once

    def __init__(self, run: Run) -> None:
        self.run = run
        self.seconds = 0.0  # in this solve, on this machine
        self.other_seconds = 0.0  # before a checkpoint, or on a cluster
        self.has_kept_progress = True  # whether those other seconds still count as work done

    def step(self) -> Forecast | None:
        """Work for about 10 ms. Return None if there is no more to do."""
        raise NotImplementedError

    def open_work(self) -> OpenWork | None:
        """Return what is left to do, or None if a failure has made that unknown.

        A method that must start again has proved nothing.
        """
        return OpenWork(floor=0, seconds=self.seconds + self.other_seconds)

    def resume(self, work: OpenWork) -> None:
        """Go on from what `open_work` gave. This comes before the first step."""
        self.other_seconds, self.has_kept_progress = work.seconds, False

    def close(self) -> None:
        """Free its memory and its processes."""

    def __iter__(self) -> Iterator[Forecast]:
        """Take steps until the method or its run is done."""
        while not self.run.done and (forecast := self.step()):
            yield forecast


class Stepwise(Method):
    """A method that is written as a generator. It cannot hand over its work."""

    def __init__(self, name: str, run: Run, steps: Forecasts) -> None:
        super().__init__(run)
        self.name, self._steps = name, steps

    def step(self) -> Forecast | None:
        return next(self._steps, None)

    def close(self) -> None:
        self._steps.close()


class History:
    """A value against the work done so far. Later points are kept ever more thinly."""

    def __init__(self) -> None:
        self.points: list[tuple[float, float]] = []

    def note(self, work: float, value: float) -> None:
        if not self.points or work >= _FINEST * self.points[-1][0]:
            self.points.append((work, value))

    def before(self, work: float) -> float:
        """Return the last value before this much work, or else the first."""
        return self.points[max(0, bisect_left(self.points, (work,)) - 1)][1]

    def after(self, work: float) -> float:
        """Return the first value from this much work on, or else the last."""
        return self.points[min(bisect_left(self.points, (work,)), len(self.points) - 1)][1]


class BoundTrend:
    """Judges a method that raises a bound by how fast it closes the gap.

    Such bounds rise about evenly with the logarithm of time. So what one gained in the later half
    of its time tells how many more doublings it needs. A gain that is falling will fall further.

    `nearest` is the work left at a gap of nothing. Even a stalled bound can rise suddenly, so each
    doubling of the time is credited with half a vertex, and with fewer as time goes on.
    """

    def __init__(self, run: Run, nearest: float, history: History | None = None):
        self.run, self.nearest = run, nearest
        self.unit = mean_weight(run.graph.csr)
        self.history = history or History()
        self.is_stalled, self.is_ahead = False, True

    def forecast(self, seconds: float, bound: float) -> Forecast:
        """Note the bound after this much time, and return the forecast."""
        self.history.note(seconds, bound)
        half, quarter = self.history.before(seconds / 2), self.history.before(seconds / 4)
        gain = max(bound - half, 0)
        slowing = min(gain / (half - quarter), 1) if half > quarter else 1
        gap = max(self.run.cutoff - 1 - bound, 0)
        self.is_stalled = gap >= tuning.STALLED * gain
        self.is_ahead = bound + 2 * gain + self.unit > self.run.lower
        pace = gain * slowing + tuning.JUMP * self.unit / (1 + seconds) ** 0.5
        growth = float(2 ** min(gap / pace, tuning.STALLED))
        farthest = tuning.FARTHEST if self.is_ahead else tuning.BEHIND
        is_in_sight = not self.is_stalled and self.nearest * growth < farthest
        return Forecast(min(self.nearest * growth, farthest), growth if is_in_sight else None)


def gap_width(run: Run) -> float:
    """Return how many times a run's gap is wider than a narrow one, and at least 1."""
    spared = max(int(run.graph.csr.weights.sum()) - run.upper, 1)
    return max((run.upper - run.lower) / (tuning.WIDE_GAP * spared), 1.0)
