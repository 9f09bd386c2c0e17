"""An interior point method for packing LPs (Mehrotra's predictor and corrector).

A proof needs only prices that are good enough, and not a vertex. So this stops as soon as it has
them, and on meshes it is many times as quick as a general solver.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from mvc.compiled.arrays import Array

_MOST_ITERATIONS = 60
_DENSE = 0.08  # above this share of entries, a dense factor is the quicker


def solve_packing(rows: Any, limits: Array, weights: Array, enough: float) -> tuple[Array, Array]:
    """Maximise `weights @ x` where `rows @ x <= limits` and x is from 0 to 1.

    Return x and the rows' prices, once those bound the maximum by `enough`, or clearly cannot.
    """
    count, scale = len(weights), float(weights.max())
    gains = weights / scale
    matrix = sparse.vstack([rows, sparse.eye_array(count)], format="csr")
    across, room = matrix.T.tocsr(), np.concatenate((limits, np.ones(count)))
    # The first `count` entries are the variables and their reduced costs, the rest are the rows'.
    primal = np.concatenate((np.full(count, 0.3), np.maximum(room / 2, 0.5)))
    dual = np.full(len(primal), 0.3)
    best_bound, best_prices = np.inf, np.zeros(len(limits))
    for _ in range(_MOST_ITERATIONS):
        values, prices = primal[:count], dual[count : count + len(limits)]
        bound = limits @ prices + np.maximum(gains - rows.T @ prices, 0).sum()
        if bound < best_bound:
            best_bound, best_prices = bound, prices * scale
        overflow = matrix @ values + primal[count:] - room
        excess, unsure = bound - enough / scale, bound - gains @ values
        if excess < 0 or (unsure < min(0.05 * excess, 0.01) and np.abs(overflow).max() < 1e-3):
            break
        unpaid = gains + dual[:count] - across @ dual[count:]
        try:
            with np.errstate(all="raise", under="ignore"):
                primal, dual = _advance(matrix, across, primal, dual, overflow, unpaid)
        except (ArithmeticError, RuntimeError, linalg.LinAlgError):
            break  # floating point has given all that it can
    return np.clip(primal[:count], 0, 1), best_prices


def _advance(
    matrix: Any, across: Any, primal: Array, dual: Array, overflow: Array, unpaid: Array
) -> tuple[Array, Array]:
    count, ratio = len(unpaid), dual / primal
    scaled = matrix.copy()
    scaled.data *= np.repeat(ratio[count:], np.diff(matrix.indptr))
    solve = _factored(across @ scaled + sparse.diags_array(ratio[:count]))

    def direction(products: Array) -> tuple[Array, Array]:
        pull = products / primal - dual
        moved = solve(unpaid + pull[:count] - across @ (pull[count:] + ratio[count:] * overflow))
        change = np.concatenate((moved, -overflow - matrix @ moved))
        return change, pull - ratio * change

    def reach(point: Array, change: Array) -> float:
        return 1 / max(1.0, float((-change / point).max()) / 0.995)

    change, dual_change = direction(np.zeros(len(primal)))
    ahead = primal + reach(primal, change) * change
    progress = ahead @ (dual + reach(dual, dual_change) * dual_change) / (primal @ dual)
    centre = progress**3 * (primal @ dual) / len(primal)
    change, dual_change = direction(centre - change * dual_change)
    return primal + reach(primal, change) * change, dual + reach(dual, dual_change) * dual_change


def _factored(normal: Any) -> Callable[[Array], Array]:
    normal = normal + sparse.diags_array(normal.diagonal() * 1e-14)
    if normal.nnz > _DENSE * normal.shape[0] ** 2:
        factor = linalg.cho_factor(normal.toarray(), overwrite_a=True, check_finite=False)
        return lambda side: linalg.cho_solve(factor, side, check_finite=False)
    options = {"SymmetricMode": True}
    solve: Callable[[Array], Array]
    solve = splu(normal.T, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).solve
    return solve
