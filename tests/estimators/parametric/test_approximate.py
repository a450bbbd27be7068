"""The approximate likelihoods, against their definitions."""

import numpy as np
import pytest
import scipy.interpolate
import scipy.linalg
import scipy.signal
import scipy.special
import scipy.stats

import lrdframe
from tests import dense

AR, MA = (0.5, -0.3), (0.4,)


@pytest.mark.parametrize("d", [-0.45, 0.3, 0.6, 1.0, 1.7, 2.6])
def test_conditional_sum_of_squares(d):
    y = lrdframe.simulate(400, d, AR, MA, seed=4).to_numpy() + 10

    def residuals(x, ar):
        return scipy.signal.lfilter(np.r_[1, -np.array(ar)], np.r_[1, MA], dense.fracdiff(x, d))

    share = (1 + np.cos(4 * np.pi * np.clip(d, 0.5, 0.75))) / 2
    without_ar = residuals(y - share * y.mean() - (1 - share) * y[0], ())
    e = residuals(y, AR)
    ones = residuals(np.ones(400), AR)
    for ar, expected in (((), without_ar), (AR, e - ones * (ones @ e) / (ones @ ones))):
        ours = lrdframe.estimate(y, "css", errors="ignore", **dense.fixed(d, ar, MA))
        assert ours["sigma2"] == pytest.approx((expected**2).mean(), rel=1e-6)


@pytest.mark.parametrize("method", ["css", "hr", "kalman", "whittle"])
def test_a_persistent_autoregression_is_not_taken_for_more_memory(method):
    panel = lrdframe.simulate(2000, 0.3, [0.95], columns=60, seed=14)
    r = panel.lrd.estimate(method, order=(1, 0), errors="ignore")
    assert r["d"].mean() == pytest.approx(0.3, abs=0.06)


def test_whittle():
    y = lrdframe.simulate(400, 0.3, AR, MA, seed=5).to_numpy()
    angle, power = dense.periodogram(y, 199)
    z = np.exp(-1j * angle)
    shape = abs((1 + MA[0] * z) / (1 - AR[0] * z - AR[1] * z * z)) ** 2 * abs(1 - z) ** -0.6
    ours = lrdframe.estimate(y, "whittle", **dense.fixed(0.3, AR, MA))
    assert ours["sigma2"] == pytest.approx(2 * np.pi * (power / shape).mean())
    summed = lrdframe.estimate(y, "whittle", normalized=False, **dense.fixed(0.3, AR, MA))
    assert ours["loglik"] - summed["loglik"] == pytest.approx(np.log(shape).sum())


def test_haslett_raftery_is_exact_within_its_lags():
    y = lrdframe.simulate(90, 0.3, seed=6)
    exact = dense.likelihood(
        y.to_numpy(), np.ones((90, 1)), dense.covariance(90, 0.25), restricted=False
    )
    assert y.lrd.estimate("hr", fixed={"d": 0.25})["loglik"] == pytest.approx(exact[0], abs=1e-9)
