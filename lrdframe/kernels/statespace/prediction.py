"""Forecasts and future paths from the forward filter alone, for eight models at a time.

The filter's gains do not depend on the values, so it can run on as if the future were observed.
That writes the series as a recursion in independent prediction errors e, of variance F:

    value = predicted(state) + e,    state' = T (state + gain * (value - level) / F).

Zeros for the future errors give the forecast, and random ones a path. Their covariance, carried
through the same recursion, gives the forecast's variance. ``innovations`` has the case of a mean
that is known to be zero.
"""

import math
from typing import NamedTuple

from lrdframe.kernels.arfima import spread
from lrdframe.kernels.jit import Floats, Ints, compile_compactly, helper, kernel, leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, LaneArray, Lanes
from lrdframe.kernels.statespace.model import Model, build
from lrdframe.kernels.statespace.quadrature import EXACT_STEP
from lrdframe.kernels.statespace.recursions import advance, chandrasekhar, riccati


class Task(NamedTuple):
    """The first axis of each array is the series. All variances are in units of sigma2."""

    data: Floats  # columns x time: the regressors, and last the series, with NaN at gaps
    weights: Floats  # as in ``kalman.Sample``
    zero_mean: Ints
    theta: Floats  # model x slots
    future_variance: Floats  # by horizon: the factor on the variance of that step's error
    model_of_path: Ints


class Results(NamedTuple):
    """The first axis of each array is the series."""

    errors: Floats  # columns x (time or 0): over their standard deviations, under the first model
    products: Floats  # model x columns x columns: of such errors, weighted; the lower triangle
    forecasts: Floats  # model x columns x horizon
    variance: Floats  # model x horizon
    paths: Floats  # path x horizon: standard normal on entry, and then departures from the forecast


class Step(NamedTuple):
    """What takes a state over one step."""

    gain: LaneArray
    precision: Lanes  # 1 / F for the differences, or 0 at a gap
    on_mean: Lanes  # the part of the mean's estimate that a known mean takes off the prediction


@leaf
def _predicted(step: Step, x: LaneArray, at: int) -> Lanes:
    level = at + len(step.gain) - 2
    return x[level] - step.on_mean * x[level + 1]


@leaf
def _follow(model: Model, step: Step, x: LaneArray, at: int, error: Lanes) -> Lanes:
    """Advance the state stored from ``at`` over a step with this error. Returns the value."""
    compile_compactly()
    value = _predicted(step, x, at) + error
    advance(model, x, at, step.gain, (value - x[at + len(step.gain) - 2]) * step.precision)
    return value


@leaf
def _carry(model: Model, step: Step, variance: Lanes, cov: LaneArray, work: LaneArray) -> Lanes:
    """Advance the covariance that future errors give the state. Returns the value's variance.

    ``variance`` is that of this step's error.
    """
    compile_compactly()
    states = len(step.gain)
    zero = lanes.splat(0.0)
    for i in range(states):
        work[i] = _follow(model, step, cov, i * states, zero)
    of_value = _predicted(step, work, 0) + variance
    for i in range(states):
        work[i] = zero
        for j in range(i):
            cov[i * states + j], cov[j * states + i] = cov[j * states + i], cov[i * states + j]
    _follow(model, step, work, 0, lanes.splat(1.0))
    for i in range(states):
        _follow(model, step, cov, i * states, zero)
        for j in range(states):
            cov[i * states + j] += variance * work[i] * work[j]
    return of_value


@leaf
def _accumulate(errors: LaneArray, factor: Lanes, products: LaneArray) -> None:
    columns = len(errors)
    for c in range(columns):
        weighted = errors[c] * factor
        for other in range(c + 1):
            products[c * columns + other] += weighted * errors[other]


@helper
def _predict(model: Model, task: Task, results: Results, series: int, first: int) -> None:
    """One series under its eight models from ``first`` on."""
    data, weights = task.data[series], task.weights[series]
    columns, n = data.shape
    models = min(WIDTH, task.theta.shape[1] - first)
    paths = results.paths[series]
    keeps_errors = first == 0 and results.errors.shape[2] > 0
    states = len(model.decay) + len(model.ar) + 2
    level, mean = states - 2, states - 1
    zero = lanes.splat(0.0)
    complete = True
    for t in range(n):
        complete &= not math.isnan(data[columns - 1, t])

    gain = lanes.zeros(states)
    work = lanes.zeros(states)
    riccati(model, gain, zero, work)
    mean_variance = model.cov[mean * states + mean]
    change = lanes.zeros(states)
    advance(model, change, 0, gain, lanes.splat(1.0))
    change[level] -= gain[level] + model.noise
    change[mean] -= gain[level] + model.noise

    state = lanes.zeros(columns * states)
    errors = lanes.zeros(columns)
    products = lanes.zeros(columns * columns)
    cov = lanes.zeros(states * states)
    path_states = lanes.zeros(len(paths) * states)
    for t in range(n + results.variance.shape[2]):
        is_gap = t < n and math.isnan(data[columns - 1, t])
        variance = gain[level] + model.noise
        on_mean = gain[mean] / mean_variance if task.zero_mean[series] else zero
        step = Step(gain, zero if is_gap else 1.0 / variance, on_mean)
        variance -= on_mean * gain[mean]

        if t == 0:  # The first value pins the level, and is an error only about a known mean.
            variance = mean_variance
            for c in range(columns):
                errors[c] = lanes.splat(data[c, 0])
                state[c * states + level] = state[c * states + mean] = errors[c]
        elif t < n:
            for c in range(columns):
                errors[c] = zero if is_gap else data[c, t] - _predicted(step, state, c * states)
                amount = (errors[c] - on_mean * state[c * states + mean]) * step.precision
                advance(model, state, c * states, gain, amount)
        else:
            variance *= task.future_variance[series, t - n]
            of_value = _carry(model, step, variance, cov, work)
            for c in range(columns):
                forecast = _follow(model, step, state, c * states, zero)
                for j in range(models):
                    results.forecasts[series, first + j, c, t - n] = lanes.lane(forecast, j)
                    results.variance[series, first + j, t - n] = lanes.lane(of_value, j)
            for k in range(len(paths)):
                j = task.model_of_path[series, k] - first
                if 0 <= j < WIDTH:
                    error = paths[k, t - n] * lanes.sqrt(variance)
                    value = _follow(model, step, path_states, k * states, error)
                    paths[k, t - n] = lanes.lane(value, j)

        if t < n and not is_gap and (t > 0 or task.zero_mean[series]):
            _accumulate(errors, (weights[t] if len(weights) else 1.0) / variance, products)
            if keeps_errors:
                deviation = math.sqrt(lanes.lane(variance, 0))
                for c in range(columns):
                    results.errors[series, c, t] = lanes.lane(errors[c], 0) / deviation
        if t > 0:
            mean_variance -= gain[mean] * gain[mean] * step.precision
            if complete:
                chandrasekhar(model, gain, step.precision, change, work)
                gain, work = work, gain
            else:
                riccati(model, gain, step.precision, work)

    for j in range(models):
        for c in range(columns):
            for other in range(c + 1):
                entry = lanes.lane(products[c * columns + other], j)
                results.products[series, first + j, c, other] = entry


@kernel
def predict(task: Task, p: int, q: int, results: Results) -> None:
    """Fill in ``results``. ``results.errors`` is left as it was at a step without an error."""
    steps = task.data.shape[2] + results.variance.shape[2]
    for series in range(len(task.data)):
        for first in range(0, task.theta.shape[1], WIDTH):
            model = build(spread(task.theta[series], first), p, q, steps, EXACT_STEP)
            _predict(model, task, results, series, first)
