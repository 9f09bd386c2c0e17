"""For meshes: anneal many covers, and keep the best of each, region by region.

A good cover of a mesh is a patchwork of crystals, which small moves cannot rearrange. Covers that
grew apart have other patches. Two of equal descent are crossed, as digits carry in binary counting.
"""

from collections.abc import Generator, Iterator

import numpy as np

from heuristics.parts.bipartite import best_between, flip_regions
from heuristics.parts.sweeps import Annealer
from mvc.compiled.arrays import Mask, Words
from mvc.runtime.run import Run

# Set on Walshaw's meshes.
_SWEEPS = 1000
_FIRST_FLIPS = 8
_COOLEST, _HOTTEST = 0.13, 0.4  # first temperatures, in mean weights


class Breeder:
    """Improves a cover by making other good covers and crossing them with it.

    One that never `anneals` suits a graph whose weights are too uneven for one temperature.
    """

    def __init__(self, run: Run, rng: Words, *, anneals: bool = True) -> None:
        self.run = run
        self.annealer = Annealer(run.graph, run.budget, rng) if anneals else None
        self.random = np.random.default_rng(rng)

    def slices(self) -> Iterator[None]:
        for halvings in range(5, 0, -1):  # a huge graph should not wait long for its first gains
            yield from self._refine(self.run.cover, _SWEEPS >> halvings)
        elders: dict[int, Mask] = {}
        while True:
            cover = yield from self._found()
            for generation in range(64):
                for _ in range(2 * generation + 2):
                    cover = yield from self._refine(cover, _SWEEPS)
                if generation not in elders:
                    elders[generation] = cover
                    break
                cover = yield from best_between(self.run, cover, elders.pop(generation))

    def _found(self) -> Generator[None, None, Mask]:
        """Make a new cover to breed from.

        Annealing always grows the commoner kind of crystal; flips alone find the others.
        """
        flipped = everything = np.ones(self.run.graph.vertex_count, np.bool_)
        for _ in range(_FIRST_FLIPS):
            flipped = yield from flip_regions(self.run, flipped, self.random)
        self.run.improve((yield from best_between(self.run, self.run.cover, flipped)))
        if not self.annealer:
            return flipped
        annealed = yield from self.annealer.cool(everything, self._heat(), _SWEEPS)
        return (yield from best_between(self.run, annealed, flipped))

    def _heat(self) -> float:
        return float(_COOLEST * (_HOTTEST / _COOLEST) ** self.random.random())

    def _refine(self, cover: Mask, sweeps: int) -> Generator[None, None, Mask]:
        run, random = self.run, self.random
        if self.annealer:
            other = yield from self.annealer.cool(cover, self._heat(), sweeps)
            for _ in range(2):
                other = yield from flip_regions(run, other, random)
            cover = yield from best_between(run, cover, other)
        cover = yield from flip_regions(run, cover, random)
        run.improve((yield from best_between(run, run.cover, cover)))
        return cover
