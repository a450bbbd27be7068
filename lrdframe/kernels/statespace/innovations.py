"""The exact filter's prediction errors at every step, for sandwich standard errors.

``filtering`` keeps only their sums. This pass is apart from it so that a search neither runs nor
compiles any of it.

The filter's errors v_t, of variance F_t, are those of the differences. The errors of the levels
about a mean of zero follow from them. If the mean's estimate so far is m, with variance M and
covariance g with v_t, they are v_t + m g / M, of variance F_t - g^2 / M. That needs d < 1/2.
"""

import math

from lrdframe.kernels.arfima import Plan, expand, spread
from lrdframe.kernels.jit import Floats, Ints, helper, kernel, leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, Lanes
from lrdframe.kernels.statespace.model import Model, build
from lrdframe.kernels.statespace.quadrature import EXACT_STEP
from lrdframe.kernels.statespace.recursions import advance, chandrasekhar, first_gain, riccati


@leaf
def _unpack(value: Lanes, out: Floats, column: int, t: int) -> None:
    """Put the lanes into point x column x time, as far as there are points."""
    for j in range(min(WIDTH, len(out))):
        out[j, column, t] = lanes.lane(value, j)


@helper
def _record(model: Model, data: Floats, of_levels: bool, out: Floats) -> None:
    """Filter ``data`` (columns x time) under the first eight points of ``out``."""
    columns, n = data.shape
    states = len(model.decay) + len(model.ar) + 2
    level, mean = states - 2, states - 1
    complete = True
    for t in range(n):
        complete &= not math.isnan(data[-1, t])

    state = lanes.zeros(columns * states)
    gain = lanes.zeros(states)
    work = lanes.zeros(states)
    change = lanes.zeros(states)
    mean_variance = first_gain(model, gain, change, work)
    for c in range(columns):
        first = lanes.splat(data[c, 0])
        state[c * states + level] = state[c * states + mean] = first
        if of_levels:
            _unpack(first, out, c, 0)
    if of_levels:
        _unpack(mean_variance, out, columns, 0)

    for t in range(1, n):
        observed = not math.isnan(data[-1, t])
        variance = gain[level] + model.noise
        precision = 1.0 / variance if observed else lanes.splat(0.0)
        on_mean = gain[mean] / mean_variance if of_levels else lanes.splat(0.0)
        for c in range(columns):
            error = lanes.splat(0.0)
            if observed:
                error = data[c, t] - state[c * states + level]
                _unpack(error + on_mean * state[c * states + mean], out, c, t)
            advance(model, state, c * states, gain, error * precision)
        if observed:
            _unpack(variance - on_mean * gain[mean], out, columns, t)
        mean_variance -= gain[mean] * gain[mean] * precision

        if complete:
            chandrasekhar(model, gain, precision, change)
        else:
            riccati(model, gain, precision, work)


@kernel
def prediction_errors(
    data: Floats, of_levels: Ints, plan: Plan, points: Floats, out: Floats
) -> None:
    """The errors of each column at each of the points, which are series x point x free.

    ``data`` is series x columns x time, and NaN in the last column marks a gap in all of them.
    ``of_levels`` says for each series which errors it gets. ``out`` is series x point x
    (columns + 1) x time: the errors, and last their variance at sigma2 = 1. It is left as it was
    at a step without an error: a gap, or the first step of the differences.
    """
    for i in range(len(data)):
        for first in range(0, points.shape[1], WIDTH):
            theta = expand(plan, i, spread(points[i], first))
            model = build(theta, plan.p, plan.q, data.shape[2], EXACT_STEP)
            _record(model, data[i], of_levels[i], out[i, first:])
