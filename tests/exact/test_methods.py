import gc
import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import mvc
from exact import theta
from exact.bnb.searches import SparseSearch
from exact.branch_and_cut.search import BranchAndCut
from exact.branch_and_cut.tree import LpTree
from exact.search.method import BoundTrend
from exact.treewidth import states as memory
from exact.treewidth.annealing import anneal
from exact.treewidth.decomposition import decompose
from exact.treewidth.solver import solve_by_tables
from exact.treewidth.sweep import random_direction
from exact.tuning import FARTHEST
from exact.workers.ilp_runner import model_of
from mvc.compiled.rng import new_rng
from mvc.runtime.subproblem import Subproblem
from mvc.runtime.tasks import finish
from tests import differential
from tests.exact import checks

HOMES = "from a file", "on a cluster"


def test_each_method_alone_agrees_with_an_independent_one_and_closes_proofs():
    seen = {name for seed in range(120) for name in differential.check(seed)}
    with_weights = {
        *("sparse", "dense", "second thread", "maxsat", "bnb", "auto"),
        *("struction", "planned tables", "unfolded tables", "pruned tables", "tables of two words"),
        "tables with swaps",
        *("full tables", "full tables of many blocks", "full tables that branch"),
        *("LP at the root", "LP with cuts", "LP with branches", "theta's bound"),
        *(f"{it} {how}" for it in ("sparse search", "dense search") for how in HOMES),
        *(f"branch and cut {how}" for how in HOMES),
    }
    assert seen >= {*with_weights, *(f"{name}, heavy" for name in with_weights)}
    assert seen >= {"table at its cap", "pruned tables that branch", "theta's proof"}
    kinds = "plain", "with weights", "one edge short", "one weight off", "conditions"
    assert seen >= {*(f"symmetry, {kind}" for kind in kinds), "symmetry from a file"}
    assert seen >= {"priced clauses that refute", "priced clauses that find"}


def test_the_first_step_on_a_large_graph_is_one_node():
    graph = mvc.as_graph(nx.random_regular_graph(5, 3000, seed=1))
    search = SparseSearch(checks.fresh_run(graph, 0))
    search.step()
    assert search.steps == 1


def test_a_race_between_threads_fails_the_check():
    class Hasty(SparseSearch):
        """Takes the tree for finished while the other thread still holds a piece."""

        def _visit(self, piece):
            super()._visit(piece)
            if not (self.parked or len(self.pool)):
                self.run.prove(self.pool.floor, "bnb")

    def check_many(threads):
        for seed in range(60):
            graph = mvc.as_graph(nx.gnp_random_graph(60, 0.15, seed))
            threads(graph, mvc.solve(graph).size, seed)

    def alone(graph, optimum, seed):
        run = checks.fresh_run(graph, seed)
        finish(Hasty(run))
        assert checks.is_closed(run, optimum)

    check_many(alone)
    with pytest.raises(AssertionError):
        check_many(lambda *case: list(checks.check_threads(*case, Hasty)))


@pytest.mark.parametrize(
    ("network", "most"),
    [
        (nx.cycle_graph(5), 2),  # theta is the root of 5
        (nx.petersen_graph(), 4),
        (nx.paley_graph(101).to_undirected(), 10),  # the root of 101, where the optimum is 5
    ],
)
def test_theta_reaches_its_published_value(network, most):
    graph = mvc.as_graph(network)
    _, bounds = checks.in_this_process(graph, theta.solve, model_of(graph))
    assert max(bounds) == len(network) - most


def is_positive_definite(matrix):
    """In exact arithmetic."""
    while matrix:
        (pivot, *first), *rest = matrix
        if pivot <= 0:
            return False
        matrix = [
            [a - lead * b / pivot for a, b in zip(row, first, strict=True)] for lead, *row in rest
        ]
    return True


@pytest.mark.parametrize("seed", range(20))
def test_the_eigenvalue_bound_holds_in_exact_arithmetic(seed):
    random = np.random.default_rng(seed)
    factor = random.normal(size=(12, 1 + seed % 12)) * 10.0 ** random.integers(-6, 6, (12, 1))
    matrix = factor @ factor.T * (-1) ** seed  # the top eigenvalue may be 0, many times over
    matrix = np.tril(matrix) + np.tril(matrix, -1).T
    bound = theta.largest_eigenvalue_at_most(matrix)
    assert bound <= np.linalg.eigvalsh(matrix)[-1] + 1e-10 * np.abs(matrix).max() + 1e-15
    shifted = [
        [Fraction(bound) * (row == column) - Fraction(entry) for column, entry in enumerate(line)]
        for row, line in enumerate(matrix.tolist())
    ]
    assert is_positive_definite(shifted)


