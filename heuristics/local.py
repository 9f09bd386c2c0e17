"""Our best anytime heuristic: reduce, then search each component with whatever pays there.

NuMVC begins, with ILS to assist it; with weights ILS begins alone. If they do not soon end,
annealing joins them (in bit planes where those suit), with vertex penalties on a dense part and
breeding on a sparse one. A search's share of the time falls while it finds nothing. Searches pool
their gains by crossover, region by region.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np

from heuristics import ils, numvc
from heuristics.parts import penalties, planes
from heuristics.parts.breeding import Breeder
from heuristics.parts.cover import Search, completed, prove_quickly
from heuristics.parts.crossover import merge
from heuristics.parts.cycles import Cycles
from heuristics.parts.dense_numvc import is_dense
from heuristics.start import split_kernel
from mvc.compiled.arrays import Mask, Words
from mvc.compiled.rng import new_rng
from mvc.graph import Graph
from mvc.reduce.kernel import transform_in_steps, unfolded_kernel
from mvc.reduce.parts import Part, Split
from mvc.runtime.run import Run
from mvc.runtime.tasks import Steps, Task, charged, delay, run_tasks, slice_timer

_BATCH_BELOW = 32  # vertices; untuned
_HEAD_START = 0.05  # seconds; easy graphs need not even set up the later searches
_MOST_BRED_EDGES = 20_000_000  # flows and structions take several times the graph's memory
_GRACE = 8e-6  # seconds for each vertex, before a search has to show gains; untuned
_DENSER = 2.0  # times the mean degree; spin glasses pass it; untuned
_REPEATS = 4  # untuned
_TRAILING = 0.05  # of its share, for annealing that falls behind the other searches


@dataclass(frozen=True)
class Shares:
    """The shares of the time that the local searches get.

    A search that finds nothing falls to `floor` of its first share.

    Set on meshes, codes, and random and social graphs.
    """

    lead: float = 1.0
    assistant: float = 0.1
    penalties: float = 1.2
    cycles: float = 4.0
    planes: float = 3.0
    breeding: float = 2.0
    unfolded: float = 3.0
    structions: float = 0.3
    floor: float = 0.2
    planes_floor: float = 1.0


ALONE = Shares()
BESIDE_PROOFS = Shares(
    lead=0.3,
    assistant=0.05,
    penalties=0.6,
    cycles=0.6,
    planes=1.0,
    breeding=0.3,
    floor=0.08,
    planes_floor=0.08,
)


def solve(graph: Graph, run: Run) -> None:
    split = split_kernel(run, _BATCH_BELOW)
    parts = split.parts
    tasks = list(_searches(parts, run.budget.threads, ALONE))
    tasks += (_breed_after_structions(part) for part in parts if _suits_breeding(part.graph))
    if graph.weights is not None and _suits_breeding(graph):
        tasks.append(_breed_unfolded(split))
    run_tasks(run, tasks)


def warm_start(run: Run, parts: Sequence[Run]) -> None:
    """Search briefly, to give an exact method a good cover to beat."""
    budget = run.budget
    steps = min(1000 * sum(part.graph.vertex_count for part in parts), 10**7)
    if budget.max_steps is not None:
        steps = min(steps, (budget.max_steps - budget.steps) // 2)
    steps += budget.steps
    reserve = 0.0 if budget.repeatable else min(0.8 * budget.time_left, 1e9)
    tasks = search_tasks(parts, budget.threads)
    run_tasks(run, tasks, until=lambda: budget.steps >= steps or budget.time_left < reserve)


def search_tasks(parts: Sequence[Run], copies: int = 1, shares: Shares = ALONE) -> Iterator[Task]:
    """Yield the local searches of all parts, which divide the shares by their sizes."""
    for task in _searches(parts, copies, shares):
        yield charged("local search", parts[0].budget, task)


def _searches(parts: Sequence[Run], copies: int, shares: Shares) -> Iterator[Task]:
    total = sum(part.graph.vertex_count for part in parts)
    for number, part in enumerate(parts):
        portion = part.graph.vertex_count / total
        wanted = 1 if part.budget.repeatable else math.ceil(portion * copies)
        weighted = part.graph.weights is not None
        payoff = partial(_Payoff, part, floor=shares.floor)
        yield _bound(part)
        for copy in range(wanted):
            rng = new_rng(part.seed, number, copy)
            yield (_iterate if weighted else _exchange)(payoff(shares.lead * portion / wanted), rng)
            rng = new_rng(part.seed, number, copy, 1)
            annealing_rng = new_rng(part.seed, number, copy, 2)
            if planes.suits_planes(part.graph):
                share = shares.planes * portion / wanted
                yield _anneal_in_planes(_Payoff(part, share, shares.planes_floor), annealing_rng)
            else:
                yield _anneal(payoff(shares.cycles * portion / wanted), annealing_rng)
            if is_dense(part.graph):
                yield _penalise(part, shares.penalties * shares.floor * portion / wanted, rng)
            elif _suits_breeding(part.graph):
                yield _breed(payoff(shares.breeding * portion / wanted), rng)
        if not weighted:
            yield _iterate(payoff(shares.assistant * portion), new_rng(part.seed, number, wanted))


@dataclass
class _Payoff:
    """Sets a search's share of the time by how recently it has improved its part."""

    part: Run
    first_share: float
    floor: float
    steps: int = 0
    seconds: float = 0.0
    fruitful_seconds: float = 0.0

    def __post_init__(self) -> None:
        # A resumed solve starts from a cover that these searches have long tried to beat.
        self.seconds = self.part.budget.earlier_seconds * self.first_share

    def advance(self, search: Search) -> float:
        """Make a slice of steps, and return the share that the search now deserves."""
        before, timer = self.part.upper, slice_timer(self.part.budget)
        self.steps += search.advance()
        return self.earn(timer(), search.cover.best_weight < before)

    def follow(self, slices: Iterator[None]) -> Task:
        while not self.part.done:
            before, timer = self.part.upper, slice_timer(self.part.budget)
            next(slices)
            yield self.earn(timer(), self.part.upper < before)

    def earn(self, seconds: float, improved: bool) -> float:
        self.seconds += seconds
        if improved:
            self.fruitful_seconds = self.seconds
        grace = _GRACE * self.part.graph.vertex_count
        useful = (self.fruitful_seconds + grace) / (self.seconds + grace)
        return self.first_share * max(self.floor, useful)

    def pool(self, found: Mask) -> bool:
        """Cross a cover with the best one, and tell whether that improved it."""
        part, before = self.part, self.part.upper
        part.improve(merge(part.graph, part.cover, found))
        if part.upper < before:
            self.fruitful_seconds = self.seconds
        return part.upper < before


