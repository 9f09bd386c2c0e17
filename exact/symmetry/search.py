"""Orbital branching (Ostrowski, Linderoth, Rossi and Smriglio, 2011).

If a best cover spares any vertex of an orbit, a symmetry gives one that spares the first. So there
are just two cases: spare that vertex, or cover the whole orbit. Each is split again by the
symmetries of its free vertices. One that has too few gets a small portfolio of its own.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from exact import tuning
from exact.bnb.solver import search_briefly
from exact.search.method import Forecast
from exact.search.pool import Loan
from exact.search.scheduler import Scheduler
from exact.search.tree_search import TreeSearch
from exact.symmetry.orbits import Orbit, find_orbit
from mvc.compiled import clock
from mvc.compiled.arrays import Longs, Mask
from mvc.compiled.rng import new_rng
from mvc.graph.csr import mean_weight
from mvc.reduce.parts import Case
from mvc.runtime.run import Run
from mvc.runtime.subproblem import Subproblem, to_mask, to_words


class OpenCase:
    """The piece that a thread works on: one subproblem, until it is split or closed."""

    def __init__(self, work_on: Callable[["OpenCase"], Iterator[None]]) -> None:
        self.work_on, self.best_gain = work_on, 0
        self.steps: Iterator[None] | None = None
        self.scheduler: Scheduler | None = None

    def add(self, subproblem: Subproblem) -> None:
        self.subproblem, self.steps = subproblem, self.work_on(self)

    def clear(self) -> None:
        self.steps = self.scheduler = None

    def is_finished(self) -> bool:
        return self.steps is None

    def open_subproblems(self) -> list[Subproblem]:
        return [self.subproblem]

    def hand_over(self) -> None:
        return None


class OrbitalSearch(TreeSearch[OpenCase]):
    """Branch and bound that uses a graph's symmetries to skip cases that are alike.

    It gives up at once on a graph without symmetry. `enter_members` equips a case's scheduler.
    """

    name = proof = "symmetry"
    can_travel = False  # a cluster gets the searches of its cases instead

    def __init__(self, run: Run, enter_members: Callable[[Scheduler], None]) -> None:
        super().__init__(run)
        self.enter_members = enter_members
        self.log = run.log and run.log.within()
        self.logs = {self.pool.next_to_lend: self.log}  # of the subproblems that wait

    def new_piece(self) -> OpenCase:
        return OpenCase(self._work_on)

    def claim(self) -> None:
        self.run.prove(self.pool.bound, self.proof, self.log and [self.log])

    def advance(self, piece: OpenCase) -> tuple[int, list[Mask]]:
        pause_at = clock.now() + (0 if self.run.budget.repeatable else tuning.SLICE_SECONDS)
        for _ in piece.steps or ():
            if clock.now() >= pause_at or self.has_given_up:
                return 1, []
        piece.clear()
        return 1, []

    def _work_on(self, piece: OpenCase) -> Iterator[None]:
        """Settle one subproblem, or split it by an orbit into two.

        A split replaces a search by two smaller ones: spare one vertex of the orbit, or cover them
        all. That pays only if the second case is much smaller than the whole, which needs an orbit
        so large that most solutions meet it. The wanted size follows from how many vertices a
        solution spares.

        A short search goes first, because deep cases are often easy, and finding symmetries costs
        as much as that. If no orbit is large enough, the case goes to the ordinary methods. At the
        root this member gives up instead, since the portfolio already runs those on the same graph.
        """
        run, subproblem = self.run, piece.subproblem
        spared, free = (
            np.flatnonzero(to_mask(words, run.graph.vertex_count))
            for words in (subproblem.spared, subproblem.free)
        )
        is_root = len(free) == run.graph.vertex_count
        case = Case(
            run, run.graph if is_root else run.graph.induced(free), free, spared, self.total
        )
        case.log = self.logs.pop(subproblem, None)
        case.improve(run.cover[free] & (case.graph.degrees > 0))
        if not is_root:
            yield from search_briefly(case, tuning.CASE_NODES, tuning.CASE_FORECAST)
        if len(free) and not case.done:
            random = np.random.default_rng(new_rng(run.seed, self.steps))
            # The size of an orbit that makes the first case this share of the search:
            share = tuning.LEAST_ROOT_SPLIT if is_root else tuning.LEAST_SPLIT
            size = math.ceil(len(free) * (1 - (1 - share) ** (1 / _depth(case))))
            if orbit := (yield from find_orbit(case.graph, max(size, 2), random)):
                return self._split(subproblem, case, orbit)
            self.has_given_up |= is_root
            while self.has_given_up:
                yield
            self.enter_members(scheduler := Scheduler(case, is_inner=True))
            piece.scheduler = scheduler
            while scheduler.has_work:
                scheduler.take_turn()
                if case.offset + case.lower > max(run.lower, subproblem.bound):
                    piece.subproblem = replace(subproblem, bound=case.offset + case.lower)
                yield
            scheduler.close()
        while case.lower < case.cutoff:  # the time is up, or its methods have failed
            self.has_given_up = True
            yield
        piece.best_gain = max(piece.best_gain, self.total - case.offset - case.lower)

    def _split(self, subproblem: Subproblem, case: Case, orbit: Orbit) -> None:
        graph, vertex = self.run.graph, case.free[orbit.vertices[0]]
        spared, within, without = (
            to_mask(words, graph.vertex_count)
            for words in (subproblem.spared, subproblem.free, subproblem.free)
        )
        spared[vertex], within[[vertex, *graph.neighbors(vertex)]] = True, False
        without[case.free[orbit.vertices]] = False
        missing = (1 - len(orbit.vertices) / len(case.free)) ** _depth(case)
        share, bound = _share_of(subproblem), subproblem.bound
        sparing, covering = (
            Subproblem(fixed, to_words(free), bound, known={"share": np.array([share * part])})
            for fixed, free, part in (
                (to_words(spared), within, 1 - missing),
                (subproblem.spared, without, missing),
            )
        )
        if self.log and case.log:
            logs = self.log.within(within), self.log.within(without)
            self.logs |= {sparing: logs[0], covering: logs[1]}
            steps = [case.log.line("symmetry", _moves(image)) for image in orbit.symmetries]
            branch = self.log.line("branch", [vertex])
            self.has_given_up |= not case.log.keep([*steps, branch, logs[0], b"end\n", logs[1]])
        with self.lock:
            self.pool.add([subproblem] if self.has_given_up else [covering, sparing])

    def report(self, piece: OpenCase, loan: Loan) -> None:
        loan.bound = piece.subproblem.bound

    def wait_for_work(self) -> None:
        """Take a turn in another thread's case, until there are cases to share."""
        if schedulers := self._schedulers():
            schedulers[0].take_turn()
        else:
            super().wait_for_work()

    def _schedulers(self) -> list[Scheduler]:
        return [each for piece in self.busy + self.parked if (each := piece.scheduler)]

    def forecast(self) -> Forecast:
        """Expect the waiting cases to take as long, for their share, as those that were begun."""
        spent = self.seconds + self.other_seconds + tuning.SLICE_SECONDS
        pieces, under_way = self.busy + self.parked, self._schedulers()
        waiting = sum(map(_share_of, self.pool.waiting()))
        waiting += sum(_share_of(it.subproblem) for it in pieces if not it.scheduler)
        if not under_way and waiting > 1 - tuning.TELLING_SHARE:
            return Forecast(1 + tuning.SYMMETRY_IMPATIENCE * spent)
        left = sum(each.seconds_left for each in under_way)
        work_left = (
            left + (spent + left) * waiting / max(1 - waiting, tuning.TELLING_SHARE)
        ) / spent
        is_measured = all(each.proof_forecast().seconds_left is not None for each in under_way)
        return Forecast(tuning.TRUST * work_left, work_left if is_measured else None)

    def close(self) -> None:
        super().close()
        for scheduler in self._schedulers():
            scheduler.close()


def _moves(image: Longs) -> Longs:
    """List each vertex that a permutation moves, followed by its image."""
    (moved,) = np.nonzero(image != np.arange(len(image)))
    return np.stack((moved, image[moved]), axis=1).ravel()


def _depth(case: Case) -> float:
    """Estimate the size of the sets that a search mostly tries: half of what it needs."""
    csr = case.graph.csr
    needed = float(csr.weights.sum() - case.cutoff) / mean_weight(csr)
    return min(max(needed / 2, 1), tuning.DEEPEST)


def _share_of(subproblem: Subproblem) -> float:
    """Return the part of the whole search that a subproblem is expected to take."""
    return float(subproblem.known["share"][0]) if subproblem.known else 1.0
