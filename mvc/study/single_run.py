"""The process in which a study's runs take place."""

import os
import pickle
import sys
import traceback
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any

from mvc.compiled import clock
from mvc.engine import solve_problem
from mvc.errors import MvcError
from mvc.graph import Graph
from mvc.options import Options
from mvc.runtime.pipe import Pipe
from mvc.study.algorithm_specs import AlgorithmSpec
from mvc.study.environment import describe_environment
from mvc.study.store import Record, pack_cover
from mvc.study.watchdog import Job

_LATEST_SECONDS = 1.0  # past the limit


def main() -> None:
    pipe = Pipe()
    core, paths = pipe.receive()
    sys.path += [path for path in paths if path not in sys.path]
    if core is not None and hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {core})
    while True:
        job, sent = pipe.receive()
        if sent is not None:
            graph = sent
        record = replace(job.blank_record(), environment=describe_environment())
        try:
            record = _try(job, graph, record, pipe)
        except MvcError as error:
            record.error = str(error)
        except Exception as error:
            record.error = traceback.format_exception_only(error)[-1].strip()
        pipe.send("record", record)


def _try(job: Job, graph: Graph, record: Record, pipe: Pipe) -> Record:
    spec = job.spec
    options = Options(
        algorithm=_function(spec) if spec.code else spec.algorithm,
        time_limit=spec.time_limit,
        max_steps=spec.max_steps,
        parameters=spec.parameters,
        reduce=spec.reduce,
        seed=job.seed,
        target=job.target,
        threads=1,
    )
    options.solver.load()
    clock.compile_listeners[:] = [lambda: pipe.send("compiling")]
    pipe.send("started")
    result = solve_problem(graph, "cover", options)
    if spec.code and result.trace[-1][0] > spec.time_limit + _LATEST_SECONDS:
        return replace(record, error=f"late: its cover came after {result.trace[-1][0]:.1f} s")
    return replace(
        record,
        status=result.status,
        size=result.size,
        value=result.upper_bound,
        lower_bound=result.lower_bound,
        method=result.proved_by,
        seconds=result.seconds,
        steps=result.steps,
        trace=result.trace,
        cover=pack_cover(result.solution),
    )


_modules: dict[bytes, ModuleType] = {}


def _function(spec: AlgorithmSpec) -> Any:
    """Rebuild a user's function from what was sent: this machine may not have the file."""
    if spec.algorithm.startswith("function "):
        return pickle.loads(spec.code)
    source, _, name = spec.algorithm.rpartition(":")
    if spec.code not in _modules:
        module = ModuleType(f"mvc_user_{spec.version}")
        module.__file__ = str(Path(f"{source.removesuffix('.py')}.py").resolve())
        sys.modules[module.__name__] = module
        exec(compile(spec.code, module.__file__, "exec"), vars(module))
        _modules[spec.code] = module
    return getattr(_modules[spec.code], name)
