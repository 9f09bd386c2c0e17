import igraph
import networkx as nx
import numpy as np
import pytest

import mvc
from exact.symmetry.orbits import find_orbit, is_symmetry
from mvc.families import algebraic
from mvc.runtime.tasks import finish
from tests.differential import solve_by_member
from tests.exact.symmetry.graphs import symmetric_case
from tests.helpers import all_solutions


def true_orbits(graph):
    colours = np.unique(graph.csr.weights, return_inverse=True)[1].tolist()
    moves = nx.empty_graph(graph.vertex_count)
    for image in igraph.Graph(graph.vertex_count, graph.edges()).automorphism_group(color=colours):
        moves.add_edges_from(enumerate(image))
    return list(nx.connected_components(moves))


def test_orbits_are_true_and_nearly_always_the_largest():
    misses = 0
    for seed in range(150):
        graph = symmetric_case(seed)[0]
        orbit = finish(find_orbit(graph, 2, np.random.default_rng(seed)))
        found, orbits = set(orbit.vertices.tolist()) if orbit else {0}, true_orbits(graph)
        assert any(found <= each for each in orbits)
        misses += len(found) < max(map(len, orbits))
    assert misses <= 3


@pytest.mark.parametrize(
    ("image", "weights", "expected"),
    [
        ([1, 2, 3, 4, 0], None, True),
        ([0, 4, 3, 2, 1], [5, 1, 2, 2, 1], True),
        ([1, 2, 3, 4, 0], [5, 1, 2, 2, 1], False),
        ([1, 0, 2, 3, 4], None, False),
        ([0, 1, 0, 1, 4], None, False),
    ],
)
def test_a_permutation_is_checked_against_edges_and_weights(image, weights, expected):
    graph = mvc.as_graph(nx.cycle_graph(5), weight=weights)
    assert is_symmetry(graph, np.array(image)) == expected


def test_a_graph_without_symmetry_costs_a_few_refinements():
    for network, most in (
        (nx.gnp_random_graph(300, 0.05, 1), 0),
        (
            nx.random_regular_graph(5, 300, 1),
            25,
        ),
    ):
        assert len(list(find_orbit(mvc.as_graph(network), 2, np.random.default_rng(0)))) <= most


@pytest.mark.parametrize(
    ("edges", "published"),
    [
        (algebraic.hamming(8, 3, 2), 20),
        (algebraic.johnson(12, 5, 6), 12),
        (algebraic.paley(401), 9),
    ],
)
def test_symmetry_alone_proves_published_sizes_of_codes(edges, published):
    graph = mvc.as_graph(edges)
    result = solve_by_member(graph, "symmetry", 100)
    assert (graph.vertex_count - result.size, result.proved_by) == (published, "symmetry")


def test_all_optima_still_lists_those_that_are_alike():
    network = nx.paley_graph(17).to_undirected()
    sizes = all_solutions(network, "cover")
    best = {cover for cover, size in sizes.items() if size == min(sizes.values())}
    assert {frozenset(it.cover) for it in mvc.all_optima(network)} == best
    assert len({it.to_array().tobytes() for it in mvc.all_optima(network)}) == len(best)
