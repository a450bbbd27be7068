"""Haslett and Raftery's approximate likelihood.

Fractional noise is predicted exactly for the first M steps, and later from M limiting weights pi_j
and the mean of the values before those. The series' mean is fitted to these predictions, and the
ARMA part to their errors.
"""

import math
from typing import NamedTuple

from lrdframe.kernels.arfima import ARMA, MEMORY, Plan, expand, gaussian, search
from lrdframe.kernels.arfima.moments import fractional_variance
from lrdframe.kernels.jit import Floats, kernel, leaf
from lrdframe.kernels.optimise import objective
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes
from lrdframe.kernels.timedomain.residuals.arma import whiten_moving_average


class Approximate(NamedTuple):
    plan: Plan
    series: int
    y: Floats
    constant: bool  # whether the mean is unknown; otherwise it is zero
    lags: int  # M


class Errors(NamedTuple):
    """Standardised prediction errors, by step."""

    series: LaneArray
    ones: LaneArray  # those of a series of ones, which is the regressor for the mean


@leaf
def _limiting_weights(d: Lanes, pi: LaneArray) -> tuple[Lanes, Lanes]:
    """Fill in pi_1 .. pi_M, where (1 - L)^d = 1 - sum pi_j L^j. Returns their sum, and pi_M / d."""
    pi[1] = total = d
    ratio = lanes.splat(1.0)
    for j in range(2, len(pi)):
        ratio *= (j - 1.0 - d) / j
        pi[j] = d * ratio
        total += pi[j]
    return total, ratio


@leaf
def _exact_errors(y: Floats, d: Lanes, pi: LaneArray, b: LaneArray, errors: Errors) -> Lanes:
    """Fill in the errors of the first M steps, and return the sum of their log variances.

    The exact weight on lag j at step t is pi_j b_(t-j) / b_t, where b_t is proportional to
    Gamma(t + 1 - d) / t!. The array ``b`` is work space.
    """
    b[0] = lanes.splat(1.0)
    variance = fractional_variance(d)
    log_det = lanes.splat(0.0)
    for t in range(len(pi) - 1):
        if t > 0:
            b[t] = b[t - 1] * (t - d) / t
            variance *= 1.0 - d * d / ((t - d) * (t - d))  # d / (t - d) is the partial correlation
        prediction = total_weight = lanes.splat(0.0)
        for j in range(1, t + 1):
            weight = pi[j] * b[t - j]
            prediction += weight * y[t - j]
            total_weight += weight
        inverse_sd = 1.0 / lanes.sqrt(variance)
        errors.series[t] = (y[t] - prediction / b[t]) * inverse_sd
        errors.ones[t] = (1.0 - total_weight / b[t]) * inverse_sd
        log_det += lanes.log(variance)
    return log_det


@leaf
def _approximate_errors(
    y: Floats, d: Lanes, pi: LaneArray, pi_sum: Lanes, last_over_d: Lanes, errors: Errors
) -> None:
    """Fill in the errors after the first M steps, whose variance is taken to be 1.

    The mean of the values beyond lag M gets the weight M pi_M (1 - (M / t)^d) / d, with t counted
    from 1. ``last_over_d`` is pi_M / d, which is finite at d = 0.
    """
    lags = len(pi) - 1
    distant_sum = 0.0
    for t in range(lags, len(y)):
        prediction = lanes.splat(0.0)
        for j in range(1, lags + 1):
            prediction += pi[j] * y[t - j]
        total_weight = pi_sum
        if t > lags:
            distant_sum += y[t - lags - 1]
            weight = lags * last_over_d * (1.0 - lanes.exp(d * math.log(lags / (t + 1.0))))
            prediction += weight * (distant_sum / (t - lags))
            total_weight += weight
        errors.series[t] = y[t] - prediction
        errors.ones[t] = 1.0 - total_weight


@leaf
def _remove_mean(errors: Errors) -> None:
    """Take the least-squares fit of the mean out of the series' errors."""
    e, ones = errors
    cross = squares = lanes.splat(0.0)
    for t in range(len(e)):
        cross += e[t] * ones[t]
        squares += ones[t] * ones[t]
    mean = cross / squares
    for t in range(len(e)):
        e[t] -= mean * ones[t]


@leaf
def _arma_squares(e: LaneArray, theta: LaneArray, p: int, q: int, first: int) -> Lanes:
    """The sum of squared ARMA residuals from step ``first`` on; those before it are taken as zero.

    It overwrites ``e``.
    """
    for t in range(len(e) - 1, first - 1, -1):
        for i in range(p):
            e[t] -= theta[ARMA + i] * e[t - 1 - i]
    for t in range(first):
        e[t] = lanes.splat(0.0)
    return whiten_moving_average(e, theta, p, q)


@objective(Approximate)
def _objective(problem: Approximate, x: LaneArray) -> tuple[Lanes, Lanes]:
    plan = problem.plan
    y = problem.y
    theta = expand(plan, problem.series, x)
    d = theta[MEMORY]
    n = len(y)
    lags = problem.lags if problem.lags < n else n

    pi = lanes.zeros(lags + 1)
    pi_sum, last_over_d = _limiting_weights(d, pi)
    e = lanes.zeros(n)
    errors = Errors(e, lanes.zeros(n))
    log_det = _exact_errors(y, d, pi, lanes.zeros(lags), errors)
    _approximate_errors(y, d, pi, pi_sum, last_over_d, errors)
    if problem.constant:
        _remove_mean(errors)

    # The first errors lack their lags. The rest stand in for them, which keeps orders comparable.
    skipped = plan.p if plan.p > plan.q else plan.q
    squares = _arma_squares(e, theta, plan.p, plan.q, skipped) * (n / (n - skipped))
    return gaussian(plan.scale_rule, theta, float(n), log_det, squares)


@kernel
def fit_approximate(y: Floats, constant: bool, lags: int, plan: Plan, records: Floats) -> None:
    """Maximise from every start of every series, into ``records`` (series x start x slot)."""
    for i in range(len(y)):
        problem = Approximate(plan, i, y[i], constant, lags)
        for start in range(records.shape[1]):
            search(problem, plan, i, start, records[i, start])
