"""`branch-and-cut`: our LP search alone, on the graph as given."""

from collections.abc import Callable, Iterable

from exact.branch_and_cut.search import BranchAndCut
from exact.search.scheduler import Scheduler, oversee
from heuristics.local import BESIDE_PROOFS, search_tasks
from heuristics.start import split_kernel
from mvc.compiled.arrays import Mask
from mvc.graph import Graph
from mvc.runtime.run import Run
from mvc.runtime.tasks import Task, run_tasks

_BATCH_BELOW = 32  # vertices, as in `local`


def solve(graph: Graph, run: Run) -> None:
    """Prove the optimum with no reduction. `local` searches beside it, and gives only covers."""
    searches: Iterable[Task] = ()
    if not run.has_cover:
        searches = search_tasks(
            split_kernel(_CoversOnly(run), _BATCH_BELOW).parts, 1, BESIDE_PROOFS
        )
    scheduler = Scheduler(run)
    scheduler.enter(BranchAndCut(run))
    oversee(run, [scheduler])
    run_tasks(run, [*searches, *scheduler.tasks(1.0)])


class _CoversOnly(Run):
    """A run that passes its covers on to another, and keeps its bounds to itself."""

    def __init__(self, run: Run) -> None:
        super().__init__(run.graph, run.budget)
        self.whole, self.lock = run, run.lock

    def promise(self, weight: int, cover: Mask | Callable[[], Mask]) -> None:
        super().promise(weight, cover)
        self.whole.promise(weight, cover)
