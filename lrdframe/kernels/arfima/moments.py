"""Autocovariances and impulse responses of ARFIMA models, a different model for each series."""

import math

from lrdframe.kernels.arfima import ARMA, FGN, MEMORY, fgn, spread, weights
from lrdframe.kernels.jit import Floats, helper, kernel, leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, LaneArray, Lanes

# The response of the AR filter has died out once its squared size is below this, which is close to
# rounding error. A root near the unit circle takes very long, so the lags have a limit.
_DIED_OUT = 1e-26
_LONGEST_RESPONSE = 40_000
# An input too small to matter. It stops a lane that has died out from decaying into subnormal
# numbers, which are slow.
_TINY = 1e-100


@leaf
def fractional_variance(d: Lanes) -> Lanes:
    """The variance of fractional noise, Gamma(1 - 2d) / Gamma(1 - d)^2, for d < 0.5."""
    variance = lanes.splat(0.0)
    for j in range(WIDTH):
        own_d = lanes.lane(d, j)
        own_variance = math.gamma(1 - 2 * own_d) / math.gamma(1 - own_d) ** 2
        variance = lanes.with_lane(variance, j, own_variance)
    return variance


@helper
def _response_length(theta: LaneArray, p: int) -> int:
    """The lags until the impulse response of 1 / phi(L) has died out in every lane."""
    if p == 0:
        return 0
    # A rejected lane has NaN for d and may explode. With a NaN for its size, it does not count.
    nan_if_rejected = 0.0 * theta[MEMORY]
    recent = lanes.zeros(p + 1)
    recent[0] = lanes.splat(1.0)
    for lag in range(_LONGEST_RESPONSE):
        response = size = lanes.splat(0.0)
        for i in range(p - 1, -1, -1):
            response += theta[ARMA + i] * recent[i]
            size += recent[i] * recent[i]
            recent[i + 1] = recent[i]
        recent[0] = response + _TINY
        if lanes.total(lanes.if_less(_DIED_OUT, size + nan_if_rejected, 1.0, 0.0)) == 0.0:
            return lag
    return _LONGEST_RESPONSE


@leaf
def _filter_and_reverse(x: LaneArray, theta: LaneArray, p: int, q: int) -> None:
    """Apply theta(L) / phi(L) in place from a past of zeros, then reverse the order of x."""
    last = len(x) - 1
    for t in range(last, 0, -1):
        for i in range(q if q < t else t):
            x[t] += theta[ARMA + p + i] * x[t - 1 - i]
    for t in range(1, last + 1):
        for i in range(p if p < t else t):
            x[t] += theta[ARMA + i] * x[t - 1 - i]
    for t in range(len(x) // 2):
        x[t], x[last - t] = x[last - t], x[t]


@leaf
def _put_gaussian_noise(theta: LaneArray, margin: int, gamma: LaneArray) -> None:
    """Write the autocovariances of fGn, from the lag -margin on, into the lanes of that model."""
    for j in range(WIDTH):
        if lanes.lane(theta[FGN], j):
            d = lanes.lane(theta[MEMORY], j)
            for place in range(len(gamma)):
                lanes.put(gamma, place, j, fgn.autocovariance(d, abs(place - margin)))


@helper
def autocovariances(theta: LaneArray, p: int, q: int, size: int) -> LaneArray:
    """Lags 0 .. size - 1 at unit innovation variance, for d < 0.5.

    Fractional noise has gamma(h + 1) = gamma(h) (h + d) / (h + 1 - d). The ARMA filter runs
    forwards and backwards over that, which needs no roots and so allows repeated ones.
    """
    d = theta[MEMORY]
    margin = _response_length(theta, p) + q  # the lags on either side that the filter reaches
    gamma = lanes.zeros(size + 2 * margin)  # lag h is at margin + h
    value = fractional_variance(d)
    for h in range(size + margin):
        gamma[margin + h] = value
        if h <= margin:
            gamma[margin - h] = value
        value *= (h + d) / (h + 1.0 - d)
    _put_gaussian_noise(theta, margin, gamma)
    if p + q > 0:
        for _ in range(2):
            _filter_and_reverse(gamma, theta, p, q)
    out = lanes.zeros(size)
    for h in range(size):
        out[h] = gamma[margin + h]
    return out


@leaf
def _store_rows(table: LaneArray, first: int, out: Floats) -> None:
    """Copy each lane of ``table`` into a row of ``out``, from row ``first`` as far as they go."""
    for j in range(WIDTH):
        if first + j < len(out):
            for h in range(len(table)):
                out[first + j, h] = lanes.lane(table[h], j)


@kernel
def tabulate_autocovariances(theta: Floats, p: int, q: int, out: Floats) -> None:
    """Fill ``out`` (series x lag) for each row of ``theta`` (series x full parameter vector)."""
    for first in range(0, len(theta), WIDTH):
        _store_rows(autocovariances(spread(theta, first), p, q, out.shape[1]), first, out)


@kernel
def tabulate_responses(theta: Floats, p: int, q: int, out: Floats) -> None:
    """Fill ``out`` (series x lag) with the coefficients of theta(L) (1 - L)^-d / phi(L)."""
    for first in range(0, len(theta), WIDTH):
        _store_rows(weights(spread(theta, first), p, q, out.shape[1], False), first, out)
