"""Annealing among covers: a move spares a vertex and takes its spared neighbours back.

Nearly all moves are refused, so a sweep tries 32 at once in vector instructions.
"""

from collections.abc import Generator, Iterator

import numpy as np

from heuristics.parts.cover import completed, weight_outside
from mvc.compiled.arrays import Array, Mask, Vertices, Words
from mvc.compiled.bits import BLOCK, ONE, lowest_bit, prefetch, within_thresholds
from mvc.compiled.jit import compiled, step
from mvc.compiled.rng import random_bits
from mvc.compiled.state import State
from mvc.graph import Graph
from mvc.graph.csr import Csr, mean_weight, neighbors
from mvc.runtime.budget import Budget, Pacer

_BLOCKS_PER_STEP = 16  # enough to hide the cost of a step
_MOST_CACHED = 200_000  # vertices; on fewer, fetching ahead costs more than it saves
_NOISE_BITS = 16  # the table then fits the second cache
_LEVEL_CHANCE = 0.4  # if every even swap were made, gaps would drift along with the sweep
# At the end, the mean weight and the least difference of weights are this many temperatures.
_COLDEST_MEAN, _COLDEST_UNIT = 40, 9


class Sweeps(State):
    """The state of annealing that visits the vertices in turn.

    `loss` is what sparing a vertex costs. It only steers, so it need not be exact. `lowest` is the
    least `weight` so far. Each cover below `record` is copied to `best`.
    """

    graph: Csr
    has: Mask
    loss: Array
    noise: Array
    rng: Words
    best: Mask
    movers: Vertices
    thresholds: Array
    freed: Vertices
    weight: int = 0
    lowest: int = 0
    record: int = -1
    temperature: float = 0.0
    cooling: float = 0.0
    cursor: int = 0


class Annealer:
    def __init__(
        self, graph: Graph, budget: Budget, rng: Words, level_chance: float = _LEVEL_CHANCE
    ) -> None:
        self.graph = graph
        chances = np.random.default_rng(rng).permutation((1 << _NOISE_BITS) + BLOCK) + 0.5
        self.mean_weight = mean_weight(graph.csr)
        self.pacer = Pacer(budget, copied=graph.vertex_count)
        self.state = Sweeps(
            graph=graph.csr,
            has=np.ones(graph.vertex_count, np.bool_),
            loss=np.full(-(-graph.vertex_count // BLOCK) * BLOCK, np.inf, np.float32),
            noise=np.log(level_chance * len(chances) / chances).astype(np.float32),
            rng=rng,
            movers=np.empty(BLOCK * _BLOCKS_PER_STEP, np.uint32),
            thresholds=np.empty(BLOCK * _BLOCKS_PER_STEP, np.float32),
            freed=np.empty(BLOCK * _BLOCKS_PER_STEP, np.uint32),
            best=np.empty(graph.vertex_count, np.bool_),
        )

    def begin(self, start: Mask) -> None:
        state, graph = self.state, self.graph
        state.has[:] = start
        loss = weight_outside(graph, start) - graph.csr.weights
        state.loss[: len(start)] = np.where(start, loss, np.inf)
        state.weight = state.lowest = graph.weigh(start)

    def ramp(self, first: float, last: float, sweeps: float) -> Iterator[None]:
        """Anneal from one temperature to another. Both are multiples of the mean weight."""
        state = self.state
        steps = int(sweeps * len(state.loss) / (BLOCK * _BLOCKS_PER_STEP)) + 1
        state.temperature, state.cooling = first * self.mean_weight, (last / first) ** (1 / steps)
        while steps:
            steps -= self.pacer(_advance, state, at_most=steps)
            yield

    def cool(self, start: Mask, heat: float, sweeps: int) -> Generator[None, None, Mask]:
        self.begin(start)
        coldest = max(1 / _COLDEST_MEAN, 1 / (_COLDEST_UNIT * self.mean_weight))
        yield from self.ramp(heat, coldest, sweeps)
        return completed(self.graph, self.state.has)


@step
def _spare(state: Sweeps, vertex: int) -> None:
    weight = np.float32(state.graph.weights[np.uint32(vertex)])
    total = state.weight - state.graph.weights[np.uint32(vertex)]
    for other in neighbors(state.graph, vertex):
        state.loss[other] += weight
        if not state.has[other]:
            state.has[other] = True
            total += state.graph.weights[other]
            freed = np.float32(state.graph.weights[other])
            state.loss[other] = weight - freed
            for near in neighbors(state.graph, other):
                state.loss[near] -= freed
    state.has[np.uint32(vertex)] = False
    state.loss[np.uint32(vertex)] = np.inf
    state.weight, state.lowest = total, min(state.lowest, total)
    if total < state.record:
        state.record = total
        for each in range(len(state.has)):
            state.best[each] = state.has[each]


@step
def _fetch_ahead(state: Sweeps, count: int) -> None:
    """Ask for all the memory that the moves will touch, one step of each move at a time.

    On a large graph each step misses the cache, and so the moves wait together.
    """
    graph, movers, freed, freed_count = state.graph, state.movers[:count], state.freed, 0
    for vertex in movers:
        for other in neighbors(graph, vertex):
            prefetch(state.loss, other)
            freed[freed_count] = other
            freed_count += not state.has[other] and freed_count + 1 < len(freed)
    for other in freed[:freed_count]:
        prefetch(graph.offsets, other)
        prefetch(graph.weights, other)
    for other in freed[:freed_count]:
        prefetch(graph.targets, graph.offsets[other])
    for other in freed[:freed_count]:
        for near in neighbors(graph, other):
            prefetch(state.loss, near)


@compiled
def _advance(state: Sweeps, quota: int) -> int:
    first, movers, thresholds = state.cursor, state.movers, state.thresholds
    for _ in range(quota):
        state.temperature *= state.cooling
        temperature, count = np.float32(state.temperature), 0
        for _ in range(_BLOCKS_PER_STEP):
            drawn = np.int64(random_bits(state.rng) >> np.uint64(64 - _NOISE_BITS))
            accepted = within_thresholds(state.loss, first, state.noise, drawn, temperature)
            while accepted:
                lane = lowest_bit(accepted)
                accepted &= accepted - ONE
                movers[count] = first + lane
                thresholds[count] = temperature * state.noise[np.uint32(drawn + lane)]
                count += 1
            first = first + BLOCK if first + BLOCK < len(state.loss) else 0
        if len(state.has) > _MOST_CACHED:
            _fetch_ahead(state, count)
        for move in range(count):
            if state.loss[movers[move]] <= thresholds[move]:  # an earlier move changes it
                _spare(state, movers[move])
    state.cursor = first
    return quota