def test_a_matrix_that_is_no_number_bounds_nothing():
    assert theta.largest_eigenvalue_at_most(np.full((3, 3), np.nan)) == math.inf


def test_cuts_close_the_gap_of_odd_cycles():
    graph = mvc.as_graph(nx.disjoint_union_all([nx.cycle_graph(5)] * 40))  # the LP gives 100
    run = checks.fresh_run(graph, seed=0, steps=100)
    finish(BranchAndCut(run))
    assert run.lower == 120


@pytest.mark.parametrize("seed", range(4))
def test_the_lp_tells_apart_weights_that_differ_by_a_hair(seed):
    """Overlapping bookings: their cliques describe them exactly, so no branch is needed."""
    rng = np.random.default_rng(seed)
    ends, lengths = rng.integers(5, 60, 300), rng.integers(1, 6, 300)
    starts, weights = ends - lengths, (lengths << 36) + rng.integers(0, 50, 300)
    best_until = np.zeros(60, np.int64)
    for end in range(1, 60):
        best_until[end] = (best_until[starts] + weights)[ends <= end].max(initial=0)
    overlaps = np.triu((starts[:, None] < ends) & (starts < ends[:, None]), 1)
    graph = mvc.as_graph(nx.from_numpy_array(overlaps, edge_attr=None), weight=weights)
    tree = LpTree(graph, new_rng(seed), keeps_steps=True)
    tree.best_gain = int(best_until[-1])
    tree.add(Subproblem.whole(300))
    for _ in range(100):
        tree.advance()
    assert tree.priced_most() == best_until[-1]


def test_a_sweep_comes_within_one_of_the_width_of_a_grid():
    graph = mvc.as_graph(nx.convert_node_labels_to_integers(nx.grid_2d_graph(14, 60)))
    random = np.random.default_rng(0)
    trees = (
        decompose(graph, np.argsort(random_direction(graph, random)).astype(np.uint32), 100)
        for _ in range(6)
    )
    tree = min(trees, key=lambda tree: tree.widths.max())
    finish(anneal(tree, 300, new_rng(0)))
    assert 14 <= tree.widths.max() <= 15
    assert (decompose(graph, tree.order(), 100).widths == tree.widths).all()


def test_tables_branch_or_give_up_when_memory_is_short(monkeypatch):
    network = nx.random_regular_graph(3, 110, seed=1)
    nx.set_node_attributes(network, {vertex: 90 + vertex % 7 for vertex in network}, "weight")
    graph = mvc.as_graph(network, weight=True)
    optimum = mvc.solve(graph, "bnb", weight=True).weight
    monkeypatch.setattr(memory, "_UNASKED", 0)
    for most_bytes, is_enough in ((10**9, True), (1000, False)):
        monkeypatch.setattr(memory, "_MOST_BYTES", most_bytes)
        run = checks.fresh_run(graph, seed=0)
        finish(solve_by_tables(run, most_states=1 << 14))
        assert checks.is_closed(run, optimum) == is_enough


def test_tables_share_one_limit_and_free_it(monkeypatch):
    class Holder:
        pass

    monkeypatch.setattr(memory, "_MOST_BYTES", 300_000_000)
    gc.collect()
    first, second = Holder(), Holder()
    memory.hold(first, 200_000_000)
    with pytest.raises(memory.TooLargeError):
        memory.hold(second, 200_000_000)
    del first
    memory.hold(second, 200_000_000)


def test_a_bound_is_judged_by_its_pace():
    def work_left(bounds, best_bound):
        run = checks.fresh_run(mvc.as_graph(nx.path_graph(100)), seed=0)
        run.prove(best_bound, "another")
        trend = BoundTrend(run, nearest=2, jump=0.5)
        return [trend.forecast(2.0**turn, it) for turn, it in enumerate(bounds)][-1].work_left

    assert work_left([20, 50, 80, 95], 95) < 4
    assert work_left([50, 50, 50, 50], 50) == FARTHEST
    assert work_left([50, 50, 50, 50], 70) > FARTHEST
