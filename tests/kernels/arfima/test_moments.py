"""Autocovariances against the integral of the spectrum, and responses against a plain filter."""

import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval
from scipy.integrate import quad

from lrdframe.kernels.arfima import moments, theta_rows
from tests import dense

LAGS = 6
D = np.linspace(-0.45, 0.4, 11)  # more models than lanes, and no multiple of their number
POLYNOMIALS = [([], []), ([0.95], []), ([], [0.5, -0.3]), ([1.2, -0.36], [-0.4])]


def models(ar, ma):
    """Each model's polynomials. The coefficients shrink from one to the next."""
    shrinkage = np.linspace(1, 0.5, len(D))[:, None]
    return shrinkage * np.array(ar), shrinkage * np.array(ma)


def autocovariance(d, ar, ma, lag):
    def smooth_part(frequency):
        z = np.exp(1j * frequency)
        short_memory = abs(polyval(z, np.r_[1, ma]) / polyval(z, np.r_[1, -ar])) ** 2
        return short_memory * np.sinc(frequency / (2 * np.pi)) ** (-2 * d) * np.cos(lag * frequency)

    # The weight is the factor frequency^(-2d), which is singular at zero.
    return quad(smooth_part, 0, np.pi, weight="alg", wvar=(-2 * d, 0))[0] / np.pi


@pytest.mark.parametrize(("ar", "ma"), POLYNOMIALS)
def test_autocovariances(ar, ma):
    ar, ma = models(ar, ma)
    out = np.full((len(D), LAGS), np.nan)
    moments.tabulate_autocovariances(theta_rows(D, ar, ma), ar.shape[1], ma.shape[1], out)
    for row, model in zip(out, zip(D, ar, ma, strict=True), strict=True):
        expected = [autocovariance(*model, lag) for lag in range(LAGS)]
        np.testing.assert_allclose(row, expected, rtol=0, atol=1e-7 * expected[0])


@pytest.mark.parametrize(("ar", "ma"), POLYNOMIALS)
def test_impulse_responses(ar, ma):
    ar, ma = models(ar, ma)
    out = np.full((len(D), LAGS), np.nan)
    moments.tabulate_responses(theta_rows(D, ar, ma), ar.shape[1], ma.shape[1], out)
    expected = [dense.responses(*model, LAGS) for model in zip(D, ar, ma, strict=True)]
    np.testing.assert_allclose(out, expected, rtol=0, atol=1e-13)
