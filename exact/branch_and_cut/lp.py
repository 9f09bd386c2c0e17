"""One node's LP: spare the most weight, in fractions, within some rows of the pool.

The method is the augmented Lagrangian with one pass of coordinate descent a step. A vertex's
`pull` is its value, plus its weight less the prices of its rows. A pass visits the rows in random
order, and moves each price just so far that the positive pulls meet the row's limit; those then
become the values. A fixed order can circle for ever.

A pass costs a few nanoseconds an entry and starts from the parent's prices. Any prices give a
bound, so there is no need to converge: their limits, and the weight that they leave unpaid.
Floating point only suggests them. What counts is worked out in whole numbers, as in the checker.
"""

import numpy as np

from exact.branch_and_cut.rows import RowPool
from mvc.compiled.arrays import Array, Bytes, Longs, Vertices, Words
from mvc.compiled.jit import compiled, step
from mvc.compiled.rng import random_below
from mvc.compiled.state import State

FREE, COVERED, SPARED = range(3)

_BLOCK = 4  # rows that stay together in the random order; untuned
_NEARLY_POSITIVE = -0.05  # a pull that a falling price may soon raise; untuned
_AVERAGED = 8  # the means are over about the last eighth of the passes; untuned


class Lp(State):
    """The LP of one node, with its rows, their prices and the vertices' values.

    Weights and prices are in units of `1 / scale`, which sets how far a step goes. Row i is the
    pool's `rows[i]`, on the `free` vertices. `mean_prices` and `mean_values` average the recent
    passes, which takes out much of their noise; `unpaid` belongs to them. `caps` are the prices of
    the limit of 1 on each value.
    """

    weights: Longs
    free: Vertices
    rows: Vertices
    starts: Vertices
    members: Vertices
    factors: Array
    limits: Array
    prices: Array
    mean_prices: Array
    blocks: Vertices
    values: Array
    mean_values: Array
    pull: Array
    caps: Array
    unpaid: Array
    rng: Words
    scale: float = 1.0
    free_count: int = 0
    row_count: int = 0
    passes: int = 0
    bound: float = 0.0
    reached: float = 0.0


def new_lp(weights: Longs, rows: int, entries: int, rng: Words) -> Lp:
    count = len(weights)
    return Lp(
        weights=weights,
        free=np.empty(count, np.uint32),
        rows=np.empty(rows, np.uint32),
        starts=np.zeros(rows + 1, np.uint32),
        members=np.empty(entries, np.uint32),
        factors=np.empty(entries),
        limits=np.empty(rows),
        prices=np.empty(rows),
        mean_prices=np.empty(rows),
        blocks=np.empty(rows, np.uint32),
        values=np.zeros(count),
        mean_values=np.zeros(count),
        pull=np.zeros(count),
        caps=np.zeros(count),
        unpaid=np.zeros(count),
        rng=rng,
    )


@compiled
def load(
    lp: Lp, pool: RowPool, status: Bytes, rows: Vertices, prices: Array, values: Array
) -> None:
    """Set up the LP from the rows that still bind at a node, with prices in the weights' unit."""
    lp.free_count = lp.passes = count = end = 0
    for vertex in range(len(status)):
        lp.values[vertex] = values[vertex] if status[vertex] == FREE else status[vertex] == SPARED
        lp.mean_values[vertex], lp.unpaid[vertex] = lp.values[vertex], lp.scale * lp.weights[vertex]
        lp.free[lp.free_count] = vertex
        lp.free_count += status[vertex] == FREE
    for place in range(len(rows)):
        row, start, most = rows[place], end, 0
        limit = pool.limits[row]
        for entry in range(np.uint32(pool.starts[row]), np.uint32(pool.starts[row + 1])):
            vertex, factor = pool.members[entry], pool.factors[entry]
            lp.members[np.uint32(end)], lp.factors[np.uint32(end)] = vertex, factor
            end += status[vertex] == FREE
            most += factor * (status[vertex] == FREE)
            limit -= factor * (status[vertex] == SPARED)
        if most <= limit:
            end = start
            continue
        price = lp.scale * prices[place]
        for entry in range(np.uint32(start), np.uint32(end)):
            lp.unpaid[lp.members[entry]] -= price * lp.factors[entry]
        lp.rows[count], lp.limits[count], lp.blocks[count] = row, limit, count
        lp.prices[count] = lp.mean_prices[count] = price
        count += 1
        lp.starts[count] = end
    lp.row_count = count
    for vertex in lp.free[: lp.free_count]:
        lp.pull[vertex], lp.caps[vertex] = lp.values[vertex] + lp.unpaid[vertex], 0.0


