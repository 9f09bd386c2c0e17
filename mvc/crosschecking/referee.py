"""Run a solver and the plain ILP on one graph, and say whether they disagree."""

import json
import zlib
from dataclasses import dataclass, replace
from typing import Any

from mvc.errors import SolverError
from mvc.graph import Graph
from mvc.graph.complement import complement
from mvc.study.planning.algorithm_specs import AlgorithmSpec, parse_spec
from mvc.study.record import Record, maximises
from mvc.study.running.executors import Executor
from mvc.study.running.watchdog import Job

_OUT_OF_TIME = ("hung", "late")
_ILP_SECONDS = 60.0  # it needs well under a second, unless the machine is loaded
_FAIR_SHARE = 0.8  # of its time limit: a solver that got less of the processor has another try
_MOST_STRETCH = 5  # of that try's limit; a solver that sleeps gets no processor time at all


@dataclass(frozen=True)
class Ruling:
    """`fault` says how the solver is wrong. `answer` is its solution, and `optimum` the ILP's."""

    graph: Graph
    fault: str | None = None
    answer: list[Any] | None = None
    optimum: list[Any] | None = None
    is_out_of_time: bool = False


class Referee:
    """Each of the two has an executor of its own, so that a crash leaves the ILP running."""

    def __init__(
        self, spec: AlgorithmSpec, problem: str, seed: int, executors: tuple[Executor, Executor]
    ) -> None:
        self.spec, self.problem, self.seed, self.executors = spec, problem, seed, executors
        backend = "cp-sat" if spec.algorithm == "ilp-plain" else "scip"
        backend = "scip" if spec.parameters.get("backend") == backend else backend
        self.ilp = parse_spec(f"ilp-plain[backend={backend}]", _ILP_SECONDS, None)

    def rule(self, graph: Graph) -> Ruling:
        if self.spec.program:  # which numbers the vertices from 1
            graph = graph.with_labels(range(1, graph.vertex_count + 1))
        # A clique is an independent set of the complement, with none of our code for cliques.
        is_clique = self.problem == "clique"
        plain = complement(graph).with_labels(graph.labels) if is_clique else graph
        problem = "independent-set" if is_clique else self.problem
        future = self.executors[1].submit(Job("", problem, self.ilp, self.seed, None), plain)
        theirs, is_late = self._solvers_run(graph)
        if (ours := future.result()).error:
            raise SolverError(f"the plain ILP failed: {ours.error}")
        if ours.status != "optimal" or (is_late and theirs.error):
            return Ruling(graph, is_out_of_time=True)
        fault = self._fault(theirs, ours, is_late)
        return Ruling(graph, fault, _solution(theirs), _solution(ours), is_late and not fault)

    def _solvers_run(self, graph: Graph) -> tuple[Record, bool]:
        """Return the solver's run, and whether it ran out of time.

        Its limit is one of processor time, so on a loaded machine it gets longer by the clock.
        """
        record, is_late = self._run(self.spec, graph)
        used, limit = record.evidence.get("cpu_seconds"), self.spec.time_limit
        if is_late and used is not None and used < _FAIR_SHARE * limit:
            stretch = min(max(record.seconds or limit, limit) / max(used, 1e-9), _MOST_STRETCH)
            return self._run(replace(self.spec, time_limit=stretch * limit), graph)
        return record, is_late

    def _run(self, spec: AlgorithmSpec, graph: Graph) -> tuple[Record, bool]:
        job = Job("", self.problem, spec, self.seed, None)
        record: Record = self.executors[0].submit(job, graph).result()
        if record.error:
            return record, record.error.startswith(_OUT_OF_TIME)
        # A function that is not told its limit has said its last word, however long it took.
        knows_limit = spec.program or record.proved_bound(self.problem) is not None
        is_cut_short = knows_limit and record.status != "optimal"
        return record, bool(is_cut_short and (record.seconds or 0) >= spec.time_limit)

    def _fault(self, theirs: Record, ours: Record, is_late: bool) -> str | None:
        if theirs.error:
            return theirs.error
        assert theirs.value is not None
        assert ours.value is not None
        sign, noun = -1 if maximises(self.problem) else 1, self.problem.replace("-", " ")
        bound = theirs.proved_bound(self.problem)
        if sign * theirs.value < sign * ours.value:
            return f"its {noun} of {theirs.value} beats the plain ILP's optimum of {ours.value}"
        if bound is not None and sign * bound > sign * ours.value:
            return f"it proves a bound of {bound}, but the optimum is {ours.value}"
        if theirs.value != ours.value and not is_late:
            return f"its {noun} has the value {theirs.value}, but the optimum is {ours.value}"
        return None


def _solution(record: Record) -> list[Any] | None:
    return list(json.loads(zlib.decompress(record.cover))) if record.cover else None
