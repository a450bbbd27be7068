"""The mixture against the spectrum and the variance of fractional noise."""

import numba
import numpy as np
import pytest
from scipy.special import gamma

from lrdframe.kernels.simd import lanes
from lrdframe.kernels.statespace.quadrature import EXACT_STEP, fractional_noise

D = np.array([-0.5, -0.2, 0.0, 0.3, 0.49, 0.5, 1.0, 1.4])


@numba.njit
def mixture_by_lane(d, n, step):
    mixture = fractional_noise(lanes.load(d, 0), lanes.splat(0.0), n, step)
    rate = np.empty((len(mixture.rate), lanes.WIDTH))
    weight = np.empty((len(mixture.rate), lanes.WIDTH))
    for k in range(len(rate)):
        lanes.store(rate[k], 0, mixture.rate[k])
        lanes.store(weight[k], 0, mixture.weight[k])
    others = np.empty((3, lanes.WIDTH))
    lanes.store(others[0], 0, mixture.walk)
    lanes.store(others[1], 0, mixture.white)
    lanes.store(others[2], 0, mixture.variance)
    return rate, weight, others


def spectrum_error(n, step, highest=np.pi):
    """The relative error, by frequency and lane, from the first Fourier frequency on."""
    rate, weight, (walk, white, _) = mixture_by_lane(D, n, step)
    s = 4 * np.sin(np.geomspace(2 * np.pi / n, highest, 300) / 2)[:, None] ** 2
    spectrum = walk / s + (weight / (s[:, None] + rate)).sum(axis=1) + white
    return abs(spectrum * s**D - 1)


@pytest.mark.parametrize("n", [20, 1000, 100_000])
def test_the_mixture_has_the_spectrum_of_fractional_noise(n):
    # The trapezoid rule's relative error is about 4 exp(-2 pi^2 / step), which is 8e-6.
    assert spectrum_error(n, EXACT_STEP, highest=1.0).max() < 3e-5
    # The fast tail is right to second order in s / t, which is at most 4 / (20 e^step) at pi.
    assert spectrum_error(n, EXACT_STEP).max() < (4 / (20 * np.exp(EXACT_STEP))) ** 3


def test_white_noise_and_the_random_walk_are_exact_at_any_step():
    assert spectrum_error(1000, 3.0)[:, (D == 0) | (D == 1)].max() < 1e-10


@pytest.mark.parametrize("n", [20, 1000])
def test_the_variance_is_that_of_fractional_noise(n):
    _, _, (_, _, variance) = mixture_by_lane(D, n, EXACT_STEP)
    d = D[D < 0.5]
    np.testing.assert_allclose(variance[D < 0.5], gamma(1 - 2 * d) / gamma(1 - d) ** 2, rtol=3e-5)
    assert np.isfinite(variance[D == 0.5]).all()
