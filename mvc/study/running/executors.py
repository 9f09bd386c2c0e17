"""Where runs take place: on this machine's cores, or on a Dask cluster."""

import contextlib
import pickle
import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from dataclasses import replace
from typing import Any, NamedTuple

from mvc.errors import SolverError, warn
from mvc.graph import Graph
from mvc.runtime.cluster import Cluster
from mvc.runtime.cores import core_count, cpu_quota, usable_cores
from mvc.study.record import Record
from mvc.study.running.watchdog import Job, Watchdog


class Executor(NamedTuple):
    """`submit` starts a job, and returns a future with `add_done_callback` and `result`.

    `workers` tells how many jobs can run at once just now. If it `is_local`, they see this
    machine's files.
    """

    submit: Callable[[Job, Graph | None], Any]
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

    def run(job: Job, graph: Graph | None) -> Record:
        watchdog = idle.get()
        try:
            return watchdog.run(job, graph)
        finally:
            idle.put(watchdog)

    threads = ThreadPoolExecutor(len(watchdogs))
    try:
        yield Executor(lambda job, graph: threads.submit(run, job, graph), watchdogs.__len__)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for watchdog in watchdogs:
            watchdog.retire()


@contextlib.contextmanager
def dask_executor(scheduler: Any) -> Iterator[Executor]:
    """Run on a Dask cluster. A client of the user's is left open."""
    cluster = Cluster(scheduler)
    import distributed

    held: dict[str, Any] = {}
    running = set()

    def sent_once(key: str, content: Callable[[], object]) -> Any:
        if key not in held:
            held[key] = cluster.hold(content())
        return held[key]

    def submit(job: Job, graph: Graph | None) -> Any:
        bare = pickle.dumps(replace(job, spec=replace(job.spec, code=b"", program=None)))
        spec = sent_once(job.spec.key, lambda: pickle.dumps(job.spec))
        on_cluster = sent_once(job.graph_hash, lambda: graph) if job.graph_hash else graph
        running.add(future := cluster.submit(_run_on_worker, bare, spec, on_cluster))
        future.add_done_callback(running.discard)
        return future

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


def _run_on_worker(job: bytes, spec: bytes, graph: Graph | None) -> Record:
    whole = replace(pickle.loads(job), spec=pickle.loads(spec))
    if not hasattr(_on_worker, "watchdog"):
        _on_worker.watchdog, _on_worker.reruns = Watchdog(), set()
    if whole.spec.rerun and whole.spec.key not in _on_worker.reruns:
        # The worker outlives a study, and its process holds the modules that were edited.
        _on_worker.reruns.add(whole.spec.key)
        _on_worker.watchdog.retire()
        _on_worker.watchdog = Watchdog()
    record: Record = _on_worker.watchdog.run(whole, graph)
    return record
