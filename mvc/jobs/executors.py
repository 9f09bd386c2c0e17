"""Where jobs run: on this machine's cores, or on a Dask cluster."""

import contextlib
import pickle
import queue
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from mvc.errors import SolverError, warn
from mvc.jobs.watchdog import Watchdog
from mvc.runtime.cores import core_count, cpu_quota, usable_cores

if TYPE_CHECKING:
    from mvc.jobs.job import Job, Outcome


class Executor(NamedTuple):
    """Runs jobs. `submit` starts a chunk of them on one worker, and returns a future for each.

    A future gives the outcome, or None if the job was handed back unbegun; the first never is.
    `workers` tells how many chunks can run at once. If it `is_local`, they see our files.
    """

    submit: Callable[[Sequence["Job"]], list[Future[Any]]]
    workers: Callable[[], int]
    is_local: bool = True


def executor_for(
    jobs: int | None, scheduler: Any, *, timed: bool = True
) -> contextlib.AbstractContextManager[Executor]:
    return local_executor(jobs, timed=timed) if scheduler is None else dask_executor(scheduler)


def _own_cores(jobs: int | None) -> list[int | None]:
    """Return a core for each timed run, or None where the cores are shared by quota."""
    cores: list[int | None] = [*usable_cores()]
    if cpu_quota() < len(cores):  # other containers would pin their runs to the same first ones
        cores = [None] * core_count()
    if cpu_quota() < 1:
        warn(f"the CPU quota is {cpu_quota():.2g} of a core, so runs are slowed and times too long")
    if jobs and jobs > len(cores):
        warn(f"timed runs must not share a core, so {len(cores)} jobs run, not {jobs}")
    return cores[:jobs]


@contextlib.contextmanager
def local_executor(jobs: int | None, *, timed: bool = True) -> Iterator[Executor]:
    """Run on this machine. If the runs are `timed`, each process is pinned to a core of its own."""
    cores = _own_cores(jobs) if timed else [None] * (jobs or core_count())
    watchdogs = [Watchdog(core) for core in cores]
    idle: queue.SimpleQueue[Watchdog] = queue.SimpleQueue()
    for watchdog in watchdogs:
        idle.put(watchdog)

    def run(chunk: Sequence["Job"]) -> Iterator["Outcome | None"]:
        watchdog = idle.get()
        try:
            yield from watchdog.run(chunk)
        finally:
            idle.put(watchdog)

    def submit(chunk: Sequence["Job"]) -> list[Future[Any]]:
        futures: list[Future[Any]] = [Future() for _ in chunk]
        threads.submit(_resolve, futures, lambda: run(chunk))
        return futures

    threads = ThreadPoolExecutor(len(watchdogs))
    try:
        if not timed:  # a study that is resumed may need none
            watchdogs[0].start()
        yield Executor(submit, watchdogs.__len__)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for watchdog in watchdogs:
            watchdog.retire()


def _resolve(
    futures: list[Future[Any]], outcomes: Callable[[], Iterable["Outcome | None"]]
) -> None:
    """Give each future its job's outcome, as `Watchdog.run` yields them, or else the error."""
    waiting = deque(futures)
    try:
        for outcome in outcomes():
            while outcome is None and len(waiting) > 1:
                waiting.pop().set_result(None)
            if outcome and waiting:
                waiting.popleft().set_result(outcome)
    except BaseException as error:
        while waiting:
            waiting.pop().set_exception(error)
    for future in waiting:
        future.set_result(None)


@contextlib.contextmanager
def dask_executor(scheduler: Any) -> Iterator[Executor]:
    """Run on a Dask cluster. A client of the user's is left open."""
    from mvc.runtime.cluster import Cluster

    cluster = Cluster(scheduler)
    import distributed

    held: dict[object, Any] = {}
    running = set()

    def sent_once(key: object, content: Callable[[], object]) -> Any:
        if key not in held:
            held[key] = cluster.hold(content())
        return held[key]

    def submit(chunk: Sequence["Job"]) -> list[Future[Any]]:
        # The solver is the same for all of a chunk, and so is a graph that has a key.
        key, solver = chunk[0].graph_key, chunk[0].solver
        bare = replace(solver, code=b"", program=None)
        jobs = [replace(it, graph=None if key else it.graph, solver=bare) for it in chunk]
        whole = sent_once(repr(bare), lambda: pickle.dumps(solver))
        graph = sent_once(key, lambda: chunk[0].graph) if key else None
        running.add(task := cluster.submit(_run_on_worker, pickle.dumps(jobs), whole, graph))
        futures: list[Future[Any]] = [Future() for _ in chunk]
        task.add_done_callback(running.discard)
        task.add_done_callback(lambda _: _resolve(futures, task.result))
        return futures

    try:
        if not cluster.threads:
            warn("the scheduler has no workers yet; the runs wait for them")
        yield Executor(submit, lambda: cluster.threads or 1, is_local=False)
    except (
        distributed.KilledWorker,
        distributed.comm.CommClosedError,
        CancelledError,
        ConnectionError,
    ) as error:
        if isinstance(error, BrokenPipeError):  # of our own output
            raise
        raise SolverError(f"the cluster failed ({error}); run again to resume") from None
    finally:
        with contextlib.suppress(Exception):
            cluster.client.cancel(list(running))
        cluster.close()


_on_worker = threading.local()


def _run_on_worker(pickled: bytes, whole: bytes, graph: Any) -> list["Outcome"]:
    solver = pickle.loads(whole)
    jobs = [replace(it, solver=solver, graph=graph or it.graph) for it in pickle.loads(pickled)]
    if not hasattr(_on_worker, "watchdog"):
        _on_worker.watchdog, _on_worker.reruns = Watchdog(), set()
    if solver.rerun and repr(solver) not in _on_worker.reruns:
        # The worker outlives a study, and its process holds the modules that were edited.
        _on_worker.reruns.add(repr(solver))
        _on_worker.watchdog.retire()
        _on_worker.watchdog = Watchdog()
    return list(filter(None, _on_worker.watchdog.run(jobs)))
