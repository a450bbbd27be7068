import importlib
import sys

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from sktime.forecasting.base import ForecastingHorizon
from sktime.forecasting.model_evaluation import evaluate
from sktime.split import ExpandingWindowSplitter
from sktime.utils.estimator_checks import check_estimator

import lrdframe
from lrdframe.sktime import ARFIMA

N, TRAINED = 120, 100
NOISE = lrdframe.simulate(N, 0.3, seed=0).to_numpy()
MONTHS = pd.period_range("2000-01", periods=N, freq="M")
INDEXES = {
    "periods": MONTHS,
    "month starts": MONTHS.to_timestamp(),
    "no freq": pd.DatetimeIndex(MONTHS.to_timestamp().to_numpy()),
    "local hours": pd.date_range("2021-03-24", periods=N, freq="h", tz="Europe/Paris"),
    "trading days": pd.bdate_range("2020", periods=N + 2).delete([11, 60]),
    "numbers": pd.RangeIndex(7, 7 + N),
}
X = pd.DataFrame(np.random.default_rng(1).normal(size=(N, 2)), MONTHS, ["rain", 5])
Y = pd.Series(10 + NOISE, MONTHS, name="flow")
DRIVEN = (Y + X @ [2.0, -1.0]).rename("flow")


def assert_close(actual, expected):
    np.testing.assert_allclose(np.squeeze(np.array(actual)), np.squeeze(expected), rtol=1e-9)


# The checks fit series of 15 to 50 values, whose estimates rightly draw warnings.
@pytest.mark.filterwarnings("ignore::lrdframe.LrdWarning")
def test_check_estimator():
    results = check_estimator(ARFIMA, verbose=False)
    assert results
    assert {name: result for name, result in results.items() if result != "PASSED"} == {}


@pytest.mark.parametrize("relative", [True, False])
@pytest.mark.parametrize("kind", INDEXES)
def test_predictions_are_those_of_the_fit(kind, relative):
    y = Y.set_axis(INDEXES[kind])
    fit = y[:TRAINED].lrd.fit("kalman", order=(1, 0))
    steps = np.array([-5, 0, 1, 4])
    stamps = y.index[TRAINED - 1 + steps]
    fh = steps if relative else ForecastingHorizon(stamps, is_relative=False)
    predicted = ARFIMA("kalman", order=(1, 0)).fit(y[:TRAINED]).predict(fh)
    assert predicted.index.equals(stamps)
    assert_close(predicted, pd.concat([fit.fittedvalues, fit.forecast(4)["mean"]]).loc[stamps])


@pytest.mark.parametrize("transform", [None, "log"])
@pytest.mark.parametrize("method", ["auto", "kalman"])
def test_intervals_quantiles_and_variance(method, transform):
    y = np.exp(Y)
    forecaster = ARFIMA(method, transform=transform).fit(y, fh=[1, 3])
    expected = y.lrd.fit(method, transform=transform).forecast(3, level=0.8).iloc[[0, 2]]
    assert_close(forecaster.predict(), expected["mean"])
    assert_close(forecaster.predict_interval(coverage=0.8), expected[["lower", "upper"]])
    assert_close(forecaster.predict_quantiles(alpha=[0.1, 0.9]), expected[["lower", "upper"]])
    assert_close(forecaster.predict_var(), expected["se"] ** 2)


def test_quantiles_near_the_median_draw_no_warning():
    forecaster = ARFIMA("kalman").fit(Y, fh=[2])
    alpha = [0.02, 0.45, 0.5, 0.7]
    mean, se = Y.lrd.fit("kalman").forecast(2).iloc[-1][["mean", "se"]]
    assert_close(forecaster.predict_quantiles(alpha=alpha), scipy.stats.norm.ppf(alpha, mean, se))


@pytest.mark.parametrize("kind", ["periods", "trading days", "numbers"])
@pytest.mark.parametrize("update_params", [True, False])
def test_update_with_regressors(kind, update_params):
    y, x = DRIVEN.set_axis(INDEXES[kind]), X.set_axis(INDEXES[kind])
    forecaster = ARFIMA("kalman").fit(y[:TRAINED], x[:TRAINED])
    forecaster.update(y[95:110], x[95:110], update_params=update_params)
    fit = y[: 110 if update_params else TRAINED].lrd.fit("kalman", exog=x)
    expected = fit.apply(y[:110], exog=x).forecast(5, exog=x[110:115])["mean"].iloc[[1, 4]]
    given = x[110:115] if kind == "trading days" else x.iloc[[111, 114], ::-1]
    assert_close(forecaster.predict([2, 5], given), expected)
    assert forecaster.get_fitted_params()["d"] == fit.params["d"]


