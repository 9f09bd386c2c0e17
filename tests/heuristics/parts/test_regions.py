"""The searches that `local` adds on hard graphs."""

import random

import networkx as nx
import numpy as np
import pytest

import mvc
from heuristics.parts import penalties
from heuristics.parts.bipartite import best_between, flip_regions
from heuristics.parts.breeding import Breeder
from heuristics.parts.cover import completed
from heuristics.parts.cycles import Cycles
from heuristics.parts.sweeps import Annealer
from mvc.compiled.rng import new_rng
from mvc.runtime.budget import Budget
from mvc.runtime.run import Run
from mvc.runtime.tasks import finish
from tests.helpers import brute_force, heaviest_independent_set, is_cover, weight_of

WEIGHTS = [None, range(4), range(1, 201), range(2**40)]


def run_on(network, weights, seed=0):
    rng = random.Random(seed)
    for vertex in network if weights else ():
        network.nodes[vertex]["weight"] = rng.choice(weights)
    return Run(mvc.as_graph(network, weight=bool(weights)), Budget())


def random_cover(run, rng):
    return completed(run.graph, rng.random(run.graph.vertex_count) < 0.5)


@pytest.mark.parametrize("weights", WEIGHTS)
def test_no_cover_between_two_scores_better_than_their_child(weights):
    for seed in range(40):
        network = nx.gnp_random_graph(18, 0.2, seed=seed)
        run, rng = run_on(network, weights, seed), np.random.default_rng(seed)
        ours, theirs = random_cover(run, rng), random_cover(run, rng)
        child = finish(best_between(run, ours, theirs))
        assert is_cover(network, np.flatnonzero(child).tolist())
        open_part = nx.Graph(network.subgraph(np.flatnonzero(ours ^ theirs).tolist()))
        assert run.graph.weigh(child) == run.graph.weigh(ours & theirs) + brute_force(open_part)


@pytest.mark.parametrize("weights", WEIGHTS)
def test_a_flip_never_scores_worse(weights):
    for seed in range(40):
        network = nx.gnm_random_graph(60, 40 + 4 * seed, seed=seed)
        run, rng = run_on(network, weights, seed), np.random.default_rng(seed)
        cover = random_cover(run, rng)
        flipped = finish(flip_regions(run, cover, rng))
        assert is_cover(network, np.flatnonzero(flipped).tolist())
        assert run.graph.weigh(flipped) <= run.graph.weigh(cover)


def test_one_flip_solves_a_bipartite_graph():
    network = nx.bipartite.gnmk_random_graph(200, 210, 700, seed=1)
    run, rng = run_on(network, None), np.random.default_rng(0)
    flipped = finish(flip_regions(run, random_cover(run, rng), rng))
    assert 2 * flipped.sum() == len(nx.bipartite.maximum_matching(network, range(200)))


@pytest.mark.parametrize("weights", WEIGHTS[:3])
def test_annealing_scores_equal_recomputed_ones(weights):
    network = nx.gnm_random_graph(203, 600, seed=1)
    run = run_on(network, weights)
    annealer = Annealer(run.graph, run.budget, new_rng(1))
    start = random_cover(run, np.random.default_rng(0))
    cooled = finish(annealer.cool(start, 0.4, 300))
    has, own = annealer.state.has, run.graph.csr.weights
    assert is_cover(network, np.flatnonzero(has).tolist())
    loss = nx.to_numpy_array(network) @ (own * ~has) - own
    assert (annealer.state.loss[:203] == np.where(has, loss, np.inf)).all()
    assert annealer.state.weight == run.graph.weigh(has)
    assert run.graph.weigh(cooled) < run.graph.weigh(start)


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("search", ["cycles", "cycles of a large graph", "flips"])
def test_a_search_alone_scores_the_optimum(search, weights, monkeypatch):
    network = nx.gnp_random_graph(50, 0.15, seed=3)
    run = run_on(network, weights)
    run.improve(np.ones(50, np.bool_))
    run.budget.max_steps = 10**9
    if "large" in search:
        monkeypatch.setattr("heuristics.parts.cycles._MOST_COPIED", 0)
    rng = new_rng(1)
    slices = (Breeder(run, rng, anneals=False) if search == "flips" else Cycles(run, rng)).slices()
    optimum = weight_of(network, network) - heaviest_independent_set(network)[1]
    assert any(run.upper == optimum for _ in zip(range(5000), slices, strict=False))
    cover = np.flatnonzero(run.cover).tolist()
    assert is_cover(network, cover)
    assert weight_of(network, cover) == optimum


@pytest.mark.parametrize("size", [40, 64, 130])
@pytest.mark.parametrize("weights", WEIGHTS)
def test_the_penalty_search_scores_the_optimum(weights, size):
    network = nx.gnp_random_graph(size, 0.5, seed=size)
    run = run_on(network, weights)
    run.improve(np.ones(size, np.bool_))
    search = penalties.new_search(run, new_rng(1))
    search.loop(search.state, 50_000)
    cover = np.flatnonzero(search.cover.best).tolist()
    optimum = weight_of(network, network) - heaviest_independent_set(network)[1]
    assert is_cover(network, cover)
    assert weight_of(network, cover) == search.cover.best_weight == optimum


def test_local_finds_the_crystal_of_a_large_mesh():
    """A triangular lattice on a torus can spare one vertex of each triangle, and no more."""
    side = 90
    network = nx.grid_2d_graph(side, side, periodic=True)
    network.add_edges_from(((x, y), ((x + 1) % side, (y + 1) % side)) for x, y in list(network))
    order = list(network)
    random.Random(0).shuffle(order)
    shuffled = nx.relabel_nodes(network, {vertex: place for place, vertex in enumerate(order)})
    optimum = 2 * side * side // 3
    result = mvc.solve(sorted(shuffled.edges), "local", max_steps=3_000_000, target=optimum)
    assert result.size == optimum
