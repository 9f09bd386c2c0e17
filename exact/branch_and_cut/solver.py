"""Branch and cut as a member of the portfolio."""

from collections.abc import Iterator

from exact.branch_and_cut.tree import LpTree
from heuristics.parts.crossover import merge
from mvc.compiled.arrays import Mask
from mvc.compiled.rng import new_rng
from mvc.runtime.run import Run

_FIRST_SOLVES = 3  # until then, the bound says nothing about its pace


def tighten(run: Run) -> Iterator[float | None]:
    """After each slice, yield the bound on the cover with its fraction, which shows progress.

    Yield None while the first rows are being found.
    """
    graph = run.graph

    def offer(cover: Mask) -> None:
        run.improve(cover)
        run.improve(merge(graph, run.cover, cover))

    tree = LpTree(graph, new_rng(run.seed), offer, keeps_steps=False)
    total, slices = tree.relaxation.total, tree.slices()
    is_open = True
    while is_open and not run.done:
        tree.allowance = max(tree.allowance, total - run.cutoff)
        is_open = next(slices, False) is None
        run.count_steps()
        run.prove(total - tree.most, "clique-lp")
        most = max(tree.scaled_bound / tree.relaxation.divisor, tree.allowance)
        yield total - most if tree.relaxation.solves > _FIRST_SOLVES else None
