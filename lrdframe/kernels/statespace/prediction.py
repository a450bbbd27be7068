"""Predictions and future paths from the forward filter alone, for eight models at a time.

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
from lrdframe.kernels.statespace.recursions import advance, chandrasekhar, first_gain, riccati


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
    predictions: Floats  # like the errors: of each step from those before it, at a gap too
    deviation: Floats  # time or 0: the standard deviation of the error of such a prediction
    products: Floats  # model x columns x columns: of such errors, weighted; the lower triangle
    forecasts: Floats  # model x columns x horizon
    variance: Floats  # model x horizon
    paths: Floats  # path x horizon: standard normal on entry, and then departures from the forecast


class Step(NamedTuple):
    """What takes a state over one step."""

    gain: LaneArray
    precision: Lanes  # 1 / F for the differences, or 0 at a gap
    on_mean: Lanes  # the part of the mean's estimate that a known mean takes off the prediction
    variance: Lanes  # of the error


class Position(NamedTuple):
    """Where the filter stands, before a step."""

    state: LaneArray  # of each column
    gain: LaneArray
    change: LaneArray  # Chandrasekhar's vector
    mean_variance: Lanes
    complete: bool  # whether the series has no gaps, which that recursion needs


@helper
def _step(
    model: Model, gain: LaneArray, mean_variance: Lanes, zero_mean: int, is_gap: bool
) -> Step:
    level, mean = len(gain) - 2, len(gain) - 1
    variance = gain[level] + model.noise
    precision = lanes.splat(0.0) if is_gap else 1.0 / variance
    on_mean = gain[mean] / mean_variance if zero_mean else lanes.splat(0.0)
    return Step(gain, precision, on_mean, variance - on_mean * gain[mean])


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


@leaf
def _store_products(products: LaneArray, out: Floats) -> None:
    """Into model x columns x columns, as far as there are models."""
    compile_compactly()
    columns = out.shape[1]
    for j in range(min(WIDTH, len(out))):
        for c in range(columns):
            for other in range(c + 1):
                out[j, c, other] = lanes.lane(products[c * columns + other], j)


@helper
def _start(model: Model, data: Floats) -> Position:
    """After the first value, which pins the level."""
    compile_compactly()
    columns, n = data.shape
    states = len(model.decay) + len(model.ar) + 2
    level, mean = states - 2, states - 1
    state = lanes.zeros(columns * states)
    for c in range(columns):
        state[c * states + level] = state[c * states + mean] = lanes.splat(data[c, 0])
    complete = True
    for t in range(n):
        complete &= not math.isnan(data[columns - 1, t])
    gain = lanes.zeros(states)
    change = lanes.zeros(states)
    mean_variance = first_gain(model, gain, change, lanes.zeros(states))
    return Position(state, gain, change, mean_variance, complete)


@helper
def _filter_past(model: Model, task: Task, results: Results, series: int, first: int) -> Position:
    """Fill in the products and the one-step predictions, for eight models from ``first`` on."""
    data, weights, zero_mean = task.data[series], task.weights[series], task.zero_mean[series]
    predictions, deviation = results.predictions[series], results.deviation[series]
    keeps_steps = first == 0 and len(deviation) > 0
    state, gain, change, mean_variance, complete = _start(model, data)
    columns, n = data.shape
    states = len(gain)
    mean = states - 1
    work = lanes.zeros(states)
    errors = lanes.zeros(columns)
    products = lanes.zeros(columns * columns)

    if zero_mean:  # The first value is an error only about a known mean.
        for c in range(columns):
            errors[c] = lanes.splat(data[c, 0])
        _accumulate(errors, (weights[0] if len(weights) else 1.0) / mean_variance, products)
        if keeps_steps:
            for c in range(columns):
                predictions[c, 0] = 0.0
            deviation[0] = math.sqrt(lanes.lane(mean_variance, 0))

    for t in range(1, n):
        is_gap = math.isnan(data[columns - 1, t])
        step = _step(model, gain, mean_variance, zero_mean, is_gap)
        for c in range(columns):
            predicted = _predicted(step, state, c * states)
            errors[c] = lanes.splat(0.0) if is_gap else data[c, t] - predicted
            amount = (errors[c] - step.on_mean * state[c * states + mean]) * step.precision
            advance(model, state, c * states, gain, amount)
            if keeps_steps:
                predictions[c, t] = lanes.lane(predicted, 0)
        if keeps_steps:
            deviation[t] = math.sqrt(lanes.lane(step.variance, 0))
        if not is_gap:
            _accumulate(errors, (weights[t] if len(weights) else 1.0) / step.variance, products)

        mean_variance -= gain[mean] * gain[mean] * step.precision
        if complete:
            chandrasekhar(model, gain, step.precision, change)
        else:
            riccati(model, gain, step.precision, work)

    _store_products(products, results.products[series, first:])
    return Position(state, gain, change, mean_variance, complete)


@helper
def _run_on(
    model: Model, position: Position, task: Task, results: Results, series: int, first: int
) -> None:
    """Fill in the forecasts and the paths, for eight models from ``first`` on."""
    state, gain, change, mean_variance, complete = position
    states = len(gain)
    mean = states - 1
    models = min(WIDTH, task.theta.shape[1] - first)
    paths = results.paths[series]
    work = lanes.zeros(states)
    cov = lanes.zeros(states * states)
    path_states = lanes.zeros(len(paths) * states)

    for t in range(results.variance.shape[2]):
        step = _step(model, gain, mean_variance, task.zero_mean[series], False)
        variance = step.variance * task.future_variance[series, t]
        of_value = _carry(model, step, variance, cov, work)
        for c in range(task.data.shape[1]):
            forecast = _follow(model, step, state, c * states, lanes.splat(0.0))
            for j in range(models):
                results.forecasts[series, first + j, c, t] = lanes.lane(forecast, j)
                results.variance[series, first + j, t] = lanes.lane(of_value, j)
        for k in range(len(paths)):
            j = task.model_of_path[series, k] - first
            if 0 <= j < WIDTH:
                error = paths[k, t] * lanes.sqrt(variance)
                paths[k, t] = lanes.lane(_follow(model, step, path_states, k * states, error), j)

        mean_variance -= gain[mean] * gain[mean] * step.precision
        if complete:
            chandrasekhar(model, gain, step.precision, change)
        else:
            riccati(model, gain, step.precision, work)


@kernel
def predict(task: Task, p: int, q: int, results: Results) -> None:
    """Fill in ``results`` but for the errors. The first step is predicted only by a known mean."""
    steps = task.data.shape[2] + results.variance.shape[2]
    for series in range(len(task.data)):
        for first in range(0, task.theta.shape[1], WIDTH):
            model = build(spread(task.theta[series], first), p, q, steps, EXACT_STEP)
            position = _filter_past(model, task, results, series, first)
            _run_on(model, position, task, results, series, first)
