"""Fractional noise as a sum of independent AR(1) processes, white noise and a random walk.

With s = 4 sin^2(lambda / 2), fractional noise has the spectrum (times 2 pi)

    s^-d = (sin(pi d) / pi) * integral_0^inf t^-d / (s + t) dt.

The trapezoid rule in log t, with step h, turns that into a sum of terms w / (s + t), where
w = c t^(1 - d) and c = h sin(pi d) / pi. Each term is the spectrum of an AR(1). The nodes beyond
either end form geometric series, which are summed in closed form and lumped into two terms each.
The closed forms also continue the rule from 0 < d < 1 to -0.5 <= d < 1.5. Some weights are then
negative; the sum is a valid spectrum all the same.

The filters see only a ``Mixture``. Fractional Gaussian noise (fGn) and Brownian motion (fBm) are
mixtures of as many terms, so each lane may hold either kind of model.
"""

import math
from typing import NamedTuple

from lrdframe.kernels.arfima import fgn
from lrdframe.kernels.jit import compile_compactly, helper, leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, LaneArray, Lanes

# The step in log t. The spectrum is then right to about 1e-5, and to 1e-4 at the frequency pi.
EXACT_STEP = 1.5
# A spectrum right to 2e-3 is far inside the sampling error, and takes half as many states.
ROUGH_STEP = 2.8
OFF_POLE = 1e-30  # keeps the variance finite at d = 0.5 exactly

# A node at t shapes the spectrum near the frequency sqrt(t). The lowest lies at this over n, well
# below the first Fourier frequency, 2 pi / n.
_LOWEST_FREQUENCY = 0.3
# The nodes reach at least this far. The fast tail is a series in s / t, and s is at most 4.
_HIGHEST_RATE = 20

# The nodes of fGn and fBm from this t up are lumped. They keep e^-5 of a shock after one step.
_FIRST_LUMPED = 25.0
_FORGOTTEN = 36.0  # e^-r is below rounding from here on
# As H nears 0 the lump becomes a moving average, and its coefficient nears 0. The variances go as
# one over that, and the filter's rounding as their square, so it stays above this.
_LEAST_DECAY = 5e-4


class Mixture(NamedTuple):
    """The spectrum walk / s + sum_k weight_k / (s + rate_k) + white."""

    rate: LaneArray  # positive, or below -4 for an AR(1) with a negative coefficient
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


@leaf
def _arfima_terms(
    d: float, h: float, lowest: float, j: int, rate: LaneArray, weight: LaneArray
) -> tuple[float, float, float]:
    """Put the terms of s^-d into lane j, and return the walk, the white noise and the variance."""
    nodes = len(rate) - 2
    c = h * math.sin(math.pi * d) / math.pi
    growth = math.exp(h * (1 - d))
    t = lowest
    w = c * lowest ** (1 - d)
    variance = 0.0
    for k in range(nodes):
        lanes.put(rate, k, j, t)
        lanes.put(weight, k, j, w)
        variance += w / math.sqrt(t * (t + 4))
        t *= math.exp(h)
        w *= growth
    highest = t / math.exp(h)

    t, w, walk, slow_variance = _slow_tail(d, h, c, lowest)
    lanes.put(rate, nodes, j, t)
    lanes.put(weight, nodes, j, w)
    t, w, white, fast_variance = _fast_tail(d, h, c, highest)
    lanes.put(rate, nodes + 1, j, t)
    lanes.put(weight, nodes + 1, j, w)
    return walk, white, variance + slow_variance + fast_variance


@leaf
def _sampled_fast_tail(d: float, h: float, c: float) -> tuple[float, float, float, float]:
    """Lump the nodes of fGn or fBm from _FIRST_LUMPED up into two AR(1)s, at a and -a.

    These have their autocovariances at lags 1 to 3. One AR(1) would need a far smaller a. Returns
    a, the sum of the two variances and their difference, and the sum of c t^-H / 2 over those
    nodes, which for fBm is their variance.
    """
    hurst = fgn.hurst(d)
    term = 0.5 * c * _FIRST_LUMPED**-hurst
    total = -term / math.expm1(-h * hurst)
    # Each node of fGn has (1 - a)^2 times its term at lag 1, and each of fBm has a times it.
    lag_one = total if d < 0.5 else 0.0
    lag_two = lag_three = 0.0
    r = math.sqrt(_FIRST_LUMPED)
    while r < _FORGOTTEN:
        a = math.exp(-r)
        lag_one += term * a * (a - 2 if d < 0.5 else 1.0)
        at_lag_two = term * a * ((1 - a) ** 2 if d < 0.5 else a)
        lag_two += at_lag_two
        lag_three += at_lag_two * a
        term *= math.exp(-h * hurst)
        r *= math.exp(h / 2)
    a = math.sqrt((lag_three / lag_one if lag_one else 0.0) + _LEAST_DECAY**2)
    return a, lag_two / (a * a), lag_one / a, total


