"""Our own branch and bound: reduce, split, and search each component on bit sets.

Local search runs beside it for covers. Until a component's search ends, its bound is that of the
best partition into cliques.
"""

from exact.bounds import improve_partition
from exact.branching.search import best_cover, explore, new_tree
from heuristics.local import search_tasks
from heuristics.start import split_kernel
from mvc.graph import Graph
from mvc.runtime.budget import Pacer
from mvc.runtime.run import Run
from mvc.runtime.schedule import Task, run_tasks

MOST_VERTICES = 20_000  # the adjacency matrix then takes 50 MB


def solve(graph: Graph, run: Run) -> None:
    parts = split_kernel(run).parts
    proofs = [_bound_and_branch(part, 1 / len(parts)) for part in parts]
    run_tasks(run, [*proofs, *search_tasks([part for part in parts if _is_large(part)], share=0.3)])


def _is_large(part: Run) -> bool:
    return part.graph.vertex_count > 60


def _bound_and_branch(part: Run, share: float) -> Task:
    yield from improve_partition(part, lambda _: share, 100 if _is_large(part) else 0)
    yield from branch(part, share)


def branch(run: Run, share: float = 1.0, fading: float = float("inf")) -> Task:
    """Search to the end. The share halves after `fading` nodes."""
    if run.done or run.graph.vertex_count > MOST_VERTICES:
        return
    tree = new_tree(run.graph)
    total = int(run.graph.csr.weights.sum())
    pacer = Pacer(run.budget, steady_quota=128)
    pacer.quota = 1
    while tree.height:
        if run.done:
            return
        known = tree.best_gain = max(tree.best_gain, total - run.upper)
        pacer(explore, tree)
        if tree.best_gain > known:
            run.improve(best_cover(tree))
        if tree.height:
            yield share * max(0.05, 1 / (1 + pacer.steps / fading))
    run.prove(total - tree.best_gain, "bnb")
