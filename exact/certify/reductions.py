"""Reductions that write their steps down. They share no code with those of `mvc.reduce`."""

from collections import deque
from collections.abc import Callable, Iterable
from itertools import chain, islice

import numpy as np

from mvc.compiled.arrays import Longs, Mask
from mvc.graph.core import Graph, from_edges
from mvc.proof.draft import Draft, line

_MOST_FUNNEL_DEGREE = 24  # untuned
_MOST_GROWTH = 4  # edges that a funnel adds for each that it removes
_MOST_LINKS = 12  # untuned
_HUB_DEGREE = 128  # untuned


class Reduction:
    """A shrinking graph, on the certificate's vertex numbers.

    The heaviest independent set of the original weighs exactly `paid` more than that of what is
    left. The known set, `spared`, is carried along, and never falls further behind the heaviest.
    """

    def __init__(self, graph: Graph, names: Longs, spared: Mask, steps: Draft) -> None:
        # Rows that share their number objects take far less memory.
        shared = names.astype(object)
        targets, ends = shared[graph.targets].tolist(), graph.offsets.tolist()
        self.edges = {name: set(targets[ends[at] : ends[at + 1]]) for at, name in enumerate(shared)}
        self.weights: dict[int, int] = dict(zip(shared, graph.csr.weights.tolist(), strict=True))
        self.spared: set[int] = set(shared[spared])
        self.steps, self.paid = steps, 0
        self._cheap = deque(name for name, row in self.edges.items() if len(row) <= 2)
        self._costly: deque[int] = deque()
        self._waiting: set[int] = set()

    def run(self, in_time: Callable[[], bool]) -> None:
        """Sweep over all vertices for as long as that removes a fair share of them."""
        before = examined = 0
        while not before or len(self.edges) < 0.998 * before:
            before = len(self.edges) or -1
            self._costly.extend(sorted(self.edges, key=lambda each: len(self.edges[each])))
            self._waiting.update(self.edges)
            while self._cheap or self._costly:
                examined += 1
                if examined % 64 == 0 and not in_time():
                    return
                thorough = not self._cheap
                vertex = (self._cheap or self._costly).popleft()
                if thorough:
                    self._waiting.remove(vertex)
                if vertex in self.edges and (thorough or len(self.edges[vertex]) <= 2):
                    self._examine(vertex, thorough)

    def kernel(self) -> tuple[Graph, Longs, Mask]:
        """Return what is left, the names of its vertices in rising order, and the known set."""
        order = sorted(self.edges)
        names = np.array(order, np.int64)
        rows = [self.edges[name] for name in order]
        tails = np.repeat(np.arange(len(order)), np.fromiter(map(len, rows), np.int64))
        heads = names.searchsorted(np.fromiter(chain.from_iterable(rows), np.int64))
        weights = np.array([self.weights[name] for name in order], np.int64)
        upward = tails < heads
        graph = from_edges(len(order), tails[upward], heads[upward], weights=weights)
        return graph, names, np.isin(names, list(self.spared))

    def _examine(self, vertex: int, thorough: bool) -> None:
        around, weights = self.edges[vertex], self.weights
        if len(around) <= 1:
            return self._pay(weights[vertex], [vertex, *around])
        if len(around) <= weights[vertex] >= sum(map(weights.__getitem__, around)):
            for other in list(around):
                self._pay(weights[other], [vertex, other])
            return
        if len(around) <= _MOST_FUNNEL_DEGREE:
            outlets = self._missing_edge(around)
            if not outlets:
                return self._pay(weights[vertex], [vertex, *around])
            for outlet in sorted(outlets, key=lambda each: len(self.edges[each])):
                if self._fold_funnel(vertex, outlet):
                    return
        if thorough and len(around) <= _HUB_DEGREE and (links := self._contradiction(vertex)):
            self._drop(vertex, links)

    def _missing_edge(self, vertices: set[int]) -> tuple[int, ...]:
        for vertex in vertices:
            if len(strangers := vertices - self.edges[vertex]) > 1:
                strangers.remove(vertex)
                return vertex, strangers.pop()
        return ()

    def _fold_funnel(self, vertex: int, outlet: int) -> bool:
        """The other neighbours are a clique. One of them is only worth it along with the outlet."""
        clique, beyond = self.edges[vertex] - {outlet}, self.edges[outlet]
        if max(map(self.weights.__getitem__, clique)) > self.weights[vertex]:
            return False
        if self._missing_edge(clique):
            return False
        if common := clique & beyond:
            self._drop(common.pop(), [vertex])
            return True
        ours, theirs = len(clique), len(beyond) - 1
        if ours * theirs > _MOST_GROWTH * (ours + theirs):
            return False
        for member in clique:
            self.steps.add(line("join", (member, vertex, outlet)))
            self._carry(member, [vertex, outlet])
            self.edges[member] |= beyond
            for other in beyond:
                self.edges[other].add(member)
        self._pay(min(self.weights[vertex], self.weights[outlet]), [vertex, outlet])
        return True

    def _contradiction(self, vertex: int) -> list[int]:
        """Return links that show the vertex to be unconfined (Xiao and Nagamochi), or none."""
        edges, weights = self.edges, self.weights
        held, border, links = {vertex}, set(edges[vertex]), list[int]()
        for _ in range(_MOST_LINKS):
            channel = None
            for entrant in border:
                margin = own = weights[entrant]
                forced, heaviest = 0, 0
                for other in edges[entrant]:
                    if other not in border:
                        weight = weights[other]
                        margin -= weight
                        if weight > heaviest and other not in held:
                            forced, heaviest = other, weight
                        if margin + own < 0 and margin + heaviest < 0:
                            break
                if margin >= 0:
                    return [*links, entrant]
                if margin + heaviest >= 0 and len(edges[forced]) <= _HUB_DEGREE:
                    channel = entrant, forced
            if not channel or len(border) > 4 * _HUB_DEGREE:
                break
            links += channel
            held.add(channel[1])
            border |= edges[channel[1]]
        return []

    def _carry(self, vertex: int, links: list[int]) -> None:
        """Make the swap that the step's argument promises, if the known set needs it."""
        if vertex not in self.spared:
            return
        for place in range(0, len(links), 2):
            if place + 1 == len(links) or links[place + 1] not in self.spared:
                self.spared -= self.edges[links[place]]
                self.spared.add(links[place])
                # A swap may displace only a later vertex, so the argument starts over.
                return self._carry(vertex, links)

    def _drop(self, vertex: int, links: list[int]) -> None:
        self.steps.add(line("drop", (vertex, *links)))
        self._carry(vertex, links)
        self._remove(vertex)

    def _pay(self, price: int, clique: list[int]) -> None:
        self.steps.add(line("clique", (price, *clique)))
        self.paid += price
        for vertex in clique:
            self.weights[vertex] -= price
            if self.weights[vertex] <= 0:
                self._remove(vertex)
            else:
                self._revisit([vertex, *islice(self.edges[vertex], _HUB_DEGREE)])

    def _remove(self, vertex: int) -> None:
        del self.weights[vertex]
        self.spared.discard(vertex)
        around = self.edges.pop(vertex)
        for other in around:
            self.edges[other].remove(vertex)
        self._revisit(around)

    def _revisit(self, vertices: Iterable[int]) -> None:
        for vertex in vertices:
            if len(self.edges[vertex]) <= 2:
                self._cheap.append(vertex)
            if vertex not in self._waiting:
                self._waiting.add(vertex)
                self._costly.append(vertex)
