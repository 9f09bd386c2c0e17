"""The process in which a study's runs take place."""

import contextlib
import faulthandler
import linecache
import os
import pickle
import random
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from importlib.util import decode_source
from types import ModuleType
from typing import Any

import numpy as np

from mvc.compiled import clock
from mvc.engine import solve_problem
from mvc.errors import InvalidSolutionError, MvcError, SolverError
from mvc.graph import Graph
from mvc.options import Options
from mvc.runtime.child import cpu_seconds, idle_children
from mvc.runtime.log import Status
from mvc.runtime.pipe import Pipe
from mvc.runtime.user_code import blamed_on, seeded, takes_networkx
from mvc.study.answers import with_answer
from mvc.study.planning.algorithm_specs import AlgorithmSpec
from mvc.study.planning.plan import CERTIFICATE
from mvc.study.record import Record, pack_cover
from mvc.study.running.environment import describe_environment
from mvc.study.running.output import redirect_output
from mvc.study.running.program_run import run_program
from mvc.study.running.watchdog import Job

_hung = threading.Event()  # a thread is stuck, and would share the core with the next run


def main() -> None:
    pipe = Pipe()
    (core,), cpu_before = pipe.receive(), 0.0
    if core is not None and hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {core})

    def listen_for_compiling() -> None:
        """Have the parent told when this run waits for the compiler.

        A listener is called only once, and any run may be the first to need some code.
        """
        clock.compile_listeners[:] = [lambda: pipe.send("compiling")]

    def started(graph: Graph) -> None:
        nonlocal cpu_before
        cpu_before = cpu_seconds()
        pipe.send("started", (graph.edge_count, cpu_before))
        listen_for_compiling()

    pipe.send("output", redirect_output())
    faulthandler.enable()
    idle_children.are_kept = True
    graph: Any = None
    while True:
        listen_for_compiling()
        job, sent = pipe.receive()
        cpu_before = cpu_seconds()
        os.ftruncate(2, 0)
        if sent is not None:
            graph = sent
        record = replace(job.blank_record(), environment=describe_environment())
        try:
            if job.work:
                record.evidence["outcome"] = job.work(job, graph, started)
            else:
                record = _try(job, graph, record, partial(started, graph))
        except MvcError as error:
            record.error = str(error)
            if error.__cause__:
                traceback.print_exception(error.__cause__)
        except Exception as error:
            record.error = traceback.format_exception_only(error)[-1].strip()
            traceback.print_exc()
        record.evidence.setdefault("cpu_seconds", round(max(cpu_seconds() - cpu_before, 0), 6))
        faulthandler.cancel_dump_traceback_later()
        for stream in (sys.stdout, sys.stderr):
            with contextlib.suppress(OSError, ValueError):
                stream.flush()
        pipe.send("last record" if _hung.is_set() else "record", record)


def _try(job: Job, graph: Graph, blank: Record, started: Callable[[], None]) -> Record:
    spec = job.spec
    if spec.program:
        return run_program(spec.program, job, graph, blank, started)
    if job.claim and spec.algorithm == CERTIFICATE:
        from mvc.study.running.certificate_run import certify

        record = certify(job, graph, blank, started)
        if record.status == "out of time":
            _hung.set()
        return record
    function = algorithm_of(job)
    if not spec.code:
        return _through_engine(function, job, graph, blank, started)

    def watched() -> None:
        started()
        # Shows where a function hangs, even in a call that holds Python's lock.
        faulthandler.dump_traceback_later(min(job.hangs_after(graph.edge_count), 1e8))

    if takes_networkx(function) and not spec.reduce:
        return _on_networkx(function, job, graph, blank, watched)
    return _through_engine(function, job, graph, blank, watched)


def algorithm_of(job: Job) -> Any:
    """Return the name of one of our algorithms, or a user's function with the generators seeded."""
    if not job.spec.code:
        return job.spec.algorithm
    with blamed_on(job.spec.name):
        function = _function(job.spec)
    random.seed(job.seed)
    np.random.seed(job.seed % 2**32)
    return function


def _on_networkx(
    function: Any, job: Job, graph: Graph, blank: Record, started: Callable[[], None]
) -> Record:
    """Run a user's function that takes a NetworkX graph.

    It answers the study's own problem, and building its graph is not timed.
    """
    network, name = graph.to_networkx(), job.spec.name
    settings = seeded(function, job.seed, job.spec.parameters)
    started()
    began = clock.now()
    with blamed_on(name):
        returned = function(network, **settings)
        if returned is None:
            raise SolverError(f"{name} returned nothing")
        answer = list(returned) if isinstance(returned, Iterator) else returned
    seconds = clock.now() - began
    try:
        return with_answer(replace(blank, seconds=seconds), graph, job.problem, answer, seconds)
    except InvalidSolutionError as error:
        raise SolverError(f"{name} gave no valid {job.problem}: {error}") from None


def _through_engine(
    algorithm: Any, job: Job, graph: Graph, blank: Record, started: Callable[[], None]
) -> Record:
    spec = job.spec
    options = Options(
        algorithm=algorithm,
        time_limit=spec.time_limit,
        max_steps=spec.max_steps,
        parameters=spec.parameters,
        reduce=spec.reduce,
        seed=job.seed,
        target=job.target,
        threads=1,
        initial=job.claim and job.claim[0],
    )
    options.solver.load()

    def give_up_on_a_hang(status: Status) -> None:
        if status.seconds > job.hangs_after(graph.edge_count):
            _hung.set()
            if status.best is None:
                raise SolverError(job.hang_error(graph.edge_count))
            raise KeyboardInterrupt  # the engine then returns the best that was offered

    started()
    result = solve_problem(graph, job.problem, options, give_up_on_a_hang)
    return replace(
        blank,
        status=result.status,
        size=result.size,
        value=result.trace[-1][1],
        lower_bound=result.lower_bound,
        upper_bound=result.upper_bound,
        method=result.proved_by,
        seconds=result.seconds,
        steps=result.steps,
        trace=result.trace,
        evidence={"nodes": result.nodes} if spec.exact else {},
        cover=pack_cover(result.solution),
    )


_modules: dict[bytes, ModuleType] = {}


def _function(spec: AlgorithmSpec) -> Any:
    """Rebuild a user's function from what was sent: this machine may not have the file."""
    if not spec.file:
        return pickle.loads(spec.code)
    if spec.code not in _modules:
        module = ModuleType(f"mvc_user_{spec.version}")
        module.__file__ = spec.file
        sys.modules[module.__name__] = module
        lines = decode_source(spec.code).splitlines(keepends=True)
        linecache.cache[spec.file] = (len(spec.code), None, lines, spec.file)  # for tracebacks
        exec(compile(spec.code, spec.file, "exec"), vars(module))
        _modules[spec.code] = module
    return getattr(_modules[spec.code], spec.algorithm.rpartition(":")[2])
