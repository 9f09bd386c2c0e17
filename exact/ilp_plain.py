"""The plain ILP: one constraint an edge, and no reduction or bound of ours."""

import tempfile
import time
from array import array

import numpy as np

from exact.workers.backends.job import IlpJob
from exact.workers.model import Model
from exact.workers.parent_side import Worker
from mvc.compiled import clock
from mvc.graph import Graph
from mvc.runtime.run import Run

_GRACE_SECONDS = 0.45  # for a last answer, and still within half a second of the limit
# SCIP and CBC work in floating point, with tolerances that blur larger totals by more than one.
_HEAVIEST_TOTAL = 10**8


def solve(graph: Graph, run: Run, *, backend: str) -> None:
    given = run.has_cover
    run.improve(run.cover)
    solve_model(run, backend, use_cliques=False, hinted=given)


def model_of(graph: Graph) -> Model:
    tails, heads = (array("I", ends.tobytes()) for ends in graph.edge_ends())
    return Model(array("q", graph.csr.weights.tobytes()), tails, heads)


def solve_model(run: Run, backend: str, *, use_cliques: bool, hinted: bool) -> None:
    """Hand the run's graph to a back end. A step is one of its nodes or conflicts."""
    if run.done:
        return
    threads = 1 if run.budget.repeatable else run.budget.threads
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        worker = ilp_worker(
            run, backend, use_cliques=use_cliques, hinted=hinted, threads=threads, folder=folder
        )
        try:
            _wait(run, worker)
        finally:
            worker.close()


def ilp_worker(
    run: Run, backend: str, *, use_cliques: bool, hinted: bool, threads: int, folder: str = ""
) -> Worker:
    """Only CBC needs a folder."""
    budget = run.budget
    total = int(run.graph.csr.weights.sum())
    if total > _HEAVIEST_TOTAL:
        backend = "cp-sat"
    job = IlpJob(
        model_of(run.graph),
        use_cliques,
        hint=np.flatnonzero(~run.cover).tolist() if hinted else None,
        deadline=time.time() + run.time_left,
        most_nodes=None if budget.max_steps is None else budget.max_steps - budget.steps,
        seed=run.seed % (1 << 30),
        threads=threads,
        folder=folder,
        enough=total - run.goal if run.goal > run.lower else None,
    )
    method = f"{'ilp' if use_cliques else 'ilp-plain'} ({backend})"
    return Worker(run, method, "exact.workers.backends.job:solve", backend, job)


def _wait(run: Run, worker: Worker) -> None:
    # A repeatable solve must not depend on how far the worker got when its news was read.
    while not worker.finished and (run.time_left > 0 if run.budget.repeatable else not run.done):
        worker.listen(0.02)
    if run.time_left <= 0:
        give_up = clock.now() + _GRACE_SECONDS
        while not worker.finished and clock.now() < give_up:
            worker.send("stop")  # again and again: one that comes before the library starts is lost
            worker.listen(0.02)
