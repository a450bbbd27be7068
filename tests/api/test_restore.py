"""``.lrd.restore``: a fit from its stored estimates."""

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe
import lrdframe.dask
from lrdframe import DataError
from tests.api import eventful

MONTHS = pd.date_range("1990-01", periods=160, freq="MS", name="when")
WIDE = lrdframe.simulate(160, 0.3, columns=["a", "b", "c"], seed=0).set_axis(MONTHS) * [1, 2, 3]
WIDE.iloc[:7, 1] = WIDE.iloc[[40, 118, 119], 2] = np.nan
LONG = WIDE.melt(ignore_index=False, var_name="key").reset_index()
ARRAY = xr.DataArray(WIDE.rename_axis(columns="key"))
BY = {"by": "key", "time": "when"}
MODEL = {"order": (1, 0), "trend": "ct", "season": "year", "harmonics": 1, "errors": "ignore"}


@pytest.fixture(scope="module")
def fit():
    return WIDE[:120].lrd.fit("kalman", **MODEL)


def assert_forecasts(restored, fit, names=WIDE.columns):
    expected = fit.apply(WIDE).forecast(1)["mean"][names]
    np.testing.assert_allclose(np.ravel(restored.forecast(1)["mean"]), np.ravel(expected))


def test_after_parquet(fit, tmp_path):
    fit.estimates.to_parquet(tmp_path / "fit.parquet")
    stored = pd.read_parquet(tmp_path / "fit.parquet")
    same = WIDE[:120].lrd.restore(stored)
    pd.testing.assert_frame_equal(same.estimates, fit.estimates)
    assert same.estimates.attrs == fit.estimates.attrs
    pd.testing.assert_frame_equal(same.forecast(3), fit.forecast(3))
    pd.testing.assert_frame_equal(WIDE.lrd.restore(stored).estimates, fit.apply(WIDE).estimates)
    assert_forecasts(WIDE[["c", "a"]].lrd.restore(stored), fit, ["c", "a"])
    assert_forecasts(WIDE["b"].lrd.restore(stored), fit, ["b"])
    assert_forecasts(ARRAY.lrd.restore(stored), fit)
    assert_forecasts(LONG.lrd.restore(stored, **BY), fit)


@pytest.mark.parametrize("suffix", ["nc", "zarr"])
def test_after_netcdf_and_zarr(fit, suffix, tmp_path):
    estimates = ARRAY[:120].lrd.fit("kalman", **MODEL).estimates
    path = tmp_path / f"fit.{suffix}"
    if suffix == "nc":
        estimates.to_netcdf(path)
        stored = xr.load_dataset(path)
    else:
        estimates.to_zarr(path, consolidated=False)
        stored = xr.open_zarr(path, consolidated=False)
    assert_forecasts(ARRAY.lrd.restore(stored), fit)
    assert_forecasts(WIDE.lrd.restore(stored), fit)
    assert_forecasts(xr.Dataset(WIDE).lrd.restore(stored), fit)
    assert_forecasts(ARRAY.sel(key="c").lrd.restore(stored), fit, ["c"])


def test_one_series_in_any_shape(fit):
    stored = WIDE["b"][:120].lrd.estimate("kalman", **MODEL)
    for table in (stored, stored.to_frame(), stored.to_frame().T):
        assert_forecasts(WIDE["b"].lrd.restore(table), fit, ["b"])


def test_lazy_data(fit):
    def refuse(*args, **kwargs):
        raise AssertionError("computed")

    early = dd.from_pandas(LONG[LONG["when"] < MONTHS[120]], 2)
    stored = early.lrd.fit("kalman", **MODEL, **BY).estimates.compute()
    with dask.config.set(scheduler=refuse):
        array = ARRAY.chunk(key=2).lrd.restore(fit.estimates)
        long = dd.from_pandas(LONG, 3).lrd.restore(stored, **BY).forecast(1)
        wide = dd.from_pandas(WIDE, 3).lrd.restore(fit.estimates).estimates
        wrong = (2 * ARRAY).chunk().lrd.restore(fit.estimates).params
        assert array.irf(2)["se"].chunks
    assert_forecasts(array, fit)
    expected = np.ravel(fit.apply(WIDE).forecast(1)["mean"])
    np.testing.assert_allclose(long.compute().sort_values("key")["mean"], expected)
    np.testing.assert_allclose(wide.compute()["d"], fit.params["d"])
    with pytest.raises(DataError, match="is not of these data"):
        wrong.compute()


