"""Regressors of xarray data that differ by series, against a loop over single pandas series."""

import contextlib
import itertools
import pickle

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe

N, H = 120, 3
TIME = pd.date_range("1990-01", periods=N + H, freq="MS")
LAT = [10.1, 20.1, 30.1]
LON = ["west", "east"]
CELLS = list(itertools.product(LAT, LON))


def field(seed, name, d=0.0):
    values = lrdframe.simulate(N + H, d, columns=len(CELLS), seed=seed).to_numpy()
    coords = {"time": TIME, "lat": LAT, "lon": LON}
    return xr.DataArray(values.reshape(N + H, len(LAT), len(LON)), coords, name=name)


X = xr.Dataset(
    {
        "rain": field(0, "rain"),
        "zonal": field(1, "zonal").isel(lon=0, drop=True),
        "index": field(2, "index").isel(lat=0, lon=0, drop=True),
    }
)
COMPLETE = (field(3, "y", 0.2) + 2 * X["rain"] - X["zonal"] + X["index"])[:N].rename("y")
Y = COMPLETE.copy()
Y[:7, 0, 0] = Y[-4:, 1, 1] = Y[50:53, 2, 0] = np.nan
Y = Y.drop_isel(time=30)
SHUFFLED = X.isel(time=np.random.default_rng(4).permutation(N + H), lat=[2, 0, 1], lon=[1, 0])


def at(obj, lat, lon):
    """One cell, in pandas."""
    cell = obj.sel({dim: at for dim, at in (("lat", lat), ("lon", lon)) if dim in obj.dims})
    return cell.reset_coords(drop=True).to_pandas()


def assert_like_loop(result, call, y=Y, exog=X):
    for lat, lon in CELLS:
        expected = call(at(y, lat, lon), at(exog, lat, lon))
        for name, values in result.sel(lat=lat, lon=lon).items():
            if name != "status":
                wanted = np.asarray(pd.Series(expected[name]).astype(float)).squeeze()
                np.testing.assert_allclose(values, wanted, rtol=1e-6, atol=1e-8, err_msg=name)


@contextlib.contextmanager
def nothing_computed():
    def refuse(*args, **kwargs):
        raise AssertionError("Something was computed early.")

    with dask.config.set(scheduler=refuse):
        yield


QUIET = {"errors": "ignore", "n_jobs": 1}
CALLS = {
    "kalman": lambda y, x: y.lrd.estimate("kalman", exog=x, season="year", **QUIET),
    "auto": lambda y, x: y.lrd.estimate(exog=x, **QUIET),
    "drop": lambda y, x: y.lrd.estimate("lw", exog=x, missing="drop", **QUIET),
    "filled": lambda y, x: y.lrd.estimate("css", exog=x, missing="interpolate", **QUIET),
    "break": lambda y, x: y.lrd.estimate(
        "mss-ar", exog=x, variance_break="1995", lags=1, fixed={"shift_prob": 0}, **QUIET
    ),
    "windows": lambda y, x: y.lrd.estimate("kalman", exog=x, window=60, step=25, **QUIET),
    "hurst": lambda y, x: y.lrd.hurst("lw", kind="levels", exog=x, missing="ffill", **QUIET),
    "test": lambda y, x: y.lrd.test("memory", exog=x, **QUIET),
    "trend": lambda y, x: y.lrd.test("trend", exog=x, window=90, step=30, **QUIET),
    "seasonal": lambda y, x: y.lrd.fit("kalman", exog=x, season=4, **QUIET).seasonal(),
    "sweep": lambda y, x: y.lrd.sweep("lw", bandwidths=[9, 20], exog=x, missing="drop", **QUIET),
    "smooth": lambda y, x: y.lrd.fit("kalman", exog=x, **QUIET).smooth(),
    "forecast": lambda y, x: y.lrd.fit("kalman", exog=x, **QUIET).forecast(H, exog=x),
}


@pytest.mark.parametrize("name", CALLS)
def test_each_cell_is_as_it_is_alone(name):
    call = CALLS[name]
    result = call(Y, SHUFFLED.transpose("lon", "time", "lat"))
    assert_like_loop(result, call)
    with nothing_computed():
        lazy = call(Y.chunk(time=50, lat=2), SHUFFLED.chunk(time=33, lat=1))
    xr.testing.assert_allclose(lazy.compute(), result)


def kalman(y, exog, **options):
    return y.lrd.estimate("kalman", exog=exog, n_jobs=1, **options)


EXPECTED = kalman(Y, X)
NAMES = list(X)


