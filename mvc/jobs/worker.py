"""The process in which jobs run. Its `Watchdog` sends them in chunks, and gets each outcome."""

import contextlib
import faulthandler
import io
import os
import sys
import tempfile
import time
import traceback
from typing import Any, BinaryIO

from mvc.compiled import clock
from mvc.errors import MvcError, SolverError
from mvc.jobs.job import Job, Outcome
from mvc.runtime.child import cpu_seconds, idle_children, last_part
from mvc.runtime.pipe import Pipe


def main() -> None:
    pipe = Pipe()
    if (core := pipe.receive()) is not None and hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {core})
    output = _redirect_output()
    pipe.send("output", output.name)
    faulthandler.enable()
    idle_children.are_kept = True
    graph = None
    while True:
        jobs, seconds = pipe.receive()
        pipe.send("began")
        deadline = time.monotonic() + seconds
        for job in jobs:
            graph = graph if job.graph is None else job.graph
            outcome = _run(job, graph, pipe)
            if text := last_part(output):
                outcome.output = text
                os.ftruncate(2, 0)
            is_last = job is jobs[-1] or outcome.is_stuck or time.monotonic() > deadline
            pipe.send("outcome", (outcome, is_last))
            if is_last:
                break


def _run(job: Job, graph: Any, pipe: Pipe) -> Outcome:
    outcome, began, cpu_before = job.outcome_type(), time.perf_counter(), 0.0

    def started(hangs_after: float | None) -> None:
        nonlocal cpu_before
        cpu_before = cpu_seconds() if job.is_timed else 0.0
        if hangs_after is not None:
            pipe.send("started", (hangs_after, cpu_before))
        # A listener is called only once, and any job may be the first to wait for the compiler.
        clock.compile_listeners[:] = [lambda: pipe.send("compiling")]

    started(None)
    try:
        job.run(graph, outcome, started)
    except MvcError as error:
        outcome.error, outcome.result = error, error.result
        if error.__cause__:
            traceback.print_exception(error.__cause__)
    except Exception as error:
        outcome.error = SolverError(traceback.format_exception_only(error)[-1].strip())
        traceback.print_exc()
    if job.is_timed and outcome.cpu_seconds is None:
        outcome.cpu_seconds = round(max(cpu_seconds() - cpu_before, 0), 6)
    faulthandler.cancel_dump_traceback_later()
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError):
            stream.flush()
    outcome.busy_seconds = max(time.perf_counter() - began, 1e-6)
    return outcome


def _redirect_output() -> BinaryIO:
    """Send all that this process prints to a file, which the watchdog can read after a crash."""
    handle, name = tempfile.mkstemp(prefix="mvc-output-")
    os.close(handle)
    with open(name, "ab") as file:
        for number in (1, 2):
            os.dup2(file.fileno(), number)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True, errors="backslashreplace")
    return open(name, "rb", buffering=0)
