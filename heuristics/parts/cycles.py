"""Anneal again and again, ever more slowly, around the temperature at which the graph freezes.

Nearly all of annealing's gain comes in a narrow band of temperatures, which differs threefold
between graphs. Each cycle notes where it came close to its own best, and the next one dwells there.
A cycle goes on from the last. On a large graph that keeps what was gained, and a small one melts.
"""

import math
from collections.abc import Generator, Iterator
from itertools import pairwise

import numpy as np

from heuristics.parts.cover import completed
from heuristics.parts.crossover import merge
from heuristics.parts.sweeps import Annealer
from mvc.compiled.arrays import UNBOUNDED, Words
from mvc.runtime.run import Run

# A cycle's temperatures, as multiples of the freezing point, and the time between each two.
_KNOTS, _SHARES = (2.0, 1.35, 0.85, 0.45), (0.08, 0.86, 0.06)  # set on networks and codes
_STAGES = 8  # in the band; untuned
_FIRST_FREEZING = 0.17  # mean weights; measured from 0.10 on networks to 0.30 on random graphs
_COLDEST, _HOTTEST = 0.002, 0.35  # a best that is easy to find would else drive it up for ever
_FIRST_SWEEPS, _GROWTH = 300, 1.6  # untuned
_LONGEST = 3e8  # sweeps times vertices, about half a second; longer cycles leave too few to cross
_LEAST_CAP = 20_000  # sweeps that even a huge graph's cycles may grow to
_CLOSE = 3e-4  # of the spared weight: a large graph gains a little at every temperature
_NOISE = 3  # vertices by which a cycle may trail the best cover; untuned
_MOST_COPIED = 1 << 15  # vertices; a larger graph's best cover is looked at between slices


class Cycles:
    """Runs cycles of annealing on a graph, and tunes their temperatures.

    `is_level` tells whether the cycles keep up with the run's best cover. `repeats` counts those in
    a row that reached just that cover's weight.
    """

    def __init__(self, run: Run, rng: Words) -> None:
        self.run, self.random = run, np.random.default_rng(rng)
        self.annealer = Annealer(run.graph, run.budget, rng)
        self.freezing = _FIRST_FREEZING
        self.is_level, self.repeats = True, 0

    def slices(self) -> Iterator[None]:
        run = self.run
        sweeps, last, start = float(_FIRST_SWEEPS), UNBOUNDED, run.cover
        most_sweeps = max(_LONGEST / run.graph.vertex_count, _LEAST_CAP)
        while True:
            self.annealer.begin(start)
            lows = yield from self._cycle(sweeps)
            start = completed(run.graph, self.annealer.state.has)
            run.improve(merge(run.graph, run.cover, start))
            lowest = min(lows.values())
            close = lowest + _CLOSE * run.graph.weigh(~start)
            heat = max(heat for heat, low in lows.items() if low <= close)
            self.freezing = min(max(math.sqrt(self.freezing * heat), _COLDEST), _HOTTEST)
            promise = 2 * max(last - lowest, 0) + _NOISE * self.annealer.mean_weight
            self.is_level = lowest - run.upper <= promise
            self.repeats = self.repeats + 1 if lowest == last == run.upper else 0
            sweeps, last = min(sweeps * _GROWTH, most_sweeps), min(last, lowest)

    def _cycle(self, sweeps: float) -> Generator[None, None, dict[float, int]]:
        """Cool once, and return the least weight that was seen around each temperature."""
        state, lows = self.annealer.state, {}
        hot, top, bottom, cold = np.array(_KNOTS) * self.freezing * self.random.lognormal(0, 0.05)
        yield from self._ramp(hot, top, sweeps * _SHARES[0])
        band = pairwise(np.geomspace(top, bottom, _STAGES + 1))
        stages = [(*ends, _SHARES[1] / _STAGES) for ends in band]
        for first, last, share in [*stages, (bottom, cold, _SHARES[2])]:
            state.lowest = state.weight
            yield from self._ramp(first, last, sweeps * share)
            lows[math.sqrt(first * last)] = state.lowest
        return lows

    def _ramp(self, first: float, last: float, sweeps: float) -> Iterator[None]:
        run, state = self.run, self.annealer.state
        copies = len(state.has) <= _MOST_COPIED
        known = state.record = run.upper if copies else -1
        for _ in self.annealer.ramp(first, last, sweeps):
            if state.record < known:
                run.improve(state.best)
            elif state.weight < run.upper:
                run.improve(state.has)
            yield
            known = state.record = run.upper if copies else -1
