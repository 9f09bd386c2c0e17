import networkx as nx
import numpy as np
import pytest

import mvc
from heuristics.parts import planes
from mvc.compiled.arrays import LANES
from mvc.compiled.rng import new_rng
from mvc.runtime.budget import Budget
from mvc.runtime.run import Run


def bits_of(words):
    return np.unpackbits(np.ascontiguousarray(words).view(np.uint8), bitorder="little").astype(int)


@pytest.mark.parametrize(
    "network",
    [
        nx.gnp_random_graph(600, 0.1, seed=1),
        nx.complete_bipartite_graph(3, 300),
        nx.complete_graph(9),
    ],
)
def test_the_planes_hold_each_count_of_spared_neighbours(network):
    graph, count = mvc.as_graph(network), len(network)
    state = planes._new_planes(Run(graph, Budget()), new_rng(1))
    planes._spare_none(state)
    for _ in range(5):
        planes._advance(state, 700)
        spared = bits_of(state.taken)[:count]
        by_plane = state.counts.reshape(-1, state.most_depth, LANES).swapaxes(0, 1)
        counts = sum(bits_of(plane)[:count] << place for place, plane in enumerate(by_plane))
        assert (counts == nx.to_numpy_array(network) @ spared).all()
        assert (counts @ spared, spared.sum()) == (0, state.size)


def test_annealing_reaches_the_optimum():
    graph = mvc.as_graph(nx.gnp_random_graph(150, 0.3, seed=2))
    run = Run(graph, Budget(max_steps=500_000), target=mvc.solve(graph, "bnb").size)
    any(run.done for _ in planes.anneal(run, new_rng(1)))
    mvc.verify(graph, run.cover)
    assert run.cover.sum() == run.target
