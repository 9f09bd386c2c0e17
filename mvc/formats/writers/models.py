"""Write the integer program of a problem as an LP or MPS file, for any MIP solver."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np

from mvc.compiled.arrays import Mask
from mvc.errors import InputError, warn
from mvc.formats.options import MOST_EDGES
from mvc.formats.text.packing import write_whole
from mvc.graph import Graph
from mvc.graph.core import complement, missing_edges
from mvc.graph.labels import are_plain_numbers

_LINES_AT_ONCE = 1 << 14
# Some readers have a buffer of 255 characters for a line.
_TERMS_A_LINE = 4
_LONGEST_COMMENT = 200
_MPS_SENSES = {">=": "G", "<=": "L", "=": "E"}


class _Row(NamedTuple):
    """A sum of variables, and its limit."""

    members: Sequence[int]
    sense: str
    limit: int


@dataclass(frozen=True)
class _IntegerProgram:
    """The ILP of a problem, ready to be written.

    A vertex's variable is 1 if the vertex is in the solution.
    """

    maximises: bool
    names: list[str]
    weights: list[float]
    rows: list[_Row]
    title: str
    legend: list[str]


# Lists cliques that hold every edge of a graph.
_Cliques = Callable[[Graph], Sequence[Sequence[int]]]


def write_model(
    graph: Graph, problem: str, fixed: tuple[Mask, Mask], path: Path, format: str, cliques: _Cliques
) -> None:
    """Write a graph's ILP, in which some vertices are `fixed` to be in, and some to be out.

    No reduction is applied, so that the model can check our own answers.
    """
    if graph.vertex_count == 0:
        raise InputError("the graph has no vertices, and a model needs a variable")
    names, legend = _names(graph)
    program = _IntegerProgram(
        maximises=problem != "cover",
        names=names,
        weights=[1] * len(names) if graph.weights is None else graph.weights.tolist(),
        rows=_rows(graph, problem, fixed, cliques),
        title=f"A variable is 1 if its vertex is in the {problem.replace('-', ' ')}.",
        legend=legend,
    )
    if program.maximises and format == "mps":
        warn("not all solvers read a maximum from MPS, so the model minimises the negative value")
    write_whole(path, _chunks(_lp(program) if format == "lp" else _mps(program)))


def _names(graph: Graph) -> tuple[list[str], list[str]]:
    """Return the variables' names, and comments that explain them.

    Most labels are not fit for a variable's name, so those are numbered and listed.
    """
    if are_plain_numbers(graph.labels):
        return [f"x{label}" for label in graph.labels], []
    legend = (f"v{at} is {json.dumps(label)}" for at, label in enumerate(graph.labels, 1))
    names = [f"v{at}" for at in range(1, graph.vertex_count + 1)]
    return names, [line[:_LONGEST_COMMENT] for line in legend]


def _rows(graph: Graph, problem: str, fixed: tuple[Mask, Mask], cliques: _Cliques) -> list[_Row]:
    clashes = graph.with_weights(None)
    if problem == "clique":
        if (count := missing_edges(graph)) > MOST_EDGES // 100:
            raise InputError(f"a clique model needs a row for each of {count} missing edges")
        clashes = complement(clashes)
    groups = cliques(clashes)
    if problem == "cover":
        rows = [_Row(group, ">=", len(group) - 1) for group in groups]
    else:
        rows = [_Row(group, "<=", 1) for group in groups]
    rows += [_Row([vertex], "=", int(problem == "cover")) for vertex in clashes.loops.tolist()]
    for mask, value in zip(fixed, (1, 0), strict=True):
        rows += [_Row([vertex], "=", value) for vertex in np.flatnonzero(mask).tolist()]
    return rows or [_Row([0], "<=", 1)]  # some readers insist on a row


def _lp(program: _IntegerProgram) -> Iterator[str]:
    names = program.names
    yield f"\\ {program.title}"
    yield "Maximize" if program.maximises else "Minimize"
    terms = [f"{weight} {name}" for weight, name in zip(program.weights, names, strict=True)]
    yield f" value: {_sum(terms)}"
    yield "Subject To"
    for number, (members, sense, limit) in enumerate(program.rows, 1):
        yield f" c{number}: {_sum([names[vertex] for vertex in members])} {sense} {limit}"
    yield "Binary"
    for name, comment in zip_longest(names, program.legend):
        if comment:  # CBC's stack overflows at a long run of comments, so each has its variable
            yield f"\\ {comment}"
        yield f" {name}"
    yield "End"


def _sum(terms: list[str]) -> str:
    starts = range(0, len(terms), _TERMS_A_LINE)
    return "\n  + ".join(" + ".join(terms[at : at + _TERMS_A_LINE]) for at in starts)


def _mps(program: _IntegerProgram) -> Iterator[str]:
    """Yield the lines of an MPS file.

    Fields keep to the old fixed columns while they fit, so both kinds of reader take them.
    """
    yield from (f"* {comment}" for comment in (program.title, *program.legend))
    yield from ("NAME          mvc", "ROWS", " N  value")
    rows_of: list[list[int]] = [[] for _ in program.names]
    for number, row in enumerate(program.rows, 1):
        yield f" {_MPS_SENSES[row.sense]}  c{number}"
        for vertex in row.members:
            rows_of[vertex].append(number)
    yield from ("COLUMNS", "    MARKER    'MARKER'                 'INTORG'")
    for name, weight, numbers in zip(program.names, program.weights, rows_of, strict=True):
        yield _card("", name, "value", -weight if program.maximises else weight)
        yield from (_card("", name, f"c{number}", 1) for number in numbers)
    yield from ("    MARKER    'MARKER'                 'INTEND'", "RHS")
    yield from (_card("", "RHS", f"c{at}", row.limit) for at, row in enumerate(program.rows, 1))
    yield "BOUNDS"
    yield from (_card("UP", "BND", name, 1) for name in program.names)
    yield "ENDATA"


def _card(kind: str, first: str, second: str, number: float) -> str:
    return f" {kind:<2} {first:<8}  {second:<8}  {number:>12}"


def _chunks(lines: Iterable[str]) -> Iterator[bytes]:
    remaining = iter(lines)
    while block := list(islice(remaining, _LINES_AT_ONCE)):
        yield "\n".join([*block, ""]).encode()
