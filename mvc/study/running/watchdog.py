"""Make runs in a process apart, so that a crash or a hang costs only that run."""

import contextlib
import os
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, BinaryIO

from mvc.graph import Graph
from mvc.runtime.child import Child
from mvc.study.planning.algorithm_specs import AlgorithmSpec
from mvc.study.record import Record
from mvc.study.running.output import last_part

_HANG_SECONDS = 5.0
_RESCUE_SECONDS = 2.0  # for the child to send what a hung function had offered
_START_SECONDS = 300.0  # for imports and for compiling


@dataclass(frozen=True)
class Job:
    """One run. A graph with an empty `graph_hash` is for this run alone, and is not kept.

    `claim` is for a run that confirms an optimum: that solution, and the method that proved it.
    `work` takes the place of the usual run. It gets the job, the graph, and a function to call with
    the graph when the clock starts. What it returns becomes the record's evidence "outcome".
    """

    graph_hash: str
    problem: str
    spec: AlgorithmSpec
    seed: int
    target: float | None
    claim: tuple[list[Any], str] | None = None
    work: Callable[["Job", Any, Callable[[Graph], None]], object] | None = None

    def blank_record(self) -> Record:
        return Record(self.graph_hash, self.spec.key, self.seed, self.spec.description)

    def hangs_after(self, edge_count: int) -> float:
        return 1.1 * self.spec.time_limit + _HANG_SECONDS + edge_count * 1e-6

    def hang_error(self, edge_count: int) -> str:
        return f"hung: no answer in {self.hangs_after(edge_count):.0f} s"


class Watchdog:
    """The process is kept between runs, and with it the last graph."""

    def __init__(self, core: int | None = None) -> None:
        self._core = core
        self._child: Child | None = None
        self._output: BinaryIO | None = None
        self._graph_hash = ""
        self._retired = False

    def run(self, job: Job, graph: Graph | None) -> Record:
        if self._child is None:
            self._child, self._graph_hash = Child("mvc.study.running.single_run"), ""
            self._child.send((self._core,))
        child = self._child
        if self._retired:
            child.close()
        is_there = job.graph_hash and job.graph_hash == self._graph_hash
        child.send((job, None if is_there else graph))
        self._graph_hash = job.graph_hash
        record, reusable = self._wait(child, job)
        if self._output:
            with contextlib.suppress(ValueError):  # retired meanwhile
                record.output = last_part(self._output) or None
        if not reusable:
            self._close()
            self._child = self._output = None
        return record

    def _wait(self, child: Child, job: Job) -> tuple[Record, bool]:
        deadline, edge_count, cpu_before = time.monotonic() + _START_SECONDS, 0, 0.0
        while message := child.receive(deadline - time.monotonic()):
            kind, content = message
            if kind in ("record", "last record"):
                return content, kind == "record"
            if kind == "died":
                return replace(job.blank_record(), error=f"crashed: {content}"), False
            if kind == "output":
                self._output = open(content, "rb", buffering=0)  # noqa: SIM115
                with contextlib.suppress(OSError):
                    os.unlink(content)
                continue
            edge_count, cpu_before = content if kind == "started" else (edge_count, cpu_before)
            allowed = job.hangs_after(edge_count) + _RESCUE_SECONDS
            deadline = time.monotonic() + allowed + (_START_SECONDS if kind == "compiling" else 0)
        used = {"cpu_seconds": max(child.cpu_seconds() - cpu_before, 0)}
        return replace(job.blank_record(), error=job.hang_error(edge_count), evidence=used), False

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
