"""The provers that take turns on one graph, and keep its best proof."""

from collections.abc import Callable, Iterator
from threading import Semaphore

import numpy as np

from exact.certify.search import advance, new_search
from exact.ilp_plain import model_of
from exact.workers.parent_side import Worker, in_slices
from heuristics.parts.partition import Partition, quick_partition
from mvc.compiled.arrays import Longs, Mask
from mvc.compiled.rng import new_rng
from mvc.errors import SolverError
from mvc.graph import Graph
from mvc.proof.draft import Draft, Proof, line
from mvc.proof.request import ProofRequest
from mvc.runtime.budget import Pacer
from mvc.runtime.run import Run
from mvc.runtime.tasks import Task, delay

MOST_SEARCHED = 4000  # vertices
_MOST_LP_EDGES = 1_000_000
_SMALL = 300
_LEAST_LP_SHARE = 0.02
_EASIER_AFTER = 0.5  # seconds


class Target(Run):
    """A graph whose heaviest independent set needs a bound.

    A set of the weight `reached` is known. Any bound up to what `allowed` returns will do as well.
    """

    def __init__(self, request: ProofRequest, graph: Graph, names: Longs, reached: int) -> None:
        super().__init__(graph, request.budget)
        self.request, self.names, self.reached = request, names, reached
        self.proof = Proof(int(graph.csr.weights.sum()))
        self.allowed: Callable[[], int] = int

    @property
    def allowance(self) -> int:
        return max(self.reached, self.allowed())

    @property
    def done(self) -> bool:
        return self.proof.most <= self.allowance or self.budget.exhausted

    def keep(self, proof: Proof) -> None:
        with self.lock:
            self.request.lacked_room |= proof.size > self.request.room
            if proof.most < self.proof.most and proof.size <= self.request.room:
                self.proof = proof

    def keep_partition(self, partition: Partition) -> None:
        if (most := int(partition.heaviest.sum())) < self.proof.most:
            names, prices = self.names.tolist(), partition.heaviest.tolist()
            steps = (
                line("clique", [price, *map(names.__getitem__, clique)])
                for price, clique in zip(prices, partition.cliques(), strict=True)
                if len(clique) > 1
            )
            self.keep(Proof(most, (b"".join(steps),)))


def by_partition(target: Target, patience: int, share: float) -> Task:
    """Regroup until `patience` rounds in a row bring nothing."""
    best = current = quick_partition(target.graph)
    rng, turn, last_gain = new_rng(target.seed, patience), 0, 0
    while (
        turn - last_gain < patience and best.heaviest.sum() > target.allowance and not target.done
    ):
        current = current.regrouped(rng, turn)
        turn += 1
        if current.bound > best.bound:
            best, last_gain = current, turn
        yield share
    target.keep_partition(best)


def search_steps(
    request: ProofRequest, edges: Mask, weights: Longs, allowance: Callable[[], int], draft: Draft
) -> Iterator[int | None]:
    """Add a search to the draft, without its first line. Its bound comes last, if it gets there."""
    search, pacer = new_search(edges, weights), Pacer(request.budget, counted=False)
    while search.height:
        search.best = max(search.best, allowance())
        pacer(advance, search)
        draft.add(search.out.data[: search.out.used].tobytes())
        search.out.used = 0
        request.lacked_room |= draft.size > request.room
        if search.out.overflowed or draft.size > request.room:
            return
        yield None if search.height else search.best


def by_search(target: Target, share: float, eased: int = 0) -> Task:
    """Go for the target's allowance, or for `eased` if that is more."""
    if target.done:
        return
    graph, draft = target.graph, Draft(target.request.path)
    edges = np.zeros((graph.vertex_count, graph.vertex_count), np.bool_)
    edges[graph.edge_ends()] = True

    def allowance() -> int:
        return max(target.allowance, eased)

    for most in search_steps(target.request, edges | edges.T, graph.csr.weights, allowance, draft):
        if most is not None:
            if most > allowance():  # it rises only for a set that the search has met
                target.reached = most
            target.keep(Proof(most, (line("search", [most]), draft)))
        if target.done:
            return
        yield share


def by_easier_searches(target: Target, share: float) -> Task:
    """A search that is cut short proves nothing. These close the gap bit by bit meanwhile."""
    yield delay(_EASIER_AFTER)
    while not target.done:
        before = target.proof.most
        eased = before - max(1, (before - target.allowance) // 5)
        if eased > target.allowance:
            yield from by_search(target, share, eased)
        if target.proof.most == before:
            return


class _Pricer(Worker):
    run: Target
    has_bound = False

    def listen(self, seconds: float) -> None:
        while not self.finished and (message := self.receive(seconds)):
            (kind, content), seconds = message, 0
            self.finished = kind != "proof"
            if kind == "proof":
                (most, reached, steps), self.has_bound = content, True
                self.run.reached = max(self.run.reached, reached)
                self.run.keep(Proof(most, (steps,)))
            elif kind == "died" and not self.run.done:
                raise SolverError(f"{self.method} failed: {content}")


def by_prices(target: Target, share: float, workers: Semaphore) -> Task:
    """A process costs a start-up, so the others go first. A wide gap leaves the LP little hope."""

    def deserved(seconds: float) -> float:
        gap = target.proof.most / max(target.allowance, 1) - 1
        on_trial = 0.7 / (1 + seconds**2 / 4) if pricer.has_bound else 0.5
        return share * max(_LEAST_LP_SHARE, on_trial, 1 / (1 + (gap / 0.12) ** 3))

    if target.graph.vertex_count <= _SMALL or is_dense(target.graph):
        yield delay(0.2 / share)
    while not (target.done or workers.acquire(blocking=False)):
        yield delay(0.05)
    if not target.done:
        arguments = model_of(target.graph), target.names.tolist(), target.allowance
        pricer = _Pricer(target, "the certificate's LP", "exact.certify.prices:prove", *arguments)
        yield from in_slices(pricer, deserved)
        workers.release()


def is_dense(graph: Graph) -> bool:
    return 40 * graph.edge_count > graph.vertex_count**2


def choose_provers(target: Target, workers: Semaphore) -> Iterator[Task]:
    graph = target.graph
    # One node of a large sparse graph takes seconds, and its tree is hopeless.
    if graph.vertex_count <= MOST_SEARCHED / (1 if is_dense(graph) else 5):
        share = 1 if graph.vertex_count <= _SMALL or is_dense(graph) else 0.1
        yield by_search(target, share)
        yield by_easier_searches(target, share / 8)
    if graph.edge_count <= _MOST_LP_EDGES:
        yield by_prices(target, 1, workers)
    if graph.weights is None or graph.weights.max() == 1:  # regrouping is blind to weights
        yield by_partition(target, 300, 0.1)
