"""Whittle's spectrum and sums against complex arithmetic."""

import numba
import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval

from lrdframe.kernels.arfima import NOISE, spread, theta_rows
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.spectral import whittle


@numba.njit
def evaluate(bands, power, theta, p, q, normalised):
    shape = lanes.zeros(len(power))
    whittle.spectrum(bands, spread(theta, 0), p, q, shape)
    count, log_det, squares = whittle.sums(bands.count, power, shape, normalised)
    out = np.empty((len(power) + 2, lanes.WIDTH))
    lanes.store(out[0], 0, log_det)
    lanes.store(out[1], 0, squares)
    for b in range(len(power)):
        lanes.store(out[2 + b], 0, shape[b])
    return count, out


@pytest.mark.parametrize(("p", "q"), [(0, 0), (1, 0), (0, 2), (3, 2)])
@pytest.mark.parametrize("normalised", [False, True])
def test_the_spectrum_and_its_sums_in_each_lane(p, q, normalised):
    rng = np.random.default_rng(0)
    d = np.linspace(-0.5, 1.4, lanes.WIDTH)
    ar = rng.uniform(-0.3, 0.3, (lanes.WIDTH, p))
    ma = rng.uniform(-0.4, 0.4, (lanes.WIDTH, q))
    noise = rng.uniform(0, 2, lanes.WIDTH)
    theta = theta_rows(d, ar, ma)
    theta[:, NOISE] = np.log1p(noise)
    frequency = np.geomspace(1e-3, np.pi, 30)
    z = np.exp(1j * frequency)
    ordinates = rng.integers(1, 9, len(z)).astype(float)
    power = rng.exponential(size=len(z))
    bands = whittle.Bands(np.log(abs(1 - z) ** 2), np.cos(frequency), np.sin(frequency), ordinates)

    count, out = evaluate(bands, power, theta, p, q, normalised)

    assert count == 2 * ordinates.sum()
    for j in range(lanes.WIDTH):
        transfer = polyval(z, np.r_[1, ma[j]]) / polyval(z, np.r_[1, -ar[j]]) * (1 - z) ** -d[j]
        spectrum = abs(transfer) ** 2 + noise[j]
        log_det = 0 if normalised else 2 * ordinates @ np.log(spectrum)
        squares = 2 * ordinates @ (power / spectrum)
        np.testing.assert_allclose(out[:, j], np.r_[log_det, squares, spectrum], rtol=1e-11)
