"""Bound one node: solve its LP, and find the rows that the solution breaks."""

import threading
from collections.abc import Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from exact.branch_and_cut.cliques import find_cliques, new_clique_search
from exact.branch_and_cut.lp import SPARED, load, make_passes, new_lp, round_prices
from exact.branch_and_cut.parity import Parities, find_cuts, new_parities
from exact.branch_and_cut.rows import (
    add_rows,
    copy_rows,
    find_slack,
    new_pool,
    take_found,
    with_room,
)
from mvc.compiled.arrays import UNBOUNDED, Array, Bytes, Longs, Vertices, Words
from mvc.compiled.rng import new_rng
from mvc.graph import Graph
from mvc.graph.csr import mean_weight

WORK_PER_SLICE = 3_000_000  # entries that are read, in about 10 ms

# Set roughly, on meshes, spin glasses, circuits and codes. The regions are untuned.
_STEP = 3.0  # a mean weight that is left unpaid moves a value by this much in a pass
_HAIR = 1e-4  # of a mean weight; on kidney exchanges, anything from 1e-7 to 0.01 does as well
_FIRST_PASSES, _MOST_PASSES = 14, 400
_NEAR = 0.2  # a row with less slack is kept in the LP
_NEAR_WITH_STEPS = 0.05  # for a certificate: a third less work on unit disks, the same on codes
_IDLE_CUT, _IDLE_CLIQUE = 30, 300  # looks at a slack row before it is no longer recent
_PASSED_ON = 3  # rows for each priced one; without a limit, each task would pass on more; untuned
_MOST_TABLES = 32  # of rows from other searches, kept so as not to read them again; untuned
_REGIONS = ((25, 2), (80, 3), (250, 5), (1000, 12))  # vertices, and the cuts taken from each
_VERTICES_PER_CUT = 15  # fractional ones; with fewer cuts than that, larger regions are searched
_FINEST = 10**6  # prices are multiples of one part in this many
_CALL = 30_000  # Python's own work around a call takes as long as this many entries


@dataclass(eq=False, slots=True)
class LpNode:
    """A node's solved LP. The `prices` of its `rows` show that no set outweighs `scaled_bound`.

    Both count in parts of the relaxation's `divisor`. The LP's own optimum is nearer to `estimate`,
    and a pass over its rows has the work `cost`.
    """

    status: Bytes
    values: Array
    rows: Vertices
    prices: Longs
    scaled_bound: int
    estimate: float = float(UNBOUNDED)
    cost: float = 1
    is_settling: bool = False  # the LP looks low enough, and only its prices lag
    branch: "tuple[int, LpNode, LpNode] | None" = None
    stalls: int | None = None  # rounds of cuts in a row that gained little; only the root has them
    lacks_prices: bool = False  # its bound came with a subproblem, and is not yet that of `prices`


