import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import mvc
from exact import theta
from exact.bnb.searches import SparseSearch
from exact.workers.ilp_runner import model_of
from mvc.runtime.tasks import finish
from tests import differential
from tests.exact import checks

HOMES = "from a file", "on a cluster"


@pytest.mark.parametrize("first", range(0, 48, 6))
def test_each_method_alone_agrees_with_an_independent_one(first):
    assert all("auto" in " ".join(differential.check(seed)) for seed in range(first, first + 6))


@pytest.mark.slow
def test_each_method_alone_closes_proofs_of_every_kind():
    seen = {name for seed in range(120) for name in differential.check(seed)}
    with_weights = {
        *("sparse", "dense", "second thread", "maxsat", "bnb", "auto"),
        *("struction", "planned tables", "unfolded tables", "pruned tables", "tables of two words"),
        "tables with swaps",
        *("full tables", "full tables of many blocks", "full tables that branch"),
        *("LP at the root", "LP with cuts", "LP with branches", "theta's bound"),
        *(f"{it} {how}" for it in ("sparse search", "dense search") for how in HOMES),
        *(f"branch and cut {how}" for how in HOMES),
    }
    assert seen >= {*with_weights, *(f"{name}, heavy" for name in with_weights)}
    assert seen >= {"table at its cap", "pruned tables that branch", "theta's proof"}
    kinds = "plain", "with weights", "one edge short", "one weight off", "conditions"
    assert seen >= {*(f"symmetry, {kind}" for kind in kinds), "symmetry from a file"}
    assert seen >= {"priced clauses that refute", "priced clauses that find"}


def test_a_race_between_threads_fails_the_check():
    class Hasty(SparseSearch):
        """Takes the tree for finished while the other thread still holds a piece."""

        def _visit(self, piece):
            super()._visit(piece)
            if not (self.parked or len(self.pool)):
                self.run.prove(self.pool.floor, "bnb")

    def check_many(threads):
        for seed in range(60):
            graph = mvc.as_graph(nx.gnp_random_graph(60, 0.15, seed))
            threads(graph, mvc.solve(graph).size, seed)

    def alone(graph, optimum, seed):
        run = checks.fresh_run(graph, seed)
        finish(Hasty(run))
        assert checks.is_closed(run, optimum)

    check_many(alone)
    with pytest.raises(AssertionError):
        check_many(lambda *case: list(checks.check_threads(*case, Hasty)))


@pytest.mark.parametrize(
    ("network", "most"),
    [
        (nx.cycle_graph(5), 2),  # theta is the root of 5
        (nx.petersen_graph(), 4),
        (nx.paley_graph(101).to_undirected(), 10),  # the root of 101, where the optimum is 5
    ],
)
def test_theta_reaches_its_published_value(network, most):
    graph = mvc.as_graph(network)
    _, bounds = checks.in_this_process(graph, theta.solve, model_of(graph))
    assert max(bounds) == len(network) - most


def is_positive_definite(matrix):
    """In exact arithmetic."""
    while matrix:
        (pivot, *first), *rest = matrix
        if pivot <= 0:
            return False
        matrix = [
            [a - lead * b / pivot for a, b in zip(row, first, strict=True)] for lead, *row in rest
        ]
    return True


@pytest.mark.parametrize("seed", range(20))
def test_the_eigenvalue_bound_holds_in_exact_arithmetic(seed):
    random = np.random.default_rng(seed)
    factor = random.normal(size=(12, 1 + seed % 12)) * 10.0 ** random.integers(-6, 6, (12, 1))
    matrix = factor @ factor.T * (-1) ** seed  # the top eigenvalue may be 0, many times over
    matrix = np.tril(matrix) + np.tril(matrix, -1).T
    bound = theta.largest_eigenvalue_at_most(matrix)
    assert bound <= np.linalg.eigvalsh(matrix)[-1] + 1e-10 * np.abs(matrix).max() + 1e-15
    shifted = [
        [Fraction(bound) * (row == column) - Fraction(entry) for column, entry in enumerate(line)]
        for row, line in enumerate(matrix.tolist())
    ]
    assert is_positive_definite(shifted)


def test_a_matrix_that_is_no_number_bounds_nothing():
    assert theta.largest_eigenvalue_at_most(np.full((3, 3), np.nan)) == math.inf
