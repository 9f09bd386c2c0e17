"""One run of a user's program: hand it the graph, and check what it wrote."""

import contextlib
import json
import secrets
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mvc.answers.outside import Found, checked_answer, readings, with_trace
from mvc.errors import InputError, InvalidSolutionError, SolverError
from mvc.formats.writers.graphs import write_graph
from mvc.graph import Graph
from mvc.jobs.program import GRAPH_FILES, Program, filled_in
from mvc.result import maximises
from mvc.runtime.budget import allowance
from mvc.runtime.child import last_part

_GRACE_SECONDS = 1.0  # from the end of the allowance to SIGKILL
_FILE_CLOCK_TICK = 0.01
_MOST_BYTES = 256 << 20
_WRITTEN = ("stdout", "stderr", "solution", "trace")


class ProgramRun(NamedTuple):
    """What a program found, or why it failed, and the time that it took."""

    seconds: float | None
    cpu_seconds: float | None
    found: Found | None = None
    error: SolverError | None = None


def run_program(
    program: Program,
    graph: Graph,
    problem: str,
    seed: int,
    limit: float,
    started: Callable[[], None],
) -> ProgramRun:
    """Run a user's program once, and check its answer.

    What the program says besides its solution is printed, and so kept with the outcome.
    """
    with _scratch() as scratch:
        files = {name: scratch / name for name in _WRITTEN}
        files["graph"] = scratch / GRAPH_FILES[format := program.graph_format]
        if format == "course":  # its output is named after the graph, and runs share a folder
            files["graph"] = files["graph"].with_stem(f"graph{secrets.token_hex(6)}")
        numbered = graph.with_labels(range(1, graph.vertex_count + 1))
        write_graph(numbered, files["graph"], format)
        values = {**files, "seed": seed, "time_limit": f"{limit:.12g}"}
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
        with _kept(order) as ending:
            if format == "course":
                _fetch_named_files(files, Path(str(order["folder"])), program.words[0])
            times = ending.get("seconds"), ending.get("cpu_seconds")
            source = files["solution" if _has_content(files["solution"]) else "stdout"]
            shown = ["stderr"] if source == files["stdout"] else ["stdout", "stderr"]
            try:
                _check_end(ending, source)
                return ProgramRun(*times, _found(graph, problem, ending, source, files["trace"]))
            except (InputError, InvalidSolutionError, SolverError) as error:
                shown = ["stdout", "stderr"]
                cause = str(error).replace(str(files["stdout"]), "its output")
                cause = cause.replace(str(scratch / "_")[:-1], "its ")
                return ProgramRun(*times, error=SolverError(cause))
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


def _fetch_named_files(files: dict[str, Path], folder: Path, executable: str) -> None:
    """Take away the files `GRAPH_ALG_CUTOFF_SEED.sol` and `.trace` that a program has left."""
    places = {folder, (folder / executable).parent, files["graph"].parent}
    for name, suffix in (("solution", "sol"), ("trace", "trace")):
        for pattern, place in product(("", "*/"), places):
            for path in place.glob(f"{pattern}{files['graph'].stem}*.{suffix}"):
                shutil.move(path, files[name])


def _has_content(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def _check_end(ending: dict[str, Any], source: Path) -> None:
    if ending["fault"]:
        raise SolverError(ending["fault"])
    if ending["stopped"]:
        if not _has_content(source):
            raise SolverError("hung: it wrote no solution by the limit, nor after SIGTERM")
    elif (status := ending["status"]) < 0:
        raise SolverError(f"crashed: {signal.strsignal(-status)}")
    elif status:
        raise SolverError(f"crashed: exit status {status}")


def _found(graph: Graph, problem: str, ending: dict[str, Any], source: Path, trace: Path) -> Found:
    seconds = ending["seconds"]
    written_at = max(0, source.stat().st_mtime - ending["began_at"]) + _FILE_CLOCK_TICK
    meanings = readings(source, graph.with_labels(range(1, graph.vertex_count + 1)), problem)
    faults = []
    for numbers in meanings if maximises(problem) else meanings[::-1]:  # the better one first
        try:
            labels = _labels(graph, numbers)
            found = checked_answer(graph, problem, set(labels), min(written_at, seconds))
            break
        except InvalidSolutionError as error:
            faults.append(error)
    else:
        raise faults[0]
    if _has_content(trace):
        found = with_trace(found, trace, problem)
        if (claimed := found.trace[-1][0]) > 1 + 2 * seconds:
            raise InputError(f"its trace says {claimed:g} s, but it ran for {seconds:.2f} s")
    return found


def _labels(graph: Graph, numbers: list[Any]) -> list[Any]:
    for number in numbers:
        if not (isinstance(number, int) and 1 <= number <= graph.vertex_count):
            raise InvalidSolutionError(
                f"{number!r} is no vertex; they are numbered from 1 to {graph.vertex_count}"
            )
    return graph.labels_of(np.array(numbers, np.int64) - 1)
