"""Run a library in a process of its own, which can be paused and killed at any moment.

This is the parent's side. SAT and ILP solvers cannot be relied on to keep a limit, answer Ctrl-C,
or share a process with each other.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from mvc.errors import SolverError
from mvc.run import Run
from mvc.schedule import Task

_SLICE_SECONDS = 0.02
_CAN_PAUSE = hasattr(signal, "SIGSTOP")
_ROOT = str(Path(__file__).resolve().parent.parent)
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


class Worker:
    """Calls `module:function` with a `Link` and the arguments, and gives its news to a run."""

    def __init__(self, run: Run, method: str, function: str, *arguments: Any) -> None:
        self.run, self.method = run, method
        self.finished = False
        self._news: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._process: subprocess.Popen[bytes] | None = None
        started = threading.Event()
        # Linux ends the child with the thread that started it, so that thread must outlive it.
        self._thread = threading.Thread(
            target=self._serve, args=(started, (function, arguments)), daemon=True
        )
        self._thread.start()
        started.wait()
        run.budget.cleanups.append(self.close)

    def _serve(self, started: threading.Event, request: object) -> None:
        path = os.pathsep.join(filter(None, (_ROOT, os.environ.get("PYTHONPATH"))))
        try:
            with (
                tempfile.TemporaryFile() as errors,
                subprocess.Popen(
                    [sys.executable, "-P", "-m", "exact.link"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=errors,
                    env={**os.environ, **_ONE_THREAD, "PYTHONPATH": path},
                    start_new_session=True,
                ) as process,
            ):
                self._process = process
                started.set()
                assert process.stdin
                assert process.stdout
                with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
                    pickle.dump(request, process.stdin)
                    process.stdin.flush()
                    while True:
                        self._news.put(pickle.load(process.stdout))
                self._signal(signal.SIGKILL if _CAN_PAUSE else signal.SIGTERM)
                self._process = None
                errors.seek(0)
                last_line = errors.read().decode(errors="replace").strip().rpartition("\n")[2]
                self._news.put(("failed", last_line or f"exit status {process.wait()}"))
        except OSError as error:
            self._news.put(("failed", str(error)))
        finally:
            started.set()

    def _signal(self, number: int) -> None:
        if process := self._process:
            with contextlib.suppress(OSError):
                os.killpg(process.pid, number) if _CAN_PAUSE else process.kill()

    def listen(self, seconds: float) -> None:
        """Wait for news, and take all that there is."""
        with contextlib.suppress(queue.Empty):
            while not self.finished:
                kind, content = self._news.get(timeout=seconds)
                seconds = 0
                if kind == "spared":
                    cover = np.ones(self.run.graph.vertex_count, np.bool_)
                    cover[content] = False
                    self.run.improve(cover)
                elif kind == "bound":
                    self.run.prove(content, self.method)
                elif kind == "steps":
                    self.run.count_steps(content)
                else:
                    self.finished = True
                    if kind == "failed" and not self.run.done:
                        raise SolverError(f"{self.method} failed: {content}")

    @contextlib.contextmanager
    def resumed(self) -> Iterator[None]:
        if _CAN_PAUSE:
            self._signal(signal.SIGCONT)
        yield
        if _CAN_PAUSE:
            self._signal(signal.SIGSTOP)

    def ask_to_stop(self) -> None:
        if (process := self._process) and process.stdin:
            with contextlib.suppress(OSError, ValueError):
                os.write(process.stdin.fileno(), b".")

    def close(self) -> None:
        self._signal(signal.SIGKILL if _CAN_PAUSE else signal.SIGTERM)
        self._thread.join(1)


def in_slices(worker: Worker, share: Callable[[float], float]) -> Task:
    """Let a worker run only while it is scheduled. `share` is told its seconds so far."""
    slices = 0
    try:
        while not worker.finished and not worker.run.done:
            with worker.resumed():
                worker.listen(_SLICE_SECONDS)
            slices += 1
            yield share(slices * _SLICE_SECONDS)
    except SolverError as error:  # out of memory, say: the other members go on
        warnings.warn(str(error), RuntimeWarning, stacklevel=1)
    finally:
        worker.close()
