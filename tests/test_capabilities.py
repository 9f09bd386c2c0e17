"""Conditions, decisions, all optima and kernels, against brute force."""

import itertools
import pickle
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import mvc
from mvc.compiled import clock
from tests.helpers import SOLVERS, all_solutions, hard_graph, random_case, small_graph

each_problem = pytest.mark.parametrize("problem", SOLVERS)


@each_problem
def test_conditions_agree_with_brute_force(problem):
    refused = 0
    for seed in range(120):
        case = random_case(problem, seed)
        algorithm = ("auto", "bnb", "greedy")[seed % 7 % 3]
        if not case.values:
            refused += 1
            with pytest.raises(mvc.InputError, match=r"the edge \d+ - \d+|\d+ are not adjacent"):
                SOLVERS[problem](case.network, **case.keywords)
            continue
        result = SOLVERS[problem](case.network, algorithm, **case.keywords)
        assert frozenset(result.solution) in case.values, seed
        assert result.lower_bound - 1e-9 <= case.best <= result.upper_bound + 1e-9, seed
        assert result.status == "optimal" or algorithm == "greedy", seed
        assert set(result.include) == set(case.keywords["include"])
        assert set(result.to_dict()["exclude"]) == set(case.keywords["exclude"])
    assert 0 < refused < 60


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"exclude": ["b", "c"]}, "the edge 'b' - 'c'"),
        ({"include": ["a"], "exclude": iter("a")}, "'a' is both"),
        ({"include": ["z"]}, "'z' is not a vertex"),
        ({"include": "ab"}, "a list"),
        ({"exclude": 0}, "a list"),
        ({"include": [["a"]]}, "flat list"),
        ({"include": np.array([True, False, False])}, "not a mask"),
        ({"decide": True}, "a size or a weight"),
        ({"decide": float("nan")}, "a number"),
        ({"decide": 1, "target": 1}, "only one"),
        ({"progress": True}, "a function"),
        ({"on_interrupt": "ignore"}, "raise"),
    ],
)
def test_bad_keywords_name_their_cause(keywords, cause):
    with pytest.raises(mvc.InputError, match=cause):
        mvc.solve([("a", "b"), ("b", "c")], **keywords)


@each_problem
def test_decisions_agree_with_brute_force(problem):
    for seed in range(60):
        if not (case := random_case(problem, seed)).values:
            continue
        near = [case.best + Fraction(step, 100) for step in (-100, -1, 1, 100)]
        for threshold in filter(lambda it: it >= 0, [0, case.best, *near, 10**30]):
            if threshold == case.best and threshold.denominator % 3 == 0:
                continue  # no float is that number
            result = SOLVERS[problem](case.network, decide=float(threshold), **case.keywords)
            truth = case.best <= threshold if problem == "cover" else case.best >= threshold
            assert result.decision is truth, (seed, threshold)
            assert frozenset(result.solution) in case.values, seed


