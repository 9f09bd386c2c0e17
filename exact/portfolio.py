"""`auto`: every method that suits a component takes turns on it, sharing covers and bounds.

Members are picked by size and density, and each soon finds out whether it has a chance. Those in
worker processes cost a start-up, so they wait until the cheap ones have had a moment.
"""

from collections.abc import Iterator

from exact.bnb import branch
from exact.bounds import improve_partition
from exact.ilp_plain import model_of
from exact.treewidth.program import solve_by_tables
from exact.worker import Worker, in_slices
from heuristics.local import search_tasks
from heuristics.start import split_kernel
from mvc.graph import Graph
from mvc.run import Run
from mvc.schedule import Task, delay, run_tasks

_BATCH_BELOW = 24
_BRANCHING_VERTICES = 300  # beyond this, only dense components fall to branching
_MOST_WORKER_EDGES = 3_000_000
_MOST_LP_EDGES = 300_000
_WORKER_PARTS = 4


def solve(graph: Graph, run: Run) -> None:
    split = split_kernel(run, _BATCH_BELOW)
    parts = split.parts
    if run.done:
        return
    # Workers run by the clock, so a solve that must repeat does without them.
    worker_parts = [] if run.budget.repeatable else parts[-_WORKER_PARTS:]
    total = split.kernel.graph.vertex_count
    tasks = list(search_tasks(parts, max(1, run.budget.threads // 2), share=0.6))
    for part in parts:
        share = max(part.graph.vertex_count / total, 0.5 / len(parts))
        tasks.extend(_members(part, share, may_use_workers=part in worker_parts))
    if total < graph.vertex_count and total > _BRANCHING_VERTICES // 3:
        # Folding destroys the cliques of graphs that encode formulas.
        tasks.append(_satisfy(run, 1.0, may_use_workers=bool(worker_parts)))
    run_tasks(run, tasks)


def _members(part: Run, share: float, may_use_workers: bool) -> Iterator[Task]:
    size, edges = part.graph.vertex_count, part.graph.edge_count
    small = size <= _BRANCHING_VERTICES
    yield solve_by_tables(part, share * (0.3 if small else 1.5))
    if small:
        yield branch(part, 4 * share, fading=2e6)
    elif size <= 600 or 40 * edges > size * size:
        yield branch(part, share, fading=1e4)
    yield _satisfy(part, share * (0.2 if small else 0.5), may_use_workers)
    if may_use_workers and edges <= _MOST_LP_EDGES:
        yield _relax(part, share * (0.2 if small else 0.7))


def _satisfy(run: Run, share: float, may_use_workers: bool) -> Task:
    """Find a good partition into cliques, and then ask SAT whether its bound can be met."""
    partition = yield from improve_partition(run, share, 12)
    # A partition that is one clique short of the best makes the formula much harder.
    patience = 5 + 3_000_000 // (run.graph.edge_count + 2000)
    partition = yield from improve_partition(run, share, patience, partition)
    if may_use_workers and run.graph.edge_count <= _MOST_WORKER_EDGES:
        yield delay(0.02)
        if not run.done:
            arguments = (model_of(run.graph), partition.cliques())
            worker = Worker(run, "sat", "exact.maxsat:solve", *arguments)
            yield from in_slices(worker, 2 * share, fading=20)


def _relax(run: Run, share: float) -> Task:
    yield delay(0.1)
    if not run.done:
        gain = int(run.graph.csr.weights.sum()) - run.upper
        worker = Worker(run, "clique-lp", "exact.clique_lp:solve", model_of(run.graph), gain)
        yield from in_slices(worker, share, fading=1e9)
