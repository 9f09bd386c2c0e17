"""Certificates as a user makes and checks them."""

import gzip
import json
import subprocess
import sys
import time

import networkx as nx
import numpy as np
import pytest

import mvc
from exact.portfolio import auto
from mvc.logbook.book import Logbook, Room
from mvc.proof import checker
from mvc.reduce.kernel import reduce_graph
from mvc.runtime.budget import Budget
from tests.differential import solve_by_member
from tests.exact.graphs import family_member
from tests.helpers import ROOT, brute_force, hard_graph, pace_text, small_graph, weight_of

SOLVERS = {
    "cover": mvc.solve,
    "independent-set": mvc.maximum_independent_set,
    "clique": mvc.maximum_clique,
}


def agrees(result, verdict):
    names = ("problem", "status", "size", "weight", "lower_bound", "upper_bound")
    return all(getattr(result, name) == getattr(verdict, name) for name in names)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "proof.cert"


@pytest.mark.parametrize("problem", SOLVERS)
@pytest.mark.parametrize("algorithm", ["auto", "bnb", "ilp"])
def test_the_checked_optimum_is_that_of_brute_force(tmp_path, problem, algorithm):
    for seed in range(3 if algorithm == "ilp" else 24):
        weights = [None, [0, 1, 2, 7], [0.5, 1.25, 3]][seed % 3]
        graph, weight = small_graph(seed, weights=weights, most=10), weights and "weight"
        path = tmp_path / ("proof" + ["", ".gz", ".bz2", ".xz"][seed % 4])
        result = SOLVERS[problem](graph, algorithm, weight=weight, certificate=path)
        verdict = mvc.check_certificate(graph, path)
        if problem == "clique":
            optimum = max((weight_of(graph, it) for it in nx.find_cliques(graph)), default=0)
        else:
            optimum = brute_force(graph)
            optimum = optimum if problem == "cover" else weight_of(graph, graph) - optimum
        assert agrees(result, verdict)
        assert verdict.lower_bound == verdict.upper_bound == optimum


@pytest.mark.parametrize(
    ("member", "step", "version"),
    [
        ("dense search", b"search", 2),
        ("branch and cut", b"price", 2),
        ("tables", b"tables", 3),
        ("symmetry", b"symmetry", 3),
    ],
)
@pytest.mark.parametrize("weight", [None, [3, 5] * 24])
def test_each_member_writes_its_steps_in_the_lowest_version(path, member, step, version, weight):
    graph = mvc.as_graph(nx.circulant_graph(48, [1, 3, 4]), weight=weight)
    result = solve_by_member(graph, member, 60, certificate=path)
    assert result.status == "optimal"
    assert agrees(result, mvc.check_certificate(graph, path))
    assert path.read_bytes().startswith(b"mvc certificate %d\n" % version)
    assert b"\n%s " % step in path.read_bytes()


@pytest.mark.parametrize("seed", range(0, 84, 3))
def test_the_reductions_steps_leave_the_checker_with_just_the_kernel(path, seed):
    network = family_member(seed + seed % 2)
    graph = mvc.as_graph(network, weight="weight" if "weight" in network.nodes[0] else None)
    graph = graph.induced(np.flatnonzero(graph.csr.weights))
    log = Logbook(np.arange(graph.vertex_count) + 1, Room(path, 10**9))
    kernel = reduce_graph(graph, Budget(), log=log)

    def goal_of(graph, names):
        edges = {it: set(names[graph.neighbors(at)].tolist()) for at, it in enumerate(names)}
        return checker.Goal(dict(zip(names, graph.csr.weights, strict=True)), edges, room=10**9)

    goal, left = goal_of(graph, log.names), goal_of(kernel.graph, log.names[kernel.survivors])
    lines = checker.Lines([*kernel.steps[0].packed(), b"proved 0\n"])
    most, _ = checker.follow_steps(goal, lines, *lines.read())
    assert (goal.weights, goal.edges) == (left.weights, left.edges)
    assert most == graph.csr.weights.sum() - kernel.offset


