"""The residuals of the ARMA part, which both likelihoods take after the fractional part."""

from lrdframe.kernels.arfima import ARMA
from lrdframe.kernels.jit import leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes


@leaf
def whiten_moving_average(e: LaneArray, theta: LaneArray, p: int, q: int) -> Lanes:
    """Apply 1 / theta(L) in place from a past of zeros, and return the sum of squares."""
    squares = lanes.splat(0.0)
    for t in range(len(e)):
        for i in range(q if q < t else t):
            e[t] -= theta[ARMA + p + i] * e[t - 1 - i]
        squares += e[t] * e[t]
    return squares


@leaf
def whiten(e: LaneArray, theta: LaneArray, p: int, q: int) -> Lanes:
    """The same for phi(L) / theta(L)."""
    if p > 0:
        for t in range(len(e) - 1, 0, -1):
            for i in range(p if p < t else t):
                e[t] -= theta[ARMA + i] * e[t - 1 - i]
    return whiten_moving_average(e, theta, p, q)
