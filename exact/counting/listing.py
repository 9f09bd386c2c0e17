"""Build the diagram by listing the sets with the dense search, where no order is narrow.

The search meets each set at most once, and passes over only those that cannot beat its best gain.
So that gain is held a margin below the best set.
"""

import numpy as np

from exact.bnb.dense.search import Stack, explore_stack, new_stack
from exact.counting.diagram import EMPTY_SET, NODE, Diagram, Nodes, add_set
from exact.counting.tables import Building
from exact.treewidth.states import StateTable, hold
from mvc.compiled import clock
from mvc.compiled.arrays import Longs
from mvc.compiled.jit import compiled
from mvc.compiled.state import State
from mvc.graph import Graph
from mvc.graph.csr import bit_rows
from mvc.runtime.budget import Budget, Pacer
from mvc.runtime.subproblem import Subproblem

_FOUND_AT_ONCE = 4096
_BYTES_PER_SET = 100  # while they are sorted


class _Listed(State):
    """The diagram's nodes for the sets that the search has found in one slice of time."""

    sets: Longs
    count: int = 0


def by_listing(graph: Graph, within: int, least: int = 0) -> Building:
    """List the sets that are `within` so much of the best, and weigh at `least` so much."""
    count, weights = graph.vertex_count, graph.csr.weights
    diagram, pacer, spent = Diagram(within), Pacer(Budget()), 0.0
    stack, whole = new_stack(graph, bit_rows(graph.csr)), Subproblem.whole(count)
    stack.add(whole)
    stack.candidates[0] = whole.free  # even those that weigh nothing make other sets
    stack.best_gain, stack.margin = least - 1, within + 1
    found, sets = _Listed(sets=np.empty(_FOUND_AT_ONCE, np.int64)), [np.array([EMPTY_SET])]
    listed = 0
    while not stack.is_finished():
        began, found.count = clock.now(), 0
        diagram.reserve(4 * count + min(diagram.nodes.count, 1 << 16))
        pacer(_list, stack, diagram.nodes, weights, found)
        sets.append(found.sets[: found.count].copy())
        listed += found.count
        hold(found, _BYTES_PER_SET * listed)
        spent += clock.now() - began
        yield spent * (1 + stack.nodes_left() / stack.nodes)
    table = StateTable(set(), np.zeros((listed + 1, 3), np.int64))
    table.rows[:, NODE] = np.concatenate(sets)
    diagram.unite(table)
    return diagram, table


@compiled
def _list(stack: Stack, nodes: Nodes, weights: Longs, found: _Listed, quota: int) -> int:
    for made in range(quota):
        is_full = found.count == len(found.sets) or nodes.count + len(weights) > len(nodes.vertex)
        stack.best_size = 0
        if is_full or not explore_stack(stack, 1):
            return made
        if stack.best_size:
            found.sets[found.count] = add_set(nodes, stack.best[: stack.best_size], weights)
            found.count += 1
    return quota
