"""Which methods the portfolio runs on each part.

Searches measure the share of their tree that is done, and tables predict their size. SAT, branch
and cut, and theta are judged by how fast their bound closes the gap. The ILP gives no sign. Its
wider choice of cuts wins where the others leave a gap of less than a vertex, so that gap judges it.
"""

from collections.abc import Iterator
from functools import partial

from exact.bnb.solver import enter_searches
from exact.portfolio.bound_members import (
    ILP_GUESS,
    THETA_GUESS,
    bound_by_theta,
    branch_and_cut,
    solve_ilp,
)
from exact.portfolio.prospects import doubt_of_wide_gap
from exact.portfolio.sat_members import satisfy_part, satisfy_whole
from exact.portfolio.table_members import eliminate, eliminate_unfolded
from heuristics.local import BESIDE_PROOFS, search_tasks
from mvc.graph.csr import mean_weight
from mvc.reduce.parts import Part, Split
from mvc.runtime.scheduler import Member, Scheduler
from mvc.runtime.tasks import Task

# These bound the memory and the processes that members take.
_MOST_EDGES = 3_000_000
_MOST_THETA_VERTICES = 2100  # 500 MB, and a second a step
_MOST_ILP_EDGES = 400_000
_WORKER_PARTS = 3

_SAT_START = 0.03  # seconds, to start its process
_SECONDS_PER_EDGE = 1e-6  # to reduce a graph
_THETA_START, _THETA_SECONDS_PER_CUBE = 0.4, 2e-9  # to import SciPy, and to reach a first bound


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
    scheduler.enter(eliminate(part))
    _enter_sat(scheduler, satisfy_part(part, may_use_workers and graph.edge_count <= _MOST_EDGES))
    if graph.edge_count <= _MOST_EDGES:
        scheduler.enter(branch_and_cut(part))
    if may_use_workers and graph.vertex_count <= _MOST_THETA_VERTICES:
        start_up = _THETA_START + _THETA_SECONDS_PER_CUBE * graph.vertex_count**3
        scheduler.enter(bound_by_theta(part), start_up=start_up, guess=THETA_GUESS)
    if may_use_workers and graph.edge_count <= _MOST_ILP_EDGES:
        # To start, to build the model, and to solve its first LP.
        start_up = 0.15 + graph.edge_count * (4e-6 + 1.5e-8 * graph.vertex_count)
        unit = mean_weight(part.graph.csr)

        def by_gap() -> float:
            return float(4.0 ** min((part.cutoff - part.lower) / unit, 5))

        scheduler.enter(solve_ilp(part), start_up=start_up, guess=ILP_GUESS, doubt=by_gap)
    return scheduler


def _enter_sat(scheduler: Scheduler, member: Member) -> None:
    part = scheduler.run
    doubt = partial(doubt_of_wide_gap, part, int(part.graph.csr.weights.sum()))
    scheduler.enter(member, start_up=_SAT_START, doubt=doubt)


def _enter_for_whole(scheduler: Scheduler, split: Split, may_use_workers: bool) -> None:
    """Folds make a graph wider, and destroy the cliques of those that encode formulas."""
    graph = split.run.graph
    if split.kernel.graph.vertex_count < graph.vertex_count:
        start_up = _SECONDS_PER_EDGE * graph.edge_count
        scheduler.enter(eliminate_unfolded(split), start_up=start_up)
        if graph.weights is None:
            _enter_sat(scheduler, satisfy_whole(split, may_use_workers))
