"""Cliques in a sparse graph: branch on each vertex in turn, and search its later neighbours."""

import numpy as np

from exact.certify.members import MOST_SEARCHED, search_steps
from mvc.compiled.arrays import Longs
from mvc.graph import Graph
from mvc.proof.draft import Draft, Proof, line
from mvc.proof.request import ProofRequest


class _Neighborhoods:
    """Vertices go by rising degree, and each edge is kept at its earlier end."""

    def __init__(self, graph: Graph) -> None:
        self.count, self.weights = graph.vertex_count, graph.csr.weights
        self.order = np.argsort(graph.degrees, kind="stable")
        rank = np.argsort(self.order)
        lows, highs = (ends.astype(np.int64) for ends in graph.edge_ends())
        forward = rank[lows] < rank[highs]
        tails, heads = np.where(forward, lows, highs), np.where(forward, highs, lows)
        self.arcs = np.sort(tails * self.count + heads)
        self.starts = self.arcs.searchsorted(np.arange(self.count + 1) * self.count)
        self.bounds = self.weights.copy()
        np.add.at(self.bounds, tails, self.weights[heads])

    def search(self, request: ProofRequest, vertex: int, allowance: int) -> Proof | None:
        members: Longs = self.arcs[self.starts[vertex] : self.starts[vertex + 1]] % self.count
        if not 0 < len(members) <= MOST_SEARCHED:
            return None
        pairs = members[:, None] * self.count + members
        apart = self.arcs[self.arcs.searchsorted(pairs) % len(self.arcs)] != pairs
        edges = apart & apart.T & ~np.eye(len(members), dtype=np.bool_)
        draft = Draft(request.path)
        for most in search_steps(request, edges, self.weights[members], lambda: allowance, draft):
            if most is not None:
                return Proof(most, (line("search", [most]), draft))
            if request.budget.exhausted:
                break
        return None


def prove_by_neighborhood(request: ProofRequest) -> None:
    """The highest bounds go first, so that a proof that is cut short is as good as it can be."""
    neighborhoods, aim = _Neighborhoods(request.graph), request.aim
    weights, searches = neighborhoods.weights, dict[int, Proof]()

    def proof() -> Proof:
        finished, bounds = searches.copy(), neighborhoods.bounds.copy()
        pieces: list[bytes | Draft] = []
        for vertex, name in zip(
            neighborhoods.order.tolist(), request.names[neighborhoods.order].tolist(), strict=True
        ):
            if search := finished.get(vertex):
                bounds[vertex] = weights[vertex] + search.most
            pieces += [b"branch %d\n" % name, *(search.pieces if search else ()), b"end\n"]
        return Proof(int(bounds.max()), tuple(pieces))

    request.sources.append(proof)
    room = request.room - 20 * neighborhoods.count
    for vertex in map(int, np.argsort(-neighborhoods.bounds)):
        if neighborhoods.bounds[vertex] <= aim or request.budget.exhausted:
            return
        own = int(weights[vertex])
        if not (search := neighborhoods.search(request, vertex, aim - own)):
            return
        room -= search.size
        if room < 0:
            request.lacked_room = True
            return
        searches[vertex] = search
        if own + search.most > aim:
            aim = request.reached = own + search.most
