"""The ground truth: reduce, split into components, and solve each with clique constraints."""

from exact.ilp_plain import solve_model
from heuristics import local
from heuristics.parts.start import split_kernel
from mvc.graph import Graph
from mvc.runtime.run import Run

_BATCH_BELOW = 200  # each model costs a process


def solve(graph: Graph, run: Run, *, backend: str) -> None:
    parts = split_kernel(run, _BATCH_BELOW).parts
    local.warm_start(run, parts)
    for part in parts:
        solve_model(part, backend, use_cliques=True, hinted=True)
