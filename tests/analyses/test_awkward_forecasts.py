"""Forecasts where the data leave something open, or the arithmetic runs out of digits."""

import numpy as np
import pandas as pd
import pytest

import lrdframe
from lrdframe.analyses.predictions.outlook import summarise

STEPS = np.arange(240)
MONTHS = pd.date_range("1990", periods=len(STEPS), freq="MS")
NOISE = np.random.default_rng(1).standard_normal(len(STEPS))
WAVE = 20 + 3 * np.sin(2 * np.pi * STEPS / 12)
SEASONAL = pd.Series(WAVE + NOISE, MONTHS)


@pytest.mark.parametrize("method", ["auto", "kalman"])
@pytest.mark.parametrize("seen", [STEPS % 12 > 2, STEPS % 2 == 1, STEPS % 3 == 2])
def test_a_season_that_is_never_observed_has_no_prediction(method, seen):
    y = SEASONAL.where(seen)
    fit = y.lrd.fit(method, season=12, errors="ignore")
    forecast = fit.forecast(12)
    np.testing.assert_array_equal(forecast.notna().T, [seen[:12]] * 4)
    np.testing.assert_array_equal(fit.simulate(12, 2).notna().T, [seen[:12]] * 2)
    np.testing.assert_array_equal(fit.smooth()["mean"].notna()[-12:], seen[:12])
    np.testing.assert_array_equal(fit.fittedvalues.notna()[-12:], seen[:12])
    np.testing.assert_allclose(forecast["mean"].dropna(), WAVE[:12][seen[:12]], atol=0.8)


def test_a_warning_names_the_remedy_which_fills_the_season():
    panel = pd.DataFrame({"whole": SEASONAL, "summer": SEASONAL.where(STEPS % 12 > 2)})
    with pytest.warns(lrdframe.LrdWarning, match="1 series, such as 'summer'.*fewer harmonics"):
        forecast = panel.lrd.fit("kalman", season=12).forecast(12)
    assert forecast["mean"]["whole"].notna().all()
    smooth = panel["summer"].lrd.fit("kalman", season=12, harmonics=1).forecast(12)
    np.testing.assert_allclose(smooth["mean"], WAVE[:12], atol=0.5)


@pytest.mark.parametrize("every", [2, 3, 12])
def test_the_default_ignores_a_wave_that_is_level_on_the_observed_steps(every):
    seen = STEPS % every == every - 1
    forecast = SEASONAL.where(seen).lrd.fit(errors="ignore").forecast(12)
    assert forecast["mean"].between(16, 24).all()
    assert (forecast["se"] < 3).all()
    covers = (forecast["lower"] < WAVE[:12]) & (WAVE[:12] < forecast["upper"])
    assert covers[seen[:12]].all()


def test_a_line_and_a_wave_without_noise_are_refused_as_by_estimate():
    y = pd.Series(WAVE - 20 + 0.1 * STEPS, MONTHS)
    for verb in (y.lrd.estimate, y.lrd.fit):
        with pytest.raises(lrdframe.DataError, match="status constant"):
            verb()


def test_a_curve_on_which_the_filter_breaks_down_loses_no_panel():
    steps = np.arange(len(STEPS) + 1)
    curves = {"square": steps**2.0, "waves": np.sin(steps / 5) + np.sin(steps / 7.3)}
    panel = pd.DataFrame({name: curve[:-1] for name, curve in curves.items()}, MONTHS)
    panel["square"] += 1e-3 * NOISE
    fit = panel.assign(plain=SEASONAL).lrd.fit(errors="ignore")
    mean = fit.forecast(1)["mean"].iloc[0]
    assert mean["plain"] == pytest.approx(SEASONAL.lrd.fit().forecast(1)["mean"].item())
    for name, curve in curves.items():
        assert np.isnan(mean[name]) or mean[name] == pytest.approx(curve[-1], rel=1e-4)


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_units_whose_squares_are_out_of_range(unit):
    panel = pd.DataFrame({"plain": SEASONAL, "extreme": unit * SEASONAL})
    with pytest.warns(lrdframe.LrdWarning, match="'extreme', is NaN"):
        upper = panel.lrd.fit().forecast(2)["upper"]
    assert upper.isna().sum().tolist() == [0, 2]
    se = panel.lrd.fit("kalman", season=12, transform="log").forecast(2)["se"]
    np.testing.assert_allclose(se["extreme"] / unit, se["plain"], rtol=1e-4)


def test_moments_that_overflow_are_infinite():
    variance = np.array([[[1.0, 1.0], [1.0, 3000.0]]])
    weight = np.full((1, 2), 0.5)
    with np.errstate(over="ignore"):
        fields = summarise(weight, np.zeros((1, 2, 2)), variance, 2.0, np.array([True]))
    np.testing.assert_allclose(fields["mean"], [[np.exp(0.5), np.inf]])
    np.testing.assert_allclose(fields["se"], [[np.sqrt(np.e * (np.e - 1)), np.inf]])


def test_a_mean_that_the_tail_decides_draws_a_warning():
    fit = pd.Series(np.exp(0.5 * NOISE.cumsum()), MONTHS).lrd.fit("kalman", transform="log")
    assert fit.forecast(2).notna().all(axis=None)
    with pytest.warns(lrdframe.LrdWarning, match="Use the median"):
        fit.forecast(100)


@pytest.mark.parametrize("value", [9999.0, 1e20])
def test_a_placeholder_is_named_exactly_in_logs(value):
    y = pd.Series(100 * np.exp(0.8 * NOISE), MONTHS).mask(STEPS == 100, value)
    with pytest.warns(lrdframe.ExtremeValueWarning) as caught:
        y.lrd.fit("kalman", transform="log")
    assert float(str(caught[0].message).split("!= ")[1].split(")")[0]) == value
