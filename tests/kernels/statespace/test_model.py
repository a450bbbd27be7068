"""The covariances that the state-space model implies, against the ARFIMA autocovariances."""

import numba
import numpy as np
import pytest

from lrdframe.kernels.arfima import theta_rows
from lrdframe.kernels.statespace.smoother.system import build_system
from tests import dense

N = 40
# The slow tail is lumped, which shows at lags near the model's length: by 8e-4 of the covariance at
# d = 1.3. A longer model keeps that out of these tests, and the likelihood's tests bound it.
MODEL_LENGTH = 10 * N
POLYNOMIALS = [
    ([], []),
    ([0.6], [0.3]),
    ([1.0, -0.25], []),  # a repeated root
    ([-0.4], [0.5, -0.2, 0.3]),
    ([0.5, 0, 0, 0.6, -0.3], [0, 0, 0, 0.4]),  # (1 - 0.5 L)(1 - 0.6 L^4), multiplied out
]


@numba.njit
def system_of(theta, p, q, n):
    return build_system(theta, 0, p, q, n)


def implied_covariance(d, ar, ma, weight_on_mean):
    """That of level - weight_on_mean * mean over N steps, by multiplying out the matrices."""
    system = system_of(theta_rows([d], ar, ma), len(ar), len(ma), MODEL_LENGTH)
    rows, columns, entries = system.transition
    transition = np.zeros_like(system.start)
    transition[rows, columns] = entries
    unit = np.eye(len(transition))
    reading = unit[system.level] - weight_on_mean * unit[system.mean]

    implied = np.empty((N, N))
    cov = system.start
    for t in range(N):
        with_later = cov @ reading
        for later in range(t, N):
            implied[t, later] = implied[later, t] = reading @ with_later
            with_later = transition @ with_later
        cov = transition @ cov @ transition.T + system.disturbance
    return implied


@pytest.mark.parametrize(("ar", "ma"), POLYNOMIALS)
@pytest.mark.parametrize("d", [-0.4, 0.0, 0.2, 0.45])
def test_the_level_less_the_mean_is_stationary_arfima(d, ar, ma):
    expected = dense.covariance(N, d, ar, ma)
    implied = implied_covariance(d, ar, ma, weight_on_mean=1)
    np.testing.assert_allclose(implied, expected, rtol=0, atol=1e-4 * expected[0, 0])


@pytest.mark.parametrize(("ar", "ma"), POLYNOMIALS)
@pytest.mark.parametrize("d", [0.5, 0.8, 1.0, 1.3])
def test_the_differences_are_stationary_arfima(d, ar, ma):
    levels = implied_covariance(d, ar, ma, weight_on_mean=0)
    implied = np.diff(np.diff(levels, axis=0), axis=1)
    expected = dense.covariance(N - 1, d - 1, ar, ma)
    np.testing.assert_allclose(implied, expected, rtol=0, atol=1e-4 * expected[0, 0])
