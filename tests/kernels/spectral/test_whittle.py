"""Whittle's spectrum and sums against complex arithmetic."""

import numba
import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval
from scipy.special import gamma, zeta

from lrdframe.kernels.arfima import FGN, NOISE, spread, theta_rows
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


def bands_at(angle, ordinates):
    log_s = np.log(abs(1 - np.exp(1j * angle)) ** 2)
    return whittle.Bands(log_s, np.log(angle), angle, np.cos(angle), np.sin(angle), ordinates)


def test_the_spectrum_of_fgn_and_fbm_is_the_sum_of_its_aliases_and_shares_a_pass_with_arfima():
    d = np.array([-0.49, -0.2, 0.0, 0.49, 0.51, 1.0, 1.45, 0.3])
    theta = theta_rows(d)
    theta[:-1, FGN] = 1
    angle = np.geomspace(1e-4, np.pi, 30)
    ones = np.ones(len(angle))
    spectra = evaluate(bands_at(angle, ones), ones, theta, 0, 0, False)[1][2:]

    s = 4 * np.sin(angle / 2)[:, None] ** 2
    hurst = (d + 0.5) % 1
    power = 2 * hurst + 1
    cycles = angle[:, None] / (2 * np.pi)
    aliases = (zeta(power, cycles) + zeta(power, 1 - cycles)) / (2 * np.pi) ** power
    expected = np.sin(np.pi * hurst) * gamma(power) * aliases * np.where(d < 0.5, s, 1)
    expected[:, -1] = s[:, 0] ** -d[-1]
    np.testing.assert_allclose(spectra, expected, rtol=3e-7)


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
    bands = bands_at(frequency, ordinates)

    count, out = evaluate(bands, power, theta, p, q, normalised)

    assert count == 2 * ordinates.sum()
    for j in range(lanes.WIDTH):
        transfer = polyval(z, np.r_[1, ma[j]]) / polyval(z, np.r_[1, -ar[j]]) * (1 - z) ** -d[j]
        spectrum = abs(transfer) ** 2 + noise[j]
        log_det = 0 if normalised else 2 * ordinates @ np.log(spectrum)
        squares = 2 * ordinates @ (power / spectrum)
        np.testing.assert_allclose(out[:, j], np.r_[log_det, squares, spectrum], rtol=1e-11)