@leaf
def _fgn_terms(
    d: float, h: float, j: int, rate: LaneArray, weight: LaneArray
) -> tuple[float, float, float]:
    """Put the terms of fGn or fBm into lane j; return the walk, the white noise and the variance.

    The integral above, with the square of the frequency for s, makes fBm a mixture of
    Ornstein-Uhlenbeck processes. Sampled, the one at t = r^2 is an AR(1) with the coefficient e^-r
    and the rate T = 4 sinh^2(r / 2). Its weight is ARFIMA's times the spectral constant and
    sinh(r) / r. For fGn, s / (s + T) = 1 - T / (s + T) adds the factor T / t, and white noise that
    makes each term vanish at s = 0.
    """
    compile_compactly()
    nodes = len(rate) - 3
    is_noise = d < 0.5
    constant = fgn.spectral_constant(fgn.hurst(d))
    d = fgn.hurst(d) + (-0.5 if is_noise else 0.5)
    c = constant * h * math.sin(math.pi * d) / math.pi
    lowest = _FIRST_LUMPED * math.exp(-h * nodes)
    growth = math.exp(h * (1 - d))
    ratio = math.exp(h / 2)
    r = math.sqrt(lowest)
    power = lowest ** (1 - d)
    arfima_weight = c * power
    variance = at_zero = 0.0
    for k in range(nodes):
        rise = math.expm1(r)
        sampled_rate = rise * rise / (1 + rise)
        sinh = rise - sampled_rate / 2
        w = arfima_weight * sinh / r * (sampled_rate / (r * r) if is_noise else 1.0)
        lanes.put(rate, k, j, sampled_rate)
        lanes.put(weight, k, j, w)
        variance += w / (2 * sinh)
        at_zero += w / sampled_rate
        r *= ratio
        arfima_weight *= growth

    # The slow nodes are ARFIMA's but for the constant. At s = 0 they have w (1 / t + 1 / 6) each.
    t, w, walk, slow_variance = _slow_tail(d, h, c / constant, lowest)
    lanes.put(rate, nodes, j, t)
    lanes.put(weight, nodes, j, constant * w)
    at_zero += constant * power * (_tail_sum(1 - d, h) / 6 - _tail_sum(-d, h) / lowest)

    decay, fast_variance, difference, total = _sampled_fast_tail(d, h, c)
    for k in range(2):
        sign = 1 - 2 * k
        a = sign * decay
        own_variance = (fast_variance + sign * difference) / 2
        lanes.put(rate, nodes + 1 + k, j, (1 - a) ** 2 / a)
        lanes.put(weight, nodes + 1 + k, j, own_variance * (1 - a * a) / a)
        at_zero += own_variance * (1 + a) / (1 - a)

    white = -at_zero if is_noise else total - fast_variance
    return constant * walk, white, variance + constant * slow_variance + fast_variance + white


@helper
def fractional_noise(d: Lanes, is_fgn: Lanes, n: int, h: float) -> Mixture:
    """The mixture for s^-d, or in the lanes with ``is_fgn`` for fGn or fBm, good for n steps.

    Its terms are the nodes from the lowest up, then the slow tail, then the fast one.
    """
    compile_compactly()
    lowest = (_LOWEST_FREQUENCY / n) ** 2
    nodes = math.ceil(math.log(_HIGHEST_RATE / lowest) / h) + 1
    rate = lanes.zeros(nodes + 2)
    weight = lanes.zeros(nodes + 2)
    walks = whites = variances = lanes.splat(0.0)
    for j in range(WIDTH):
        if lanes.lane(is_fgn, j):
            walk, white, variance = _fgn_terms(lanes.lane(d, j), h, j, rate, weight)
        else:
            walk, white, variance = _arfima_terms(lanes.lane(d, j), h, lowest, j, rate, weight)
        walks = lanes.with_lane(walks, j, walk)
        whites = lanes.with_lane(whites, j, white)
        variances = lanes.with_lane(variances, j, variance)
    return Mixture(rate, weight, walks, whites, variances)
