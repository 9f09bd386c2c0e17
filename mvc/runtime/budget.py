"""What a solve may spend, and how its compiled loops are cut into slices."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from mvc.compiled import clock
from mvc.runtime.progress import ProofForecast
from mvc.runtime.subproblem import SavedWork

_SLICE_SECONDS = 0.01


def allowance(time_limit: float) -> float:
    """Return how late an answer may be, since stopping and printing take a moment."""
    return 0.25 + 0.01 * time_limit


@dataclass
class Budget:
    """The limits of one solve, what it has spent, and what else all of its searches share."""

    time_limit: float = math.inf
    max_steps: int | None = None
    seed: int = 0
    threads: int = 1
    steps: int = 0
    nodes: int = 0  # of search trees; unlike the steps, these are no local search's
    cancelled: bool = False
    started: float = field(default_factory=clock.now)
    cleanups: list[Callable[[], None]] = field(default_factory=list)  # end worker processes
    seconds_by_method: dict[str, float] = field(default_factory=dict)
    proof_forecast: Callable[[], ProofForecast] | None = (
        None  # set by whatever oversees the whole graph
    )
    saved_work: SavedWork | None = None  # if there is a checkpoint
    earlier_seconds: float = 0.0  # of the solves that wrote it
    cluster: Any = None  # an `exact.search.cluster.Dispatcher`, if there is one

    def charge(self, method: str, seconds: float) -> None:
        """Book some time to a method."""
        self.seconds_by_method[method] = self.seconds_by_method.get(method, 0.0) + seconds

    @property
    def elapsed(self) -> float:
        return clock.now() - self.started

    @property
    def time_left(self) -> float:
        return 0.0 if self.cancelled else max(0.0, self.time_limit - self.elapsed)

    @property
    def repeatable(self) -> bool:
        """Whether the solve must repeat exactly.

        Under a step limit, no choice may depend on the clock.
        """
        return self.max_steps is not None

    @property
    def exhausted(self) -> bool:
        return self.time_left <= 0 or (self.max_steps is not None and self.steps >= self.max_steps)


class Pacer:
    """Calls a resumable loop in slices that grow from microseconds to about 10 ms.

    The loop takes the most steps it may make as its last argument, and returns how many it made.
    Slices start short so that a trace resolves early improvements. In a repeatable solve they grow
    to `steady_quota` steps instead. Work that is not `counted` is free of the step limit.
    """

    def __init__(
        self, budget: Budget, *, steady_quota: int = 4096, counted: bool = True, copied: int = 0
    ) -> None:
        """Make a pacer. Its slices are longer if `copied` vertices are copied after each."""
        self.budget = budget
        self.steady_quota = steady_quota + copied // 8
        self.counted = counted
        self.quota = min(16, steady_quota) + copied // 256
        self.seconds = max(_SLICE_SECONDS, copied * 4e-9)
        self.steps = 0

    def __call__(self, advance: Callable[..., int], *state: Any, at_most: int = 1 << 62) -> int:
        budget = self.budget
        quota = min(self.quota, at_most)
        if self.counted and budget.max_steps is not None:
            quota = max(0, min(quota, budget.max_steps - budget.steps))
        before = clock.now()
        made = advance(*state, quota)
        seconds = max(clock.now() - before, 1e-7)
        self.steps += made
        if self.counted:
            budget.steps += made
        grown = self.quota * 3 // 2 + 1
        if budget.repeatable:
            self.quota = min(grown, self.steady_quota)
        elif made >= self.quota or seconds > self.seconds:
            self.quota = max(1, min(grown, int(made * self.seconds / seconds)))
        return made
