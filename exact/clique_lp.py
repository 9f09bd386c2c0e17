"""Best-first branching on the LP over the maximal cliques. Runs in a worker.

These LPs are so degenerate that an interior point solve from scratch beats the simplex method's
warm start. The LP solver is not trusted: each bound is worked out anew from its dual values.
"""

import heapq
from itertools import chain, count

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from exact.workers.model import Model
from exact.workers.worker_side import Channel
from mvc.compiled.arrays import Array, Mask

_WHOLE = 1e-6


def solve(channel: Channel, model: Model) -> None:
    relaxation = _Relaxation(model)
    weights, total = relaxation.weights, sum(model.weights)
    tickets = count()
    nothing = np.zeros(len(weights), np.bool_)
    nodes = [(0, 0, ~nothing, nothing)]  # bound, ticket, undecided, spared
    best = total + 1
    while nodes and nodes[0][0] < best:
        inherited, _, undecided, spared = heapq.heappop(nodes)
        most, values = relaxation.solve(undecided)
        bound = max(inherited, model.bound(most) - int(weights @ spared))
        rounded = relaxation.round(values, undecided) | spared
        if total - int(weights @ rounded) < best:
            best = total - int(weights @ rounded)
            channel.found(np.flatnonzero(rounded).tolist())
        if bound < best and undecided.any():
            vertex = relaxation.most_entangled(values, undecided)
            chosen = np.arange(len(weights)) == vertex
            rest = undecided & ~chosen
            free = rest & (relaxation.adjacency @ chosen == 0)
            heapq.heappush(nodes, (bound, -next(tickets), rest, spared))
            heapq.heappush(nodes, (bound, -next(tickets), free, spared | chosen))
        channel.proved(min(best, nodes[0][0]) if nodes else best)


class _Relaxation:
    def __init__(self, model: Model) -> None:
        size = len(model.weights)
        self.weights = np.array(model.weights, np.int64)
        cliques = model.cliques()
        members = np.fromiter(chain.from_iterable(cliques), np.int64)
        starts = np.cumsum([0, *map(len, cliques)])
        self.rows = sparse.csr_array((np.ones(len(members)), members, starts), (len(cliques), size))
        ends = (np.array(model.tails), np.array(model.heads))
        upper = sparse.csr_array((np.ones(len(model.tails)), ends), (size, size))
        self.adjacency = (upper + upper.T).tocsr()

    def solve(self, undecided: Mask) -> tuple[float, Array]:
        """Return a bound on the weight that can be spared among these, and the LP's values."""
        values = undecided.astype(np.float64)
        weights = self.weights[undecided].astype(np.float64)
        rows = self.rows[:, undecided]
        rows = rows[np.diff(rows.indptr) > 1]
        prices = np.zeros(rows.shape[0])
        if len(prices):
            scale = max(weights.max(), 1)
            answer = linprog(-weights / scale, rows, prices + 1, bounds=(0, 1), method="highs-ipm")
            if answer.success:
                values[undecided] = answer.x
                prices = np.maximum(-answer.ineqlin.marginals, 0) * scale
        return float(prices.sum() + np.maximum(weights - rows.T @ prices, 0).sum()), values

    def round(self, values: Array, undecided: Mask) -> Mask:
        free, spared = undecided.copy(), np.zeros_like(undecided)
        offsets, targets = self.adjacency.indptr, self.adjacency.indices
        for vertex in np.argsort(-values).tolist():
            if free[vertex]:
                spared[vertex] = True
                free[targets[offsets[vertex] : offsets[vertex + 1]]] = False
        return spared

    def most_entangled(self, values: Array, undecided: Mask) -> int:
        """A fractional vertex among many fractional neighbours."""
        doubt = np.minimum(values, 1 - values) * self.weights + _WHOLE
        return int(np.where(undecided, doubt * (self.adjacency @ doubt), -1).argmax())
