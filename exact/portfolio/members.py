"""Which methods the portfolio runs, and how each judges its own prospects.

Searches measure the share of their tree that is done, and tables predict their size. SAT, branch
and cut, and theta are judged by how fast their bound closes the gap. The ILP gives no sign. Its
wider choice of cuts wins where the others leave a gap of less than a vertex, so that gap judges it.
"""

from collections.abc import Callable, Generator, Iterator

from exact.bnb.solver import enter_searches
from exact.branch_and_cut.solver import tighten
from exact.clique_partition import improve_partition
from exact.ilp_plain import ilp_worker, model_of
from exact.portfolio.prospects import FARTHEST, BoundTrend, mean_weight
from exact.treewidth.solver import solve_by_tables
from exact.workers.parent_side import Worker, in_slices
from heuristics.local import BESIDE_PROOFS, search_tasks
from heuristics.parts.partition import Partition
from mvc.reduce.kernel import ReducedGraph, is_worth_keeping, transform_in_steps, unfolded_kernel
from mvc.reduce.parts import Part, Split
from mvc.runtime.run import Run
from mvc.runtime.scheduler import UNKNOWN, Member, Scheduler
from mvc.runtime.tasks import Task

# These bound the memory and the processes that members take.
_MOST_EDGES = 3_000_000
_MOST_THETA_VERTICES = 2100  # 500 MB, and a second a step
_MOST_ILP_EDGES = 400_000
_WORKER_PARTS = 3

_TABLE_BATCH = 200  # smaller components share one decomposition; untuned
_DENSER = 1.05  # folds that raise the mean degree less have hardly widened the graph; untuned
_NEARLY_LEVEL = 4  # vertices; a partition that ends so close still makes a useful formula
_SLICE_SECONDS = 0.01
_SECONDS_PER_EDGE = 1e-6  # to reduce a graph
_THETA_START, _THETA_SECONDS_PER_CUBE = 0.4, 2e-9  # to import SciPy, and to reach a first bound
_THETA_GUESS, _ILP_GUESS = 20.0, 3.0  # work left, before any sign; untuned


