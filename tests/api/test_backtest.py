"""``backtest`` against a plain loop of fits, and what may reach a forecast."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import lrdframe

LIMITS = ["mean", "lower", "upper"]
N = 120
MONTHS = pd.date_range("2000", periods=N, freq="MS", name="month")
Y = (10 + lrdframe.simulate(N, 0.3, seed=0)).set_axis(MONTHS).rename("y")
X = pd.Series(np.random.default_rng(1).normal(size=N), MONTHS, name="x")
# It begins late, and has gaps at the origins 89 and 99.
GAPPY = Y.mask(np.isin(np.arange(N), [0, 1, 30, 88, 89, 90, 99]))

CASES = {
    "plain": (Y, "kalman", {}),
    "terms": (Y, "kalman", {"order": (1, 0), "trend": "ct", "season": "year", "level": 0.8}),
    "exog": (Y + X, "kalman", {"exog": X}),
    "gaps": (GAPPY, "kalman", {"noise": True}),
    "interpolate": (GAPPY, "whittle", {"missing": "interpolate"}),
    "drop": (GAPPY, "css", {"missing": "drop"}),
    "break": (Y, "mss-ar", {"variance_break": MONTHS[60], "lags": 5}),
    "auto": (GAPPY, "auto", {}),
    "log": (np.exp(GAPPY), "kalman", {"transform": "log"}),
    "transform": (np.exp(GAPPY), "auto", {"transform": "auto"}),
}


def origins_of(b):
    return MONTHS.get_indexer(b.origins.index).tolist()


@pytest.mark.parametrize("window", [None, 70])
@pytest.mark.parametrize("case", CASES)
def test_forecasts_are_those_of_a_loop_of_fits(case, window):
    y, method, options = CASES[case]
    options = options | {"errors": "ignore"}
    b = y.lrd.backtest(method, h=4, start=90, step=10, window=window, **options)
    assert origins_of(b) == [89, 99, 109]
    assert list(b.forecasts) == [*LIMITS, "actual"]
    assert b.forecasts[LIMITS].notna().all(axis=None)
    for end in (90, 100, 110):
        fit = y[end - (window or end) : end].lrd.fit(method, **options)
        expected = fit.forecast(4, exog=X[end : end + 4] if "exog" in options else None)
        own = b.forecasts.loc[MONTHS[end - 1]]
        assert_allclose(own[LIMITS], expected[LIMITS], rtol=1e-7)
        assert_allclose(own["actual"], y[end : end + 4])
        assert b.origins.loc[MONTHS[end - 1], "d"] == pytest.approx(fit.params["d"])


@pytest.mark.parametrize("design", [{}, {"window": 70, "refit": 2}], ids=["growing", "moving"])
@pytest.mark.parametrize("case", CASES)
def test_the_future_does_not_reach_a_forecast(case, design):
    y, method, options = CASES[case]
    changed = y.copy()
    changed.iloc[100:] = -50 * y.iloc[100:]
    changed.iloc[103] = np.nan
    before, after = (
        data.lrd.backtest(method, h=2, start=90, step=10, errors="ignore", **design, **options)
        for data in (y, changed)
    )
    early = slice(None, MONTHS[99])
    assert_frame_equal(
        before.forecasts[LIMITS][early], after.forecasts[LIMITS][early], check_exact=True
    )
    assert_frame_equal(before.baselines[early], after.baselines[early], check_exact=True)
    assert (before.baselines["upper"].iloc[-6:] != after.baselines["upper"].iloc[-6:]).all()


def test_the_future_does_not_reach_the_scale():
    changed = GAPPY.where(np.arange(N) < 100, -50 * Y)
    options = {"h": 3, "start": 100, "step": N, "missing": "interpolate"}
    before, after = (y.lrd.backtest("kalman", **options).scores for y in (GAPPY, changed))
    assert_allclose(before["mae"] / before["mase"], after["mae"] / after["mase"])


@pytest.mark.parametrize("window", [None, 60])
def test_between_searches_the_last_parameters_meet_the_new_data(window):
    b = Y.lrd.backtest("kalman", h=2, start=80, step=5, refit=3, window=window)
    for number, origin in enumerate(origins_of(b)):
        if number % 3 == 0:
            held = Y[: origin + 1].tail(window or N).lrd.fit("kalman").params[["d", "sigma2"]]
        fit = Y[: origin + 1].tail(window or N).lrd.fit("kalman", fixed=held.to_dict())
        assert_allclose(b.forecasts.loc[MONTHS[origin], LIMITS], fit.forecast(2)[LIMITS], rtol=1e-7)


def test_the_default_keeps_its_events_in_place_as_the_window_moves():
    y = pd.Series(np.random.default_rng(2).normal(size=355)) + 20 * (np.arange(355) >= 100)
    y[50] += 15
    y[[0, 1, 2, 25, 26]] = np.nan  # so two windows begin with a gap
    b = y.lrd.backtest(h=2, window=200, step=25, refit=10)
    fit = y[:200].lrd.fit(errors="ignore")
    assert {50, 100} <= set(fit.events()["when"])
    assert len(b.origins) == 7  # both events reach the window's edge, and then leave it
    for origin in b.origins.index:
        expected = fit.apply(y[origin - 199 : origin + 1]).forecast(2)
        assert_allclose(b.forecasts.loc[origin, LIMITS], expected[LIMITS], rtol=1e-7)
    assert_allclose(b.forecasts["mean"], 20, atol=1)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, range(59, 119)),
        ({"h": 12, "step": 12}, range(59, 108, 12)),
        ({"start": "2009-07"}, range(113, 119)),
        ({"start": pd.Timestamp("2009-06-15")}, range(113, 119)),
        ({"window": 115}, range(114, 119)),
        ({"window": 115, "start": 20}, range(114, 119)),
        ({"window": 30, "start": 110, "step": 4}, [109, 113, 117]),
        ({"start": 100, "step": "180D"}, [99, 105, 111, 117]),
    ],
)
def test_where_the_origins_lie(options, expected):
    assert origins_of(Y.lrd.backtest("kalman", **options)) == list(expected)


def test_a_window_may_be_a_duration():
    y = Y.set_axis(pd.date_range("2000", periods=N))
    by_days, by_steps = (y.lrd.backtest("kalman", window=w, step=20) for w in ("50D", 50))
    assert_frame_equal(by_days.forecasts, by_steps.forecasts)


def test_an_integer_counts_steps_and_a_float_is_a_stamp():
    nile = lrdframe.datasets.load("nile_flow")
    assert nile.lrd.backtest("kalman", start=1969.0).origins.index.tolist() == [1968, 1969]
    with pytest.raises(ValueError, match="write a numeric stamp as a float"):
        nile.lrd.backtest("kalman", start=1969)


@pytest.mark.parametrize("refit", [1, 100])
def test_the_checks_hold_at_each_origin(refit):
    y = Y.copy()
    y.iloc[:10] = np.nan
    y.iloc[50:80] = 10.0
    y.iloc[105] = np.nan
    with pytest.warns(lrdframe.StatusWarning, match="4 of 10 origins failed"):
        b = y.lrd.backtest("whittle", start=20, step=10, window=20, refit=refit)
    failed = b.forecasts["mean"].isna().to_numpy()
    assert list(b.origins["status"][failed]) == ["too_short", "constant", "constant", "has_gaps"]
    assert (b.scores[["n_origins", "n_failed"]] == [6, 4]).all(axis=None)


def test_a_failed_search_is_tried_again_at_the_next_origin():
    y = Y.where(np.arange(N) >= 30, np.arange(N))  # a line, in which nothing varies
    b = y.lrd.backtest("kalman", start=20, step=10, refit=100, trend="ct", errors="ignore")
    assert (b.origins["status"][:2] == "constant").all()
    assert b.origins["d"][2:].nunique(dropna=False) == 1
    assert (b.scores[["n_origins", "n_failed"]] == [8, 2]).all(axis=None)


def test_a_warning_says_why_a_fit_gave_no_forecast():
    with pytest.warns(lrdframe.StatusWarning, match="2 had d outside"):
        Y.cumsum().cumsum().lrd.backtest("css", start=N - 2)
    with pytest.warns(lrdframe.StatusWarning, match="1 lacked a forecast at some horizon"):
        b = Y.lrd.backtest("kalman", h=12, start=14, step=50)
    assert b.scores.loc["kalman", "n_failed"].iloc[[0, -1]].tolist() == [0, 1]


def test_a_series_that_fails_at_every_origin_raises_with_the_cause():
    with pytest.raises(lrdframe.DataError, match="whittle needs a series without gaps"):
        GAPPY.lrd.backtest("whittle")
    with pytest.raises(lrdframe.DataError, match="at least 12 observed values, not 8"):
        Y.lrd.backtest("kalman", window=8)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "lw"}, "gives no model"),
        ({"h": 0}, "h must be"),
        ({"refit": 0}, "refit must be"),
        ({"step": -1}, "step must be"),
        ({"window": "soon"}, "window must be"),
        ({"start": True}, "start must be"),
        ({"start": 0.7}, "whole number of steps or a time stamp"),
        ({"search": "local", "start": {"d": 0.2}}, "no starting values"),
        ({"start": "soon"}, "cannot be compared"),
        ({"start": "1990"}, "leaves no data"),
        ({"start": "2030"}, "no origin"),
        ({"h": 61}, "no origin"),
        ({"window": N}, "no origin"),
        ({"bandwidth": 10}, "bandwidth"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        Y.lrd.backtest(**{"method": "kalman", **options})


def test_threads_change_nothing():
    one, two = (Y.lrd.backtest("kalman", start=110, n_jobs=n).forecasts for n in (1, 2))
    assert_frame_equal(one, two)


def test_repr():
    text = repr(Y.lrd.backtest("kalman", h=12, step=12))
    assert text.startswith("Backtest of kalman on 1 series: 5 origins, h=12")
    assert "interval_score" in text
    assert "har" in text
