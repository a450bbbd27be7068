"""Minimum distance between sample and model autocorrelations (Zevallos and Palma 2013).

The weight is the inverse of Bartlett's matrix

    V_ij = f(j - i) + f(j + i) + 2 rho_i rho_j f(0) - 2 rho_i f(j) - 2 rho_j f(i),

where f(k) = sum_j rho_j rho_(j+k) is the autocovariance of the ARFIMA(2p, 2d, 2q) with squared
polynomials, over gamma(0)^2. It exists for d < 1/4, hence the fractional filter of order d0.
"""

import math
from typing import NamedTuple

import numpy as np

from lrdframe.kernels.arfima import ARMA, Plan, expand, search, spread
from lrdframe.kernels.arfima.moments import autocovariances
from lrdframe.kernels.jit import Floats, helper, kernel
from lrdframe.kernels.optimise import objective
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, LaneArray, Lanes

_LONGEST_SPLINE = 3


class Distance(NamedTuple):
    plan: Plan
    series: int
    sample: Floats  # autocovariances from lag 0
    nobs: float
    d0: float


@helper
def _bartlett(theta: LaneArray, p: int, q: int, lags: int) -> tuple[LaneArray, LaneArray, Lanes]:
    """rho_0 .. rho_M, the lower triangle of V, and gamma(0)."""
    squared = lanes.zeros(ARMA + 2 * (p + q))
    squared[0] = 2.0 * theta[0]
    for part in range(2):
        before, order, sign = (p, q, 1.0) if part else (0, p, -1.0)
        for i in range(order):
            squared[ARMA + 2 * before + i] += 2.0 * theta[ARMA + before + i]
            for j in range(order):
                term = theta[ARMA + before + i] * theta[ARMA + before + j]
                squared[ARMA + 2 * before + i + j + 1] += sign * term
    rho = autocovariances(theta, p, q, lags + 1)
    f = autocovariances(squared, 2 * p, 2 * q, 2 * lags + 1)
    variance, v = rho[0], lanes.zeros(lags * lags)
    for i in range(lags + 1):
        rho[i] /= variance
    factor = 1.0 / (variance * variance)
    for i in range(1, lags + 1):
        for j in range(1, i + 1):
            entry = f[i - j] + f[i + j] + 2.0 * (rho[i] * (rho[j] * f[0] - f[j]) - rho[j] * f[i])
            v[(i - 1) * lags + j - 1] = entry * factor
    return rho, v, variance


@objective(Distance)
def _objective(problem: Distance, x: LaneArray) -> tuple[Lanes, Lanes]:
    plan, sample, lags = problem.plan, problem.sample, len(problem.sample) - 1
    theta = expand(plan, problem.series, x)
    theta[0] -= problem.d0
    gap, v, variance = _bartlett(theta, plan.p, plan.q, lags)
    for i in range(lags):
        gap[i] = gap[i + 1] - sample[i + 1] / sample[0]
    total = lanes.splat(0.0)
    for k in range(lags):
        inverse = lanes.if_less(0.0, v[k * lags + k], 1.0 / v[k * lags + k], math.nan)
        total += gap[k] * gap[k] * inverse
        for i in range(k + 1, lags):
            factor = v[i * lags + k] * inverse
            gap[i] -= factor * gap[k]
            for j in range(k + 1, i + 1):
                v[i * lags + j] -= factor * v[j * lags + k]
    return 0.5 * problem.nobs * total, lanes.log(sample[0] / variance)


@kernel
def fit(sample: Floats, count: Floats, d0: float, plan: Plan, records: Floats) -> None:
    for i in range(len(sample)):
        for start in range(records.shape[1]):
            search(Distance(plan, i, sample[i], count[i], d0), plan, i, start, records[i, start])


@kernel
def tabulate(theta: Floats, p: int, q: int, v: Floats) -> None:
    """V for each row of parameters."""
    lags = v.shape[1]
    for first in range(0, len(theta), WIDTH):
        _, matrix, _ = _bartlett(spread(theta, first), p, q, lags)
        for s in range(first, first + WIDTH if first + WIDTH < len(theta) else len(theta)):
            for i in range(lags):
                for j in range(i + 1):
                    v[s, i, j] = v[s, j, i] = lanes.lane(matrix[i * lags + j], s - first)


@kernel
def spline_fill(block: Floats) -> None:
    """Fill gaps in place with a natural cubic spline, and long gaps with a straight line.

    A spline carries the slopes at a gap's ends into it, so its swing grows with the gap's length.
    """
    n = block.shape[1]
    knot, pivot, bend = np.empty(n, np.int64), np.empty(n), np.empty(n)
    for i in range(len(block)):
        y, count = block[i], 0
        for t in range(n):
            if not math.isnan(y[t]):
                knot[count] = t
                count += 1
        pivot[0], bend[0], bend[count - 1] = math.inf, 0.0, 0.0
        for k in range(1, count - 1):
            before, after = knot[k] - knot[k - 1], knot[k + 1] - knot[k]
            turn = (y[knot[k + 1]] - y[knot[k]]) / after - (y[knot[k]] - y[knot[k - 1]]) / before
            pivot[k] = 2.0 * (before + after) - before * before / pivot[k - 1]
            bend[k] = 6 * turn - before * bend[k - 1] / pivot[k - 1]
        for k in range(count - 2, -1, -1):
            left, width = knot[k], knot[k + 1] - knot[k]
            bend[k] = (bend[k] - width * bend[k + 1]) / pivot[k]
            for t in range(1, width):
                b = t / width
                a = 1 - b
                y[left + t] = a * y[left] + b * y[left + width]
                if width <= _LONGEST_SPLINE + 1:
                    y[left + t] -= (
                        a * b * ((1 + a) * bend[k] + (1 + b) * bend[k + 1]) * width**2 / 6
                    )
