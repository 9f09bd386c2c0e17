"""Clauses that the LP's prices force on every cover that meets the LP's bound.

The prices bound what a set can weigh, with some slack to spare after rounding. A set falls short of
that by the price of each clique that it misses, by what is overpaid of each vertex that it has, and
by what is unpaid of each that it lacks. So it can afford no such loss that is above the slack.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from exact.branch_and_cut.lp import FREE
from exact.branch_and_cut.relaxation import LpNode, Relaxation
from exact.branch_and_cut.rows import copy_rows
from mvc.compiled.rng import new_rng
from mvc.graph import Graph

_SOLVES = 2  # on quasigroups, the slack is then far below the prices


class Implications(NamedTuple):
    """A bound from the LP, and clauses that follow from its prices.

    No cover weighs less than `bound`, and one that weighs just that meets all `clauses`. In a
    clause, v + 1 says that vertex v is spared, and -v - 1 that it is not.
    """

    bound: int
    clauses: list[list[int]]


def implications(
    graph: Graph, cliques: list[list[int]], seed: int
) -> Generator[None, None, Implications]:
    """Solve the LP on these cliques. Starting from no prices spreads them over many cliques."""
    relaxation, count = Relaxation(graph, new_rng(seed)), graph.vertex_count
    relaxation.add_cliques(cliques)
    divisor, no_prices = relaxation.divisor, (np.zeros(0, np.uint32), np.zeros(0, np.int64))
    status = np.full(count, FREE, np.uint8)
    node = LpNode(status, np.zeros(count), *no_prices, relaxation.total * divisor)
    for _ in range(_SOLVES):
        yield from relaxation.solve(node, relaxation.recent, goal=0, tolerance=0)
    rows = copy_rows(relaxation.pool, node.rows)
    unpaid = divisor * graph.csr.weights
    np.subtract.at(
        unpaid, rows["members"], np.repeat(node.prices, np.diff(rows["ends"], prepend=0))
    )
    most, slack = divmod(int(node.prices.sum() + unpaid[unpaid > 0].sum()), divisor)
    members = np.split(rows["members"].astype(np.int64) + 1, rows["ends"])
    clauses = [members[row].tolist() for row in np.flatnonzero(node.prices > slack)]
    for vertex in np.flatnonzero(np.abs(unpaid) > slack).tolist():
        clauses.append([vertex + 1 if unpaid[vertex] > 0 else -vertex - 1])
    return Implications(relaxation.total - most, clauses)
