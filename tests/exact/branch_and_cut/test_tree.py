import networkx as nx
import numpy as np
import pytest

import mvc
from exact.branch_and_cut.rows import copy_rows
from exact.branch_and_cut.search import BranchAndCut
from exact.branch_and_cut.tree import LpTree
from mvc.compiled.rng import new_rng
from mvc.runtime.subproblem import Subproblem
from mvc.runtime.tasks import finish
from tests.exact import checks
from tests.helpers import brute_force, independent_sets, small_graph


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


@pytest.mark.parametrize("weights", [None, [1, 2, 3, 50]])
def test_the_bound_is_valid_at_every_step_and_ends_at_the_optimum(weights):
    for seed in range(60):
        network = small_graph(seed, loops=False, weights=weights, most=16)
        if network.edges:
            run, optimum = (
                checks.fresh_run(mvc.as_graph(network, weight=bool(weights)), seed),
                brute_force(network),
            )
            for _ in BranchAndCut(run):
                checks.is_closed(run, optimum)
            assert checks.is_closed(run, optimum)


def test_every_cut_holds_for_every_independent_set():
    beyond_cliques = 0
    for seed in range(8):
        network = nx.random_regular_graph(4, 17, seed=seed)
        graph = mvc.as_graph(network)
        search = BranchAndCut(checks.fresh_run(graph, seed))
        list(search)
        sets = np.array([[it in each for it in graph.labels] for each in independent_sets(network)])
        pool = search.trees[0].relaxation.pool
        rows = copy_rows(pool, np.arange(pool.count, dtype=np.uint32))
        terms = sets[:, rows["members"]] * rows["factors"].astype(int)
        sums = np.add.reduceat(terms, np.r_[0, rows["ends"][:-1]].astype(int), axis=1)
        assert (sums <= rows["limits"]).all()
        beyond_cliques += (rows["limits"] > 1).sum()
    assert beyond_cliques


def test_a_nodes_estimate_is_near_the_optimum_of_its_lp():
    tree = LpTree(mvc.as_graph(nx.hypercube_graph(5)), new_rng(0), keeps_steps=True)
    tree.best_gain = 15
    tree.add(Subproblem.whole(32))
    tree.advance()
    assert tree.root.estimate == pytest.approx(16, rel=0.1)
