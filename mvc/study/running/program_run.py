"""One run of a user's program: hand it the graph, and check what it wrote."""

import contextlib
import json
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mvc.errors import InputError, InvalidSolutionError, SolverError
from mvc.formats.writers.graphs import write_graph
from mvc.graph import Graph
from mvc.study.answers import readings, with_answer, with_trace
from mvc.study.planning.program import GRAPH_FILES, Program, filled_in
from mvc.study.record import Record, allowance, maximises
from mvc.study.running.output import last_part
from mvc.study.running.watchdog import Job

_GRACE_SECONDS = 1.0  # from the end of the allowance to SIGKILL
_FILE_CLOCK_TICK = 0.01
_MOST_BYTES = 256 << 20
_WRITTEN = ("stdout", "stderr", "solution", "trace")


def run_program(
    program: Program, job: Job, graph: Graph, blank: Record, started: Callable[[], None]
) -> Record:
    """Run a user's program once, and score its answer.

    What the program says besides its solution is printed, and so kept with the run.
    """
    with _scratch() as scratch:
        files = {name: scratch / name for name in _WRITTEN}
        files["graph"] = scratch / GRAPH_FILES[program.graph_format]
        numbered = graph.with_labels(range(1, graph.vertex_count + 1))
        write_graph(numbered, files["graph"], program.graph_format)
        limit = job.spec.time_limit
        values = {**files, "seed": job.seed, "time_limit": f"{limit:.12g}"}
        order = {
            **{name: str(path) for name, path in files.items()},
            "words": filled_in(_words_here(program, scratch), values),
            "folder": program.folder if Path(program.folder).is_dir() else str(scratch),
            "scratch": str(scratch),
            "written": [str(files[name]) for name in _WRITTEN],
            "most_bytes": _MOST_BYTES + 32 * graph.vertex_count,
            "time_limit": limit,
            "grace": allowance(limit) + _GRACE_SECONDS,
        }
        started()
        with _kept(order) as outcome:
            blank = replace(blank, evidence={"cpu_seconds": outcome.get("cpu_seconds")})
            source = files["solution" if _has_content(files["solution"]) else "stdout"]
            shown = ["stderr"] if source == files["stdout"] else ["stdout", "stderr"]
            try:
                _check_end(outcome, source)
                return _scored(blank, graph, job.problem, outcome, source, files["trace"])
            except (InputError, InvalidSolutionError, SolverError) as error:
                shown = ["stdout", "stderr"]
                cause = str(error).replace(str(files["stdout"]), "its output")
                cause = cause.replace(str(scratch / "_")[:-1], "its ")
                return replace(blank, error=cause, seconds=outcome.get("seconds"))
            finally:
                for path in filter(_has_content, (files[name] for name in shown)):
                    with path.open("rb") as file:
                        print(last_part(file))


@contextlib.contextmanager
def _scratch() -> Iterator[Path]:
    folder = Path(tempfile.mkdtemp(prefix="mvc-run-"))
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _words_here(program: Program, scratch: Path) -> list[str]:
    """Use a copy of each file that this machine lacks, or that was rebuilt during the study."""
    copies: dict[str, str] = {}
    for word, content in program.contents.items():
        with contextlib.suppress(OSError):
            if Path(program.folder, word).read_bytes() == content:
                continue
        copy = scratch / "program" / Path(word).name
        if copy.exists():
            copy = copy.with_name(f"{len(copies)}-{copy.name}")
        copy.parent.mkdir(exist_ok=True)
        copy.write_bytes(content)
        copy.chmod(0o700)
        copies[word] = str(copy)
    return [copies.get(word, word) for word in program.words]


@contextlib.contextmanager
def _kept(order: dict[str, Any]) -> Iterator[dict[str, Any]]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("program_supervisor.py"))]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, start_new_session=True
    ) as supervisor:
        assert supervisor.stdout
        print(json.dumps(order), file=supervisor.stdin, flush=True)
        answer = supervisor.stdout.readline()
        yield json.loads(answer) if answer else {"fault": "the process that timed it was killed"}


def _has_content(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def _check_end(outcome: dict[str, Any], source: Path) -> None:
    if outcome["fault"]:
        raise SolverError(outcome["fault"])
    if outcome["stopped"]:
        if not _has_content(source):
            raise SolverError("hung: it wrote no solution by the limit, nor after SIGTERM")
    elif (status := outcome["status"]) < 0:
        raise SolverError(f"crashed: {signal.strsignal(-status)}")
    elif status:
        raise SolverError(f"crashed: exit status {status}")


def _scored(
    blank: Record, graph: Graph, problem: str, outcome: dict[str, Any], source: Path, trace: Path
) -> Record:
    seconds = outcome["seconds"]
    written_at = max(0, source.stat().st_mtime - outcome["began_at"]) + _FILE_CLOCK_TICK
    blank = replace(blank, seconds=seconds)
    meanings = readings(source, graph.with_labels(range(1, graph.vertex_count + 1)), problem)
    faults = []
    for numbers in meanings if maximises(problem) else meanings[::-1]:  # the better one first
        try:
            labels = _labels(graph, numbers)
            record = with_answer(blank, graph, problem, set(labels), min(written_at, seconds))
            break
        except InvalidSolutionError as error:
            faults.append(error)
    else:
        raise faults[0]
    if _has_content(trace):
        record = with_trace(record, trace, problem)
        if (claimed := record.trace[-1][0]) > 1 + 2 * seconds:
            raise InputError(f"its trace says {claimed:g} s, but it ran for {seconds:.2f} s")
    return record


def _labels(graph: Graph, numbers: list[Any]) -> list[Any]:
    for number in numbers:
        if not (isinstance(number, int) and 1 <= number <= graph.vertex_count):
            raise InvalidSolutionError(
                f"{number!r} is no vertex; they are numbered from 1 to {graph.vertex_count}"
            )
    return graph.labels_of(np.array(numbers, np.int64) - 1)
