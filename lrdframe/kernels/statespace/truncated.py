"""Kalman filters for the AR(m) and MA(m) truncations of an ARFIMA model (Chan and Palma 1998).

With a prime for the next step and e for the innovation, both are written as

    state_i' = state_(i+1) + c_i state_0 + h_i e,

observed at state_0, so the transition is a shift and a step costs m^2 / 2. The AR form has the AR
weights in c and h = (1, 0, ...), and starts from the sample autocovariances. The MA form has c = 0
and the MA weights in h, and starts from its own stationary law.

Vectors end in a zero for the shift to read. Covariances are flat lower triangles, in rows of that
padded length.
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
from lrdframe.kernels.jit import Floats, helper, kernel, leaf
from lrdframe.kernels.optimise import objective
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes

# The covariance is taken to have reached its steady state, and is left alone until the next gap,
# once the squared change in its diagonal is below this. That is close to rounding error.
_STEADY = 1e-26


class Truncated(NamedTuple):
    plan: Plan
    series: int
    y: Floats  # NaN at gaps
    autocovariances: Floats  # of the sample, at lags 0 .. m - 1
    moving: bool  # whether the form is the MA one


class Form(NamedTuple):
    c: LaneArray
    h: LaneArray  # one for each state, without the padding
    cov: LaneArray  # of the first state, in units of sigma2; the filter overwrites it


@helper
def autoregressive_form(theta: LaneArray, plan: Plan, autocovariances: Floats) -> Form:
    """The AR(m) form, which has m states.

    state_0 is y_t, and each other state_i is c_i y_(t-1) plus the previous state_(i+1). That turns
    the Toeplitz covariance of the last m values into that of the states by a recursion.
    """
    m = len(autocovariances)
    width = m + 1
    c = weights(theta, plan.p, plan.q, width, True)
    for i in range(m):
        c[i] = -c[i + 1]
    c[m] = lanes.splat(0.0)
    h = lanes.zeros(m)
    h[0] = lanes.splat(1.0)

    # The first column is the covariance of each state with y_t. The rest follow from the last row.
    cov = lanes.zeros(width * width)
    per_sigma2 = lanes.exp(-given_scale(plan.scale_rule, theta))
    cov[0] = autocovariances[0] * per_sigma2
    for i in range(1, m):
        for lag in range(i, m):
            cov[i * width] += c[lag] * autocovariances[1 + lag - i] * per_sigma2
    for i in range(m - 1, 0, -1):
        for j in range(1, i + 1):
            crossed = c[i] * (cov[(j + 1) * width] + c[j] * cov[0]) + c[j] * cov[(i + 1) * width]
            cov[i * width + j] = cov[(i + 1) * width + j + 1] + crossed
    return Form(c, h, cov)


@helper
def _moving_average_form(theta: LaneArray, plan: Plan, m: int) -> Form:
    """The MA(m) form, which has m + 1 states with the covariances sum_k h_(i+k) h_(j+k)."""
    states = m + 1
    width = states + 1
    h = weights(theta, plan.p, plan.q, states, False)
    cov = lanes.zeros(width * width)
    for i in range(states - 1, -1, -1):
        for j in range(i + 1):
            cov[i * width + j] = cov[(i + 1) * width + j + 1] + h[i] * h[j]
    return Form(lanes.zeros(width), h, cov)


@leaf
def _riccati(form: Form, gain: LaneArray, precision: Lanes) -> Lanes:
    """Update and advance the covariance, whose first column is ``gain``.

    Returns the squared change in its diagonal.
    """
    c, h, cov = form
    width = len(c)
    kept = 1.0 - gain[0] * precision  # the share of a covariance with state 0 left by the update
    change = lanes.splat(0.0)
    for i in range(len(h)):
        # The update and the terms in c add only multiples of two vectors to the shifted row.
        on_gain = kept * c[i] - precision * gain[i + 1]
        on_c = kept * (gain[i + 1] + gain[0] * c[i])
        on_h = h[i]
        row = i * width
        before = cov[row + i]
        for j in range(i + 1):
            shifted = cov[row + width + j + 1]
            cov[row + j] = shifted + on_gain * gain[j + 1] + on_c * c[j] + on_h * h[j]
        difference = cov[row + i] - before
        change += difference * difference
    return change


@helper
def _filter(form: Form, y: Floats, noise: Lanes) -> tuple[float, Lanes, Lanes]:
    """The number of observations, sum log F_t and sum v_t^2 / F_t, for errors v of variance F."""
    c, h, cov = form
    width = len(c)
    state = lanes.zeros(width)
    gain = lanes.zeros(width)
    log_det = squares = lanes.splat(0.0)
    count = 0.0
    steady = False
    for t in range(len(y)):
        if not steady:
            for i in range(len(h)):
                gain[i] = cov[i * width]

        observed = not math.isnan(y[t])
        precision = scaled_error = lanes.splat(0.0)
        if observed:
            error = y[t] - state[0]
            precision = 1.0 / (gain[0] + noise)
            scaled_error = error * precision
            log_det -= lanes.log(precision)
            squares += error * scaled_error
            count += 1

        first = state[0] + gain[0] * scaled_error
        for i in range(len(h)):
            state[i] = state[i + 1] + gain[i + 1] * scaled_error + c[i] * first
        if not (steady and observed):
            change = _riccati(form, gain, precision)
            steady = observed and lanes.total(lanes.if_less(_STEADY, change, 1.0, 0.0)) == 0.0
    return count, log_det, squares


@objective(Truncated)
def _objective(problem: Truncated, x: LaneArray) -> tuple[Lanes, Lanes]:
    plan = problem.plan
    theta = expand(plan, problem.series, x)
    if problem.moving:
        form = _moving_average_form(theta, plan, len(problem.autocovariances))
    else:
        form = autoregressive_form(theta, plan, problem.autocovariances)
    count, log_det, squares = _filter(form, problem.y, noise_ratio(theta))
    return gaussian(plan.scale_rule, theta, count, log_det, squares)


@kernel
def fit(y: Floats, autocovariances: Floats, moving: bool, plan: Plan, records: Floats) -> None:
    """Maximise from every start of every series, into ``records`` (series x start x slot).

    ``y`` is series x time, and ``autocovariances`` is series x m.
    """
    for i in range(len(y)):
        problem = Truncated(plan, i, y[i], autocovariances[i], moving)
        for start in range(records.shape[1]):
            search(problem, plan, i, start, records[i, start])
