import networkx as nx
import numpy as np
import pytest

import mvc
from heuristics import fastvc, ils, numvc, sa
from heuristics.parts.cover import begin, completed
from heuristics.parts.crossover import merge
from heuristics.parts.exchange import OUTSIDE, POINT
from mvc.compiled.rng import new_rng
from mvc.request.registry import ALGORITHMS
from mvc.runtime.budget import Budget
from mvc.runtime.run import Run
from tests.helpers import brute_force, check_result, hard_graph, is_cover, small_graph

HEURISTICS = [name for name, each in ALGORITHMS.items() if not each.exact]
SEARCHES = ["fastvc", "numvc", "sa", "ils", "local"]


@pytest.mark.parametrize("reduce", [False, True])
@pytest.mark.parametrize("name", HEURISTICS)
def test_cover_and_bound_are_valid(name, reduce):
    for seed in range(120):
        weighted = ALGORITHMS[name].takes_weights and seed % 3 == 0
        graph = small_graph(seed, weights=[0, 1, 2.5, 7] if weighted else None)
        result = mvc.solve(graph, name, max_steps=3000, seed=seed, reduce=reduce, weight=weighted)
        optimum = brute_force(graph)
        check_result(graph, result)
        assert result.lower_bound <= optimum <= result.upper_bound
        assert name != "edge-deletion" or result.upper_bound <= 2 * optimum


@pytest.mark.parametrize("name", SEARCHES)
def test_a_search_finds_the_optimum_of_a_small_graph(name):
    graph = nx.gnm_random_graph(60, 300, seed=2)
    optimum = mvc.solve(graph, "bnb").size
    assert mvc.solve(graph, name, max_steps=2_000_000, target=optimum).size == optimum


@pytest.mark.parametrize("name", [*HEURISTICS, "auto", "bnb"])
def test_a_seed_and_a_step_limit_repeat_the_cover(name):
    graph = nx.disjoint_union(hard_graph(300), nx.random_regular_graph(5, 200, seed=1))
    first, again, other = (mvc.solve(graph, name, max_steps=8000, seed=each) for each in (1, 1, 2))
    assert (first.cover, first.steps) == (again.cover, again.steps)
    assert name == "greedy" or first.cover != other.cover


@pytest.mark.parametrize("name", SEARCHES)
def test_a_search_stops_at_its_bound_or_target(name):
    for graph in (nx.path_graph(2), nx.complete_graph(4)):
        assert mvc.solve(graph, name, time_limit=3600).status == "optimal"
    assert mvc.solve(hard_graph(), name, time_limit=3600, target=560).size <= 560


@pytest.mark.parametrize("reduce", [False, True])
@pytest.mark.parametrize("name", [*HEURISTICS, "auto"])
def test_a_given_cover_is_never_made_worse(name, reduce):
    graph = hard_graph(300)
    good = mvc.solve(graph, "numvc", max_steps=50_000)
    assert mvc.solve(graph, name, initial=good.cover, max_steps=5, reduce=reduce).size <= good.size


def test_parameters_change_the_search_and_are_checked():
    graph = hard_graph()
    runs = [
        mvc.solve(graph, "fastvc", max_steps=3000, parameters={"sample_size": n}) for n in (1, 50)
    ]
    assert runs[0].size > runs[1].size
    for wrong in ({"sample_size": 0}, {"sample_size": 1.5}, {"sample_size": "x"}, {"size": 3}):
        with pytest.raises(mvc.InputError, match="size"):
            mvc.solve(graph, "fastvc", parameters=wrong)


def test_local_uses_several_threads_on_several_components():
    graph = nx.disjoint_union_all([hard_graph(100), hard_graph(400), *[nx.petersen_graph()] * 30])
    check_result(graph, mvc.solve(graph, "local", time_limit=0.5, threads=4))


def test_crossover_is_at_least_as_good_as_both_parents():
    network = nx.triangular_lattice_graph(20, 20)
    graph = mvc.as_graph(network)
    rng = np.random.default_rng(1)
    for _ in range(20):
        parents = [completed(graph, rng.random(len(network)) < 0.5) for _ in "ab"]
        child = merge(graph, *parents)
        assert is_cover(network, graph.labels_of(child))
        assert child.sum() <= min(parent.sum() for parent in parents)


