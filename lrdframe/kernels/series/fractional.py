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
_TILE = 256


class Rule(NamedTuple):
    """pi_l = -(sin(pi d) / pi) sum_k weight_k exp(d tilt_k) decay_k^(l - 1)."""

    decay: Floats
    tilt: Floats
    weight: Floats


@functools.lru_cache(maxsize=64)
def rule(n: int, step: float) -> Rule:
    """Nodes for n lags. The error is about exp(-pi^2 / step)."""
    last = math.log(90 * n)
    count = WIDTH * math.ceil((last + 4.4) / step / WIDTH)
    u, step = np.linspace(-4.4, last, count), (last + 4.4) / (count - 1)
    rate = np.exp(u - np.exp(-u)) / n
    decay = np.exp(-rate)
    return Rule(decay, np.log(np.expm1(rate)), step * rate * (1 + np.exp(-u)) * decay)


@helper
def mixture(nodes: Rule, d: Lanes) -> LaneArray:
    """The coefficients of decay_k^(l - 1) in pi_l."""
    angle = 0.5 * math.pi * d
    front = -d * lanes.sinc_small(angle) * lanes.cos_small(angle)
    c = lanes.zeros(len(nodes.decay))
    for k in range(len(c)):
        c[k] = front * nodes.weight[k] * lanes.exp(d * nodes.tilt[k])
    return c


@leaf
def mean_share(d: Lanes) -> Lanes:
    """Shimotsu's weight on the sample mean, against the first value, in the level of a series."""
    root = lanes.cos_small(2 * math.pi * (d - 0.5))
    return lanes.if_less(d, 0.5, 1.0, lanes.if_less(d, 0.75, root * root, 0.0))


@leaf
def recurse(
    y: LaneArray, size: int, c: LaneArray, decay: Floats, state: LaneArray, inverse: bool
) -> None:
    """Filter the first ``size`` values in place, going on from ``state``."""
    for t in range(size):
        even, odd = lanes.splat(0.0), lanes.splat(0.0)
        for k in range(0, len(c), 2):
            even, odd = even + c[k] * state[k], odd + c[k + 1] * state[k + 1]
        level = y[t] - (even + odd) if inverse else y[t]
        y[t] = level if inverse else level + (even + odd)
        for k in range(len(c)):
            state[k] = state[k] * decay[k] + level


@leaf
def _whole_differences(block: Floats, d: Floats, inverse: bool) -> None:
    for i in range(len(block)):
        y, whole = block[i], math.ceil(d[i] - 0.5)
        for _ in range(abs(whole)):
            if (whole > 0) != inverse:
                for t in range(len(y) - 1, 0, -1):
                    y[t] -= y[t - 1]
            else:
                for t in range(1, len(y)):
                    y[t] += y[t - 1]


@kernel
def difference(block: Floats, d: Floats, nodes: Rule, inverse: bool) -> None:
    """Apply (1 - L)^d to each row from a past of zeros, or undo exactly that, in place."""
    n, tile = block.shape[1], lanes.zeros(_TILE)
    if not inverse:
        _whole_differences(block, d, inverse)
    for first in range(0, len(block), WIDTH):
        rows, part = block[first : first + WIDTH], lanes.splat(0.0)
        for j in range(len(rows)):
            part = lanes.with_lane(part, j, d[first + j] - math.ceil(d[first + j] - 0.5))
        c, state = mixture(nodes, part), lanes.zeros(len(nodes.decay))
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
        _whole_differences(block, d, inverse)


@kernel
def difference_window(block: Floats, d: Floats, window: int, known: Ints, inverse: bool) -> None:
    """The same with the first ``window`` weights; the inverse starts after ``known`` levels."""
    pi, n = np.ones(window), block.shape[1]
    for i in range(len(block)):
        y = block[i]
        for lag in range(1, window):
            pi[lag] = pi[lag - 1] * (lag - 1 - d[i]) / lag
        for step in range(known[i] if inverse else 0, n):
            t = step if inverse else n - 1 - step
            past = 0.0
            for lag in range(1, window if window <= t else t + 1):
                past += pi[lag] * y[t - lag]
            y[t] += -past if inverse else past
