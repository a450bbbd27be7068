"""The baselines and the scores, against slow versions from their definitions."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from arch.univariate import HARX
from numpy.testing import assert_allclose
from scipy import stats

import lrdframe

Z = stats.norm.ppf(0.95)
H = 3


def series(gaps=False, n=130):
    y = 5 + lrdframe.simulate(n, 0.35, seed=1)
    if gaps:
        y.iloc[[3, 40, 41, 42, 43, 44, 45, 98, 99, 112]] = np.nan
    return y


def slow_naive(y, lead):
    seen = y.dropna()
    variance = (seen.diff() ** 2 / seen.index.to_series().diff()).mean()
    return seen.iloc[-1], np.sqrt(variance * lead)


def slow_mean(y, lead):
    return y.mean(), y.std() * np.sqrt(1 + 1 / y.count())


def slow_har(y, lead, spans=(1, 5, 22)):
    x = pd.DataFrame({span: y.rolling(span, min_periods=1).mean() for span in spans})
    x = sm.add_constant(x).iloc[max(spans) - 1 :]
    fit = sm.OLS(y.shift(-lead)[x.index], x, missing="drop").fit()
    prediction = fit.get_prediction(x.iloc[-1:])
    return prediction.predicted_mean[0], prediction.se_obs[0]


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("window", [None, 80])
def test_baselines(gaps, window):
    y = series(gaps)
    b = y.lrd.backtest("kalman", h=H, start=100, step=13, window=window, level=0.9)
    slow = {"naive": slow_naive, "mean": slow_mean, "har": slow_har}
    assert len(b.baselines) == 3 * 3 * H
    for (origin, model, horizon), row in b.baselines.iterrows():
        sample = y.loc[origin + 1 - window if window else 0 : origin]
        end = sample.last_valid_index()
        mean, se = slow[model](sample.loc[sample.first_valid_index() : end], origin + horizon - end)
        assert_allclose(row, [mean, mean - Z * se, mean + Z * se], rtol=1e-9)


def test_har_one_step_ahead_is_that_of_arch():
    y = series()
    theirs = HARX(y[:-1], lags=[1, 5, 22]).fit(disp="off").forecast(horizon=1).mean.iloc[-1, 0]
    ours = y.lrd.backtest("kalman", start=len(y) - 1).baselines.xs("har", level="model")
    assert_allclose(ours["mean"], theirs, rtol=1e-9)


@pytest.mark.parametrize(
    ("freq", "n", "spans", "lag"),
    [
        ("h", 520, (1, 24, 168), 24),
        ("D", 130, (1, 7, 30), 1),
        ("B", 130, (1, 5, 22), 1),
        ("W", 130, (1, 4, 13), 1),
        ("MS", 130, (1, 3, 12), 12),
        ("QS", 130, (1, 4, 16), 4),
        ("YS", 130, (1, 5, 22), 1),
        ("YS", 40, (1, 5), 1),
    ],
)
def test_spans_and_scale_follow_the_calendar(freq, n, spans, lag):
    y = series(n=n)
    dated = y.set_axis(pd.date_range("1900", periods=n, freq=freq))
    b = dated.lrd.backtest("kalman", start=n - 1)
    assert_allclose(b.baselines["mean"].iloc[2], slow_har(y[:-1], 1, spans)[0], rtol=1e-9)
    assert_allclose(b.scores["mae"] / b.scores["mase"], y[:-1].diff(lag).abs().mean())


def test_a_given_season_sets_the_scale():
    y = series()
    scores = y.lrd.backtest("kalman", start=len(y) - 1, season=[30, 7]).scores
    assert_allclose(scores["mae"] / scores["mase"], y[:-1].diff(7).abs().mean())


def test_har_is_exact_on_a_line_although_its_regressors_are_collinear():
    y = pd.Series(np.r_[np.arange(100.0), 0.0, 0.0])
    b = y.lrd.backtest("kalman", h=2, start=100, errors="ignore")
    assert_allclose(b.baselines.xs("har", level="model")["mean"], [100, 101])


@pytest.mark.parametrize("factor", [1e-12, 1e12])
def test_the_units_do_not_matter(factor):
    y = series()
    plain, scaled = (data.lrd.backtest("kalman", start=120) for data in (y, factor * (y + 1e4)))
    assert_allclose(scaled.scores["mase"], plain.scores["mase"], rtol=1e-6)


def test_scores_are_over_the_origins_that_every_model_has():
    y = series(gaps=True)
    with pytest.warns(lrdframe.StatusWarning, match="6 got status too_short"):
        b = y.lrd.backtest("kalman", h=H, start=2, step=2, level=0.9)
    own = pd.concat({"kalman": b.forecasts.drop(columns="actual")}, names=["model"])
    table = pd.concat([own.reset_index(), b.baselines.reset_index()], ignore_index=True)
    table["actual"] = y[table["origin"] + table["horizon"]].to_numpy()
    table = table.dropna(subset="actual")
    failed = table["mean"].isna().groupby([table["origin"], table["horizon"]]).transform("any")

    assert list(b.scores.index.unique("model")) == ["kalman", "naive", "mean", "har"]
    for key, rows in table.groupby(["model", "horizon"]):
        kept = rows[~failed[rows.index]]
        actual, lower, upper = kept["actual"], kept["lower"], kept["upper"]
        error = actual - kept["mean"]
        scale = [y.loc[:origin].diff().abs().mean() for origin in kept["origin"]]
        misses = (lower - actual) * (actual < lower) + (actual - upper) * (actual > upper)
        expected = {
            "rmse": np.sqrt((error**2).mean()),
            "mae": error.abs().mean(),
            "mase": (error.abs() / scale).mean(),
            "coverage": actual.between(lower, upper).mean(),
            "interval_score": (upper - lower + 20 * misses).mean(),
            "n_origins": len(kept),
            "n_failed": len(rows) - len(kept),
        }
        assert b.scores.loc[key].to_dict() == pytest.approx(expected)
