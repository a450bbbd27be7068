"""A model's infinite moving-average and autoregressive forms."""

from lrdframe.kernels.arfima.parameters import ARMA, MEMORY
from lrdframe.kernels.jit import helper
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray


@helper
def weights(theta: LaneArray, p: int, q: int, size: int, inverse: bool) -> LaneArray:
    """The first ``size`` coefficients of MA(L) (1 - L)^-d / AR(L), or of its inverse."""
    # The inverse is a model of the same form, with -d for d, -ar for ma and -ma for ar.
    if inverse:
        d = -theta[MEMORY]
        sign = -1.0
        numerator, numerator_order = ARMA, p
        denominator, denominator_order = ARMA + p, q
    else:
        d = theta[MEMORY]
        sign = 1.0
        numerator, numerator_order = ARMA + p, q
        denominator, denominator_order = ARMA, p

    # The binomial series of (1 - L)^-d.
    c = lanes.zeros(size)
    c[0] = lanes.splat(1.0)
    for j in range(1, size):
        c[j] = c[j - 1] * (d + (j - 1.0)) / j
    # Multiply from the far end, so that each sum reads terms that are still unchanged.
    for j in range(size - 1, 0, -1):
        for i in range(min(numerator_order, j)):
            c[j] += sign * theta[numerator + i] * c[j - 1 - i]
    # Divide from the near end, so that each sum reads terms that are already final.
    for j in range(1, size):
        for i in range(min(denominator_order, j)):
            c[j] += sign * theta[denominator + i] * c[j - 1 - i]
    return c