@each_problem
def test_decisions_on_graphs_that_need_a_search(problem):
    for seed in range(8):
        parts = [nx.gnp_random_graph(34, 0.25, seed=seed + at) for at in range(1 + seed % 2)]
        network = nx.disjoint_union_all(parts)
        weights = {it: 1 + it % 7 * (seed % 4 // 2) for it in network}
        nx.set_node_attributes(apart := nx.complement(network), weights, "weight")
        nx.set_node_attributes(network, weights, "weight")
        best = nx.max_weight_clique(network if problem == "clique" else apart)[1]
        best, step = (sum(weights.values()) - best, -1) if problem == "cover" else (best, 1)
        options = {"weight": weights if seed % 4 // 2 else None, "max_steps": 10**9}
        for algorithm, (threshold, truth) in itertools.product(
            ("auto", "bnb"), [(best, True), (best + step, False), (best + 3 * step, False)]
        ):
            result = SOLVERS[problem](network, algorithm, decide=threshold, **options)
            assert result.decision is truth, seed
            assert result.lower_bound <= best <= result.upper_bound, seed


@each_problem
def test_a_decision_stops_at_a_yes_or_a_no_and_is_none_without_either(problem):
    network = nx.complement(hard_graph(400)) if problem == "clique" else hard_graph(400)
    graph = mvc.as_graph(network)
    easy, impossible, hard = (390, 150, 320) if problem == "cover" else (10, 250, 80)
    for threshold, decision in [(easy, True), (impossible, False)]:
        result = SOLVERS[problem](graph, decide=threshold, max_steps=10**7)
        assert (result.decision, result.status) == (decision, "feasible")
        assert result.steps < 10**6
    assert SOLVERS[problem](graph, decide=hard, max_steps=100).decision is None


@each_problem
def test_all_optima_agree_with_brute_force(problem):
    most = 0
    for seed in range(80):
        if not (case := random_case(problem, seed)).values:
            continue
        results = list(mvc.all_optima(case.network, problem=problem, **case.keywords))
        optima = [each for each, value in case.values.items() if value == case.best]
        assert sorted(sorted(it.solution) for it in results) == sorted(map(sorted, optima)), seed
        for result in results:
            assert (result.status, result.upper_bound) == ("optimal", pytest.approx(case.best))
        most = max(most, len(optima))
    assert most > 8


def test_all_optima_is_lazy_and_never_ends_silently(monkeypatch):
    pairs = [(2 * at, 2 * at + 1) for at in range(60)]
    optima = mvc.all_optima(pairs, time_limit=1000)
    covers = {frozenset(next(optima).cover) for _ in range(20)}
    assert len(covers) == 20
    later = SimpleNamespace(perf_counter=lambda: time.perf_counter() + 2000)
    monkeypatch.setattr(clock, "time", later)
    assert frozenset(next(optima).cover) not in covers  # the caller's own time is free
    monkeypatch.setattr(clock, "_pauses", clock._pauses)
    later.perf_counter = itertools.count(later.perf_counter(), 10).__next__
    with pytest.raises(mvc.IncompleteError, match="more may exist"):
        list(optima)


def test_all_optima_gives_nothing_that_it_cannot_prove():
    with pytest.raises(mvc.IncompleteError, match="no optimum was proved"):
        next(mvc.all_optima(hard_graph(), max_steps=100))
    with pytest.raises(mvc.InputError, match="cannot prove"):
        mvc.all_optima([(0, 1)], "greedy")
    for function in (mvc.all_optima, mvc.kernelize):
        with pytest.raises(mvc.InputError, match="rounding"):
            function([(0, 1)], weight=[2**61, 2**61 + 1])


@each_problem
def test_every_solution_of_a_kernel_lifts(problem):
    left, sign = 0, 1 if problem == "cover" else -1
    for seed in range(120):
        if not (case := random_case(problem, seed)).values:
            continue
        kernel = mvc.kernelize(case.network, problem=problem, **case.keywords)
        kernel = pickle.loads(pickle.dumps(kernel))
        values = all_solutions(kernel.graph.to_networkx(), problem)
        left += kernel.graph.vertex_count > 0
        best = sign * min(sign * value for value in values.values())
        assert kernel.offset + best == pytest.approx(case.best), seed
        for solution, value in values.items():
            lifted = case.values[frozenset(kernel.lift(solution))]
            assert sign * lifted <= sign * (value + kernel.offset) + 1e-9, seed
    assert left


@each_problem
@pytest.mark.parametrize("unit", [None, 1, 0.25, 2**70])
def test_a_kernel_that_is_not_empty_keeps_the_optimum(problem, unit):
    network = nx.gnp_random_graph(50, 0.3, seed=2)
    network.add_edges_from([(0, "a"), ("a", "b"), ("b", 1), (2, "c")])
    network = nx.complement(network) if problem == "clique" else network
    rng = random.Random(1)
    weight = unit and {vertex: rng.randint(5, 9) * unit for vertex in network}
    kernel = mvc.kernelize(network, problem=problem, weight=weight)
    assert 0 < kernel.graph.vertex_count < len(network)
    inner = SOLVERS[problem](kernel.graph, weight=bool(unit))
    lifted = kernel.lift(inner)
    assert mvc.verify(network, lifted, problem=problem)
    value = sum(map(weight.get, lifted)) if unit else len(lifted)
    assert value == inner.upper_bound + kernel.offset
    assert value == SOLVERS[problem](network, weight=weight).upper_bound
    with pytest.raises(mvc.InvalidSolutionError):
        kernel.lift([] if problem == "cover" else kernel.graph.labels)


def test_a_large_sparse_graph_is_never_complemented():
    network = nx.random_regular_graph(4, 3000, seed=1)
    network.add_edges_from((vertex, -1 - vertex) for vertex in range(100))
    network.add_edges_from(itertools.combinations([0, 1, 2], 2))
    kernel = mvc.kernelize(network, problem="clique")
    assert (kernel.graph.vertex_count, kernel.offset) == (3000, 0)
    clique = max(nx.find_cliques(kernel.graph.to_networkx()), key=len)
    assert len(kernel.lift(clique)) == max(map(len, nx.find_cliques(network)))


@each_problem
def test_progress_reports_in_the_callers_thread_and_stops_on_true_alone(problem):
    network = nx.complement(hard_graph(400)) if problem == "clique" else hard_graph(400)
    calls = []

    def progress(seconds, best, bound):
        assert threading.current_thread() is threading.main_thread()
        if best is not None:
            calls.append((seconds, best, bound))
        return np.True_ if len(calls) == 3 else len(calls)

    weight = dict.fromkeys(network, 0.5)
    result = SOLVERS[problem](network, "local", weight=weight, progress=progress, time_limit=600)
    assert (len(calls), result.interrupted, result.status) == (3, False, "feasible")
    for _, best, bound in calls:
        low, high = (bound, best) if problem == "cover" else (best, bound)
        assert low <= result.lower_bound <= result.upper_bound <= high <= 200


def test_an_error_in_progress_ends_the_solve():
    with pytest.raises(ZeroDivisionError):
        mvc.solve(hard_graph(), progress=lambda *_: 1 / 0)


@each_problem
def test_a_result_is_a_start_even_under_new_conditions(problem):
    solve, network = SOLVERS[problem], nx.gnp_random_graph(40, 0.3, seed=1)
    best = solve(network)
    assert solve(network, "greedy", initial=best, time_limit=0).size == best.size
    barred = best.solution[0]
    assert barred not in solve(network, initial=best, exclude=[barred]).solution
    with pytest.raises(mvc.InputError, match=f"for the problem {problem}"):
        SOLVERS["cover" if problem == "clique" else "clique"](network, initial=best)


def test_threads_can_solve_one_graph_at_once():
    networks = [small_graph(seed) for seed in range(12)] + [nx.gnp_random_graph(70, 0.2, seed=1)]
    graphs = [mvc.as_graph(network) for network in networks] * 4

    def solve(graph):
        return mvc.solve(graph, max_steps=10**6, seed=3).cover

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solve, graphs)) == list(map(solve, graphs))
