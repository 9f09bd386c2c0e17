"""Run a solver and the plain ILP on one graph, and say whether they disagree."""

from dataclasses import dataclass
from typing import Any

from mvc.answers.outside import Found
from mvc.errors import SolverError
from mvc.graph.core import Graph, complement
from mvc.jobs.executors import Executor
from mvc.jobs.job import Job, Outcome
from mvc.jobs.solvers import Solver, parse_solver
from mvc.result import Result, maximises

_ILP_SECONDS = 60.0  # it needs well under a second, unless the machine is loaded
_FAIR_SHARE = 0.8  # of its time limit: a solver that got less of the processor has another try
_MOST_STRETCH = 5  # of that try's limit; a solver that sleeps gets no processor time at all


@dataclass(frozen=True)
class Ruling:
    """The outcome of comparing a solver with the ILP on one graph.

    `fault` says how the solver is wrong. `answer` is its solution, and `optimum` the ILP's.
    """

    graph: Graph
    fault: str | None = None
    answer: list[Any] | None = None
    optimum: list[Any] | None = None
    is_out_of_time: bool = False


@dataclass
class Referee:
    """Compares a solver, which has some `seconds` for a graph, with the plain ILP.

    Each of the two has an executor of its own, so that a crash leaves the ILP running.
    """

    solver: Solver
    problem: str
    seed: int
    seconds: float
    executors: tuple[Executor, Executor]

    def __post_init__(self) -> None:
        backend = "cp-sat" if self.solver.algorithm == "ilp-plain" else "scip"
        backend = "scip" if self.solver.parameters.get("backend") == backend else backend
        self.ilp = parse_solver(f"ilp-plain[backend={backend}]")

    def rule(self, graph: Graph) -> Ruling:
        if self.solver.program:  # which numbers the vertices from 1
            graph = graph.with_labels(range(1, graph.vertex_count + 1))
        # A clique is an independent set of the complement, with none of our code for cliques.
        is_clique = self.problem == "clique"
        plain = complement(graph).with_labels(graph.labels) if is_clique else graph
        problem = "independent-set" if is_clique else self.problem
        job = Job(plain, problem, self._options(_ILP_SECONDS), self.ilp)
        (future,) = self.executors[1].submit([job])
        theirs, is_late = self._solvers_run(graph)
        if error := future.result().error:
            raise SolverError(f"the plain ILP failed: {error}")
        ours: Result = future.result().result
        if ours.status != "optimal" or (is_late and theirs.error):
            return Ruling(graph, is_out_of_time=True)
        if theirs.error:
            return Ruling(graph, str(theirs.error), None, ours.solution)
        found = Found(it.solution, it.trace) if (it := theirs.result) else theirs.found
        assert found
        fault = self._fault(found.value, theirs.result, ours.lower_bound, is_late)
        return Ruling(graph, fault, found.solution, ours.solution, is_late and not fault)

    def _options(self, seconds: float) -> dict[str, Any]:
        return {"time_limit": seconds, "seed": self.seed, "threads": 1}

    def _solvers_run(self, graph: Graph) -> tuple[Outcome, bool]:
        """Return the solver's run, and whether it ran out of time.

        Its limit is one of processor time, so on a loaded machine it gets longer by the clock.
        """
        outcome, is_late = self._run(graph, limit := self.seconds)
        if is_late and (used := outcome.cpu_seconds) is not None and used < _FAIR_SHARE * limit:
            stretch = min(max(outcome.seconds or limit, limit) / max(used, 1e-9), _MOST_STRETCH)
            return self._run(graph, stretch * limit)
        return outcome, is_late

    def _run(self, graph: Graph, limit: float) -> tuple[Outcome, bool]:
        job = Job(graph, self.problem, self._options(limit), self.solver)
        outcome: Outcome = self.executors[0].submit([job])[0].result()
        if outcome.error:
            return outcome, str(outcome.error).startswith("hung")
        # A function that is not told its limit has said its last word, however long it took.
        is_cut_short = outcome.result.status != "optimal" if outcome.result else self.solver.program
        return outcome, bool(is_cut_short and (outcome.seconds or 0) >= limit)

    def _fault(self, value: float, result: Result | None, best: float, is_late: bool) -> str | None:
        sign, noun = -1 if maximises(self.problem) else 1, self.problem.replace("-", " ")
        bound = getattr(result, "upper_bound" if maximises(self.problem) else "lower_bound", None)
        if sign * value < sign * best:
            return f"its {noun} of {value} beats the plain ILP's optimum of {best}"
        if bound is not None and sign * bound > sign * best:
            return f"it proves a bound of {bound}, but the optimum is {best}"
        if value != best and not is_late:
            return f"its {noun} has the value {value}, but the optimum is {best}"
        return None
