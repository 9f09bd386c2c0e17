"""Lovász's theta as a bound, with weights and with Schrijver's tightening. Runs in a worker.

Take any symmetric matrix with at least sqrt(w[u] w[v]) for each pair that is no edge, u = v too.
The roots of the weights on an independent set are a vector whose Rayleigh quotient is at least the
set's weight. So the largest eigenvalue bounds every set, whatever the entries on the edges are.

The alternating direction method (Wen, Goldfarb and Yin, 2010) looks for good entries, in single
precision. It need not converge, or be trusted: each bound is checked on its own, in double.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from scipy import linalg

from exact.workers.model import Model
from exact.workers.worker_side import Channel
from mvc.compiled.arrays import Array, Mask

_EPSILON = 2.0**-52
_STRETCH = 1.6  # of each step; 1 was a little slower on a random graph
_BALANCE = 20.0  # 10 and 30 do as well on random graphs, and 3 is much slower
_MEMORY = 8  # steps that are mixed; untuned
_CHECK_EVERY = 6  # steps; a check costs about as much as two
_SETTLED = 2e-3  # the estimate is believed once the bound is this close to it
_PATIENCE = 6  # checks in a row that gain next to nothing; untuned
_MOST_STEPS = 1000  # most graphs need 20 to 100


def solve(channel: Channel, model: Model) -> None:
    """Report ever better bounds, until the next whole number is out of reach."""
    total, size = sum(model.weights), len(model.weights)
    is_edge = np.zeros((size, size), np.bool_)
    is_edge[model.tails, model.heads] = is_edge[model.heads, model.tails] = True
    scale = 1 << max(model.weights).bit_length()  # dividing by it is exact
    roots = np.sqrt(np.array(model.weights, np.float64) / scale)
    least = np.outer(roots, roots) * (1 + 8 * _EPSILON)  # five roundings, of half that at most
    most, idle = total, 0
    if not (least * is_edge).any():  # no edge joins two vertices with weight
        return
    for matrix, estimate in _candidates(least.astype(np.float32), is_edge):
        checked = largest_eigenvalue_at_most(np.where(is_edge, matrix, np.maximum(matrix, least)))
        before = most
        if math.isfinite(checked):
            most = min(most, math.floor(Fraction(checked) * scale))
        channel.proved(total - most)
        idle = idle + 1 if before - most <= _SETTLED / 20 * most else 0
        is_settled = abs(checked - estimate) < _SETTLED * checked
        if idle >= _PATIENCE or (is_settled and most <= estimate * scale):
            return


def largest_eigenvalue_at_most(matrix: Array) -> float:
    """Return a number that is certain to be no less, or else infinity.

    If Cholesky's method ends on a matrix B in floating point, it has factored B + E exactly, where
    the norm of E is at most about (n + 1) / 2^53 times B's trace (Rump, BIT 2006). So B has no
    eigenvalue below minus that. The margin here is four times as much, which also covers the
    rounding of B's diagonal.
    """
    size = len(matrix)
    try:
        spectrum = np.linalg.eigvalsh(matrix)
        guess = float(spectrum[-1] + 16 * size * _EPSILON * np.abs(spectrum).max()) + _EPSILON
        shifted = guess * np.eye(size) - matrix
        if not np.isfinite(np.linalg.cholesky(shifted)).all():
            return math.inf
    except np.linalg.LinAlgError:
        return math.inf
    return guess + 2 * (size + 1) * _EPSILON * (float(np.trace(shifted)) + abs(guess))


def _candidates(least: Array, is_edge: Mask) -> Iterator[tuple[Array, float]]:
    """Run the alternating direction method, and yield each matrix with its likely final value.

    The state is `slack - primal / penalty`. Both are semidefinite, so its spectrum parts them.
    """
    size = len(least)
    ceiling = np.where(is_edge, np.float32(np.inf), -least)
    # The start is right for a random graph: entries that cancel on average.
    start = np.where(is_edge, least * (1 - least.sum() / (least * is_edge).sum()), least)
    level = float(np.linalg.eigvalsh(start)[-1])
    penalty = _BALANCE / (size * level)
    slack = level * np.eye(size, dtype=np.float32) - start
    primal = np.diag(least.diagonal() / (np.trace(least) * penalty))
    state = slack - primal
    mixer = _Mixer(state.size)
    for step in range(1, _MOST_STEPS):
        values, vectors = linalg.eigh(state.T, driver="evd", check_finite=False)
        factor = vectors[:, values < 0] * np.sqrt(-values[values < 0])
        primal = factor @ factor.T
        slack = state + primal
        wanted = slack + primal
        level = float(np.trace(wanted) + np.trace(least) - 1 / penalty) / size
        allowed = np.minimum(wanted, ceiling)
        np.fill_diagonal(allowed, level - least.diagonal())
        if step % _CHECK_EVERY == 0:
            matrix = -np.tril(allowed, -1).astype(np.float64)
            yield matrix + matrix.T, float((least * primal).sum() / max(np.trace(primal), 1e-30))
        state = mixer.next_point(state, _STRETCH * (allowed - slack))


class _Mixer:
    """Anderson's acceleration: mix the last few points so that their steps nearly cancel."""

    def __init__(self, entries: int) -> None:
        self.targets, self.steps = np.zeros((2, _MEMORY, entries), np.float32)
        self.products = np.zeros((_MEMORY, _MEMORY))
        self.count = 0

    def next_point(self, point: Array, step: Array) -> Array:
        newest, kept = self.count % _MEMORY, min(self.count + 1, _MEMORY)
        self.count += 1
        self.targets[newest], self.steps[newest] = (point + step).ravel(), step.ravel()
        self.products[newest] = self.products[:, newest] = self.steps @ self.steps[newest]
        products = self.products[:kept, :kept]
        damping = 1e-4 * np.diag(products.diagonal() + 1e-30)
        shares = np.linalg.solve(products + damping, np.ones(kept))
        mixed: Array = (shares / shares.sum()).astype(np.float32) @ self.targets[:kept]
        return mixed.reshape(point.shape)
