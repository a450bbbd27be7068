"""Lag polynomials 1 - sign (c_1 L + ... + c_k L^k) and their partial autocorrelations.

The sign is 1 for an AR polynomial and -1 for an MA one. All the roots lie outside the unit circle
exactly when all the partial autocorrelations lie between -1 and 1.
"""

import math

from lrdframe.kernels.arfima.parameters import MEMORY
from lrdframe.kernels.jit import compile_compactly, leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray


@leaf
def from_partials(theta: LaneArray, at: int, order: int, sign: float) -> None:
    """Turn theta[at : at + order] from inverse tanh partial autocorrelations into coefficients.

    This is Levinson's recursion: with r the next partial, c_i becomes c_i - sign r c_(k - i).
    """
    for k in range(order):
        partial = 1.0 - 2.0 / (lanes.exp(2.0 * theta[at + k]) + 1.0)  # tanh
        theta[at + k] = partial
        for i in range((k + 1) // 2):
            left, right = theta[at + i], theta[at + k - 1 - i]
            theta[at + i] = left - sign * partial * right
            theta[at + k - 1 - i] = right - sign * partial * left


@leaf
def reject_unstable(theta: LaneArray, at: int, order: int, sign: float, work: LaneArray) -> None:
    """Set d to NaN in the lanes whose polynomial has a root on or inside the unit circle.

    Levinson's recursion runs backwards in ``work``, which holds ``order`` values.
    """
    for i in range(order):
        work[i] = sign * theta[at + i]
    for k in range(order - 1, -1, -1):
        partial = work[k]
        rest = 1.0 - partial * partial
        theta[MEMORY] = lanes.if_less(0.0, rest, theta[MEMORY], math.nan)
        for i in range((k + 1) // 2):
            left, right = work[i], work[k - 1 - i]
            work[i] = (left + partial * right) / rest
            work[k - 1 - i] = (right + partial * left) / rest


@leaf
def multiply(
    theta: LaneArray, at: int, lags: int, factor: int, order: int, step: int, sign: float
) -> None:
    """Multiply the polynomial theta[at : at + lags] by one in L^step, which starts at ``factor``.

    The product must have no more than ``lags`` coefficients.
    """
    compile_compactly()
    # From the far end, so that each sum reads terms that are still unchanged.
    for lag in range(lags, 0, -1):
        for k in range(order):
            rest = lag - (k + 1) * step
            if rest > 0:
                theta[at + lag - 1] -= sign * theta[factor + k] * theta[at + rest - 1]
            elif rest == 0:
                theta[at + lag - 1] += theta[factor + k]
