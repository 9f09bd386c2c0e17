"""Which methods the portfolio runs, and how each judges its own prospects.

Searches measure the share of their tree that is done, and tables predict their size. SAT and the
clique LP are judged by how fast their bound closes the gap. The ILP reports nothing while it runs,
so it is taken to need a few times what it has had.
"""

from bisect import bisect_left
from collections.abc import Callable, Generator, Iterator

from exact.bnb.solver import enter_searches
from exact.clique_partition import improve_partition
from exact.ilp_plain import ilp_worker, model_of
from exact.treewidth.solver import solve_by_tables
from exact.workers.parent_side import Worker, in_slices
from heuristics.local import BESIDE_PROOFS, search_tasks
from heuristics.parts.partition import Partition
from mvc.reduce.kernel import is_worth_keeping, transform_in_steps
from mvc.reduce.parts import Part, Split
from mvc.runtime.run import Run
from mvc.runtime.scheduler import Member, Scheduler
from mvc.runtime.tasks import Task

# These bound the memory and the processes that workers take.
_MOST_SAT_EDGES = 3_000_000
_MOST_LP_EDGES = 400_000
_WORKER_PARTS = 3

_UNKNOWN = 8.0  # the work left, over the work done, of a method that gives no sign
_FAVOURED, _SECOND = 5.0, 20.0  # the same, for two methods that solve the same LP
_FARTHEST = 60.0  # a bound that stalls may yet be met by a better cover
_SECONDS_PER_EDGE, _SECONDS_PER_CELL = 4e-6, 1.5e-8  # to build a model, and to solve its first LP


def choose_members(split: Split) -> Iterator[Task]:
    run, parts = split.run, split.parts
    total = split.kernel.graph.vertex_count
    # Workers run by the clock, so a solve that must repeat does without them.
    with_workers = [] if run.budget.repeatable else parts[-_WORKER_PARTS:]
    yield from search_tasks(parts, max(1, run.budget.threads // 2), BESIDE_PROOFS)
    for part in parts:
        scheduler = _scheduler_for(part, part in with_workers)
        if part is parts[-1] and total < run.graph.vertex_count and run.graph.weights is None:
            scheduler.enter(_satisfy_whole(split, bool(with_workers)), start_up=0.03)
        yield from scheduler.tasks(max(part.graph.vertex_count / total, 0.5 / len(parts)))


def _scheduler_for(part: Part, may_use_workers: bool) -> Scheduler:
    scheduler, edges = Scheduler(part), part.graph.edge_count
    enter_searches(scheduler, part)
    scheduler.enter(_eliminate(part))
    scheduler.enter(_satisfy_part(part, may_use_workers), start_up=0.03)
    if may_use_workers and edges <= _MOST_LP_EDGES:
        # The ILP's simplex method slows down with size far more than the LP's interior points.
        for_ilp = 0.15 + edges * (_SECONDS_PER_EDGE + _SECONDS_PER_CELL * part.graph.vertex_count)
        for_lp = 1.2 + edges * _SECONDS_PER_EDGE
        ilp_left = _FAVOURED if for_ilp < 2 * for_lp else _SECOND
        lp_left = _FAVOURED if for_lp < for_ilp else _SECOND
        scheduler.enter(_solve_ilp(part, ilp_left), start_up=for_ilp, guess=ilp_left)
        scheduler.enter(_relax(part, lp_left), start_up=for_lp, guess=lp_left)
    return scheduler


def _eliminate(part: Run) -> Member:
    """Structions, then tables. A graph with weights has had its structions already."""
    graph = part.graph
    if graph.weights is None:
        steps = transform_in_steps(graph, part.budget)
        try:
            while True:
                left = next(steps)
                yield min(left / max(graph.vertex_count - left, 1), _FARTHEST)
        except StopIteration as end:
            kernel = end.value
        if is_worth_keeping(kernel, graph):
            for piece in Split(part, kernel, kernel.project(part.cover), 200).parts:
                yield from solve_by_tables(piece)
    if not part.done:
        yield from solve_by_tables(part)


def _by_gap(worker: Worker, at_first: float, nearest: float, farthest: float) -> Member:
    """Once a worker has a bound, judge it by what that gained in the later half of its time."""
    run = worker.run
    mean_weight = max(float(run.graph.csr.weights.mean()), 1)
    history: list[tuple[float, int]] = []

    def work_left(seconds: float) -> float:
        if worker.bound is None:
            return at_first
        history.append((seconds, worker.bound))
        gain = worker.bound - history[max(0, bisect_left(history, (seconds / 2,)) - 1)][1]
        doublings = min((run.upper - worker.bound) / (gain + mean_weight), 10)
        return min(nearest * 2.0**doublings, farthest if worker.bound >= run.lower else _FARTHEST)

    return in_slices(worker, work_left)


def _partition(run: Run, share: Callable[[Partition], float]) -> Generator[float, None, Partition]:
    # A partition that is one clique short of the best makes the formula much harder.
    patience = 8 + 1_000_000 // (run.graph.edge_count + 2000)
    patience = patience if run.graph.weights is None else 4  # regrouping is blind to weights
    return (yield from improve_partition(run, share, patience))


def _sat_worker(run: Run, partition: Partition) -> Worker:
    return Worker(run, "sat", "exact.maxsat:solve", model_of(run.graph), partition.cliques())


def _satisfy_part(part: Run, may_use_workers: bool) -> Member:
    partition = yield from _partition(part, lambda _: _UNKNOWN)
    if may_use_workers and part.graph.edge_count <= _MOST_SAT_EDGES and not part.done:
        # Without weights, one core more can end a long stall.
        farthest = 2 * _UNKNOWN if part.graph.weights is None else _FARTHEST
        yield from _by_gap(_sat_worker(part, partition), _UNKNOWN, _UNKNOWN, farthest)


def _satisfy_whole(split: Split, may_use_workers: bool) -> Member:
    """Folding destroys the cliques of graphs that encode formulas, so try the graph as given."""

    def by_lead(partition: Partition) -> float:
        lead = partition.bound - split.lower
        return _UNKNOWN * (0.1 if lead > 0 else 0.7 if lead == 0 else 2)

    if split.run.graph.edge_count <= _MOST_SAT_EDGES:
        partition = yield from _partition(split.run, by_lead)
        if may_use_workers and partition.bound >= split.lower and not split.run.done:
            yield from _by_gap(
                _sat_worker(split.run, partition), by_lead(partition), _UNKNOWN, 2 * _UNKNOWN
            )


def _solve_ilp(part: Run, work_left: float) -> Member:
    if part.done:
        return
    worker = ilp_worker(part, "scip", use_cliques=True, hinted=True, threads=1)
    yield from in_slices(worker, lambda seconds: work_left * (1 + seconds / 5))


def _relax(part: Run, work_left: float) -> Member:
    if part.done:
        return
    worker = Worker(part, "clique-lp", "exact.clique_lp:solve", model_of(part.graph))
    yield from _by_gap(worker, work_left, _UNKNOWN / 3, _FARTHEST)
