"""Likelihoods from one-step residuals: conditional sum of squares, and Haslett and Raftery's."""

import math
from typing import NamedTuple

from lrdframe.kernels.arfima import ARMA, Plan, expand, gaussian, search
from lrdframe.kernels.jit import Floats, helper, kernel, leaf
from lrdframe.kernels.optimise import objective
from lrdframe.kernels.series.fractional import Rule, mean_share, mixture, recurse
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, LaneArray, Lanes

STEP = 1e-5


class Conditional(NamedTuple):
    plan: Plan
    series: int
    y: Floats
    constant: bool
    nodes: Rule


class Approximate(NamedTuple):
    plan: Plan
    series: int
    y: Floats
    constant: bool
    lags: int


@leaf
def _whiten(e: LaneArray, theta: LaneArray, p: int, q: int) -> Lanes:
    """Apply phi(L) / theta(L) in place from a past of zeros, and return the sum of squares."""
    for t in range(len(e) - 1 if p else 0, 0, -1):
        for i in range(p if p < t else t):
            e[t] -= theta[ARMA + i] * e[t - 1 - i]
    squares = lanes.splat(0.0)
    for t in range(len(e)):
        for i in range(q if q < t else t):
            e[t] -= theta[ARMA + p + i] * e[t - 1 - i]
        squares += e[t] * e[t]
    return squares


@helper
def _differenced(y: Floats, level: Lanes, slope: float, d: Lanes, nodes: Rule) -> LaneArray:
    """(1 - L)^d (slope * y - level), for -0.75 < d < 3.5."""
    whole = lanes.splat(0.0)
    for edge in range(3):
        whole += lanes.if_less(d, edge + 0.5, 0.0, 1.0)
    b2 = 0.5 * whole * (whole - 1.0)
    b3 = b2 * (whole - 2.0) / 3.0
    e, x1, x2, x3 = lanes.zeros(len(y)), lanes.splat(0.0), lanes.splat(0.0), lanes.splat(0.0)
    for t in range(len(y)):
        x0 = slope * y[t] - level
        e[t] = x0 - whole * x1 + b2 * x2 - b3 * x3
        x1, x2, x3 = x0, x1, x2
    recurse(e, len(e), mixture(nodes, d - whole), nodes.decay, lanes.zeros(len(nodes.decay)), False)
    return e


@helper
def _errors(
    y: Floats, theta: LaneArray, p: int, q: int, constant: bool, nodes: Rule
) -> tuple[LaneArray, Lanes]:
    """The residuals from a past that lies at one level, and their sum of squares.

    y has mean zero, which is a poor level beyond d = 0.5: there the first value takes over. A
    persistent AR term also leaves the first value far from the mean, and that one jump would hand
    the fit to d + 1. So with AR terms the level is fitted too (Johansen and Nielsen 2016).
    """
    level = (1.0 - mean_share(theta[0])) * y[0] if constant else lanes.splat(0.0)
    e = _differenced(y, level, 1.0, theta[0], nodes)
    squares = _whiten(e, theta, p, q)
    if constant and p:
        ones, cross = _differenced(y, lanes.splat(1.0), 0.0, theta[0], nodes), lanes.splat(0.0)
        weight, squares = _whiten(ones, theta, p, q), lanes.splat(0.0)
        for t in range(len(e)):
            cross += e[t] * ones[t]
        cross /= weight
        for t in range(len(e)):
            e[t] -= cross * ones[t]
            squares += e[t] * e[t]
    return e, squares


@objective(Conditional)
def _conditional(problem: Conditional, x: LaneArray) -> tuple[Lanes, Lanes]:
    plan = problem.plan
    theta = expand(plan, problem.series, x)
    e, squares = _errors(problem.y, theta, plan.p, plan.q, problem.constant, problem.nodes)
    return gaussian(plan.scale_rule, theta, float(len(e)), lanes.splat(0.0), squares)


@kernel
def fit_conditional(y: Floats, constant: bool, nodes: Rule, plan: Plan, records: Floats) -> None:
    for i in range(len(y)):
        for start in range(records.shape[1]):
            search(Conditional(plan, i, y[i], constant, nodes), plan, i, start, records[i, start])


