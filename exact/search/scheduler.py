"""Give a component's time to the method that is nearest to a proof, by its own forecast.

While none expects a proof within the time limit, they all leave most of the time to other tasks,
which are the searches for a cover.
"""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from exact import tuning
from exact.search.method import Forecast, Method, gap_width
from mvc.compiled import clock
from mvc.errors import is_shortage, warn_of_shortage
from mvc.runtime.progress import ProofForecast
from mvc.runtime.run import Run
from mvc.runtime.subproblem import OpenWork, Source, key_of
from mvc.runtime.tasks import Task, delay, slice_timer

_IDLE_SECONDS = 0.002
_USUAL_SHARE = 0.8  # of its threads' time, which a leading method gets


@dataclass(eq=False)
class Member:
    """A method, and what the scheduler knows of it."""

    method: Method
    start_up: float
    forecast: Forecast
    handicap: Callable[[], float]
    threads: int = 0  # that are taking a step now
    is_over: bool = False

    @property
    def work_left(self) -> float:
        return self.forecast.work_left * self.handicap()

    @property
    def spent(self) -> float:
        """The seconds of work so far, of which the method's forecast is a multiple."""
        method = self.method
        # A guess says how long to keep trying, so earlier tries count even if they left nothing.
        counts = method.has_kept_progress or self.forecast.measured is None
        return max(method.seconds + method.other_seconds * counts, self.start_up)

    @property
    def seconds_left(self) -> float:
        return self.spent * (self.work_left if self.spent > tuning.FIRST_LOOK else 1)

    def urgency(self, total_seconds: float) -> tuple[bool, float]:
        """Return a key that puts a method short of its share first, and then the nearest."""
        spent = max(self.method.seconds, self.start_up)
        nearness = max(tuning.FAR / max(self.work_left, tuning.FAR), tuning.FAR_SHARE)
        is_served = spent >= tuning.LEAST_SHARE * nearness * total_seconds
        return is_served, self.seconds_left if is_served else spent


