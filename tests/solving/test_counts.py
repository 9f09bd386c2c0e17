"""Counts, shares, samples and preferences, against a look at every subset."""

import json
import math
import random
from collections import Counter
from itertools import islice

import networkx as nx
import pytest
from scipy.stats import chisquare

import mvc
from exact.counting import solver
from exact.treewidth import states
from mvc.solving import backbone, engine, optima
from tests.helpers import SOLVERS, all_solutions, small_graph


def counting_case(seed):
    """Return a graph, its problem and keywords, each solution's value (best first), and a unit."""
    rng = random.Random(seed)
    problem, unit = list(SOLVERS)[seed % 3], rng.choice([None, 1, 0.5, 10**12])
    graph = small_graph(seed, weights=unit and [unit * it for it in range(4)], most=11)
    values = all_solutions(graph, problem)
    witness, fixed = rng.choice(list(values)), {it for it in graph if rng.random() < 0.1}
    keywords = {"include": fixed & witness, "exclude": fixed - witness}
    keywords |= {"weight": True} if unit and graph else {}
    allowed = (item for item in values.items() if item[0] & fixed == witness & fixed)
    ranked = sorted(allowed, key=lambda item: item[1], reverse=problem != "cover")
    return graph, problem, keywords, dict(ranked), unit or 1


def best_of(values):
    return [it for it, value in values.items() if value == next(iter(values.values()))]


def only(method, monkeypatch):
    """Let just one way of counting take part."""
    every = solver._methods

    def some(graph, within, seed, narrowing):
        methods = list(every(graph, within, seed, narrowing))
        chosen = [it for it in methods if it.__name__ == method]
        return (
            [first_or(chosen[0], methods[0])]
            if method == "_after_narrowing" and chosen
            else chosen or methods
        )

    def first_or(first, second):
        try:
            return (yield from first)
        except states.TooLargeError:  # there was nothing to remove
            return (yield from second)

    monkeypatch.setattr(solver, "_methods", some)
    if method == "by_neighborhoods":
        monkeypatch.setattr(solver, "_is_large_and_sparse", lambda _: True)


@pytest.mark.parametrize("way", ["by_listing", "by_tables", "_after_narrowing", "by_neighborhoods"])
def test_every_way_of_counting_agrees_with_brute_force(way, monkeypatch):
    only(way, monkeypatch)
    monkeypatch.setattr("exact.counting.diagram._LEAST_COLLECTED", 8)
    for seed in range(120):
        graph, problem, keywords, values, unit = counting_case(seed)
        within, best = [0, 0, unit, 2.5 * unit, math.inf][seed % 5], best_of(values)
        counted, optimum = (
            mvc.count(graph, problem=problem, within=within, **keywords),
            values[best[0]],
        )
        near = Counter(it for it in values.values() if abs(it - optimum) <= within)
        assert (counted.counts, counted.optimum) == ([list(it) for it in near.items()], optimum)
        shares = {vertex: sum(vertex in it for it in best) / len(best) for vertex in graph}
        assert counted.shares == pytest.approx(shares, abs=1e-11)
        assert counted.always == [it for it in graph if shares[it] == 1]
        assert counted.never == [it for it in graph if shares[it] == 0]
        assert set(map(frozenset, counted.sample(5))) <= set(best)


@pytest.mark.parametrize("one_by_one", [False, True])
def test_always_and_never_remain_where_counting_fails(one_by_one, monkeypatch):
    monkeypatch.setattr(solver, "_methods", lambda *_: [])
    if one_by_one:
        monkeypatch.setattr(backbone._Sorting, "prefer_the_doubtful", lambda *_: False)
    for seed in range(150):
        graph, problem, keywords, values, _ = counting_case(seed)
        counted, best = mvc.count(graph, problem=problem, **keywords), best_of(values)
        assert set(counted.always) == frozenset.intersection(*best)
        assert set(counted.never) == set(graph) - frozenset.union(*best)
        assert counted.optimum == values[best[0]]
    with pytest.raises(mvc.IncompleteError, match="memory"):
        _ = mvc.count(nx.petersen_graph()).counts


