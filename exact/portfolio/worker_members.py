"""Members that only wait for a library in a worker: the ILP, and Lovász's theta."""

from exact import tuning
from exact.clique_cover import compact_cover
from exact.ilp import clique_constraints
from exact.search.method import BoundTrend, Forecast, Forecasts
from exact.workers.ilp_runner import ilp_worker, model_of
from exact.workers.parent_side import Worker, in_slices
from mvc.graph import Graph
from mvc.graph.csr import mean_weight
from mvc.runtime.run import Run


def ilp_start_up(graph: Graph) -> float:
    """Return the seconds until the ILP has its first LP, from a fit to measured times."""
    building = (4e-6 + 1.5e-8 * graph.vertex_count) * graph.edge_count
    if cliques := compact_cover(graph):
        building = min(building, 2e-5 * sum(map(len, cliques)))
    return 0.15 + building


def theta_start_up(graph: Graph) -> float:
    """Return the seconds to import SciPy and reach a first bound, from a fit to measured times."""
    return 0.4 + 2e-9 * graph.vertex_count**3


def ilp_handicap(part: Run) -> float:
    """Return the factor that holds the ILP back for each vertex of the gap: it wins small gaps."""
    gap = (part.cutoff - part.lower) / mean_weight(part.graph.csr)
    return float(tuning.ILP_PER_GAP ** min(gap, tuning.ILP_WIDEST_GAP))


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
        trend = BoundTrend(part, tuning.UNKNOWN)

        def forecast(seconds: float) -> Forecast:
            if worker.bound is None:
                return Forecast(tuning.THETA_GUESS)
            return Forecast(trend.forecast(seconds, worker.bound).work_left)

        yield from in_slices(worker, forecast)