def test_a_forecast_starts_at_the_cutoff_and_sees_nothing_later():
    forecaster = ARFIMA("kalman").fit(Y).update(Y[50:TRAINED])
    expected = Y[:TRAINED].lrd.fit("kalman").forecast(2)["mean"]
    pd.testing.assert_series_equal(forecaster.predict([1, 2]), expected, check_names=False)


@pytest.mark.parametrize("kind", ["periods", "month starts", "numbers"])
def test_absent_rows_are_gaps(kind):
    y = Y.set_axis(INDEXES[kind]).copy()
    y.iloc[[30, 31, 95, 96, 97, N - 1]] = np.nan
    expected = y.lrd.fit("kalman").forecast(2)["mean"]
    assert_close(ARFIMA("kalman").fit(y).predict([1, 2]), expected)
    assert_close(ARFIMA("kalman").fit(y.drop(y.index[95:98])).predict([1, 2]), expected)


def test_the_stamps_of_x_skip_a_holiday():
    days = pd.bdate_range("2020", periods=N + 2).delete([11, TRAINED + 2])
    y, x = DRIVEN.set_axis(days), X.set_axis(days)
    predicted = ARFIMA("kalman").fit(y[:TRAINED], x[:TRAINED]).predict([1, 2, 3], x[TRAINED:])
    assert predicted.index.equals(days[TRAINED : TRAINED + 3])
    assert_close(predicted, ARFIMA("kalman").fit(DRIVEN[:TRAINED], X).predict([1, 2, 3]))


@pytest.mark.parametrize("strategy", ["refit", "no-update_params"])
def test_evaluate(strategy):
    cv = ExpandingWindowSplitter(fh=[1, 2], initial_window=TRAINED, step_length=10)
    table = evaluate(ARFIMA("kalman"), cv, DRIVEN, X, strategy, return_data=True)
    fit = DRIVEN[: 110 if strategy == "refit" else TRAINED].lrd.fit("kalman", exog=X)
    expected = fit.apply(DRIVEN[:110], exog=X).forecast(2, exog=X[110:112])["mean"]
    assert_close(table["y_pred"].iloc[-1], expected)


def test_a_series_too_short_for_auto():
    with pytest.warns(lrdframe.StatusWarning, match="uses method='kalman'.*too_short"):
        forecaster = ARFIMA().fit(Y[:14])
    assert_close(forecaster.predict([1]), Y[:14].lrd.fit("kalman").forecast(1)["mean"])
    with pytest.raises(lrdframe.DataError, match="auto needs"):
        ARFIMA().fit(Y[:5])


@pytest.mark.parametrize(
    ("y", "x"), [(0 * Y, None), (0 * Y + np.arange(N), None), (3 + X @ [2.0, -1.0], X)]
)
def test_a_series_without_noise_goes_on_until_it_has_some(y, x):
    with pytest.warns(lrdframe.StatusWarning, match="exact regression"):
        forecaster = ARFIMA("kalman", trend="ct").fit(y[:20], x, fh=[1, 3])
    assert_close(forecaster.predict(), y.iloc[[20, 22]])
    assert_close(forecaster.predict_var(), [0, 0])
    forecaster.update((y + NOISE)[20:TRAINED], update_params=False)
    assert (forecaster.predict_var().to_numpy() > 0.1).all()


def test_refusals():
    forecaster = ARFIMA("kalman").fit(DRIVEN[:TRAINED], X[:TRAINED])
    with pytest.raises(lrdframe.DataError, match="X needs a value of each at 2008-06"):
        forecaster.predict([1, 2], X[TRAINED : TRAINED + 1])
    with pytest.raises(ValueError, match=r"lacks the columns \[5\]"):
        forecaster.predict([1], X[["rain"]])
    with pytest.raises(ValueError, match="before the first value"):
        forecaster.predict([-TRAINED])
    with pytest.raises(lrdframe.TimeAxisError, match="steps of 1"):
        ARFIMA("kalman").fit(Y.set_axis(range(0, 5 * N, 5)))
    with pytest.raises(ValueError, match="bandwidth"):
        ARFIMA("kalman", options={"bandwidth": 0.6}).fit(Y)


def test_without_sktime(monkeypatch):
    monkeypatch.delitem(sys.modules, "lrdframe.sktime")
    monkeypatch.setitem(sys.modules, "sktime.forecasting.base", None)
    with pytest.raises(ImportError, match="'sktime' extra"):
        importlib.import_module("lrdframe.sktime")


def test_a_pattern_without_noise_goes_on_exactly():
    steps = np.arange(126)
    values = 0.1 * steps + 3 * np.sin(2 * np.pi * steps / 12)
    y = pd.Series(values, pd.period_range("2000", periods=len(steps), freq="M"))
    with pytest.warns(lrdframe.StatusWarning, match="exact regression"):
        forecaster = ARFIMA().fit(y[:120])
    np.testing.assert_allclose(forecaster.predict(np.arange(1, 7)), y[120:])
