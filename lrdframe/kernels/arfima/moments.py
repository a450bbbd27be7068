"""Autocovariances and impulse responses of ARFIMA models, a different model for each series."""

import math

from lrdframe.kernels.arfima import ARMA, spread, weights
from lrdframe.kernels.jit import Floats, helper, kernel
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, LaneArray

_LONGEST_MEMORY = 40_000


@helper
def _memory(theta: LaneArray, p: int) -> int:
    """Lags until the response of 1 / phi(L) has died out in every lane."""
    last = lanes.zeros(p + 1)
    last[0] = lanes.splat(1.0)
    for lag in range(_LONGEST_MEMORY if p else 0):
        value, size = lanes.splat(0.0), lanes.splat(0.0)
        for i in range(p - 1, -1, -1):
            value, size = value + theta[ARMA + i] * last[i], size + last[i] * last[i]
            last[i + 1] = last[i]
        last[0] = value + 1e-100
        # A rejected lane has NaN for d and may explode: it does not count.
        if lanes.total(lanes.if_less(1e-26, size + 0.0 * theta[0], 1.0, 0.0)) == 0.0:
            return lag
    return _LONGEST_MEMORY if p else 0


@helper
def autocovariances(theta: LaneArray, p: int, q: int, size: int) -> LaneArray:
    """Lags 0 .. size - 1 at unit innovation variance, for d < 0.5.

    The ARMA filter runs forwards and backwards over the autocovariances of fractional noise, which
    needs no roots and so allows repeated ones.
    """
    d, margin = theta[0], _memory(theta, p) + q
    g = lanes.zeros(size + 2 * margin)
    value = d
    for j in range(WIDTH):
        one = lanes.lane(d, j)
        value = lanes.with_lane(value, j, math.gamma(1 - 2 * one) / math.gamma(1 - one) ** 2)
    for h in range(size + margin):
        g[margin + h] = g[margin - h if h <= margin else margin + h] = value
        value *= (h + d) / (h + 1.0 - d)
    last = len(g) - 1
    for _ in range(2 if p + q else 0):
        for t in range(last, 0, -1):
            for i in range(q if q < t else t):
                g[t] += theta[ARMA + p + i] * g[t - 1 - i]
        for t in range(1, last + 1):
            for i in range(p if p < t else t):
                g[t] += theta[ARMA + i] * g[t - 1 - i]
        for t in range(len(g) // 2):
            g[t], g[last - t] = g[last - t], g[t]
    out = lanes.zeros(size)
    for h in range(size):
        out[h] = g[margin + h]
    return out


@kernel
def tabulate(theta: Floats, p: int, q: int, responses: bool, out: Floats) -> None:
    """The impulse responses, or else the autocovariances, for each row of parameters."""
    size = out.shape[1]
    for first in range(0, len(theta), WIDTH):
        vector = spread(theta, first)
        table = (
            weights(vector, p, q, size, False) if responses else autocovariances(vector, p, q, size)
        )
        for i in range(first, first + WIDTH if first + WIDTH < len(theta) else len(theta)):
            for h in range(size):
                out[i, h] = lanes.lane(table[h], i - first)
