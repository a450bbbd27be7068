"""The pass of the exact filter over a series and its regressors.

The first observation pins the level, so the prediction errors are those of the differences. The
regressors go through the same filter as the series, and share its gain.
"""

import math

from lrdframe.kernels.jit import Floats, helper
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes
from lrdframe.kernels.statespace.model import Model
from lrdframe.kernels.statespace.recursions import advance, chandrasekhar, first_gain, riccati

# A logarithm is slow, so one is taken of the product of this many variances: few enough that the
# product does not overflow.
_STEPS_PER_LOG = 8


@helper
def run_filter(
    model: Model, y: Floats, x: Floats, weights: Floats, products: LaneArray, means: LaneArray
) -> tuple[Lanes, Lanes, int]:
    """Filter the columns: each row of x (regressors x time), and last y (time; NaN at gaps).

    With v_t the columns' prediction errors and F_t their variance, this adds sum v_t v_t' / F_t to
    the lower triangle of ``products`` (columns x columns), and puts the GLS mean of each column
    into ``means``. Returns sum log F_t, the variance of a GLS mean, and the number of observations.

    ``weights`` has a factor for each step's term of the products, or is empty.
    """
    columns = len(means)
    states = len(model.decay) + len(model.ar) + 2
    level, mean = states - 2, states - 1
    count = 0
    for t in range(len(y)):
        count += not math.isnan(y[t])
    complete = count == len(y)

    # Start from the first observation, and predict the second.
    state = lanes.zeros(columns * states)
    for c in range(columns):
        first = lanes.splat(x[c, 0] if c < columns - 1 else y[0])
        state[c * states + level] = state[c * states + mean] = first
    gain = lanes.zeros(states)
    work = lanes.zeros(states)
    change = lanes.zeros(states)
    mean_variance = first_gain(model, gain, change, work)

    errors = lanes.zeros(columns)
    log_det = lanes.splat(0.0)
    product = smallest = lanes.splat(1.0)
    for t in range(1, len(y)):
        observed = not math.isnan(y[t])
        variance = gain[level] + model.noise if observed else lanes.splat(1.0)
        precision = 1.0 / variance if observed else lanes.splat(0.0)
        weight = weights[t] if len(weights) else 1.0
        for c in range(columns):
            value = 0.0
            if observed:
                value = x[c, t] if c < columns - 1 else y[t]
            errors[c] = value - state[c * states + level]
            scaled = errors[c] * precision
            weighted = scaled * weight
            for other in range(c + 1):
                products[c * columns + other] += weighted * errors[other]
            advance(model, state, c * states, gain, scaled)
        mean_variance -= gain[mean] * gain[mean] * precision

        smallest = lanes.if_less(variance, smallest, variance, smallest)
        product *= variance
        if t % _STEPS_PER_LOG == 0:
            log_det += lanes.log(product)
            product = lanes.splat(1.0)

        if complete:
            chandrasekhar(model, gain, precision, change)
        else:
            riccati(model, gain, precision, work)

    for c in range(columns):
        means[c] = state[c * states + mean]
    # Two negative variances would cancel in a product, so the smallest is checked on its own.
    nan_if_negative = 0.0 * lanes.log(smallest)
    return log_det + lanes.log(product) + nan_if_negative, mean_variance, count
