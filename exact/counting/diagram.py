"""A decision diagram: a family of sets, stored so that common parts are shared.

Each node stands for some independent sets that all weigh the same. It is one of

- a *choice* at a vertex: the sets of its `first` node, and those of its `second` with the vertex;
- a *union* of the sets of its two nodes;
- a *product*: each set of the first together with each set of the second.

No set arises twice, so a node's count is the sum or the product of two earlier counts. Tables of
states point into the diagram: where optimising keeps a total, counting keeps a node.
"""

from collections.abc import Iterable

import numpy as np

from exact.treewidth.states import HIGH, LOW, TOTAL, StateTable, TooLargeError, hold, put, words_of
from mvc.compiled.arrays import Array, Ints, Longs, Vertices
from mvc.compiled.jit import compiled, step
from mvc.compiled.state import State

NODE = TOTAL  # the column of a table
NO_SETS, EMPTY_SET = 0, 1  # the two nodes that everything is made of
UNION, PRODUCT = -1, -2  # in place of a vertex
PAIR_BITS = 32  # a pair of nodes is one number, with the first in the high half

_END = (1 << 63) - 1  # above every state
_BYTES_PER_NODE = 24  # with its new number, while unused ones are dropped
_LEAST_COLLECTED = 1 << 22  # nodes; fewer are not worth the passes


class Nodes(State):
    """The diagram's arrays, of which `count` places are in use."""

    vertex: Ints
    first: Ints
    second: Ints
    weight: Longs
    count: int


def empty_table(node: int = EMPTY_SET) -> StateTable:
    """Return a table on no vertices, which has this one node."""
    return StateTable(set(), np.array([[0, 0, node]], np.int64))


class Diagram:
    """A decision diagram: a compact store of many independent sets, which share their parts.

    Of each state, it keeps the sets that are `within` so much of the best.
    """

    def __init__(self, within: int) -> None:
        self.within = within
        self.nodes = _new_nodes(1024)
        self._collect_at = _LEAST_COLLECTED

    def reserve(self, more: int) -> None:
        """Make room for more nodes, or raise `TooLargeError`."""
        old, count = self.nodes, self.nodes.count
        if count + more > len(old.vertex):
            hold(self, _BYTES_PER_NODE * (2 * count + more))
            if 2 * (count + more) >= 1 << 31:
                raise TooLargeError
            self.nodes = _new_nodes(max(count + more, max(2 * count, min(8 * count, 1 << 23))))
            for name in ("vertex", "first", "second", "weight"):
                getattr(self.nodes, name)[:count] = getattr(old, name)[:count]
            self.nodes.count = count

    @property
    def is_cluttered(self) -> bool:
        return self.nodes.count > self._collect_at

    def keep_only(self, tables: Iterable[StateTable]) -> None:
        """Drop the nodes that these tables do not lead to, and renumber the others."""
        tables, numbers = list(tables), np.zeros(self.nodes.count, np.int32)
        for table in tables:
            numbers[table.rows[:, NODE]] = 1
        _close_gaps(self.nodes, numbers)
        for table in tables:
            table.rows[:, NODE] = numbers[table.rows[:, NODE]]
        self._collect_at = max(3 * self.nodes.count, _LEAST_COLLECTED)

    def adopt(self, other: "Diagram", table: StateTable, names: Array) -> StateTable:
        """Copy the part of another diagram that a table uses. Its vertex v is `names[v]` here."""
        other.keep_only([table])
        self.reserve(other.nodes.count)
        shift = self.nodes.count - 2
        _append(self.nodes, other.nodes, names.astype(np.int32))
        rows = table.rows.copy()
        rows[rows[:, NODE] > EMPTY_SET, NODE] += shift
        return StateTable(set(), rows)

    def weights_of(self, table: StateTable) -> Longs:
        weights: Longs = self.nodes.weight[table.rows[:, NODE]]
        return weights

    def single_set(self, vertices: Array, weights: Longs) -> StateTable:
        """Return the table that has just one set."""
        self.reserve(len(vertices))
        return empty_table(_add_set(self.nodes, vertices.astype(np.uint32), weights))

    def eliminate(self, table: StateTable, bit: int, vertex: int, weight: int) -> None:
        """Remove a vertex from a table. Rows that differed only in it are merged into one."""
        self.reserve(len(table.rows))
        merged = np.empty_like(table.rows)
        used = _eliminate(
            self.nodes, table.rows, merged, *words_of(bit), vertex, weight, self.within
        )
        table.rows = merged[:used]

    def multiply(self, table: StateTable) -> None:
        """Turn the pairs of nodes in a table into their products, and unite what is alike."""
        self.reserve(len(table.rows))
        _multiply(self.nodes, table.rows)
        self.unite(table)

    def unite(self, table: StateTable) -> None:
        """Leave one row for each state and weight, heaviest first. The states must be in order."""
        rows, weights = table.rows, self.weights_of(table)
        is_new = (rows[1:, LOW] != rows[:-1, LOW]) | (rows[1:, HIGH] != rows[:-1, HIGH])
        states, span = np.r_[0, np.cumsum(is_new)], int(np.ptp(weights)) + 1
        if span * len(rows) < 1 << 62:  # one key that is nearly in order sorts five times as fast
            rows = rows.take(np.argsort(states * span - weights, kind="stable"), axis=0)
        else:
            rows = rows.take(np.lexsort((-weights, states)), axis=0)
        self.reserve(len(rows))
        table.rows = rows[: _unite(self.nodes, rows, self.within)]

    def product(self, left: StateTable, right: StateTable) -> StateTable:
        """Return the table of two separate graphs together."""
        hold(left, 100 * len(left.rows) * len(right.rows))
        pairs = np.add.outer(left.rows[:, NODE] << PAIR_BITS, right.rows[:, NODE]).ravel()
        table = StateTable(set(), np.zeros((len(pairs), 3), np.int64))
        table.rows[:, NODE] = pairs
        self.multiply(table)
        return table


