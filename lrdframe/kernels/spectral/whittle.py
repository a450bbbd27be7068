"""Whittle's likelihood, on single ordinates or on bands of them.

With g the spectrum at unit innovation variance and I the periodogram, both times 2 pi, minus the
log-likelihood is the sum over the ordinates of log(2 pi sigma2 g) + I / (sigma2 g).

On bands it costs the same at any length, so it also gives the other methods their starting values.
"""

import math
from typing import NamedTuple

from lrdframe.kernels.arfima import (
    ARMA,
    FGN,
    MEMORY,
    Plan,
    expand,
    fgn,
    gaussian,
    noise_ratio,
    search,
)
from lrdframe.kernels.jit import Floats, helper, kernel, leaf
from lrdframe.kernels.optimise import objective
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes


class Bands(NamedTuple):
    """The frequency lambda that stands for each band."""

    log_s: Floats  # log 4 sin^2(lambda / 2)
    log_angle: Floats  # log lambda
    angle: Floats
    cos: Floats
    sin: Floats
    count: Floats  # ordinates in each band


class Spectral(NamedTuple):
    plan: Plan
    series: int
    bands: Bands
    power: Floats  # the mean of I in each band
    normalised: bool  # take log g to sum to zero, as its integral does without noise


@leaf
def _squared_gain(
    theta: LaneArray, at: int, order: int, sign: float, cos: float, sin: float
) -> Lanes:
    """|1 + sign * sum_k c_k e^(i k lambda)|^2 by Horner's rule, where c_1 is ``theta[at]``."""
    last = sign * theta[at + order - 1]
    real, imag = last * cos, last * sin
    for k in range(order - 2, -1, -1):
        real += sign * theta[at + k]
        real, imag = real * cos - imag * sin, real * sin + imag * cos
    return (1.0 + real) * (1.0 + real) + imag * imag


@helper
def _put_gaussian_noise(bands: Bands, theta: LaneArray, out: LaneArray) -> None:
    """Put the spectrum of fGn or fBm into the lanes of ``out`` that have that model."""
    d = theta[MEMORY]
    series = lanes.zeros(fgn.ALIAS_TERMS)
    exponent, constant = fgn.alias_series(d, series)
    for b in range(len(out)):
        square = (bands.angle[b] / (2 * math.pi)) ** 2
        aliases = lanes.splat(0.0)
        for j in range(fgn.ALIAS_TERMS - 1, -1, -1):
            aliases = aliases * square + series[j]
        motion = constant * (lanes.exp(-bands.log_angle[b] * exponent) + aliases)
        s = (1 - bands.cos[b]) ** 2 + bands.sin[b] ** 2
        out[b] = lanes.if_less(0.0, theta[FGN], motion * lanes.if_less(d, 0.5, s, 1.0), out[b])


@leaf
def spectrum(bands: Bands, theta: LaneArray, p: int, q: int, out: LaneArray) -> None:
    """Put g = f |theta(e^(i lambda))|^2 / |phi(e^(i lambda))|^2 + noise in ``out``, by band.

    f is s^-d, or the spectrum of fGn or fBm.
    """
    lanes_with_fgn = lanes.total(theta[FGN])
    if lanes_with_fgn < lanes.WIDTH:
        for b in range(len(out)):
            out[b] = lanes.exp(-bands.log_s[b] * theta[MEMORY])
    if lanes_with_fgn > 0:
        _put_gaussian_noise(bands, theta, out)
    noise = noise_ratio(theta)
    for b in range(len(out)):
        signal = out[b]
        if q:
            signal *= _squared_gain(theta, ARMA + p, q, 1.0, bands.cos[b], bands.sin[b])
        if p:
            signal /= _squared_gain(theta, ARMA, p, -1.0, bands.cos[b], bands.sin[b])
        out[b] = signal + noise


@leaf
def sums(
    count: Floats, power: Floats, shape: LaneArray, normalised: bool
) -> tuple[float, Lanes, Lanes]:
    """The count, log-determinant and sum of squares for ``gaussian``, where ``shape`` holds g.

    An ordinate has a real and an imaginary part, so it stands for two observations.
    """
    ordinates = 0.0
    log_det = squares = lanes.splat(0.0)
    for b in range(len(shape)):
        ordinates += count[b]
        squares += count[b] * power[b] / shape[b]
        if not normalised:
            log_det += count[b] * lanes.log(shape[b])
    return 2 * ordinates, 2.0 * log_det, 2.0 * squares


@objective(Spectral)
def _objective(problem: Spectral, x: LaneArray) -> tuple[Lanes, Lanes]:
    plan = problem.plan
    theta = expand(plan, problem.series, x)
    shape = lanes.zeros(len(problem.power))
    spectrum(problem.bands, theta, plan.p, plan.q, shape)
    count, log_det, squares = sums(problem.bands.count, problem.power, shape, problem.normalised)
    return gaussian(plan.scale_rule, theta, count, log_det, squares)


@kernel
def fit(power: Floats, bands: Bands, normalised: bool, plan: Plan, records: Floats) -> None:
    """Maximise from every start of every series, into ``records`` (series x start x slot).

    ``power`` is series x band.
    """
    for i in range(len(power)):
        problem = Spectral(plan, i, bands, power[i], normalised)
        for start in range(records.shape[1]):
            search(problem, plan, i, start, records[i, start])
