"""Branch and bound with a library's simplex, for graphs that a few large cliques hold together.

Runs in a worker. On such graphs the LP is small, and its optimum is often the graph's. The simplex
works in floating point, so its value is not believed. Its prices are rounded, and the bound is
worked out from them in whole numbers, which is valid whatever the prices are.
"""

from collections.abc import Sequence

from ortools.linear_solver import pywraplp

from exact.workers.worker_side import Channel

_SCALE = 1 << 20  # prices are whole multiples of one over this
_MOST_NODES = 100  # a graph that needs more is better left to the cuts of the ILP


class CliqueLp:
    """The LP that spares the most weight, and at most one vertex of each clique."""

    def __init__(self, weights: Sequence[int], cliques: list[list[int]]) -> None:
        self.weights, self.cliques = weights, cliques
        self.solver = solver = pywraplp.Solver.CreateSolver("GLOP")
        # Scaling would blur weights that differ only in their last digits.
        settings = "use_scaling:false use_preprocessing:false change_status_to_imprecise:false"
        solver.SetSolverSpecificParametersAsString(settings)
        self.spares = [solver.NumVar(0, 1, "") for _ in weights]
        self.rows = [solver.Constraint(-solver.infinity(), 1) for _ in cliques]
        self.homes: list[list[int]] = [[] for _ in weights]
        for number, (row, clique) in enumerate(zip(self.rows, cliques, strict=True)):
            for vertex in clique:
                row.SetCoefficient(self.spares[vertex], 1)
                self.homes[vertex].append(number)
        objective = solver.Objective()
        for spare, weight in zip(self.spares, weights, strict=True):
            objective.SetCoefficient(spare, weight)
        objective.SetMaximization()

    def solve(self, excluded: frozenset[int]) -> tuple[int, list[float]]:
        """Return the most that a set without these vertices can weigh, and the LP's solution."""
        for vertex, spare in enumerate(self.spares):
            spare.SetUb(0 if vertex in excluded else 1)
        if self.solver.Solve() != self.solver.OPTIMAL:
            return sum(self.weights), [0.0] * len(self.weights)
        prices = [max(round(row.dual_value() * _SCALE), 0) for row in self.rows]
        unpaid = sum(
            max(weight * _SCALE - sum(prices[home] for home in homes), 0)
            for vertex, (weight, homes) in enumerate(zip(self.weights, self.homes, strict=True))
            if vertex not in excluded
        )
        return (sum(prices) + unpaid) // _SCALE, [spare.solution_value() for spare in self.spares]

    def rounded(self, values: list[float]) -> list[int]:
        """Return an independent set, taking the vertices with the highest values first."""
        spared, used = [], set[int]()
        for vertex in sorted(range(len(values)), key=lambda it: (-values[it], -self.weights[it])):
            if used.isdisjoint(self.homes[vertex]):
                spared.append(vertex)
                used.update(self.homes[vertex])
        return spared

    def neighbors(self, vertex: int) -> set[int]:
        return {other for home in self.homes[vertex] for other in self.cliques[home]} - {vertex}


def solve(channel: Channel, weights: Sequence[int], cliques: list[list[int]]) -> None:
    """Search depth first, and report the best set and what has been proved."""
    lp, total = CliqueLp(weights, cliques), sum(weights)
    best, stack = -1, [(total, frozenset[int]())]  # each with the bound of its parent
    for _ in range(_MOST_NODES):
        if not stack:
            break
        most, excluded = stack.pop()
        if most <= best:
            continue
        bound, values = lp.solve(excluded)
        most, spared = min(most, bound), lp.rounded(values)
        if (weight := sum(weights[vertex] for vertex in spared)) > best:
            best = weight
            channel.found(spared)
        if most > best:
            vertex = max(range(len(values)), key=lambda it: min(values[it], 1 - values[it]))
            if not 1e-6 < values[vertex] < 1 - 1e-6:  # the prices were too inexact to go on
                stack.append((most, excluded))
                break
            stack += (most, excluded | {vertex}), (most, excluded | lp.neighbors(vertex))
    channel.proved(total - max([best, *(most for most, _ in stack)]))
