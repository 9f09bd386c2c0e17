"""Spread a proof over a Dask cluster, whose workers borrow subproblems as threads do.

A task is some subproblems, the best cover, and a time limit. It returns what is left of them, so a
piece that proves too large comes back split. Workers keep nothing that the proof depends on.
"""

import contextlib
import queue
import threading
import uuid
import warnings
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

from exact import tuning
from exact.search.method import Method
from exact.search.scheduler import Member, Scheduler
from exact.search.tree_search import TreeSearch
from mvc.compiled import clock
from mvc.graph import Graph
from mvc.runtime.budget import Budget
from mvc.runtime.cluster import Cluster
from mvc.runtime.run import Run
from mvc.runtime.subproblem import OpenWork, to_words
from mvc.runtime.version import OtherVersionError

_POLL_SECONDS = 0.01
_LEAST_PATIENCE = 2.0  # seconds that an answer may be late; Dask itself needs some 10 ms
_MOST_FETCHING_SECONDS = 10.0  # for an answer whose worker has died since
_MOST_USES = 20  # of a worker's piece, which gathers cuts that it no longer needs; untuned
_MOST_FAILURES = 10  # in a row, after which the cluster is given up

_on_worker = threading.local()


@dataclass(frozen=True)
class Assignment:
    """The subproblems sent to one worker. By `key`, it knows a search that it has set up before."""

    number: int
    key: str
    kind: Callable[[Run], TreeSearch[Any]]
    work: OpenWork
    seconds: float
    seed: int


class _Borrowed(Run):
    """The run on a cluster's worker. Only covers below the floor of its assignment are of use."""

    floor: int

    @property
    def cutoff(self) -> int:
        return min(self.upper, self.floor)


def carry_out(graph: Graph, assignment: Assignment) -> tuple[OpenWork, int]:
    """Work on an assignment until its time is up. Return what is left, and the nodes searched."""
    run = _Borrowed(graph, Budget(seed=assignment.seed))
    run.floor = assignment.work.floor
    search = assignment.kind(run)
    key, pieces, uses = getattr(_on_worker, "last", (None, [], 0))
    uses = uses + 1 if key == assignment.key and uses < _MOST_USES else 0
    search.unused, _on_worker.last = pieces if uses else [], (None, [], 0)
    search.resume(assignment.work)
    # Work inside a node is lost, so at least one has to be finished.
    while search.step() and not (run.budget.elapsed > assignment.seconds and run.budget.nodes):
        pass
    work = search.open_work()
    assert work, "a step that fails raises"
    for piece in search.parked:
        piece.clear()
    _on_worker.last = assignment.key, search.unused + search.parked, uses
    return replace(work, seconds=run.budget.elapsed), run.budget.nodes


