import networkx as nx

import mvc
from tests.helpers import small_graph


def test_labels_isolated_vertices_loops_and_weights_come_back():
    for seed in range(40):
        network = small_graph(seed, weights=[0, 1, 2.5] if seed % 3 else None)
        network = nx.relabel_nodes(network, {0: "a", 1: (1, 2)})
        again = mvc.as_graph(network, weight=bool(seed % 3)).to_networkx()
        assert list(again.nodes(data=True)) == list(network.nodes(data=True))
        assert set(map(frozenset, again.edges)) == set(map(frozenset, network.edges))
