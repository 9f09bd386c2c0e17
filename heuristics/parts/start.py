"""How the solvers that work on a kernel begin."""

from heuristics.parts.cover import completed
from heuristics.parts.peeling import reduce_and_peel
from mvc.reduce.kernel import reduce_graph
from mvc.reduce.parts import Split
from mvc.runtime.run import Run


def split_kernel(run: Run, batch_below: float = 0) -> Split:
    """Reduce the graph and cut it into parts, which start from a greedy cover or the given one."""
    kernel = reduce_graph(run.graph, run.budget)
    cover = reduce_and_peel(kernel.graph, run.budget)[0]
    if run.has_cover:
        given = completed(kernel.graph, kernel.project(run.cover))
        cover = min(cover, given, key=kernel.graph.weigh)
    return Split(run, kernel, cover, batch_below)
