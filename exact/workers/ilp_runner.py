"""Hand a run's ILP to a back end in a worker."""

import tempfile
import time
from array import array
from importlib.util import find_spec

from exact.clique_cover import compact_cover, cover_edges
from exact.workers.model import Formulation, IlpJob, Model
from exact.workers.parent_side import Worker
from mvc.compiled import clock
from mvc.errors import InputError
from mvc.graph import Graph
from mvc.runtime.run import Run

_GRACE_SECONDS = 0.45  # for a last answer, and still within half a second of the limit
_LAST_WORDS_SECONDS = 0.05  # after its proof, a worker still sends its count of nodes
# SCIP and CBC work in floating point, with tolerances that blur larger totals by more than one.
_HEAVIEST_TOTAL = 10**8


def model_of(graph: Graph, *, with_cliques: bool = False) -> Model:
    """Return a graph as workers get it."""
    tails, heads = (array("I", ends.tobytes()) for ends in graph.edge_ends())
    compact = compact_cover(graph) if with_cliques else None
    greedy = compact or (cover_edges(graph) if with_cliques else None)
    return Model(array("q", graph.csr.weights.tobytes()), tails, heads, greedy, bool(compact))


def solve_model(
    run: Run, name: str, constraints: Formulation, backend: str, *, hinted: bool
) -> None:
    """Solve the ILP with these constraints. If `hinted`, it gets the run's cover and some cliques.

    A step is one of the back end's nodes or conflicts.
    """
    if run.done:
        return
    threads = 1 if run.budget.repeatable else run.budget.threads
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        worker = ilp_worker(
            run, name, constraints, backend, hinted=hinted, threads=threads, folder=folder
        )
        try:
            _wait(run, worker)
        finally:
            worker.close()


def ilp_worker(
    run: Run,
    name: str,
    constraints: Formulation,
    backend: str,
    *,
    hinted: bool,
    threads: int = 1,
    folder: str = "",
) -> Worker:
    """Start a process that solves the run's ILP. CBC keeps its files in `folder`."""
    budget = run.budget
    total = int(run.graph.csr.weights.sum())
    if total > _HEAVIEST_TOTAL:
        backend = "cp-sat"
    if backend != "cbc" and not find_spec("ortools"):
        other = "" if total > _HEAVIEST_TOTAL else ", or choose the back end cbc"
        raise InputError(f"{name} with {backend} needs OR-Tools: run `pip install ortools`{other}")
    job = IlpJob(
        model_of(run.graph, with_cliques=hinted),
        constraints,
        hint=run.cover.tolist() if hinted else None,
        deadline=time.time() + run.time_left,
        most_nodes=None if budget.max_steps is None else budget.max_steps - budget.steps,
        seed=run.seed % (1 << 30),
        threads=threads,
        folder=folder,
        target=run.goal if run.goal > run.lower else None,
    )
    module = f"exact.workers.backends.{backend.replace('-', '_')}"
    return Worker(run, f"{name} ({backend})", f"{module}:solve", job)


def _wait(run: Run, worker: Worker) -> None:
    # A repeatable solve must not depend on how far the worker got when its news was read.
    while not worker.finished and (run.time_left > 0 if run.budget.repeatable else not run.done):
        worker.listen(0.02)
    if run.lower == run.upper and not worker.finished:
        worker.listen_to_end(_LAST_WORDS_SECONDS)
    elif run.time_left <= 0:
        give_up = clock.now() + _GRACE_SECONDS
        while not worker.finished and clock.now() < give_up:
            worker.child.send("stop")  # again and again: one before the library starts is lost
            worker.listen(0.02)
