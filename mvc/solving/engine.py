"""From a graph and options to a checked result: the one way in and the one way out."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from mvc.answers.objects import read_answer
from mvc.compiled import clock
from mvc.compiled.arrays import Array, Mask
from mvc.errors import (
    InputError,
    InvalidSolutionError,
    MvcError,
    SolverError,
    is_shortage,
    warn_of_shortage,
)
from mvc.graph import Graph
from mvc.graph.pack import MOST_SMALL
from mvc.request.conditions import Conditions
from mvc.request.instance import Deciding, Instance
from mvc.request.options import Options
from mvc.request.registry import helper
from mvc.result import Result, maximising_twin
from mvc.runtime.budget import Budget
from mvc.runtime.cores import core_count
from mvc.runtime.run import Run
from mvc.runtime.supervise import supervise
from mvc.solving.watch import Watch, Watcher

_SEARCH_SHARE = 0.5  # of the time limit, where a certificate or a preference follows
_EXACT_FIRST_SHARE = 0.9  # instead, for a proof before a preference, which is worth little without
_HURRIED_SECONDS = 0.3  # for the certificate of a solve that was told to stop


@dataclass
class _Answer:
    """A run as it stood when it ended. A solver that was left behind may still change the run."""

    cover: Mask
    solution: Mask
    upper: int
    lower: int
    method: str
    history: list[tuple[float, int]]
    interrupted: bool
    preference_proved: bool | None = None


def solve_problem(
    graph: Graph, problem: str, options: Options, watcher: Watcher | None = None
) -> Result:
    """Solve a problem on a graph, by weight if the graph has weights."""
    return solve_instance(new_instance(graph, problem, options), options, watcher)


def new_instance(graph: Graph, problem: str, options: Options) -> Instance:
    options.check_weights(graph.weights is not None)
    conditions = Conditions.of_labels(graph, problem, options.include, options.exclude)
    return Instance(graph, problem, conditions)


def solve_instance(instance: Instance, options: Options, watcher: Watcher | None = None) -> Result:
    """Search, check the answer, and write the checkpoint and the certificate if they are wanted."""
    short_way, name = _short_way(instance, options), options.solver.name
    scores = None if options.prefer is None else _scores_for_sparing(instance, options.prefer)
    run = _new_run(instance, options)
    watch = Watch(instance, run, options, watcher)
    failure = None
    try:
        interrupted = _search(instance, run, options, short_way, watch)
    finally:
        try:
            watch.close()
        except (InputError, MemoryError, KeyboardInterrupt) as error:
            failure = _not_written(options.checkpoint, error)
    answer = _checked_answer(instance, run, name, interrupted)
    if scores is not None:
        answer.preference_proved = False
        if not (interrupted or watch.stopped):
            answer = _choose_among_optima(instance, run, answer, options, scores)
    if options.certificate is not None:
        try:
            _certify(
                instance, run, answer, options, None if interrupted or watch.stopped else watch
            )
        except (InputError, MemoryError, KeyboardInterrupt) as error:
            failure = _not_written(options.certificate, error)
    result = _conclude(instance, run, answer, name)
    if failure:
        failure.result = result
        raise failure from None
    return result


def _not_written(path: object, error: BaseException) -> InputError:
    cause = "out of memory" if isinstance(error, MemoryError) else "interrupted"
    return error if isinstance(error, InputError) else InputError(f"cannot write {path}: {cause}")


def _search(
    instance: Instance,
    run: Run,
    options: Options,
    short_way: Callable[..., None] | None,
    watch: Watch,
) -> bool:
    """Run the solver, and return whether Ctrl-C ended it."""
    solver, budget = options.solver, run.budget
    unneeded = budget.cancelled or (watch.checkpoint is not None and run.upper <= run.goal)
    if short_way and not run.done:
        try:
            short_way(run, complemented=instance.problem == "clique")
        except KeyboardInterrupt:
            return True
        unneeded = run.upper <= run.goal or budget.cancelled
    if unneeded:
        return False
    budget.threads, importing = options.threads or core_count(), clock.now()
    method, interrupted = _method(instance.problem, options), False
    if options.scheduler is not None:
        helper("join cluster")(options.scheduler, budget)
    budget.started += clock.now() - importing
    try:
        interrupted = supervise(lambda: method(run), budget, watch, may_abandon=solver.built_in)
    except Exception as error:
        if not (run.has_cover and is_shortage(error)):
            raise
        warn_of_shortage(solver.name, error)
    may_lack_cover = solver.built_in or interrupted or watch.stopped or instance.problem == "clique"
    if not (run.has_cover or may_lack_cover):
        raise SolverError(f"{solver.name} neither offered nor returned a cover")
    return interrupted


def _short_way(instance: Instance, options: Options) -> Callable[..., None] | None:
    """Return the search for a small graph, which is so brief that it needs no thread or clock.

    A step limit is meant for the portfolio, and a certificate starts from the portfolio's method.
    """
    plain = options.algorithm == "auto" and options.max_steps is None and not options.certificate
    small = instance.inner.edge_count and instance.inner.vertex_count <= MOST_SMALL
    return helper("settle small") if plain and small else None


def _search_seconds(options: Options) -> float:
    """Return the part of the time limit that is not kept for a certificate."""
    return options.seconds * (1 if options.certificate is None else _SEARCH_SHARE)


def _new_run(instance: Instance, options: Options) -> Run:
    seconds = _search_seconds(options)
    if options.prefer is not None:
        seconds *= _EXACT_FIRST_SHARE if options.solver.exact else _SEARCH_SHARE
    budget = Budget(seconds, options.max_steps, int(options.seed or 0))
    if options.decide is not None:
        run: Run = Deciding(instance, budget, options.decide)
    else:
        target = -1 if options.target is None else instance.inner_target(options.target)
        run = Run(instance.inner, budget, target)
    if options.initial is not None:
        start = read_answer(instance.graph, options.initial, instance.problem)
        run.improve(instance.inner_cover(start))
    return run


def _method(problem: str, options: Options) -> Callable[[Run], None]:
    """Return the solver as a function of a run.

    Import all that is needed now, so that it can be left off the clock.
    """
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

        method = on_complements(method, exact=solver.exact, reduces=solver.reduces)
    return method


def _checked_answer(instance: Instance, run: Run, algorithm: str, interrupted: bool) -> _Answer:
    with run.lock:
        cover, lower, method, history = run.cover, run.lower, run.proved_by, list(run.trace)
        if instance.problem == "clique" and not run.has_cover:
            cover[:] = True
    upper = instance.inner.weigh(cover)
    try:
        solution = instance.solution(cover)
    except InvalidSolutionError as error:
        raise SolverError(f"{algorithm} gave a wrong answer: {error}") from error
    if lower > upper:
        raise SolverError(f"{algorithm} claims a bound, by {method}, that its own answer breaks")
    return _Answer(cover, solution, upper, lower, method, history, interrupted)


def _scores_for_sparing(instance: Instance, prefer: Any) -> Array:
    from mvc.solving.preference import read_scores

    scores = read_scores(instance.graph, instance.problem, prefer)[instance.free]
    return scores if instance.maximises else -scores


def solve_with_scores(
    graph: Graph, problem: str, cover: Mask, scores: Array, options: Options, noise: int = 0
) -> tuple[Mask, Result, bool]:
    """Improve an inner cover by its weight first, and by the scores of what it spares second.

    Return the new cover, the result of that solve, and whether the scores were used in full.
    """
    from mvc.solving.preference import break_ties

    tie_break = break_ties(graph, scores, noise)
    start = np.flatnonzero(~cover & ~tie_break.unwanted).tolist()
    result = solve_problem(
        tie_break.graph, maximising_twin(problem), replace(options, initial=start)
    )
    return (result.to_array() == 0) | tie_break.unwanted, result, tie_break.exact


def _choose_among_optima(
    instance: Instance, run: Run, answer: _Answer, options: Options, scores: Array
) -> _Answer:
    """Return an answer that weighs no more, and has the best score that can be found."""
    if answer.lower < answer.upper and (options.target, options.decide) != (None, None):
        return answer  # the user asked to stop here
    units, inner = instance.units, instance.inner
    noise = units.noise if units else 0
    limit = _search_seconds(options)
    second = replace(options.search_only(), time_limit=max(limit - run.budget.elapsed, 0))
    try:
        cover, result, exact = solve_with_scores(
            inner, instance.problem, answer.cover, scores, second, noise
        )
    except (MvcError, MemoryError, KeyboardInterrupt) as error:  # the answer is never lost
        warnings.warn(f"the preference was not applied: {error!r}", RuntimeWarning, stacklevel=1)
        return replace(answer, interrupted=isinstance(error, KeyboardInterrupt))
    run.budget.charge("preference", result.seconds)
    if inner.weigh(cover) > answer.upper + noise:
        return replace(answer, interrupted=result.interrupted)
    upper = min(answer.upper, inner.weigh(cover))
    return replace(
        answer,
        cover=cover,
        solution=instance.solution(cover),
        upper=upper,
        history=answer.history + ([(run.budget.elapsed, upper)] if upper < answer.upper else []),
        interrupted=result.interrupted,
        preference_proved=exact and result.status == "optimal" and answer.lower == upper,
    )


def _certify(
    instance: Instance, run: Run, answer: _Answer, options: Options, tick: Callable[[], bool] | None
) -> None:
    """Replace the answer's bound by a certified one. Without a `tick`, the user wants to stop."""
    from mvc.proof.certifying import Certifying

    seconds = max(options.seconds - run.budget.elapsed, 0) if tick else _HURRIED_SECONDS
    budget = Budget(seconds, seed=run.seed, threads=options.threads or core_count())
    aims = [answer.lower]
    if answer.lower < answer.upper and run.budget.elapsed >= run.budget.time_limit:
        aims.append(answer.upper)  # the second search may yet do what the first could not
    path = Path(options.certificate or "")
    certifying = Certifying(instance, answer.cover, path, options.certificate_limit)
    bound = certifying.write(aims, answer.method, budget, tick)
    answer.interrupted |= certifying.interrupted
    if bound < answer.lower and tick and not answer.interrupted:
        certifying.warn_of_shortfall(answer.lower, bound)
    answer.method = "certificate" if bound > answer.lower else answer.method
    answer.lower = bound