def _new_nodes(room: int) -> Nodes:
    vertex, first, second = (np.zeros(room, np.int32) for _ in range(3))
    return Nodes(
        vertex=vertex, first=first, second=second, weight=np.zeros(room, np.int64), count=2
    )


@step
def add_node(nodes: Nodes, vertex: int, first: int, second: int, weight: int) -> int:
    node = nodes.count
    place = np.uint32(node)
    nodes.vertex[place], nodes.weight[place] = vertex, weight
    nodes.first[place], nodes.second[place] = first, second
    nodes.count += 1
    return node


@step
def add_set(nodes: Nodes, vertices: Vertices, weights: Longs) -> int:
    """Add a node that stands for just one independent set, and return it."""
    node, weight = EMPTY_SET, 0
    for vertex in vertices:
        weight += weights[vertex]
        node = add_node(nodes, vertex, NO_SETS, node, weight)
    return node


@compiled
def _add_set(nodes: Nodes, vertices: Vertices, weights: Longs) -> int:
    return add_set(nodes, vertices, weights)


@step
def _next_row(rows: Longs, index: int, low: int, high: int, has_bit: bool) -> int:
    """Return the first row from `index` on that has the bit, or the first that lacks it."""
    while index < len(rows):
        row = rows[np.uint32(index)]
        if (row[LOW] & low | row[HIGH] & high != 0) == has_bit:
            break
        index += 1
    return index


