"""Solve thousands of graph6 lines as one job, with no Python for a single graph."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from mvc.compiled import clock
from mvc.compiled.arrays import Longs
from mvc.errors import SolverError
from mvc.formats.readers.graph6 import decode_pack
from mvc.graph.pack import count_conflicts
from mvc.jobs.job import Job, Outcome, Started
from mvc.jobs.sources import Lines
from mvc.request.registry import helper
from mvc.result import Result


class SolvedPack:
    """The short search's checked solutions for some lines. `is_proved` says which are optimal."""

    def __init__(self, lines: Lines, problem: str, seed: int) -> None:
        self.lines, self.problem, self.seed = lines, problem, seed
        settle, is_clique = helper("settle pack"), problem == "clique"
        began, count = clock.now(), len(lines.numbers)
        self.pack = decode_pack(lines.text, count)
        spared, nodes = settle(self.pack, complemented=is_clique)
        self.vertices, spared_counts = np.diff(self.pack.starts), np.empty(count, np.int64)
        if count_conflicts(self.pack, spared, is_clique, spared_counts):
            raise SolverError("the short search gave a wrong answer")
        self.chosen = ~spared if problem == "cover" else spared
        self.sizes = self.vertices - spared_counts if problem == "cover" else spared_counts
        self.is_proved, self.by_rules, self.nodes = nodes >= 0, nodes == 0, np.maximum(nodes, 1)
        self.seconds = (clock.now() - began) / count  # each gets its share

    @cached_property
    def edges(self) -> Longs:
        return np.diff(self.pack.offsets[self.pack.starts]) // 2

    def result(self, place: int) -> Result:
        chosen = self.chosen[self.pack.starts[place] : self.pack.starts[place + 1]]
        size, nodes = int(self.sizes[place]), int(self.nodes[place])
        return Result(
            problem=self.problem,
            algorithm="auto",
            solution=np.flatnonzero(chosen).tolist(),
            weight=None,
            lower_bound=size,
            upper_bound=size,
            proved_by="reductions" if self.by_rules[place] else "bnb",
            seconds=self.seconds,
            steps=nodes,
            seed=self.seed,
            vertices=len(chosen),
            edges=int(self.edges[place]),
            trace=[(self.seconds, size)],
            nodes=nodes,
            _marks=np.packbits(chosen).tobytes(),
            _times=(("auto", self.seconds),),
        )


# Gives the items of output for the proved graphs between two places of a pack.
Finisher = Callable[[SolvedPack], Callable[[int, int], list[Any]]]


@dataclass
class PackOutcome(Outcome):
    """What became of many lines of graph6.

    In the lines' order: the items of output, and the place of each graph that is left open.
    """

    items: list[Any] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class PackJob(Job):
    """A job whose graph is many `Lines`."""

    finisher: Finisher

    outcome_type = PackOutcome
    is_timed = False

    def run(self, graph: Any, outcome: PackOutcome, started: Started) -> None:
        solved = SolvedPack(graph, self.problem, self.options.get("seed") or 0)
        finish, start, count = self.finisher(solved), 0, len(solved.sizes)
        for end in [*np.flatnonzero(~solved.is_proved).tolist(), count]:
            outcome.items += finish(start, end) if end > start else []
            outcome.items += [end] if end < count else []
            start = end + 1
