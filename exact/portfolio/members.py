"""The table of exact methods that the portfolio runs, and the tasks that it makes of them.

Searches measure the share of their tree that is done, and tables predict their size. SAT, branch
and cut, and theta are judged by how fast their bound closes the gap. The ILP gives no sign, so the
gap that the others leave judges it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec

from exact import tuning
from exact.bnb.searches import SparseSearch, dense_search
from exact.bnb.solver import (
    enter_those_that_fit,
    fits_dense_search,
    fits_sparse_search,
    is_denser_than_given,
    search_by_degrees,
)
from exact.branch_and_cut.search import BranchAndCut
from exact.clique_cover import compact_cover
from exact.portfolio.sat_members import sat_handicap, satisfy_part, satisfy_whole
from exact.portfolio.table_members import eliminate, eliminate_unfolded
from exact.portfolio.worker_members import (
    bound_by_theta,
    ilp_handicap,
    ilp_start_up,
    solve_ilp,
    theta_start_up,
)
from exact.search.method import Method, Stepwise
from exact.search.scheduler import Scheduler, oversee
from exact.symmetry.search import OrbitalSearch
from heuristics.local import BESIDE_PROOFS, search_tasks
from mvc.graph import Graph
from mvc.reduce.parts import Part, Split
from mvc.runtime.run import Run
from mvc.runtime.tasks import Task


@dataclass(frozen=True)
class Setting:
    """The graph on which a method would work: a `part` of the kernel, or the graph as given."""

    run: Run
    part: Part
    has_workers: bool

    @property
    def fits(self) -> bool:
        """Whether there is memory for methods that copy the edges."""
        return self.run.graph.edge_count <= tuning.MOST_EDGES

    @property
    def is_reduced(self) -> bool:
        return self.part.split.kernel.graph.vertex_count < self.part.split.run.graph.vertex_count


@dataclass(frozen=True)
class MemberRule:
    """A row of the table: a method, when it applies, and how its prospects are judged.

    `start_up` is the seconds that it needs before it can show anything. `guess` is its work left
    until it forecasts for itself, and `handicap` gives a factor on its forecasts. One that is
    `on_given` works on the graph as given, since folds make a graph wider and hide its cliques and
    its symmetry. It shares the time of the largest part.
    """

    name: str
    method: Callable[[Setting], Method]
    applies: Callable[[Setting], object] = lambda _: True
    start_up: Callable[[Graph], float] = lambda _: 0.0
    guess: float = tuning.UNKNOWN
    handicap: Callable[[Run], float] = lambda _: 1.0
    on_given: bool = False


def _symmetry(at: Setting) -> Method:
    return OrbitalSearch(at.run, enter_for_case)


def _fits_symmetry(at: Setting) -> bool:
    return at.fits and at.run.graph.vertex_count <= tuning.MOST_SEARCHED


def _is_mostly_left(at: Setting) -> bool:
    """Tell whether the reductions have gained less than symmetry could."""
    return 2 * at.part.graph.vertex_count > at.run.graph.vertex_count


def _fits_ilp(at: Setting) -> bool:
    graph = at.run.graph
    has_library = at.has_workers and find_spec("ortools")
    return bool(has_library and (graph.edge_count <= tuning.MOST_ILP_EDGES or compact_cover(graph)))


MEMBERS: tuple[MemberRule, ...] = (
    MemberRule(
        "dense search", lambda at: dense_search(at.run), lambda at: fits_dense_search(at.run)
    ),
    MemberRule(
        "sparse search", lambda at: SparseSearch(at.run), lambda at: fits_sparse_search(at.run)
    ),
    MemberRule(
        "dense search, as given",
        lambda at: dense_search(at.run),
        lambda at: is_denser_than_given(at.part) and fits_dense_search(at.run),
        on_given=True,
    ),
    MemberRule(
        "sparse search, as given",
        lambda at: SparseSearch(at.run),
        lambda at: is_denser_than_given(at.part) and fits_sparse_search(at.run),
        on_given=True,
    ),
    MemberRule("tables", lambda at: Stepwise("tables", at.run, eliminate(at.run))),
    MemberRule(
        "sat",
        lambda at: Stepwise("sat", at.run, satisfy_part(at.run, at.has_workers and at.fits)),
        start_up=lambda _: tuning.SAT_START,
        handicap=sat_handicap,
    ),
    MemberRule("branch and cut", lambda at: BranchAndCut(at.run), lambda at: at.fits),
    MemberRule("symmetry", _symmetry, _fits_symmetry),
    MemberRule(
        "easier searches",
        lambda at: Stepwise("easier searches", at.run, search_by_degrees(at.run)),
        lambda at: at.run.log,
        start_up=lambda _: tuning.EASIER_START,
        guess=tuning.EASIER_GUESS,
    ),
    MemberRule(
        "theta",
        lambda at: Stepwise("theta", at.run, bound_by_theta(at.run)),
        lambda at: at.has_workers and at.run.graph.vertex_count <= tuning.MOST_THETA_VERTICES,
        start_up=theta_start_up,
        guess=tuning.THETA_GUESS,
    ),
    MemberRule(
        "ilp",
        lambda at: Stepwise("ilp", at.run, solve_ilp(at.run)),
        _fits_ilp,
        start_up=ilp_start_up,
        guess=tuning.ILP_GUESS,
        handicap=ilp_handicap,
    ),
    MemberRule(
        "tables, as given",
        lambda at: Stepwise("tables", at.run, eliminate_unfolded(at.part.split)),
        lambda at: at.fits and at.is_reduced,
        start_up=lambda graph: 1e-6 * graph.edge_count,  # to reduce it again
        on_given=True,
    ),
    MemberRule(
        "symmetry, as given",
        _symmetry,
        lambda at: at.is_reduced and _is_mostly_left(at) and _fits_symmetry(at),
        on_given=True,
    ),
    MemberRule(
        "sat, as given",
        lambda at: Stepwise("sat", at.run, satisfy_whole(at.part.split, at.has_workers)),
        lambda at: at.fits and at.is_reduced and at.run.graph.weights is None,
        start_up=lambda _: tuning.SAT_START,
        handicap=sat_handicap,
        on_given=True,
    ),
)


def choose_members(split: Split) -> Iterator[Task]:
    """Yield the tasks of all open parts: local searches, and a scheduler of exact methods."""
    run, parts = split.run, [part for part in split.parts if not part.done]
    total = sum(part.graph.vertex_count for part in parts)
    # Workers run by the clock, so they cannot repeat a solve, and they write no steps.
    with_workers = [] if run.budget.repeatable or run.log else parts[-tuning.WORKER_PARTS :]
    # For a certificate the whole cover is known, which tells the last part what it has to prove.
    searched = parts[:-1] if run.log else parts
    yield from search_tasks(searched, max(1, run.budget.threads // 2), BESIDE_PROOFS)
    schedulers = [_scheduler_for(it, it in with_workers, it is parts[-1]) for it in parts]
    oversee(run, schedulers)
    for scheduler in schedulers:
        portion = scheduler.run.graph.vertex_count / total
        yield from scheduler.tasks(max(portion, 0.5 / len(parts)))  # or a small part would starve


def _scheduler_for(part: Part, has_workers: bool, is_largest: bool) -> Scheduler:
    scheduler = Scheduler(part)
    for entry in MEMBERS:
        at = Setting(part.split.run if entry.on_given else part, part, has_workers)
        if (is_largest or not entry.on_given) and entry.applies(at):
            scheduler.enter(
                entry.method(at),
                start_up=entry.start_up(at.run.graph),
                guess=entry.guess,
                handicap=partial(entry.handicap, part),
            )
    return scheduler


def enter_for_case(scheduler: Scheduler) -> None:
    """Give a scheduler the methods for one of the cases into which symmetry splits a graph.

    There may be thousands of cases, so they get only the methods that start at once.
    """
    enter_those_that_fit(scheduler, scheduler.run)
    scheduler.enter(BranchAndCut(scheduler.run))
