"""`auto`: every method that suits a component takes turns on it, sharing covers and bounds."""

from exact import tuning
from heuristics.parts.cover import prove_quickly
from heuristics.start import split_kernel
from mvc.graph import Graph
from mvc.reduce.parts import Split
from mvc.runtime.run import Run
from mvc.runtime.tasks import run_tasks


def solve(graph: Graph, run: Run) -> None:
    if run.cutoff < run.upper:
        from exact.bnb.solver import settles_quickly

        if settles_quickly(run):
            return
    if graph.vertex_count and graph.degrees.min() >= 2:  # a real network has leaves
        from exact.portfolio.shortcuts import try_shortcuts

        try_shortcuts(run)
        if run.has_cover and run.done:
            return
    split = split_kernel(run, tuning.BATCH_BELOW)
    # Most real networks end here, and need not wait for the imports below.
    if not run.done:
        _settle_easy_parts(split)
    if not run.done:
        from exact.portfolio.members import choose_members

        run_tasks(run, choose_members(split))


def solve_with_log(run: Run) -> None:
    """Prove a run's bound for a certificate. Methods and rules without steps stay out."""
    prove_quickly(run)
    if not run.done:
        solve(run.graph, run)


def _settle_easy_parts(split: Split) -> None:
    from exact.portfolio.easy_parts import settle_if_easy

    for part in split.parts:
        if not part.done:
            settle_if_easy(part)