def test_the_preferred_optimum_has_the_best_score():
    for seed in range(300):
        graph, problem, keywords, values, _ = counting_case(seed)
        rng, best = random.Random(seed), best_of(values)
        pool = [range(-3, 4), [rng.random() for _ in range(9)], [1]][seed // 3 % 3]
        scores = {vertex: rng.choice(pool) for vertex in graph if rng.random() < 0.7}
        prefer = list(scores) if seed // 3 % 3 == 2 else scores
        result = SOLVERS[problem](graph, prefer=prefer, **keywords)
        assert (result.status, result.preference_proved) == ("optimal", True)
        totals = {it: sum(scores.get(vertex, 0) for vertex in it) for it in best}
        assert totals[frozenset(result.solution)] == pytest.approx(max(totals.values()))


def test_an_earlier_result_of_a_changed_graph_is_moved_least():
    for seed in range(60):
        graph, problem, keywords, values, _ = counting_case(seed)
        earlier = SOLVERS[problem](nx.gnp_random_graph(13, 0.5, seed=seed))
        if set(earlier.solution) & set(graph):
            result = SOLVERS[problem](graph, prefer=earlier, **keywords)
            moved = {it: len(it ^ set(earlier.solution)) for it in best_of(values)}
            assert moved[frozenset(result.solution)] == min(moved.values())


def test_a_preference_breaks_ties_that_rounding_hides():
    weights = {"a": 1 / 3, "b": 2 / 3, "c": 1 / 3}
    for wanted in (["b"], ["a", "c"]):
        result = mvc.solve([("a", "b"), ("b", "c")], weight=weights, prefer=wanted)
        assert (result.cover, result.status, result.preference_proved) == (wanted, "optimal", True)


def test_a_preference_never_costs_weight_or_the_answer(monkeypatch):
    heavy = {"a": 2**51, "b": 2**51 + 1}
    result = mvc.solve([("a", "b")], weight=heavy, prefer={"b": 5, "a": 1})
    assert (result.cover, result.status) == (["a"], "optimal")

    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(engine, "solve_with_scores", fail)
    with pytest.warns(RuntimeWarning, match="preference"):
        result = mvc.solve([("a", "b")], prefer=["b"])
    assert (result.size, result.status, result.preference_proved) == (1, "optimal", False)


@pytest.mark.parametrize("way", ["by_listing", "by_tables"])
def test_samples_are_uniform_and_follow_their_seed(way, monkeypatch):
    only(way, monkeypatch)
    graph = nx.disjoint_union_all([nx.path_graph(8), nx.cycle_graph(5), nx.barbell_graph(3, 0)])
    counted = mvc.count(graph)
    drawn = Counter(map(tuple, counted.sample(8000, seed=1)))
    assert len(drawn) == counted.counts[0][1] == 5 * 5 * 8
    assert chisquare(list(drawn.values())).pvalue > 0.001
    assert counted.sample(9, seed=2) == counted.sample(9, seed=2) != counted.sample(9, seed=3)


def test_counts_are_exact_at_any_size():
    counted = mvc.count(nx.path_graph(300), problem="independent-set", within=math.inf)
    assert counted.counts == [[size, math.comb(301 - size, size)] for size in range(150, -1, -1)]


def test_all_optima_goes_on_from_a_diagram_without_repeats(monkeypatch):
    for seed in range(60):
        graph, problem, keywords, values, _ = counting_case(seed)
        monkeypatch.setattr(optima, "_FIRST_TRY_SECONDS", 0.002 * (seed % 2))
        listed = [
            frozenset(it.solution) for it in mvc.all_optima(graph, problem=problem, **keywords)
        ]
        assert Counter(listed) == Counter(best_of(values))
    triangles = nx.disjoint_union_all([nx.complete_graph(3)] * 60)
    assert len({tuple(it.cover) for it in islice(mvc.all_optima(triangles), 5000)}) == 5000


def test_a_limit_gives_an_error_and_never_an_estimate(monkeypatch, cli, saved):
    with pytest.raises(mvc.IncompleteError, match="time limit"):
        _ = mvc.count(nx.grid_2d_graph(20, 20), within=2, time_limit=0).counts
    monkeypatch.setattr(states, "_UNASKED", 0)
    monkeypatch.setattr(states, "_MOST_BYTES", 100)
    done = cli("count", saved("a b\nb c\nd e\n"), "--within", "1", "--shares", "--json")
    answer = json.loads(done.out)
    assert (done.status, answer["counts"], answer["always"]) == (4, None, ["b"])


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"within": -1}, "distance"),
        ({"weight": [1 / 3, 1 / 7]}, "rounding"),
        ({"within": "1"}, "number"),
    ],
)
def test_what_cannot_be_counted_is_refused(keywords, cause):
    with pytest.raises(mvc.InputError, match=cause):
        mvc.count([(0, 1)], **keywords)


def test_the_command_prints_only_what_is_asked(cli, saved):
    path = saved("a b\nb c\nc d\n")
    plain = json.loads(cli("count", path, "--within", "all", "--json").out)
    assert (plain["counts"], "shares" in plain) == ([[2, 3], [3, 4], [4, 1]], False)
    full = json.loads(cli("count", path, "--shares", "--sample", 2, "--exclude", "a", "--json").out)
    assert (full["always"], full["shares"]["c"], len(full["samples"])) == (["b"], 0.5, 2)
    assert "3 solutions" in cli("count", path).out


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("scores.csv", "vertex,score\nb,-1.5\n"),
        ("list.txt", "a\nc\n"),
        ("old.sol", "3\na,c,gone\n"),
        ("old.json", '{"cover": ["a", "c", "gone"]}'),
    ],
)
def test_the_command_reads_a_preference(name, text, cli, saved):
    path = saved("a b\nb c\nc d\n")
    for word, cover in ((saved(text, name), ["a", "c"]), ("b,d", ["b", "d"])):
        answer = json.loads(cli("solve", path, "--prefer", word, "--json").out)
        assert (answer["cover"], answer["preference_proved"]) == (cover, True)
    assert cli("solve", path, "--prefer", "nobody").status == 2
