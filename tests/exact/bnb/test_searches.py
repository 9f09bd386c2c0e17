import networkx as nx
import pytest

import mvc
from exact import tuning
from exact.bnb.dense import search as search_module
from exact.bnb.dense.logged import explore, new_writer
from exact.bnb.searches import DenseSearch, SparseSearch
from exact.bnb.solver import search_briefly
from mvc.graph.csr import bit_rows
from mvc.runtime.subproblem import Subproblem
from mvc.runtime.tasks import finish
from tests.exact import checks
from tests.helpers import brute_force, small_graph


def test_the_first_step_on_a_large_graph_is_one_node():
    graph = mvc.as_graph(nx.random_regular_graph(5, 3000, seed=1))
    search = SparseSearch(checks.fresh_run(graph, 0))
    search.step()
    assert search.steps == 1


@pytest.mark.parametrize("kind", [DenseSearch, SparseSearch])
@pytest.mark.parametrize("weights", [None, [0, 1, 2, 5, 2**40]])
def test_a_search_ends_with_the_optimum(kind, weights):
    for seed in range(1, 150):
        network = small_graph(seed, loops=False, weights=weights, most=16)
        if network.edges:
            run = checks.fresh_run(mvc.as_graph(network, weight=bool(weights)), seed)
            list(kind(run))
            assert checks.is_closed(run, brute_force(network))


@pytest.mark.parametrize("kind", [DenseSearch, SparseSearch])
def test_a_search_that_is_handed_on_again_and_again_loses_nothing(kind):
    network = nx.gnp_random_graph(70, 0.2, seed=1)
    optimum = 70 - nx.max_weight_clique(nx.complement(network), None)[1]
    run = checks.fresh_run(mvc.as_graph(network), seed=0, steps=10**9)
    search, turns = kind(run), 0
    while search.step() and not checks.is_closed(run, optimum):
        work, search, turns = search.open_work(), kind(run), turns + 1
        search.resume(work)
    assert (checks.is_closed(run, optimum), turns > 2) == (True, True)


def test_a_forecast_is_distrusted_only_as_far_as_it_has_risen():
    run = checks.fresh_run(mvc.as_graph(nx.gnp_random_graph(150, 0.2, seed=1)), 0, steps=10**9)
    factors = [it.work_left / it.measured / tuning.TRUST for it in DenseSearch(run) if it.measured]
    assert min(factors) == pytest.approx(1)
    assert max(factors) <= tuning.MOST_RISE**2 + 1e-9


@pytest.mark.parametrize(
    ("first_nodes", "most_left", "ends"), [(1, 10**12, True), (10**12, 1, True), (1, 1, False)]
)
def test_a_brief_search_stops_only_when_it_is_both_long_and_far_off(first_nodes, most_left, ends):
    run = checks.fresh_run(mvc.as_graph(nx.gnp_random_graph(150, 0.2, seed=1)), 0, steps=10**9)
    finish(search_briefly(run, first_nodes, most_left))
    assert run.done == ends


def test_a_search_for_a_certificate_gives_up_where_its_subgraphs_have_no_room(monkeypatch):
    new_frames = search_module.new_frames

    def cramped(rows, weights, least_room):
        frames = new_frames(rows, weights, least_room)
        fields = {name: getattr(frames, name) for name in frames._bound}
        return type(frames)(**fields | {"weights": frames.weights[: len(rows) + 1]})

    monkeypatch.setattr(search_module, "new_frames", cramped)
    graph = mvc.as_graph(nx.gnp_random_graph(30, 0.5, seed=1))
    writer = new_writer(graph, bit_rows(graph.csr))
    writer.stack.add(Subproblem.whole(30))
    explore(writer, 1)
    assert writer.out.overflowed
