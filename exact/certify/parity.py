"""Find zero-half cuts: sums of rows whose limit is odd, and whose coefficients are nearly all even.

Half of such a sum, rounded down, cuts off the LP's point if what it wastes is below 1: the rows'
slack, and the values of the vertices with odd coefficients (Caprara and Fischetti, 1996). Odd
cycles and wheels are of this kind. Elimination modulo 2 finds them, in one small region at a time,
which keeps the cuts short.
"""

import random
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from mvc.compiled.arrays import Array

_ZERO = 1e-3
_MOST_SLACK = 0.45
_MOST_WASTE = 0.9


class Parities:
    """The nearly tight rows modulo 2. A vertex above one half is counted down from 1."""

    def __init__(self, rows: Any, limits: Array, values: Array) -> None:
        slack = np.maximum(limits - rows @ values, 0)
        self.numbers = np.flatnonzero(slack < _MOST_SLACK)
        odd = rows[self.numbers].astype(np.int64)
        odd.data %= 2
        self.is_odd = ((limits[self.numbers] + odd @ (values > 0.5)) % 2).astype(int).tolist()
        distance = np.minimum(values, 1 - values)
        odd.data *= distance[odd.indices] > _ZERO
        odd.eliminate_zeros()
        self.members, self.homes = _lists(odd), _lists(odd.T.tocsr())
        self.slack: list[float] = slack[self.numbers].tolist()
        self.distance: list[float] = distance.tolist()

    def cuts(self, size: int, each: int, rng: random.Random) -> Iterator[list[int]]:
        """Yield sets of rows, up to `each` from every region of about `size` vertices."""
        centres = [vertex for vertex, homes in enumerate(self.homes) if homes]
        rng.shuffle(centres)
        visited: set[int] = set()
        for centre in centres:
            if centre not in visited:
                region, rows = self._region(centre, size)
                visited.update(region[: 1 + size // 2])
                for _, chosen in sorted(self._odd_sums(region, rows, rng))[:each]:
                    yield self.numbers[chosen].tolist()

    def _region(self, centre: int, size: int) -> tuple[list[int], list[int]]:
        region, inside, touched = [centre], {centre}, set()
        for vertex in region:
            for row in self.homes[vertex]:
                if row not in touched:
                    touched.add(row)
                    if len(region) < size and len(self.members[row]) <= max(8, size // 4):
                        region += [each for each in self.members[row] if each not in inside]
                        inside.update(self.members[row])
        return region, [row for row in touched if inside.issuperset(self.members[row])]

    def _odd_sums(
        self, region: list[int], rows: list[int], rng: random.Random
    ) -> Iterator[tuple[float, list[int]]]:
        """A sum is a number. Bit 0 is its parity, and the higher a bit, the more it wastes."""
        # Rows go by their complements here, to tell them from vertices.
        columns = [(self.distance[vertex], vertex) for vertex in region]
        columns += [(self.slack[row], ~row) for row in rows]
        columns.sort(key=lambda column: column[0] + _ZERO * rng.random())
        columns.insert(0, (0.0, 0))
        bit = {name: 1 << place for place, (_, name) in enumerate(columns) if place}
        pivots: dict[int, int] = {}
        for row in sorted(rows, key=lambda row: bit[~row]):
            word = sum(map(bit.__getitem__, self.members[row])) + bit[~row] + self.is_odd[row]
            while (top := word.bit_length()) in pivots:
                word ^= pivots[top]
            pivots[top] = word
        lower = 0
        for top in sorted(pivots):
            word = pivots[top]
            while shared := word & lower:
                word ^= pivots[shared.bit_length()]
            pivots[top] = word
            lower |= 1 << top - 1
            waste, chosen = 0.0, []
            while word & 1 and word > 1 and waste < _MOST_WASTE:
                place = word.bit_length() - 1
                word ^= 1 << place
                cost, name = columns[place]
                waste += cost
                if name < 0:
                    chosen.append(~name)
            if word == 1 and waste < _MOST_WASTE:
                length = sum(len(self.members[row]) for row in chosen)
                yield (waste - 1) / (1 + length) ** 0.5, chosen


def _lists(matrix: Any) -> list[list[int]]:
    entries, ends = matrix.indices.tolist(), matrix.indptr.tolist()
    return [entries[start:end] for start, end in pairwise(ends)]
