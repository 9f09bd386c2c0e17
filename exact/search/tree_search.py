"""A search tree as a method: its threads work on pieces of it, which they borrow from a pool."""

import threading
import time
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from itertools import count
from types import TracebackType
from typing import Generic, Protocol, TypeVar

import numpy as np

from exact import tuning
from exact.search.method import Forecast, History, Method
from exact.search.pool import Loan, Pool
from mvc.compiled.arrays import Mask
from mvc.runtime.run import Run
from mvc.runtime.subproblem import OpenWork, Subproblem, to_words

_IDLE_SECONDS = 0.0005
_SLICE_END_SECONDS = 1.0  # a slice that takes longer is compiling, or has failed
_MOST_HANDED_OVER = 64  # at once

_serials = count()


class SearchLock(threading.Condition):
    """A condition that `is_broken` from the moment an exception leaves its `with` block.

    A subproblem may then be in neither the pool nor a piece. The mark is set before the lock is
    freed, so no other thread can draw a bound from what is left. Code that changes nothing may
    hold `for_reading` instead, and its exceptions do no harm.
    """

    def __init__(self) -> None:
        self.for_reading = threading.RLock()
        super().__init__(self.for_reading)
        self.is_broken = False

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if kind is not None:
            self.is_broken = True
        self.for_reading.release()


class Subtree(Hashable, Protocol):
    """A search of some subproblems. It seeks only covers that spare more than `best_gain`."""

    best_gain: int

    def add(self, subproblem: Subproblem, /) -> None:
        """Take on a subproblem."""

    def clear(self) -> None:
        """Drop all work."""

    def is_finished(self) -> bool: ...

    def open_subproblems(self) -> list[Subproblem]:
        """Return all that is left, the largest first."""

    def hand_over(self) -> Subproblem | None:
        """Give up the largest subproblem, unless it is the only one."""


AnyPiece = TypeVar("AnyPiece", bound=Subtree)


