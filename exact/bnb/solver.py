"""Our own branch and bound: reduce, split, and search each component on bit sets.

Two searches compete: one for sparse components and one for dense ones. Local search runs beside
them for covers. Until a search ends, the bound is that of the best partition into cliques.
"""

from functools import cache

import numpy as np

from exact.bnb.dense.search import new_stack
from exact.bnb.parallel_tree import ParallelTree
from exact.bnb.sparse.search import new_tree
from exact.clique_partition import improve_partition
from heuristics.local import BESIDE_PROOFS, search_tasks
from heuristics.parts.start import split_kernel
from mvc.graph import Graph
from mvc.graph.csr import bit_rows
from mvc.reduce.parts import Part
from mvc.runtime.run import Run
from mvc.runtime.scheduler import Scheduler
from mvc.runtime.tasks import Task, run_tasks

_MOST_VERTICES = 20_000  # the adjacency matrix then takes 50 MB
_MOST_DENSE_WORK = 1 << 19  # vertices times spared ones; beyond it, one node outlasts a slice
_QUICK_NODES = 20_000  # untuned


def solve(graph: Graph, run: Run) -> None:
    if settles_quickly(run):
        return
    parts = split_kernel(run).parts
    large = [part for part in parts if part.graph.vertex_count > 60]
    tasks = list(search_tasks(large, shares=BESIDE_PROOFS))
    tasks += (_bound(part, 0.3 / len(parts)) for part in large)
    for part in parts:
        scheduler = Scheduler(part)
        enter_searches(scheduler, part)
        tasks += scheduler.tasks(1 / len(parts))
    run_tasks(run, tasks)


def _bound(part: Run, share: float) -> Task:
    yield from improve_partition(part, lambda _: share, 100)


def enter_searches(scheduler: Scheduler, part: Part) -> None:
    _enter_those_that_fit(scheduler, part)
    split = part.split
    # Folds trade vertices for edges, and can bury the cliques that a search lives on.
    if part is split.parts[-1] and part.graph.edge_count > split.run.graph.edge_count:
        _enter_those_that_fit(scheduler, split.run)


def _enter_those_that_fit(scheduler: Scheduler, run: Run) -> None:
    graph, size = run.graph, run.graph.vertex_count
    rows = cache(lambda: bit_rows(graph.csr))
    if size <= _MOST_VERTICES:
        if size * np.count_nonzero(~run.cover) <= _MOST_DENSE_WORK:
            scheduler.enter(*ParallelTree(run, lambda: new_stack(graph, rows())).lanes())
        scheduler.enter(*ParallelTree(run, lambda: new_tree(graph, rows())).lanes())


def settles_quickly(run: Run) -> bool:
    """A clique's many neighbourhoods each have a cover to beat, and few need more than this."""
    graph = run.graph
    if run.cutoff < run.upper and graph.vertex_count**2 <= _MOST_DENSE_WORK:
        tree = ParallelTree(run, lambda: new_stack(graph, bit_rows(graph.csr)), first_quota=256)
        for work_left in tree.lanes()[0]:
            if tree.nodes > _QUICK_NODES and tree.nodes * work_left > 10 * _QUICK_NODES:
                break
    return run.done
