"""The cross-check catches planted bugs, and passes what is right."""

import sys
import time
from pathlib import Path

import pytest

import mvc
from mvc.request.registry import ALGORITHMS
from tests.helpers import brute_force, is_cover, weight_of

PLANTED = Path(__file__).with_name("planted.py")


@pytest.mark.parametrize(
    ("bug", "sign"),
    [
        pytest.param("prunes_with_the_approximation", "but the optimum is", marks=pytest.mark.slow),
        ("forgets_a_branch", "but the optimum is"),
        ("solves_one_component", "not covered"),
        ("crashes_on_a_lone_vertex", "ZeroDivisionError"),
        ("folds_a_triangle", "not covered"),
        ("ignores_weights", "but the optimum is"),
        ("claims_a_false_bound", "proves a bound"),
    ],
)
def test_a_planted_bug_is_caught_on_a_small_graph(bug, sign):
    check = mvc.crosscheck(f"{PLANTED}:{bug}", weighted=bug == "ignores_weights", time_limit=200)
    network = check.graph.to_networkx()
    assert (bool(check), sign in check.fault, len(network) <= 12) == (False, True, True)
    assert is_cover(network, check.optimum)
    assert weight_of(network, check.optimum) == brute_force(network)


@pytest.mark.parametrize("name", [name for name, it in ALGORITHMS.items() if it.exact])
@pytest.mark.slow
def test_our_own_solvers_pass(name):
    problem = ("cover", "clique", "independent-set")[len(name) % 3]
    check = mvc.crosscheck(name, problem=problem, weighted=len(name) % 2, graphs=20, time_limit=200)
    assert (check.fault, check.tried) == (None, 20)


def test_a_program_is_shrunk_printed_and_written(cli, saved):
    saved("import sys\nprint(*{row.split()[0] for row in sys.stdin if row[0] != 'p'})", "lows.py")
    done = cli("crosscheck", "--program", f"{sys.executable} lows.py", "--output", "bad.gr")
    graph = mvc.read("bad.gr")
    assert (done.status, graph.vertex_count, graph.edge_count) == (3, 3, 2)
    assert "its answer  [1, 2]\nplain ILP   [3]" in done.out


def test_running_out_of_time_on_a_tiny_graph_is_inconclusive(cli, saved, monkeypatch):
    saved("def solve(graph, run):\n while not run.done:\n  run.offer({0, 1})\n", "slow.py")
    monkeypatch.setattr("mvc.crosschecking.api._SECONDS_EACH", 0.05)
    done = cli("crosscheck", "slow:solve")
    assert (done.status, done.out.startswith("inconclusive: the solver did not")) == (4, True)
    check = mvc.crosscheck("bnb-plain", graphs=2)
    assert (bool(check), check.fault, "no graph with an edge" in str(check)) == (False, None, True)


def test_a_wrong_solver_does_not_pass_by_getting_little_of_the_processor(monkeypatch):
    def starved(graph):
        time.sleep(0.1)
        return set(graph) if graph.edges else set()

    def starved_with_a_clock(graph, run):
        time.sleep(0.1)
        return set(range(graph.vertex_count))

    monkeypatch.setattr("mvc.crosschecking.api._SECONDS_EACH", 0.09)
    for solver in (starved, starved_with_a_clock):
        assert "but the optimum is 1" in mvc.crosscheck(solver, time_limit=0).fault