def _bound(part: Run) -> Task:
    """Give a part a cheap bound.

    A task of one turn, so that the time limit is looked at between parts.
    """
    prove_quickly(part)
    yield from ()


def _exchange(payoff: _Payoff, rng: Words) -> Task:
    part = payoff.part
    size = part.graph.vertex_count
    while not part.done:
        search = numvc.new_search(part, part.cover, rng)
        pool_at = 0
        # Starting again from a better cover loses the edge weights, so it is done ever more rarely.
        restart_at = payoff.steps * 2 + 20 * size
        while not part.done:
            yield payoff.advance(search)
            if search.pacer.steps >= pool_at:
                pool_at = search.pacer.steps + 4 * size + 20_000
                payoff.pool(completed(part.graph, search.cover.has))
                if payoff.steps >= restart_at and part.upper < search.cover.best_weight:
                    break


def _iterate(payoff: _Payoff, rng: Words) -> Task:
    part = payoff.part
    size = part.graph.vertex_count
    start = part.cover
    for attempt in count():
        search = ils.new_search(part, start, rng)
        improved_at = 0
        while search.pacer.steps < improved_at * 5 // 4 + (2 + attempt // 4) * size:
            if part.done:
                return
            before = search.cover.best_weight
            yield payoff.advance(search)
            # On a large graph some step always gains a little; a fresh start then pays better.
            if search.cover.best_weight < before:
                improved_at = min(search.pacer.steps, (30 + 2 * attempt) * size)
        if payoff.pool(search.cover.has) and attempt % 4 == 3:
            start = part.cover
        else:
            start = _random_cover(part.graph, rng)


def _penalise(part: Run, share: float, rng: Words) -> Task:
    """Run the search that penalises vertices for being chosen often, which suits hidden cliques.

    A hidden optimum gives no sign before it is found, so this search has a steady share.
    """
    yield delay(_HEAD_START)
    if not part.done:
        search = penalties.new_search(part, rng)
        while not part.done:
            search.advance()
            yield share


def _suits_breeding(graph: Graph) -> bool:
    return not is_dense(graph) and graph.edge_count <= _MOST_BRED_EDGES


def _breed(payoff: _Payoff, rng: Words) -> Task:
    yield delay(_HEAD_START)
    if not payoff.part.done:
        yield from payoff.follow(Breeder(payoff.part, rng).slices())


def _anneal_in_planes(payoff: _Payoff, rng: Words) -> Task:
    yield delay(_HEAD_START / 5)
    yield from payoff.follow(planes.anneal(payoff.part, rng))


def _anneal(payoff: _Payoff, rng: Words) -> Task:
    yield delay(_HEAD_START)
    if not payoff.part.done:
        cycles = Cycles(payoff.part, rng)
        for share in payoff.follow(cycles.slices()):
            # On a dense graph, a best that every cycle finds is optimal or hides from annealing.
            is_spent = cycles.repeats >= _REPEATS and is_dense(payoff.part.graph)
            yield share if cycles.is_level and not is_spent else share * _TRAILING


def _breed_after_structions(part: Part) -> Task:
    """Breed covers of what structions leave of a part.

    A graph with weights has had its structions already.
    """
    yield delay(_HEAD_START)
    if part.graph.weights is not None or part.done:
        return
    portion = part.graph.vertex_count / part.split.kernel.graph.vertex_count
    steps = Steps(transform_in_steps(part.graph, part.budget))
    for _ in steps:
        yield ALONE.structions * portion
        if part.done:
            return
    kernel = steps.outcome
    if 2 * kernel.graph.edge_count < part.graph.edge_count:
        for rest in Split(part, kernel, kernel.project(part.cover), math.inf).parts:
            payoff = _Payoff(rest, ALONE.breeding * portion, ALONE.floor)
            yield from _breed(payoff, new_rng(part.seed))


def _breed_unfolded(split: Split) -> Task:
    """Breed covers of the graph reduced without folds.

    Folds and structions make cliques, which leave only small regions bipartite.
    """
    yield delay(_HEAD_START + _GRACE * split.run.graph.vertex_count)
    run = split.run
    if not run.done and (
        kernel := unfolded_kernel(run.graph, split.kernel.graph, run.budget, _DENSER)
    ):
        for rest in Split(run, kernel, kernel.project(run.cover), math.inf).parts:
            slices = Breeder(rest, new_rng(run.seed), anneals=False).slices()
            yield from _Payoff(run, ALONE.unfolded, ALONE.floor).follow(slices)


def _random_cover(graph: Graph, rng: Words) -> Mask:
    chosen = np.random.default_rng(rng).random(graph.vertex_count) < 0.5
    return completed(graph, chosen)
