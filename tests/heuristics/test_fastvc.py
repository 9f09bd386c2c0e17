import networkx as nx

import mvc


def test_the_best_of_a_sample_beats_a_single_draw():
    network = nx.gnm_random_graph(2000, 8000, seed=1)
    sampled, single = (
        mvc.solve(network, "fastvc", max_steps=50_000, parameters={"sample_size": it}).size
        for it in (50, 1)
    )
    assert sampled < single - 10