def choose_members(split: Split) -> Iterator[Task]:
    run, parts = split.run, [part for part in split.parts if not part.done]
    total = sum(part.graph.vertex_count for part in parts)
    # Workers run by the clock, so a solve that must repeat does without them.
    with_workers = [] if run.budget.repeatable else parts[-_WORKER_PARTS:]
    yield from search_tasks(parts, max(1, run.budget.threads // 2), BESIDE_PROOFS)
    for part in parts:
        scheduler = _scheduler_for(part, part in with_workers)
        if part is parts[-1] and run.graph.edge_count <= _MOST_EDGES:
            _enter_for_whole(scheduler, split, bool(with_workers))
        yield from scheduler.tasks(max(part.graph.vertex_count / total, 0.5 / len(parts)))


def _scheduler_for(part: Part, may_use_workers: bool) -> Scheduler:
    scheduler, graph = Scheduler(part), part.graph
    enter_searches(scheduler, part)
    scheduler.enter(_eliminate(part))
    scheduler.enter(_satisfy_part(part, may_use_workers), start_up=0.03)
    if graph.edge_count <= _MOST_EDGES:
        scheduler.enter(_branch_and_cut(part))
    if may_use_workers and graph.vertex_count <= _MOST_THETA_VERTICES:
        start_up = _THETA_START + _THETA_SECONDS_PER_CUBE * graph.vertex_count**3
        scheduler.enter(_bound_by_theta(part), start_up=start_up, guess=_THETA_GUESS)
    if may_use_workers and graph.edge_count <= _MOST_ILP_EDGES:
        # To start, to build the model, and to solve its first LP.
        start_up = 0.15 + graph.edge_count * (4e-6 + 1.5e-8 * graph.vertex_count)
        unit = mean_weight(part)

        def by_gap() -> float:
            return float(4.0 ** min((part.cutoff - part.lower) / unit, 5))

        scheduler.enter(_solve_ilp(part), start_up=start_up, guess=_ILP_GUESS, doubt=by_gap)
    return scheduler


def _enter_for_whole(scheduler: Scheduler, split: Split, may_use_workers: bool) -> None:
    """Folds make a graph wider, and destroy the cliques of those that encode formulas."""
    graph = split.run.graph
    if split.kernel.graph.vertex_count < graph.vertex_count:
        start_up = _SECONDS_PER_EDGE * graph.edge_count
        scheduler.enter(_eliminate_unfolded(split), start_up=start_up)
        if graph.weights is None:
            scheduler.enter(_satisfy_whole(split, may_use_workers), start_up=0.03)


def _by_tables(run: Run, kernel: ReducedGraph) -> Member:
    """The largest piece goes first, since its prospects are those of all."""
    for piece in reversed(Split(run, kernel, kernel.project(run.cover), _TABLE_BATCH).parts):
        yield from solve_by_tables(piece)
        if not piece.done:
            return


def _eliminate(part: Run) -> Member:
    """Structions, then tables. A graph with weights has had its structions already."""
    graph = part.graph
    if graph.weights is None:
        steps = transform_in_steps(graph, part.budget)
        try:
            while True:
                left = next(steps)
                yield min(left / max(graph.vertex_count - left, 1), FARTHEST)
        except StopIteration as end:
            kernel = end.value
        if is_worth_keeping(kernel, graph):
            yield from _by_tables(part, kernel)
    if not part.done:
        yield from solve_by_tables(part)


def _eliminate_unfolded(split: Split) -> Member:
    run = split.run
    if kernel := unfolded_kernel(run.graph, split.kernel.graph, run.budget, _DENSER):
        yield from _by_tables(run, kernel)


def _branch_and_cut(part: Run) -> Member:
    trend = BoundTrend(part, nearest=2.0, luck=0.5)
    for slices, bound in enumerate(tighten(part), 1):
        if bound is None:
            yield UNKNOWN
            continue
        seconds = slices * _SLICE_SECONDS
        work_left = trend.work_left(seconds, bound)
        # On its way to a proof, this bound never stalls for long.
        yield max(work_left, min(UNKNOWN * (1 + seconds), FARTHEST) * trend.is_stalled)


def _solve_ilp(part: Run) -> Member:
    if not part.done:
        worker = ilp_worker(part, "scip", use_cliques=True, hinted=True, threads=1)
        yield from in_slices(worker, lambda seconds: _ILP_GUESS * (1 + seconds / 5))


def _bound_by_theta(part: Run) -> Member:
    if not part.done:
        worker = Worker(part, "theta", "exact.theta:solve", model_of(part.graph))
        trend = BoundTrend(part, nearest=UNKNOWN, luck=0.2)

        def work_left(seconds: float) -> float:
            return _THETA_GUESS if worker.bound is None else trend.work_left(seconds, worker.bound)

        yield from in_slices(worker, work_left)


def _partition(run: Run, share: Callable[[Partition], float]) -> Generator[float, None, Partition]:
    # A partition that is one clique short of the best makes the formula much harder.
    patience = 8 + 1_000_000 // (run.graph.edge_count + 2000)
    patience = patience if run.graph.weights is None else 4  # regrouping is blind to weights
    trend = BoundTrend(run, nearest=UNKNOWN, luck=0.5)

    def work_left(partition: Partition) -> float:
        trend.work_left(len(trend.history) * _SLICE_SECONDS, partition.bound + _NEARLY_LEVEL)
        may_lead = trend.is_ahead or len(trend.history) < 3 or run.graph.weights is not None
        return share(partition) if may_lead else FARTHEST

    return (yield from improve_partition(run, work_left, patience))


def _satisfy(run: Run, partition: Partition, at_first: float) -> Member:
    worker = Worker(run, "sat", "exact.maxsat:solve", model_of(run.graph), partition.cliques())
    trend = BoundTrend(run, nearest=UNKNOWN, luck=1.0)

    def work_left(seconds: float) -> float:
        by_trend = at_first if worker.bound is None else trend.work_left(seconds, worker.bound)
        if run.graph.weights is not None:
            return by_trend
        # Without weights, one core more can end a long stall, and bring the cover with it.
        lag = max(1, (run.lower - (worker.bound or partition.bound)) / _NEARLY_LEVEL)
        return at_first * lag if worker.bound is None else min(by_trend, 2 * UNKNOWN * lag)

    return in_slices(worker, work_left)


def _satisfy_part(part: Run, may_use_workers: bool) -> Member:
    partition = yield from _partition(part, lambda _: UNKNOWN)
    if may_use_workers and part.graph.edge_count <= _MOST_EDGES and not part.done:
        yield from _satisfy(part, partition, UNKNOWN)


def _satisfy_whole(split: Split, may_use_workers: bool) -> Member:
    def by_lead(partition: Partition) -> float:
        lead = partition.bound - split.lower
        return UNKNOWN * (0.1 if lead > 0 else 0.7 if lead == 0 else 2)

    partition = yield from _partition(split.run, by_lead)
    if may_use_workers and partition.bound + _NEARLY_LEVEL >= split.lower and not split.run.done:
        yield from _satisfy(split.run, partition, by_lead(partition))