def _conclude(instance: Instance, run: Run, answer: _Answer, algorithm: str) -> Result:
    graph, given, seconds = instance.graph, instance.conditions, run.budget.elapsed
    solution, upper, history = answer.solution, answer.upper, answer.history
    found, bound = instance.bounds(solution, upper, answer.lower)
    deciding = run if isinstance(run, Deciding) else None
    # Lifting can make a cover lighter than was promised, so the trace's last value is set here.
    sign = -1 if instance.maximises else 1
    points = [(at, instance.value(weight)) for at, weight in history if weight > upper]
    earlier = [(at, value) for at, value in points if sign * value > sign * found]
    found_at = history[-1][0] if history else seconds
    return Result(
        problem=instance.problem,
        algorithm=algorithm,
        solution=graph.labels_of(solution),
        weight=found if instance.units else None,
        lower_bound=min(found, bound),
        upper_bound=max(found, bound),
        proved_by=answer.method if found == bound else None,
        seconds=seconds,
        steps=run.budget.steps,
        seed=run.seed,
        vertices=graph.vertex_count,
        edges=graph.edge_count,
        trace=[*earlier, (found_at, found)],
        interrupted=answer.interrupted,
        include=tuple(graph.labels_of(given.include)) if instance.has_conditions else (),
        exclude=tuple(graph.labels_of(given.exclude)) if instance.has_conditions else (),
        decide=deciding.threshold if deciding else None,
        decision=deciding.decision(found, answer.lower, found == bound) if deciding else None,
        nodes=run.budget.nodes,
        earlier_seconds=run.budget.earlier_seconds,
        preference_proved=answer.preference_proved,
        _marks=np.packbits(solution).tobytes(),
        _times=_times(run.budget.seconds_by_method.copy(), seconds, algorithm),
    )


def _times(by_method: dict[str, float], seconds: float, algorithm: str) -> tuple[Any, ...]:
    """Sort the methods' seconds. What none of them took goes under the algorithm's own name."""
    if (rest := seconds - sum(by_method.values())) > 0:
        by_method[algorithm] = by_method.get(algorithm, 0.0) + rest
    return tuple(sorted(by_method.items(), key=lambda item: -item[1]))