def test_a_clique_in_a_sparse_graph_needs_no_complement(path):
    graph = nx.powerlaw_cluster_graph(1500, 4, 0.6, seed=1)
    mvc.maximum_clique(graph, certificate=path)
    assert mvc.check_certificate(graph, path).upper_bound == max(map(len, nx.find_cliques(graph)))
    assert b"\npart " not in path.read_bytes()


def test_it_states_its_conditions(cli, saved):
    graph = saved("a b\nb c\n")
    mvc.solve(graph, exclude=["b"], certificate="proof")
    verdict = mvc.check_certificate(graph, "proof")
    assert (verdict.include, verdict.exclude, verdict.lower_bound) == ([], ["b"], 2)
    assert "given 0 included and 1 excluded" in cli("verify", graph, "proof").out


def test_it_says_when_the_weights_are_rounded(path):
    graph, weights = nx.cycle_graph(5), {vertex: (1 + vertex) / 3 for vertex in range(5)}
    result = mvc.solve(graph, weight=weights, certificate=path)
    verdict = mvc.check_certificate(graph, path, weight=weights)
    assert result.status == verdict.status == "optimal"
    assert 0 < verdict.rounded_to < 1e-12
    assert verdict.lower_bound == pytest.approx(7 / 3)


@pytest.mark.filterwarnings("ignore:the solver's bound")
@pytest.mark.parametrize(
    "options",
    [
        {"time_limit": 0},
        {"time_limit": 0.6},
        {"target": 580},
        {"decide": 300},
        {"max_steps": 100},
        {"progress": lambda *_: True},
    ],
    ids=lambda options: next(iter(options)),
)
def test_a_run_cut_short_certifies_its_bound(path, options):
    graph = hard_graph()
    result = mvc.solve(graph, certificate=path, **{"time_limit": 1, **options})
    assert result.status == "feasible"
    assert agrees(result, mvc.check_certificate(graph, path))
    assert result.decision is (False if "decide" in options and result.lower_bound > 300 else None)


def test_ctrl_c_while_certifying_leaves_a_valid_certificate(path, monkeypatch):
    began = []

    def prove(run):
        began.append(True)
        while not run.done:
            time.sleep(0.01)

    def interrupt(*_):
        if began:
            raise KeyboardInterrupt

    monkeypatch.setattr(auto, "solve_with_log", prove)
    with pytest.warns(RuntimeWarning, match="Ctrl-C"):
        result = mvc.solve(nx.petersen_graph(), certificate=path, progress=interrupt)
    assert (result.interrupted, result.status, result.size) == (True, "feasible", 6)
    assert agrees(result, mvc.check_certificate(nx.petersen_graph(), path))


def test_the_size_limit_weakens_the_bound_and_says_so(path):
    graph = nx.gnp_random_graph(70, 0.3, seed=1)
    with pytest.warns(mvc.InputWarning, match="outgrew 0.001 MB"):
        result = mvc.solve(graph, certificate=path, certificate_limit=0.001, time_limit=2)
    assert path.stat().st_size <= 1000
    assert (result.status, result.proved_by) == ("feasible", None)
    assert agrees(result, mvc.check_certificate(graph, path, certificate_limit=0.001))
    kept = path.read_bytes()
    with pytest.raises(mvc.InputError, match="solution alone"):
        mvc.solve(graph, certificate=path, certificate_limit=1e-5)
    assert path.read_bytes() == kept
    assert list(path.parent.iterdir()) == [path]


def test_a_false_optimum_gets_no_certificate(path, monkeypatch):
    def careless(graph, run, solve=auto.solve):
        if run.log:
            return solve(graph, run)
        run.improve(run.cover)
        run.prove(run.upper, "faith")

    monkeypatch.setattr("exact.portfolio.auto.solve", careless)
    with pytest.raises(mvc.SolverError, match="beyond the bound of 10 by faith"):
        mvc.solve(nx.petersen_graph(), certificate=path)
    assert not path.exists()


