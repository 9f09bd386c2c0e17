"""One run, and the part of it that counts."""

import json
import zlib
from dataclasses import dataclass, field, replace
from typing import Any

from mvc.answers.outside import Found
from mvc.result import maximises
from mvc.runtime.budget import allowance


@dataclass
class Record:
    """The stored result of one run.

    `value` is the solution's weight, or its size. A failed run has an `error` instead. As in a
    `Result`, the solution gives one of the bounds, and the other is proved, or unknown. `method`
    says what proved it. `evidence` is for whatever else backs it, under any keys.
    """

    graph_hash: str
    configuration: str
    seed: int
    description: dict[str, Any]
    environment: dict[str, Any] = field(default_factory=dict)
    status: str = "failed"
    error: str | None = None
    size: int | None = None
    value: float | None = None
    lower_bound: float | None = None
    upper_bound: float | None = None
    method: str | None = None
    seconds: float | None = None
    steps: int | None = None
    trace: list[tuple[float, float]] = field(default_factory=list)
    output: str | None = None
    evidence: dict[str, Any] = field(default_factory=dict)
    cover: bytes | None = None

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "entrant" in state:  # the name in older pickles
            vars(self)["configuration"] = vars(self).pop("entrant")

    @property
    def identity(self) -> tuple[str, str, int]:
        return self.graph_hash, self.configuration, self.seed

    @property
    def algorithm(self) -> str:
        return str(self.description["algorithm"])

    @property
    def time_limit(self) -> float:
        return float(self.description["time_limit"])

    @property
    def deadline(self) -> float:
        return self.time_limit + allowance(self.time_limit)

    @property
    def is_late(self) -> bool:
        return bool(self.trace) and max(self.trace[-1][0], self.seconds or 0) > self.deadline

    @property
    def is_timed(self) -> bool:
        """False for an answer from elsewhere that came without a time, and counts as the last."""
        return self.seconds is not None or [at for at, _ in self.trace] != [self.time_limit]

    @property
    def has_finished(self) -> bool:
        """Whether the run ended by itself, and not at one of its limits."""
        most_steps = self.description["max_steps"]
        is_out_of_steps = None not in (most_steps, self.steps) and self.steps >= most_steps
        return (self.seconds or 0) < self.time_limit and not is_out_of_steps

    def proved_bound(self, problem: str) -> float | None:
        return self.upper_bound if maximises(problem) else self.lower_bound

    def with_solution(self, found: Found, problem: str) -> "Record":
        """Return the record of a run that found this, and proved nothing."""
        return replace(
            self,
            status="feasible",
            size=len(found.solution),
            value=found.value,
            lower_bound=found.value if maximises(problem) else None,
            upper_bound=None if maximises(problem) else found.value,
            trace=found.trace,
            cover=pack_cover(found.solution),
        )

    def in_time(self, problem: str, weighted: bool) -> "Record":
        """Return the run as it is scored. What came within the allowance counts as at the limit."""
        if not self.trace or self.trace[-1][0] <= self.time_limit:
            return self
        timely = [(at, value) for at, value in self.trace if at <= self.deadline]
        if not timely:
            error = (
                f"late: its first answer came after {self.trace[0][0]:.2f} s, "
                f"and the limit is {self.time_limit:g} s"
            )
            blank = Record(*self.identity, self.description)
            return replace(blank, error=error, seconds=self.seconds, output=self.output)
        last_at, value = timely[-1]
        trace = [point for point in timely[:-1] if point[0] < self.time_limit]
        trace.append((min(last_at, self.time_limit), value))
        if value == self.value:
            return replace(self, trace=trace)
        return replace(
            self,
            status="feasible",
            size=None if weighted else int(value),
            value=value,
            lower_bound=value if maximises(problem) else self.lower_bound,
            upper_bound=self.upper_bound if maximises(problem) else value,
            trace=trace,
        )


def pack_cover(labels: list[Any]) -> bytes:
    return zlib.compress(json.dumps(labels).encode(), 1)