@compiled
def _eliminate(
    nodes: Nodes,
    rows: Longs,
    merged: Longs,
    low: int,
    high: int,
    vertex: int,
    weight: int,
    within: int,
) -> int:
    """Merge the rows without the bit and those with it, which are both in order."""
    plain, sparing = _next_row(rows, 0, low, high, False), _next_row(rows, 0, low, high, True)
    used, last_low, last_high, least = 0, -1, -1, 0
    while plain < len(rows) or sparing < len(rows):
        # A key puts the heavier sets of a state first.
        plain_key = sparing_key = _END, _END, 1
        first = second = NO_SETS
        if plain < len(rows):
            row = rows[np.uint32(plain)]
            plain_key = row[HIGH], row[LOW], -nodes.weight[np.uint32(row[NODE])]
        if sparing < len(rows):
            row = rows[np.uint32(sparing)]
            gain = nodes.weight[np.uint32(row[NODE])] + weight
            sparing_key = row[HIGH] ^ high, row[LOW] ^ low, -gain
        key = plain_key if plain_key <= sparing_key else sparing_key
        if plain_key == key:
            first = rows[np.uint32(plain), NODE]
            plain = _next_row(rows, plain + 1, low, high, False)
        if sparing_key == key:
            second = rows[np.uint32(sparing), NODE]
            sparing = _next_row(rows, sparing + 1, low, high, True)
        if key[0] != last_high or key[1] != last_low:
            last_high, last_low, least = key[0], key[1], -key[2] - within
        if -key[2] >= least:
            node = first if second == NO_SETS else add_node(nodes, vertex, first, second, -key[2])
            put(merged, used, last_low, last_high, node)
            used += 1
    return used


@compiled
def _multiply(nodes: Nodes, rows: Longs) -> None:
    for row in rows:
        first, second = row[NODE] >> PAIR_BITS, row[NODE] & (1 << PAIR_BITS) - 1
        if first == EMPTY_SET or second == EMPTY_SET:
            row[NODE] = max(first, second)
        else:
            weight = nodes.weight[first] + nodes.weight[second]
            row[NODE] = add_node(nodes, PRODUCT, first, second, weight)


@step
def _have_one_state(rows: Longs, first: int, second: int) -> bool:
    return bool(rows[first, LOW] == rows[second, LOW] and rows[first, HIGH] == rows[second, HIGH])


@compiled
def _unite(nodes: Nodes, rows: Longs, within: int) -> int:
    used = start = least = 0
    while start < len(rows):
        end, weight = start + 1, nodes.weight[rows[start, NODE]]
        while end < len(rows) and _have_one_state(rows, start, end):
            if nodes.weight[rows[end, NODE]] != weight:
                break
            end += 1
        if used == 0 or not _have_one_state(rows, used - 1, start):
            least = weight - within
        if weight >= least:
            left = end - start
            while left > 1:  # in rounds, so that the way down to any set is short
                for index in range(start, start + left // 2):
                    partner = rows[index + (left + 1) // 2, NODE]
                    rows[index, NODE] = add_node(nodes, UNION, rows[index, NODE], partner, weight)
                left = (left + 1) // 2
            put(rows, used, rows[start, LOW], rows[start, HIGH], rows[start, NODE])
            used += 1
        start = end
    return used


@compiled
def _close_gaps(nodes: Nodes, numbers: Ints) -> None:
    """Compact the diagram to the nodes marked in `numbers` and those below, and renumber them."""
    count = nodes.count
    for node in range(count - 1, EMPTY_SET, -1):
        if numbers[node]:
            numbers[nodes.first[node]] = numbers[nodes.second[node]] = 1
    numbers[NO_SETS], numbers[EMPTY_SET], nodes.count = NO_SETS, EMPTY_SET, 2
    for node in range(2, count):
        if numbers[node]:
            first, second = numbers[nodes.first[node]], numbers[nodes.second[node]]
            numbers[node] = add_node(nodes, nodes.vertex[node], first, second, nodes.weight[node])


@compiled
def _append(nodes: Nodes, others: Nodes, names: Ints) -> None:
    shift = nodes.count - 2
    for node in range(2, others.count):
        vertex, first, second = others.vertex[node], others.first[node], others.second[node]
        add_node(
            nodes,
            names[vertex] if vertex >= 0 else vertex,
            first + shift if first > EMPTY_SET else first,
            second + shift if second > EMPTY_SET else second,
            others.weight[node],
        )
