"""Our own branch and bound: reduce, split, and search each component on bit sets.

Two searches compete: one for sparse components and one for dense ones. Local search runs beside
them for covers. Until a search ends, the bound is that of the best partition into cliques.
"""

from collections.abc import Generator

from exact import tuning
from exact.bnb.searches import DenseSearch, SparseSearch, dense_search
from exact.clique_partition import improve_partition
from exact.search.method import Forecast, Forecasts
from exact.search.scheduler import Scheduler, oversee
from heuristics.local import BESIDE_PROOFS, search_tasks
from heuristics.start import split_kernel
from mvc.compiled import clock
from mvc.graph import Graph
from mvc.reduce.parts import Part
from mvc.runtime.run import Run
from mvc.runtime.tasks import Task, finish, run_tasks

_LEAST_HELPED = 60  # vertices; a smaller component is searched sooner than local search starts
_BOUND_SHARE, _BOUND_ROUNDS = 0.3, 100  # untuned
_FIRST_NODES = 256  # of a quick search's first slice


def solve(graph: Graph, run: Run) -> None:
    if run.cutoff < run.upper and settles_quickly(run):
        return
    parts = split_kernel(run).parts
    large = [part for part in parts if part.graph.vertex_count > _LEAST_HELPED]
    tasks = list(search_tasks(large, shares=BESIDE_PROOFS))
    tasks += (_raise_bound(part, _BOUND_SHARE / len(parts)) for part in large)
    schedulers = [Scheduler(part) for part in parts]
    for scheduler, part in zip(schedulers, parts, strict=True):
        enter_searches(scheduler, part)
        tasks += scheduler.tasks(1 / len(parts))
    oversee(run, schedulers)
    run_tasks(run, tasks)


def _raise_bound(part: Run, share: float) -> Task:
    for _ in improve_partition(part, _BOUND_ROUNDS):
        yield share


def enter_searches(scheduler: Scheduler, part: Part) -> None:
    """Give a scheduler the searches of a part, and of the unreduced graph if that is sparser."""
    enter_those_that_fit(scheduler, part)
    if is_denser_than_given(part):
        enter_those_that_fit(scheduler, part.split.run)


def is_denser_than_given(part: Part) -> bool:
    """Tell whether folds have added edges, which can bury the cliques that a search lives on."""
    split = part.split
    return part is split.parts[-1] and part.graph.edge_count > split.run.graph.edge_count


def enter_those_that_fit(scheduler: Scheduler, run: Run) -> None:
    if fits_dense_search(run):
        scheduler.enter(dense_search(run))
    if fits_sparse_search(run):
        scheduler.enter(SparseSearch(run))


def fits_dense_search(run: Run) -> bool:
    size = run.graph.vertex_count
    return size <= tuning.MOST_SEARCHED and size * int((~run.cover).sum()) <= tuning.MOST_DENSE_WORK


def fits_sparse_search(run: Run) -> bool:
    return run.graph.vertex_count <= tuning.MOST_SEARCHED and not run.log  # it writes no steps


def search_by_degrees(run: Run) -> Forecasts:
    """Prove ever higher bounds by easier searches, since one that is cut short proves nothing."""
    while not run.done and run.graph.vertex_count**2 <= 4 * tuning.MOST_DENSE_WORK:
        search = dense_search(run)
        aim = search.pool.floor = run.lower + max(1, (run.cutoff - run.lower) // 5)
        if aim < run.cutoff:
            yield from (Forecast(tuning.EASIER_GUESS) for _ in search)
        if run.lower < aim:
            return


def settles_quickly(run: Run) -> bool:
    """Try a short search before any reduction, and return whether it closed the run.

    A clique problem makes many small runs with a cover to beat, and this settles most of them.
    """
    began = clock.now()
    finish(search_briefly(run, tuning.QUICK_NODES, tuning.QUICK_FORECAST))
    run.budget.charge(DenseSearch.name, clock.now() - began)
    return run.done


def search_briefly(run: Run, first_nodes: int, most_left: int) -> Generator[None, None, None]:
    """Run the dense search for some nodes, and then for as long as it expects to end soon."""
    if not run.done and run.graph.vertex_count**2 <= tuning.MOST_DENSE_WORK:
        search = dense_search(run)
        search.pacer.quota = _FIRST_NODES
        for forecast in search:
            if search.steps > first_nodes and search.steps * forecast.work_left > most_left:
                break
            yield
