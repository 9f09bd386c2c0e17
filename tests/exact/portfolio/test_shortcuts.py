import random
from itertools import combinations
from types import SimpleNamespace

import networkx as nx
import pytest

import mvc
from exact import maxsat
from exact.clique_partition import triangle_partition
from exact.portfolio.shortcuts import try_shortcuts
from exact.workers.ilp_runner import model_of
from mvc.runtime.budget import Budget
from mvc.runtime.run import Run


def exchange(seed):
    """Return a graph like a kidney exchange's: cycles of patients clash if they share one."""
    rng = random.Random(seed)
    cycles = [set(rng.sample(range(12), rng.choice([2, 3]))) for _ in range(150)]
    edges = [(a, b) for a, b in combinations(range(150), 2) if cycles[a] & cycles[b]]
    weights = [(len(it) << 36) + rng.randrange(4) for it in cycles]
    cliques = [[at for at, it in enumerate(cycles) if patient in it] for patient in range(12)]
    return mvc.as_graph(edges, vertices=range(150), weight=dict(enumerate(weights))), cliques


@pytest.mark.parametrize("seed", range(3))
def test_the_simplex_proves_no_more_than_is_true(seed, monkeypatch):
    graph, cliques = exchange(seed)
    number = {label: at for at, label in enumerate(graph.labels)}
    cliques = [[number[it] for it in clique] for clique in cliques]
    monkeypatch.setattr("exact.portfolio.shortcuts.compact_cover", lambda _: cliques)
    monkeypatch.setattr("exact.portfolio.shortcuts._MOST_SECONDS", 60)
    run = Run(graph, Budget())
    try_shortcuts(run)
    assert run.lower == run.upper == mvc.solve(graph, "bnb", weight=True).weight


def test_a_formula_gets_its_clauses_back_and_a_variable_for_each_literal():
    graph = mvc.read("sat[variables=30,clauses=120]")
    partition = triangle_partition(graph)
    assert partition.bound == 240
    assert max(maxsat._conflicts(model_of(graph), partition.cliques())[0]) <= 60
    assert triangle_partition(mvc.as_graph(nx.gnp_random_graph(300, 0.1, seed=1))) is None


def test_shared_variables_keep_the_optimum_of_formulas_that_cannot_be_met():
    for seed in range(40):
        rng = random.Random(seed)
        literals = [rng.choice([-2, -1, 1, 2]) for _ in range(24)]
        pairs = combinations(range(24), 2)
        edges = [(a, b) for a, b in pairs if a // 2 == b // 2 or literals[a] == -literals[b]]
        weights = [rng.randint(1, 1 + seed % 3) for _ in literals]
        network = nx.empty_graph(24)
        network.add_edges_from(edges)
        graph, bounds, spared = mvc.as_graph(network, weight=weights), [], []
        channel = SimpleNamespace(proved=bounds.append, found=spared.extend)
        maxsat.solve(channel, model_of(graph), [[at, at + 1] for at in range(0, 24, 2)])
        best = mvc.maximum_independent_set(graph, "bnb-plain", weight=True).weight
        assert sum(weights[it] for it in spared) == sum(weights) - max(bounds) == best
        assert not network.subgraph(spared).edges
