"""Send a stream of jobs to an executor, many at a time if they are quick."""

import heapq
import operator
import queue
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from functools import partial
from typing import Any, NamedTuple

from mvc.jobs.executors import Executor
from mvc.jobs.job import Job

_AIM_SECONDS = 0.1  # for a chunk: long beside the cost of sending it, and little to lose to a kill
_QUEUED = 3  # chunks for each worker, so that none waits for the next
_LOOK_EVERY = 0.5  # seconds, at whether a cluster has grown
_MOST_HELD = 500  # items for each worker that may wait for an earlier, slower job

_Place = tuple[int, ...]  # in the order of the output


class Task(NamedTuple):
    """A job, and the function that turns its outcome into items of output, or into more tasks."""

    job: Job
    then: Callable[[Any], Iterable[Any]]


class Chunker:
    """Runs the tasks among a stream of items, and holds only a few of them at a time."""

    def __init__(self, executor: Executor, *, in_order: bool) -> None:
        self._executor, self._in_order = executor, in_order
        self._open: dict[_Place, Task] = {}
        self._unsent: deque[_Place] = deque()
        self._chunks: list[list[Future[Any]]] = []
        self._ended: queue.SimpleQueue[tuple[_Place, Future[Any]]] = queue.SimpleQueue()
        self._ready: list[tuple[_Place, Any]] = []
        self._held = 0
        self._size, self._usual_seconds = 1, 0.0

    def run(self, items: Iterable[Any]) -> Iterator[Any]:
        """Run the tasks on the workers and yield their output. Other items pass through."""
        numbered, is_exhausted = enumerate(items), False
        while self._open or not is_exhausted:
            workers = self._executor.workers()
            self._chunks = [it for it in self._chunks if not (it[0].done() and it[-1].done())]
            has_room = len(self._chunks) < _QUEUED * workers
            may_take = has_room and not is_exhausted and self._held < _MOST_HELD * workers
            if may_take:
                is_exhausted = self._take(numbered)
            if has_room and self._unsent:
                self._send()
            elif not may_take:
                self._collect(_LOOK_EVERY)
            self._collect(0)
            first_open = min(self._open, default=None) if self._in_order and self._ready else None
            while self._ready and (first_open is None or self._ready[0][0] < first_open):
                self._held -= _bulk(item := heapq.heappop(self._ready)[1])
                yield item

    def _take(self, numbered: Iterator[tuple[int, Any]]) -> bool:
        """Take items for a chunk, unless they are slow to come. Return whether they have ended."""
        deadline = time.monotonic() + _AIM_SECONDS
        while len(self._unsent) < self._size and time.monotonic() < deadline:
            if not (taken := next(numbered, None)):
                return True
            self._enter(taken[:1], taken[1])
        return False

    def _enter(self, place: _Place, item: Any) -> None:
        if isinstance(item, Task):
            self._open[place] = item
            self._unsent.append(place)
        else:
            heapq.heappush(self._ready, (place, item))
            self._held += _bulk(item)

    def _send(self) -> None:
        places = [self._unsent.popleft() for _ in range(min(self._size, len(self._unsent)))]
        self._chunks.append(self._executor.submit([self._open[it].job for it in places]))
        for place, future in zip(places, self._chunks[-1], strict=True):
            future.add_done_callback(partial(self._report, place))

    def _report(self, place: _Place, future: Future[Any]) -> None:
        self._ended.put((place, future))

    def _collect(self, patience: float) -> None:
        """Take the outcomes that have come, and fit the size of a chunk to their time."""
        while patience or not self._ended.empty():
            try:
                place, future = self._ended.get(timeout=patience)
            except queue.Empty:
                return
            patience = 0
            if (outcome := future.result()) is None:
                self._unsent.appendleft(place)
                continue
            self._usual_seconds += (outcome.busy_seconds - self._usual_seconds) / self._size
            self._size = max(1, min(self._size + 1, int(_AIM_SECONDS / self._usual_seconds)))
            for number, item in enumerate(self._open.pop(place).then(outcome)):
                self._enter((*place, number), item)


def _bulk(item: Any) -> int:
    """Return how much an item of output counts towards the limit on waiting output."""
    return 1 + operator.length_hint(item) // 64
