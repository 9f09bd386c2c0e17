"""A graph as workers get it, the cliques that cover its edges, and the ILP that they are asked."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

_MOST_ENTRIES_PER_EDGE = 8  # untuned
_MOST_ENTRIES_OVER_GREEDY = 5  # untuned


@dataclass(frozen=True)
class Model:
    """A graph in the plain form that is sent to a worker.

    The weights and ends are `array`s, which are quick to send and need no NumPy. `greedy` cliques
    cover the edges. If it `is_compact`, no other cliques are looked for.
    """

    weights: Sequence[int]
    tails: Sequence[int]
    heads: Sequence[int]
    greedy: list[list[int]] | None = None
    is_compact: bool = False

    def edges(self) -> Iterator[tuple[int, int]]:
        return zip(self.tails, self.heads, strict=True)

    def rounded_up(self, bound: float) -> int:
        """Turn a solver's bound on the cover into a whole number, allowing for its error."""
        if not math.isfinite(bound):
            return 0
        return math.ceil(bound - 1e-5 - 1e-12 * sum(self.weights))

    def cliques(self) -> list[list[int]]:
        """Cover every edge: by all the maximal cliques, or by greedy ones if those are too many."""
        greedy, room = self.greedy, _MOST_ENTRIES_PER_EDGE * len(self.tails)
        if greedy:
            room = min(room, _MOST_ENTRIES_OVER_GREEDY * sum(map(len, greedy)))
            # Then the listing is slow, and nearly always too long.
            if self.is_compact or sum(map(len, greedy)) > room:
                return greedy

        import networkx as nx

        cliques: list[list[int]] = []
        for clique in nx.find_cliques(nx.Graph(self.edges())):
            room -= len(clique)
            if room < 0:
                return greedy or self._with_missing_edges(cliques)
            cliques.append(clique)
        return cliques

    def _with_missing_edges(self, cliques: list[list[int]]) -> list[list[int]]:
        homes: list[set[int]] = [set() for _ in self.weights]
        for number, clique in enumerate(cliques):
            for vertex in clique:
                homes[vertex].add(number)
        return cliques + [[a, b] for a, b in self.edges() if homes[a].isdisjoint(homes[b])]


class Constraint(NamedTuple):
    """One row of the ILP.

    The sum of x_v over the `vertices` is `at_least` this, which is one less than their count.
    """

    vertices: list[int]
    at_least: int


Formulation = Callable[[Model], list[Constraint]]


@dataclass(frozen=True)
class IlpJob:
    """An ILP and its limits. `hint` is a known cover, and `deadline` is on the system's clock."""

    model: Model
    formulation: Formulation
    hint: list[bool] | None
    deadline: float
    most_nodes: int | None
    seed: int
    threads: int
    folder: str
    target: int | None  # stop at a cover this light

    def constraints(self) -> list[Constraint]:
        return self.formulation(self.model)

    def node_limit(self, bits: int = 64) -> int | None:
        """Return the limit on nodes, cut down to what a library's signed integer holds."""
        return None if self.most_nodes is None else min(self.most_nodes, 2 ** (bits - 1) - 1)

    def seconds_left(self) -> float:
        return min(max(self.deadline - time.time(), 0.01), 1e8)
