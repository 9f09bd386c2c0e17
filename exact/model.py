"""The one description of a problem that workers get: spare at most one vertex of each clique."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

_MOST_ENTRIES_PER_EDGE = 8


@dataclass(frozen=True)
class Model:
    """The fields are `array`s, which are quick to send and need no NumPy."""

    weights: Sequence[int]
    tails: Sequence[int]
    heads: Sequence[int]

    def edges(self) -> Iterator[tuple[int, int]]:
        return zip(self.tails, self.heads, strict=True)

    def bound(self, most_spared: float) -> int:
        """Turn a solver's bound on the spared weight into one on the cover, allowing for error."""
        if not math.isfinite(most_spared):
            return 0
        return sum(self.weights) - math.floor(most_spared + 1e-5 + 1e-12 * abs(most_spared))

    def adjacency(self) -> list[set[int]]:
        around: list[set[int]] = [set() for _ in self.weights]
        for tail, head in self.edges():
            around[tail].add(head)
            around[head].add(tail)
        return around

    def cliques(self) -> list[list[int]]:
        """Cover every edge: by all the maximal cliques, or by greedy ones if those are too many."""
        import networkx as nx

        room = _MOST_ENTRIES_PER_EDGE * len(self.tails)
        cliques = []
        for clique in nx.find_cliques(nx.Graph(self.edges())):
            room -= len(clique)
            if room < 0:
                return self._greedy_cliques()
            cliques.append(clique)
        return cliques

    def _greedy_cliques(self) -> list[list[int]]:
        around, uncovered = self.adjacency(), self.adjacency()
        cliques = []
        for vertex, open_ends in enumerate(uncovered):
            while open_ends:
                clique, fitting = [vertex], around[vertex]
                while fitting:
                    choices = islice(sorted(fitting & open_ends or fitting), 16)
                    clique.append(max(choices, key=lambda each: len(fitting & around[each])))
                    fitting = fitting & around[clique[-1]]
                for member in clique:
                    uncovered[member].difference_update(clique)
                cliques.append(clique)
        return cliques
