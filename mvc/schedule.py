"""Share some threads among many tasks, a slice at a time."""

import heapq
import threading
from collections.abc import Generator, Iterable
from itertools import count
from typing import TypeAlias

from mvc import clock
from mvc.run import Run

# A task works for some milliseconds, and then yields the share of time that it now deserves.
Task: TypeAlias = Generator[float, None, None]


def run_tasks(run: Run, tasks: Iterable[Task]) -> None:
    """Give each free thread the task that is furthest behind its share, until the run is done.

    A repeatable solve uses one thread and counts slices, so that the clock decides nothing.
    """
    tickets = count()
    waiting = [(0.0, next(tickets), task) for task in tasks]
    lock = threading.Lock()
    failures: list[BaseException] = []

    def work() -> None:
        while not run.done and not failures:
            with lock:
                if not waiting:
                    return
                served, _, task = heapq.heappop(waiting)
            started = clock.now()
            try:
                share = next(task)
            except StopIteration:
                continue
            except BaseException as failure:
                failures.append(failure)
                return
            spent = 1.0 if run.budget.repeatable else clock.now() - started
            with lock:
                heapq.heappush(waiting, (served + spent / share, next(tickets), task))

    threads = 1 if run.budget.repeatable else min(run.budget.threads, len(waiting))
    helpers = [threading.Thread(target=work, daemon=True) for _ in range(threads - 1)]
    for helper in helpers:
        helper.start()
    work()
    for helper in helpers:
        helper.join()
    for _, _, task in waiting:
        task.close()
    if failures:
        raise failures[0]