class _SharedSeparation:
    """A round of parity cuts that idle threads can join. They leave their cuts in `found`."""

    def __init__(self, relaxation: "Relaxation", rows: Vertices, values: Array) -> None:
        self.source, self.found = relaxation.pool, relaxation.found_by_helpers
        visited, slack = np.zeros(len(values), np.int64), relaxation.slack(rows, values)
        self._new_state = partial(new_parities, self.source, rows, slack, values, visited)
        self.own = self._new_state(relaxation.rng)
        self._helpers: dict[int, Parities] = {}

    def help(self) -> bool:
        """Search some regions for cuts, for one slice. Return whether any were left to search."""
        if not (state := self._helpers.get(thread := threading.get_ident())):
            state = self._helpers[thread] = self._new_state(new_rng(thread, int(self.own.rng[0])))
        if state.size != self.own.size:
            state.size, state.each, state.cursor = self.own.size, self.own.each, 0
        if not state.size or state.cursor == len(state.centres):
            return False
        cuts = new_pool(4 * len(state.centres) + 20_000)
        find_cuts(state, self.source, cuts, WORK_PER_SLICE // 2)
        self.found.append(copy_rows(cuts, take_found(cuts)))
        return True


class Relaxation:
    """Solves the LPs of a tree's nodes, and keeps the cuts that they share.

    `recent` lists the pool's rows that were tight of late. `work` measures the time so far.
    """

    def __init__(self, graph: Graph, rng: Words, *, keeps_steps: bool = False) -> None:
        self.graph, self.rng, self.weights = graph, rng, graph.csr.weights
        self.near = _NEAR_WITH_STEPS if keeps_steps else _NEAR
        self.total = int(self.weights.sum())
        self.divisor = max(1, min(_FINEST, (1 << 60) // max(self.total, 1)))
        self.unit = mean_weight(graph.csr)
        self.pool = new_pool(16 * graph.vertex_count + 20_000)
        self.cliques = new_clique_search(graph, rng)
        self.lp = new_lp(self.weights, 0, 0, rng)
        self.recent = np.zeros(0, np.uint32)
        self.idle = np.zeros(0, np.int32)
        self.work = self.solves = 0
        self.separation: _SharedSeparation | None = None
        self.found_by_helpers: list[dict[str, Array]] = []
        self._tables: dict[int, tuple[Array, Longs]] = {}  # by `id`, with their rows' numbers here

    def describe(self, nodes: Sequence[LpNode]) -> list[dict[str, Array]]:
        """Return each node's prices and values as plain arrays, with one table of rows for all.

        `priced` are places in that table. So is `recent`, the rows that are tightest at the first.
        """
        first = nodes[0]
        others = np.setdiff1d(self.recent, first.rows)
        find_slack(self.pool, others, first.values, slack := np.empty(len(others)))
        recent = np.union1d(first.rows, others[np.argsort(slack)[: _PASSED_ON * len(first.rows)]])
        rows = np.unique(np.concatenate([recent, *(node.rows for node in nodes)]))
        places = np.zeros(self.pool.count, np.uint32)
        places[rows] = np.arange(len(rows))
        table = {**copy_rows(self.pool, rows), "recent": places[recent]}
        return [
            table | {"priced": places[it.rows], "prices": it.prices, "values": it.values}
            for it in nodes
        ]

    def learn(self, known: Mapping[str, Array]) -> tuple[Array, Vertices, Longs]:
        """Import a node that `describe` has exported. Return its values, rows and prices.

        Where a checkpoint gives no places, all rows are recent and the first ones are priced.
        """
        if id(table := known["ends"]) not in self._tables:
            if len(self._tables) >= _MOST_TABLES:
                self._tables.clear()
            self._remember()
            self.pool = with_room(self.pool, len(known["members"]))
            numbers = add_rows(self.pool, known)
            self._tables[id(table)] = table, numbers
            take_found(self.pool)  # most serve one node, and need not be recent
            recent = numbers[known.get("recent", slice(None))]
            self._remember(recent[recent >= 0].astype(np.uint32))
        rows = self._tables[id(table)][1][known.get("priced", slice(len(known["prices"])))]
        return known["values"], rows[rows >= 0].astype(np.uint32), known["prices"][rows >= 0]

    def add_cliques(self, cliques: list[list[int]]) -> None:
        """Add these cliques to the recent rows, from which the next LPs are built."""
        members = np.concatenate(cliques).astype(np.uint32)
        self.pool = with_room(self.pool, len(members))
        ends, ones = np.cumsum(list(map(len, cliques))), np.ones(len(cliques), np.int64)
        factors = np.ones(len(members), np.int32)
        add_rows(self.pool, {"ends": ends, "members": members, "factors": factors, "limits": ones})
        self._remember()

    def solve(
        self, node: LpNode, added: Vertices, goal: int, tolerance: float
    ) -> Generator[None, None, Longs | None]:
        """Improve a node's prices until its bound is below the goal, or has nearly stopped falling.

        If the node gets new prices, return what they leave unpaid of each free vertex.
        """
        self._load(node, added, goal)
        lp, gained = self.lp, int(self.weights @ (node.status == SPARED))
        cost = int(lp.starts[lp.row_count]) + 6 * lp.row_count + 2 * lp.free_count + 1
        last = np.inf
        self.solves += 1
        while lp.passes < _MOST_PASSES:
            passes = _FIRST_PASSES + lp.passes // 8
            while passes:
                made = max(1, min(passes, WORK_PER_SLICE // cost))
                make_passes(lp, made)
                passes -= made
                self.work += made * cost + _CALL // 10
                yield
            excess = lp.bound - (goal - gained)
            error = max(abs(lp.bound - lp.reached), last - lp.bound)
            if excess < -1e-3 or error < tolerance * excess:
                break
            last = lp.bound
            if cost * _FIRST_PASSES > WORK_PER_SLICE // 4 and not node.lacks_prices:
                self._take_prices(node, gained)  # a long solve shows its progress
        node.values, node.cost = lp.mean_values.copy(), cost
        node.estimate = gained + min(lp.bound, (lp.bound + 3 * lp.reached) / 4)
        node.is_settling = gained + lp.reached < goal
        return self._take_prices(node, gained)

    def _take_prices(self, node: LpNode, gained: int) -> Longs | None:
        lp = self.lp
        if not lp.bound <= self.total:
            return None
        prices, unpaid = np.empty(lp.row_count, np.int64), np.zeros(len(self.weights), np.int64)
        bound = round_prices(lp, self.divisor, prices, unpaid) + gained * self.divisor
        if bound > node.scaled_bound and not node.lacks_prices:
            return None
        node.lacks_prices = False
        paid = prices > 0
        node.rows, node.prices, node.scaled_bound = lp.rows[: len(paid)][paid], prices[paid], bound
        return unpaid

    def _load(self, node: LpNode, added: Vertices, goal: int) -> None:
        rows, firsts = np.unique(np.concatenate((node.rows, added)), return_index=True)
        prices = np.concatenate((node.prices / self.divisor, np.zeros(len(added))))[firsts]
        lengths = self.pool.starts[rows + 1] - self.pool.starts[rows]
        order = np.argsort(lengths)  # the processor then foresees where loops end
        entries = int(lengths.sum()) + 1
        if len(rows) > len(self.lp.rows) or entries > len(self.lp.members):
            self.lp = new_lp(self.weights, 2 * len(rows), 2 * entries, self.rng)
        # Weights such as 2^36 + 1 and 2^36 + 2 look alike to a step that suits their mean.
        gap = max(node.scaled_bound / self.divisor - goal, 1.0)
        self.lp.scale = _STEP / (gap if self.is_tiny_gap(gap) else self.unit)
        load(self.lp, self.pool, node.status, rows[order], prices[order], node.values)
        self.work += 2 * entries + _CALL

    def is_tiny_gap(self, gap: float) -> bool:
        """Whether a gap is so tiny beside the weights that the LP takes finer steps."""
        return max(gap, 1.0) < _HAIR * self.unit

    def slack(self, rows: Vertices, values: Array) -> Array:
        slack = np.empty(len(rows))
        self.work += find_slack(self.pool, rows, values, slack)
        return slack

    def recall(self, node: LpNode) -> Vertices:
        """Return the recent rows that are nearly tight at this node, or broken."""
        slack = self.slack(self.recent, node.values)
        near = self.recent[slack < self.near]
        self.idle = np.where(slack > 0.01, self.idle + 1, 0)
        kept = self.idle < np.where(self.pool.limits[self.recent] == 1, _IDLE_CLIQUE, _IDLE_CUT)
        self.recent, self.idle = self.recent[kept], self.idle[kept]
        return near

    def _remember(self, rows: Vertices | None = None) -> int:
        """Add rows to the recent ones, by default those just found. Return how many are new."""
        new = np.setdiff1d(take_found(self.pool) if rows is None else rows, self.recent)
        self.recent = np.concatenate((self.recent, new))
        self.idle = np.concatenate((self.idle, np.zeros(len(new), np.int32)))
        self.pool = with_room(self.pool)
        self.work += _CALL
        return len(new)

    def separate_cliques(self, node: LpNode) -> Generator[None, None, int]:
        """Find cliques that a node's LP solution breaks. Return how many are new."""
        search = self.cliques
        search.cursor, has_more = 0, True
        while has_more:
            search.work = 0
            has_more = find_cliques(search, self.pool, node.values, WORK_PER_SLICE)
            self.work += search.work
            yield
        return self._remember()

    def separate_parities(self, node: LpNode) -> Iterator[None]:
        """Find zero-half cuts, in ever larger regions until there are enough."""
        rows = np.union1d(self.recent, node.rows)
        self.separation = _SharedSeparation(self, rows, node.values)
        state = self.separation.own
        fractional = int(np.count_nonzero(np.abs(node.values - 0.5) < 0.49))
        for state.size, state.each in _REGIONS:
            state.cursor, has_more = 0, True
            while has_more:
                state.work = 0
                has_more = find_cuts(state, self.pool, self.pool, WORK_PER_SLICE)
                self.work += state.work + _CALL
                yield
            while self.found_by_helpers:
                add_rows(self.pool, self.found_by_helpers.pop())
            if (
                self.pool.found_count > 5 + fractional // _VERTICES_PER_CUT
                or state.size > fractional
            ):
                break
        self.separation = None
        self._remember()
