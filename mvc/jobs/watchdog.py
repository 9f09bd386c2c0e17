"""Run jobs in a process apart, so that a crash or a hang costs only the job that had it."""

import contextlib
import os
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, BinaryIO

from mvc.errors import SolverError
from mvc.runtime.child import Child, last_part

if TYPE_CHECKING:
    from mvc.jobs.job import Job, Outcome

_RESCUE_SECONDS = 2.0  # for the worker to send what a hung function had offered
_START_SECONDS = 300.0  # for imports and for compiling
_CHUNK_SECONDS = 0.25  # after this, a worker hands back the jobs that it has not begun
_NOTHING: tuple[str, Any] = "nothing", None


class Watchdog:
    """Runs jobs in one worker process, and replaces that if it hangs or crashes.

    The process is kept between jobs, and with it the last graph.
    """

    def __init__(self, core: int | None = None) -> None:
        self._core = core
        self._child: Child | None = None
        self._output: BinaryIO | None = None
        self._graph_key = ""
        self._retired = False

    def start(self) -> Child:
        """Return the worker, which is started if there is none."""
        if self._child is None:
            self._child, self._graph_key = Child("mvc.jobs.worker"), ""
            self._child.send(self._core)
        if self._retired:
            self._child.close()
        return self._child

    def run(self, jobs: Sequence["Job"]) -> Iterator["Outcome | None"]:
        """Run jobs in the worker, and yield the first outcomes. Other jobs are handed back.

        None says early, while a slow job runs, that it will be the last.
        """
        from mvc.jobs.job import hang_error

        child, sent = self.start(), list(jobs)
        if jobs[0].graph_key and jobs[0].graph_key == self._graph_key:
            sent[0] = replace(jobs[0], graph=None)
        self._graph_key = jobs[0].graph_key if len(jobs) == 1 else ""
        child.send((sent, _CHUNK_SECONDS))
        done, hangs_after, cpu_before = 0, _START_SECONDS, 0.0
        deadline = last_start = time.monotonic() + _START_SECONDS
        while (now := time.monotonic()) < deadline:
            kind, content = child.receive(min(deadline, last_start) - now) or _NOTHING
            if kind == "outcome":
                outcome, is_last = content
                if outcome.is_stuck:  # its thread would share the core with the next job
                    self._restart()
                yield outcome
                if is_last:
                    return
                done, deadline = done + 1, time.monotonic() + _START_SECONDS
            elif kind == "died":
                break
            elif kind == "began":
                last_start = time.monotonic() + 2 * _CHUNK_SECONDS
            elif kind == "nothing":
                last_start = float("inf")
                yield None
            elif kind == "output":
                self._output = open(content, "rb", buffering=0)  # noqa: SIM115
                with contextlib.suppress(OSError):
                    os.unlink(content)
            else:
                hangs_after, cpu_before = content or (hangs_after, cpu_before)
                more = _START_SECONDS if kind == "compiling" else 0
                deadline = time.monotonic() + hangs_after + _RESCUE_SECONDS + more
        else:
            kind = "hung"
        lost = jobs[done].outcome_type()
        lost.error = (
            hang_error(hangs_after) if kind == "hung" else SolverError(f"crashed: {content}")
        )
        lost.cpu_seconds = max(child.cpu_seconds() - cpu_before, 0) if kind == "hung" else None
        with contextlib.suppress(ValueError):  # retired meanwhile
            lost.output = last_part(self._output) or None if self._output else None
        self._restart()
        yield lost

    def _restart(self) -> None:
        self._close()
        self._child = self._output = None

    def _close(self) -> None:
        if child := self._child:
            child.close()
        if output := self._output:
            output.close()
            with contextlib.suppress(OSError):  # Windows could not delete it while it was open
                os.unlink(output.name)

    def retire(self) -> None:
        """End the present run, and any that another thread is about to start."""
        self._retired = True
        self._close()
