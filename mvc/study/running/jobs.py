"""A study's jobs, and the records that their outcomes become."""

import contextlib
import functools
import os
import platform
import re
import tempfile
from dataclasses import dataclass, field, replace
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from mvc.answers.outside import Found
from mvc.compiled import clock
from mvc.errors import InvalidSolutionError
from mvc.graph import Graph
from mvc.graph.check import mask_of_labels
from mvc.jobs.job import Job, Outcome, Started
from mvc.request.options import Options
from mvc.runtime.budget import Budget
from mvc.runtime.supervise import supervise
from mvc.runtime.version import digest, solver_version
from mvc.solving.engine import new_instance
from mvc.study.record import Record

_PACKAGES = ("numba", "numpy", "ortools", "pulp", "python-sat", "scipy")


@dataclass
class StudyOutcome(Outcome):
    """An outcome with the machine that it is from, and with a certificate's status and file."""

    environment: dict[str, str] = field(default_factory=dict)
    status: str = "failed"
    evidence: dict[str, Any] = field(default_factory=dict)


class StudyJob(Job):
    """A run of one algorithm, which also notes where it ran."""

    outcome_type = StudyOutcome

    def run(self, graph: Graph, outcome: StudyOutcome, started: Started) -> None:
        outcome.environment = describe_environment()
        super().run(graph, outcome, started)


@dataclass(frozen=True)
class CertificateJob(StudyJob):
    """A job that certifies the optimum `initial`, and checks the certificate.

    Each of the two has the time limit.
    """

    method: str = ""

    def run(self, graph: Graph, outcome: StudyOutcome, started: Started) -> None:
        from mvc.proof.certifying import Certifying, RefutedError
        from mvc.proof.verdict import check_file

        outcome.environment = describe_environment()
        instance = new_instance(graph, self.problem, Options())
        cover = instance.inner_cover(mask_of_labels(graph, self.options["initial"]))
        aim, limit, began = instance.inner.weigh(cover), self.options["time_limit"], clock.now()
        status, verdicts = "out of time", []
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            path = Path(folder, "certificate.gz")
            certifying = Certifying(instance, cover, path, None)

            def check() -> None:
                verdicts.append(check_file(graph, path, optimal=True, problem=self.problem))

            try:
                started(self.hangs_after(graph))
                if certifying.write([aim], self.method, Budget(limit)) == aim:
                    started(self.hangs_after(graph))
                    supervise(check, Budget(limit), None, may_abandon=True)
                elif certifying.lacked_room:
                    status = "too large"
            except (RefutedError, InvalidSolutionError) as error:
                status, outcome.evidence["reason"] = "rejected", str(error)
            outcome.status = "checked" if verdicts else status
            if outcome.status in ("checked", "rejected") and path.exists():
                outcome.evidence["content"] = path.read_bytes()
        outcome.seconds, outcome.is_stuck = clock.now() - began, outcome.status == "out of time"


def record_of(blank: Record, job: Job, outcome: StudyOutcome) -> Record:
    """Fill in a run's record from its outcome."""
    record = replace(
        blank,
        environment=outcome.environment,
        status=outcome.status,
        error=str(outcome.error) if outcome.error else None,
        seconds=outcome.seconds,
        output=outcome.output,
        evidence={**outcome.evidence, "cpu_seconds": outcome.cpu_seconds},
    )
    if outcome.found:
        return record.with_solution(outcome.found, job.problem)
    if outcome.error or not (result := outcome.result):
        return record
    record.evidence |= {"nodes": result.nodes} if job.solver.exact else {}
    shared = ("status", "lower_bound", "upper_bound", "seconds", "steps")
    return replace(
        record.with_solution(Found(result.solution, result.trace), job.problem),
        method=result.proved_by,
        **{name: getattr(result, name) for name in shared},
    )


@functools.cache
def describe_environment() -> dict[str, str]:
    processor = platform.processor() or platform.machine()
    with contextlib.suppress(OSError):
        if model := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            processor = model[1]
    return {
        # Not its name, since reports are passed on.
        "machine": digest(platform.node().encode(errors="replace"))[:8],
        "processor": processor,
        "cores": str(os.cpu_count()),
        "memory": f"{psutil.virtual_memory().total / 2**30:.0f} GiB",
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        "mvc": solver_version(),
        **{package: metadata.version(package) for package in _PACKAGES},
    }
