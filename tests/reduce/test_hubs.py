"""Hubs take their own paths through the rules, the flow and the tables."""

import random

import networkx as nx
import pytest

import mvc
from tests.helpers import check_result

HUB_SHAPES = {
    "leaves": lambda: nx.empty_graph(1500),
    "path": lambda: nx.path_graph(1500),
    "ladder": lambda: nx.ladder_graph(750),
    "triangles": lambda: nx.disjoint_union_all([nx.cycle_graph(3)] * 500),
}


@pytest.mark.parametrize("shape", HUB_SHAPES)
@pytest.mark.parametrize("hub_weight", [None, 4000, 40_000])
@pytest.mark.slow
def test_hubs_on_a_narrow_graph(shape, hub_weight):
    rng = random.Random(shape)
    graph = HUB_SHAPES[shape]()
    others, hubs = list(graph), range(-4, 0)
    graph.add_edges_from((hub, other) for hub in hubs for other in rng.sample(others, 1300))
    graph.add_edge(-1, -2)
    if hub_weight:
        weights = {vertex: hub_weight if vertex < 0 else rng.randint(1, 99) for vertex in graph}
        nx.set_node_attributes(graph, weights, "weight")
    result = mvc.solve(graph, weight=bool(hub_weight))
    check_result(graph, result)
    plain = mvc.solve(graph, "ilp-plain", backend="cp-sat", weight=bool(hub_weight), threads=1)
    assert result.lower_bound == result.upper_bound == plain.lower_bound


@pytest.mark.parametrize(
    "component",
    [nx.petersen_graph(), nx.gnp_random_graph(22, 0.5, 1), nx.random_regular_graph(5, 30, 1)],
)
def test_many_small_components_need_no_portfolio(component, monkeypatch):
    monkeypatch.setattr("exact.portfolio.members.choose_members", None)
    spared = nx.max_weight_clique(nx.complement(component), weight=None)[1]
    result = mvc.solve(nx.disjoint_union_all([component] * 250))
    assert result.lower_bound == result.size == 250 * (len(component) - spared)
