"""The rows of an LP as the checker's facts: cliques, and cuts that follow from them."""

import random
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np
from scipy import sparse

from exact.certify.parity import Parities
from mvc.compiled.arrays import Array, Longs

_REGIONS = ((25, 2), (80, 3), (250, 5), (800, 8))  # vertices, and the cuts taken from each
_LEAST_VIOLATION = 0.02
_MOST_IDLE_SOLVES = 3


class Facts:
    """Row i is the fact `labels[i]`. The fact v, below the number of vertices, is v alone."""

    def __init__(self, count: int, cliques: list[list[int]]) -> None:
        self.cliques = {vertex: [vertex] for vertex in range(count)}
        self.halved: dict[int, list[int]] = {}  # the facts that each cut sums
        self.rows = sparse.csr_array((0, count), dtype=np.int64)
        self.limits, self.labels, self.idle = np.zeros((3, 0), np.int64)
        self.rng = random.Random(0)
        self.add_cliques(cliques)

    def _append(self, rows: Any, limits: Longs, idle: int) -> list[int]:
        labels = len(self.cliques) + len(self.halved) + np.arange(len(limits))
        self.rows = sparse.vstack([self.rows, rows], format="csr")
        self.limits = np.concatenate((self.limits, limits))
        self.labels = np.concatenate((self.labels, labels))
        self.idle = np.concatenate((self.idle, np.full(len(limits), idle)))
        return list(labels.tolist())

    def add_cliques(self, cliques: list[list[int]]) -> None:
        """They stay for good."""
        rows = _incidence(cliques, self.rows.shape[1])
        labels = self._append(rows, np.ones(len(cliques), np.int64), -1)
        self.cliques.update(zip(labels, cliques, strict=True))

    def add_cuts(self, values: Array, wanted: int) -> int:
        """Look in ever larger regions until there are enough. Return how many were added."""
        parities = Parities(self.rows, self.limits, values)
        found: set[tuple[int, ...]] = set()
        for size, each in _REGIONS:
            if len(found) < wanted:
                found.update(tuple(sorted(rows)) for rows in parities.cuts(size, each, self.rng))
        sums = _incidence(list(found), len(self.limits))
        rows = sums @ self.rows
        # An odd coefficient is rounded up where that wastes less, with the fact of its vertex.
        raised = rows.copy()
        raised.data = raised.data % 2 * (values[raised.indices] > 0.5)
        raised.eliminate_zeros()
        rows, limits = rows + raised, (sums @ self.limits + raised.sum(axis=1)) // 2
        rows.data //= 2
        rows.eliminate_zeros()
        useful = np.flatnonzero(rows @ values > limits + _LEAST_VIOLATION).tolist()
        recipes = [[*self.labels[_row(sums, at)].tolist(), *_row(raised, at)] for at in useful]
        labels = self._append(rows[useful], limits[useful], 0)
        self.halved.update(zip(labels, recipes, strict=True))
        return len(useful)

    def retire_idle_cuts(self, values: Array) -> None:
        is_slack = self.rows @ values < self.limits - 0.05
        self.idle = np.where(self.idle < 0, -1, (self.idle + 1) * is_slack)
        kept = self.idle < _MOST_IDLE_SOLVES
        self.rows, self.limits = self.rows[kept], self.limits[kept]
        self.labels, self.idle = self.labels[kept], self.idle[kept]

    def derivations(self, labels: Iterable[int], names: Sequence[int]) -> Iterator[str]:
        """Yield the steps for these facts, and for all that they rest on."""
        needed = set(labels)
        for label in reversed(self.halved):
            if label in needed:
                needed.update(self.halved[label])
        for label in sorted(needed):
            if label in self.halved:
                yield f"cut {label} 2 1 {' 1 '.join(map(str, self.halved[label]))}\n"
            else:
                yield f"fact {label} {' '.join(str(names[each]) for each in self.cliques[label])}\n"


def _incidence(sets: Sequence[Sequence[int]], width: int) -> Any:
    members = np.fromiter(chain.from_iterable(sets), np.int64)
    ends = np.cumsum([0, *map(len, sets)])
    return sparse.csr_array((np.ones_like(members), members, ends), (len(sets), width))


def _row(matrix: Any, number: int) -> list[int]:
    return list(matrix.indices[matrix.indptr[number] : matrix.indptr[number + 1]].tolist())
