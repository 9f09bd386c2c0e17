"""Every inequality that was ever found. Each holds for all independent sets of the whole graph.

A row is a clique, or half the sum of its `derivation`, rounded down. A derivation names facts as a
certificate does: a number below the count of vertices is that vertex alone, and the rows follow.
"""

from collections.abc import Mapping

import numpy as np

from mvc.compiled.arrays import Array, Ints, Longs, Vertices, Words
from mvc.compiled.bits import hashed, place_in
from mvc.compiled.jit import compiled, step
from mvc.compiled.state import State

_MOST_ENTRIES = 1 << 24  # about 500 MB with the rows' own arrays


class RowPool(State):
    """All cuts that were found, as compressed rows without repeats.

    A new row is written after the last one, and then kept or not by `close_row`. `known` is a hash
    table of row numbers plus one.
    """

    starts: Longs
    members: Vertices
    factors: Ints
    limits: Longs
    derivation_starts: Longs
    derivations: Vertices
    hashes: Words
    known: Vertices
    found: Vertices
    count: int = 0
    found_count: int = 0


def new_pool(entries: int) -> RowPool:
    rows = 1 << (entries // 4).bit_length()
    return RowPool(
        starts=np.zeros(rows + 1, np.int64),
        members=np.zeros(entries, np.uint32),
        factors=np.zeros(entries, np.int32),
        limits=np.zeros(rows, np.int64),
        derivation_starts=np.zeros(rows + 1, np.int64),
        derivations=np.zeros(entries, np.uint32),
        hashes=np.zeros(rows, np.uint64),
        known=np.zeros(2 * rows, np.uint32),
        found=np.zeros(rows, np.uint32),
    )


def with_room(pool: RowPool, extra: int = 0) -> RowPool:
    """Return the pool, or a larger copy if it is half full with `extra` entries and may grow."""
    entries = max(pool.starts[pool.count], pool.derivation_starts[pool.count]) + extra
    has_room = 2 * entries < len(pool.members) and 2 * pool.count + extra < len(pool.limits)
    if has_room or len(pool.members) >= _MOST_ENTRIES:
        return pool
    larger = new_pool(2 * len(pool.members))
    for name in (
        "starts",
        "members",
        "factors",
        "limits",
        "derivation_starts",
        "derivations",
        "hashes",
    ):
        old: Array = getattr(pool, name)
        getattr(larger, name)[: len(old)] = old
    larger.count = pool.count
    _index_rows(larger)
    return with_room(larger, extra)


def copy_rows(pool: RowPool, rows: Vertices) -> dict[str, Array]:
    """Return some rows as plain arrays, without their derivations."""
    lengths = pool.starts[rows + 1] - pool.starts[rows]
    ends = np.cumsum(lengths)
    entries = np.arange(lengths.sum()) + np.repeat(pool.starts[rows] + lengths - ends, lengths)
    members, factors = pool.members[entries], pool.factors[entries]
    return {"ends": ends, "members": members, "factors": factors, "limits": pool.limits[rows]}


def add_rows(pool: RowPool, copied: Mapping[str, Array]) -> Longs:
    """Offer the pool what `copy_rows` gave. Return each row's number, or -1 if it had no room."""
    numbers = np.full(len(copied["ends"]), -1)
    _add_rows(pool, copied["ends"], copied["members"], copied["factors"], copied["limits"], numbers)
    return numbers


def take_found(pool: RowPool) -> Vertices:
    """Return the rows, new or not, that were offered since the last call."""
    found = np.unique(pool.found[: pool.found_count])
    pool.found_count = 0
    return found


@step
def fits(pool: RowPool, members: int, derivation: int) -> bool:
    return bool(
        max(pool.count, pool.found_count) < len(pool.limits)
        and pool.starts[pool.count] + members <= len(pool.members)
        and pool.derivation_starts[pool.count] + derivation <= len(pool.derivations)
    )


@step
def _place_of(pool: RowPool, digest: np.uint64) -> int:
    place = place_in(len(pool.known), digest)
    while pool.known[place] and pool.hashes[pool.known[place] - 1] != digest:
        place = place + 1 & len(pool.known) - 1
    return int(place)


@step
def close_row(pool: RowPool, members: int, derivation: int, limit: int) -> None:
    """Finish the cut that was just written, and keep it unless the pool has it already.

    Two rows with one hash count as the same, which at worst loses a cut.
    """
    row, digest = pool.count, hashed(limit, 0)
    for entry in range(pool.starts[row], pool.starts[row] + members):
        digest += hashed(pool.members[entry], pool.factors[entry])
    place = _place_of(pool, digest)
    if not pool.known[place]:
        pool.starts[row + 1] = pool.starts[row] + members
        pool.derivation_starts[row + 1] = pool.derivation_starts[row] + derivation
        pool.limits[row], pool.hashes[row] = limit, digest
        pool.known[place] = pool.count = row + 1
    pool.found[pool.found_count] = pool.known[place] - 1
    pool.found_count += 1


@compiled
def _add_rows(
    pool: RowPool, ends: Longs, members: Vertices, factors: Ints, limits: Longs, numbers: Longs
) -> None:
    first = 0
    for row, end in enumerate(ends):
        if fits(pool, end - first, 0):
            for entry in range(first, end):
                place = pool.starts[pool.count] + entry - first
                pool.members[place], pool.factors[place] = members[entry], factors[entry]
            close_row(pool, end - first, 0, limits[row])
            numbers[row] = pool.found[pool.found_count - 1]
        first = end


@compiled
def _index_rows(pool: RowPool) -> None:
    for row in range(pool.count):
        pool.known[_place_of(pool, pool.hashes[row])] = row + 1


@compiled
def find_slack(pool: RowPool, rows: Vertices, values: Array, slack: Array) -> int:
    """Work out how far the LP's values stay below each row's limit. Return the entries read."""
    entries = 0
    for place in range(len(rows)):
        row = rows[place]
        left = float(pool.limits[row])
        for entry in range(np.uint32(pool.starts[row]), np.uint32(pool.starts[row + 1])):
            left -= pool.factors[entry] * values[pool.members[entry]]
        slack[place] = left
        entries += pool.starts[row + 1] - pool.starts[row]
    return entries
