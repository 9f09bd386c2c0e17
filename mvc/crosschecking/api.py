"""`mvc.crosscheck`."""

import contextlib
import math
import os
import random
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mvc.api.graphs import check_problem
from mvc.crosschecking.referee import Referee, Ruling
from mvc.crosschecking.trials import TINY, random_graph, smaller_graphs, tiny_graphs
from mvc.errors import InputError, check_number
from mvc.formats.text.packing import check_writable
from mvc.formats.writers.graphs import output_format, write_graph
from mvc.graph import Graph
from mvc.jobs.executors import local_executor
from mvc.jobs.solvers import parse_solver, program_solver

_SECONDS_EACH = 2.0
_TINY_SHARE = 0.6  # of the time at most; a program that starts slowly cannot try them all
_ALWAYS_TRIED = 4  # vertices: these 18 graphs are tried, whatever the time
_MOST_VERTICES = 36  # the plain ILP then takes well under a second


@dataclass(frozen=True)
class CrossCheck:
    """What `mvc.crosscheck` found. It is true if the solver agreed with the plain ILP.

    It is false after a disagreement, and if the check was inconclusive.

    Attributes:
        tried: the number of graphs, without those of shrinking.
        out_of_time: those on which the solver or the ILP gave no final answer.
        exhausted: every graph with up to this many vertices was tried.
        fault: how the solver is wrong, or None.
        graph: the shrunk graph on which it is so.
        answer: its solution there, if it gave a valid one.
        optimum: the plain ILP's solution there.
        inconclusive: why the check shows nothing, or None.
    """

    __module__ = "mvc"

    tried: int
    out_of_time: int
    exhausted: int
    fault: str | None = None
    graph: Graph | None = None
    answer: list[Any] | None = None
    optimum: list[Any] | None = None
    inconclusive: str | None = None

    def __bool__(self) -> bool:
        return self.fault is None and self.inconclusive is None

    def __str__(self) -> str:
        if self.inconclusive:
            return f"inconclusive: {self.inconclusive}"
        if not self.graph:
            late = f"; {self.out_of_time} ran out of time" if self.out_of_time else ""
            among = f"among them all with up to {self.exhausted} vertices"
            return f"no disagreement with the plain ILP on {self.tried} graphs, {among}{late}"
        graph, labels = self.graph, self.graph.labels
        rows = {
            "vertices": ", ".join(map(str, labels)),
            "weights": graph.weights is not None and ", ".join(map(str, graph.weights)),
            "edges": _edges(graph),
            "its answer": "none that is valid" if self.answer is None else str(self.answer),
            "plain ILP": str(self.optimum),
        }
        lines = (f"{name:<10}  {text}" for name, text in rows.items() if text)
        return "\n".join([f"DISAGREEMENT: {self.fault}", *lines])


def _edges(graph: Graph) -> str:
    return ", ".join(f"{graph.labels[u]}-{graph.labels[v]}" for u, v in graph.edges()) or "none"


def crosscheck(
    algorithm: str | Callable[..., Any] | None = None,
    *,
    program: str | Sequence[Any] | None = None,
    problem: str = "cover",
    weighted: bool = False,
    time_limit: float = 30.0,
    graphs: int | None = None,
    seed: int = 0,
    output: str | os.PathLike[str] | None = None,
) -> CrossCheck:
    """Test an exact solver against the plain ILP, on all tiny graphs and then on random ones.

    An invalid or worse answer, a false bound or a crash is a disagreement. The first one ends the
    test, and its graph is shrunk until no vertex or edge can go. Running out of time, which is 2 s
    of the processor's for each graph, is none; on a tiny graph it makes the check inconclusive.

    Args:
        algorithm: one of mvc's, or a function of your own, as a study takes them.
        program: a command such as "./solver {graph}", in place of an algorithm.
        problem: "cover", "independent-set" or "clique".
        weighted: give the vertices random whole weights.
        time_limit: seconds for the search. Shrinking takes what it needs after that.
        graphs: stop after this many.
        seed: for the graphs, and for the solver.
        output: a file for the shrunk graph, in the format that its name says.

    Returns:
        A `CrossCheck`, which is true if the solver agreed on all graphs that it finished. That
            proves nothing of larger graphs.

    Raises:
        InputError: if the solver cannot be loaded, or an option is wrong.

    Examples:
        >>> import mvc
        >>> check = mvc.crosscheck(lambda graph: set(graph))
        >>> bool(check), check.graph.vertex_count
        (False, 1)
    """
    check_problem(problem)
    check_number("the time limit", time_limit, 0)
    check_number("the number of graphs", graphs, 1, whole=True)
    check_number("the seed", seed, 0, whole=True)
    if (algorithm is None) == (program is None):
        raise InputError("a cross-check takes either an algorithm or a program")
    solver = (
        parse_solver(algorithm or "") if program is None else program_solver("the program", program)
    )
    solver.check_weights(weighted)
    if output is not None:
        format = output_format(Path(output), None)
        check_writable(Path(output))
    with local_executor(1, timed=False) as theirs, local_executor(1, timed=False) as ours:
        referee = Referee(solver, problem, seed, _SECONDS_EACH, (theirs, ours))
        check = _search(referee, random.Random(seed), weighted, time_limit, graphs or math.inf)
    if check.graph and output is not None:
        write_graph(check.graph, Path(output), format)
    return check


def _search(
    referee: Referee, rng: random.Random, weighted: bool, seconds: float, most: float
) -> CrossCheck:
    began, tried, out_of_time, exhausted, largest = time.monotonic(), 0, 0, 0, _MOST_VERTICES

    def share_used() -> float:
        return max((time.monotonic() - began) / (seconds or 1e-9), tried / most)

    def trials() -> Iterator[Graph]:
        nonlocal exhausted
        for graph in tiny_graphs(rng, weighted):
            exhausted = graph.vertex_count - 1
            is_optional = graph.vertex_count > _ALWAYS_TRIED and share_used() >= _TINY_SHARE
            if is_optional or tried >= most:
                break
            yield graph
        else:
            exhausted = TINY
        while share_used() < 1:
            yield random_graph(rng, weighted, largest)

    has_seen_an_edge = False
    for graph in trials():
        ruling = referee.rule(graph)
        tried += 1
        if ruling.fault:
            ruling = _shrunk(referee, ruling)
            found = ruling.fault, ruling.graph, ruling.answer, ruling.optimum
            return CrossCheck(tried, out_of_time, exhausted, *found)
        if not ruling.is_out_of_time:
            has_seen_an_edge |= graph.edge_count > 0
            continue
        out_of_time += 1
        if graph.vertex_count <= TINY:
            tiny = f"{graph.vertex_count} vertices (edges: {_edges(ruling.graph)})"
            cause = f"the solver did not finish a graph of {tiny} in {_SECONDS_EACH:g} s"
            return CrossCheck(tried, out_of_time, exhausted, inconclusive=cause)
        largest = min(largest, graph.vertex_count * 3 // 4)  # larger ones would waste the time
    unseen = None if has_seen_an_edge else "no graph with an edge was tried"
    return CrossCheck(tried, out_of_time, exhausted, inconclusive=unseen)


def _shrunk(referee: Referee, ruling: Ruling) -> Ruling:
    """Move to a smaller graph with a disagreement, for as long as there is one."""
    with contextlib.suppress(StopIteration):
        while True:
            ruling = next(it for it in map(referee.rule, smaller_graphs(ruling.graph)) if it.fault)
    return ruling
