import math
import random

import pytest
from scipy import stats

from mvc.report.rank_tests import compare, compare_across_graphs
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


def test_batches_give_the_p_values_of_single_tests():
    rng = random.Random(1)
    sizes = [
        [rng.randint(100, rng.choice([103, 900])) for _ in range(4 + it % 2)] for it in range(9)
    ]
    frame = compare({"g": {place: ending(each) for place, each in enumerate(sizes)}})
    assert frame["p"].tolist() == pytest.approx(
        [
            stats.mannwhitneyu(sizes[row.first], sizes[row.second]).pvalue
            for row in frame.itertuples()
        ]
    )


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
