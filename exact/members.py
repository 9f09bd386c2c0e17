"""Which methods the portfolio runs, and each one's share of the time.

Members are picked by size and density, and each soon finds out whether it has a chance. Those in
worker processes cost a start-up, so they wait until the cheap ones have had a moment.
"""

from collections.abc import Callable, Generator, Iterator

from exact.bnb import branch
from exact.bounds import improve_partition
from exact.ilp_plain import model_of
from exact.treewidth.program import solve_by_tables
from exact.worker import Worker, in_slices
from heuristics.local import search_tasks
from heuristics.partition import Partition
from mvc.reduce.parts import Split
from mvc.runtime.run import Run
from mvc.runtime.schedule import Task, delay

_SMALL = 300  # beyond this many vertices, only dense components fall to branching
_MOST_SAT_EDGES = 3_000_000
_MOST_LP_EDGES = 300_000
_WORKER_PARTS = 3
_WIDEST_LP_GAP = 12  # beyond this, branching on the LP has no hope


def choose_members(split: Split) -> Iterator[Task]:
    run, parts = split.run, split.parts
    total = split.kernel.graph.vertex_count
    # Workers run by the clock, so a solve that must repeat does without them.
    with_workers = [] if run.budget.repeatable else parts[-_WORKER_PARTS:]
    yield from search_tasks(parts, max(1, run.budget.threads // 2), share=0.8)
    for part in parts:
        share = max(part.graph.vertex_count / total, 0.5 / len(parts))
        yield from _for_part(part, share, part in with_workers)
    if _SMALL < total < run.graph.vertex_count and run.graph.edge_count <= _MOST_SAT_EDGES:
        yield _satisfy_whole(split, bool(with_workers))


def _for_part(part: Run, share: float, may_use_workers: bool) -> Iterator[Task]:
    size, edges = part.graph.vertex_count, part.graph.edge_count
    small, dense = size <= _SMALL, 40 * edges > size * size
    yield solve_by_tables(part, share * (0.2 if small else 1.5))
    if small:
        yield branch(part, 6 * share, fading=1e6)
    elif size <= 2 * _SMALL or dense:
        yield branch(part, share * (0.5 if dense else 0.2), fading=1e4)
    share *= 0.15 if small or dense else 1.0
    yield _satisfy_part(part, share / 2, may_use_workers)
    if may_use_workers and edges <= _MOST_LP_EDGES:
        yield _relax(part, share)


def _gap_meter(part: Run) -> Callable[[], float]:
    """Measure the gap between the cover and the bound, in vertices of average weight."""
    mean_weight = max(float(part.graph.csr.weights.mean()), 1)
    return lambda: (part.upper - part.lower) / mean_weight


def _partition(run: Run, share: Callable[[Partition], float]) -> Generator[float, None, Partition]:
    # A partition that is one clique short of the best makes the formula much harder.
    patience = 8 + 1_000_000 // (run.graph.edge_count + 2000)
    patience = patience if run.graph.weights is None else 4  # regrouping is blind to weights
    return (yield from improve_partition(run, share, patience))


def _ask_sat(run: Run, partition: Partition, share: Callable[[float], float]) -> Task:
    yield delay(0.03)
    if not run.done:
        worker = Worker(run, "sat", "exact.maxsat:solve", model_of(run.graph), partition.cliques())
        yield from in_slices(worker, share)


def _satisfy_part(part: Run, share: float, may_use_workers: bool) -> Task:
    partition = yield from _partition(part, lambda _: share)
    gap = _gap_meter(part)

    def deserved(seconds: float) -> float:
        """Each unit of the gap needs a core, and cores get ever harder."""
        return share * max(0.1, 3 / (1 + gap() / 10) / (1 + seconds / 5))

    if may_use_workers and part.graph.edge_count <= _MOST_SAT_EDGES:
        yield from _ask_sat(part, partition, deserved)


def _satisfy_whole(split: Split, may_use_workers: bool) -> Task:
    """Folding destroys the cliques of graphs that encode formulas, so try the graph as given."""
    partition = yield from _partition(split.run, lambda it: 3 if it.bound >= split.lower else 0.5)

    def deserved(seconds: float) -> float:
        lead = partition.bound - split.lower
        return (12 if lead > 0 else 1.5 if lead == 0 else 0.1) * max(0.1, 1 / (1 + seconds / 20))

    if may_use_workers and partition.bound >= split.lower:
        yield from _ask_sat(split.run, partition, deserved)


def _relax(part: Run, share: float) -> Task:
    yield delay(0.1)
    if part.done:
        return
    worker = Worker(part, "clique-lp", "exact.clique_lp:solve", model_of(part.graph))
    gap = _gap_meter(part)

    def deserved(_: float) -> float:
        """A wide gap only slows it down, since a better cover may yet narrow the gap."""
        return share / 25 if worker.gave_bound and gap() > _WIDEST_LP_GAP else share

    yield from in_slices(worker, deserved)
