"""Cliques: the bounds by neighbourhood, and the dense core."""

import random

import networkx as nx
import numpy as np
import pytest

import mvc
from mvc.graph.core import from_edges
from mvc.reduce import complement
from mvc.reduce.clique_bounds import bound_cliques, tighten


def core_and_fringe(seed):
    rng = random.Random(seed)
    graph = nx.gnp_random_graph(rng.randint(8, 22), rng.choice([0.5, 0.8, 0.9, 1]), seed=seed)
    count = len(graph) + rng.choice([3, 20, 80])
    graph.add_edges_from(nx.gnm_random_graph(count, rng.randint(0, 2 * count), seed=seed).edges)
    pool = rng.choice([[1], [0, 1, 2], [1, 5, 40]])
    nx.set_node_attributes(graph, {vertex: rng.choice(pool) for vertex in graph}, "weight")
    return graph


def test_no_bound_is_below_a_clique_that_begins_with_its_vertex():
    for seed in range(25):
        network = core_and_fringe(seed)
        graph = mvc.as_graph(network, weight="weight")
        later, state = bound_cliques(graph)
        first = state.bounds.copy()
        tighten(state, 10**9)
        assert (state.are_tight(), len(later.targets)) == (True, graph.edge_count)
        for vertex in range(graph.vertex_count):
            around = network.subgraph(graph.labels[it] for it in later.neighbors(vertex))
            best = graph.weights[vertex] + nx.max_weight_clique(around)[1]
            assert best <= state.bounds[vertex] <= first[vertex]


@pytest.mark.parametrize("edges_at_once", [1, 10**6])
def test_cores_and_neighborhoods_agree_with_networkx(edges_at_once, monkeypatch):
    monkeypatch.setattr(complement, "_EDGES_AT_ONCE", edges_at_once)
    for seed in range(60):
        graph = core_and_fringe(seed)
        clique, best = nx.max_weight_clique(graph)
        start = clique[1:] if seed % 2 else None
        result = mvc.maximum_clique(graph, "bnb", weight="weight", initial=start)
        assert (result.status, result.weight) == ("optimal", best), seed
        cut = mvc.maximum_clique(graph, "local", weight="weight", max_steps=seed)
        assert cut.lower_bound <= best <= cut.upper_bound, seed


@pytest.mark.parametrize("path", [300, 3000])
@pytest.mark.parametrize("parts", [2, 5, 200, 400])
def test_a_large_multipartite_core_needs_no_search(parts, path):
    tails, heads = np.triu_indices(400, 1)
    apart = tails % parts != heads % parts
    along = np.arange(399, 399 + path)
    graph = from_edges(
        400 + path, np.append(tails[apart], along), np.append(heads[apart], along + 1)
    )
    _, state = bound_cliques(graph)
    tighten(state, graph.edge_count + graph.vertex_count)  # linear work
    assert (state.best_size, state.bounds.max()) == (parts, parts)
    result = mvc.maximum_clique(graph)
    assert (result.status, result.size, result.steps) == ("optimal", parts, 0)
