"""Eliminate the vertices one by one, keeping for each bag a table of partial solutions.

The cost is exponential in the bags, so looking for narrower ones deserves a share of the time that
the tables are expected to take. How many states are dominated shows only as tables are made. So
they begin early, and begin again when another plan is clearly cheaper than what is left of them.
"""

import math
from collections.abc import Iterator

from exact import tuning
from exact.search.method import Forecast, Forecasts
from exact.treewidth.planning import FIRST_TRIES, Candidate, Growth, Planner
from exact.treewidth.program import MOST_STATES, TableRun
from exact.treewidth.states import TooLargeError
from mvc.runtime.run import Run

_LEAST_STATES = MOST_STATES >> 6  # below this, branching costs too much


def solve_by_tables(run: Run, most_states: int = MOST_STATES) -> Forecasts:
    """Plan and fill tables until the run is proved. Give up if the graph is too wide."""
    attempts = _Attempts(run, most_states)
    reported = 0.0
    while not run.done and attempts.advance():
        if (work := attempts.planned + attempts.filled) > reported + 0.5:
            reported, tries = work, attempts.planner.tries
            left = attempts.left / work
            expected = tuning.TRUST * left / (1 + tuning.LATER_PLANS / max(tries, 1))
            expected = expected if tries >= FIRST_TRIES else min(expected, 2 * tuning.UNKNOWN)
            yield Forecast(expected, left if attempts.program else None)


def solve_if_narrow(run: Run) -> None:
    """Try one order, and full tables if they take at most some microseconds for each vertex."""
    planner = Planner(run.graph, run.seed)
    for _ in planner.slices():
        if planner.tries:
            break
    if planner.best and planner.best.full_work < tuning.NARROW * run.graph.vertex_count:
        for _ in TableRun(planner.best, planner.growth).slices(run):
            pass


class _Attempts:
    """Divides the time between looking for orders and filling tables along the best one.

    `planned`, `filled` and `left` are work, in slices. Pruned tables branch only after they have
    shown, by growing large, that they need to.
    """

    def __init__(self, run: Run, most_states: int) -> None:
        self.run, self.planner = run, Planner(run.graph, run.seed)
        if run.log:  # the checker's tables are full ones
            self.planner.growth = Growth(power=2.0, work=1e9)
        self.plans = self.planner.slices()
        self.program: TableRun | None = None
        self.tables: Iterator[None] = iter(())
        self.considered: tuple[Candidate, float, int] | None = None
        self.most_states, self.least_states = most_states, min(_LEAST_STATES, most_states // 4)
        self.planned = self.filled = 0.0
        self.left = math.inf
        self.has_grown = False

    def advance(self) -> bool:
        """Plan or fill for a slice, and tell whether there is any hope."""
        tries = self.planner.tries
        wants_plan = self.planned < tuning.PLANNING_SHARE * (self.filled + self.left)
        wants_sample = tries >= FIRST_TRIES and self.filled < self.planned / 2
        if self.program and (not wants_plan or (wants_sample and self._is_sample(self.program))):
            self._fill(self.program)
        elif (work := next(self.plans, None)) is None:
            return False
        else:
            self.planned += work
        self._reconsider()
        is_hopeless = self.left > tuning.HOPELESS and tries >= 4 * FIRST_TRIES
        return self.most_states >= self.least_states and not is_hopeless

    def _is_sample(self, program: TableRun) -> bool:
        return not (program.is_full or self.has_grown)

    def _fill(self, program: TableRun) -> None:
        self.filled += 1
        try:
            next(self.tables, None)
            has_failed = False
        except (TooLargeError, MemoryError):
            has_failed = True
            self.most_states //= 1 if self._is_sample(program) else 2
        self.planner.growth, self.left = program.measure_growth(), program.work_left()
        is_large = self._is_sample(program) and program.largest_so_far() > self.most_states / 8
        self.has_grown |= is_large or has_failed
        if has_failed or (is_large and not program.fits()):
            self.program, self.tables, self.considered, self.left = None, iter(()), None, math.inf

    def _reconsider(self) -> None:
        best, growth = self.planner.best, self.planner.growth
        if best is None:
            return
        case = best, round(growth.power, 1), int(math.log2(growth.work))
        if (
            case != self.considered
            and (work := best.work(growth)) < tuning.CLEARLY_CHEAPER * self.left
        ):
            fresh = TableRun(best, growth, self.most_states)
            if work < tuning.HOPELESS and not self._is_sample(fresh):
                fresh.branch_until_it_fits()
            fits = self._is_sample(fresh) or fresh.fits()
            fits = fits and (not self.run.log or fresh.can_be_checked())
            if fits and fresh.work_left() < tuning.CLEARLY_CHEAPER * self.left:
                self.program, self.tables = fresh, fresh.slices(self.run)
                self.left = fresh.work_left()
        self.considered = case
