"""The user's problem as solvers see it, and their answers as the user sees them."""

import math
import numbers
from fractions import Fraction
from typing import Any

import numpy as np

from mvc.compiled.arrays import Mask
from mvc.errors import InvalidSolutionError, warn
from mvc.graph import Graph
from mvc.graph.check import CHECKS
from mvc.graph.weights import to_units
from mvc.request.conditions import Conditions
from mvc.runtime.budget import Budget
from mvc.runtime.run import Run


class Instance:
    """A user's problem, reduced to a cover problem without loops, labels or conditions.

    `inner` has the vertices that loops and conditions leave free, with whole weights. Solvers cover
    it, or its complement for a clique. An inner weight is that of such a cover.
    """

    has_conditions = True  # for older pickles of a kernel, which lack it

    def __init__(self, graph: Graph, problem: str, conditions: Conditions) -> None:
        self.graph, self.problem, self.conditions = graph, problem, conditions
        self.maximises = problem != "cover"
        self.units = None if graph.weights is None else to_units(graph.weights)
        counts = self.units.counts if self.units else None
        whole = Graph(graph.offsets, graph.targets, weights=counts)
        self.has_conditions = any(map(np.count_nonzero, (conditions.include, conditions.exclude)))
        if self.has_conditions or len(graph.loops):
            self.inside, self.free = conditions.settle(graph, problem)
            self.inner = whole if self.free.all() else whole.induced(np.flatnonzero(self.free))
        else:  # as in most calls, where the above would be a tenth of a small solve
            self.inside, self.free, self.inner = conditions.include, ~conditions.include, whole
        self.forced, self.free_weight = whole.weigh(self.inside), whole.weigh(self.free)

    def count(self, inner_weight: int) -> int:
        return self.forced + (self.free_weight - inner_weight if self.maximises else inner_weight)

    def value(self, inner_weight: int) -> float:
        count = self.count(inner_weight)
        return self.units.value(count) if self.units else count

    def safe_bound(self, inner_bound: int) -> float:
        """Return a bound that holds whatever rounding has done."""
        if not (self.units and self.units.error):
            return self.value(inner_bound)
        return max(0, self.units.widened(self.count(inner_bound), upward=self.maximises))

    def inner_target(self, target: float, leeway: Fraction = Fraction(0)) -> int:
        """Turn a user's `target` into the weight at which the cover search may stop, or -1."""
        wanted = Fraction(str(target)) + (-leeway if self.maximises else leeway)
        count = wanted / (self.units.unit if self.units else 1) - self.forced
        heaviest = math.floor(self.free_weight - count if self.maximises else count)
        return max(-1, min(heaviest, self.free_weight))

    def inner_cover(self, solution: Mask) -> Mask:
        """Return the inner cover of a solution, which need not meet the conditions."""
        CHECKS[self.problem](self.graph, solution)
        return (~solution if self.maximises else solution)[self.free]

    def solution(self, inner_cover: Mask) -> Mask:
        """Return an inner cover's solution, checked against the user's graph and conditions."""
        solution = self.inside.copy()
        solution[self.free] = ~inner_cover if self.maximises else inner_cover
        CHECKS[self.problem](self.graph, solution)
        if self.has_conditions and not self.conditions.are_met_by(solution):
            raise InvalidSolutionError("it does not meet the conditions")
        return solution

    def bounds(self, solution: Mask, upper: int, lower: int) -> tuple[float, float]:
        """Return the solution's value and the proved bound, which are equal only after a proof."""
        units, bound = self.units, self.value(lower)
        if not units:
            return self.value(upper), bound
        found = units.weigh(solution)
        if self.free_weight == 0 or (found == 0 and not self.maximises):
            return found, found
        if not units.carry_proofs(found):
            bound = self.safe_bound(lower)
            if units.loss or lower == upper:
                loss = units.loss or "the answer is too light beside the total of all weights"
                advice = "use weights of a narrower range"
                warn(f"rounding to 52 bits rules out a proof: {loss}; {advice}")
        elif lower == upper:
            return found, found
        # Floats can meet where the whole numbers do not.
        if self.maximises:
            return found, bound if bound > found else math.nextafter(found, math.inf)
        return found, bound if bound < found else math.nextafter(found, 0)


class Deciding(Run):
    """A run that ends with a cover that says yes, or a bound that says no."""

    def __init__(self, instance: Instance, budget: Budget, threshold: float) -> None:
        threshold = int(threshold) if isinstance(threshold, numbers.Integral) else float(threshold)
        # Within the weights' rounding of the threshold, only the optimum can tell.
        error = instance.units.error if instance.units else Fraction(0)
        last_digit = Fraction(math.ulp(threshold) if isinstance(threshold, float) else 0)
        super().__init__(instance.inner, budget, instance.inner_target(threshold, -error))
        self.instance, self.threshold = instance, threshold
        self.hopeless = instance.inner_target(threshold, 2 * error + 2 * last_digit) + 1
        self.prove(0, "trivial")

    def prove(self, bound: int, method: str, steps: Any = None) -> None:
        super().prove(bound, method, steps)
        if self.lower >= self.hopeless:
            self.budget.cancelled = True  # which also reaches the runs on parts of the graph

    def decision(self, found: float, lower: int, is_optimal: bool) -> bool | None:
        sign = -1 if self.instance.maximises else 1
        if sign * found <= sign * self.threshold:
            return True
        if is_optimal or sign * self.instance.safe_bound(lower) > sign * self.threshold:
            return False
        return None