def random_steps(new_search, network, weight=None):
    """Yield a search's state and its graph's matrix after each of some random numbers of steps."""
    run = Run(mvc.as_graph(network, weight=weight), Budget())
    search = new_search(run, begin(run), new_rng(1))
    matrix = nx.to_numpy_array(network, dtype=np.int64)
    for steps in np.random.default_rng(1).integers(1, 900, 25):
        search.loop(search.state, int(steps))
        assert search.cover.weight == run.graph.weigh(search.cover.has)
        yield search.state, matrix


def check_keys(keys, has, edge_weights):
    keys = keys[: len(has)]
    assert ((keys >= OUTSIDE) == ~has).all()
    assert (keys % OUTSIDE // POINT == edge_weights @ ~has).all()


def check_uncovered(exchange, matrix):
    targets, spared = exchange.cover.graph.targets, ~exchange.cover.has
    slots = exchange.uncovered[: exchange.uncovered_count]
    listed = sorted(zip(targets[exchange.mirror[slots]], targets[slots], strict=True))
    assert listed == list(map(tuple, np.argwhere(np.triu(matrix * np.outer(spared, spared)))))


def test_fastvc_scores_equal_recomputed_ones():
    for state, matrix in random_steps(lambda *a: fastvc.new_search(*a, 50), hard_graph(200)):
        has = state.exchange.cover.has
        check_keys(state.exchange.key, has, matrix)
        check_uncovered(state.exchange, matrix)
        assert sorted(state.members[: state.member_count]) == np.flatnonzero(has).tolist()


def test_numvc_scores_equal_recomputed_ones_through_forgetting():
    network = nx.gnm_random_graph(1200, 4000, seed=1)
    for state, matrix in random_steps(lambda *a: numvc.new_search(*a, 0, 0.3), network):
        weights = matrix.copy()
        weights[matrix > 0] = state.edge_weight // POINT
        assert state.tree.top > 0
        assert (weights == weights.T).all()
        assert weights.sum() == 2 * state.total_weight
        check_keys(state.exchange.key, state.exchange.cover.has, weights)
        check_uncovered(state.exchange, matrix)
        leaves = state.tree.nodes[: state.tree.starts[1]].copy()
        leaves[state.tabu] = leaves.max()  # its fall is passed up in the next step
        leaves = leaves.reshape(-1, 32).min(axis=1)
        assert (state.tree.nodes[state.tree.starts[1] :][: len(leaves)] <= leaves).all()


def test_dense_numvc_scores_equal_recomputed_ones_through_forgetting():
    for state, matrix in random_steps(lambda *a: numvc.new_search(*a, 0, 0.3), hard_graph(100)):
        weights, spared = state.edge_weight[:, :100].astype(np.int64), ~state.cover.has
        assert ((weights > 0) == matrix).all()
        assert 2 * state.uncovered_count == spared @ matrix @ spared
        assert sorted(state.spared[: state.spared_count]) == np.flatnonzero(spared).tolist()
        check_keys(state.tree.nodes, state.cover.has, weights)


def test_annealing_cost_equals_the_recomputed_one():
    for state, matrix in random_steps(sa.new_search, hard_graph(200)):
        spared = ~state.cover.has
        assert (state.outside == matrix @ spared).all()
        assert state.cost == state.cover.has.sum() + spared @ matrix @ spared // 2


def test_ils_scores_equal_recomputed_ones():
    weights = np.arange(200) % 7
    for state, matrix in random_steps(ils.new_search, hard_graph(200), weights):
        spared = ~state.cover.has
        assert (state.outside == matrix @ (weights * spared)).all()
        assert spared @ matrix @ spared == 0


def test_ils_reads_the_rows_of_hubs_only_so_often():
    graph = nx.complete_bipartite_graph(5, 10_000)
    nx.add_path(graph, range(5, len(graph)))
    weights = np.random.default_rng(1).integers(1, 100, len(graph))
    weights[:5] = 100_000
    run = Run(mvc.as_graph(graph, weight=weights), Budget())
    run.improve(np.arange(len(graph)) >= 5)
    search = ils.new_search(run, run.cover, new_rng(0))
    state = search.state
    most_in_a_step = 0
    for _ in range(200):
        search.loop(state, 1)
        most_in_a_step = max(most_in_a_step, state.read)
    assert 8 * run.graph.edge_count < most_in_a_step < 10 * run.graph.edge_count
    assert search.loop(state, 10**5) < 10**5
    assert is_cover(graph, set(np.flatnonzero(state.cover.has).tolist()))
