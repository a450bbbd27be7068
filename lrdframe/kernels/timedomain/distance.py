"""Minimum distance between sample and model autocorrelations (Zevallos and Palma 2013).

With r the sample's autocorrelations at lags 1 .. M and rho the model's, the criterion is
n (rho - r)' V^-1 (rho - r) / 2. V is Bartlett's matrix,

    V_ij = f(j - i) + f(j + i) + 2 rho_i rho_j f(0) - 2 rho_i f(j) - 2 rho_j f(i),

where f(k) = sum_j rho_j rho_(j+k) is the autocovariance of the ARFIMA(2p, 2d, 2q) with squared
polynomials, over gamma(0)^2. It exists for d < 1/4, hence the fractional filter of order d0.
"""

import math
from typing import NamedTuple

from lrdframe.kernels.arfima import ARMA, MEMORY, Plan, expand, search, spread
from lrdframe.kernels.arfima.moments import autocovariances
from lrdframe.kernels.jit import Floats, helper, kernel, leaf
from lrdframe.kernels.optimise import objective
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, LaneArray, Lanes


class Distance(NamedTuple):
    plan: Plan
    series: int
    sample: Floats  # the autocovariances of the filtered series, at lags 0 .. M
    nobs: float
    d0: float  # the order of the fractional filter that the series went through


@leaf
def _add_square(
    theta: LaneArray, at: int, order: int, sign: float, out: LaneArray, out_at: int
) -> None:
    """Add the 2 * order coefficients of (1 + sign * sum c_k L^k)^2, in the same form, to ``out``.

    c_1 is ``theta[at]``, and the square's first coefficient is ``out[out_at]``.
    """
    for i in range(order):
        out[out_at + i] += 2.0 * theta[at + i]
        for j in range(order):
            out[out_at + i + j + 1] += sign * (theta[at + i] * theta[at + j])


@helper
def _bartlett(theta: LaneArray, p: int, q: int, lags: int) -> tuple[LaneArray, LaneArray, Lanes]:
    """rho_0 .. rho_M, the lower triangle of V (flat, M x M), and gamma(0)."""
    rho = autocovariances(theta, p, q, lags + 1)
    variance = rho[0]
    for i in range(lags + 1):
        rho[i] /= variance

    squared = lanes.zeros(ARMA + 2 * (p + q))
    squared[MEMORY] = 2.0 * theta[MEMORY]
    _add_square(theta, ARMA, p, -1.0, squared, ARMA)
    _add_square(theta, ARMA + p, q, 1.0, squared, ARMA + 2 * p)
    f = autocovariances(squared, 2 * p, 2 * q, 2 * lags + 1)
    f_scale = 1.0 / (variance * variance)

    v = lanes.zeros(lags * lags)
    for i in range(1, lags + 1):
        for j in range(1, i + 1):
            entry = f[i - j] + f[i + j] + 2.0 * (rho[i] * (rho[j] * f[0] - f[j]) - rho[j] * f[i])
            v[(i - 1) * lags + j - 1] = entry * f_scale
    return rho, v, variance


@leaf
def _quadratic_form(v: LaneArray, x: LaneArray) -> Lanes:
    """x' V^-1 x by elimination, which overwrites both. NaN unless V is positive definite."""
    size = len(x)
    total = lanes.splat(0.0)
    for k in range(size):
        pivot = v[k * size + k]
        inverse = lanes.if_less(0.0, pivot, 1.0 / pivot, math.nan)
        total += x[k] * x[k] * inverse
        for i in range(k + 1, size):
            factor = v[i * size + k] * inverse
            x[i] -= factor * x[k]
            for j in range(k + 1, i + 1):
                v[i * size + j] -= factor * v[j * size + k]
    return total


@objective(Distance)
def _objective(problem: Distance, x: LaneArray) -> tuple[Lanes, Lanes]:
    """The criterion, and the log sigma2 at which the model has the sample's variance."""
    plan = problem.plan
    sample = problem.sample
    lags = len(sample) - 1
    theta = expand(plan, problem.series, x)
    theta[MEMORY] -= problem.d0
    rho, v, variance = _bartlett(theta, plan.p, plan.q, lags)
    misfit = lanes.zeros(lags)
    for i in range(lags):
        misfit[i] = rho[i + 1] - sample[i + 1] / sample[0]
    return 0.5 * problem.nobs * _quadratic_form(v, misfit), lanes.log(sample[0] / variance)


@kernel
def fit(sample: Floats, count: Floats, d0: float, plan: Plan, records: Floats) -> None:
    """Minimise from every start of every series, into ``records`` (series x start x slot).

    ``sample`` holds autocovariances (series x lags 0 .. M), and ``count`` each series' length.
    """
    for i in range(len(sample)):
        problem = Distance(plan, i, sample[i], count[i], d0)
        for start in range(records.shape[1]):
            search(problem, plan, i, start, records[i, start])


@kernel
def tabulate(theta: Floats, p: int, q: int, v: Floats) -> None:
    """Put Bartlett's matrix for each row of ``theta`` into ``v`` (series x M x M)."""
    lags = v.shape[1]
    for first in range(0, len(theta), WIDTH):
        _, triangle, _ = _bartlett(spread(theta, first), p, q, lags)
        for series in range(first, first + WIDTH):
            if series == len(theta):
                break
            for i in range(lags):
                for j in range(i + 1):
                    entry = lanes.lane(triangle[i * lags + j], series - first)
                    v[series, i, j] = v[series, j, i] = entry
