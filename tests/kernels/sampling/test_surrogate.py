import numba
import numpy as np
import pytest
import scipy.optimize

import lrdframe
from lrdframe.kernels.arfima import ARMA
from lrdframe.kernels.sampling import surrogate
from tests import dense
from tests.kernels.sampling.support import NO_SEASON, call, prepare, target_with_mean, whittle

AR_NAMES = [f"ar{lag}" for lag in range(1, 6)]


@numba.njit
def calibrate(y, bands, power):
    return surrogate.calibrate(target_with_mean(y), bands, power, -0.5, 1.499)


def peak(bands, power, start):
    """d and the AR coefficients at the maximum of Whittle's likelihood."""
    return scipy.optimize.minimize(lambda x: -whittle(bands, power, x[0], x[1:]), start).x


@pytest.mark.parametrize(("d", "ar"), [(0.3, [-0.6]), (0.9, [0.2, -0.5])])
def test_calibrated_surrogate_peaks_where_the_exact_likelihood_does(d, ar):
    y = lrdframe.simulate(2000, d, ar, missing=0.25, seed=0)
    best = y.lrd.estimate("kalman", order=(5, 0), errors="ignore")
    start = best[["d", *AR_NAMES]].to_numpy(float)

    def shortfall(x):
        return best["loglik"] - y.lrd.estimate("kalman", **dense.fixed(x[0], x[1:]))["loglik"]

    values, bands, power = prepare(y)
    assert shortfall(peak(bands, power, start)) > 10
    calibrated = calibrate(values, bands, power)
    assert shortfall(peak(calibrated, power, start)) < 0.05


def test_counts_are_kept_without_gaps_and_lose_the_share_of_one_long_gap():
    y = lrdframe.simulate(2000, 0.2, seed=1)
    values, bands, power = prepare(y)
    np.testing.assert_allclose(calibrate(values, bands, power).count, bands.count, rtol=0.002)
    y[600:1400] = np.nan
    values, bands, power = prepare(y)
    np.testing.assert_allclose(calibrate(values, bands, power).count, 0.6 * bands.count, rtol=0.005)


@pytest.mark.parametrize("d", [0.1, 0.9])
def test_discounted_counts_give_the_exact_information_about_d(d):
    y = lrdframe.simulate(4000, d, missing=0.25, seed=2)
    calibrated = calibrate(*prepare(y))
    log_s = calibrated.log_s - np.average(calibrated.log_s, weights=calibrated.count)
    information = calibrated.count @ log_s**2
    assert information == pytest.approx(y.lrd.estimate("kalman")["se"] ** -2, rel=0.15)


def test_recalibration_recovers_a_likelihood_from_its_errors():
    """The target is Whittle's likelihood of a periodogram that differs by a smooth factor."""
    _, bands, power = prepare(lrdframe.simulate(4000, 0.3, seed=3))
    target = power * np.exp(0.1 * bands.cos - 0.1 * bands.sin)
    rng = np.random.default_rng(3)
    parameters = np.zeros((ARMA + 3, 200))
    parameters[0] = rng.normal(0.3, 0.05, 200)
    parameters[ARMA:] = rng.normal(0, 0.05, (3, 200))
    chosen = rng.permutation(200)[:160]

    def errors():
        models = [(x[0], x[ARMA : ARMA + 1], x[ARMA + 1 :]) for x in parameters.T[chosen]]
        return np.array([whittle(bands, target, *m) - whittle(bands, power, *m) for m in models])

    before = errors()
    given = before.copy()
    given[::7] = np.nan
    call(surrogate.recalibrate, bands, NO_SEASON, power, parameters, 1, 2, chosen, given)
    assert errors().std() < 0.05 * before.std()