class TreeSearch(Method, Generic[AnyPiece]):
    """A method whose work is a tree of subproblems, which threads and workers can share.

    Each step advances one piece. Pieces hand work back whenever a thread or a cluster lacks it. A
    subclass makes the pieces, advances them and forecasts. After any exception in a step or under
    its lock, a search `has_failed`: it claims no more bounds, and has no open work to save.
    """

    proof: str  # its name in `proved_by`
    can_travel = True  # whether a cluster's workers can take its subproblems
    most_task_seconds = tuning.MOST_TASK_SECONDS
    wanted_nodes = 0.0  # that should wait in the pool for a cluster's next tasks

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.lanes = 1 if run.budget.repeatable or run.log else run.budget.threads
        self.has_given_up = False
        self.serial = next(_serials)  # unlike `id`, never given to another
        self.total = int(run.graph.csr.weights.sum())
        self.pool = self.new_pool()
        self.lock = SearchLock()
        self.busy: list[AnyPiece] = []
        self.parked: list[AnyPiece] = []  # these have work, and no thread
        self.unused: list[AnyPiece] = []
        self.steps, self.history = 0, History()
        self.width = 0  # the most threads that have been here at once
        self.idle_workers = 0  # of a cluster
        self.on_cluster: dict[Hashable, None] = {}  # its loans, oldest first
        self._threads = self._pauses = 0

    @property
    def has_failed(self) -> bool:
        return self.lock.is_broken

    def new_pool(self) -> Pool:
        return Pool(OpenWork(subproblems=[Subproblem.whole(self.run.graph.vertex_count)]))

    def new_piece(self) -> AnyPiece:
        raise NotImplementedError

    def advance(self, piece: AnyPiece) -> tuple[int, list[Mask]]:
        """Search a subtree for a slice of time. Return its steps, and the covers that it found."""
        raise NotImplementedError

    def report(self, piece: AnyPiece, loan: Loan) -> None:
        """Write what is known of a piece's open work into its loan."""
        raise NotImplementedError

    def forecast(self) -> Forecast:
        raise NotImplementedError

    def prepare(self, piece: AnyPiece) -> None:
        """Let a subclass change a subtree's work before its next slice of time."""

    def claim(self) -> None:
        """Give the run the bound that the search has reached."""
        self.run.prove(self.pool.bound, self.proof)

    def wait_for_work(self) -> None:
        time.sleep(_IDLE_SECONDS)

    @property
    def shortage(self) -> int:
        """The number of subproblems that the pool lacks to keep all threads and workers busy."""
        idle_threads = self.width - len(self.busy) - len(self.parked)
        return idle_threads + self.idle_workers - len(self.pool)

    def step(self) -> Forecast | None:
        try:
            return self._step()
        except BaseException:
            self.lock.is_broken = True
            raise

    def _step(self) -> Forecast | None:
        with self.lock:
            self._threads += 1
            self.width = max(self.width, self._threads)
            self.lock.wait_for(lambda: not self._pauses, _SLICE_END_SECONDS)
            if self.has_failed:
                return None
            piece = self._next_piece()
        if piece is None:
            self.wait_for_work()
        else:
            self._visit(piece)
        with self.lock:
            self._threads -= 1
            if self.has_failed:
                return None
            self.claim()
            return None if self.pool.is_empty or self.has_given_up else self.forecast()

    def _next_piece(self) -> AnyPiece | None:
        if self.on_cluster and not (self.parked or self.busy or len(self.pool)):
            # A worker may be busy or frozen, so do not wait. The latest loan has come least far.
            self.take_back(next(reversed(self.on_cluster)))
        if self.parked:
            piece = self.parked.pop(0)
        elif len(self.pool):
            piece = self.unused.pop() if self.unused else self.new_piece()
            piece.best_gain = 0
            piece.add(self.pool.lend(piece))
        else:
            return None
        self.busy.append(piece)
        self.prepare(piece)
        piece.best_gain = max(piece.best_gain, self.total - min(self.run.cutoff, self.pool.floor))
        return piece

    def _visit(self, piece: AnyPiece) -> None:
        steps, covers = self.advance(piece)
        for cover in covers:
            self.keep(cover)
        with self.lock:
            self.busy.remove(piece)
            if self.has_failed:
                return
            self.steps += steps
            self.pool.loans[piece].nodes += steps
            # Before any work is handed over: all that the piece has dropped is above this.
            self.pool.floor = min(self.pool.floor, self.total - piece.best_gain)
            if piece.is_finished():
                self.pool.settle(piece, self.pool.floor)
                self.unused.append(piece)
            else:
                self.parked.append(piece)
                self.share_out(piece)
            self.lock.notify_all()

    def keep(self, cover: Mask) -> None:
        self.run.improve(cover)

    def share_out(self, piece: AnyPiece) -> None:
        """Move subproblems from a piece that no thread is using to the pool, if that lacks any."""
        for _ in range(_MOST_HANDED_OVER):
            if self.shortage <= 0 or not (subproblem := piece.hand_over()):
                break
            self.pool.add([subproblem])
            self.pool.loans[piece].nodes += subproblem.size
        self.report(piece, self.pool.loans[piece])

    def offer_to_cluster(self, piece: AnyPiece) -> None:
        """Move into the pool what a cluster's workers should get of an idle subtree."""
        self.share_out(piece)

    @contextmanager
    def _between_slices(self) -> Iterator[None]:
        with self.lock.for_reading:
            self._pauses += 1
            try:
                self.lock.wait_for(lambda: self.has_failed or not self.busy, _SLICE_END_SECONDS)
                yield
            finally:
                self._pauses -= 1
                self.lock.notify_all()

    def open_work(self) -> OpenWork | None:
        with self._between_slices():
            if self.has_failed:
                return None
            subproblems = self.pool.waiting()
            for piece in self.parked:
                subproblems += piece.open_subproblems()
            for borrower, loan in self.pool.loans.items():
                subproblems += [] if borrower in self.parked else loan.subproblems
            return OpenWork(
                self.pool.floor,
                subproblems,
                cover=to_words(self.run.cover) if self.run.has_cover else None,
                seconds=self.seconds + self.other_seconds,
                steps=self.steps,
                history=np.array(self.history.points, np.float64).reshape(-1, 2),
            )

    def resume(self, work: OpenWork) -> None:
        self.receive_cover(work)
        # A lower floor is true too, but a search that goes on from it could not close the run.
        if work.floor >= self.run.cutoff:
            self.pool, self.other_seconds, self.steps = Pool(work), work.seconds, work.steps
            self.history.points = list(map(tuple, work.history.tolist()))

    def receive_cover(self, work: OpenWork) -> None:
        if work.cover is not None:
            self.run.adopt(work.cover)

    def receive(self, borrower: Hashable, work: OpenWork) -> None:
        """Settle a loan with what another process has made of it."""
        self.receive_cover(work)
        with self.lock:
            if borrower in self.on_cluster and not self.has_failed:
                del self.on_cluster[borrower]
                self.pool.loans[borrower].nodes = work.steps
                self.steps += work.steps
                self.other_seconds += work.seconds
                self.settle(borrower, work)
                self.claim()

    def settle(self, borrower: Hashable, work: OpenWork) -> None:
        """Put what is left of a worker's loan into the pool."""
        self.pool.settle(borrower, work.floor, work.subproblems)

    def take_back(self, borrower: Hashable) -> None:
        """End a worker's loan, so that its subproblems wait again and its answer is ignored."""
        with self.lock:
            if borrower in self.on_cluster and not self.has_failed:
                del self.on_cluster[borrower]
                self.pool.take_back(borrower)

    def close(self) -> None:
        with self.lock:
            self.unused.clear()
