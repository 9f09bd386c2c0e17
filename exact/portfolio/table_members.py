"""Members that solve by tables: on a part, after structions, or on the graph without folds."""

from exact import tuning
from exact.search.method import Forecast, Forecasts
from exact.treewidth.solver import solve_by_tables
from mvc.reduce.kernel import ReducedGraph, is_worth_keeping, transform_in_steps, unfolded_kernel
from mvc.reduce.parts import Split
from mvc.runtime.run import Run
from mvc.runtime.tasks import Steps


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