@pytest.mark.parametrize(
    ("method", "options"),
    [
        *((name, {}) for name in lrdframe.methods().query("fit").index.drop(["auto", "mss-ar"])),
        ("mss-ar", {"lags": 4, "variance_break": MONTHS[60]}),
        ("kalman", {"order": "aic", "max_order": (1, 1), "noise": True}),
        ("kalman", {"model": "fgn", "likelihood": "ml"}),
        ("kalman", {"seasonal_order": (1, 0, 12), "fixed": {"sigma2": 5.0}}),
        ("css", {"missing": "interpolate"}),
    ],
)
def test_every_model(method, options):
    data = WIDE.assign(empty=np.nan)
    fit = data[:120].lrd.fit(method, errors="ignore", **options)
    restored = data.lrd.restore(fit.estimates, errors="ignore")
    pd.testing.assert_frame_equal(restored.forecast(2), fit.apply(data).forecast(2))


def test_regressors_are_found_by_name():
    data = WIDE[7:].assign(z=np.sin(np.arange(153)))[["a", "b", "z"]]
    fit = data[:120].lrd.fit("kalman", exog=["z", "b"])
    expected = fit.apply(data).resid["a"]
    pd.testing.assert_series_equal(data.lrd.restore(fit.estimates).resid["a"], expected)
    restored = data["a"].lrd.restore(fit.estimates, exog=data[["b", "z"]])
    pd.testing.assert_series_equal(restored.resid, expected)
    with pytest.raises(DataError, match="regressors 'z', 'b', and the data have none"):
        data["a"].lrd.restore(fit.estimates)


def test_what_a_table_lacks_is_nan(fit):
    restored = WIDE.lrd.restore(fit.estimates)
    cov = restored.cov_params().loc["a"].to_numpy()
    np.testing.assert_allclose(np.diag(cov), fit.std_err.loc["a"] ** 2)
    assert np.isnan(cov[0, 1])
    assert restored.modes.empty
    with pytest.warns(lrdframe.LrdWarning, match="no covariances"):
        responses = restored.irf(3)
    pd.testing.assert_frame_equal(responses["mean"], fit.irf(3)["mean"])
    assert responses[["se", "lower", "upper"]].isna().all().all()

    plain = WIDE.lrd.fit("kalman")
    pd.testing.assert_frame_equal(WIDE.lrd.restore(plain.estimates).irf(3), plain.irf(3))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (WIDE.rename(columns={"a": "e"}), "lacks 1 of the data's series: 'e'"),
        (WIDE[:100], "3 series do not match.* fitted to 120 values .* only 100"),
        (WIDE.assign(b=np.nan), "'b' was fitted to 113 values"),
        (WIDE.assign(c=100 * WIDE["c"]), r"of 'c' is not of these data.* variance 1e\+04"),
        (WIDE.assign(a=WIDE["b"] / 2), "of 'a' is not of these data"),
        (WIDE + 273.15, "is not of these data.* a new fit gives other estimates"),
        (WIDE[:0], "no rows"),
    ],
)
def test_other_data_are_refused(fit, data, message):
    with pytest.raises(DataError, match=message):
        data.lrd.restore(fit.estimates, errors="ignore")


def test_other_tables_are_refused(fit):
    y = WIDE["a"]
    bare = fit.estimates
    bare.attrs = {}
    tables = {
        "attrs do not name": bare,
        "lacks the fields 'ar1'": fit.estimates.drop(columns="ar1"),
        "lacks the fields 'se'": fit.params,
        "lw estimates d alone": y.lrd.estimate("lw"),
        "gives an average": y.lrd.estimate(),
        "rolling window": y.lrd.estimate("kalman", window=100, step=30),
        "each rolling window": ARRAY.lrd.estimate("kalman", window=100, step=30),
        "more than once": pd.concat([fit.estimates] * 2),
    }
    for message, table in tables.items():
        with pytest.raises(DataError, match=message):
            y.lrd.restore(table)
    with pytest.raises(TypeError, match="read_parquet"):
        y.lrd.restore("fit.parquet")


def test_the_default_comes_back_whole():
    y = eventful.eventful()
    fit = y[:220].lrd.fit()
    restored = y.lrd.restore(fit.estimates)
    applied = fit.apply(y)
    assert len(restored.events()) == 3
    pd.testing.assert_frame_equal(restored.events(), applied.events())
    pd.testing.assert_frame_equal(restored.forecast(13), applied.forecast(13))
    pd.testing.assert_frame_equal(restored.irf(3), fit.irf(3))
    with pytest.raises(DataError, match="does not hold their dates"):
        (2 * y).lrd.restore(fit.estimates)


def test_the_default_falls_back_on_the_single_model():
    y = WIDE["a"]
    stored = y.lrd.fit().estimates
    assert stored[["n_shifts", "n_outliers"]].tolist() == [0, 0]
    stored["d"] += 0.02  # as if another version had found it
    with pytest.warns(lrdframe.LrdWarning, match="single model"):
        restored = y.lrd.restore(stored)
    assert restored.params["d"] == stored["d"]
    assert restored.forecast(2).notna().all().all()
    with pytest.raises(DataError, match="is not of these data"):
        (2 * y).lrd.restore(stored)
