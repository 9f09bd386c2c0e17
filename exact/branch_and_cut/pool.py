"""Every inequality that was ever found. Each holds for all independent sets of the whole graph.

A row is a clique, or half the sum of its `recipe`, rounded down. A recipe names facts as a
certificate does: a number below the count of vertices is that vertex alone, and the rows follow.
"""

import numpy as np

from mvc.compiled.arrays import Array, Ints, Longs, Vertices, Words
from mvc.compiled.hashing import hashed, place_in
from mvc.compiled.jit import compiled, step, view
from mvc.compiled.state import State

_MOST_ENTRIES = 1 << 24  # about 500 MB with the rows' own arrays


class Pool(State):
    """A new row is written after the last one, and then kept or not by `close_row`.

    `known` is a hash table of row numbers plus one.
    """

    starts: Longs
    members: Vertices
    factors: Ints
    limits: Longs
    recipe_starts: Longs
    recipes: Vertices
    hashes: Words
    known: Vertices
    found: Vertices
    count: int = 0
    found_count: int = 0


def new_pool(entries: int) -> Pool:
    rows = 1 << (entries // 4).bit_length()
    return Pool(
        starts=np.zeros(rows + 1, np.int64),
        members=np.zeros(entries, np.uint32),
        factors=np.zeros(entries, np.int32),
        limits=np.zeros(rows, np.int64),
        recipe_starts=np.zeros(rows + 1, np.int64),
        recipes=np.zeros(entries, np.uint32),
        hashes=np.zeros(rows, np.uint64),
        known=np.zeros(2 * rows, np.uint32),
        found=np.zeros(rows, np.uint32),
    )


def with_room(pool: Pool) -> Pool:
    """Return the pool, or a larger copy if it is half full and may still grow."""
    entries = max(pool.starts[pool.count], pool.recipe_starts[pool.count])
    has_room = 2 * entries < len(pool.members) and 2 * pool.count < len(pool.limits)
    if has_room or len(pool.members) >= _MOST_ENTRIES:
        return pool
    larger = new_pool(2 * len(pool.members))
    for name in ("starts", "members", "factors", "limits", "recipe_starts", "recipes", "hashes"):
        old: Array = getattr(pool, name)
        getattr(larger, name)[: len(old)] = old
    larger.count = pool.count
    _index_rows(larger)
    return larger


def take_found(pool: Pool) -> Vertices:
    """The rows, new or not, that were offered since the last call."""
    found = np.unique(pool.found[: pool.found_count])
    pool.found_count = 0
    return found


@view
def members_of(pool: Pool, row: int) -> Vertices:
    return pool.members[pool.starts[row] : pool.starts[row + 1]]


@step
def fits(pool: Pool, members: int, recipe: int) -> bool:
    return bool(
        max(pool.count, pool.found_count) < len(pool.limits)
        and pool.starts[pool.count] + members <= len(pool.members)
        and pool.recipe_starts[pool.count] + recipe <= len(pool.recipes)
    )


@step
def _place_of(pool: Pool, digest: np.uint64) -> int:
    place = place_in(len(pool.known), digest)
    while pool.known[place] and pool.hashes[pool.known[place] - 1] != digest:
        place = place + 1 & len(pool.known) - 1
    return int(place)


@step
def close_row(pool: Pool, members: int, recipe: int, limit: int) -> None:
    """Two rows with one hash count as the same, which at worst loses a cut."""
    row, digest = pool.count, hashed(limit, 0)
    for entry in range(pool.starts[row], pool.starts[row] + members):
        digest += hashed(pool.members[entry], pool.factors[entry])
    place = _place_of(pool, digest)
    if not pool.known[place]:
        pool.starts[row + 1] = pool.starts[row] + members
        pool.recipe_starts[row + 1] = pool.recipe_starts[row] + recipe
        pool.limits[row], pool.hashes[row] = limit, digest
        pool.known[place] = pool.count = row + 1
    pool.found[pool.found_count] = pool.known[place] - 1
    pool.found_count += 1


@compiled
def _index_rows(pool: Pool) -> None:
    for row in range(pool.count):
        pool.known[_place_of(pool, pool.hashes[row])] = row + 1


@compiled
def find_slack(pool: Pool, rows: Vertices, values: Array, slack: Array) -> int:
    """Return how many entries were read."""
    entries = 0
    for place in range(len(rows)):
        row = rows[place]
        left = float(pool.limits[row])
        for entry in range(np.uint32(pool.starts[row]), np.uint32(pool.starts[row + 1])):
            left -= pool.factors[entry] * values[pool.members[entry]]
        slack[place] = left
        entries += pool.starts[row + 1] - pool.starts[row]
    return entries