@step
def _meet_limit(lp: Lp, row: int) -> None:
    members, factors, pull = lp.members, lp.factors, lp.pull
    first, end = lp.starts[np.uint32(row)], lp.starts[np.uint32(row + 1)]
    excess, slope = -lp.limits[np.uint32(row)], 0.0
    for entry in range(first, end):
        factor, value = factors[entry], pull[members[entry]]
        excess += factor * max(value, 0.0)
        slope += factor * factor * (value > _NEARLY_POSITIVE)
    change = max(excess / max(slope, 1.0), -lp.prices[np.uint32(row)])
    lp.prices[np.uint32(row)] += change
    for entry in range(first, end):
        pull[members[entry]] -= change * factors[entry]


@compiled
def make_passes(lp: Lp, passes: int) -> None:
    """Improve the prices by some passes over all rows.

    Afterwards, `bound` is that of the mean prices, and `reached` the mean values' weight.
    """
    count, blocks = lp.row_count, (lp.row_count + _BLOCK - 1) // _BLOCK
    for _ in range(passes):
        for place in range(blocks):
            other = np.uint32(place + random_below(lp.rng, blocks - place))
            block, lp.blocks[other] = lp.blocks[other], lp.blocks[place]
            lp.blocks[place] = block
            for row in range(_BLOCK * block, min(_BLOCK * block + _BLOCK, count)):
                _meet_limit(lp, row)
        lp.passes += 1
        share = _AVERAGED / (lp.passes + _AVERAGED - 1)
        for row in range(count):
            lp.mean_prices[row] += share * (lp.prices[row] - lp.mean_prices[row])
        for vertex in lp.free[: lp.free_count]:
            pull = lp.pull[vertex] + lp.caps[vertex]
            unpaid = pull - lp.values[vertex]
            lp.values[vertex], lp.caps[vertex] = min(max(pull, 0.0), 1.0), max(pull - 1.0, 0.0)
            lp.pull[vertex] = lp.values[vertex] + unpaid - lp.caps[vertex]
            lp.unpaid[vertex] += share * (unpaid - lp.unpaid[vertex])
            lp.mean_values[vertex] += share * (lp.values[vertex] - lp.mean_values[vertex])
    bound = reached = 0.0
    for row in range(count):
        bound += lp.limits[row] * lp.mean_prices[row]
    for vertex in lp.free[: lp.free_count]:
        bound += max(lp.unpaid[vertex], 0.0)
        reached += lp.weights[vertex] * lp.mean_values[vertex]
    lp.bound, lp.reached = bound / lp.scale, reached


@compiled
def round_prices(lp: Lp, divisor: int, prices: Longs, unpaid: Longs) -> int:
    """Write the mean prices, and what they leave of each weight, in parts of `divisor`.

    Return their bound in the same parts. `lp.bound` must be below the total weight, or else the
    sums could overflow.
    """
    bound = 0
    for vertex in lp.free[: lp.free_count]:
        unpaid[vertex] = divisor * lp.weights[vertex]
    for row in range(lp.row_count):
        price = prices[row] = max(0, int(lp.mean_prices[row] / lp.scale * divisor + 0.5))
        bound += price * int(lp.limits[row])
        for entry in range(lp.starts[row], lp.starts[row + 1]):
            unpaid[lp.members[entry]] -= price * int(lp.factors[entry])
    for vertex in lp.free[: lp.free_count]:
        bound += max(unpaid[vertex], 0)
    return bound
