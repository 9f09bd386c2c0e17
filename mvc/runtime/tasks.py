"""Work that is written as generators, and some threads that share it a slice at a time."""

import contextlib
import heapq
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from itertools import count
from typing import Generic, TypeAlias, TypeVar

from mvc.compiled import clock
from mvc.errors import is_shortage, warn_of_shortage
from mvc.runtime.budget import Budget
from mvc.runtime.run import Run

# A task works for some milliseconds, and then yields the share of time that it now deserves.
Task: TypeAlias = Generator[float, None, None]

_NOMINAL_SLICE = 0.005
Step = TypeVar("Step")
Outcome = TypeVar("Outcome")


def delay(seconds: float) -> float:
    """Yield this to wait until a task with a share of 1 would have worked that long."""
    return -seconds


def slice_timer(budget: Budget) -> Callable[[], float]:
    """Start timing a slice. A repeatable solve counts slices, so that the clock decides nothing."""
    started = clock.now()
    return lambda: _NOMINAL_SLICE if budget.repeatable else clock.now() - started


def charged(method: str, budget: Budget, task: Task) -> Task:
    """Book a task's time to a method."""
    with contextlib.closing(task):
        while True:
            began = clock.now()
            share = next(task, None)
            budget.charge(method, clock.now() - began)
            if share is None:
                return
            yield share


def run_tasks(run: Run, tasks: Iterable[Task], until: Callable[[], bool] = lambda: False) -> None:
    """Give each free thread the task that is furthest behind its share, until the run is done."""
    tickets = count()
    waiting = [(0.0, next(tickets), task) for task in tasks]
    lock = threading.Lock()
    failures: list[BaseException] = []

    def work() -> None:
        while not (run.done or failures or until()):
            with lock:
                if not waiting:
                    return
                served, _, task = heapq.heappop(waiting)
            spent = slice_timer(run.budget)
            try:
                share = next(task)
            except StopIteration:
                continue
            except BaseException as failure:
                if is_shortage(failure):
                    warn_of_shortage("a search", failure)
                    continue
                failures.append(failure)
                return
            served += spent() / share if share > 0 else -share
            with lock:
                heapq.heappush(waiting, (served, next(tickets), task))

    threads = 1 if run.budget.repeatable else min(run.budget.threads, len(waiting))
    helpers = []
    with contextlib.suppress(RuntimeError):  # the system allows no more threads
        for _ in range(threads - 1):
            (helper := threading.Thread(target=work, daemon=True)).start()
            helpers.append(helper)
    work()
    for helper in helpers:
        helper.join()
    for _, _, task in waiting:
        task.close()
    if failures:
        raise failures[0]


class Steps(Generic[Step, Outcome]):
    """Wraps a generator of steps, so that its return value is the `outcome` after a `for` loop."""

    outcome: Outcome

    def __init__(self, work: Generator[Step, None, Outcome]) -> None:
        self._work = work

    def __iter__(self) -> Iterator[Step]:
        self.outcome = yield from self._work


def finish(work: Generator[Step, None, Outcome]) -> Outcome:
    """Take all steps, and return the outcome."""
    steps = Steps(work)
    for _ in steps:
        pass
    return steps.outcome
