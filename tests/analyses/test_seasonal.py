import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe
from tests import dense

N = 240
T = np.arange(N)
MONTHS = pd.date_range("2000-01-01", periods=N, freq="MS", name="time")
METHODS = lrdframe.methods().query("fit")


def wave(period, amplitude, phase, t=T):
    return amplitude * np.cos(2 * np.pi * (t - phase) / period)


def series(d=0.3, missing=0.0, seed=0, **options):
    y = lrdframe.simulate(N, d, missing=missing, seed=seed, **options)
    return (5 + y + wave(12, 3, 6.5) + wave(6, 1, 2)).set_axis(MONTHS)


def by_dense_gls(y, cov, periods, others):
    """The table from the full covariance. The peak is found by looking at the fitted wave."""
    waves = [[wave(p, 1, 0)] if p == 2 else [wave(p, 1, 0), wave(p, 1, p / 4)] for p in periods]
    x = np.column_stack([column for pair in waves for column in pair] + others)
    _, scale, beta, beta_cov = dense.likelihood(np.asarray(y), x, cov)
    rows = []
    start = 0
    for period, pair in zip(periods, waves, strict=True):
        own = slice(start, start + len(pair))
        start = own.stop
        amplitude = np.linalg.norm(beta[own])
        se = np.sqrt(beta[own] @ beta_cov[own, own] @ beta[own] / scale) / amplitude
        t = np.linspace(0, period, 100_000, endpoint=False)
        curve = sum(b * wave(period, 1, j * period / 4, t) for j, b in enumerate(beta[own]))
        rows.append([period, amplitude, se, t[curve.argmax()]])
    return np.array(rows)


def model_covariance(params):
    ar, ma = params.filter(regex=r"^ar\d"), params.filter(regex=r"^ma\d")
    signal = params["sigma2"] * dense.covariance(N, params["d"], ar, ma)
    shifts = params.get("shift_prob", 0) * params.get("shift_var", 0) * np.minimum.outer(T, T)
    return signal + shifts + params.get("noise_var", 0) * np.eye(N)


def assert_same_harmonics(ours, expected):
    np.testing.assert_allclose(ours[["period", "amplitude", "se"]], expected[:, :3], rtol=2e-4)
    np.testing.assert_allclose(ours["phase"], expected[:, 3], atol=1e-3)


@pytest.mark.parametrize("d", [-0.3, 0.3, 0.8, 1.2])
def test_against_dense_gls_with_gaps_noise_and_regressors(d):
    z = np.random.default_rng(1).standard_normal(N)
    y = series(d, 0.15, ar=[0.4], noise_var=0.5) + z
    y.iloc[:5] = y.iloc[-3:] = np.nan
    held = dense.fixed(d, [0.4], [0.2], noise_var=0.5)["fixed"]
    model = {"order": (1, 1), "noise": True, "fixed": held, "errors": "ignore"}
    fit = y.lrd.fit("kalman", trend="ct", season=["year", 7.3], harmonics=[6, 1], exog=z, **model)
    periods = [12, 6, 4, 3, 2.4, 2, 7.3]
    expected = by_dense_gls(y, model_covariance(fit.params), periods, [T**0, T, z])
    assert_same_harmonics(fit.seasonal(), expected)
    assert fit.seasonal().columns.tolist() == ["period", "amplitude", "se", "phase"]


@pytest.mark.parametrize("method", METHODS.index)
def test_every_method_against_dense_gls(method):
    y = series(0.15, 0.1 * METHODS.loc[method, "gaps"])
    if method == "mss-ar":
        y.iloc[100:] += 4
    fit = y.lrd.fit(method, season=12, harmonics=2, errors="ignore")
    expected = by_dense_gls(y, model_covariance(fit.params), [12, 6], [T**0])
    assert_same_harmonics(fit.seasonal(), expected)


def test_without_a_constant():
    y = series(missing=0.1) - 5
    fit = y.lrd.fit("kalman", trend="n", season=12, harmonics=2)
    assert_same_harmonics(
        fit.seasonal(), by_dense_gls(y, model_covariance(fit.params), [12, 6], [])
    )


def test_with_a_variance_break():
    y = series(0.0) + np.where(T >= 120, lrdframe.simulate(N, 0, sigma2=9, seed=1), 0)
    held = {"d": 0, "shift_prob": 0}
    fit = y.lrd.fit("mss-ar", season=12, harmonics=2, variance_break="2010-01", fixed=held)
    cov = np.diag(np.where(T >= 120, fit.params["sigma2_after"], fit.params["sigma2"]))
    assert_same_harmonics(fit.seasonal(), by_dense_gls(y, cov, [12, 6], [T**0]))


def test_gaps_that_the_fit_dropped_keep_their_place():
    y = series(missing=0.2)
    fit = y.lrd.fit("css", season=12, harmonics=2, missing="drop")
    expected = by_dense_gls(y, model_covariance(fit.params), [12, 6], [T**0])
    assert_same_harmonics(fit.seasonal(), expected)


def test_series_that_start_at_different_times_share_the_origin_of_the_phase():
    panel = pd.DataFrame({"a": series(), "late": series(seed=1).iloc[17:], "flat": 1.0})
    options = {"season": "year", "harmonics": 2, "errors": "ignore"}
    table = panel.lrd.fit("kalman", **options).seasonal()
    assert table["phase"].xs(1, level="harmonic")[:2].tolist() == pytest.approx([6.5, 6.5], abs=0.3)
    assert table.loc["flat"].isna().all(axis=None)

    array = xr.DataArray(panel.rename_axis(columns="site"))
    lazy = array.chunk(site=1).lrd.fit("kalman", **options).seasonal()
    assert lazy["phase"].chunks is not None
    dataset = array.to_dataset("site").lrd.fit("kalman", **options).seasonal()
    for result in (array.lrd.fit("kalman", **options).seasonal(), lazy, dataset):
        np.testing.assert_allclose(result.to_dataframe()[table.columns], table, rtol=1e-6)


def test_a_named_season_has_the_harmonics_of_each_group():
    quarterly = series(seed=1).iloc[3::3]
    quarterly.iloc[:2] = np.nan
    groups = {"monthly": series(), "quarterly": quarterly}
    long = pd.concat(groups, names=["site"]).rename("y").reset_index()
    table = long.lrd.fit("kalman", season="year", by="site", time="time").seasonal()
    assert table["period"].tolist() == [12, 6, 4, 3, 2.4, 2, 4, 2]
    for name, y in groups.items():
        np.testing.assert_allclose(table.loc[name], y.lrd.fit("kalman", season="year").seasonal())
    assert table.loc[("quarterly", "y", 1), "phase"] == pytest.approx(3.5 / 3, abs=0.1)


def test_harmonics_that_absent_seasons_leave_open_have_no_estimate():
    y = series().where(MONTHS.month > 3)
    fit = y.lrd.fit("kalman", season=12, errors="ignore")
    assert fit.seasonal()[["amplitude", "se", "phase"]].isna().all(axis=None)
    assert "fewer harmonics" in str(fit.summary())
    fewer = y.lrd.fit("kalman", season=12, harmonics=2).seasonal()
    assert fewer["amplitude"].tolist() == pytest.approx([3, 1], abs=0.4)


def test_a_fit_without_a_season_says_so():
    with pytest.raises(ValueError, match="Fit again with season="):
        lrdframe.simulate(100, 0.2, seed=0).lrd.fit("kalman").seasonal()
