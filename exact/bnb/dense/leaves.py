"""Pay for as many of a node's vertices as `most_gain` permits, and write that down as a leaf.

Cliques are bought until that is spent. Each further clique must then earn its price back
from cores. Without weights a core is relaxed, as Fu and Malik do, so that its cliques serve again.

This is a second bound beside `pricing`, and each earns its place. On seven dense, weighted and PACE
graphs, the search with this one had 1.2 to 5.4 times fewer nodes, and took 2 to 7 times as long. A
certificate takes longer to check than to find, so there the fewer nodes win.
"""

import numpy as np

from exact.bnb.dense.cores import Cores, last_named, new_cores, refute
from mvc.compiled.arrays import Longs, Words
from mvc.compiled.bits import ONE, ZERO, bit, lowest_bit
from mvc.compiled.jit import step
from mvc.compiled.state import State
from mvc.logbook.text import (
    COMMA,
    LEAF,
    NEWLINE,
    SPACE,
    STAR,
    TextBuffer,
    move_tail,
    put_number,
    put_word,
)

_MOST_HELPERS = 512  # the checker takes 600
_HELPER_NAMES = 1 << 20  # above any vertex's
_MOST_FAILURES = 12  # untuned


class Leaf(State):
    """The state of bounding one node by cliques and cores, in a form that a checker can follow.

    Its vertices count from 0, in the order in which they are paid for. Helpers follow them.
    """

    cores: Cores
    unpaid: Longs
    prices: Longs
    saved_funds: Longs
    left: Words  # not yet paid for in full
    failed: Words
    fitting: Words
    weighted: int
    size: int = 0
    next_helper: int = 0
    first_core: int = 0


def new_leaf(count: int, room: int, weighted: bool) -> Leaf:
    sets = 2 * count + 2
    cores = new_cores(count + min(count, _MOST_HELPERS - 64), sets, room)
    return Leaf(
        cores=cores,
        unpaid=np.empty(count, np.int64),
        prices=np.empty(sets, np.int64),
        saved_funds=np.empty(sets, np.int64),
        left=np.empty_like(cores.trail.needed),
        failed=np.empty_like(cores.trail.needed),
        fitting=np.empty_like(cores.trail.needed),
        weighted=weighted,
    )


@step
def begin(leaf: Leaf, size: int) -> None:
    """Reset a leaf to some vertices without edges. The caller adds edges, weights and names."""
    cores = leaf.cores
    helpers = 0 if leaf.weighted else min(size, _MOST_HELPERS - 64)
    cores.width = (size + helpers + 63) >> 6
    cores.count = cores.text.used = 0
    leaf.size = leaf.next_helper = size
    leaf.first_core = cores.number + 1
    for index in range(cores.width):
        rest = size - 64 * index
        leaf.left[index] = ~ZERO if rest >= 64 else ZERO if rest <= 0 else bit(rest) - ONE
        leaf.failed[index] = ZERO
        for vertex in range(size):
            cores.neighbor_sets[vertex, index] = ZERO


@step
def _buy(leaf: Leaf, most: int, alone: bool) -> int:
    """Add a greedy clique of unpaid vertices to the bound. Return its price, or 0 for none."""
    cores, fitting, width = leaf.cores, leaf.fitting, leaf.cores.width
    clique, price = cores.sets[np.uint32(cores.count)], 0
    for index in range(width):
        fitting[index], clique[index] = leaf.left[index], ZERO
    for index in range(width):
        while fitting[index] and not (alone and price):
            vertex = np.uint32(64 * index + lowest_bit(fitting[index]))
            clique[index] |= bit(int(vertex))
            price = min(price if price else most, leaf.unpaid[vertex])
            for later in range(index, width):
                fitting[later] &= cores.neighbor_sets[vertex, later]
    for index in range(width):
        word = clique[index]
        while word:
            vertex = np.uint32(64 * index + lowest_bit(word))
            word &= word - ONE
            leaf.unpaid[vertex] -= price
            leaf.left[index] ^= ZERO if leaf.unpaid[vertex] else bit(int(vertex))
    leaf.prices[cores.count] = cores.funds[cores.count] = price
    cores.count += price > 0
    return price


