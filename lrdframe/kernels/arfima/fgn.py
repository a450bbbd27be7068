"""Fractional Gaussian noise (fGn) and Brownian motion (fBm), as one family with the parameter d.

Below d = 1/2 it is fGn of unit variance with H = d + 1/2. From there on it is fBm with H = d - 1/2,
the running sum of such noise. Either spectrum falls like lambda^-2d, as ARFIMA's does. But the two
halves do not join: fGn tends to 1/f noise as H nears 1, and fBm to white noise as H nears 0.

With s = 4 sin^2(lambda / 2), the spectrum of fBm (times 2 pi) is

    sin(pi H) Gamma(2H + 1) sum_k |lambda + 2 pi k|^-(2H + 1),

and that of fGn is s times as much.
"""

import math

from lrdframe.kernels.jit import compile_compactly, leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, LaneArray, Lanes

# At H = 0 the spectrum is zero times a divergent sum. This H stands for that limit.
_LEAST_HURST = 1e-9
# The terms of the series in (lambda / 2 pi)^2 for the aliases. Each is about a quarter of the last
# at the frequency pi, so the sum is right to 1e-7 there.
ALIAS_TERMS = 15
# Euler and Maclaurin's formula takes over from this term of a zeta function, and errs by 1e-8.
_ZETA_TERMS = 8


@leaf
def hurst(d: float) -> float:
    h = d + 0.5 if d < 0.5 else d - 0.5
    return _LEAST_HURST if h < _LEAST_HURST else h


@leaf
def spectral_constant(h: float) -> float:
    return math.sin(math.pi * h) * math.gamma(2 * h + 1)


@leaf
def autocovariance(d: float, lag: int) -> float:
    """(|k + 1|^2H - 2 |k|^2H + |k - 1|^2H) / 2 of fGn, in a form that keeps its digits."""
    power = 2 * hurst(d)
    if lag < 2:
        return 1.0 if lag == 0 else math.expm1((power - 1) * math.log(2.0))
    above = math.expm1(power * math.log1p(1 / lag))
    below = math.expm1(power * math.log1p(-1 / lag))
    return 0.5 * math.exp(power * math.log(lag)) * (above + below)


@leaf
def _zetas(first: Lanes, out: LaneArray) -> None:
    """Riemann's zeta function at first, first + 2, ..., added to ``out``."""
    compile_compactly()
    for k in range(1, _ZETA_TERMS + 1):
        term = lanes.exp(-math.log(k) * first)
        for j in range(len(out)):
            if k < _ZETA_TERMS:
                out[j] += term
            else:
                x = first + 2.0 * j
                slopes = x * (1 / (12 * k)) * (1.0 - (x + 1.0) * (x + 2.0) * (1 / (60 * k * k)))
                out[j] += term * (k / (x - 1.0) + 0.5 + slopes)
            term *= 1 / (k * k)


@leaf
def alias_series(d: Lanes, series: LaneArray) -> tuple[Lanes, Lanes]:
    """The exponent 2H + 1 and the constant of the spectrum, and the sum over k != 0 as a series.

    ``series`` must be zero. It gets the coefficients of the powers of (lambda / 2 pi)^2, which are
    2 (2 pi)^-a binomial(a + 2j - 1, 2j) zeta(a + 2j) for the exponent a.
    """
    compile_compactly()
    exponent = constant = lanes.splat(0.0)
    for j in range(WIDTH):
        h = hurst(lanes.lane(d, j))
        exponent = lanes.with_lane(exponent, j, 2 * h + 1)
        constant = lanes.with_lane(constant, j, spectral_constant(h))
    _zetas(exponent, series)
    factor = 2.0 * lanes.exp(-math.log(2 * math.pi) * exponent)
    for j in range(len(series)):
        series[j] *= factor
        factor *= (exponent + 2.0 * j) * (exponent + (2.0 * j + 1)) / ((2 * j + 1) * (2 * j + 2))
    return exponent, constant
