from itertools import combinations

import networkx as nx
import pytest

import mvc
from exact.workers.ilp_runner import model_of


@pytest.mark.parametrize("density", [0.1, 0.5, 0.9])
def test_the_models_cliques_hold_just_the_edges(density):
    graph = mvc.as_graph(nx.gnp_random_graph(40, density, seed=1))
    cliques = model_of(graph, with_cliques=True).cliques()
    assert {it for each in cliques for it in combinations(sorted(each), 2)} == set(graph.edges())


def test_a_solvers_bound_is_rounded_up_only_beyond_its_error():
    model = model_of(mvc.as_graph([(0, 1)]))
    bounds = 4.0000001, 4.01, 3.9999, float("-inf"), float("nan")
    assert list(map(model.rounded_up, bounds)) == [4, 5, 4, 0, 0]