@step
def _relax(leaf: Leaf) -> bool:
    """Add a helper vertex to each set of the latest core, so that later cores can use it again."""
    cores, first = leaf.cores, leaf.next_helper
    end = first
    for clique in range(cores.count):
        end += cores.used_by[clique] == cores.number
    if leaf.weighted or end > 64 * cores.width:
        return False
    for index in range(cores.width):
        leaf.fitting[index] = ZERO
    for helper in range(first, end):
        leaf.fitting[helper >> 6] ^= bit(helper)
    for clique in range(cores.count):
        if cores.used_by[clique] == cores.number:
            helper = leaf.next_helper
            leaf.next_helper += 1
            cores.sets[clique, helper >> 6] |= bit(helper)
            cores.names[helper] = _HELPER_NAMES + helper
            for index in range(cores.width):
                cores.neighbor_sets[helper, index] = leaf.fitting[index]
            cores.neighbor_sets[helper, helper >> 6] ^= bit(helper)
    return True


@step
def _share(leaf: Leaf) -> int:
    """Charge each set of the latest core as much as the poorest can pay, and return that amount."""
    cores = leaf.cores
    share = cores.funds[cores.count - 1]
    for clique in range(cores.count):
        if cores.used_by[clique] == cores.number:
            share = min(share, cores.funds[clique])
    for clique in range(cores.count):
        cores.funds[clique] -= share * (cores.used_by[clique] == cores.number)
    put_number(cores.text, STAR, share)
    return int(share)


@step
def _earn_back(leaf: Leaf) -> int:
    """Look for cores that lower the bound by as much as the newest clique has raised it.

    Members that prevent this leave the clique. Return how many did.
    """
    cores, newest, untried = leaf.cores, leaf.cores.count - 1, leaf.fitting
    clique, owed, written, failures = cores.sets[newest], cores.funds[newest], cores.text.used, 0
    for each in range(newest if leaf.weighted else 0):
        leaf.saved_funds[each] = cores.funds[each]
    while owed:
        cores.number += 1
        refuted = 0
        for index in range(cores.width):
            untried[index] = clique[index]
        while True:
            vertex = last_named(cores, clique, untried)
            if vertex < 0:
                break
            untried[vertex >> 6] ^= bit(vertex)
            if refute(cores, vertex, refuted == 0):
                refuted += 1
            else:
                clique[vertex >> 6] ^= bit(vertex)
                leaf.failed[vertex >> 6] |= bit(vertex)
                failures += 1
        if not refuted:
            cores.count, cores.text.used = newest, written
            for each in range(newest if leaf.weighted else 0):
                cores.funds[each] = leaf.saved_funds[each]
            break
        owed -= 1 if _relax(leaf) else _share(leaf)
    return failures


@step
def pay(leaf: Leaf, most_gain: int) -> None:
    """Bound a node's vertices by cliques and cores, as far as `most_gain` allows.

    The vertices that are not paid for end up in `failed`.
    """
    patience = _MOST_FAILURES
    while patience > 0:
        is_spent = most_gain <= 0
        price = _buy(leaf, 1 << 62 if is_spent else most_gain, is_spent and leaf.weighted != 0)
        if not price:
            break
        most_gain -= price
        if is_spent:
            patience -= _earn_back(leaf)
    for index in range(leaf.cores.width):
        leaf.failed[index] |= leaf.left[index]


@step
def write_leaf(leaf: Leaf, text: TextBuffer) -> None:
    cores = leaf.cores
    put_word(text, LEAF)
    for clique in range(cores.count):
        # A core's hints fit only the members that it saw.
        is_seen, separator = cores.used_by[clique] >= leaf.first_core, SPACE
        for index in range((leaf.size + 63) >> 6):
            word = cores.sets[clique, index] & (~ZERO if is_seen else ~leaf.failed[index])
            while word:
                vertex = 64 * index + lowest_bit(word)
                word &= word - ONE
                if vertex < leaf.size:
                    put_number(text, separator, cores.names[vertex])
                    separator = COMMA
        if separator == SPACE:  # an idle clique keeps the others' places
            put_number(text, SPACE, 0)
        if leaf.prices[clique] != 1:
            put_number(text, STAR, leaf.prices[clique])
    move_tail(cores.text, 0, text)
    put_word(text, NEWLINE)
