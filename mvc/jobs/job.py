"""A job is a graph, a problem, options and a solver. Running it gives an outcome."""

import faulthandler
import random
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from mvc.compiled import clock
from mvc.errors import InvalidSolutionError, MvcError, SolverError
from mvc.graph import Graph
from mvc.jobs.solvers import Solver
from mvc.request.options import Options
from mvc.result import Result
from mvc.runtime.progress import Status
from mvc.runtime.user_code import blamed_on, seeded, takes_networkx
from mvc.solving.engine import solve_problem

if TYPE_CHECKING:
    from mvc.answers.outside import Found

# A job calls this when its clock starts, with the seconds after which it counts as hung.
Started = Callable[[float], None]

_HANG_SECONDS = 5.0


@dataclass
class Outcome:
    """What became of a job.

    The engine gives a `result`. A program or a NetworkX function proves nothing, and gives only
    what it `found`. There may be an `error` instead, or beside a result whose certificate failed.
    `output` is what the job printed. If it `is_stuck`, it has left a busy thread behind.
    """

    result: Result | None = None
    found: "Found | None" = None
    error: MvcError | None = None
    seconds: float | None = None
    cpu_seconds: float | None = None
    busy_seconds: float = 1.0  # of the worker, with loading and checking
    output: str | None = None
    is_stuck: bool = False


@dataclass(frozen=True)
class Job:
    """One solve, for another process. Subclasses do more than that, or something else.

    `graph` may be a function that loads it there. One with a `graph_key` is sent only once.
    `options` are the keywords of `Options`, but for those that the solver brings. They name the
    time limit.
    """

    graph: Any
    problem: str
    options: Mapping[str, Any]
    solver: Solver
    graph_key: str = ""

    outcome_type: ClassVar[type[Outcome]] = Outcome
    is_timed: ClassVar[bool] = True

    def hangs_after(self, graph: Graph) -> float:
        return 1.1 * float(self.options["time_limit"]) + _HANG_SECONDS + graph.edge_count * 1e-6

    def run(self, graph: Graph, outcome: Any, started: Started) -> None:
        """Solve, and fill in the outcome. What is in it stays there if an error follows."""
        if self.solver.program:
            from mvc.jobs.program_run import run_program

            asked = self.problem, self.options["seed"], self.options["time_limit"]
            run = run_program(
                self.solver.program, graph, *asked, lambda: self._start(graph, started)
            )
            vars(outcome).update(run._asdict())
            return
        algorithm = self.solver.load()
        if self.solver.code and takes_networkx(algorithm) and not self.solver.chosen:
            return self._on_networkx(algorithm, graph, outcome, started)
        self.solve(algorithm, graph, outcome, started)

    def solve(self, algorithm: Any, graph: Graph, outcome: Outcome, started: Started) -> None:
        """Run the engine. If the algorithm hangs, keep the best that it has offered."""
        solver, limit = self.solver, self.hangs_after(graph)
        keywords = {**self.options, **solver.chosen}
        options = Options(algorithm=algorithm, parameters=solver.parameters, **keywords)
        options.solver.load()

        def give_up_on_a_hang(status: Status) -> None:
            if status.seconds > limit:
                outcome.is_stuck = True
                raise hang_error(limit) if status.best is None else KeyboardInterrupt

        self._start(graph, started)
        outcome.result = solve_problem(graph, self.problem, options, give_up_on_a_hang)
        outcome.seconds = outcome.result.seconds

    def _start(self, graph: Graph, started: Started) -> None:
        started(limit := self.hangs_after(graph))
        if self.solver.code:
            random.seed(seed := self.options.get("seed") or 0)
            np.random.seed(seed % 2**32)
            # Shows where a function hangs, even in a call that holds Python's lock.
            faulthandler.dump_traceback_later(min(limit, 1e8))

    def _on_networkx(self, function: Any, graph: Graph, outcome: Outcome, started: Started) -> None:
        """Run a user's function on a NetworkX graph. It answers the job's own problem."""
        from mvc.answers.outside import checked_answer

        network, name = graph.to_networkx(), self.solver.name
        settings = seeded(function, self.options["seed"], self.solver.parameters)
        self._start(graph, started)
        began = clock.now()
        with blamed_on(name):
            returned = function(network, **settings)
            if returned is None:
                raise SolverError(f"{name} returned nothing")
            answer = list(returned) if isinstance(returned, Iterator) else returned
        outcome.seconds = clock.now() - began
        try:
            outcome.found = checked_answer(graph, self.problem, answer, outcome.seconds)
        except InvalidSolutionError as error:
            raise SolverError(f"{name} gave no valid {self.problem}: {error}") from None


def hang_error(seconds: float) -> SolverError:
    return SolverError(f"hung: no answer in {seconds:.0f} s")
