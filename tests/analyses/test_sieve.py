import numpy as np
import pytest
from statsmodels.tsa.ar_model import AutoReg

import lrdframe
from tests import dense

Y = lrdframe.simulate(600, 0.7, [0.5], seed=2)
DEFAULT_LAGS = 40  # log(600)^2


def responses_and_slopes(ar, size):
    """The responses, and their derivatives by central differences, as lags x horizons."""
    step = 1e-6
    slopes = [
        (dense.responses(0, ar + change, [], size) - dense.responses(0, ar - change, [], size))
        / (2 * step)
        for change in step * np.eye(len(ar))
    ]
    return dense.responses(0, ar, [], size), np.array(slopes)


def assert_least_squares(ours, reference, lags, cumulative=False):
    psi, slopes = responses_and_slopes(reference.params[-lags:], len(ours))
    if cumulative:
        psi = psi.cumsum()
        slopes = slopes.cumsum(axis=1)
    # statsmodels divides the sum of squares by the number of rows, not the degrees of freedom.
    degrees = reference.nobs - len(reference.params)
    cov = reference.cov_params()[-lags:, -lags:] * reference.nobs / degrees
    se = np.sqrt(np.diag(slopes.T @ cov @ slopes))
    np.testing.assert_allclose(ours["mean"], psi, rtol=1e-7)
    np.testing.assert_allclose(ours["se"], se, rtol=1e-4, atol=1e-9)


@pytest.mark.parametrize("cumulative", [False, True])
def test_sieve_is_least_squares(cumulative):
    reference = AutoReg(Y.to_numpy(), DEFAULT_LAGS).fit()
    assert_least_squares(Y.lrd.irf(25, cumulative=cumulative), reference, DEFAULT_LAGS, cumulative)


def test_without_a_constant():
    reference = AutoReg(Y.to_numpy(), 3, trend="n").fit()
    assert_least_squares(Y.lrd.irf(9, lags=3, trend="n"), reference, 3)


@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_order_by_information_criterion(criterion):
    orders = range(1, DEFAULT_LAGS + 1)
    fits = {p: AutoReg(Y.to_numpy(), p, hold_back=DEFAULT_LAGS).fit() for p in orders}
    best = min(fits, key=lambda p: getattr(fits[p], criterion))
    assert_least_squares(Y.lrd.irf(9, lags=criterion), fits[best], best)


def test_sieve_beats_the_two_step_estimator():
    panel = lrdframe.simulate(1000, 0.8, [0.95], columns=200, seed=3)
    truth = dense.responses(0.8, [0.95], [], 41)

    def mean_squared_error(responses):
        return (responses["mean"].sub(truth, axis=0) ** 2).mean().mean()

    two_step = panel.lrd.fit("lwtse", order=(1, 0), bandwidth=0.5, errors="ignore").irf(40)
    assert mean_squared_error(panel.lrd.irf(40)) < mean_squared_error(two_step)
