"""`auto`: every method that suits a component takes turns on it, sharing covers and bounds."""

from heuristics.parts.start import split_kernel
from mvc.graph import Graph
from mvc.runtime.run import Run
from mvc.runtime.tasks import run_tasks

_BATCH_BELOW = 24


def solve(graph: Graph, run: Run) -> None:
    if run.cutoff < run.upper:
        from exact.bnb.solver import settles_quickly

        if settles_quickly(run):
            return
    split = split_kernel(run, _BATCH_BELOW)
    if not run.done:
        # Most real networks end here, and need not wait for this import.
        from exact.portfolio.members import choose_members

        run_tasks(run, choose_members(split))