class Scheduler:
    """Runs several methods on one run, and keeps their work in the checkpoint if there is one.

    One that `is_inner` works for another method, which answers for its time and its results.
    """

    def __init__(self, run: Run, *, is_inner: bool = False) -> None:
        self.run, self.is_inner = run, is_inner
        self.members: list[Member] = []
        self.lock = threading.Lock()
        self.seconds, self.began = 0.0, clock.now()
        self.is_closed = False
        self._keys: list[str] = []
        if saved := self._follow(run, "best", lambda: run.best_known(self.seconds)):
            run.restore(saved)
        if run.budget.cluster:
            run.budget.cluster.serve(self)

    def _follow(self, run: Run, name: str, source: Source) -> OpenWork | None:
        if saved_work := run.budget.saved_work:
            self._keys.append(key_of(run.graph, name))
            return saved_work.follow(self._keys[-1], source)
        return None

    def enter(
        self,
        method: Method,
        *,
        start_up: float = 0.0,
        guess: float = tuning.UNKNOWN,
        handicap: Callable[[], float] = lambda: 1.0,
    ) -> None:
        """Add a method. `start_up` is the least time that it can take.

        `guess` is its work left before its first step, and `handicap` a factor on its forecasts.
        """
        if saved := self._follow(method.run, method.name, method.open_work):
            method.resume(saved)
        self.members.append(Member(method, start_up, Forecast(guess), handicap))

    @property
    def open_members(self) -> list[Member]:
        return [member for member in self.members if not member.is_over]

    @property
    def has_work(self) -> bool:
        return not (self.is_closed or self.run.done or all(it.is_over for it in self.members))

    def tasks(self, share: float) -> Iterator[Task]:
        """Yield a task for each thread. Most components are settled before the second begins."""
        budget = self.run.budget
        threads = 1 if budget.repeatable else budget.threads
        # The main component's best member keeps a thread. The others do the small turns.
        leads = threads > 1 and share > 0.5
        yield self._serve(share * (tuning.LEADING_SHARE if leads else 1), wait=0, leads=leads)
        for _ in range(threads - 1):
            yield self._serve(share, wait=tuning.FIRST_LOOK, leads=False)

    def _serve(self, share: float, wait: float, leads: bool) -> Task:
        try:
            if wait:
                yield delay(wait / share)
            while self.has_work:
                self.take_turn(leads)
                yield share * self._share_for_proofs()
        finally:
            self.close()

    def close(self) -> None:
        """Save the methods' work and end them. One that is in a step ends after that."""
        with self.lock:
            self.is_closed, keys, self._keys = True, self._keys, []
            idle = [member for member in self.open_members if not member.threads]
            for member in idle:
                member.is_over = True
        if saved_work := self.run.budget.saved_work:
            is_settled = self.run.lower >= self.run.cutoff
            for place, key in reversed(list(enumerate(keys))):
                saved_work.release(key, keep=not is_settled or (place == 0 and not self.is_inner))
        for member in idle:
            member.method.close()

    @property
    def seconds_left(self) -> float:
        """What the method that is nearest to a proof expects still to need."""
        return min((member.seconds_left for member in self.open_members), default=0.0)

    def _share_for_proofs(self) -> float:
        """Return the share of time for exact methods: 1 if a proof is near, and less if far off.

        A method that can only guess is believed the less, the wider the gap is.
        """
        doubt = min(gap_width(self.run), tuning.MOST_WIDE_GAPS)
        needs = (
            it.seconds_left * (doubt if it.forecast.measured is None else 1)
            for it in self.open_members
        )
        nearest, reach = min(needs, default=0.0), tuning.REACH * self.run.budget.time_limit
        return 1.0 if nearest <= reach else max((reach / nearest) ** 2, tuning.LEAST_FOR_PROOFS)

    def take_turn(self, leads: bool = False) -> None:
        """Give one step to the most urgent method. A thread that `leads` takes the nearest."""
        with self.lock:
            free = (it for it in self.open_members if it.threads < it.method.lanes)
            total = 0.0 if leads else self.seconds
            if member := min(free, key=lambda each: each.urgency(total), default=None):
                member.threads += 1
        if member is None:
            return time.sleep(_IDLE_SECONDS)
        method, timer, began = member.method, slice_timer(self.run.budget), clock.now()
        try:
            forecast = method.step()
        except Exception as error:
            if not is_shortage(error):
                raise
            warn_of_shortage("one of the methods", error)
            forecast = None
        with self.lock:
            spent = timer()
            method.seconds += spent
            self.seconds += spent
            member.threads -= 1
            member.forecast = forecast or member.forecast
            member.is_over |= forecast is None or self.is_closed
            has_ended = member.is_over and not member.threads
        if not self.is_inner:
            self.run.budget.charge(method.name, clock.now() - began)
        if has_ended:
            method.close()

    def proof_forecast(self) -> ProofForecast:
        """Name the method that has had most time, and the least time that any expects to need."""
        members, seconds = self.open_members, []
        for member in members:
            if member.forecast.measured is not None and member.spent > tuning.FIRST_LOOK:
                method, budget = member.method, self.run.budget
                workers = budget.cluster.workers_on(method) if budget.cluster else 0
                threads = _USUAL_SHARE * method.lanes + workers
                seconds.append(member.spent * member.forecast.measured / threads)
        leader = max(members, key=lambda member: member.method.seconds, default=None)
        return ProofForecast(leader.method.name if leader else None, min(seconds, default=None))


def oversee(run: Run, schedulers: Sequence[Scheduler]) -> None:
    """Let the progress log show these schedulers' forecast, unless an outer solve does that."""
    run.budget.proof_forecast = run.budget.proof_forecast or (
        lambda: _proof_forecast_of(schedulers)
    )


def _proof_forecast_of(schedulers: Sequence[Scheduler]) -> ProofForecast:
    """Add up the forecasts of a graph's parts, of which the largest comes last."""
    forecasts = [scheduler.proof_forecast() for scheduler in schedulers if scheduler.has_work]
    seconds = [it.seconds_left for it in forecasts if it.seconds_left is not None]
    if not forecasts:
        return ProofForecast()
    return ProofForecast(
        forecasts[-1].leader, sum(seconds) if len(seconds) == len(forecasts) else None
    )
