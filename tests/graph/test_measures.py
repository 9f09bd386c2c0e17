import networkx as nx
import pytest

import mvc
from mvc.graph.core import missing_edges
from mvc.graph.csr import mean_weight


def test_the_missing_edges_are_those_of_the_complement():
    network = nx.gnp_random_graph(12, 0.3, seed=1)
    assert missing_edges(mvc.as_graph(network)) == len(nx.complement(network).edges)


@pytest.mark.parametrize(("weights", "mean"), [([1, 2, 6], 3), ([0, 0, 1], 1)])
def test_the_mean_weight_is_at_least_one(weights, mean):
    assert mean_weight(mvc.as_graph(nx.path_graph(3), weight=weights).csr) == mean
