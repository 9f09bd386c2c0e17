"""Brief tries, before any reduction, at graphs that are a small model in disguise.

A few large cliques make a small LP, and the graph of a formula makes that formula again. Reducing
either would take longer than solving it, and would bury what makes it easy.
"""

from collections.abc import Callable
from importlib.util import find_spec

from exact.clique_cover import compact_cover
from exact.clique_partition import triangle_partition
from exact.search.method import Forecast
from exact.workers.ilp_runner import model_of
from exact.workers.parent_side import Worker, in_slices
from mvc.compiled import clock
from mvc.runtime.run import Run

_MOST_SECONDS, _MOST_SHARE = 1.0, 0.1  # of the time limit; the portfolio has both methods too
_MOST_CLIQUES = 100  # kidney exchanges have up to 70; with hundreds, the LP was seldom enough
_LEAST_DEGREE = 40  # on average, for the LP; sparser graphs reduce well


def try_shortcuts(run: Run) -> None:
    """Give a run to the simplex or to SAT for a moment, if its graph has the form for that."""
    if not (run.budget.repeatable or run.log):  # workers go by the clock, and write no steps
        _try(run, "simplex", "ortools", _simplex_worker)
        _try(run, "sat", "pysat", _sat_worker)


def _try(run: Run, name: str, library: str, start: Callable[[Run], Worker | None]) -> None:
    began = clock.now()
    if not run.done and find_spec(library) and (worker := start(run)):
        deadline = began + min(_MOST_SECONDS, _MOST_SHARE * run.time_left)
        for _ in in_slices(worker, lambda _: Forecast(0)):
            if clock.now() > deadline:
                break
        worker.close()
        run.budget.charge(name, clock.now() - began)


def _simplex_worker(run: Run) -> Worker | None:
    graph = run.graph
    if 2 * graph.edge_count >= _LEAST_DEGREE * graph.vertex_count:
        cliques = compact_cover(graph)
        if cliques and len(cliques) <= min(_MOST_CLIQUES, graph.vertex_count // 4):
            return Worker(
                run, "simplex", "exact.simplex:solve", graph.csr.weights.tolist(), cliques
            )
    return None


def _sat_worker(run: Run) -> Worker | None:
    if partition := triangle_partition(run.graph):
        partition.prove(run)
        return Worker(run, "sat", "exact.maxsat:solve", model_of(run.graph), partition.cliques())
    return None
