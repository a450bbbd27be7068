"""Regressors, past and future, are aligned by one rule on every container."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe
import lrdframe.dask

N, H = 150, 3
MONTHS = pd.date_range("1990-01", periods=N + H, freq="MS", name="when")
X = pd.Series(np.random.default_rng(0).standard_normal(N + H), MONTHS, name="x")
DATA = (
    lrdframe.simulate(N, 0.2, columns=["a", "b"], seed=1)
    .set_axis(MONTHS[:N])
    .add(3 * X[:N], axis=0)
)
FIT = DATA.lrd.fit("kalman", exog={"x": X[:N].to_numpy()})
FORECAST = FIT.forecast(H, exog=X[N:].to_numpy())["mean"]

TEXT = DATA.reset_index().assign(when=MONTHS[:N].strftime("%d/%m/%y"))
CONTAINERS = {
    "index": DATA,
    "column": DATA.reset_index()[::-1],
    "text": TEXT,
    "dask": dd.from_pandas(DATA.reset_index(), 2),
    "dask, by index": dd.from_pandas(DATA, 2),
    "Dataset": xr.Dataset(DATA),
    "lazy Dataset": xr.Dataset(DATA).chunk(when=40),
    "coordinate": xr.Dataset(DATA).rename_dims(when="obs").drop_indexes("when"),
}
SHUFFLED = X.sample(frac=1, random_state=0)
STAMPED = {
    "Series": SHUFFLED,
    "unnamed index": SHUFFLED.rename_axis(None),
    "text index": SHUFFLED.set_axis(SHUFFLED.index.strftime("%d/%m/%y")),
    "time column": SHUFFLED.reset_index(),
    "mapping": {"x": SHUFFLED},
    "DataArray": xr.DataArray(SHUFFLED),
    "Dataset": xr.Dataset(SHUFFLED.to_frame()),
}


def numbers(result):
    result = result.compute() if hasattr(result, "compute") else result
    return np.sort(np.ravel(result))


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("form", STAMPED)
def test_stamped_regressors_are_aligned_in_time(container, form):
    """One table holds the past and the future, in any order."""
    exog = STAMPED[form]
    if form == "text index" and container != "text":
        exog = exog.set_axis(SHUFFLED.index.strftime("%Y-%m-%d"))
    fit = CONTAINERS[container].lrd.fit("kalman", exog=exog)
    np.testing.assert_allclose(numbers(fit.params["x"]), numbers(FIT.params["x"]))
    np.testing.assert_allclose(numbers(fit.forecast(H, exog=exog)["mean"]), numbers(FORECAST))


@pytest.mark.parametrize(
    "exog",
    [
        X[:N].to_numpy(),
        X[:N].tolist(),
        {"x1": X[:N].tolist()},
        X[:N].reset_index(drop=True).rename(None),
        xr.DataArray(X[:N].to_numpy()),
    ],
)
def test_values_without_stamps_go_by_position(exog):
    frame = DATA.reset_index(drop=True)
    for obj in (
        frame,
        dd.from_pandas(frame, 2),
        xr.DataArray(frame.to_numpy(), dims=("time", "k")),
    ):
        slopes = obj.lrd.estimate("kalman", exog=exog)["x1"]
        np.testing.assert_allclose(numbers(slopes), numbers(FIT.params["x"]))


@pytest.mark.parametrize("names", ["x", ["x"], ("x",), pd.Index(["x"])])
def test_names_in_any_collection(names):
    frame = DATA.assign(x=X)
    for obj in (frame, dd.from_pandas(frame, 3), xr.Dataset(frame)):
        slopes = obj.lrd.estimate("kalman", exog=names)["x"]
        np.testing.assert_allclose(numbers(slopes), numbers(FIT.params["x"]))


def test_an_index_like_the_datas_is_matched_before_any_stamps():
    frame = DATA.reset_index().set_axis(pd.Index(np.arange(N)[::-1] + 1900, name="id"))
    frame = frame.assign(when=np.arange(N) + 1900)
    exog = pd.Series(X[:N].to_numpy(), frame.index, name="x").sample(frac=1, random_state=0)
    slopes = frame.lrd.estimate("kalman", time="when", exog=exog)["x"]
    np.testing.assert_allclose(slopes, FIT.params["x"])


def test_an_index_that_starts_again_in_each_partition_is_not_matched():
    frame = pd.concat([part.reset_index(drop=True) for part in (DATA[:75], DATA[75:])])
    with pytest.raises(lrdframe.DataError, match="pass an array"):
        frame.lrd.estimate("kalman", exog=X[:N].reset_index(drop=True))


def test_the_time_itself_as_a_regressor():
    years = pd.RangeIndex(1900, 1900 + N, name="year")
    y = DATA["a"].set_axis(years)
    expected = y.lrd.fit("kalman", trend="ct").forecast(H)["mean"]
    future = pd.DataFrame(index=pd.RangeIndex(1900 + N, 1900 + N + H, name="year"))
    for obj in (y, xr.DataArray(y)):
        forecast = obj.lrd.fit("kalman", exog="year").forecast(H, exog=future)
        np.testing.assert_allclose(forecast["mean"], expected)


def test_lazy_data_need_regressors_only_where_they_are_observed():
    holed = DATA.assign(x=X).mask(pd.Series(DATA.index.month == 5, DATA.index), axis=0)
    lazy = xr.Dataset(holed).chunk()
    slopes = lazy.lrd.estimate("kalman", exog="x")["x"]
    np.testing.assert_allclose(slopes, holed.lrd.estimate("kalman", exog="x")["x"])
    result = xr.Dataset(DATA).chunk().lrd.estimate("kalman", exog=holed["x"])
    with pytest.raises(lrdframe.DataError, match="missing or infinite at 1990-05-01"):
        result.compute()


LONG = DATA.melt(ignore_index=False, var_name="key").reset_index().sample(frac=1, random_state=0)
KEYS = {"by": "key", "time": "when"}


def test_long_data_share_a_stamped_regressor_or_have_their_own():
    own = pd.concat({"a": X, "b": -X, "unused": X}, names=["key"]).sample(frac=1, random_state=1)
    for exog, signs in ((SHUFFLED, [1, 1]), (own, [1, -1]), (own.reset_index(), [1, -1])):
        fit = LONG.lrd.fit("kalman", exog=exog, **KEYS)
        np.testing.assert_allclose(fit.params["x"], FIT.params["x"] * signs)
        np.testing.assert_allclose(fit.forecast(H, exog=exog)["mean"], np.ravel(FORECAST.T))
        lazy = dd.from_pandas(LONG, 3).lrd.fit("kalman", exog=exog, **KEYS)
        np.testing.assert_allclose(numbers(lazy.forecast(H, exog=exog)["mean"]), numbers(FORECAST))


def test_future_stamps_must_follow_the_data():
    late = X[N:].set_axis(MONTHS[N:].shift(2))
    with pytest.raises(lrdframe.DataError, match=r"2002-07-01.* to 2002-09-01.*plain array"):
        FIT.forecast(H, exog=late)
    with pytest.warns(lrdframe.LrdWarning, match="taken in order"):
        forecast = FIT.forecast(H, exog=late.reset_index()[::-1])
    pd.testing.assert_frame_equal(forecast["mean"], FORECAST)


@pytest.mark.parametrize(
    "stamps",
    [
        pd.bdate_range("2023-01-02", periods=N + H + 2).delete([40, N + 2]),
        pd.date_range("1990-01", periods=N + H, freq="BME"),
        pd.Index(np.round(1950 + np.arange(N + H) / 12, 3)),
    ],
    ids=["a holiday", "business month ends", "rounded years"],
)
def test_the_forecast_takes_future_stamps_that_carry_the_grid_on(stamps):
    stamps = pd.Index(stamps.to_numpy())
    x = X.set_axis(stamps)
    fit = DATA.set_axis(stamps[:N]).lrd.fit("kalman", exog=x)
    pd.testing.assert_frame_equal(fit.forecast(H, exog=x)["mean"], FORECAST.set_axis(stamps[N:]))


def test_a_dask_series_as_exog_gets_a_remedy():
    lazy = dd.from_pandas(DATA.assign(x=X), 2)
    with pytest.raises(lrdframe.DataError, match="pass its name"):
        lazy[["a"]].lrd.estimate("kalman", exog=lazy["x"])


def test_two_digit_years_that_recur_cannot_place_exog():
    labels = pd.date_range("1890", periods=1300, freq="MS").strftime("%b-%y")
    y = lrdframe.simulate(1300, 0.3, seed=0).set_axis(labels)
    x = lrdframe.simulate(1300, 0.0, seed=1).set_axis(labels).rename("x")
    with pytest.raises(lrdframe.TimeAxisError, match="a century apart"):
        y.lrd.estimate("lw", exog=x.iloc[::-1])
    by_position = y.lrd.estimate("lw", exog=x.to_numpy())
    assert y.lrd.estimate("lw", exog=x)["d"] == by_position["d"]
