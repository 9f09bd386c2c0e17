"""Graphs that are small models in disguise: their cliques, their clauses and their choices."""

from itertools import combinations

import networkx as nx
import pytest

import mvc
from exact.branch_and_cut.implications import implications
from exact.clique_cover import compact_cover, cover_edges
from exact.clique_partition import improve_partition
from exact.workers.ilp_runner import model_of
from heuristics.parts import choices
from mvc.compiled.rng import new_rng
from mvc.families.rules import planted
from mvc.runtime.tasks import finish
from tests.differential import solve_by_member
from tests.exact.checks import fresh_run, is_closed
from tests.helpers import all_solutions, small_graph


def rooks(*sides):
    """Each line of a board is a clique."""
    network = nx.complete_graph(sides[0])
    for side in sides[1:]:
        network = nx.cartesian_product(network, nx.complete_graph(side))
    return nx.convert_node_labels_to_integers(network)


@pytest.mark.parametrize("seed", range(10))
def test_greedy_cliques_are_maximal_and_hold_just_the_edges(seed):
    network = nx.gnp_random_graph(20 + 15 * seed, 0.5 - 0.04 * seed, seed)
    cliques = cover_edges(mvc.as_graph(network))
    assert {pair for it in cliques for pair in combinations(sorted(it), 2)} == set(network.edges)
    assert set(map(frozenset, cliques)) <= set(map(frozenset, nx.find_cliques(network)))


def test_a_compact_model_needs_no_listing(monkeypatch):
    assert compact_cover(mvc.as_graph(nx.gnp_random_graph(200, 0.5, 1))) is None
    model = model_of(mvc.as_graph(rooks(12, 15)), with_cliques=True)
    monkeypatch.delattr(nx, "find_cliques")
    assert len(model.cliques()) == 27


def test_every_cover_that_meets_the_bound_meets_the_clauses():
    tight = 0
    for seed in range(150):
        network = small_graph(seed, loops=False, weights=[1, 2, 3] if seed % 2 else None, most=11)
        if network.edges:
            graph = mvc.as_graph(network, weight="weight" if seed % 2 else None)
            bound, clauses = finish(implications(graph, cover_edges(graph), seed))
            weights = all_solutions(network, "cover")
            assert bound <= min(weights.values())
            for cover in (it for it, weight in weights.items() if weight == bound):
                tight += bool(clauses)
                for clause in clauses:
                    assert any((abs(it) - 1 in cover) == (it < 0) for it in clause)
    assert tight > 100


def test_a_latin_square_gets_a_clause_for_every_line_and_auto_uses_them(monkeypatch):
    graph = mvc.as_graph(rooks(10, 10, 10))
    bound, clauses = finish(implications(graph, compact_cover(graph), 0))
    assert (bound, len(clauses)) == (900, 300)
    monkeypatch.setattr("exact.portfolio.members.search_tasks", lambda *_: ())
    monkeypatch.setattr("exact.portfolio.sat_members._choose", lambda *_: iter(()))
    assert solve_by_member(graph, "sat", 60).upper_bound == 900


@pytest.mark.parametrize("seed", range(3))
def test_choices_find_a_planted_optimum(seed):
    graph = mvc.as_graph(planted(20, 12, 6000, seed))
    run = fresh_run(graph, seed, steps=5_000_000)
    partition = finish(improve_partition(run, 200))
    choices.new_search(run, partition, new_rng(seed)).finish()
    assert is_closed(run, 220)
