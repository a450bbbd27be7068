"""Fractional Gaussian noise and Brownian motion as models."""

import numpy as np
import pandas as pd
import pytest
import scipy.optimize

import lrdframe
from tests import dense


def draw(n, d, missing=0.0, **more):
    y = lrdframe.simulate(n, d, model="fgn", seed=3, **more)
    gaps = np.random.default_rng(0).random(y.shape) < missing
    gaps[[0, -1]] = False
    return y.mask(gaps)


# Near H = 1 the variance has a pole, which a polynomial through the lanes cannot follow.
@pytest.mark.parametrize("d", [-0.4, 0.1, 0.45, 0.7, 1.4])
def test_the_fit_is_the_maximum_of_the_dense_likelihood(d):
    n = 300
    y = draw(n, d, 0.1, sigma2=4.0)
    ours = y.lrd.estimate("kalman", model="fgn", trend="ct", errors="ignore")

    design = np.column_stack([np.ones(n), np.arange(1, n + 1)])

    def slow(value):
        return dense.likelihood(y.to_numpy(), design, dense.covariance(n, value, model="fgn"))

    side = (-0.499, 0.499) if d < 0.5 else (0.501, 1.499)
    best = scipy.optimize.minimize_scalar(lambda value: -slow(value)[0], bounds=side).x
    assert ours["d"] == pytest.approx(best, abs=2e-4)
    loglik, sigma2, beta, cov = slow(ours["d"])
    assert ours["loglik"] == pytest.approx(loglik, abs=2e-3)
    assert ours["sigma2"] == pytest.approx(sigma2, rel=1e-3)
    assert ours["trend"] == pytest.approx(beta[1], abs=1e-2 * ours["se_trend"])
    assert ours["se_trend"] == pytest.approx(np.sqrt(cov[1, 1]), rel=1e-2)


@pytest.mark.parametrize("d", [-0.3, 0.35, 0.7, 1.2])
def test_smoothing_and_forecasts_are_dense_conditioning(d):
    n, h = 120, 20
    y = draw(n, d, 0.15, noise_var=0.3)
    fixed = {"d": d, "sigma2": 1.0, "noise_var": 0.3}
    fit = y.lrd.fit("kalman", model="fgn", noise=True, fixed=fixed, errors="ignore")
    ours = pd.concat([fit.smooth(), fit.forecast(h)])

    padded = np.r_[y, np.full(h, np.nan)]
    cov = dense.covariance(n + h, d, model="fgn")
    mean, variance = dense.krige(padded, np.ones((n + h, 1)), cov, 0.3)
    variance = variance + 0.3 * (np.arange(n + h) >= n)
    assert (abs(ours["mean"] - mean) < 1e-3 * np.sqrt(variance)).all()
    np.testing.assert_allclose(ours["se"] ** 2, variance, rtol=1e-3)


@pytest.mark.parametrize("d", [0.3, 0.8])
def test_the_error_of_a_least_squares_slope_is_that_under_fgn(d):
    n = 200
    ours = draw(n, d).lrd.estimate("whittle", model="fgn", trend="ct", fixed={"d": d})
    weights = np.linalg.pinv(np.column_stack([np.ones(n), np.arange(n)]))[1]
    variance = ours["sigma2"] * weights @ dense.covariance(n, d, model="fgn") @ weights
    assert ours["se_trend"] == pytest.approx(np.sqrt(variance), rel=1e-6)


@pytest.mark.parametrize("method", ["kalman", "whittle"])
@pytest.mark.parametrize(("kind", "offset"), [("increments", -0.5), ("levels", 0.5)])
@pytest.mark.parametrize("hurst", [0.3, 0.9])
def test_hurst_is_centred_and_its_error_matches_its_spread(method, kind, offset, hurst):
    count = 200
    panel = draw(1000, hurst + offset, columns=count)
    result = panel.lrd.hurst(method, kind=kind, model="fgn", errors="ignore")
    spread = result["H"].std()
    assert result["H"].mean() == pytest.approx(hurst, abs=spread / 2)
    assert result["se"].mean() == pytest.approx(spread, rel=4 / np.sqrt(2 * count))


@pytest.mark.parametrize("method", ["kalman", "whittle"])
def test_the_side_of_one_half_is_found_though_the_two_look_alike(method):
    for d in (0.35, 0.6):  # their periodograms have about the same slope
        found = draw(1000, d, columns=50).lrd.estimate(method, model="fgn", errors="ignore")["d"]
        assert ((found < 0.5) == (d < 0.5)).mean() >= 0.9


def test_a_series_between_the_two_kinds_is_at_a_bound_and_the_advice_works():
    y = lrdframe.simulate(2000, 0.7, seed=0)
    with pytest.warns(lrdframe.LrdWarning, match="use model='arfima'"):
        assert y.lrd.estimate("kalman", model="fgn", bounds=(0, 0.5))["status"] == "at_bound"
    assert y.lrd.estimate("kalman", model="arfima")["status"] == "ok"


def test_what_fgn_lacks_is_refused():
    y = draw(200, 0.2)
    with pytest.raises(ValueError, match="model='arfima'"):
        y.lrd.fit("kalman", model="fgn").irf(5)
    with pytest.raises(ValueError, match="restricted likelihood"):
        y.cumsum().lrd.hurst("kalman", kind="levels", model="fgn", likelihood="ml")
    with pytest.raises(ValueError, match="fgn"):
        y.lrd.estimate("kalman", model="fbm")


@pytest.mark.parametrize("d", [-0.47, -0.4])
def test_rounding_stays_out_of_the_standard_error_near_a_hurst_exponent_of_zero(d):
    n = 600
    step = 1e-3
    for _, y in draw(n, d, 0.1, columns=3).items():
        ours = y.lrd.estimate("kalman", model="fgn", bounds=(-0.5, 0.5), errors="ignore")
        covariances = [dense.covariance(n, ours["d"] + k * step, model="fgn") for k in (-1, 0, 1)]
        logliks = [dense.likelihood(y.to_numpy(), np.ones((n, 1)), cov)[0] for cov in covariances]
        assert ours["se"] == pytest.approx(step / np.sqrt(-np.diff(logliks, 2)[0]), rel=0.02)