@kernel
def scores(y: Floats, constant: bool, nodes: Rule, plan: Plan, point: Floats, out: Floats) -> None:
    """out[i, a, t] = e_t de_t/dx_a, and in the last row e_t^2, for sandwich standard errors."""
    k = point.shape[1]
    x = lanes.zeros(k)
    for i in range(len(y)):
        for a in range(k + 1):
            for b in range(k):
                x[b] = lanes.with_lane(lanes.splat(point[i, b]), 1, point[i, b] + STEP * (a == b))
            e, _ = _errors(y[i], expand(plan, i, x), plan.p, plan.q, constant, nodes)
            for t in range(len(e)):
                value = lanes.lane(e[t], 0)
                out[i, a, t] = value * (value if a == k else (lanes.lane(e[t], 1) - value) / STEP)


@objective(Approximate)
def _approximate(problem: Approximate, x: LaneArray) -> tuple[Lanes, Lanes]:
    """Haslett and Raftery: exact predictions of fractional noise for the first M steps.

    Later ones use M limiting weights pi_j, and put M pi_M (1 - (M / t)^d) / d on the mean of the
    values before those. The mean is fitted to these predictions, and the ARMA part to their errors.
    """
    plan, y = problem.plan, problem.y
    theta = expand(plan, problem.series, x)
    d, n = theta[0], len(y)
    lags = problem.lags if problem.lags < n else n
    # The exact weight on lag j at step t is pi_j B_(t-j) / B_t with B_t = Gamma(t + 1 - d) / t!.
    pi, b, e, ones = lanes.zeros(lags + 1), lanes.zeros(lags + 1), lanes.zeros(n), lanes.zeros(n)
    pi[1], b[0], variance, pi_sum, ratio = d, lanes.splat(1.0), d, d, lanes.splat(1.0)
    for j in range(2, lags + 1):
        ratio *= (j - 1.0 - d) / j
        pi[j] = d * ratio
        pi_sum += pi[j]
    for j in range(WIDTH):
        one = lanes.lane(d, j)
        variance = lanes.with_lane(variance, j, math.gamma(1 - 2 * one) / math.gamma(1 - one) ** 2)
    log_det, cross, weight, distant = lanes.splat(0.0), lanes.splat(0.0), lanes.splat(0.0), 0.0
    for t in range(n):
        guess, share = lanes.splat(0.0), lanes.splat(0.0)
        if t < lags:
            if t:
                b[t] = b[t - 1] * (t - d) / t
                variance *= 1.0 - d * d / ((t - d) * (t - d))
            for j in range(1, t + 1):
                term = pi[j] * b[t - j]
                guess, share = guess + term * y[t - j], share + term
            guess, share, root = guess / b[t], share / b[t], 1.0 / lanes.sqrt(variance)
            log_det += lanes.log(variance)
        else:
            for j in range(1, lags + 1):
                guess += pi[j] * y[t - j]
            share, root = pi_sum, lanes.splat(1.0)
            if t > lags:
                distant += y[t - lags - 1]
                rest = lags * ratio * (1.0 - lanes.exp(d * math.log(lags / (t + 1.0))))
                guess, share = guess + rest * (distant / (t - lags)), share + rest
        e[t], ones[t] = (y[t] - guess) * root, (1.0 - share) * root
        cross, weight = cross + e[t] * ones[t], weight + ones[t] * ones[t]
    mean = cross / weight if problem.constant else lanes.splat(0.0)
    for t in range(n):
        e[t] -= mean * ones[t]
    # The first p errors lack their lags. The rest stand in for them, which keeps orders comparable.
    squares = _whiten(e, theta, plan.p, plan.q)
    for t in range(plan.p):
        squares -= e[t] * e[t]
    return gaussian(plan.scale_rule, theta, float(n), log_det, squares * (n / (n - plan.p)))


@kernel
def fit_approximate(y: Floats, constant: bool, lags: int, plan: Plan, records: Floats) -> None:
    for i in range(len(y)):
        for start in range(records.shape[1]):
            search(Approximate(plan, i, y[i], constant, lags), plan, i, start, records[i, start])
