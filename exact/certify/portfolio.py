"""The way in: partition the graph as given; else reduce it, and prove each component alone."""

from functools import partial
from itertools import pairwise

import numpy as np

from exact.certify.members import MOST_SEARCHED, Target, by_partition, choose_provers
from exact.certify.neighborhoods import prove_by_neighborhood
from exact.certify.reductions import Reduction
from heuristics.parts.partition import quick_partition
from mvc.compiled.arrays import Longs, Mask
from mvc.graph.complement import complement
from mvc.graph.core import Graph
from mvc.graph.csr import label_components
from mvc.proof.draft import Draft, Proof, line
from mvc.proof.request import ProofRequest
from mvc.runtime.tasks import run_tasks

_LEAST_DENSITY = 0.02  # of a graph whose complement is built
_MOST_COMPLEMENTED = 10_000  # the checker's limit


def prove(request: ProofRequest) -> None:
    graph, count = request.graph, request.graph.vertex_count
    if not request.for_clique:
        return _prove_independent(request, graph, b"", b"")
    least = _LEAST_DENSITY if count <= MOST_SEARCHED else 10 * _LEAST_DENSITY
    if count > _MOST_COMPLEMENTED or 2 * graph.edge_count < least * count * count:
        for _ in request.open_aims():
            prove_by_neighborhood(request)
    else:
        opening = line("part", request.names.tolist())
        _prove_independent(request, complement(graph), opening, b"end\n")


def _prove_independent(request: ProofRequest, graph: Graph, opening: bytes, closing: bytes) -> None:
    def wrapped(proof: Proof) -> Proof:
        return Proof(proof.most, (opening, *proof.pieces, closing))

    def reduced() -> _ReducedProof:
        kernel = _ReducedProof(request, graph)
        request.sources.append(lambda: wrapped(kernel.proof()))
        return kernel

    whole, kernel = Target(request, graph, request.names, 0), None
    whole.allowed = lambda: request.aim
    request.sources.append(lambda: wrapped(whole.proof))
    for _ in request.open_aims():
        whole.keep_partition(quick_partition(graph))
        # Folding destroys the cliques of graphs that encode formulas.
        if "cliques" in request.hint:
            run_tasks(whole, [by_partition(whole, 20 + 3_000_000 // (graph.edge_count + 2000), 1)])
        if not whole.done:
            kernel = kernel or reduced()
            kernel.prove_beside(whole)


class _ReducedProof:
    """The steps of the reductions, and the components that they leave, smallest first."""

    def __init__(self, request: ProofRequest, graph: Graph) -> None:
        self.request, self.steps = request, Draft(request.path)
        reserve = request.budget.time_left / 3 if request.budget.time_left < np.inf else 0.0
        reduction = Reduction(graph, request.names, request.known, self.steps)
        reduction.run(lambda: request.budget.time_left > reserve)
        self.paid = reduction.paid
        self.parts = _components(request, *reduction.kernel())
        for part in self.parts[-1:]:
            part.allowed = partial(self._left_for, part)

    def _left_for(self, part: Target) -> int:
        """An aim above the known set eases the largest part."""
        others = sum(each.proof.most for each in self.parts if each is not part)
        return self.request.aim - self.paid - others

    def prove_beside(self, whole: Target) -> None:
        """Work until the parts meet the aim, or a partition of the whole graph does."""
        open_parts = self.parts.copy()

        def is_settled() -> bool:
            with whole.lock:
                while open_parts and open_parts[-1].done:
                    open_parts.pop()
            return not open_parts

        tasks = [task for part in self.parts for task in choose_provers(part)]
        if whole.graph.weights is None:
            tasks.append(by_partition(whole, 300, 0.05))
        run_tasks(whole, tasks, until=is_settled)
        self.request.reached = self.paid + sum(part.reached for part in self.parts)

    def proof(self) -> Proof:
        most, pieces = self.paid, list[bytes | Draft]([self.steps])
        for part in self.parts:
            proof = part.proof
            most += proof.most
            # The last part is all that is left.
            is_last = part is self.parts[-1]
            opening = b"" if is_last else line("part", part.names.tolist())
            pieces += [opening, *proof.pieces, b"" if is_last else b"end\n"]
        return Proof(most, tuple(pieces))


def _components(request: ProofRequest, graph: Graph, names: Longs, known: Mask) -> list[Target]:
    if not graph.vertex_count:
        return []
    labels = label_components(graph.csr)
    order = np.lexsort((labels, np.bincount(labels)[labels]))
    graph, names, known = graph.induced(order), names[order], known[order]
    parts = []
    for first, end in pairwise([*np.flatnonzero(np.diff(labels[order], prepend=-1)), len(order)]):
        offsets = graph.offsets[first : end + 1]
        targets = graph.targets[offsets[0] : offsets[-1]] - np.uint32(first)
        block = Graph(offsets - offsets[0], targets, weights=graph.csr.weights[first:end].copy())
        parts.append(Target(request, block, names[first:end], block.weigh(known[first:end])))
        parts[-1].keep_partition(quick_partition(block))
    return parts
