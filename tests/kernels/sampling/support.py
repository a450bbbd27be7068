"""Calling the sampler's helpers from Python, and a slow Whittle likelihood."""

import functools

import numba
import numpy as np

from lrdframe.estimators import pilot_spectrum
from lrdframe.estimators.design import Design, Residuals
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.statespace.kalman import Sample
from lrdframe.kernels.statespace.quadrature import EXACT_STEP


@functools.cache
def _entry_point(function):
    return numba.njit(lambda *args: function(*args))


def call(function, *args):
    """Call a helper or a leaf, which has no entry point of its own."""
    return _entry_point(function)(*args)


@numba.njit(inline="always")
def sample_with_mean(y):
    """The filter's input for a series with an unknown mean and no other regressor."""
    return Sample(y, np.empty((0, len(y))), True, True, EXACT_STEP, lanes.zeros(3))


def prepare(y):
    """A series less its mean and over its scale, its bands, and its banded periodogram."""
    y = np.array(y)[None]
    design = Design({"trend": "c", "season": None, "harmonics": None}, ())
    series = Residuals(y, np.isfinite(y).sum(axis=1), np.ones((1, *y.shape)), design)
    bands, power = pilot_spectrum.banded(series)
    return series.y[0], bands, power[0]


def whittle(bands, power, d, ar=(), ma=()):
    """Whittle's log-likelihood on bands, with sigma2 concentrated out."""
    z = bands.cos + 1j * bands.sin
    top = np.polynomial.polynomial.polyval(z, [1.0, *ma])
    bottom = np.polynomial.polynomial.polyval(z, [1.0, *np.negative(ar)])
    spectrum = abs(1 - z) ** (-2 * d) * abs(top / bottom) ** 2
    sigma2 = np.average(power / spectrum, weights=bands.count)
    return -bands.count @ (np.log(2 * np.pi * sigma2 * spectrum) + 1)


def from_partials(partials):
    """The AR coefficients that have these partial autocorrelations, by Durbin's recursion."""
    ar = np.empty(0)
    for partial in partials:
        ar = np.append(ar - partial * ar[::-1], partial)
    return ar
