"""How far a study has come, and how long the rest may take."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import islice

from mvc.study.planning.algorithm_specs import AlgorithmSpec
from mvc.study.planning.inputs import StudyGraph
from mvc.study.record import Record

_Run = tuple[str, str, int]  # the graph's hash, the algorithm's key and the seed


@dataclass(frozen=True)
class Progress:
    graph: str
    algorithm: str
    done: int
    total: int
    seconds_left: float

    def __str__(self) -> str:
        text = f"{self.graph}: {self.algorithm}, {self.done} of {self.total} runs done"
        if not math.isfinite(self.seconds_left):
            return text
        units = (("days", 86400), ("h", 3600), ("min", 60))
        unit, size = next((it for it in units if self.seconds_left >= 2 * it[1]), ("s", 1))
        return f"{text}, about {max(1, math.ceil(self.seconds_left / size))} {unit} left"


class StudyForecast:
    """Estimates how long the rest of a study will take.

    A run is expected to take as long as its algorithm's have so far; at first, its limit.
    """

    def __init__(self) -> None:
        self._expected: set[_Run] = set()
        self._submitted: dict[_Run, tuple[str, str]] = {}
        self._left: Counter[str] = Counter()
        self._done: Counter[str] = Counter()
        self._spent: dict[str, float] = defaultdict(float)
        self._limits: dict[str, float] = {}
        self._began: dict[_Run, float] = {}

    @property
    def is_waiting(self) -> bool:
        return bool(self._submitted)

    def expect(self, instance: StudyGraph, spec: AlgorithmSpec, seed: int) -> _Run:
        run = (instance.hash, key := spec.key, seed)
        self._left[key] += run not in self._expected
        self._expected.add(run)
        self._limits[key] = spec.time_limit
        return run

    def submit(self, instance: StudyGraph, spec: AlgorithmSpec, seed: int) -> None:
        self._submitted[self.expect(instance, spec, seed)] = instance.name, spec.name

    def finish(self, record: Record) -> None:
        del self._submitted[record.identity]
        self._left[record.configuration] -= 1
        self._done[record.configuration] += 1
        self._spent[record.configuration] += record.seconds or 0

    def progress(self, workers: int, now: float) -> Progress:
        """Return how far the study has come.

        Runs start in the order in which they were submitted, so the oldest are under way.
        """
        self._began = {run: self._began.get(run, now) for run in islice(self._submitted, workers)}
        seconds = sum(left * self._usual_seconds(key) for key, left in (+self._left).items())
        for (_, key, _), began in self._began.items():
            seconds -= min(now - began, self._usual_seconds(key))
        graph, algorithm = next(iter(self._submitted.values()))
        busy = min(workers, self._left.total())
        return Progress(graph, algorithm, self._done.total(), len(self._expected), seconds / busy)

    def _usual_seconds(self, key: str) -> float:
        return self._spent[key] / self._done[key] if self._done[key] else self._limits[key]
