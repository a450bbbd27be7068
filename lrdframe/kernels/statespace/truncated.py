"""Kalman filters for the AR(m) and MA(m) truncations of an ARFIMA model (Chan and Palma 1998).

Both are written as state_i' = state_(i+1) + c_i state_0 + h_i e, observed at state_0, so the
transition is a shift and a step costs m^2 / 2. The AR form starts from the sample autocovariances
and the MA form from its own stationary law. Vectors end in a zero for the shift to read;
covariances are lower triangles, in rows of that padded length.
"""

import math
from typing import NamedTuple

from lrdframe.kernels.arfima import (
    Plan,
    expand,
    gaussian,
    given_scale,
    noise_ratio,
    search,
    weights,
)
from lrdframe.kernels.jit import Floats, helper, kernel
from lrdframe.kernels.optimise import objective
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes


class Truncated(NamedTuple):
    plan: Plan
    series: int
    y: Floats
    sample: Floats  # m autocovariances
    moving: bool


@helper
def autoregression(theta: LaneArray, plan: Plan, sample: Floats) -> tuple[LaneArray, LaneArray]:
    """c, and the first covariance in units of sigma2.

    state_i = c_i y_(t-1) + the last state_(i+1), which turns the Toeplitz covariance of the last m
    values into that of the states by a recursion.
    """
    m = len(sample)
    c, cov = weights(theta, plan.p, plan.q, m + 1, True), lanes.zeros((m + 1) * (m + 1))
    unit = lanes.exp(-given_scale(plan.scale_rule, theta))
    for i in range(m):
        c[i] = -c[i + 1]
    c[m] = lanes.splat(0.0)
    cov[0] = sample[0] * unit
    for i in range(1, m):
        for lag in range(i, m):
            cov[i * (m + 1)] += c[lag] * sample[1 + lag - i] * unit
    for i in range(m - 1, 0, -1):
        for j in range(1, i + 1):
            crossed = (
                c[i] * (cov[(j + 1) * (m + 1)] + c[j] * cov[0]) + c[j] * cov[(i + 1) * (m + 1)]
            )
            cov[i * (m + 1) + j] = cov[(i + 1) * (m + 1) + j + 1] + crossed
    return c, cov


@objective(Truncated)
def _objective(problem: Truncated, x: LaneArray) -> tuple[Lanes, Lanes]:
    plan, y = problem.plan, problem.y
    theta = expand(plan, problem.series, x)
    m = len(problem.sample) + problem.moving
    width = m + 1
    if problem.moving:
        c, cov = lanes.zeros(width), lanes.zeros(width * width)
        h = weights(theta, plan.p, plan.q, m, False)
        for i in range(m - 1, -1, -1):
            for j in range(i + 1):
                cov[i * width + j] = cov[(i + 1) * width + j + 1] + h[i] * h[j]
    else:
        c, cov = autoregression(theta, plan, problem.sample)
        h = lanes.zeros(m)
        h[0] = lanes.splat(1.0)
    noise, state, gain = noise_ratio(theta), lanes.zeros(width), lanes.zeros(width)
    log_det, squares, count, settled = lanes.splat(0.0), lanes.splat(0.0), 0.0, False
    for t in range(len(y)):
        observed = not math.isnan(y[t])
        for i in range(0 if settled else m):
            gain[i] = cov[i * width]
        amount, precision = lanes.splat(0.0), lanes.splat(0.0)
        if observed:
            error, precision = y[t] - state[0], 1.0 / (gain[0] + noise)
            amount = error * precision
            log_det, squares, count = (
                log_det - lanes.log(precision),
                squares + error * amount,
                count + 1,
            )
        first = state[0] + gain[0] * amount
        for i in range(m):
            state[i] = state[i + 1] + gain[i + 1] * amount + c[i] * first
        if settled and observed:
            continue
        kept, change = 1.0 - gain[0] * precision, lanes.splat(0.0)
        for i in range(m):
            a, b = kept * c[i] - precision * gain[i + 1], kept * (gain[i + 1] + gain[0] * c[i])
            row, before, shock = i * width, cov[i * width + i], h[i]
            for j in range(i + 1):
                cov[row + j] = cov[row + width + j + 1] + a * gain[j + 1] + b * c[j] + shock * h[j]
            change += (cov[row + i] - before) * (cov[row + i] - before)
        settled = observed and lanes.total(lanes.if_less(1e-26, change, 1.0, 0.0)) == 0.0
    return gaussian(plan.scale_rule, theta, count, log_det, squares)


@kernel
def fit(y: Floats, sample: Floats, moving: bool, plan: Plan, records: Floats) -> None:
    for i in range(len(y)):
        for start in range(records.shape[1]):
            search(Truncated(plan, i, y[i], sample[i], moving), plan, i, start, records[i, start])
