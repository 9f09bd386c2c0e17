"""Which methods the portfolio runs on each part.

Searches measure the share of their tree that is done, and tables predict their size. SAT, branch
and cut, and theta are judged by how fast their bound closes the gap. The ILP gives no sign. Its
wider choice of cuts wins where the others leave a gap of less than a vertex, so that gap judges it.
"""

from collections.abc import Iterator
from importlib.util import find_spec

from exact import tuning
from exact.bnb.solver import enter_searches, enter_those_that_fit, search_by_degrees
from exact.branch_and_cut.search import BranchAndCut
from exact.clique_cover import compact_cover
from exact.ilp import clique_constraints
from exact.portfolio.sat_members import satisfy_part, satisfy_whole
from exact.search.method import BoundTrend, Forecast, Forecasts, Method, Stepwise
from exact.search.scheduler import Scheduler, oversee
from exact.symmetry.search import OrbitalSearch
from exact.treewidth.solver import solve_by_tables
from exact.workers.ilp_runner import ilp_worker, model_of
from exact.workers.parent_side import Worker, in_slices
from heuristics.local import BESIDE_PROOFS, search_tasks
from mvc.graph.csr import mean_weight
from mvc.reduce.kernel import ReducedGraph, is_worth_keeping, transform_in_steps, unfolded_kernel
from mvc.reduce.parts import Part, Split
from mvc.runtime.run import Run
from mvc.runtime.tasks import Steps, Task


