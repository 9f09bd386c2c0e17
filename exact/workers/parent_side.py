"""Run a library in a process of its own, which can be paused and killed at any moment.

SAT and ILP solvers cannot be relied on to keep a limit, answer Ctrl-C, or share a process.
"""

import threading
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from exact.search.method import Forecast, Forecasts
from mvc.errors import SolverError
from mvc.graph.check import find_uncovered
from mvc.runtime.child import Child, idle_children
from mvc.runtime.run import Run

_SLICE_SECONDS = 0.02  # twice that of a search, since each costs two signals; untuned


class Worker:
    """Calls `module:function` with a `Channel` and the arguments, and gives its news to a run."""

    def __init__(self, run: Run, method: str, function: str, *arguments: Any) -> None:
        self.run, self.method, self._function = run, method, function
        self.child = idle_children.take(function) or Child("exact.workers.worker_side")
        self.finished = self._is_ready = self._is_closed = False
        self.bound: int | None = None
        self._lock = threading.Lock()
        run.budget.cleanups.append(self.close)
        if run.budget.cancelled:  # too late for the clean-up
            self.close()
        self.child.send((function, arguments))

    def close(self) -> None:
        """End the process, unless it has done its work and is wanted for more."""
        with self._lock:
            was_closed, self._is_closed = self._is_closed, True
        if not was_closed and not (
            self._is_ready and idle_children.keep(self._function, self.child)
        ):
            self.child.close()

    def listen_to_end(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds
        while not self.finished and (left := deadline - time.monotonic()) > 0:
            self.listen(left)

    def listen(self, seconds: float) -> None:
        """Wait for the worker's messages, and pass its covers and bounds on to the run."""
        while not self.finished and (message := self.child.receive(seconds)):
            kind, content = message
            seconds = 0
            if kind == "spared":
                cover = np.ones(self.run.graph.vertex_count, np.bool_)
                cover[content] = False
                if find_uncovered(self.run.graph, cover):
                    raise SolverError(f"{self.method} returned a set that is no cover")
                self.run.improve(cover)
            elif kind == "bound":
                self.bound = max(self.bound or 0, content)
                self.run.prove(content, self.method)
            elif kind == "searched":
                self.run.count_steps(content[0])
                self.run.count_nodes(content[1])
            else:
                self.finished, self._is_ready = True, kind == "ready"
                if kind == "died" and not self.run.done:
                    raise SolverError(f"{self.method} failed: {content}")
                if (
                    kind == "died" and not self._is_closed
                ):  # the answer stands, but without its bound
                    warnings.warn(f"{self.method} failed: {content}", RuntimeWarning, stacklevel=1)


def in_slices(worker: Worker, forecast: Callable[[float], Forecast]) -> Forecasts:
    """Let a worker run only while it is scheduled. `forecast` is told its seconds so far."""
    slices = 0
    try:
        while not worker.finished and not worker.run.done:
            worker.child.resume()
            worker.listen(_SLICE_SECONDS)
            if worker.bound == worker.run.upper:  # it is about to end
                worker.listen_to_end(_SLICE_SECONDS / 4)
            if not worker.finished:
                worker.child.pause()
            slices += 1
            yield forecast(slices * _SLICE_SECONDS)
    except SolverError as error:  # out of memory, say: the other members go on
        warnings.warn(str(error), RuntimeWarning, stacklevel=1)
    finally:
        worker.close()
