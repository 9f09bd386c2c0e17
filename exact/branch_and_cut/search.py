"""Branch and cut as a method. Each thread has a tree of its own, with its own cuts."""

from collections.abc import Hashable, Sequence

from exact import tuning
from exact.branch_and_cut.tree import NODES_PER_SLICE, LpTree, as_start
from exact.clique_cover import compact_cover
from exact.search.method import BoundTrend, Forecast
from exact.search.pool import Loan
from exact.search.tree_search import TreeSearch
from heuristics.parts.crossover import merge
from mvc.compiled import clock
from mvc.compiled.arrays import Mask
from mvc.compiled.rng import new_rng
from mvc.runtime.run import Run
from mvc.runtime.subproblem import OpenWork, Subproblem

_FIRST_SOLVES = 3  # until then, the bound says nothing about its pace
_MOST_RECEIVED_BYTES = 300_000_000  # of rows and prices from a cluster; untuned
_MOST_PRICES = 40_000_000  # kept for a certificate; with their text, about 1.5 GB
_BYTES_PER_PRICE = 10  # as text, with its fact
_WRITING_SHARE = 0.1  # of the time, for the steps of bounds that are not the last


class BranchAndCut(TreeSearch[LpTree]):
    """The portfolio's member that runs branch and cut.

    A step is a slice of work. It forecasts from how fast its bound rises.
    """

    name, proof = "branch and cut", "clique-lp"
    most_task_seconds = tuning.MOST_LP_TASK_SECONDS

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.trend = BoundTrend(run, tuning.LP_NEAREST, self.history)
        self.trees: list[LpTree] = []
        self._write_at = 0.0  # seconds of search
        self._bytes_held = 0  # at most, of what a cluster has sent

    def new_piece(self) -> LpTree:
        rng = new_rng(self.run.seed, self.steps)  # a resumed search must not repeat its last round
        tree = LpTree(self.run.graph, rng, keeps_steps=bool(self.run.log), threads=self.lanes)
        if cliques := compact_cover(self.run.graph):
            tree.relaxation.add_cliques(cliques)
        self.trees.append(tree)
        return tree

    def prepare(self, tree: LpTree) -> None:
        """Keep the search best first: take on waiting subproblems whose bounds are lower."""
        pool, bound = self.pool, self.total - tree.scaled_bound / tree.relaxation.divisor
        for _ in range(NODES_PER_SLICE):
            if len(pool) and self.shortage < 0 and pool.next_to_lend.fractional_bound < bound:
                tree.add(pool.lend(tree))

    def offer_to_cluster(self, tree: LpTree) -> None:
        """Put a tree that has branched into the pool, or its lowest nodes would hold the bound."""
        if tree.finished_nodes:
            self.pool.settle(tree, self.pool.floor, tree.open_subproblems())
            tree.clear()
            self.parked.remove(tree)
            self.unused.append(tree)

    def advance(self, tree: LpTree) -> tuple[int, list[Mask]]:
        before = tree.finished_nodes
        tree.advance()
        self.run.count_steps()
        self.run.count_nodes(tree.finished_nodes - before)
        covers, tree.covers = tree.covers, []
        return 1, covers

    def keep(self, cover: Mask) -> None:
        """Offer a rounded cover, and its best mix with the best one, region by region."""
        self.run.improve(cover)
        self.run.improve(merge(self.run.graph, self.run.cover, cover))

    def report(self, tree: LpTree, loan: Loan) -> None:
        loan.bound, loan.nodes_left = self.total - tree.most, self.steps
        loan.fractional_bound = self.total - tree.scaled_bound / tree.relaxation.divisor

    def claim(self) -> None:
        if not (log := self.run.log):
            return super().claim()
        from exact.branch_and_cut.steps import steps_of

        (tree,), began = self.trees, clock.now()
        bound, prices = self.total - tree.priced_most(), tree.stored_prices
        self.has_given_up = prices > _MOST_PRICES or not log.room.holds(_BYTES_PER_PRICE * prices)
        is_due = tree.is_finished() or bound >= self.run.cutoff or self.seconds > self._write_at
        if bound > self.run.lower and is_due:
            self.run.prove(bound, self.proof, [steps_of(tree, log.names)])
            self._write_at = self.seconds + (clock.now() - began) / _WRITING_SHARE
        return None

    def settle(self, borrower: Hashable, work: OpenWork) -> None:
        """Put a worker's open nodes into the pool. To save memory, the last may lose prices."""
        super().settle(borrower, work)
        self.pool.forget_sizes()
        self._bytes_held += _bytes_known(work.subproblems)
        if self._bytes_held > _MOST_RECEIVED_BYTES:
            waiting = self.pool.waiting()
            while _bytes_known(waiting) > _MOST_RECEIVED_BYTES / 2:
                waiting = waiting[(len(waiting) + 1) // 2 :]
            if len(waiting) < len(self.pool) and (known := self.pool.next_to_lend.known):
                self.pool.share(as_start(known), keep=len(waiting))
            self._bytes_held = _bytes_known(waiting)

    def wait_for_work(self) -> None:
        """Look for cuts beside another thread, until that has branches to share."""
        rounds = (tree.relaxation.separation for tree in self.trees)
        if not any(each.help() for each in rounds if each):
            super().wait_for_work()

    def forecast(self) -> Forecast:
        seconds = self.steps * tuning.SLICE_SECONDS
        has_pace = any(tree.relaxation.solves > _FIRST_SOLVES for tree in self.trees)
        if not (has_pace or self.history.points):
            return Forecast(tuning.UNKNOWN)
        bound = self.pool.fractional_bound
        if len(self.pool) and self.on_cluster:
            # A worker's nodes keep their old bounds until it answers, which looks like a stall.
            bound = self.pool.next_to_lend.fractional_bound
        forecast = self.trend.forecast(seconds, bound)
        # On its way to a proof, this bound never stalls for long.
        if not self.trend.is_stalled:
            return forecast
        least = min(tuning.UNKNOWN * (1 + seconds), tuning.FARTHEST)
        return Forecast(max(forecast.work_left, least), forecast.measured)

    def close(self) -> None:
        super().close()
        self.trees = []


def _bytes_known(subproblems: Sequence[Subproblem]) -> int:
    arrays = {id(it): it for each in subproblems for it in (each.known or {}).values()}
    return sum(array.nbytes for array in arrays.values())
