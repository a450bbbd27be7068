"""The default's forecast: against dense conditioning on each draw, and on awkward series."""

import numpy as np
import pandas as pd
import pytest
import scipy.stats

import lrdframe
from lrdframe.analyses.predictions import averaged
from lrdframe.estimators.default import variance
from lrdframe.kernels.arfima import ARMA, FGN, MEMORY, NOISE
from tests import dense
from tests.api.eventful import N, eventful

H = 12
STEPS = np.arange(300)


def noise(seed=0, d=0.2):
    return lrdframe.simulate(len(STEPS), d, seed=seed)


def ensemble_of(fit):
    return fit._model.of_series(fit._fitted.rows[0])[0].posterior.ensemble


@pytest.mark.parametrize("terms", [{}, {"sar": [0.6], "period": 12}, {"d": 1.0, "sigma2": 0.1}])
def test_it_is_the_average_of_the_draws_exact_forecasts(terms):
    y = eventful(**terms)
    fit = y.lrd.fit(trend="ct", season=12, harmonics=1, variance="constant")
    ensemble = ensemble_of(fit)
    steps = np.arange(N + H)
    angle = 2 * np.pi * steps / 12
    given = np.c_[np.ones(N + H), steps, np.cos(angle), np.sin(angle)]
    events = ensemble.regressors()
    assert events.size >= 3
    columns = events.columns(steps + 1.0, None)[0].T
    values = np.r_[y, np.full(H, np.nan)]

    means, variances = [], []
    theta, p, _ = ensemble.theta()
    for row, has, share in zip(
        theta, ensemble.has_events(), averaged._SIGMA_QUANTILES, strict=True
    ):
        ar, ma = (np.trim_zeros(lags, "b") for lags in np.split(row[ARMA:], [p]))
        model = "fgn" if row[FGN] else "arfima"
        cov = dense.covariance(N + H, row[MEMORY], ar, ma, np.expm1(row[NOISE]), model)
        x = np.c_[given, columns[:, has]]
        _, sigma2, beta, _ = dense.likelihood(values, x, cov)
        freedom = y.count() - x.shape[1]
        sigma2 *= freedom / scipy.stats.chi2.isf(share, freedom)
        mean, own = dense.krige(values, x, sigma2 * cov, 0.0)
        shifts = beta[4:][events.is_shift[has]]
        to_come = (len(shifts) - 1) / N * np.mean(shifts**2) * np.arange(1, H + 1)
        means.append(mean[N:])
        variances.append(own[N:] + to_come)

    forecast = fit.forecast(H)
    np.testing.assert_allclose(forecast["mean"], np.mean(means, axis=0), atol=2e-3)
    expected = np.mean(variances, axis=0) + np.var(means, axis=0)
    np.testing.assert_allclose(forecast["se"] ** 2, expected, rtol=2e-3)


def test_the_draws_stand_for_the_posterior():
    y = lrdframe.simulate(200, 0.3, ar=[0.4], seed=0)
    estimate = y.lrd.estimate()
    d = ensemble_of(y.lrd.fit()).theta()[0][:, MEMORY]
    assert d.mean() == pytest.approx(estimate["d"], abs=0.2 * estimate["se"])
    assert d.std() == pytest.approx(estimate["se"], rel=0.2)


@pytest.mark.parametrize("last", [0.25, 4.0])
def test_it_starts_from_the_recent_variance(last):
    y = lrdframe.simulate(800, 0.0, seed=0) * np.where(np.arange(800) < 600, 1.0, last)
    assert y.lrd.fit().forecast(1)["se"].item() == pytest.approx(last, rel=0.35)
    assert y[:600].lrd.fit().apply(y).forecast(1)["se"].item() == pytest.approx(last, rel=0.35)
    constant = y.lrd.fit(variance="constant", outliers=False).forecast(1)["se"].item()
    assert constant == pytest.approx(y.std(), rel=0.1)


def test_the_band_for_inflation_suits_its_last_fifteen_years():
    inflation = 1200 * np.log(lrdframe.datasets.load("us_core_cpi")).diff().dropna()
    fit = inflation.lrd.fit(errors="ignore")
    recent = (inflation - fit.fittedvalues)[-180:].std()
    assert fit.forecast(1)["se"].item() == pytest.approx(recent, rel=0.3)


def test_a_burst_of_variance_fades():
    innovations = lrdframe.simulate(3000, 0, garch=(0.1, 0.85), seed=0).to_numpy(copy=True)
    innovations[-10:] = 3 * innovations.std()
    ahead = variance.ahead(innovations, 2000) / innovations.var()
    assert ahead[0] > 3
    assert (np.diff(ahead) <= 0).all()
    assert ahead[-1] == pytest.approx(1, abs=0.2)


def test_a_trend_that_was_found_may_end_and_a_given_one_goes_on():
    y = noise() + 0.1 * STEPS
    found, given = (y.lrd.fit(trend=trend).forecast(300) for trend in ("auto", "ct"))
    assert found["mean"].iloc[9] == pytest.approx(30.9, abs=0.5)
    assert given["mean"].iloc[-1] == pytest.approx(59.9, abs=1.5)
    assert 35 < found["mean"].iloc[-1] < 50
    assert (found["upper"] > given["mean"]).all()


def test_a_season_goes_on_and_none_is_made_up():
    months = pd.date_range("1990-01", periods=len(STEPS), freq="MS")
    wave = np.cos(2 * np.pi * STEPS / 12) + np.sin(2 * np.pi * STEPS / 4)
    for size in (0.0, 2.0, 1e4):
        forecast = (noise(d=0.0) + size * wave).set_axis(months).lrd.fit().forecast(H)
        np.testing.assert_allclose(forecast["mean"], size * wave[:H], atol=0.5 if size else 0.25)


def test_a_jump_at_the_last_value_may_last_or_not():
    y = noise() + 20 * (STEPS == STEPS[-1])
    forecast = y.lrd.fit().forecast(3)
    assert (forecast["lower"] < 0).all()
    assert (forecast["upper"] > 20).all()


@pytest.mark.parametrize(("since", "expected"), [(STEPS >= 295, 20), (STEPS == 296, 0)])
def test_a_plain_event_near_the_end_is_trusted(since, expected):
    forecast = (noise() + 20 * since).lrd.fit().forecast(3)
    np.testing.assert_allclose(forecast["mean"], expected, atol=1.5)
    assert (forecast["se"] < 2).all()


def test_a_known_mean_is_returned_to():
    forecast = noise().lrd.fit(trend="n").forecast(5000)
    assert abs(forecast["mean"].iloc[-1]) < 0.05


def test_the_units_do_not_matter():
    y = eventful()
    plain, moved = (series.lrd.fit().forecast(H) for series in (y, 1e9 + 1e3 * y))
    np.testing.assert_allclose((moved["mean"] - 1e9) / 1e3, plain["mean"], atol=1e-3)
    np.testing.assert_allclose(moved["se"] / 1e3, plain["se"], rtol=1e-3)


@pytest.mark.parametrize("level", [lambda t: 10 + t, lambda t: np.exp(t / 100)])
def test_logs_that_were_chosen_follow_linear_and_exponential_growth(level):
    fit = (level(STEPS) * np.exp(0.1 * noise())).lrd.fit(transform="auto", errors="ignore")
    assert fit.estimates["log"] == 1
    expected = level(len(STEPS) + np.arange(H))
    np.testing.assert_allclose(fit.forecast(H)["median"], expected, rtol=0.08)
