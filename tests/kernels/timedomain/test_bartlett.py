"""Bartlett's matrix against his sum over the autocorrelations."""

import numpy as np
import pytest

import lrdframe
from lrdframe.kernels.arfima import theta_rows
from lrdframe.kernels.timedomain import distance

LAGS = 5
# The sum's tail falls like TERMS^(4d - 1), so d stays low. There are more models than lanes.
TERMS = 100_000
D = np.linspace(-0.6, 0.02, 10)


def bartlett(d, ar, ma):
    """sum_k w_ik w_jk, where w_ik = rho(k + i) + rho(k - i) - 2 rho(i) rho(k)."""
    gamma = lrdframe.acvf(d, TERMS + LAGS, ar, ma)
    rho = gamma / gamma[0]
    k = np.arange(1, TERMS + 1)
    i = np.arange(1, LAGS + 1)[:, None]
    w = rho[k + i] + rho[abs(k - i)] - 2 * rho[i] * rho[k]
    return w @ w.T


@pytest.mark.parametrize(("ar", "ma"), [([], []), ([0.6], []), ([0.5, -0.3], [0.4, 0.2])])
def test_bartletts_matrix(ar, ma):
    v = np.full((len(D), LAGS, LAGS), np.nan)
    distance.tabulate(theta_rows(D, ar, ma), len(ar), len(ma), v)
    np.testing.assert_allclose(v, [bartlett(d, ar, ma) for d in D], rtol=0, atol=1e-6)
