"""The fractional difference as a recursive filter.

For l >= 1 and |d| < 1 the weights of (1 - L)^d are a mixture of exponentials,

    pi_l = -(sin(pi d) / pi) * integral e^(-r l) (e^r - 1)^d dr,

whose rates r do not depend on d. With n r = exp(u - e^-u) the integrand vanishes doubly
exponentially at both ends, and the trapezoid rule in u needs a few dozen nodes. Whole differences
are taken out first. Unlike a transform, the recursion lets no later value touch an earlier one.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from lrdframe.kernels.jit import Floats, Ints, helper, kernel, leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, LaneArray, Lanes

REACH = 0.75  # the rule holds for |d| up to here

# The ends of the rule. Near r = 0 the integral is of order r^(1 + d), and for large r it is of
# order exp(-(1 - d) r). With |d| <= REACH, both tails are then about exp(-22).
_FIRST_NODE = -4.4
_LAST_RATE = 90

# Eight series are transposed into lanes this many steps at a time: 16 kB, which stays in the cache.
_TILE = 256


class Rule(NamedTuple):
    """pi_l = -(sin(pi d) / pi) sum_k weight_k exp(d tilt_k) decay_k^(l - 1)."""

    decay: Floats
    tilt: Floats
    weight: Floats


@functools.lru_cache(maxsize=64)
def rule(n: int, step: float) -> Rule:
    """Nodes for n lags, at most about ``step`` apart in u.

    Their number is a multiple of eight, and the rates increase. The relative error of a weight
    falls like exp(-pi^2 / step), with a factor of up to several hundred at d = REACH.
    """
    last_node = math.log(_LAST_RATE * n)
    span = last_node - _FIRST_NODE
    count = WIDTH * math.ceil(span / step / WIDTH)
    u = np.linspace(_FIRST_NODE, last_node, count)
    spacing = span / (count - 1)
    rate = np.exp(u - np.exp(-u)) / n
    decay = np.exp(-rate)
    weight = spacing * rate * (1 + np.exp(-u)) * decay  # dr/du = r (1 + e^-u)
    return Rule(decay, np.log(np.expm1(rate)), weight)


@helper
def mixture(nodes: Rule, d: Lanes) -> LaneArray:
    """The coefficients c_k in pi_l = sum_k c_k decay_k^(l - 1)."""
    # This is -sin(pi d) / pi by the half angle, which is in the range of the short series.
    angle = 0.5 * math.pi * d
    front = -d * lanes.sinc_small(angle) * lanes.cos_small(angle)
    c = lanes.zeros(len(nodes.decay))
    for k in range(len(c)):
        c[k] = front * nodes.weight[k] * lanes.exp(d * nodes.tilt[k])
    return c


@leaf
def mean_share(d: Lanes) -> Lanes:
    """Shimotsu's (2010) weight on the sample mean, against the first value, in a series' level.

    It is 1 up to d = 1/2, 0 from d = 3/4, and (1 + cos(4 pi d)) / 2 between.
    """
    root = lanes.cos_small(2 * math.pi * (d - 0.5))
    falling = lanes.if_less(d, 0.75, root * root, 0.0)
    return lanes.if_less(d, 0.5, 1.0, falling)


@leaf
def recurse(
    y: LaneArray, size: int, c: LaneArray, decay: Floats, state: LaneArray, inverse: bool
) -> None:
    """Apply (1 - L)^d, or its inverse, to the first ``size`` values in place.

    ``c`` is the ``mixture`` for d. ``state[k]`` is the sum over l >= 1 of decay_k^(l - 1) times the
    undifferenced series l steps back: zero at its start, and carried from one call to the next.
    """
    for t in range(size):
        # Two chains of additions overlap in the processor better than one.
        even, odd = lanes.splat(0.0), lanes.splat(0.0)
        for k in range(0, len(c), 2):
            even += c[k] * state[k]
            odd += c[k + 1] * state[k + 1]
        past = even + odd
        if inverse:
            level = y[t] - past
            y[t] = level
        else:
            level = y[t]
            y[t] = level + past
        for k in range(len(c)):
            state[k] = state[k] * decay[k] + level


@leaf
def _whole_part(d: float) -> int:
    """The whole number that leaves a fraction of d in (-1/2, 1/2]."""
    return math.ceil(d - 0.5)


@leaf
def _whole_differences(y: Floats, count: int) -> None:
    """Apply (1 - L)^count in place. A negative count sums."""
    for _ in range(count):
        for t in range(len(y) - 1, 0, -1):
            y[t] -= y[t - 1]
    for _ in range(-count):
        for t in range(1, len(y)):
            y[t] += y[t - 1]


@kernel
def difference(block: Floats, d: Floats, nodes: Rule, inverse: bool) -> None:
    """Apply (1 - L)^d[i] to row i from a past of zeros, or undo exactly that, in place."""
    n = block.shape[1]
    tile = lanes.zeros(_TILE)
    if not inverse:
        for i in range(len(block)):
            _whole_differences(block[i], _whole_part(d[i]))
    for first in range(0, len(block), WIDTH):
        rows = block[first : first + WIDTH]
        fraction = lanes.splat(0.0)
        for j in range(len(rows)):
            fraction = lanes.with_lane(fraction, j, d[first + j] - _whole_part(d[first + j]))
        c = mixture(nodes, fraction)
        state = lanes.zeros(len(c))
        for at in range(0, n, _TILE):
            size = _TILE if at + _TILE < n else n - at
            for j in range(len(rows)):
                for t in range(size):
                    lanes.put(tile, t, j, rows[j, at + t])
            recurse(tile, size, c, nodes.decay, state, inverse)
            for j in range(len(rows)):
                for t in range(size):
                    rows[j, at + t] = lanes.lane(tile[t], j)
    if inverse:
        for i in range(len(block)):
            _whole_differences(block[i], -_whole_part(d[i]))


@leaf
def _weighted_past(y: Floats, t: int, pi: Floats) -> float:
    """The sum of pi[l] y[t - l] over the l >= 1 that both arrays reach."""
    stop = len(pi) if len(pi) <= t else t + 1
    past = 0.0
    for lag in range(1, stop):
        past += pi[lag] * y[t - lag]
    return past


@kernel
def difference_window(block: Floats, d: Floats, window: int, known: Ints, inverse: bool) -> None:
    """``difference`` with only the first ``window`` binomial weights.

    The inverse takes the first ``known[i]`` values of row i as levels, and goes on from them.
    """
    n = block.shape[1]
    pi = np.ones(window)
    for i in range(len(block)):
        y = block[i]
        for lag in range(1, window):
            pi[lag] = pi[lag - 1] * (lag - 1 - d[i]) / lag
        if inverse:
            for t in range(known[i], n):
                y[t] -= _weighted_past(y, t, pi)
        else:
            # Going backwards, the past still holds levels.
            for t in range(n - 1, -1, -1):
                y[t] += _weighted_past(y, t, pi)
