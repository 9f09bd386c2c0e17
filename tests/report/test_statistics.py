"""Four runs on a graph whose optimum is 100; every value here can be worked out on paper."""

import math

import pytest

from mvc.report.figures.levels import moments, qualities
from mvc.report.statistics import Sample, performance_ratios

FAILED = []
SAMPLE = Sample([[(1, 110), (2, 100)], [(1, 120), (3, 105), (8, 100)], [(4, 105)], FAILED], 100)


def listed(curve):
    return [each.tolist() for each in curve]


def test_qrtd_keeps_the_runs_that_never_arrive():
    assert listed(SAMPLE.qrtd(0)) == [[2, 8], [0.25, 0.5]]
    assert listed(SAMPLE.qrtd(0.05)) == [[2, 3, 4], [0.25, 0.5, 0.75]]
    assert listed(SAMPLE.qrtd(0.2)) == [[1, 4], [0.5, 0.75]]
    assert SAMPLE.times_to(0).tolist() == [2, 8, math.inf, math.inf]


def test_sqd_keeps_the_runs_that_have_no_cover_yet():
    assert listed(SAMPLE.sqd(0.5)) == [[], []]
    assert listed(SAMPLE.sqd(1)) == [[0.1, 0.2], [0.25, 0.5]]
    assert listed(SAMPLE.sqd(4)) == [[0, 0.05], [0.25, 0.75]]


def test_summary():
    expected = {
        "runs": 4,
        "failed": 1,
        "mean_time_to_best": (2 + 8 + 4) / 3,
        "mean_relative_error": 0.05 / 3,
        "error_ci_low": 0,
        "error_ci_high": 0.05 / 3 * (1 + 4.303),  # the standard error is the mean; t has 2 degrees
        "success_rate": 0.5,
        "success_ci_low": 0.15,
        "success_ci_high": 0.85,
    }
    summary = SAMPLE.summary(bound=100)
    assert {key: summary[key] for key in expected} == pytest.approx(expected, rel=1e-3)


def test_without_a_proof_the_error_is_a_range():
    summary = SAMPLE.summary(bound=80)
    assert math.isnan(summary["mean_relative_error"])
    assert summary["error_to_best"] == pytest.approx(0.05 / 3)
    assert summary["error_to_bound"] == pytest.approx((20 + 20 + 25) / 80 / 3)


def test_errors_of_a_largest_set_count_downwards():
    sample = Sample([[(1, 80), (2, 100)], [(3, 90)], FAILED], 100, maximises=True)
    assert sample.errors_at(1).tolist() == [0.2, math.inf, math.inf]
    assert sample.times_to(0.1).tolist() == [2, 3, math.inf]
    summary = sample.summary(125)
    assert (summary["error_to_best"], summary["error_to_bound"]) == pytest.approx((0.05, 0.24))


def test_performance_ratios():
    def once(seconds, size=100):
        return Sample([[(seconds, size)]], 100)

    ratios = performance_ratios(
        {"g": {"a": once(1), "b": once(4)}, "h": {"a": once(1, 101), "b": once(2)}}
    )
    assert listed(ratios.values()) == [[1, math.inf], [4, 1]]


def test_levels_come_from_the_data_of_all_algorithms():
    assert qualities([SAMPLE]) == [0, 0.05, 0.1, 0.2]
    poor = Sample([[(0.5, 150)], [(0.5, 161.23)], [(0.5, 170)]], 100)
    assert qualities([SAMPLE, poor]) == [0, 0.05, 0.2, 0.62]
    assert moments([SAMPLE]) == [1, 2, 4, 8]
    assert moments([Sample([[(0.123, 100)]], 100, limit=0.125)]) == [0.125]
