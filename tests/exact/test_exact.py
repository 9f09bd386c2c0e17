import networkx as nx
import numpy as np
import pytest

import mvc
from exact.ilp import clique_constraints
from exact.workers.ilp_runner import model_of, solve_model
from mvc.families.rules import planted
from mvc.request.registry import BACKENDS
from mvc.runtime.budget import Budget
from mvc.runtime.run import Run
from tests.exact.graphs import family_member
from tests.helpers import brute_force, check_result, hard_graph, shared, small_graph

WEIGHTS = [None, [0, 1, 2, 3], [1, 50, 51, 200], [0.25, 0.5, 1.75, 0]]


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("algorithm", ["bnb", "auto"])
def test_agrees_with_brute_force(algorithm, weights):
    for seed in range(150):
        graph = small_graph(seed, weights=weights, most=16)
        result = mvc.solve(graph, algorithm, weight=bool(weights))
        check_result(graph, result)
        assert result.lower_bound == result.upper_bound == brute_force(graph), seed


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("algorithm", ["ilp", "ilp-plain"])
def test_ilps_agree_with_brute_force(algorithm, backend):
    graphs = [nx.empty_graph(0), nx.complete_graph(5), nx.Graph([(0, 0), (0, 1), (2, 3)])]
    graphs += [small_graph(seed, weights=WEIGHTS[seed % 4]) for seed in range(8)]
    for graph in [*graphs, nx.disjoint_union(nx.petersen_graph(), nx.icosahedral_graph())]:
        weighted = bool(nx.get_node_attributes(graph, "weight"))
        result = mvc.solve(graph, algorithm, backend=backend, weight=weighted)
        check_result(graph, result)
        assert result.lower_bound == result.upper_bound == brute_force(graph)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("seed", [0, 3, 5])
@pytest.mark.slow
def test_clique_model_agrees_with_the_plain_one(backend, seed):
    graph = family_member(seed)
    weighted = bool(nx.get_node_attributes(graph, "weight"))
    run = Run(mvc.as_graph(graph, weight=weighted), Budget())
    run.improve(np.ones(len(graph), np.bool_))
    solve_model(run, "ilp", clique_constraints, backend, hinted=True)
    assert run.lower == run.upper == mvc.solve(graph, "ilp-plain", weight=weighted).lower_bound


def test_clique_enumeration_is_capped_and_still_covers_every_edge():
    graph = nx.complete_multipartite_graph(*[3] * 20)  # 3^20 maximal cliques
    cliques = model_of(mvc.as_graph(graph), with_cliques=True).cliques()
    pairs = {frozenset((u, v)) for clique in cliques for u in clique for v in clique if u != v}
    assert pairs == set(map(frozenset, graph.edges()))


@pytest.mark.parametrize(
    ("algorithm", "backend"),
    [("auto", None), ("bnb", None), *((a, b) for a in ("ilp", "ilp-plain") for b in BACKENDS)],
)
@pytest.mark.slow
def test_a_time_out_leaves_a_cover_and_a_valid_bound(algorithm, backend):
    graph = nx.Graph(planted(60, 10, 20_000, seed=1).tolist())
    result = mvc.solve(graph, algorithm, backend=backend, time_limit=1.5)
    check_result(graph, result)
    assert result.lower_bound <= 540 <= result.size


@pytest.mark.parametrize("backend", BACKENDS)
def test_the_plain_ilp_stops_at_a_target(backend):
    result = mvc.solve(hard_graph(200), "ilp-plain", backend=backend, target=190)
    assert result.status == "feasible"
    assert result.size <= 190


def test_weights_too_large_for_floating_point_solvers_stay_exact():
    graph = nx.petersen_graph()
    nx.set_node_attributes(graph, {vertex: 10**13 + vertex for vertex in graph}, "weight")
    for algorithm in ("ilp-plain", "auto"):
        assert mvc.solve(graph, algorithm, weight=True).lower_bound == brute_force(graph)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("study/delaunay_n10.graph", 703),
        ("study/star2.graph", 4542),
        ("pace2019/vc-exact_005.gr", 129),
        ("pace2019/vc-exact_085.gr", 7034),
        ("pace2019/vc-exact_131.gr", 1920),
        ("bhoslib/frb30-15-1.gr.bz2", 420),
    ],
)
def test_auto_proves_published_optima(name, optimum):
    result = mvc.solve(shared(name), time_limit=120)
    assert (result.status, result.size) == ("optimal", optimum)
    assert result.proved_by


@pytest.mark.parametrize("name", ["bnb-plain", "branch-and-cut"])
def test_the_searches_without_reductions_are_exact_and_valid_when_cut_short(name, monkeypatch):
    if name == "bnb-plain":
        monkeypatch.setattr("mvc.reduce.kernel.new_reducer", None)
    for seed in range(80):
        graph = small_graph(seed, weights=[0, 1, 2, 7] if seed % 2 else None)
        optimum, weight = brute_force(graph), bool(seed % 2 and graph)
        whole, cut = (
            mvc.solve(graph, name, weight=weight, max_steps=it) for it in (None, seed % 9)
        )
        assert (
            cut.lower_bound <= whole.lower_bound == optimum == whole.upper_bound <= cut.upper_bound
        )
        assert whole.proved_by in ("trivial", "bnb-plain", "clique-lp")
        assert whole.nodes > 0 or whole.proved_by == "trivial"


def test_structions_are_not_called_reductions():
    graph = mvc.read(shared("study/delaunay_n10.graph"))
    assert mvc.kernelize(graph).graph.vertex_count
    assert mvc.solve(graph, threads=1).proved_by != "reductions"