def choose_members(split: Split) -> Iterator[Task]:
    """Yield the tasks of all open parts: local searches, and a scheduler of exact methods."""
    run, parts = split.run, [part for part in split.parts if not part.done]
    total = sum(part.graph.vertex_count for part in parts)
    # Workers run by the clock, so they cannot repeat a solve, and they write no steps.
    with_workers = [] if run.budget.repeatable or run.log else parts[-tuning.WORKER_PARTS :]
    # For a certificate the whole cover is known, which tells the last part what it has to prove.
    searched = parts[:-1] if run.log else parts
    yield from search_tasks(searched, max(1, run.budget.threads // 2), BESIDE_PROOFS)
    schedulers = [_scheduler_for(part, part in with_workers) for part in parts]
    if parts and run.graph.edge_count <= tuning.MOST_EDGES:
        _enter_for_whole(schedulers[-1], split, bool(with_workers))
    oversee(run, schedulers)
    for scheduler in schedulers:
        portion = scheduler.run.graph.vertex_count / total
        yield from scheduler.tasks(max(portion, tuning.LEAST_PART_SHARE / len(parts)))


def _scheduler_for(part: Part, may_use_workers: bool) -> Scheduler:
    scheduler, graph = Scheduler(part), part.graph
    fits = graph.edge_count <= tuning.MOST_EDGES
    enter_searches(scheduler, part)
    scheduler.enter(Stepwise("tables", part, eliminate(part)))
    _enter_sat(scheduler, Stepwise("sat", part, satisfy_part(part, may_use_workers and fits)))
    if fits:
        scheduler.enter(BranchAndCut(part))
    _enter_symmetry(scheduler, part)
    if part.log:
        easier = Stepwise("easier searches", part, search_by_degrees(part))
        scheduler.enter(easier, start_up=tuning.EASIER_START, guess=tuning.EASIER_GUESS)
    if may_use_workers and graph.vertex_count <= tuning.MOST_THETA_VERTICES:
        start_up = tuning.THETA_START + tuning.THETA_PER_CUBE * graph.vertex_count**3
        theta = Stepwise("theta", part, bound_by_theta(part))
        scheduler.enter(theta, start_up=start_up, guess=tuning.THETA_GUESS)
    has_ilp = may_use_workers and find_spec("ortools")
    if has_ilp and (graph.edge_count <= tuning.MOST_ILP_EDGES or compact_cover(graph)):
        _enter_ilp(scheduler, part)
    return scheduler


def _enter_symmetry(scheduler: Scheduler, run: Run) -> None:
    if run.graph.vertex_count <= tuning.MOST_SEARCHED and run.graph.edge_count <= tuning.MOST_EDGES:
        scheduler.enter(OrbitalSearch(run, _enter_for_case))


def _enter_for_case(scheduler: Scheduler) -> None:
    """Enter the members for one of symmetry's cases.

    There may be thousands of cases, so they get only the methods that start at once.
    """
    enter_those_that_fit(scheduler, scheduler.run)
    scheduler.enter(BranchAndCut(scheduler.run))


def _enter_ilp(scheduler: Scheduler, part: Part) -> None:
    graph, unit = part.graph, mean_weight(part.graph.csr)
    per_edge = tuning.ILP_PER_EDGE + tuning.ILP_PER_EDGE_AND_VERTEX * graph.vertex_count
    building = per_edge * graph.edge_count
    if cliques := compact_cover(graph):
        building = min(building, tuning.ILP_PER_ENTRY * sum(map(len, cliques)))

    def by_gap() -> float:
        gap = (part.cutoff - part.lower) / unit
        return float(tuning.ILP_PER_GAP ** min(gap, tuning.ILP_WIDEST_GAP))

    scheduler.enter(
        Stepwise("ilp", part, solve_ilp(part)),
        start_up=tuning.ILP_START + building,
        guess=tuning.ILP_GUESS,
        handicap=by_gap,
    )


def _enter_sat(scheduler: Scheduler, method: Method) -> None:
    """Enter a SAT member.

    SAT proves only what is nearly proved, so its handicap grows with the relative gap.
    """
    part = scheduler.run
    total = int(part.graph.csr.weights.sum())

    def by_gap() -> float:
        wide_gap = tuning.WIDE_GAP * max(total - part.upper, 1)
        return min(max((part.upper - part.lower) / wide_gap, 1.0), tuning.MOST_WIDE_GAPS)

    scheduler.enter(method, start_up=tuning.SAT_START, handicap=by_gap)


def _enter_for_whole(scheduler: Scheduler, split: Split, may_use_workers: bool) -> None:
    """Add members on the graph as given: folds make it wider, and hide cliques and symmetry."""
    run = split.run
    if split.kernel.graph.vertex_count < run.graph.vertex_count:
        tables = Stepwise("tables", run, eliminate_unfolded(split))
        scheduler.enter(tables, start_up=tuning.REDUCING_PER_EDGE * run.graph.edge_count)
        if split.parts[-1].graph.vertex_count > tuning.MOSTLY_LEFT * run.graph.vertex_count:
            _enter_symmetry(scheduler, run)
        if run.graph.weights is None:
            _enter_sat(scheduler, Stepwise("sat", run, satisfy_whole(split, may_use_workers)))


def solve_ilp(part: Run) -> Forecasts:
    """Run SCIP on the clique model. It gives no sign, so the hope in it fades with time."""
    if not part.done:
        worker = ilp_worker(part, "ilp", clique_constraints, "scip", hinted=True)
        yield from in_slices(
            worker, lambda seconds: Forecast(tuning.ILP_GUESS * (1 + seconds / tuning.ILP_PATIENCE))
        )


def bound_by_theta(part: Run) -> Forecasts:
    if not part.done:
        worker = Worker(part, "theta", "exact.theta:solve", model_of(part.graph))
        trend = BoundTrend(part, tuning.UNKNOWN, tuning.THETA_JUMP)

        def forecast(seconds: float) -> Forecast:
            if worker.bound is None:
                return Forecast(tuning.THETA_GUESS)
            work_left = trend.forecast(seconds, worker.bound).work_left
            is_early = worker.bounds_sent <= tuning.THETA_CHECKS
            return Forecast(min(work_left, tuning.THETA_GUESS) if is_early else work_left)

        yield from in_slices(worker, forecast)


def _by_tables(run: Run, kernel: ReducedGraph) -> Forecasts:
    """Solve each piece of a kernel by tables.

    The largest piece goes first, since its prospects are those of all.
    """
    for piece in reversed(Split(run, kernel, kernel.project(run.cover), tuning.TABLE_BATCH).parts):
        yield from solve_by_tables(piece)
        if not piece.done:
            return


def eliminate(part: Run) -> Forecasts:
    """Solve a part by tables, after structions if it has no weights and so has had none."""
    graph = part.graph
    if graph.weights is None and not part.log:
        steps = Steps(transform_in_steps(graph, part.budget))
        for left in steps:
            yield Forecast(min(left / max(graph.vertex_count - left, 1), tuning.FARTHEST))
        kernel = steps.outcome
        if is_worth_keeping(kernel, graph):
            yield from _by_tables(part, kernel)
    if not part.done:
        yield from solve_by_tables(part)


def eliminate_unfolded(split: Split) -> Forecasts:
    run = split.run
    if kernel := unfolded_kernel(run.graph, split.kernel.graph, run.budget, tuning.DENSER, run.log):
        yield from _by_tables(run, kernel)
