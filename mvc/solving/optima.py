"""Every optimal solution once: from the diagram that counts them, or by Lawler's partition (1972).

Any other solution first differs from a known one at some vertex. Fixing the vertices before that
one and flipping it gives disjoint cases, and each case is a decision for an exact solver. That
works on any graph that can be solved, but a diagram lists a hundred times as fast. So the partition
begins, and now and then there is a try at the diagram.
"""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mvc.compiled import clock
from mvc.compiled.arrays import Mask
from mvc.errors import IncompleteError, InputError
from mvc.graph import Graph
from mvc.graph.check import mask_of_labels
from mvc.request.conditions import Conditions
from mvc.request.instance import Instance
from mvc.request.options import Options
from mvc.result import Result, maximising_twin
from mvc.runtime.budget import Budget
from mvc.solving.counts import build_family
from mvc.solving.engine import new_instance, solve_instance

_FIRST_TRY_SECONDS, _LEAST_TRY_SECONDS = 0.02, 5.0  # when the first try is made, and for how long


def list_optima(graph: Graph, problem: str, options: Options) -> Iterator[Result]:
    """Return an iterator over all optimal solutions.

    The arguments are checked now, and the search waits until a result is asked for.
    """
    if not options.solver.exact:
        raise InputError(f"{options.solver.name} cannot prove that it has all optima; try auto")
    if options.certificate is not None:
        raise InputError("a certificate proves one optimum, and not that a list has them all")
    if options.checkpoint is not None or options.scheduler is not None:
        raise InputError("a checkpoint or a cluster serves one solve, and not a list of all optima")
    instance = new_instance(graph, problem, options)
    if instance.units and instance.units.loss:
        raise InputError(f"rounding hides which solutions are optimal: {instance.units.loss}")
    return _Listing(instance, options).results()


class _Listing:
    """The search for all optima of one instance.

    It works on the inner graph, with what a cover spares: an independent set, or a clique.
    """

    def __init__(self, instance: Instance, options: Options) -> None:
        self.instance, self.options = instance, options
        self.graph = instance.inner
        self.problem = maximising_twin(instance.problem)
        self.listed = self.steps = 0
        self.began = 0.0

    def results(self) -> Iterator[Result]:
        instance = self.instance
        self.options.solver.load()
        self.began = clock.now()
        first = self._solve(instance, self.options)
        if first.status != "optimal":
            bounds = f"from {first.lower_bound} to {first.upper_bound}"
            raise IncompleteError(f"no optimum was proved within the limits; it is {bounds}")
        spared = ~instance.inner_cover(mask_of_labels(instance.graph, first.solution))
        yield from self._hand_over(first)
        for other in self._by_either_way(spared):
            solution = instance.solution(~other)
            value = instance.units.weigh(solution) if instance.units else first.size
            seconds = clock.now() - self.began
            yield from self._hand_over(
                replace(
                    first,
                    solution=instance.graph.labels_of(solution),
                    weight=value if instance.units else None,
                    lower_bound=value,
                    upper_bound=value,
                    seconds=seconds,
                    steps=self.steps,
                    trace=[(seconds, value)],
                    _marks=np.packbits(solution).tobytes(),
                )
            )

    def _hand_over(self, result: Result) -> Iterator[Result]:
        """Yield a result, and leave the caller's time with it off the clock."""
        self.listed += 1
        paused = clock.now()
        yield result
        self.began += clock.now() - paused

    def _by_either_way(self, optimum: Mask) -> Iterator[Mask]:
        """Yield the optima after the first, from a counting diagram or else by repeated solves."""
        options, units = self.options, self.instance.units
        # A diagram is built by the clock and by `auto`, and knows no ties that rounding has broken.
        may_count = options.algorithm == "auto" and options.max_steps is None
        try_at = _FIRST_TRY_SECONDS if may_count and not (units and units.error) else math.inf
        seen, others = {np.packbits(optimum).tobytes()}, self._others(optimum)
        while True:
            if (spent := clock.now() - self.began) > try_at:
                seconds = min(max(spent, _LEAST_TRY_SECONDS), (options.seconds - spent) / 2)
                with contextlib.suppress(IncompleteError):
                    family = build_family(self.instance, options.search_only(), 0, Budget(seconds))
                    break
                try_at = 3 * (spent + seconds)
            if (other := next(others, None)) is None:
                return
            if try_at < math.inf:
                seen.add(np.packbits(other).tobytes())
            yield other
        for other in family.optima():
            if clock.now() - self.began > options.seconds:
                raise self._cut_short()
            if np.packbits(other).tobytes() not in seen:
                yield other

    def _others(self, optimum: Mask) -> Iterator[Mask]:
        units = self.instance.units
        # Ties that rounding has broken are still ties.
        least = max(0, self.graph.weigh(optimum) - (units.noise if units else 0))
        stack = [self._cases(Conditions.of_labels(self.graph, self.problem), optimum)]
        while stack:
            if (case := next(stack[-1], None)) is None:
                stack.pop()
            elif (found := self._find(case, least)) is not None:
                yield found
                stack.append(self._cases(case, found))

    def _cases(self, given: Conditions, known: Mask) -> Iterator[Conditions]:
        """Split the solutions that meet `given`, other than `known`, into disjoint cases.

        The smallest cases come first.
        """
        # Those that hold all of it add a vertex, which can be optimal if that weighs nothing.
        addable = np.flatnonzero(self._free(Conditions(known, given.exclude)))
        for place in reversed(range(len(addable))):
            yield Conditions(_plus(known, addable[place]), _plus(given.exclude, addable[:place]))
        members = np.flatnonzero(known & ~given.include)
        for place in reversed(range(len(members))):
            kept, dropped = members[:place], members[place]
            yield Conditions(_plus(given.include, kept), _plus(given.exclude, dropped))

    def _free(self, case: Conditions) -> Mask:
        return case.settle(self.graph, self.problem)[1]

    def _find(self, case: Conditions, least: int) -> Mask | None:
        seconds = self.options.seconds - (clock.now() - self.began)
        steps = self.options.max_steps
        if seconds <= 0:
            raise self._cut_short()
        if self.graph.weigh(case.include | self._free(case)) < least:
            return None
        question = replace(
            self.options,
            decide=least,
            initial=None,
            time_limit=seconds,
            max_steps=None if steps is None else max(0, steps - self.steps),
        )
        answer = self._solve(Instance(self.graph, self.problem, case), question)
        if answer.decision is None:
            raise self._cut_short()
        return _plus(case.include, np.array(answer.solution, int)) if answer.decision else None

    def _solve(self, instance: Instance, options: Options) -> Result:
        result = solve_instance(instance, options)
        if result.interrupted:
            raise KeyboardInterrupt
        self.steps += result.steps
        return result

    def _cut_short(self) -> IncompleteError:
        limit = "time" if self.options.max_steps is None else "time or steps"
        return IncompleteError(f"{limit} ran out at optimum number {self.listed}; more may exist")


def _plus(mask: Mask, vertices: np.ndarray) -> Mask:
    larger = mask.copy()
    larger[vertices] = True
    return larger
