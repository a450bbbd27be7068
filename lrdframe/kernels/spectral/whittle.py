"""Whittle's likelihood, on single ordinates or on bands of them.

On bands it costs the same at any length, so it also guides the searches of the other methods.
"""

from typing import NamedTuple

from lrdframe.kernels.arfima import ARMA, Plan, expand, gaussian, noise_ratio, search
from lrdframe.kernels.jit import Floats, kernel, leaf
from lrdframe.kernels.optimise import objective
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes


class Bands(NamedTuple):
    log_s: Floats  # log 4 sin^2(lambda / 2)
    cos: Floats
    sin: Floats
    count: Floats  # ordinates in each band


class Spectral(NamedTuple):
    plan: Plan
    series: int
    bands: Bands
    power: Floats
    normalised: bool  # take the log spectrum to sum to zero, as its integral does without noise


@leaf
def _gain(theta: LaneArray, at: int, order: int, sign: float, cos: float, sin: float) -> Lanes:
    """|1 + sign * sum c_k e^(i k lambda)|^2."""
    real, imag = lanes.splat(0.0), lanes.splat(0.0)
    for k in range(order - 1, -1, -1):
        real += sign * theta[at + k]
        real, imag = real * cos - imag * sin, real * sin + imag * cos
    return (1.0 + real) * (1.0 + real) + imag * imag


@leaf
def spectrum(bands: Bands, theta: LaneArray, p: int, q: int, out: LaneArray) -> None:
    """2 pi times the spectrum at unit innovation variance."""
    noise = noise_ratio(theta)
    for b in range(len(out)):
        shape = lanes.exp(-bands.log_s[b] * theta[0])
        if q:
            shape *= _gain(theta, ARMA + p, q, 1.0, bands.cos[b], bands.sin[b])
        if p:
            shape /= _gain(theta, ARMA, p, -1.0, bands.cos[b], bands.sin[b])
        out[b] = shape + noise


@leaf
def sums(
    count: Floats, power: Floats, shape: LaneArray, normalised: bool
) -> tuple[float, Lanes, Lanes]:
    """The arguments of ``gaussian``. An ordinate stands for two observations."""
    total, log_det, squares = 0.0, lanes.splat(0.0), lanes.splat(0.0)
    for b in range(len(shape)):
        total += count[b]
        squares += count[b] * power[b] / shape[b]
        if not normalised:
            log_det += count[b] * lanes.log(shape[b])
    return 2 * total, 2.0 * log_det, 2.0 * squares


@objective(Spectral)
def _objective(problem: Spectral, x: LaneArray) -> tuple[Lanes, Lanes]:
    plan, shape = problem.plan, lanes.zeros(len(problem.power))
    theta = expand(plan, problem.series, x)
    spectrum(problem.bands, theta, plan.p, plan.q, shape)
    count, log_det, squares = sums(problem.bands.count, problem.power, shape, problem.normalised)
    return gaussian(plan.scale_rule, theta, count, log_det, squares)


@kernel
def fit(power: Floats, bands: Bands, normalised: bool, plan: Plan, records: Floats) -> None:
    for i in range(len(power)):
        for start in range(records.shape[1]):
            search(
                Spectral(plan, i, bands, power[i], normalised), plan, i, start, records[i, start]
            )
