"""Judge a member that raises a bound by how fast it closes the gap.

Such bounds rise about evenly with the logarithm of time. So what one gained in the later half of
its time tells how many more doublings it needs. A gain that has been falling will fall further.
"""

from bisect import bisect_left

from mvc.graph.csr import mean_weight
from mvc.runtime.run import Run

FARTHEST = 60.0  # for the best bound, which is of use even if it never meets the cover
SLICE_SECONDS = 0.01  # what a slice counts as, so that the clock decides nothing

_BEHIND = 600.0  # for a bound that will not soon be the best; untuned
_WIDE, _MOST_DOUBT = 0.1, 8.0  # of the spared weight; graphs that encode formulas stay below it
_STALLED = 20  # doublings at its own pace; untuned


def doubt_of_wide_gap(run: Run, total_weight: int) -> float:
    """For a method that proves only what is nearly proved. It grows with the relative gap."""
    spared = max(total_weight - run.upper, 1)
    return min(max((run.upper - run.lower) / (_WIDE * spared), 1.0), _MOST_DOUBT)


class BoundTrend:
    """`nearest` is the work left at a gap of nothing.

    A stalled bound may yet jump, by `luck` vertices a doubling at first.
    """

    def __init__(self, run: Run, nearest: float, luck: float) -> None:
        self.run, self.nearest, self.luck = run, nearest, luck
        self.unit = mean_weight(run.graph.csr)
        self.history: list[tuple[float, float]] = []
        self.is_stalled, self.is_ahead = False, True
        self._doublings = 0.0

    def note(self, seconds: float, bound: float) -> None:
        history, run = self.history, self.run
        history.append((seconds, bound))
        half, quarter = (
            history[max(0, bisect_left(history, (seconds / part,)) - 1)][1] for part in (2, 4)
        )
        gain = bound - half
        slowing = min(gain / (half - quarter), 1) if half > quarter else 1
        gap = max(run.cutoff - 1 - bound, 0)
        self.is_stalled = gap >= _STALLED * gain
        pace = gain * slowing + self.luck * self.unit / (1 + seconds) ** 0.5
        self.is_ahead = bound + 2 * gain + self.unit > run.lower
        self._doublings = min(gap / pace, 20)

    def work_left(self, seconds: float, bound: float) -> float:
        self.note(seconds, bound)
        farthest = FARTHEST if self.is_ahead else _BEHIND
        return float(min(self.nearest * 2**self._doublings, farthest))
