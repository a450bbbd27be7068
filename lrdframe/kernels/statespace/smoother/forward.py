"""The smoother's forward pass: a Kalman filter that keeps what the backward pass needs.

The columns are the regressors and then the series. They share the series' gaps, and so its gain.
The target is the one state that is to be smoothed.
"""

import math
from typing import NamedTuple

import numpy as np

from lrdframe.kernels.jit import Floats, helper, leaf
from lrdframe.kernels.optimise import solve
from lrdframe.kernels.series.regression import dot
from lrdframe.kernels.statespace.smoother.system import System, transform


class Filtered(NamedTuple):
    """What the forward pass leaves. The first axis of each array is time."""

    gain: Floats  # by state
    precision: Floats  # one over the variance of the prediction error, and 0 at a gap
    errors: Floats  # of prediction, by column
    target: Floats  # its filtered value, by column
    with_target: Floats  # its filtered covariance with each state


class Regression(NamedTuple):
    """The GLS fit of the series on the k regressors."""

    combination: Floats  # of the columns that is the residual: minus the k coefficients, then 1
    cov: Floats  # of the coefficients, k x k


@helper
def allocate(n: int, states: int, columns: int) -> Filtered:
    """Room for a pass of n steps, which every sweep reuses."""
    return Filtered(
        gain=np.empty((n, states)),
        precision=np.empty(n),
        errors=np.empty((n, columns)),
        target=np.empty((n, columns)),
        with_target=np.empty((n, states)),
    )


@leaf
def _add_disturbance(system: System, factor: float, shift_variance: float, cov: Floats) -> None:
    """Add one step's variance to ``cov``. A level shift moves the level and the mean together."""
    for i in range(len(cov)):
        for j in range(len(cov)):
            cov[i, j] += factor * system.disturbance[i, j]
    for i in range(system.level, system.mean + 1):
        for j in range(system.level, system.mean + 1):
            cov[i, j] += shift_variance


@leaf
def _update(
    filtered: Filtered, t: int, observed_state: int, state: Floats, cov: Floats, column: Floats
) -> None:
    """Condition on one state, given the errors and precision of step t, and record the gain.

    ``column`` is work space.
    """
    states = len(cov)
    precision = filtered.precision[t]
    gain = filtered.gain[t]
    for i in range(states):
        column[i] = cov[observed_state, i]
        gain[i] = column[i] * precision
    for i in range(states):
        for j in range(states):
            cov[i, j] -= column[i] * column[j] * precision
    for c in range(len(state)):
        error = filtered.errors[t, c]
        for i in range(states):
            state[c, i] += gain[i] * error


@helper
def forward(
    system: System,
    data: Floats,
    zero_mean: bool,
    factor: Floats,
    shift_variance: Floats,
    target: int,
    filtered: Filtered,
) -> None:
    """Filter ``data`` (columns x time) into ``filtered``.

    At step t the disturbance's covariance is multiplied by ``factor[t]``, and the level shifts with
    the variance ``shift_variance[t]``. With ``zero_mean`` the mean is known to be zero.
    """
    columns, n = data.shape
    states = len(system.start)
    level, mean = system.level, system.mean
    cov = system.start.copy()
    state = np.zeros((columns, states))
    for c in range(columns):
        state[c, level] = state[c, mean] = data[c, 0]
    column = np.empty(states)
    work = np.empty((2 * states, states + columns))

    for t in range(n):
        if t == 0:
            # The first value has pinned the level already. What may be left to learn is mean = 0.
            observed_state = mean
            filtered.precision[t] = 1 / cov[mean, mean] if zero_mean else 0.0
            for c in range(columns):
                filtered.errors[t, c] = -state[c, mean] if zero_mean else 0.0
        else:
            transform(system.transition, state, cov, work)
            _add_disturbance(system, factor[t], shift_variance[t], cov)
            observed_state = level
            seen = not math.isnan(data[columns - 1, t])
            filtered.precision[t] = 1 / (cov[level, level] + system.noise) if seen else 0.0
            for c in range(columns):
                filtered.errors[t, c] = data[c, t] - state[c, level] if seen else 0.0
        _update(filtered, t, observed_state, state, cov, column)
        for c in range(columns):
            filtered.target[t, c] = state[c, target]
        for i in range(states):
            filtered.with_target[t, i] = cov[target, i]

    # As a residual, the first error is the value less the mean, and not the other way round.
    for c in range(columns):
        filtered.errors[0, c] = -filtered.errors[0, c]


@helper
def least_squares(filtered: Filtered) -> Regression:
    """GLS, as weighted least squares on the prediction errors."""
    errors = filtered.errors
    k = errors.shape[1] - 1
    products = np.zeros((k + 1, k + 1))
    for t in range(len(errors)):
        for a in range(k + 1):
            for b in range(a + 1):
                products[a, b] += errors[t, a] * errors[t, b] * filtered.precision[t]
    for a in range(k):
        if products[a, a] == 0.0:  # a regressor of zeros then gets a coefficient of zero
            products[a, a] = 1.0

    combination = np.ones(k + 1)
    cov = np.zeros((k, k))
    work = np.empty(k * k)
    for a in range(k):
        # Row a of the inverse. ``solve`` overwrites its matrix, so it gets a fresh copy.
        for i in range(k):
            for j in range(i + 1):
                work[i * k + j] = products[i, j]
        cov[a, a] = 1.0
        solve(work, cov[a], k)
        combination[a] = -dot(cov[a], products[k], k)
    return Regression(combination, cov)
