"""Make Whittle's likelihood on bands stand in for the exact one, by adjusting the periodogram.

The periodogram of a series with its gaps filled and its regressors removed is biased, but smoothly
in the frequency. A few exact evaluations are enough to measure that and take it out.
"""

import math

import numpy as np

from lrdframe.kernels.arfima import ARMA, CONCENTRATED, from_partials, gaussian
from lrdframe.kernels.jit import Floats, Ints, helper
from lrdframe.kernels.optimise import clip, solve
from lrdframe.kernels.series.regression import dot
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, LaneArray, Lanes
from lrdframe.kernels.spectral import whittle
from lrdframe.kernels.spectral.whittle import Bands
from lrdframe.kernels.statespace.kalman import Sample, likelihood

_RICH_ORDER = 5
_DIFFERENCE = 1e-5
_RIDGE = 10.0  # the precision of the prior on a change in a band's log power


@helper
def banded(
    bands: Bands, power: Floats, theta: LaneArray, p: int, q: int, shape: LaneArray
) -> Lanes:
    whittle.spectrum(bands, theta, p, q, shape)
    count, log_det, squares = whittle.sums(bands.count, power, shape, False)
    return gaussian(CONCENTRATED, theta, count, log_det, squares)[0]


@helper
def _discount(y: Floats, count: Floats, shape: LaneArray, out: Floats) -> None:
    """How many ordinates each band is worth, given the gaps and the spectrum f in lane 0.

    Scattered gaps act as a white noise N, and leave (f / (f + N))^2 of a frequency's information,
    where f / (f + N) averages to the share observed. The rest of a long gap costs all bands alike.
    """
    runs, missing = 0, 0
    for t in range(1, len(y)):
        missing += math.isnan(y[t])
        runs += math.isnan(y[t]) and not math.isnan(y[t - 1])
    low, high = -40.0, 40.0
    for _ in range(20 if runs else 1):
        noise, excess = math.exp((low + high) / 2) if runs else 0.0, 0.0
        for b in range(len(count)):
            share = 1 / (1 + noise / lanes.lane(shape[b], 0))
            out[b] = count[b] * (share * share + 1e-3) * (len(y) - missing) / (len(y) - runs)
            excess += count[b] * (share - 1 + runs / len(y))
        low, high = ((low + high) / 2, high) if excess > 0 else (low, (low + high) / 2)


@helper
def bend(
    sample: Sample, full: Floats, bands: Bands, power: Floats, low: float, high: float
) -> None:
    """Adjust the periodogram until both likelihoods peak at the same ARFIMA(5, d, 0).

    Scoring steps climb Whittle's likelihood; at its peak, one exact evaluation shows the error in
    its gradient, and the periodogram is multiplied by the smooth function that cancels the error.
    The counts in ``bands`` become the ``full`` ones, discounted for the gaps.
    """
    order = _RICH_ORDER
    k, size = order + 1, len(power)
    x, step, gradient, information = np.zeros(k), np.empty(k), np.empty(k), np.empty(k * k)
    slopes, theta, shape = np.empty((k, size)), lanes.zeros(ARMA + order), lanes.zeros(size)
    x[0], at_peak, corrections, climbs = clip(0.4, low, high), False, 0, 0
    while corrections < 10:
        for a in range(k):
            theta[ARMA + a - 1 if a else 0] = lanes.with_lane(
                lanes.splat(x[a]), a + 1, x[a] + _DIFFERENCE
            )
        from_partials(theta, ARMA, order, 1.0)
        value = banded(bands, power, theta, order, 0, shape)
        if at_peak:
            value = likelihood(sample, theta, order, 0, CONCENTRATED)[0] - value
        for a in range(k):
            step[a] = gradient[a] = (lanes.lane(value, 0) - lanes.lane(value, a + 1)) / _DIFFERENCE
            mean, total = 0.0, 0.0
            for b in range(size):
                slopes[a, b] = (
                    lanes.lane(shape[b], a + 1) / lanes.lane(shape[b], 0) - 1
                ) / _DIFFERENCE
                mean, total = mean + bands.count[b] * slopes[a, b], total + bands.count[b]
            for b in range(size):
                slopes[a, b] -= mean / total
            for c in range(a + 1):
                information[a * k + c] = 2.0 * (a == c)
                for b in range(size):
                    information[a * k + c] += bands.count[b] * slopes[a, b] * slopes[c, b]
        if not at_peak and (x[0] <= low if gradient[0] < 0 else x[0] >= high):
            information[0] = 1e30
        solve(information, step, k)
        gain, longest = 0.0, 0.3
        for a in range(k):
            gain, longest = (
                gain + step[a] * gradient[a],
                abs(step[a]) if abs(step[a]) > longest else longest,
            )
        if not math.isfinite(gain):
            return
        if at_peak:
            for b in range(size):
                change = 0.0
                for a in range(k):
                    change += step[a] * slopes[a, b]
                power[b] *= math.exp(clip(change, -1.0, 1.0))
            if gain < 0.1 and corrections > 0:
                return
            if corrections < 4:
                _discount(sample.y, full, shape, bands.count)
            at_peak, corrections, climbs = False, corrections + 1, 0
        else:
            for a in range(k):
                moved = x[a] + step[a] * 0.3 / longest
                x[a] = clip(moved, -3.0, 3.0) if a else clip(moved, low, high)
            climbs += 1
            at_peak = gain < 0.01 or climbs == 20


@helper
def rebend(bands: Bands, power: Floats, pool: Floats, chosen: Ints, errors: Floats) -> None:
    """Adjust the periodogram to the ``errors``, exact less banded log-likelihood, at some draws.

    To first order an error is linear in the changes of the bands' log power, so this is a ridge
    regression. ``pool`` has an ARFIMA(2, d, 1) in each column.
    """
    size, count = len(power), len(chosen)
    x, theta, shape = np.empty((size, count)), lanes.zeros(ARMA + 3), lanes.zeros(size)
    for at in range(0, count, WIDTH):
        gather(pool, chosen, at, theta)
        whittle.spectrum(bands, theta, 2, 1, shape)
        total, _, squares = whittle.sums(bands.count, power, shape, True)
        for b in range(size):
            lanes.store(x[b], at, -bands.count[b] * power[b] * total / (shape[b] * squares))
    y, usable = np.empty(count), np.empty(count)
    for j in range(count):
        usable[j] = math.isfinite(errors[j])
        y[j] = errors[j] if usable[j] else 0.0
    products, change = np.empty(size * size), np.empty(size)
    for b in range(size):
        mean = dot(x[b], usable, count) / dot(usable, usable, count)
        for j in range(count):
            x[b, j] = (x[b, j] - mean) * usable[j]
        change[b] = dot(x[b], y, count)
        for c in range(b + 1):
            products[b * size + c] = dot(x[b], x[c], count) + _RIDGE * (b == c)
    if solve(products, change, size):
        for b in range(size):
            power[b] *= math.exp(clip(change[b], -1.0, 1.0))


@helper
def gather(pool: Floats, chosen: Ints, at: int, theta: LaneArray) -> None:
    """Put eight chosen columns of parameters into the lanes."""
    for a in range(len(theta)):
        for j in range(WIDTH):
            lanes.put(theta, a, j, pool[a, chosen[at + j]])
