"""Lower bounds from ever better partitions into cliques."""

from collections.abc import Callable, Generator

from heuristics.parts.partition import Partition, quick_partition
from mvc.compiled.rng import new_rng
from mvc.runtime.run import Run

_EDGES_PER_SLICE = 300_000  # some milliseconds


def improve_partition(
    run: Run, share: Callable[[Partition], float], patience: int
) -> Generator[float, None, Partition]:
    """Regroup until `patience` rounds in a row bring nothing, and return the best partition."""
    graph = run.graph
    current = best = quick_partition(graph)
    rng = new_rng(run.seed, patience)
    run.prove(best.bound, "cliques")
    idle = work = turn = 0
    while idle < patience and not run.done:
        current = current.regrouped(rng, turn)
        turn += 1
        idle += 1
        if current.bound > best.bound:
            best, idle = current, 0
            run.prove(best.bound, "cliques")
        work += graph.edge_count + 2000
        if work > _EDGES_PER_SLICE:
            work = 0
            yield share(best)
    return best
