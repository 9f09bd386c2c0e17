"""Weights at the edge of what floats can hold."""

import random
from fractions import Fraction

import numpy as np
import pytest

import mvc
from tests.helpers import brute_force, small_graph


@pytest.mark.parametrize(
    "weights",
    [
        [2**61, 2**61 + 1],
        [2**61 + 1, 2**61],
        np.array([2**63 + 1, 2**63], np.uint64),
        [10**30 + 1, 10**30],
        [str(10**30 + 1), "1e30"],
        [2.0**60 + 256, 2.0**60 + 512, 1],
        [1.1e21, 1.1e21, 0.05],
    ],
)
@pytest.mark.parametrize("solve", [mvc.solve, mvc.maximum_independent_set, mvc.maximum_clique])
def test_what_rounding_destroys_is_not_claimed(solve, weights):
    with pytest.warns(mvc.InputWarning, match="rounding"):
        result = solve({0: [1], **dict.fromkeys(range(1, len(weights)), ())}, weight=weights)
    assert (result.status, result.proved_by) == ("feasible", None)


@pytest.mark.parametrize("unit", [2**61, 3**50, 10**30, 2.0**200])
def test_a_common_factor_keeps_whole_weights_exact(unit):
    result = mvc.solve([(0, 1), (1, 2)], weight=[2 * unit, 4 * unit, unit])
    assert (result.cover, result.weight, result.status) == ([0, 2], 3 * unit, "optimal")


@pytest.mark.filterwarnings("ignore:rounding")
def test_the_bounds_hold_in_exact_arithmetic():
    pools = [[2**61, 2**61 + 1, 3], [10**25 + 1, 10**25, 0], [1.1e21, 0.05, 0.9], [1e15, 0.3, 0.35]]
    for seed in range(60):
        network = small_graph(seed, weights=random.Random(seed).choice(pools), most=8)
        result = mvc.solve(network, weight="weight")
        for _, data in network.nodes(data=True):
            data["weight"] = Fraction(data["weight"] if data["weight"] > 1 else str(data["weight"]))
        best = brute_force(network)
        found = sum(network.nodes[vertex]["weight"] for vertex in result.cover)
        if result.status == "optimal":
            assert found == best, seed
        else:
            assert result.lower_bound <= best, seed
