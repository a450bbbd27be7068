"""The smoother's backward pass.

It carries what the later data say about the state: a ``score`` r for each column, and their common
``information`` N. A state with the filtered mean a and covariance P then has the smoothed mean
a + P r and covariance P - P N P.
"""

import math

import numpy as np

from lrdframe.kernels.jit import Floats, helper, leaf
from lrdframe.kernels.series.regression import dot
from lrdframe.kernels.statespace.smoother.forward import Filtered, Regression
from lrdframe.kernels.statespace.smoother.shifts import Shifts, resample_shift
from lrdframe.kernels.statespace.smoother.system import Sparse, System, transform

# What is reported at each step: the mean and variance of the regression plus the target state, the
# standardised prediction error, the probability of a level shift, and the mean and variance of the
# one-step prediction. At a gap the last two hold only if the target is the level.
OUTPUTS = 6
MEAN, VARIANCE, RESIDUAL, SHIFT, PREDICTION, PREDICTION_VARIANCE = range(OUTPUTS)


@leaf
def _smoothed(
    data: Floats,
    filtered: Filtered,
    regression: Regression,
    t: int,
    target: int,
    score: Floats,
    information: Floats,
    by_column: Floats,
) -> tuple[float, float]:
    """The mean and variance at t of the regression plus the target. ``by_column`` is work space."""
    states = len(information)
    k = len(data) - 1
    with_target = filtered.with_target[t]
    variance = with_target[target]
    for i in range(states):
        variance -= with_target[i] * dot(information[i], with_target, states)
    for c in range(k + 1):
        by_column[c] = filtered.target[t, c] + dot(with_target, score[c], states)

    # A coefficient, and so its error, acts through the part of its regressor that smoothing misses.
    for c in range(k):
        by_column[c] -= data[c, t]
    for c in range(k):
        variance += by_column[c] * dot(regression.cov[c], by_column, k)
    return dot(by_column, regression.combination, k + 1), variance


@leaf
def _residual(filtered: Filtered, regression: Regression, t: int) -> float:
    """The standardised prediction error at t, or NaN where nothing is predicted."""
    precision = filtered.precision[t]
    if precision == 0.0:
        return math.nan
    combination = regression.combination
    return dot(filtered.errors[t], combination, len(combination)) * math.sqrt(precision)


@leaf
def _prediction(
    system: System, data: Floats, filtered: Filtered, regression: Regression, t: int
) -> tuple[float, float]:
    """The mean and variance of the observation at t, given the earlier ones and the regression."""
    k = len(data) - 1
    combination = regression.combination
    precision = filtered.precision[t]
    if precision != 0.0:
        return data[k, t] - dot(filtered.errors[t], combination, k + 1), 1 / precision
    if t == 0:
        return math.nan, math.nan
    # A gap brings no update, so the filtered level is the predicted one.
    mean = dot(filtered.target[t], combination, k + 1)
    for c in range(k):
        mean -= combination[c] * data[c, t]
    return mean, filtered.with_target[t, system.level] + system.noise


@leaf
def _include_observation(
    filtered: Filtered, t: int, level: int, score: Floats, information: Floats, column: Floats
) -> None:
    """Add the observation at t to what the later data say. ``column`` is work space.

    With z the level's unit vector and L = I - gain z', r becomes z v / F + L' r, and N becomes
    z z' / F + L' N L.
    """
    states = len(information)
    gain = filtered.gain[t]
    precision = filtered.precision[t]
    for c in range(len(score)):
        score[c, level] += filtered.errors[t, c] * precision - dot(gain, score[c], states)
    for i in range(states):
        column[i] = dot(information[i], gain, states)
    for i in range(states):
        information[level, i] -= column[i]
        information[i, level] -= column[i]
    information[level, level] += precision + dot(column, gain, states)


@helper
def backward(
    system: System,
    data: Floats,
    filtered: Filtered,
    regression: Regression,
    target: int,
    shifts: Shifts,
    out: Floats,
) -> None:
    """Smooth ``data`` (columns x time) into ``out`` (time x OUTPUTS), and resample the shifts."""
    columns, n = data.shape
    states = len(system.start)
    transition = system.transition
    transposed = Sparse(transition.columns, transition.rows, transition.entries)
    score = np.zeros((columns, states))
    information = np.zeros((states, states))
    work = np.empty((2 * states, states + columns))
    by_state = np.empty(states)
    by_column = np.empty(columns)

    for t in range(n - 1, -1, -1):
        transform(transposed, score, information, work)
        out[t, MEAN], out[t, VARIANCE] = _smoothed(
            data, filtered, regression, t, target, score, information, by_column
        )
        out[t, RESIDUAL] = _residual(filtered, regression, t)
        out[t, PREDICTION], out[t, PREDICTION_VARIANCE] = _prediction(
            system, data, filtered, regression, t
        )
        _include_observation(filtered, t, system.level, score, information, by_state)
        if 0 < t < len(shifts.uniforms):
            out[t, SHIFT] = resample_shift(
                system, shifts, t, score, information, regression.combination, by_state
            )
        else:
            out[t, SHIFT] = shifts.probability
