"""Annealing for dense graphs without weights, in which no move is ever refused.

Each vertex has a count of its spared neighbours. The counts are kept in *bit planes*: plane p holds
bit p of every count. So a move updates 512 counts with a few vector instructions, and the vertices
with a count of 0, 1 or 2 come out as bit sets. A step draws a move straight from those:

- a vertex with no spared neighbour is spared at once;
- else one with a single spared neighbour takes its place;
- or, with odds of `heat` to the number of those swaps, one takes the place of two.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from heuristics.parts.cover import Cover, Search, new_cover
from mvc.compiled.arrays import LANES, Words
from mvc.compiled.bits import ONE, bit, first_of, lowest_bit, popcount
from mvc.compiled.jit import compiled, step
from mvc.compiled.rng import random_bits, scaled
from mvc.compiled.state import State
from mvc.compiled.wide import (
    add_bit_counts,
    aligned_words,
    filled_lanes,
    load_wide,
    no_bits,
    store_wide,
)
from mvc.graph import Graph
from mvc.graph.csr import set_bits
from mvc.runtime.run import Run

_MOST_VERTICES = 20_000  # the adjacency matrix then takes 50 MB
_LEAST_DEGREE, _LEAST_DENSITY = 16, 0.005  # below either, a row is quicker as a list
# A cycle's heats, and the share of its steps between each two. Random graphs gain most from 3 to
# 1.2. Codes and model RB need the cold end.
_HEATS, _SHARES = (3.0, 1.2, 0.15), (0.8, 0.2)
_FIRST_CYCLE, _GROWTH = 100_000, 1.5  # steps; no one length suits all graphs


class Planes(State):
    """The annealer's bit sets, each of `width` words.

    `rows` has one for each vertex, and then an empty one.

    `counts` holds the planes of 512 vertices together. Only `depth` of its `most_depth` planes are
    in use, since no count is above the number of spared vertices. `taken` holds those, and the
    padding. `choices` are the vertices that the next move may spare, and `totals` counts them by
    lane.
    """

    cover: Cover
    rows: Words
    counts: Words
    taken: Words
    choices: Words
    totals: Words
    width: int
    most_depth: int
    depth: int = 2
    size: int = 0
    has_free: int = 1
    heat: float = 1.0
    cooling: float = 1.0  # of the heat, in each step


def suits_planes(graph: Graph) -> bool:
    """Tell whether a graph has no weights, and rows that are quicker as bits than as lists."""
    count, ends = graph.vertex_count, 2 * graph.edge_count
    is_dense = ends >= count * max(_LEAST_DEGREE, _LEAST_DENSITY * count)
    return graph.weights is None and count <= _MOST_VERTICES and is_dense


def anneal(run: Run, rng: Words) -> Iterator[None]:
    """Anneal a dense graph, cooling again and again, ever more slowly. Yield after each slice.

    Each cycle starts from nothing, since no heat melts a good solution of a code's graph.
    """
    state = _new_planes(run, rng)
    search, cycle = Search(run, _advance, state, state.cover), float(_FIRST_CYCLE)
    while True:
        _spare_none(state)
        for (first, last), share in zip(pairwise(_HEATS), _SHARES, strict=True):
            steps = int(cycle * share)
            state.heat, state.cooling = first, (last / first) ** (1 / steps)
            while steps:
                steps -= search.advance(steps)
                yield
        cycle *= _GROWTH


def _spare_none(state: Planes) -> None:
    is_padding = np.arange(64 * state.width) >= len(state.cover.best)
    state.taken[:] = np.packbits(is_padding, bitorder="little").view("<u8")
    state.counts[:] = 0
    state.size, state.has_free = 0, True


def _new_planes(run: Run, rng: Words) -> Planes:
    graph, count = run.graph, run.graph.vertex_count
    width = -(-count // (64 * LANES)) * LANES
    most_depth = max(int(graph.degrees.max()).bit_length(), 2)
    rows, taken = aligned_words((count + 1) * width), aligned_words(width)
    set_bits(graph.csr, rows.reshape(-1, width))
    return Planes(
        cover=new_cover(graph, run.cover, rng),
        rows=rows,
        counts=aligned_words(width * most_depth),
        taken=taken,
        choices=aligned_words(width),
        totals=aligned_words(LANES),
        width=width,
        most_depth=most_depth,
    )


@step
def _recount(state: Planes, added: int, removed: int) -> None:
    """Update the counts of chosen neighbours for one vertex that enters and one that leaves.

    The vertices whose count is now 1 become the choices for the next move.
    """
    rows, counts, taken, choices = state.rows, state.counts, state.taken, state.choices
    width, depth, most_depth = state.width, state.depth, state.most_depth
    free, totals = no_bits(), no_bits()
    for first in range(0, width, LANES):
        falling = load_wide(rows, removed * width + first)
        changing = load_wide(rows, added * width + first) ^ falling
        place = first * most_depth
        lowest = load_wide(counts, place)
        store_wide(counts, place, lowest ^ changing)
        # A carry goes on past a 1 as a count rises, and a borrow past a 0 as it falls.
        carry, is_out = changing & (lowest ^ falling), load_wide(taken, first)
        for _ in range(depth - 1):
            place += LANES
            plane = load_wide(counts, place)
            store_wide(counts, place, plane ^ carry)
            is_out |= plane ^ carry
            carry &= plane ^ falling
        singles = (lowest ^ changing) & ~is_out
        store_wide(choices, first, singles)
        totals = add_bit_counts(totals, singles)
        free |= ~(singles | is_out)
    store_wide(state.totals, 0, totals)
    state.has_free = filled_lanes(free) != 0


@step
def _choose_by_count(state: Planes, wanted: int) -> None:
    """Make the vertices whose count is 0, or those whose count is 2, the choices."""
    totals = no_bits()
    for first in range(0, state.width, LANES):
        place = first * state.most_depth
        second = load_wide(state.counts, place + LANES)
        is_out = load_wide(state.taken, first) | load_wide(state.counts, place)
        is_out |= ~second if wanted == 2 else second
        for plane in range(2, state.depth):
            is_out |= load_wide(state.counts, place + plane * LANES)
        store_wide(state.choices, first, ~is_out)
        totals = add_bit_counts(totals, ~is_out)
    store_wide(state.totals, 0, totals)


@step
def _choice_count(state: Planes) -> int:
    total = 0
    for lane in range(LANES):
        total += np.int64(state.totals[lane])  # type: ignore[assignment]
    return total


@step
def _choice(state: Planes, number: int) -> int:
    """Return the choice with this number. They are counted lane by lane.

    The two searches add truth values in place of an `if`, whose jump no processor could predict.
    """
    lane = passed = rest = 0
    for each in range(LANES - 1):
        passed += np.int64(state.totals[each])  # type: ignore[assignment]
        lane += passed <= number
        rest = passed if passed <= number else rest
    number, index, passed, rest = number - rest, lane, 0, 0
    for first in range(0, state.width - LANES, LANES):
        passed += popcount(state.choices[np.uint32(first + lane)])
        index += LANES if passed <= number else 0
        rest = passed if passed <= number else rest
    word = state.choices[np.uint32(index)]
    for _ in range(number - rest):
        word &= word - ONE
    return first_of(index, word)


@step
def _spared_neighbor(state: Planes, vertex: int) -> int:
    row, block, lanes = vertex * state.width, 0, ONE
    for first in range(0, state.width, LANES):
        found = filled_lanes(load_wide(state.rows, row + first) & load_wide(state.taken, first))
        block, lanes = (first, found) if found else (block, lanes)
    index = np.uint32(block + lowest_bit(lanes))
    return first_of(
        block + lowest_bit(lanes), state.rows[np.uint64(row + index)] & state.taken[index]
    )


@step
def _flip(state: Planes, vertex: int) -> None:
    state.taken[np.uint32(vertex >> 6)] ^= bit(vertex)


@step
def _spare_a_free_vertex(state: Planes, bits: np.uint64) -> None:
    cover, nobody = state.cover, len(state.cover.best)
    _choose_by_count(state, 0)
    vertex = _choice(state, scaled(bits, _choice_count(state)))
    state.size += 1
    if state.size >> state.depth and state.depth < state.most_depth:
        state.depth += 1
    _flip(state, vertex)
    _recount(state, vertex, nobody)
    if nobody - state.size < cover.best_weight:
        cover.best_weight = nobody - state.size
        for each in range(nobody):
            cover.best[each] = not state.taken[each >> 6] & bit(each)


@compiled
def _advance(state: Planes, quota: int) -> int:
    cover, nobody = state.cover, len(state.cover.best)
    for made in range(quota):
        state.heat *= state.cooling
        bits = random_bits(cover.rng)
        if state.has_free:
            _spare_a_free_vertex(state, bits)
            if cover.best_weight <= cover.goal:
                return made + 1
            continue
        count = _choice_count(state)
        # The low half of the bits picks the vertex, and the high half the kind of move.
        is_swap = np.int64(bits >> np.uint64(32)) * (count + state.heat) < count << 32
        if not is_swap:
            _choose_by_count(state, 2)
            count = _choice_count(state)
            if count == 0:
                _recount(state, nobody, nobody)
                continue
        vertex = _choice(state, scaled(bits, count))
        leaving = _spared_neighbor(state, vertex)
        if not is_swap:
            _flip(state, leaving)
            _recount(state, nobody, leaving)
            state.size -= 1
            leaving = _spared_neighbor(state, vertex)
        _flip(state, leaving)
        _flip(state, vertex)
        _recount(state, vertex, leaving)
    return quota
