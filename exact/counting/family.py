"""Read a finished diagram: count its sets, weigh each vertex's part in them, draw and list them."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from exact.counting.diagram import EMPTY_SET, NO_SETS, NODE, PRODUCT, Diagram, Nodes
from exact.treewidth.states import StateTable
from mvc.compiled.arrays import UNBOUNDED, Array, Ints, Longs, Mask, Words
from mvc.compiled.jit import compiled, step
from mvc.compiled.rng import new_rng, random_fraction


class SetFamily:
    """The independent sets of a graph that are near its optimum.

    `weights` are those that occur, heaviest first. All but `counts` speak of the optima alone.
    """

    def __init__(self, diagram: Diagram, table: StateTable, vertex_count: int) -> None:
        diagram.keep_only([table])
        self.nodes, self.vertex_count = diagram.nodes, vertex_count
        self.roots: list[int] = table.rows[:, NODE].tolist()
        self.weights: list[int] = diagram.weights_of(table).tolist()

    @cached_property
    def _log_counts(self) -> Array:
        logs = np.zeros(self.nodes.count)
        _add_logarithms(self.nodes, logs)
        return logs

    def counts(self, check_time: Callable[[], None]) -> list[int]:
        """Return the exact number of sets of each weight.

        They are counted modulo several numbers, and put together by the Chinese remainder theorem.
        """
        bits = self._log_counts[self.roots].max() / math.log(2) + 2
        counts, product, rests = [0] * len(self.roots), 1, np.zeros(self.nodes.count, np.int64)
        for modulus in range((1 << 31) - 1, 0, -2):  # so that a product fits a word
            if product.bit_length() > bits:
                break
            if math.gcd(modulus, product) == 1:
                check_time()
                _count_modulo(self.nodes, rests, modulus)
                inverse = pow(product, -1, modulus)
                counts = [
                    known + product * ((rest - known) % modulus * inverse % modulus)
                    for known, rest in zip(counts, rests[self.roots].tolist(), strict=True)
                ]
                product *= modulus
        return counts

    def shares(self) -> Array:
        """Return for each vertex the share of the optima that hold it, or -1 if none does."""
        chances, shares = np.full(self.nodes.count, -1.0), np.full(self.vertex_count, -1.0)
        chances[self.roots[0]] = 1
        _spread_chances(self.nodes, self._log_counts, chances, shares)
        return shares

    def samples(self, seed: int) -> Iterator[Mask]:
        """Yield optima for ever, drawn uniformly and independently."""
        rng, waiting = new_rng(seed), np.empty(self.vertex_count + 1, np.int32)
        while True:
            spared = np.zeros(self.vertex_count, np.bool_)
            _draw(self.nodes, self._log_counts, self.roots[0], rng, waiting, spared)
            yield spared

    def optima(self) -> Iterator[Mask]:
        """Yield each optimum once."""
        counts, waiting = (
            np.zeros(self.nodes.count, np.int64),
            np.empty((self.vertex_count + 1, 2), np.int64),
        )
        _count_up_to_a_word(self.nodes, counts)
        for rank in range(counts[self.roots[0]]):
            spared = np.zeros(self.vertex_count, np.bool_)
            _find_by_rank(self.nodes, counts, self.roots[0], rank, waiting, spared)
            yield spared


@compiled
def _add_logarithms(nodes: Nodes, logs: Array) -> None:
    logs[NO_SETS] = -np.inf
    for node in range(2, nodes.count):
        first, second = logs[nodes.first[node]], logs[nodes.second[node]]
        if nodes.vertex[node] == PRODUCT:
            logs[node] = first + second
        else:
            logs[node] = max(first, second) + math.log1p(math.exp(-abs(first - second)))


@compiled
def _count_modulo(nodes: Nodes, rests: Longs, modulus: int) -> None:
    rests[EMPTY_SET] = 1
    for node in range(2, nodes.count):
        first, second = rests[nodes.first[node]], rests[nodes.second[node]]
        if nodes.vertex[node] == PRODUCT:
            rests[node] = first * second % modulus
        else:
            rests[node] = first + second - (modulus if first + second >= modulus else 0)


@compiled
def _count_up_to_a_word(nodes: Nodes, counts: Longs) -> None:
    """Count each node's sets in machine words, stopping at a number that no listing will reach."""
    most = UNBOUNDED >> 1
    counts[EMPTY_SET] = 1
    for node in range(2, nodes.count):
        first, second = counts[nodes.first[node]], counts[nodes.second[node]]
        if nodes.vertex[node] == PRODUCT:
            counts[node] = most if first > most // second else first * second
        else:
            counts[node] = min(first + second, most)


@step
def _add_chance(chances: Array, place: int, chance: float) -> None:
    chances[place] = max(chances[place], 0.0) + chance


@compiled
def _spread_chances(nodes: Nodes, logs: Array, chances: Array, shares: Array) -> None:
    """Pass down the chance that a random optimum comes through each node."""
    for node in range(nodes.count - 1, EMPTY_SET, -1):
        if chances[node] >= 0:
            vertex, first, second = nodes.vertex[node], nodes.first[node], nodes.second[node]
            to_first = to_second = chances[node]
            if vertex != PRODUCT:
                to_first *= math.exp(logs[first] - logs[node])
                to_second *= math.exp(logs[second] - logs[node])
            _add_chance(chances, first, to_first)
            _add_chance(chances, second, to_second)
            if vertex >= 0:
                _add_chance(shares, vertex, to_second)


@compiled
def _draw(nodes: Nodes, logs: Array, root: int, rng: Words, waiting: Ints, spared: Mask) -> None:
    waiting[0], height = root, 1
    while height:
        height -= 1
        node = waiting[height]
        while node != EMPTY_SET:
            vertex, first, second = nodes.vertex[node], nodes.first[node], nodes.second[node]
            if vertex == PRODUCT:
                waiting[height], node = second, first
                height += 1
            elif random_fraction(rng) < math.exp(logs[first] - logs[node]):
                node = first
            else:
                node = second
                if vertex >= 0:
                    spared[vertex] = True


@compiled
def _find_by_rank(
    nodes: Nodes, counts: Longs, root: int, rank: int, waiting: Longs, spared: Mask
) -> None:
    waiting[0, 0], waiting[0, 1], height = root, rank, 1
    while height:
        height -= 1
        node, rank = waiting[height, 0], waiting[height, 1]
        while node != EMPTY_SET:
            vertex, first, second = nodes.vertex[node], nodes.first[node], nodes.second[node]
            if vertex == PRODUCT:
                waiting[height, 0], waiting[height, 1] = second, rank // counts[first]
                node, rank, height = first, rank % counts[first], height + 1
            elif rank < counts[first]:
                node = first
            else:
                node, rank = second, rank - counts[first]
                if vertex >= 0:
                    spared[vertex] = True