@pytest.mark.parametrize("chunks", [None, {"time": 40}, {"lat": 1}])
def test_every_form(chunks):
    def lazy(obj):
        return obj if chunks is None else obj.chunk({d: chunks.get(d, -1) for d in obj.dims})

    past = X.sel(time=Y["time"])
    mapping = {name: lazy(SHUFFLED[name]) for name in NAMES}
    bare = lazy(past.drop_vars(["time", "lat", "lon"]))
    single = {"lat": np.float32(LAT)}
    with nothing_computed():
        results = [
            kalman(Y, mapping),
            kalman(Y, mapping | {"index": SHUFFLED["index"].to_pandas()}),
            kalman(Y, mapping | {"index": past["index"].to_numpy()}),
            kalman(Y, bare),
            kalman(Y, lazy(SHUFFLED.rename(time="date"))),
            kalman(Y, lazy(X.assign_coords(single))),
            kalman(lazy(Y), SHUFFLED),
            kalman(lazy(Y.assign_coords(past)), NAMES),
            kalman(lazy(past.assign(y=Y)), NAMES).sel(variable="y", drop=True),
        ]
    for result in results:
        assert bool(result.chunks) == (chunks is not None)
        xr.testing.assert_allclose(result.compute(), EXPECTED)


def test_a_lone_dataarray_needs_no_name():
    unnamed = X["zonal"].rename(None)
    fit = Y.lrd.fit("kalman", exog=unnamed)
    expected = Y.lrd.fit("kalman", exog=X[["zonal"]])
    np.testing.assert_allclose(fit.params["x1"], expected.params["zonal"])
    by_position = unnamed[N:].drop_vars("time").rename(time="step")
    xr.testing.assert_allclose(fit.forecast(H, exog=by_position), expected.forecast(H, exog=X))


def test_a_mapping_of_arrays_along_time_is_aligned_by_their_stamps():
    past = X["index"].sel(time=Y["time"])
    xr.testing.assert_allclose(kalman(Y, {"index": past[::-1]}), kalman(Y, past))


def test_stations_are_matched_by_a_coordinate_that_is_no_index():
    def stations(obj):
        return obj.isel(lon=0, drop=True).drop_indexes("lat").rename_dims(lat="station")

    result = kalman(stations(Y.to_dataset())["y"], stations(X.isel(lat=[2, 0, 1])))
    np.testing.assert_allclose(result["rain"], EXPECTED["rain"].isel(lon=0))


def test_selected_data_take_their_own_part_of_the_regressors():
    for place in ({"lat": LAT[1]}, {"lat": LAT[1], "lon": "east"}):
        xr.testing.assert_allclose(kalman(Y.sel(place), SHUFFLED), EXPECTED.sel(place))


def test_a_variable_gains_the_dimensions_of_its_regressors():
    data = xr.Dataset({"y": Y, "point": Y.isel(lat=0, lon=0, drop=True)})
    spread = data.broadcast_like(Y)
    resid = data.lrd.fit("kalman", exog=X, **QUIET).resid
    xr.testing.assert_allclose(resid, spread.lrd.fit("kalman", exog=X, **QUIET).resid)
    adjusted = [d.lrd.test("memory", exog=X, adjust="fdr", **QUIET) for d in (data, spread)]
    xr.testing.assert_allclose(*adjusted)


def test_a_lazy_shared_regressor_stays_lazy_and_is_still_checked():
    index = X["index"].chunk(time=50)
    with nothing_computed():
        fit = Y.chunk(lat=1).lrd.fit("kalman", exog=index)
        forecast = fit.forecast(H, exog=index)
        collinear = kalman(Y.chunk(lat=1), index * 0)
    expected = Y.lrd.fit("kalman", exog=X["index"]).forecast(H, exog=X)
    xr.testing.assert_allclose(forecast.compute(), expected)
    with pytest.raises(lrdframe.DataError, match="collinear"):
        collinear.compute()


def test_the_future_may_differ_by_series_where_the_past_does_not():
    fit = Y.lrd.fit("kalman", exog=X["index"])
    forecast = fit.forecast(H, exog=X["rain"])
    for lat, lon in CELLS:
        shared = fit.forecast(H, exog=at(X["rain"], lat, lon))
        xr.testing.assert_allclose(forecast.sel(lat=lat, lon=lon), shared.sel(lat=lat, lon=lon))


def statuses(result):
    meanings = np.array(result["status"].attrs["flag_meanings"].split())
    return meanings[result["status"].values].ravel().tolist()


