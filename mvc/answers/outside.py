"""Check an answer that did not come through the engine: a program's, a file's or NetworkX's."""

import contextlib
import math
import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any, NamedTuple

from mvc.answers.files import read_solution, read_trace
from mvc.answers.objects import read_solvers_answer
from mvc.errors import InputError, InvalidSolutionError
from mvc.formats.text.decoded import open_text
from mvc.graph import Graph
from mvc.graph.check import CHECKS, check_cover
from mvc.graph.weights import to_units
from mvc.result import maximises


class Found(NamedTuple):
    """A checked solution, with the seconds and the value at each improvement that led to it."""

    solution: list[Any]
    trace: list[tuple[float, float]]

    @property
    def value(self) -> float:
        return self.trace[-1][1]


def checked_answer(graph: Graph, problem: str, answer: Any, found_at: float) -> Found:
    """Check and weigh an answer. A wrong one is an error."""
    chosen = read_solvers_answer(graph, answer, problem)
    try:
        CHECKS[problem](graph, chosen)
    except InvalidSolutionError as error:
        cause = str(error)
        with contextlib.suppress(InvalidSolutionError):
            check_cover(graph, chosen)
            cause += f"; it is a vertex cover, but this study's problem is {problem}"
        raise InvalidSolutionError(cause) from None
    size = int(chosen.sum())
    value = size if graph.weights is None else to_units(graph.weights).weigh(chosen)
    return Found(graph.labels_of(chosen), [(found_at, value)])


def with_trace(found: Found, path: Path, problem: str) -> Found:
    """Give a checked answer the times that the program's own trace file reports."""
    trace = _rising_trace(path) if maximises(problem) else read_trace(str(path))
    (found_at, last), (_, value) = trace[-1], found.trace[-1]
    if not math.isclose(last, value):
        raise InvalidSolutionError(f"the trace ends at {last:g}, but the solution has {value}")
    earlier = [(at, type(value)(each)) for at, each in trace[:-1]]
    return found._replace(trace=[*earlier, (found_at, value)])


def _rising_trace(path: Path) -> list[tuple[float, float]]:
    """Read the trace of a problem that maximises.

    `read_trace` checks the file, but keeps only the values that fall.
    """
    read_trace(str(path))
    rows = (re.findall(r'[^\s,;"]+', line.text) for line in open_text(str(path)).lines())
    trace: list[tuple[float, float]] = []
    for at, value in (map(float, row) for row in rows if re.search(r"\d", "".join(row))):
        if not trace or value > trace[-1][1]:
            trace.append((at, value))
    return trace


def readings(path: Path, numbered: Graph, problem: str) -> list[list[Hashable]]:
    """Return what a program's output can mean, the longer list first.

    With one number a line, the first may be a vertex or the count of the others.
    """
    lines = [line.strip() for line in open_text(str(path)).data.split(b"\n")]
    lines = [line for line in lines if line and not re.match(rb"c(\s|$)|[#%]", line)]
    if not lines and problem == "cover" and not numbered.edge_count:
        return [[]]
    if not lines:
        raise InputError(f"{path} holds no solution")
    is_bit_string = len(lines) == 1 and 1 < len(lines[0]) == numbered.vertex_count
    if is_bit_string or not all(line.isdigit() and len(line) < 19 for line in lines):
        return [read_solution(str(path), numbered, problem).labels]
    numbers: list[Hashable] = [*map(int, lines)]
    if len(numbers) == numbered.vertex_count > 2 and {0, 1}.issuperset(numbers):
        return [read_solution(str(path), numbered, problem).labels]
    meanings = [numbers, numbers[1:]] if numbers[0] == len(numbers) - 1 else [numbers]
    if distinct := [each for each in meanings if len(set(each)) == len(each)]:
        return distinct
    raise InvalidSolutionError("a vertex is listed twice")