class Dispatcher:
    """Chooses what the workers do next, and books their answers. It knows nothing of Dask."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.schedulers: list[Scheduler] = []
        self.running: dict[int, TreeSearch[Any]] = {}  # by the assignment's number
        self.workers = 0
        self._due: dict[int, float] = {}  # when each answer is expected
        self._patience = _LEAST_PATIENCE
        self._name, self._numbers = uuid.uuid4().hex, count(1)

    def serve(self, scheduler: Scheduler) -> None:
        self.schedulers.append(scheduler)

    def workers_on(self, method: Method) -> int:
        return sum(search is method for search in list(self.running.values()))

    def _searches(self) -> list[tuple[TreeSearch[Any], Member]]:
        """Return each component's most promising search, those with the fewest workers first."""
        chosen = []
        for scheduler in self.schedulers.copy():
            if scheduler.is_closed:
                self.schedulers.remove(scheduler)
            trees = [(it.method, it) for it in scheduler.open_members if it.method.seconds]
            searches = [(method, it) for method, it in trees if isinstance(method, TreeSearch)]
            searches.sort(key=lambda pair: pair[1].seconds_left)
            for search, member in searches[:1]:
                search.idle_workers = 0
                seconds = member.spent * (member.forecast.measured or member.work_left)
                is_long = seconds > (0 if self.running else tuning.WORTH_SPREADING)
                if scheduler.has_work and is_long and search.can_travel:
                    chosen.append((search, member))
        busy = Counter(self.running.values())
        return sorted(chosen, key=lambda pair: busy[pair[0]])

    def next_assignment(self, elapsed: float) -> Assignment | None:
        """Lend out about as much work as one task should take, this far into the solve."""
        for search, member in self._searches():
            with search.lock:
                if search.has_failed:
                    continue
                search.idle_workers = self.workers - len(self.running)
                for piece in search.parked.copy():
                    search.offer_to_cluster(piece)
                if len(search.pool):
                    return self._lend(search, max(search.steps, 1) / member.spent, elapsed)
        return None

    def _lend(self, search: TreeSearch[Any], rate: float, elapsed: float) -> Assignment:
        """Make an assignment of a search's next subproblems.

        `rate` is the search's steps in a second. While workers lack work, tasks are short.
        """
        pool, number = search.pool, next(self._numbers)
        fair_seconds = pool.nodes_left / rate / (2 * self.workers)
        seconds = min(fair_seconds, tuning.TASK_SHARE * elapsed, search.most_task_seconds)
        # Subproblems may be far shorter than a round trip, so a task's worth waits for each worker.
        search.wanted_nodes = rate * seconds * self.workers
        seconds = max(0 if len(pool) < search.idle_workers else seconds, tuning.LEAST_TASK_SECONDS)
        subproblems = [pool.lend(number)]
        while len(pool) >= search.idle_workers and pool.loans[number].nodes_left < rate * seconds:
            subproblems.append(pool.lend(number))
        self.running[number], search.on_cluster[number] = search, None
        self._due[number] = clock.now() + seconds
        floor, cover = min(search.run.cutoff, pool.floor), to_words(search.run.cover)
        work, key = OpenWork(floor, subproblems[::-1], cover), f"{self._name} {search.serial}"
        return Assignment(number, key, type(search), work, seconds, self.budget.seed + number)

    def finish(self, number: int, work: OpenWork, nodes: int) -> None:
        """Book the answer to an assignment. A second one is ignored."""
        if search := self.running.get(number):
            search.receive(number, work)
            del self.running[number]
            # On a slow network, or with long nodes, every answer is late.
            self._patience = max(_LEAST_PATIENCE, 2 * (clock.now() - self._due.pop(number)))
            search.run.count_nodes(nodes)
            # A search that looks far off gets few steps here, and so would keep its old forecast.
            for member in (it for each in self.schedulers for it in each.open_members):
                with search.lock:
                    if member.method is search and not search.has_failed:
                        member.forecast = search.forecast()
            self.budget.charge(f"{search.name}, on the cluster", work.seconds)

    def fail(self, number: int) -> None:
        """Put a failed assignment's work back, so that it is done again."""
        if search := self.running.get(number):
            search.take_back(number)
            del self.running[number]
            self._due.pop(number, None)

    def take_back_overdue(self) -> None:
        """Let others have the work of late tasks. Those count as running until they answer."""
        for number, search in self.running.items():
            if clock.now() > self._due[number] + self._patience:
                search.take_back(number)


def join(scheduler: Any, budget: Budget) -> None:
    """Let a solve use the cluster of a scheduler."""
    cluster = Cluster(scheduler)
    budget.cluster = DaskCluster(cluster, budget)
    budget.cleanups += budget.cluster.close, cluster.close


class DaskCluster(Dispatcher):
    """Keeps every thread of a cluster busy, from a thread of its own, until it is closed."""

    def __init__(self, cluster: Cluster, budget: Budget) -> None:
        super().__init__(budget)
        self._cluster, self._is_closed = cluster, False
        self._futures: dict[Any, int] = {}
        self._graphs: dict[TreeSearch[Any], Any] = {}
        self._answers: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._guarded, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._is_closed = True
        self._thread.join(1)

    def _guarded(self) -> None:
        try:
            self._keep_busy()
        except Exception as error:
            cause = f"the cluster failed ({type(error).__name__}: {error})"
            warnings.warn(f"{cause}; this machine goes on alone", RuntimeWarning, stacklevel=1)
        finally:
            self._give_up_tasks()

    def _give_up_tasks(self) -> None:
        for number in list(self.running):
            self.fail(number)
        with contextlib.suppress(Exception):
            if self._cluster.client.status == "running":
                self._cluster.client.cancel(list(self._futures))
        self._futures.clear()

    def _keep_busy(self) -> None:
        failures = 0
        while not self._is_closed:
            self.workers = self._cluster.threads
            if self.running and not self.workers:  # Dask would keep the tasks until a worker comes
                self._give_up_tasks()
            self.take_back_overdue()
            while len(self.running) < self.workers and self._submit():
                pass
            try:
                future = self._answers.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if number := self._futures.pop(future, None):
                try:
                    answer = future.result(timeout=_MOST_FETCHING_SECONDS)
                except Exception as error:
                    self.fail(number)
                    failures += 1
                    if failures >= _MOST_FAILURES or isinstance(error, OtherVersionError):
                        raise
                else:
                    self.finish(number, *answer)
                    failures = 0

    def _submit(self) -> bool:
        if not (assignment := self.next_assignment(self.budget.elapsed)):
            return False
        search = self.running[assignment.number]
        self._graphs = {it: sent for it, sent in self._graphs.items() if not it.run.done}
        if search not in self._graphs:
            self._graphs[search] = self._cluster.hold(search.run.graph)
        future = self._cluster.submit(carry_out, self._graphs[search], assignment)
        self._futures[future] = assignment.number
        future.add_done_callback(self._answers.put)
        return True
