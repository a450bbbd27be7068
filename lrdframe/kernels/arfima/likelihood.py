"""The Gaussian likelihood from a filter's sums, and the rules for where sigma2 comes from."""

import math

from lrdframe.kernels.arfima.parameters import MEMORY, SCALE, noise_ratio
from lrdframe.kernels.jit import leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes

CONCENTRATED = 0  # sigma2 is the mean squared error, which maximises the likelihood
GIVEN = 1  # theta[SCALE] is log sigma2
GIVEN_NOISE = 2  # theta[SCALE] is the log noise variance, and sigma2 follows from the noise ratio


@leaf
def given_scale(rule: int, theta: LaneArray) -> Lanes:
    """log sigma2, where it is not concentrated out."""
    if rule == GIVEN_NOISE:
        return theta[SCALE] - lanes.log(noise_ratio(theta))
    return theta[SCALE]


@leaf
def gaussian(
    rule: int, theta: LaneArray, count: float, log_det: Lanes, squares: Lanes
) -> tuple[Lanes, Lanes]:
    """Minus the Gaussian log-likelihood and log sigma2, from sums taken at sigma2 = 1.

    -2 loglik = count log(2 pi sigma2) + log_det + squares / sigma2.
    """
    scale = lanes.log(squares / count) if rule == CONCENTRATED else given_scale(rule, theta)
    value = count * (math.log(2 * math.pi) + scale) + log_det + squares * lanes.exp(-scale)
    # A rejected point has NaN for d. Adding 0 * d passes that on, even if the sums lost it.
    return 0.5 * value + 0.0 * theta[MEMORY], scale