@pytest.mark.parametrize("lazy", [False, True])
def test_a_bad_regressor_costs_only_its_own_cell(lazy):
    exog = X.copy(deep=True)
    exog["rain"][:, 0, 0] = np.nan
    exog["rain"][60, 0, 1] = np.inf
    exog["rain"][:, 1, 0] = 5.0
    exog["rain"][:, 1, 1] = 2 * X["zonal"][:, 1]
    exog["rain"][50:53, 2, 0] = np.nan  # where the series has a gap too
    if lazy:
        result = kalman(Y, exog.chunk(lon=1)).compute()
    else:
        with pytest.warns(lrdframe.StatusWarning, match="2 of 6 .* exog is missing"):
            result = kalman(Y, exog)
    assert statuses(result) == ["not_finite"] * 2 + ["ok"] * 4
    assert result["d"][0].isnull().all()
    assert result["rain"][1, 0].isnull() and result["zonal"][1, 1].isnull()
    np.testing.assert_allclose(result["d"][1, 0], kalman(Y, X[["zonal", "index"]])["d"][1, 0], 1e-6)
    xr.testing.assert_allclose(result.isel(lat=2), EXPECTED.isel(lat=2))


def test_a_missing_value_costs_only_the_windows_that_hold_it():
    rain = X["rain"].copy()
    rain[5, 0, 0] = -999.0
    rain.attrs["missing_value"] = -999.0
    result = kalman(COMPLETE, rain, window=60, step=30, errors="ignore")
    assert statuses(result).count("not_finite") == 1
    assert result["d"][0, 0].isnull().values.tolist() == [True, False, False]


def test_text_and_infinity_in_the_data_keep_their_statuses():
    y = COMPLETE.astype(object)
    y[3, 0, 0] = "n/a"
    y[3, 0, 1] = np.inf
    with pytest.warns(lrdframe.StatusWarning, match="'n/a' is not a real number"):
        assert statuses(kalman(y, X))[:3] == ["not_numeric", "not_finite", "ok"]


def test_labels_that_the_regressor_lacks():
    with pytest.warns(lrdframe.LrdWarning, match=r"lacks 1 of the data's 3 labels along 'lat'"):
        result = kalman(Y.chunk(), X.isel(lat=[2, 1])).compute()
    assert statuses(result)[:2] == ["not_finite"] * 2
    xr.testing.assert_allclose(result.isel(lat=[1, 2]), EXPECTED.isel(lat=[1, 2]))


def test_a_missing_future_value_costs_only_its_own_step():
    future = X.copy(deep=True)
    future["rain"][N + 1, 0, 0] = np.nan
    fit = Y.lrd.fit("kalman", exog=X)
    with pytest.warns(lrdframe.LrdWarning, match="of 1 series, such as 'lat=10.1/lon=west'"):
        forecast = fit.forecast(H, exog=future)
    known = future["rain"][N:].notnull()
    xr.testing.assert_allclose(forecast, fit.forecast(H, exog=X).where(known))
    with pytest.raises(lrdframe.DataError, match="a number at every step"):
        Y.lrd.fit("kalman", exog=X, errors="raise").forecast(H, exog=future)
    with pytest.raises(lrdframe.DataError, match="lacks 'index'"):
        fit.forecast(H, exog=X[["rain", "zonal"]])


def test_a_fit_keeps_its_own_regressors_and_pickles():
    exog = X.isel(time=slice(N)).copy(deep=True)
    fit = COMPLETE.lrd.fit("kalman", exog=exog)
    before = fit.resid
    exog["rain"][:] = 0.0
    xr.testing.assert_identical(pickle.loads(pickle.dumps(fit)).resid, before)


def test_no_cells():
    assert kalman(Y.isel(lat=[]), X)["d"].shape == (0, 2)


@pytest.mark.parametrize(
    ("exog", "message"),
    [
        (X["rain"].isel(time=0), "needs the time dimension"),
        (X["rain"].expand_dims(member=2), r"to_dataset\('member'\)"),
        (X.assign_coords(lat=[1, 2, 3]), "lacks 3 of the data's 3 labels"),
        (X.assign_coords(lat=[LAT[0], LAT[0], LAT[1]]), "repeats labels along 'lat'"),
        (X.drop_vars("lat").isel(lat=[0, 1]), "2 entries along 'lat', and the data 3"),
        (X.assign_coords(time=TIME + pd.Timedelta("14D")), "none of the data's time stamps"),
        (X.drop_vars("time"), "123 rows, and the data 119"),
        (X.astype(str), "not real numbers"),
    ],
)
def test_regressors_that_cannot_be_aligned(exog, message):
    with pytest.raises(lrdframe.DataError, match=message):
        kalman(Y, exog)
