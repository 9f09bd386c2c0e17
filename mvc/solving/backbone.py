"""Find the vertices that are in some optimum, by solving and without counting.

Swaps in one optimum show most of them. Then a solve prefers all the doubtful vertices at once: if
its optimum has none of them, no optimum has. Ties can make that solve much harder than a plain one,
so while it fails it takes turns with a plain solve for each doubtful vertex.
"""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from mvc.compiled import clock
from mvc.compiled.arrays import Mask
from mvc.errors import IncompleteError
from mvc.graph import Graph
from mvc.request.options import Options
from mvc.result import Result
from mvc.runtime.budget import Budget
from mvc.solving.engine import solve_problem, solve_with_scores

# A solve with a preference gets as long as a plain one took, or at least this. After a failure the
# plain solves get some times as long, and the next try more. Set on triangulations and networks.
_LEAST_SECONDS, _ONE_BY_ONE, _GROWTH = 0.1, 3, 1.3


def check_time(budget: Budget) -> None:
    if budget.time_left <= 0:
        raise IncompleteError(f"the time limit of {budget.time_limit:g} s ran out")


def _ended(result: Result) -> Result:
    if result.interrupted:
        raise KeyboardInterrupt
    return result


def proved_optimum(graph: Graph, problem: str, options: Options, budget: Budget) -> Result:
    """Return a proved optimal "independent-set" or "clique" of a graph, in the time left."""
    result = _ended(solve_problem(graph, problem, replace(options, time_limit=budget.time_left)))
    if result.status != "optimal":
        raise IncompleteError(f"no optimum was proved within {budget.time_limit:g} s")
    return result


def find_possible(
    graph: Graph, problem: str, options: Options, budget: Budget
) -> Generator[None, None, Mask]:
    """Return the vertices that are in some heaviest independent set or clique, in steps."""
    first = proved_optimum(graph, problem, options, budget)
    search = _Sorting(graph, problem, options, budget, first.to_array() == 1)
    patience = max(first.seconds, _LEAST_SECONDS)
    while search.doubtful.any():
        yield
        if not search.prefer_the_doubtful(patience):
            turn_ends, patience = clock.now() + _ONE_BY_ONE * patience, _GROWTH * patience
            while clock.now() < turn_ends and search.doubtful.any():
                yield
                search.decide_one()
    return search.possible


class _Sorting:
    """Finds out which vertices are `possible`: in some optimum. Later solves skip others."""

    def __init__(
        self, graph: Graph, problem: str, options: Options, budget: Budget, optimum: Mask
    ) -> None:
        self.graph, self.problem, self.options, self.budget = graph, problem, options, budget
        self.optimum, self.best = optimum, graph.weigh(optimum)
        self.possible, self.doubtful = np.zeros_like(optimum), np.ones_like(optimum)
        self._note(optimum)

    def _note(self, optimum: Mask) -> None:
        """Take in an optimum, and the vertices that can push their way into it at no loss."""
        weights = self.graph.csr.weights
        self.possible |= optimum | (
            _in_the_way(self.graph, self.problem, optimum * weights) == weights
        )
        self.doubtful &= ~self.possible

    def prefer_the_doubtful(self, seconds: float) -> bool:
        """Seek the optimum with the most doubtful vertices. Tell whether that was proved."""
        check_time(self.budget)
        kept = np.flatnonzero(self.possible | self.doubtful)
        limited = replace(self.options, time_limit=min(seconds, self.budget.time_left))
        cover, result, exact = solve_with_scores(
            self.graph.induced(kept),
            self.problem,
            ~self.optimum[kept],
            self.doubtful[kept] * 1,
            limited,
        )
        found = np.zeros_like(self.optimum)
        found[kept] = ~cover
        is_optimum = self.graph.weigh(found) == self.best
        is_proved = _ended(result).status == "optimal" and exact and is_optimum
        if is_proved and not (found & self.doubtful).any():
            self.doubtful[:] = False
        elif is_optimum:
            self._note(found)
        return is_proved

    def decide_one(self) -> None:
        """Ask about the doubtful vertex with the most conflicts, whose removal would help most."""
        check_time(self.budget)
        kept = self.possible | self.doubtful
        conflicts = _in_the_way(self.graph, self.problem, kept * 1)
        vertex = int(np.where(self.doubtful, conflicts, -1).argmax())
        question = replace(
            self.options,
            include=[vertex],
            exclude=np.flatnonzero(~kept).tolist(),
            decide=self.best,
            time_limit=self.budget.time_left,
        )
        answer = _ended(solve_problem(self.graph, self.problem, question))
        if answer.decision:
            self._note(answer.to_array() == 1)
        elif answer.decision is False:
            self.doubtful[vertex] = False


def find_certain(graph: Graph, problem: str, possible: Mask) -> Mask:
    """Return the vertices that are in every optimum: no possible vertex is in their way."""
    certain: Mask = (
        possible & (_in_the_way(graph, problem, possible) == 0) & (graph.csr.weights > 0)
    )
    return certain


def _in_the_way(graph: Graph, problem: str, amounts: np.ndarray) -> np.ndarray:
    """Add up, for each vertex, the amounts of those that cannot be in a solution with it."""
    sums = np.r_[0, np.cumsum(amounts[graph.targets], dtype=np.int64)]
    around: np.ndarray = np.diff(sums[graph.offsets])
    return int(amounts.sum()) - amounts - around if problem == "clique" else around
