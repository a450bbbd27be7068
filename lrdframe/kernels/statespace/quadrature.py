"""Fractional noise as a sum of independent AR(1) processes, white noise and a random walk.

With s = 4 sin^2(lambda / 2), fractional noise has the spectrum (times 2 pi)

    s^-d = (sin(pi d) / pi) * integral_0^inf t^-d / (s + t) dt.

The trapezoid rule in log t, with step h, turns that into a sum of terms w / (s + t), where
w = c t^(1 - d) and c = h sin(pi d) / pi. Each term is the spectrum of an AR(1). The nodes beyond
either end form geometric series, which are summed in closed form and lumped into two terms each.
The closed forms also continue the rule from 0 < d < 1 to -0.5 <= d < 1.5. Some weights are then
negative; the sum is a valid spectrum all the same.

The filters see only a ``Mixture``, so another long-memory process needs only another function that
returns one.
"""

import math
from typing import NamedTuple

from lrdframe.kernels.jit import helper, leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, LaneArray, Lanes

# The step in log t. The spectrum is then right to about 1e-5, and to 1e-4 at the frequency pi.
EXACT_STEP = 1.5
OFF_POLE = 1e-30  # keeps the variance finite at d = 0.5 exactly

# A node at t shapes the spectrum near the frequency sqrt(t). The lowest lies at this over n, well
# below the first Fourier frequency, 2 pi / n.
_LOWEST_FREQUENCY = 0.3
# The nodes reach at least this far. The fast tail is a series in s / t, and s is at most 4.
_HIGHEST_RATE = 20


class Mixture(NamedTuple):
    """The spectrum walk / s + sum_k weight_k / (s + rate_k) + white."""

    rate: LaneArray  # positive
    weight: LaneArray
    walk: Lanes
    white: Lanes
    # The variance of the process, where it is stationary. The walk then stands for terms that do
    # revert, too slowly to show in the sample, so this does not follow from the other fields.
    variance: Lanes


@leaf
def _tail_sum(x: float, h: float) -> float:
    """h sin(pi x) / (pi (e^(hx) - 1)), which is 1 at x = 0."""
    if x == 0.0:
        return 1.0
    return h * math.sin(math.pi * x) / (math.pi * math.expm1(h * x))


@leaf
def _slow_tail(d: float, h: float, c: float, lowest: float) -> tuple[float, float, float, float]:
    """Lump the nodes below ``lowest`` into an AR(1) and a random walk.

    The two have the same sums of w, w sqrt(t) and w t as those nodes. Returns the AR(1)'s rate and
    weight, the walk's weight, and the variance of the nodes.
    """
    # The sum of w t^j over the tail is c lowest^(1 - d + j) / expm1(h (1 - d + j)).
    power = lowest ** (1 - d)
    divisor_inverse_root = math.expm1(h * (0.5 - d + OFF_POLE))
    divisor_root = math.expm1(h * (1.5 - d))
    divisor_linear = math.expm1(h * (2 - d))
    rate = lowest * (divisor_root / divisor_linear) ** 2
    weight = c * power * lowest / (divisor_linear * rate)
    walk = power * _tail_sum(1 - d, h) - weight

    # A node's variance is w / sqrt(t (t + 4)), or about w (1 / (2 sqrt(t)) - sqrt(t) / 16). Taking
    # gamma(0) less the other nodes would not do: for d < 0 the variance of the mean is smaller than
    # the quadrature error in gamma(0).
    root = math.sqrt(lowest)
    variance = c * power * (0.5 / (divisor_inverse_root * root) - root / (16 * divisor_root))
    return rate, weight, walk, variance


@leaf
def _fast_tail(d: float, h: float, c: float, highest: float) -> tuple[float, float, float, float]:
    """Lump the nodes above ``highest`` into an AR(1) and white noise.

    The two have the same first three terms in powers of s as those nodes. Returns the AR(1)'s rate
    and weight, the white noise's weight, and the variance of the two.
    """
    power = highest**-d
    divisor = math.expm1(h * (1 + d))
    rate = highest * math.expm1(h * (2 + d)) / divisor
    weight = c * power * rate**2 / (highest * divisor)
    white = power * _tail_sum(d, h) - weight / rate
    variance = white + weight / math.sqrt(rate * (rate + 4))
    return rate, weight, white, variance


@helper
def fractional_noise(d: Lanes, n: int, h: float) -> Mixture:
    """The mixture for s^-d at unit innovation variance, good for n steps.

    Its terms are the nodes from the lowest up, then the slow tail, then the fast one.
    """
    lowest = (_LOWEST_FREQUENCY / n) ** 2
    nodes = math.ceil(math.log(_HIGHEST_RATE / lowest) / h) + 1
    rate = lanes.zeros(nodes + 2)
    weight = lanes.zeros(nodes + 2)
    walks = whites = variances = lanes.splat(0.0)
    for j in range(WIDTH):
        own_d = lanes.lane(d, j)
        c = h * math.sin(math.pi * own_d) / math.pi
        growth = math.exp(h * (1 - own_d))
        t = lowest
        w = c * lowest ** (1 - own_d)
        variance = 0.0
        for k in range(nodes):
            lanes.put(rate, k, j, t)
            lanes.put(weight, k, j, w)
            variance += w / math.sqrt(t * (t + 4))
            t *= math.exp(h)
            w *= growth
        highest = t / math.exp(h)

        t, w, walk, slow_variance = _slow_tail(own_d, h, c, lowest)
        lanes.put(rate, nodes, j, t)
        lanes.put(weight, nodes, j, w)
        t, w, white, fast_variance = _fast_tail(own_d, h, c, highest)
        lanes.put(rate, nodes + 1, j, t)
        lanes.put(weight, nodes + 1, j, w)

        walks = lanes.with_lane(walks, j, walk)
        whites = lanes.with_lane(whites, j, white)
        variances = lanes.with_lane(variances, j, variance + slow_variance + fast_variance)
    return Mixture(rate, weight, walks, whites, variances)
