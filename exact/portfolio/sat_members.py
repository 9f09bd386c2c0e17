"""Members that improve a partition into cliques, and then hand it to a SAT solver."""

from collections.abc import Callable, Generator, Iterator
from importlib.util import find_spec

from exact import tuning
from exact.branch_and_cut.implications import implications
from exact.clique_cover import compact_cover
from exact.clique_partition import improve_partition
from exact.search.method import BoundTrend, Forecast, Forecasts, gap_width
from exact.workers.ilp_runner import model_of
from exact.workers.parent_side import Worker, in_slices
from heuristics.parts import choices
from heuristics.parts.dense_numvc import is_dense
from heuristics.parts.partition import Partition
from mvc.compiled.rng import new_rng
from mvc.reduce.parts import Split
from mvc.runtime.run import Run
from mvc.runtime.tasks import Steps

_FIRST_SLICES = 3  # until then, the bound says nothing about its pace


def _partition(
    run: Run, guess: Callable[[Partition], float]
) -> Generator[Forecast, None, Partition]:
    """Improve a partition into cliques, as the first stage of a SAT member.

    It forecasts with `guess` for as long as the partition may yet give the best bound.
    """
    is_weighted = run.graph.weights is not None
    patience = tuning.PARTITION_ROUNDS + tuning.PARTITION_EDGES // (run.graph.edge_count + 2000)
    patience = max(patience, tuning.LOGGED_PARTITION_ROUNDS) if run.log else patience
    steps = Steps(improve_partition(run, tuning.PARTITION_ROUNDS if is_weighted else patience))
    trend = BoundTrend(run, tuning.UNKNOWN)
    for slices, partition in enumerate(steps):
        trend.forecast(slices * tuning.SLICE_SECONDS, partition.bound + tuning.NEARLY_LEVEL)
        may_lead = trend.is_ahead or slices + 1 < _FIRST_SLICES or is_weighted
        yield Forecast(guess(partition) if may_lead else tuning.FARTHEST)
    return steps.outcome


def _satisfy(run: Run, partition: Partition, at_first: float) -> Forecasts:
    """Let SAT, in a worker, and local search seek a cover that meets the partition's bound."""
    if not find_spec("pysat"):
        return
    function, implied = "solve", tuple[object, ...]()
    if cliques := compact_cover(run.graph):
        steps = Steps(implications(run.graph, cliques, run.seed))
        yield from (Forecast(at_first) for count, _ in enumerate(steps) if count % 10 == 9)
        run.prove(steps.outcome.bound, "clique-lp")
        if steps.outcome.bound == run.lower and len(steps.outcome.clauses) > partition.count:
            function, implied = "solve_with_implications", steps.outcome
    if run.done:
        return
    model, name = model_of(run.graph), f"exact.maxsat:{function}"
    worker = Worker(run, "sat", name, model, partition.cliques(), *implied)
    trend = BoundTrend(run, tuning.UNKNOWN)

    def forecast(seconds: float) -> Forecast:
        lag = max(1, (run.lower - (worker.bound or partition.bound)) / tuning.NEARLY_LEVEL)
        is_weighted = run.graph.weights is not None
        if worker.bound is None:
            return Forecast(at_first if is_weighted else at_first * lag)
        work_left = trend.forecast(seconds, worker.bound).work_left
        return Forecast(work_left if is_weighted else min(work_left, tuning.SAT_STALLED * lag))

    searches = _choose(run, partition)
    for each in in_slices(worker, forecast):
        next(searches, None)
        yield each


def _choose(run: Run, partition: Partition) -> Iterator[None]:
    """Search locally for a cover that meets the partition's bound, until that is ruled out."""
    if run.graph.weights is None and is_dense(run.graph):
        search = choices.new_search(run, partition, new_rng(run.seed))
        while partition.bound >= run.lower and not run.done:
            if run.upper - run.lower <= tuning.NEARLY_LEVEL:
                search.advance()
            yield


def satisfy_part(part: Run, may_use_workers: bool) -> Forecasts:
    partition = yield from _partition(part, lambda _: tuning.UNKNOWN)
    if may_use_workers and not part.done:
        yield from _satisfy(part, partition, tuning.UNKNOWN)


def satisfy_whole(split: Split, may_use_workers: bool) -> Forecasts:
    """Run the partition and SAT on the graph as given, whose cliques folds may destroy."""

    def by_lead(partition: Partition) -> float:
        if partition.bound == split.lower:
            return tuning.UNKNOWN
        return tuning.WHOLE_AHEAD if partition.bound > split.lower else tuning.WHOLE_BEHIND

    partition = yield from _partition(split.run, by_lead)
    is_close = partition.bound + tuning.NEARLY_LEVEL >= split.lower
    if may_use_workers and is_close and not split.run.done:
        yield from _satisfy(split.run, partition, by_lead(partition))


def sat_handicap(part: Run) -> float:
    """Return a factor that grows with the gap, since SAT proves only what is nearly proved."""
    return min(gap_width(part), tuning.MOST_WIDE_GAPS)