def test_time_that_the_solver_leaves_goes_to_a_better_bound(path, monkeypatch):
    def stuck(graph, run, solve=auto.solve):
        if run.log:
            return solve(graph, run)
        run.offer([0, 1, 3, 7, 8, 9])
        run.prove(5, "matching")
        while not run.done:
            time.sleep(0.01)

    monkeypatch.setattr("exact.portfolio.auto.solve", stuck)
    result = mvc.solve(nx.petersen_graph(), certificate=path, time_limit=2)
    assert (result.status, result.proved_by) == ("optimal", "certificate")
    assert agrees(result, mvc.check_certificate(nx.petersen_graph(), path))


def test_a_solve_without_one_loads_none_of_this():
    code = "import mvc, sys; mvc.solve([(1, 2), (2, 3)]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "mvc.solving.engine" in loaded
    assert not [it for it in loaded if it.startswith(("mvc.proof", "mvc.logbook"))]


def test_the_commands(cli, saved):
    graph = saved(pace_text(nx.petersen_graph()), "petersen.gr")
    solved = json.loads(cli("solve", graph, "--certificate", "proof.gz", "--json").out)
    checked = json.loads(cli("verify", graph, "proof.gz", "--json").out)
    for key in ("size", "weight", "lower_bound", "upper_bound", "status"):
        assert checked[key] == solved[key]
    assert checker.check(checker.read_graph(graph), "proof.gz")["lower_bound"] == 6
    assert "size 6; certified: it is optimal" in cli("verify", graph, "proof.gz").out

    packed = graph.with_name("proof.gz").read_bytes()
    greedy = saved(gzip.decompress(packed).replace(b"proved 6", b"proved 7"), "greedy.sol")
    refusals = {
        "(proved): the steps prove 6, and not 7": [greedy],
        "cut short": [saved(packed[:-9], "cut.gz")],
        "over the size limit": ["proof.gz", "--certificate-limit", 1e-5],
        "for the problem cover": ["proof.gz", "--problem", "clique"],
    }
    for reason, words in refusals.items():
        done = cli("verify", graph, *words)
        assert (done.status, reason in done.out) == (1, True), done


@pytest.mark.parametrize("name", ["roads.gr", "roads.col", "roads.graph"])
def test_the_checker_alone_takes_a_converted_graph(cli, name):
    solved = mvc.solve(ROOT / "data" / "roads.csv", certificate="proof")
    cli("convert", ROOT / "data" / "roads.csv", name)
    assert checker.check(checker.read_graph(name), "proof")["lower_bound"] == solved.size


def test_verify_reads_the_weights_that_the_certificate_uses(cli, saved):
    graph = saved("p edge 3 2\nn 1 1\nn 2 5\nn 3 1\ne 1 2\ne 2 3\n", "path.col")
    cli("solve", graph, "--weighted", "--certificate", "weighted")
    cli("solve", graph, "--certificate", "plain")
    assert "size 2, weight 2; certified" in cli("verify", graph, "weighted").out
    assert "size 1; certified" in cli("verify", graph, "plain").out
    assert "no account of weights" in cli("verify", graph, "plain", "--weighted").out


def test_bad_requests_are_refused_before_the_search(cli, saved):
    graph = saved("1 2\n")
    refusals = {
        "the graph itself": ["--certificate", graph],
        "cannot write": ["--certificate", "missing/proof"],
        "both the solution and": ["--certificate", "proof", "-o", "proof"],
        "proves no optimum": ["--certificate", "proof", "-a", "fastvc"],
        "size limit must be": ["--certificate", "proof", "--certificate-limit", -1],
    }
    for reason, words in refusals.items():
        done = cli("solve", graph, *words)
        assert (done.status, reason in done.err) == (2, True), done
    with pytest.raises(mvc.InputError, match="the graph itself"):
        mvc.solve(graph, certificate=graph)
    with pytest.raises(mvc.InputError, match="takes a file's path"):
        mvc.solve(graph, certificate=True)
    with pytest.raises(mvc.InputError, match="cannot read"):
        mvc.check_certificate(graph, "missing")
    assert graph.read_text() == "1 2\n"
