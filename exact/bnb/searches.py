"""The two searches of branch and bound, as methods."""

from functools import partial
from typing import TYPE_CHECKING, Any

from exact import tuning
from exact.bnb.dense.search import Stack, new_stack
from exact.bnb.sparse.search import Tree, new_tree
from exact.search.method import Forecast
from exact.search.pool import Loan
from exact.search.tree_search import TreeSearch
from mvc.compiled.arrays import Mask
from mvc.graph.csr import bit_rows
from mvc.runtime.budget import Pacer
from mvc.runtime.run import Run

if TYPE_CHECKING:
    from mvc.logbook.book import Logbook


class DepthFirst(TreeSearch[Any]):
    """A search that proves nothing until it ends. It forecasts from the subtrees that are done."""

    proof = "bnb"

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.pacer = Pacer(run.budget, steady_quota=128)
        affordable = tuning.FIRST_SLICE_PAIRS // max(run.graph.vertex_count, 1) ** 2
        self.pacer.quota = max(1, min(self.pacer.quota, affordable))
        self.began = 0  # the steps before the tree was last started anew

    def prepare(self, piece: Stack | Tree) -> None:
        """Start anew with a better cover, which makes a smaller tree, if little would be lost."""
        is_better = self.steps and self.run.cutoff < self.pool.floor
        is_early = self.steps - self.began < tuning.RESTART_BELOW * self.pool.nodes_left
        if is_better and is_early and len(self.pool.loans) == 1:
            self.pool = self.new_pool()
            piece.add(self.pool.lend(piece))
            self.began, self.history.points = self.steps, []

    def search(self, piece: Stack | Tree) -> int:
        """Search some subproblems for a slice of time, and return the number of nodes visited."""
        return self.pacer(piece.advance)

    def advance(self, piece: Stack | Tree) -> tuple[int, list[Mask]]:
        before = piece.best_gain
        nodes = self.search(piece)
        self.run.count_nodes(nodes)
        return nodes, [piece.best_cover()] if piece.best_gain > before else []

    def report(self, piece: Stack | Tree, loan: Loan) -> None:
        loan.nodes_left = piece.nodes_left()

    @property
    def shortage(self) -> int:
        """The number of subproblems that the pool lacks to keep all threads and workers busy.

        Subproblems can be tiny, so a stock of them waits if there is anyone to take it.
        """
        has_others = self.width > 1 or self.idle_workers or self.on_cluster
        is_low = (
            self.pool.waiting_nodes < tuning.STOCK_SLICES * self.pacer.quota + self.wanted_nodes
        )
        return max(super().shortage, int(bool(has_others and is_low)))

    def forecast(self) -> Forecast:
        done, left = self.steps - self.began, self.pool.nodes_left
        self.history.note(done, done + left + 1)
        rise = min(max((done + left) / self.history.after(done // 4), 1), tuning.MOST_RISE)
        work_left = left / max(self.steps, 1)
        return Forecast(tuning.TRUST * rise**2 * work_left, work_left)


class DenseSearch(DepthFirst):
    name = "dense search"

    def new_piece(self) -> Stack:
        return new_stack(self.run.graph, bit_rows(self.run.graph.csr))


class LoggedSearch(DenseSearch):
    """The dense search that also writes its steps for a certificate. It is never shared out."""

    def __init__(self, run: Run, log: "Logbook") -> None:
        super().__init__(run)
        self.log, self.draft = log, log.new_draft()

    def new_piece(self) -> Stack:
        from exact.bnb.dense.logged import explore, new_writer

        self.writer = new_writer(self.run.graph, bit_rows(self.run.graph.csr))
        self.explore = partial(explore, self.writer)
        return self.writer.stack

    def prepare(self, piece: Stack | Tree) -> None:
        pass

    def search(self, piece: Stack | Tree) -> int:
        nodes, out = self.pacer(self.explore), self.writer.out
        self.draft.add(out.data[: out.used].tobytes())
        out.used = 0
        self.has_given_up = bool(out.overflowed) or not self.log.room.holds(len(self.draft))
        return nodes

    def forecast(self) -> Forecast:
        work_left = self.pool.nodes_left / max(self.steps, 1) / tuning.LARGEST_FIRST
        return Forecast(tuning.TRUST * work_left, work_left)

    def claim(self) -> None:
        if self.pool.is_empty and not self.has_given_up:
            steps = b"search %d\n" % (self.total - self.pool.floor), self.draft
            self.run.prove(self.pool.floor, self.proof, steps)


def dense_search(run: Run) -> DenseSearch:
    """Return the dense search, set to write its steps if a certificate is wanted."""
    return LoggedSearch(run, run.log) if run.log else DenseSearch(run)


class SparseSearch(DepthFirst):
    name = "sparse search"

    def new_piece(self) -> Tree:
        return new_tree(self.run.graph, bit_rows(self.run.graph.csr))
