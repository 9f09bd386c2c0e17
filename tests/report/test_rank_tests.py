import math
import random
from itertools import combinations, product

import numpy as np
import pytest
from scipy import stats

from mvc.report.p_values import mann_whitney, wilcoxon
from mvc.report.rank_tests import compare, compare_across_graphs, runs_needed
from mvc.report.ranking import rank_algorithms
from mvc.report.statistics import Sample


def ending(sizes, times=None):
    """Runs on a graph whose optimum is 100. A size of None is a failed run."""
    pairs = zip(times or [1] * len(sizes), sizes, strict=True)
    return Sample([[(at, size)] if size else [] for at, size in pairs], 100)


def test_quality_is_tested_by_the_final_errors_and_corrected():
    good, worse = ending([100, 101, 102, 103, 104]), ending([105, 106, 107, 108, None], [0.1] * 5)
    frame = compare({"g": {"a": good, "b": worse}, "h": {"a": good, "b": good}})
    clear, tie = frame.itertuples()
    # 2 of the 252 ways to split ten runs are this extreme; two tests cost 2 * (1 + 1/2).
    assert (clear.p, clear.p_adjusted) == pytest.approx((2 / 252, 6 / 252))
    assert (clear.first_wins, clear.better, tie.p, tie.first_wins) == (1, "a", 1, 0.5)
    assert clear.error_difference == pytest.approx(0.02 - 0.065)
    assert frame["better"].isna().tolist() == [False, True]


@pytest.mark.parametrize(("unit", "is_faster"), [(0.0004, False), (0.4, True)])
def test_time_is_tested_apart_and_has_a_floor(unit, is_faster):
    quick, slow = (
        ending([100] * 10, [factor * unit * (1 + run / 100) for run in range(10)])
        for factor in (1, 2)
    )
    (row,) = (
        compare({"karate": {"fastvc": quick, "sa": slow}}).astype(object).fillna("").itertuples()
    )
    assert (row.better, row.p, row.time_first_wins) == ("", 1, 1)
    assert row.time_p_adjusted < 0.001
    assert row.faster == ("fastvc" if is_faster else "")
    assert row.second_seconds == pytest.approx(2 * row.first_seconds)


def doubled_tail(values, observed):
    values = np.array(values)
    return min(1, 2 * min((values <= observed).mean(), (values >= observed).mean()))


def test_p_values_on_a_graph_agree_with_a_full_enumeration():
    rng = random.Random(1)
    sizes = [
        [rng.choice([100, 100, 101, 103, 100 + run, None]) for run in range(rng.randint(2, 6))]
        for _ in range(12)
    ]
    frame = compare({"g": {place: ending(each) for place, each in enumerate(sizes)}})
    for row in frame.itertuples():
        first, second = ([it or 999 for it in sizes[side]] for side in (row.first, row.second))
        ranks = stats.rankdata(first + second)
        sums = [sum(each) for each in combinations(ranks, len(first))]
        assert row.p == pytest.approx(doubled_tail(sums, sums[0]))
        wins = [(a < b) + (a == b) / 2 for a in first for b in second]
        assert row.first_wins == pytest.approx(np.mean(wins))


def test_p_values_across_graphs_agree_with_a_full_enumeration():
    rng = random.Random(1)
    for _ in range(30):
        gaps = [rng.choice([-2, -1, 0, 1, 1, 1, 2, 5]) for _ in range(rng.randint(1, 10))]
        # Equal gaps of thirds differ in their last digits.
        samples = {
            place: {
                name: Sample([[(1, 6 + place + more)]], 3) for name, more in (("a", gap), ("b", 0))
            }
            for place, gap in enumerate(gaps)
        }
        unequal = np.array([gap for gap in gaps if gap])
        ranks = stats.rankdata(abs(unequal))
        sums = [ranks @ signs for signs in product((0, 1), repeat=len(ranks))]
        expected = doubled_tail(sums, ranks[unequal > 0].sum())
        assert compare_across_graphs(samples).loc[0, "p"] == pytest.approx(expected)


def test_ties_make_no_winner_of_too_few_runs():
    def pair(runs):
        return {"g": {"a": ending([100] * runs), "b": ending([101] * runs)}}

    (three,), (four,) = (compare(pair(runs)).itertuples() for runs in (3, 4))
    assert (three.p, three.better, three.too_few) == (pytest.approx(0.1), None, True)
    assert (four.better, four.too_few, runs_needed(1), runs_needed(3)) == ("a", False, 4, 5)
    samples = {it: {"a": ending([101]), "b": ending([100 + 2 * (it < 11)])} for it in range(14)}
    (row,) = compare_across_graphs(samples).itertuples()
    assert (row.p, row.better, row.too_few) == (pytest.approx(0.057, abs=0.0005), None, False)


def test_large_samples_get_a_permutation_estimate():
    first, second = ([100] * hits + [101] * (200 - hits) for hits in (110, 90))
    exact = 2 * stats.hypergeom(400, 200, 200).sf(109)
    assert mann_whitney(np.array(first), np.array(second))[1] == pytest.approx(exact, abs=0.004)
    first, second = np.random.default_rng(1).random((2, 70)) + np.array([[0], [0.05]])
    exact = stats.mannwhitneyu(first, second, method="exact").pvalue
    assert mann_whitney(first, second)[1] == pytest.approx(exact, abs=0.01)
    exact = stats.binomtest(430, 800).pvalue
    assert wilcoxon(np.repeat([-1, 1], [430, 370])) == (True, pytest.approx(exact, abs=0.004))


def test_across_graphs():
    samples = {gap: {"a": ending([100 + gap]), "b": ending([100])} for gap in range(7)}
    (row,) = compare_across_graphs(samples).itertuples()
    # One tie, and 2 of the 64 ways to sign six differences are this extreme.
    assert (row.wins, row.ties, row.losses, row.p, row.better) == (0, 1, 6, 2 / 64, "b")


def test_the_ranking_rewards_neither_failing_nor_skipping_a_graph():
    samples = {
        "g": {"flaky": ending([100, None]), "steady": ending([102, 104], [1, 3])},
        "h": {"flaky": ending([110, 110]), "steady": ending([100, 110])},
        "skipped": {"steady": ending([900, 900])},
    }
    first, second = rank_algorithms(samples, known={"g", "h"}).itertuples(index=False)
    assert first == ("steady", 1, pytest.approx(0.04), 1, 2, 0.25, 1.5, 2, 4, 0)
    assert second == ("flaky", 2, pytest.approx(0.05), 1, 2, 0.25, 1, 2, 4, 1)
    assert math.isnan(rank_algorithms({"g": {"a": ending([None])}}, {"g"}).loc[0, "mean_error"])
