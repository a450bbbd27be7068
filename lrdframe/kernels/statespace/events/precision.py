"""The precision matrix P = W'W of a series whose level is unknown, as passes of the filter.

W takes a series to its prediction errors, each over its standard deviation and times the root of
its step's weight. The forward pass applies W, and the smoother's backward pass applies W'. Arrays
along time hold eight lanes, and matrices are flat, row after row.
"""

import math
from typing import NamedTuple

from lrdframe.kernels.jit import Floats, helper, leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes
from lrdframe.kernels.statespace.model import Model
from lrdframe.kernels.statespace.recursions import advance, chandrasekhar, first_gain, riccati

# An input too small to matter, which stops a vanishing vector from becoming subnormal and slow.
_TINY = 1e-100


class Gains(NamedTuple):
    """What the filter does at each step. All is zero at a gap, and at the first step."""

    kalman: LaneArray  # time x state: the change in the state for a prediction error of 1
    root: LaneArray  # the factor on the prediction error in W
    log_det: Lanes  # the sum of the logs of the errors' variances, without the weights


@helper
def run_gains(model: Model, y: Floats, weights: Floats) -> Gains:
    """The gains for the gaps of y. This overwrites the model's covariance."""
    states = len(model.decay) + len(model.ar) + 2
    level = states - 2
    kalman = lanes.zeros(len(y) * states)
    root = lanes.zeros(len(y))
    gain = lanes.zeros(states)
    work = lanes.zeros(states)
    change = lanes.zeros(states)
    first_gain(model, gain, change, work)
    complete = True
    for t in range(len(y)):
        complete &= not math.isnan(y[t])

    log_det = lanes.splat(0.0)
    for t in range(1, len(y)):
        precision = lanes.splat(0.0)
        if not math.isnan(y[t]):
            precision = 1.0 / (gain[level] + model.noise)
            log_det -= lanes.log(precision)
            root[t] = lanes.sqrt(precision * weights[t])
            for k in range(level + 1):  # the mean feeds nothing back, so it is not followed
                kalman[t * states + k] = gain[k] * precision
        if complete:
            chandrasekhar(model, gain, precision, change)
        else:
            riccati(model, gain, precision, work)
    return Gains(kalman, root, log_det)


@helper
def whiten(model: Model, gains: Gains, u: LaneArray) -> None:
    """Replace u by W u. Its values at the gaps must be finite, and have no effect."""
    states = len(gains.kalman) // len(u)
    level = states - 2
    state = lanes.zeros(states)
    gain = lanes.zeros(states)
    state[level] = u[0]
    for t in range(len(u)):
        error = u[t] - state[level]
        u[t] = error * gains.root[t]
        for k in range(states):
            gain[k] = gains.kalman[t * states + k]
        advance(model, state, 0, gain, error + _TINY)


@leaf
def _retreat(model: Model, x: LaneArray, at: int, stride: int) -> None:
    """Replace a vector by T' times it. Its entries lie ``stride`` apart from ``at``."""
    size = len(model.decay)
    order = len(model.ar)
    arma = at + size * stride
    on_output = x[arma + order * stride]  # what v' = r_0 + u' is worth, and then u' itself
    on_input = lanes.splat(0.0)
    for i in range(order - 1, -1, -1):
        entry = x[arma + i * stride]
        on_output += model.ar[i] * entry
        on_input += model.ma[i] * entry
        if i + 1 < order:
            x[arma + (i + 1) * stride] = entry
    if order:
        x[arma] = on_output
    on_input += on_output
    for k in range(size):
        x[at + k * stride] = model.decay[k] * x[at + k * stride] - on_input


@helper
def transpose(model: Model, gains: Gains, e: LaneArray, out: LaneArray) -> None:
    """Put W' e into out[:n], and its sums from each step to the end into out[n:].

    Those are the inner products of e with a whitened impulse, and a whitened step, at each date.
    """
    n = len(e)
    states = len(gains.kalman) // n
    level = states - 2
    score = lanes.zeros(level + 1)
    for t in range(n - 1, 0, -1):
        _retreat(model, score, 0, 1)
        surprise = e[t] * gains.root[t] + _TINY
        for k in range(level + 1):
            surprise -= gains.kalman[t * states + k] * score[k]
        score[level] += surprise
        out[t] = surprise
        out[n + t] = score[level]
    out[0] = -score[level]  # the whole sum is zero, because P ignores the level
    out[n] = lanes.splat(0.0)


@helper
def diagonal(model: Model, gains: Gains, out: LaneArray) -> None:
    """Put x' P x into out[:n] for an impulse x at each date, and into out[n:] for a step.

    With N the information that the later data hold on the state, and K the Kalman gain, an impulse
    has root^2 + K' N K. A step is a change in the level, so it has N's entry for that state.
    """
    n = len(gains.root)
    states = len(gains.kalman) // n
    level = states - 2
    size = level + 1
    information = lanes.zeros(size * size)
    with_gain = lanes.zeros(size)
    for t in range(n - 1, 0, -1):
        for j in range(size):
            _retreat(model, information, j, size)
            with_gain[j] = lanes.splat(0.0)
        # N is symmetric, so N K is a sum of rows, in which no product waits for another.
        for i in range(size):
            _retreat(model, information, i * size, 1)
            gain = gains.kalman[t * states + i]
            for j in range(size):
                with_gain[j] += information[i * size + j] * gain
        impulse = gains.root[t] * gains.root[t]
        for i in range(size):
            impulse += with_gain[i] * gains.kalman[t * states + i]
        for i in range(size):
            information[level * size + i] -= with_gain[i]
            information[i * size + level] -= with_gain[i]
        information[level * size + level] += impulse
        out[t] = impulse
        out[n + t] = information[level * size + level]
    out[0] = out[n + 1]  # an impulse at the start is a step down just after it
