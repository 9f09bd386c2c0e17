"""Find the vertices that a node must branch on.

Cliques are bought, each at a price, until `most_gain` is spent: no set of vertices that they
pay for in full can gain more than that. Unit propagation then pays for further vertices without
spending anything (Li, Jiang and Manyà, 2017; with weights Jiang, Li and Manyà, 2017). If a vertex
and some cliques cannot all be hit, it may take a part of each one's price.
"""

import numpy as np

from exact.propagation import Trail, is_needed, need_nothing, new_trail, propagate
from mvc.compiled.arrays import Longs, Vertices, Words
from mvc.compiled.bits import ONE, ZERO, bit, first_of, popcount
from mvc.compiled.jit import step
from mvc.compiled.state import State

_MOST_FAILURES = 8  # by then, few prices are left to share


class Pricing(State):
    """The clique bound of one node: each clique pays its price towards its members' weights.

    `left` holds the vertices that are not paid for in full.
    """

    left: Words
    unpaid: Longs
    cliques: Words
    prices: Longs
    old_prices: Longs
    members: Vertices
    live: Words
    waiting: Vertices
    trail: Trail
    weighted: int
    count: int = 0


def new_pricing(count: int, width: int, weighted: bool) -> Pricing:
    cliques = np.zeros((count + 1, width), np.uint64)
    return Pricing(
        left=np.zeros(width, np.uint64),
        unpaid=np.zeros(count, np.int64),
        cliques=cliques,
        prices=np.zeros(count + 1, np.int64),
        old_prices=np.zeros(count + 1, np.int64),
        members=np.zeros(count, np.uint32),
        live=np.zeros(width, np.uint64),
        waiting=np.zeros(count + 1, np.uint32),
        trail=new_trail(cliques),
        weighted=weighted,
    )


@step
def _buy_cliques(pricing: Pricing, rows: Words, width: int, most_gain: int) -> bool:
    """Cover the candidates with greedy cliques, whose prices add up to `most_gain` at most.

    Return whether any vertex is still unpaid.
    """
    left, fitting, unpaid = pricing.left, pricing.live, pricing.unpaid
    count = np.uint32(0)
    while True:
        anything = ZERO
        for index in range(width):
            fitting[index] = left[index]
            anything |= left[index]
        if not anything or most_gain <= 0:
            pricing.count = count  # type: ignore[assignment]
            return bool(anything)
        price, size = most_gain if pricing.weighted else 1, np.uint32(0)
        for index in range(width):
            word, clique = fitting[index], ZERO
            while word:
                vertex = first_of(index, word)
                clique |= word & (ZERO - word)
                word &= rows[vertex, index]
                for later in range(index + 1, width):
                    fitting[later] &= rows[vertex, later]
                if pricing.weighted:
                    price = min(price, unpaid[vertex])
                    pricing.members[size] = vertex
                    size = np.uint32(size + 1)
            pricing.cliques[count, index] = clique
            if not pricing.weighted:
                left[index] ^= clique
        for vertex in pricing.members[:size]:
            unpaid[vertex] -= price
            left[vertex >> 6] ^= np.uint64(unpaid[vertex] == 0) << np.uint64(vertex & 63)
        pricing.prices[count] = price
        most_gain -= price
        count = np.uint32(count + 1)


@step
def _conflicts(pricing: Pricing, rows: Words, width: int, vertex: int) -> bool:
    """Whether sparing a vertex leaves one of the cliques that still have a price unmet."""
    live, waiting = pricing.live, pricing.waiting
    for index in range(width):
        live[index] = ~rows[np.uint32(vertex), index]
    count = pricing.trail.height = 0
    for clique in range(pricing.count - 1, -1, -1):
        waiting[np.uint32(count)] = clique
        count += pricing.prices[np.uint32(clique)] > 0
    return propagate(pricing.trail, rows, live, waiting[:count], width) < 0


@step
def _share_prices(pricing: Pricing, width: int, wanted: int) -> int:
    """Lower the prices of the cliques in a conflict by up to what is wanted. Return how much."""
    trail, core, size = pricing.trail, pricing.waiting, 0
    need_nothing(trail, width)
    for place in range(trail.height - 1, -1, -1):
        if is_needed(trail, place, size == 0, width):
            clique = core[np.uint32(size)] = trail.reasons[np.uint32(place)]
            wanted = min(wanted, pricing.prices[clique])
            size += 1
    for place in range(size):
        pricing.prices[core[place]] -= wanted
    return wanted


@step
def _absorb(pricing: Pricing, rows: Words, width: int, vertex: int) -> bool:
    wanted = pricing.unpaid[np.uint32(vertex)] if pricing.weighted else 1
    borrowed = False
    while wanted:
        if not _conflicts(pricing, rows, width, vertex):
            for clique in range(pricing.count * borrowed):
                pricing.prices[clique] = pricing.old_prices[clique]
            return False
        if pricing.weighted and not borrowed:
            borrowed = True
            for clique in range(pricing.count):
                pricing.old_prices[clique] = pricing.prices[clique]
        wanted -= _share_prices(pricing, width, wanted)
    return True


@step
def leave_unpaid(pricing: Pricing, rows: Words, weights: Longs, width: int, most_gain: int) -> int:
    """Reduce `left` from a node's candidates to those it must branch on. Return their number."""
    left = pricing.left
    if pricing.weighted:
        for index in range(width):
            word = left[index]
            while word:
                vertex = first_of(index, word)
                pricing.unpaid[vertex] = weights[vertex]
                word &= word - ONE
    if not _buy_cliques(pricing, rows, width, most_gain):
        return 0
    failures = count = 0
    for index in range(width):
        word = left[index]
        while word and failures < _MOST_FAILURES:
            vertex = first_of(index, word)
            word &= word - ONE
            if _absorb(pricing, rows, width, vertex):
                left[index] ^= bit(vertex)
            else:
                failures += 1
        count += popcount(left[index])
    return count
