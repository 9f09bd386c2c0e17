import gc

import networkx as nx
import numpy as np
import pytest

import mvc
from exact.treewidth import states as memory
from exact.treewidth.annealing import anneal
from exact.treewidth.decomposition import decompose
from exact.treewidth.full_tables import FullTables
from exact.treewidth.least_fill import order_by_least_fill, random_ties
from exact.treewidth.pruned_tables import PrunedTables
from exact.treewidth.solver import solve_by_tables
from exact.treewidth.sweep import random_direction
from mvc.compiled.rng import new_rng
from mvc.runtime.tasks import finish
from tests.exact import checks
from tests.helpers import brute_force, small_graph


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


def random_tree(seed, weights=None):
    network = small_graph(seed, loops=False, weights=weights, most=14)
    network.add_node(len(network), weight=1)
    graph = mvc.as_graph(network, weight=bool(weights))
    order = np.random.default_rng(seed).permutation(len(network)).astype(np.uint32)
    return network, graph, order, decompose(graph, order, len(network))


def test_the_bags_are_the_neighbours_at_each_elimination():
    for seed in range(60):
        network, _, order, tree = random_tree(seed)
        for vertex in order.tolist():
            assert set(tree.bags[tree.row_of[vertex], : tree.widths[vertex]]) == set(
                network[vertex]
            )
            network.update(nx.complete_graph(list(network[vertex])))
            network.remove_node(vertex)


@pytest.mark.parametrize("kind", [FullTables, lambda *it: PrunedTables(*it, limit=1 << 20)])
def test_tables_along_any_order_find_the_optimum(kind):
    for seed in range(100):
        network, graph, _, tree = random_tree(seed, [[1], [0, 1, 4, 2**40]][seed % 2])
        gain, spared = finish(kind(graph, tree).solve())
        assert not network.subgraph(np.flatnonzero(spared).tolist()).edges
        assert (graph.weigh(spared), graph.weigh(~spared)) == (gain, brute_force(network))


def test_least_fill_adds_no_edge_to_a_chordal_graph():
    network = nx.complete_to_chordal_graph(nx.gnp_random_graph(40, 0.1, seed=1))[0]
    graph = mvc.as_graph(network)
    order = finish(order_by_least_fill(graph, random_ties(graph, np.random.default_rng(1)), 40))
    assert decompose(graph, order.astype(np.uint32), 40).widths.sum() == graph.edge_count
