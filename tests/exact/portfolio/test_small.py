"""The short way through `auto`."""

import random
import threading
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest

import mvc
from exact.portfolio import small
from tests.helpers import SOLVERS, all_solutions, heaviest_independent_set, small_graph


def weighted(graph, seed, choices=range(30)):
    rng = random.Random(seed)
    nx.set_node_attributes(graph, {vertex: rng.choice(choices) for vertex in graph}, "weight")
    return graph


@pytest.mark.parametrize("problem", SOLVERS)
@pytest.mark.parametrize("sparse_degree", [0, 200], ids=["dense", "sparse"])
def test_it_agrees_with_brute_force_and_starts_no_thread(problem, sparse_degree, monkeypatch):
    monkeypatch.setattr("exact.tuning.SPARSE_DEGREE", sparse_degree)
    for seed in range(120):
        weights = [None, [0, 1, 1, 5], [0.5, 1.25, 7]][seed % 3]
        graph = small_graph(seed, weights=weights, most=11)
        if not any(tail != head for tail, head in graph.edges) or nx.number_of_selfloops(graph):
            result = SOLVERS[problem](graph, weight=weights and len(graph) > 0 and "weight")
        else:
            with monkeypatch.context() as patch:
                patch.setattr(threading, "Thread", None)
                result = SOLVERS[problem](graph, weight=weights and "weight")
        solutions = all_solutions(graph, problem)
        best = (min if problem == "cover" else max)(solutions.values())
        assert (result.status, result.upper_bound) == ("optimal", best), seed
        assert solutions[frozenset(result.solution)] == best
        if problem == "cover":
            cover = frozenset(result.cover)
            assert not any(cover - {vertex} in solutions for vertex in cover), seed


@pytest.mark.parametrize("size", [63, 64, 65, 127, 128, 129])
def test_sizes_at_the_ends_of_words(size):
    for seed, density in enumerate([0.15, 0.4]):
        graph = nx.gnp_random_graph(size, density, seed=size)
        weight = "weight" if seed else None
        best = nx.max_weight_clique(weighted(graph, seed), weight)[1]
        found = mvc.maximum_clique(graph, weight=weight)
        weights = weight and dict(graph.nodes(data=weight))
        spared = mvc.maximum_independent_set(nx.complement(graph), weight=weights)
        assert [(it.status, it.lower_bound) for it in (found, spared)] == [("optimal", best)] * 2
    tree = nx.random_labeled_tree(size, seed=1)
    assert mvc.solve(tree).size == len(nx.bipartite.maximum_matching(tree)) // 2


def test_an_unfinished_search_proves_nothing_and_the_portfolio_goes_on(monkeypatch):
    for name in ("SMALL_SPARSE_NODES", "SMALL_DENSE_NODES"):
        monkeypatch.setattr(f"exact.tuning.{name}", 3)
    for seed, density in enumerate([0.15, 0.5, 0.9]):
        graph = weighted(nx.gnp_random_graph(30, density, seed=seed), seed, range(1, 9))
        spared = mvc.maximum_independent_set(graph, weight="weight")
        clique = mvc.maximum_clique(graph, weight="weight")
        assert (spared.status, spared.weight) == ("optimal", heaviest_independent_set(graph)[1])
        assert (clique.status, clique.weight) == ("optimal", nx.max_weight_clique(graph)[1])


def test_an_answer_depends_neither_on_earlier_calls_nor_on_other_threads():
    graphs = [
        nx.gnp_random_graph(20 + 7 * seed % 90, 0.1 + seed % 5 / 8, seed) for seed in range(30)
    ]

    def answer(graph):
        result = mvc.maximum_clique(graph)
        return result.clique, result.steps

    alone = []
    for graph in graphs:
        small._idle.clear()
        alone.append(answer(graph))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(answer, graphs[::-1]))[::-1] == alone


def test_the_options_hold():
    graph = nx.petersen_graph()
    best = mvc.solve(graph, include=[0, 1])
    assert (best.size, best.include, best.trace[-1][1]) == (6, (0, 1), 6)
    assert mvc.solve(graph, initial=best).cover == best.cover
    assert [mvc.solve(graph, decide=size).decision for size in (5, 6)] == [False, True]
    assert mvc.solve(graph, time_limit=0).status == "feasible"
    assert mvc.solve(nx.path_graph(9)).proved_by == "reductions"


def test_a_wrong_answer_is_caught_and_ctrl_c_is_answered(monkeypatch):
    def search_without_edges(tree, stack, offsets, *others, search=small._search):
        return search(tree, stack, 0 * offsets, *others)

    def ctrl_c(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(small, "_search", search_without_edges)
    with pytest.raises(mvc.SolverError, match="wrong answer"):
        mvc.solve(nx.petersen_graph())
    monkeypatch.setattr(small, "_search", ctrl_c)
    with pytest.warns(RuntimeWarning, match="Ctrl-C"):
        result = mvc.solve(nx.petersen_graph())
    assert (result.interrupted, result.status) == (True, "feasible")
