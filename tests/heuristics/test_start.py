"""The search beside the reductions, and the samples that decide which rules run."""

import networkx as nx
import numpy as np
import pytest

import mvc
from heuristics import start
from mvc.reduce import sampling
from mvc.reduce.rules import ALL_RULES


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("degree", [4, 30])
def test_a_search_gets_on_while_the_reductions_do_not(weighted, degree, monkeypatch):
    def endless(graph, *_, **__):
        while True:
            yield graph.vertex_count

    graph = nx.random_regular_graph(degree, 200, seed=1)
    weight = np.random.default_rng(1).integers(1, 50, 200) if weighted else None
    crude = mvc.solve(graph, "local", weight=weight, time_limit=0).upper_bound
    good = mvc.solve(graph, "ils", weight=weight, max_steps=300).upper_bound
    monkeypatch.setattr(start, "reduce_in_steps", endless)
    monkeypatch.setattr(start, "_ALONE_SECONDS", 0)
    result = mvc.solve(graph, "local", weight=weight, target=good, time_limit=30, threads=1)
    assert result.upper_bound <= good < crude


@pytest.mark.parametrize("threads", [1, 2])
def test_the_optimum_is_the_same_with_that_search(threads, monkeypatch):
    graphs = [nx.gnp_random_graph(140, 0.025, seed=seed) for seed in range(8)]
    weight = np.random.default_rng(1).integers(0, 9, 140)
    optima = [mvc.solve(it, "bnb", weight=weight, max_steps=10**8).weight for it in graphs]
    monkeypatch.setattr(start, "_ALONE_SECONDS", 0)
    results = [mvc.solve(it, weight=weight, threads=threads) for it in graphs]
    assert [(it.lower_bound, it.weight) for it in results] == [(it, it) for it in optima]


def test_rules_run_only_where_a_sample_shows_a_gain(monkeypatch):
    monkeypatch.setattr(sampling, "_LEAST_SAMPLED", 0)
    regular = mvc.as_graph(nx.random_regular_graph(7, 2000, seed=1))
    kings = mvc.as_graph(nx.strong_product(nx.path_graph(45), nx.path_graph(45)))
    for may_pay in (sampling.rules_may_pay, sampling.structions_may_pay):
        assert (may_pay(regular, ALL_RULES), may_pay(kings, ALL_RULES)) == (False, True)
