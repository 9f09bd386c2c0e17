"""The process in which a study's runs take place."""

import os
import pickle
import sys
import traceback
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any

from mvc import clock
from mvc.engine import solve_problem
from mvc.errors import MvcError
from mvc.graph import Graph
from mvc.options import Options
from mvc.pipe import Pipe
from mvc.study.entrants import Entrant
from mvc.study.environment import describe_environment
from mvc.study.runner import Job
from mvc.study.store import Record, pack_cover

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
    entrant = job.entrant
    options = Options(
        algorithm=_function(entrant) if entrant.code else entrant.algorithm,
        time_limit=entrant.time_limit,
        max_steps=entrant.max_steps,
        parameters=entrant.parameters,
        reduce=entrant.reduce,
        seed=job.seed,
        target=job.target,
        threads=1,
    )
    options.solver.load()
    clock.compile_listeners[:] = [lambda: pipe.send("compiling")]
    pipe.send("started")
    result = solve_problem(graph, "cover", options)
    if entrant.code and result.trace[-1][0] > entrant.time_limit + _LATEST_SECONDS:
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


def _function(entrant: Entrant) -> Any:
    """Rebuild a user's function from what was sent: this machine may not have the file."""
    if entrant.algorithm.startswith("function "):
        return pickle.loads(entrant.code)
    source, _, name = entrant.algorithm.rpartition(":")
    if entrant.code not in _modules:
        module = ModuleType(f"mvc_user_{entrant.version}")
        module.__file__ = str(Path(f"{source.removesuffix('.py')}.py").resolve())
        sys.modules[module.__name__] = module
        exec(compile(entrant.code, module.__file__, "exec"), vars(module))
        _modules[entrant.code] = module
    return getattr(_modules[entrant.code], name)
