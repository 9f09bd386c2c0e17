"""Make runs in a process apart, so that a crash or a hang costs only that run."""

import sys
import time
from dataclasses import dataclass, replace

from mvc.errors import SolverError
from mvc.graph import Graph
from mvc.runtime.child import Child
from mvc.study.algorithm_specs import AlgorithmSpec, solver_version
from mvc.study.store import Record

_HANG_SECONDS = 5.0
_START_SECONDS = 300.0  # for imports and for compiling


@dataclass(frozen=True)
class Job:
    graph_hash: str
    spec: AlgorithmSpec
    seed: int
    target: float | None
    mvc_version: str

    def blank_record(self) -> Record:
        return Record(self.graph_hash, self.spec.key, self.seed, self.spec.description)


class Watchdog:
    """The process is kept between runs, and with it the last graph."""

    def __init__(self, core: int | None = None) -> None:
        self._core = core
        self._child: Child | None = None
        self._graph_hash = ""
        self._retired = False

    def run(self, job: Job, graph: Graph) -> Record:
        if job.mvc_version != solver_version():
            raise SolverError(f"a worker has mvc {solver_version()}, not {job.mvc_version}")
        if self._child is None:
            self._child, self._graph_hash = Child("mvc.study.single_run"), ""
            self._child.send((self._core, sys.path))
        child = self._child
        if self._retired:
            child.close()
        child.send((job, None if job.graph_hash == self._graph_hash else graph))
        self._graph_hash = job.graph_hash
        allowed = 1.1 * job.spec.time_limit + _HANG_SECONDS + graph.edge_count * 1e-6
        deadline = time.monotonic() + _START_SECONDS
        while message := child.receive(deadline - time.monotonic()):
            kind, content = message
            if kind == "record":
                return content  # type: ignore[no-any-return]
            if kind == "died":
                break
            deadline = time.monotonic() + allowed + (_START_SECONDS if kind == "compiling" else 0)
        child.close()
        self._child = None
        error = f"crashed: {message[1]}" if message else f"hung: no answer in {allowed:.0f} s"
        return replace(job.blank_record(), error=error)

    def retire(self) -> None:
        """End the present run, and any that another thread is about to start."""
        self._retired = True
        if child := self._child:
            child.close()
