"""From a graph and options to a checked result: the one way in and the one way out."""

import math
from collections.abc import Callable, Iterable
from fractions import Fraction

import numpy as np

from mvc.compiled.arrays import Mask
from mvc.errors import InvalidSolutionError, MvcError, SolverError, warn
from mvc.graph import Graph
from mvc.graph.check import CHECKS, mask_of_labels
from mvc.graph.weights import to_units
from mvc.options import Options, usable_cores
from mvc.result import Result
from mvc.runtime.budget import Budget
from mvc.runtime.run import Run
from mvc.runtime.supervise import supervise

# Called now and then with the seconds so far, the best value if any, and the proved bound.
Progress = Callable[[float, float | None, float], None]


def solve_problem(
    graph: Graph, problem: str, options: Options, progress: Progress | None = None
) -> Result:
    """Solve by weight if the graph has weights."""
    options.check_weights(graph.weights is not None)
    method = _method(problem, options)
    posed = _Posed(graph, problem)
    threads = options.threads or len(usable_cores())
    budget = Budget(options.seconds, options.max_steps, int(options.seed or 0), threads)
    run = Run(posed.inner, budget, posed.inner_target(options.target))
    if options.initial is not None:
        run.improve(posed.inner_cover(mask_of_labels(graph, options.initial)))

    def tick() -> None:
        if progress:
            best = posed.value(run.upper) if run.has_cover else None
            progress(budget.elapsed, best, posed.value(run.lower))

    built_in = options.solver.built_in
    interrupted = supervise(lambda: method(run), budget, tick, may_abandon=built_in)
    if not (run.has_cover or built_in or interrupted or problem == "clique"):
        raise SolverError(f"{options.solver.name} neither offered nor returned a cover")
    return _conclude(posed, run, options.solver.name, interrupted)


def _method(problem: str, options: Options) -> Callable[[Run], None]:
    """Import all that is needed now, before the clock starts."""
    solver, settings = options.solver, options.settings
    function = solver.load()

    def call(run: Run) -> None:
        if run.graph.edge_count == 0:
            return run.improve(np.zeros(run.graph.vertex_count, np.bool_))
        try:
            returned: Iterable[int] | None = function(run.graph, run, **settings)
            if returned is not None:
                run.offer(returned)
        except InvalidSolutionError as error:
            raise SolverError(f"{solver.name} gave no valid cover: {error}") from error
        except (Exception, SystemExit) as error:
            if solver.built_in or isinstance(error, MvcError):
                raise
            raise SolverError(f"{solver.name} raised {type(error).__name__}: {error}") from error

    method: Callable[[Run], None] = call
    if options.reduce and not solver.reduces:
        from mvc.reduce.parts import on_kernel

        method = on_kernel(method)
    if problem == "clique":
        from mvc.reduce.complement import on_complements

        method = on_complements(method, exact=solver.exact)
    return method


class _Posed:
    """The user's problem as a cover problem in whole numbers and without loops, and back."""

    def __init__(self, graph: Graph, problem: str) -> None:
        self.graph, self.problem = graph, problem
        self.maximises = problem != "cover"
        self.units = None if graph.weights is None else to_units(graph.weights)
        counts = self.units.counts if self.units else None
        whole = Graph(graph.offsets, graph.targets, weights=counts)
        self.free = np.ones(graph.vertex_count, np.bool_)
        if problem != "clique":
            self.free[graph.loops] = False
        self.inner = whole if self.free.all() else whole.induced(np.flatnonzero(self.free))
        self.forced, self.free_weight = whole.weigh(~self.free), whole.weigh(self.free)

    def count(self, inner_weight: int) -> int:
        return self.free_weight - inner_weight if self.maximises else self.forced + inner_weight

    def value(self, inner_weight: int) -> float:
        count = self.count(inner_weight)
        return self.units.value(count) if self.units else count

    def inner_target(self, target: float | None) -> int:
        if target is None:
            return -1
        count = Fraction(str(target)) / (self.units.unit if self.units else 1)
        if self.maximises:
            return self.free_weight - math.ceil(count)
        return min(math.floor(count) - self.forced, self.free_weight)

    def inner_cover(self, solution: Mask) -> Mask:
        CHECKS[self.problem](self.graph, solution)
        return (~solution if self.maximises else solution)[self.free]

    def solution(self, inner_cover: Mask) -> Mask:
        cover = ~self.free
        cover[self.free] = inner_cover
        return ~cover if self.maximises else cover


def _bounds(posed: _Posed, solution: Mask, upper: int, lower: int) -> tuple[float, float]:
    """Return the solution's value and the proved bound, which are equal only after a proof."""
    units, bound = posed.units, posed.value(lower)
    if not units:
        return posed.value(upper), bound
    found = units.weigh(solution)
    if found == 0 and not posed.maximises:
        return found, found
    if not units.carry_proofs(found):
        bound = max(0, units.widened(posed.count(lower), upward=posed.maximises))
        if units.loss or lower == upper:
            loss = units.loss or "the answer is too light beside the total of all weights"
            warn(f"rounding to 52 bits rules out a proof: {loss}; use weights of a narrower range")
    elif lower == upper:
        return found, found
    # Floats can meet where the whole numbers do not.
    if posed.maximises:
        return found, bound if bound > found else math.nextafter(found, math.inf)
    return found, bound if bound < found else math.nextafter(found, 0)


def _conclude(posed: _Posed, run: Run, algorithm: str, interrupted: bool) -> Result:
    graph, seconds = posed.graph, run.budget.elapsed
    with run.lock:
        cover, lower, method, history = run.cover, run.lower, run.proved_by, list(run.trace)
        if posed.problem == "clique" and not run.has_cover:
            cover[:] = True
    solution = posed.solution(cover)
    upper = posed.inner.weigh(cover)
    try:
        CHECKS[posed.problem](graph, solution)
    except InvalidSolutionError as error:
        raise SolverError(f"{algorithm} gave a wrong answer: {error}") from error
    if lower > upper:
        raise SolverError(f"{algorithm} claims a bound, by {method}, that its own answer breaks")

    found, bound = _bounds(posed, solution, upper, lower)
    # Lifting can make a cover lighter than was promised, so the trace's last value is set here.
    sign = -1 if posed.maximises else 1
    points = [(at, posed.value(weight)) for at, weight in history if weight > upper]
    earlier = [(at, value) for at, value in points if sign * value > sign * found]
    found_at = history[-1][0] if history else seconds
    return Result(
        problem=posed.problem,
        algorithm=algorithm,
        solution=graph.labels_of(solution),
        weight=found if posed.units else None,
        lower_bound=min(found, bound),
        upper_bound=max(found, bound),
        proved_by=method if found == bound else None,
        seconds=seconds,
        steps=run.budget.steps,
        seed=run.seed,
        vertices=graph.vertex_count,
        edges=graph.edge_count,
        trace=[*earlier, (found_at, found)],
        interrupted=interrupted,
    )
