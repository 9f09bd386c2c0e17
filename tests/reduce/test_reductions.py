import random

import networkx as nx
import numpy as np
import pytest

import mvc
from mvc.reduce import rules
from mvc.reduce.kernel import reduce_graph, transform_in_steps
from mvc.runtime.budget import Budget
from mvc.runtime.tasks import finish
from tests.helpers import brute_force, heaviest_independent_set, is_cover, small_graph, weight_of

RULES = [
    "DEGREE_ONE",
    "DEGREE_TWO",
    "SIMPLICIAL",
    "DOMINATION",
    "UNCONFINED",
    "TWIN",
    "FUNNEL",
    "LP",
    "STRUCTION",
    "ALL_RULES",
]
HEAVY = [2**40 - 1, 2**40, 2**39 + 1, 3]


def with_twins(seed, weights):
    graph = small_graph(seed, loops=False, weights=weights, most=12)
    if len(graph) >= 3 and seed % 2:
        neighbors = random.Random(seed).sample(list(graph), 3)
        for twin in (len(graph), len(graph) + 1):
            graph.add_edges_from((twin, each) for each in neighbors)
            graph.nodes[twin].update(graph.nodes[seed % 3])
    return graph


def as_network(graph):
    network = nx.empty_graph(graph.vertex_count)
    network.add_edges_from(graph.edges())
    nx.set_node_attributes(network, dict(enumerate(graph.csr.weights.tolist())), "weight")
    return network


@pytest.mark.parametrize("weights", [None, [1, 1, 2], [0, 2, 3, 4, 5, 9], HEAVY])
@pytest.mark.parametrize("rule", RULES)
def test_a_rule_alone_keeps_the_optimum_and_lifts_every_cover(rule, weights):
    removed = 0
    for seed in range(200):
        graph = with_twins(seed, weights)
        ours = mvc.as_graph(graph, weight=bool(weights))
        kernel = reduce_graph(ours, Budget(), getattr(rules, rule))
        rest = as_network(kernel.graph)
        assert kernel.offset + brute_force(rest) == brute_force(graph), seed
        assert not kernel.half_is_bound or 2 * brute_force(rest) >= weight_of(rest, rest)
        spared = nx.maximal_independent_set(rest, seed=seed) if rest else []
        cover = ~np.isin(np.arange(len(rest)), spared)
        lifted = np.flatnonzero(kernel.lift(cover)).tolist()
        assert is_cover(graph, lifted), seed
        assert weight_of(graph, lifted) <= kernel.offset + kernel.graph.weigh(cover), seed
        removed += reduce_graph(ours, Budget(), 0).graph.vertex_count - len(rest)
    # Without weights, a leaf outweighs its neighbour and goes under any set of rules.
    assert removed > 0 or (not weights and rule in ("DEGREE_ONE", "STRUCTION"))


def test_the_lp_rule_solves_bipartite_graphs():
    graph = nx.bipartite.gnmk_random_graph(300, 320, 2500, seed=1)
    kernel = reduce_graph(mvc.as_graph(graph), Budget(), rules.LP)
    matching = nx.bipartite.maximum_matching(graph, range(300))
    assert (kernel.graph.vertex_count, kernel.offset) == (0, len(matching) // 2)


def test_the_lp_rule_solves_weighted_bipartite_graphs():
    graph = nx.bipartite.gnmk_random_graph(150, 160, 900, seed=1)
    weights = np.random.default_rng(0).integers(2**39, 2**40, len(graph)).tolist()
    nx.set_node_attributes(graph, dict(enumerate(weights)), "weight")
    network = nx.DiGraph(map(sorted, graph.edges()))
    for vertex, weight in enumerate(weights):
        network.add_edge(*(("in", vertex) if vertex < 150 else (vertex, "out")), capacity=weight)
    kernel = reduce_graph(mvc.as_graph(graph, weight=True), Budget(), rules.LP)
    assert kernel.graph.vertex_count == 0
    assert kernel.offset == nx.maximum_flow_value(network, "in", "out")


@pytest.mark.parametrize("weights", [None, [1, 2, 3], [90, 100, 101, 110], HEAVY])
def test_structions_keep_the_optimum_and_lift_every_cover(weights):
    """Some graphs are too dense to vanish, so that covers pass through new vertices."""
    partial = 0
    for seed in range(0, 60, 2):
        graph = nx.gnp_random_graph(40, 0.15 + seed / 300, seed=seed)
        for vertex in graph if weights else ():
            graph.nodes[vertex]["weight"] = random.Random(100 * seed + vertex).choice(weights)
        kernel = finish(
            transform_in_steps(mvc.as_graph(graph, weight=bool(weights)), Budget(), rules.STRUCTION)
        )
        rest = as_network(kernel.graph)
        partial += kernel.survivors.max(initial=0) >= len(graph)
        best, gain = heaviest_independent_set(rest)
        optimum = weight_of(graph, graph) - heaviest_independent_set(graph)[1]
        assert kernel.offset + weight_of(rest, rest) - gain == optimum, seed
        for spared in (best, best[1:], list(rest)[-1:]):
            cover = ~np.isin(np.arange(len(rest)), spared)
            lifted = np.flatnonzero(kernel.lift(cover)).tolist()
            assert is_cover(graph, lifted), seed
            assert weight_of(graph, lifted) <= kernel.offset + kernel.graph.weigh(cover), seed
    assert partial > 0
