"""The solver contract: `solve(graph, run, **parameters)` reports what it finds to `run`."""

import threading
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from mvc.answers.objects import read_solvers_answer
from mvc.compiled.arrays import UNBOUNDED, Mask, Words
from mvc.errors import InputError, InvalidSolutionError
from mvc.graph import Graph
from mvc.graph.check import find_uncovered
from mvc.runtime.budget import Budget
from mvc.runtime.subproblem import OpenWork, to_mask, to_words

if TYPE_CHECKING:
    from mvc.logbook.book import Entry, Logbook


class Run:
    """The best cover and bound of one graph so far, and whether to go on.

    An algorithm of your own uses `seed`, `done`, `time_left`, `count_steps` and `offer`.
    """

    def __init__(self, graph: Graph, budget: Budget, target: int = -1) -> None:
        self.graph = graph
        self.budget = budget
        self.target = target
        self.upper = UNBOUNDED
        self.lower = 0
        self.proved_by = "trivial"
        self.trace: list[tuple[float, int]] = []
        self.has_cover = False
        self.log: Logbook | None = None  # if a certificate is being written
        self.lock = threading.RLock()
        self._cover: Mask | Callable[[], Mask] | None = None

    @property
    def seed(self) -> int:
        return self.budget.seed

    @property
    def time_left(self) -> float:
        """Seconds until the time limit."""
        return self.budget.time_left

    @property
    def done(self) -> bool:
        """Whether time or steps have run out, or the best cover is good enough."""
        return self.upper <= self.goal or self.budget.exhausted

    def count_steps(self, steps: int = 1) -> None:
        """Count work towards the step limit."""
        self.budget.steps += steps

    def offer(self, cover: Iterable[int]) -> None:
        """Check a cover, and keep it if it is the best so far.

        It is given as vertex numbers, or as a boolean, 0 or 1 for each vertex.
        """
        try:
            mask = read_solvers_answer(self.graph, cover)
        except (InputError, InvalidSolutionError) as error:
            last = self.graph.vertex_count - 1
            cause = f"a cover holds vertex numbers from 0 to {last}, or a mark for each"
            raise InvalidSolutionError(f"{cause}; {error}") from None
        if edge := find_uncovered(self.graph, mask):
            raise InvalidSolutionError(f"the edge between the vertices {edge} is not covered")
        self.improve(mask)

    # What follows is internal.

    def count_nodes(self, nodes: int = 1) -> None:
        self.budget.nodes += nodes

    @property
    def goal(self) -> int:
        """The weight at which a search can stop."""
        return max(self.lower, self.target)

    @property
    def cutoff(self) -> int:
        """The weight that a cover must beat to be of use."""
        return self.upper

    @property
    def cover(self) -> Mask:
        """A copy of the best cover; before there is one, every vertex that has an edge."""
        with self.lock:
            if self._cover is None:
                return self.graph.degrees > 0
            return self._cover() if callable(self._cover) else self._cover.copy()

    def improve(self, cover: Mask) -> None:
        """Keep a cover if it is the best so far. It is checked once, when the solve ends."""
        weight = self.graph.weigh(cover)
        if weight < self.upper:
            self.promise(weight, cover.copy())

    def promise(self, weight: int, cover: Mask | Callable[[], Mask]) -> None:
        """Keep a cover of at most this weight, or a function that will build it on demand."""
        with self.lock:
            self.has_cover = True
            if weight < self.upper:
                self._cover, self.upper = cover, weight
                self.trace.append((self.budget.elapsed, weight))

    def prove(self, bound: int, method: str, steps: "Iterable[Entry] | None" = None) -> None:
        """Record that no cover weighs less than `bound`.

        With a `log`, that counts only if it comes with its steps. Otherwise they are never read.
        """
        with self.lock:
            if bound > self.lower and (self.log is None or self.log.keep(steps)):
                self.lower, self.proved_by = int(bound), method

    def best_known(self, seconds: float) -> OpenWork:
        """Return the cover and the bound for a checkpoint, with the time that they took."""
        with self.lock:
            cover = to_words(self.cover) if self.has_cover else None
            return OpenWork(self.lower, (), cover, self.proved_by, seconds)

    def adopt(self, cover: Words) -> None:
        """Check a cover from a file or another machine, and keep it if it is the best so far."""
        mask = to_mask(cover, self.graph.vertex_count)
        if edge := find_uncovered(self.graph, mask):
            raise InvalidSolutionError(f"the edge between the vertices {edge} is not covered")
        self.improve(mask)

    def restore(self, saved: OpenWork) -> None:
        """Take back what `best_known` gave."""
        if saved.cover is not None:
            self.adopt(saved.cover)
        self.prove(saved.floor, saved.proved_by)
