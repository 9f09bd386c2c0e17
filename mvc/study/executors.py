"""Where runs take place: on this machine's cores, or on a Dask cluster."""

import contextlib
import pickle
import queue
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import Any, TypeAlias

from mvc.errors import InputError, SolverError, warn
from mvc.graph import Graph
from mvc.options import usable_cores
from mvc.study.store import Record
from mvc.study.watchdog import Job, Watchdog

# Starts a job, and returns a future with `add_done_callback` and `result`.
Submit: TypeAlias = Callable[[Job, Graph], Any]


@contextlib.contextmanager
def local_executor(jobs: int | None) -> Iterator[Submit]:
    """Each watchdog is pinned to a core of its own."""
    cores = usable_cores()
    if jobs and jobs > len(cores):
        warn(f"timed runs must not share a core, so {len(cores)} jobs run, not {jobs}")
    watchdogs = [Watchdog(core) for core in cores[:jobs]]
    idle: queue.SimpleQueue[Watchdog] = queue.SimpleQueue()
    for watchdog in watchdogs:
        idle.put(watchdog)

    def run(job: Job, graph: Graph) -> Record:
        watchdog = idle.get()
        try:
            return watchdog.run(job, graph)
        finally:
            idle.put(watchdog)

    threads = ThreadPoolExecutor(len(watchdogs))
    try:
        yield lambda job, graph: threads.submit(run, job, graph)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for watchdog in watchdogs:
            watchdog.retire()


@contextlib.contextmanager
def dask_executor(scheduler: Any) -> Iterator[Submit]:
    """Take a scheduler's address, or a client, which is left open."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            "a scheduler needs Dask: install mvc-solver with its [dask] extra"
        ) from None
    try:
        client = (
            distributed.Client(scheduler, timeout=10, set_as_default=False)
            if isinstance(scheduler, str)
            else scheduler
        )
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {scheduler}: {error}") from None
    graphs: dict[str, Any] = {}
    futures = []

    def submit(job: Job, graph: Graph) -> Any:
        if job.graph_hash not in graphs:
            # As a task and not scattered, the graph stays with the scheduler if a worker dies.
            with warnings.catch_warnings(action="ignore"):
                graphs[job.graph_hash] = client.submit(_hold, graph, key=f"graph-{job.graph_hash}")
        futures.append(
            client.submit(_run_on_worker, pickle.dumps(job), graphs[job.graph_hash], pure=False)
        )
        return futures[-1]

    try:
        if not client.nthreads():
            warn("the scheduler has no workers yet; the study waits for them")
        yield submit
    except (distributed.KilledWorker, CancelledError, distributed.comm.CommClosedError) as error:
        raise SolverError(f"the cluster failed ({error}); run again to resume") from None
    finally:
        with contextlib.suppress(Exception):
            client.close() if isinstance(scheduler, str) else client.cancel(futures)


def _hold(graph: Graph) -> Graph:
    return graph


_on_worker = threading.local()


def _run_on_worker(job: bytes, graph: Graph) -> Record:
    if not hasattr(_on_worker, "watchdog"):
        _on_worker.watchdog = Watchdog()
    record: Record = _on_worker.watchdog.run(pickle.loads(job), graph)
    return record
