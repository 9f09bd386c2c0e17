import math
from fractions import Fraction

import networkx as nx
import pytest

import mvc
from tests.helpers import brute_force, shared, small_graph, weight_of


def heaviest_clique(graph):
    return max((weight_of(graph, each) for each in nx.find_cliques(graph)), default=0)


@pytest.mark.parametrize("weights", [None, [0, 1, 4, 9]])
def test_independent_sets_agree_with_brute_force(weights):
    for seed in range(100):
        graph = small_graph(seed, weights=weights)
        result = mvc.maximum_independent_set(graph, weight=bool(weights))
        assert not graph.subgraph(result.independent_set).edges
        best = weight_of(graph, graph) - brute_force(graph)
        assert weight_of(graph, result.solution) == result.lower_bound == result.upper_bound == best


@pytest.mark.parametrize("weights", [None, [0, 1, 4, 9]])
@pytest.mark.parametrize("algorithm", ["auto", "bnb", "ils", "greedy"])
def test_cliques_agree_with_networkx(algorithm, weights):
    for seed in range(80):
        graph = small_graph(seed, weights=weights, most=18)
        if seed % 2:  # isolated vertices make it sparse, which takes the other path
            graph.add_nodes_from(range(100, 160), weight=1)
        result = mvc.maximum_clique(graph, algorithm, weight=bool(weights), max_steps=10**5)
        best = heaviest_clique(graph)
        assert all(graph.has_edge(u, v) for u in result.clique for v in result.clique if u != v)
        assert weight_of(graph, result.clique) == result.lower_bound <= best <= result.upper_bound
        assert algorithm in ("ils", "greedy") or result.status == "optimal"


def test_a_clique_in_a_graph_whose_complement_would_not_fit_in_memory():
    graph = nx.fast_gnp_random_graph(150_000, 2e-5, seed=1)
    planted = range(1000, 145_000, 16_000)
    graph.add_edges_from((u, v) for u in planted for v in planted if u < v)
    result = mvc.maximum_clique(graph)
    assert (result.status, result.clique) == ("optimal", list(planted))


@pytest.mark.parametrize("solve", [mvc.maximum_independent_set, mvc.maximum_clique])
def test_bounds_trace_and_target_turn_round(solve):
    result = solve(nx.gnp_random_graph(300, 0.5, seed=1), "numvc", target=11, time_limit=3600)
    sizes = [size for _, size in result.trace]
    assert 11 <= result.size == result.lower_bound < result.upper_bound
    assert sizes == sorted(set(sizes))
    assert sizes[-1] == result.size
    assert not hasattr(result, "cover")


def test_decimal_weights_are_summed_exactly():
    result = mvc.solve([("a", "b"), ("c", "d")], weight={"a": 0.1, "b": 9, "c": 0.2, "d": 9})
    assert (result.weight, result.lower_bound, result.status) == (0.3, 0.3, "optimal")


def test_weights_without_a_unit_are_solved_to_rounding_error():
    for seed in range(40):
        graph = small_graph(seed, weights=[1 / 3, math.pi, Fraction(2, 7), math.e])
        result = mvc.solve(graph, weight="weight")
        assert result.status == "optimal"
        assert result.weight == pytest.approx(brute_force(graph), rel=1e-12)


@pytest.mark.parametrize("weights", [[1e-20, 2e-20, 1e9], [2**60 + 1, 2**60, 5]])
def test_weights_that_cannot_be_told_apart_give_no_false_proof(weights):
    graph = nx.path_graph(2)
    graph.add_node(2)
    with pytest.warns(mvc.InputWarning, match="rounding"):
        result = mvc.solve(graph, weight=weights)
    assert result.lower_bound <= min(weights[:2])
    assert result.status == "feasible"


@pytest.mark.parametrize("wrong", [-1, None, math.nan, math.inf, "heavy"])
def test_a_bad_weight_names_its_vertex(wrong):
    with pytest.raises(mvc.InputError, match="'b'"):
        mvc.solve([("a", "b")], weight={"a": 1, "b": wrong})


@pytest.mark.parametrize("name", ["fastvc", "numvc", "sa"])
def test_an_algorithm_without_weights_refuses_them_by_name(name):
    with pytest.raises(mvc.InputError, match=f"{name} cannot use weights"):
        mvc.solve([(0, 1)], name, weight=[1, 2])


def test_published_weighted_and_clique_values():
    path = shared("formats/C125.9.clq")
    assert mvc.solve(path, weight=True).lower_bound == 7621
    assert mvc.maximum_clique(path, weight=True).to_dict()["weight"] == 2529
    with pytest.warns(mvc.InputWarning, match="unused"):
        assert mvc.maximum_clique(path).upper_bound == 34
