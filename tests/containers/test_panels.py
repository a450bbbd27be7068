"""Long data, rolling windows, and the labels of results."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe

DAYS = pd.date_range("2020-01-01", periods=200, name="date")
WIDE = lrdframe.simulate(200, 0.3, columns=["x", "y"], seed=0).set_axis(DAYS)
GROUPS = {
    ("north", 1): WIDE,
    ("north", 2): WIDE[30:150] ** 2,
    (None, 1): WIDE[::-1].set_axis(DAYS.shift(900))[:90],
}
LONG = pd.concat(
    [g.reset_index().assign(region=k[0], site=k[1]) for k, g in GROUPS.items()], ignore_index=True
)
LONG = LONG.sample(frac=1, random_state=0)
KEYS = {"by": ["region", "site"], "time": "date"}


def test_groups_are_estimated_as_if_alone_and_a_null_key_is_kept():
    expected = pd.concat([g.lrd.estimate("kalman") for g in GROUPS.values()])
    for data, options in (
        (LONG, KEYS),
        (LONG.set_index(["region", "site", "date"]), {"by": KEYS["by"]}),
    ):
        r = data.lrd.estimate("kalman", **options)
        assert r.index.names == ["region", "site", "variable"]
        assert r.index.get_level_values("region").isna().tolist() == [False] * 4 + [True] * 2
        pd.testing.assert_frame_equal(r.droplevel([0, 1]).rename_axis(None), expected)


def test_keys_must_be_names():
    with pytest.raises(ValueError, match="by must name a column"):
        LONG.lrd.estimate("lw", by=LONG["site"])


def test_a_repeated_stamp_names_its_group():
    with pytest.raises(
        lrdframe.TimeAxisError, match=r"repeated in the group region='north', site=2"
    ):
        pd.concat([LONG, LONG[LONG["site"] == 2][:1]]).lrd.estimate("lw", **KEYS)


def test_text_in_one_group_spoils_no_other():
    data = LONG.assign(
        x=LONG["x"].astype(object).mask((LONG["site"] == 2) & (LONG["date"] == DAYS[40]), "?")
    )
    with pytest.warns(lrdframe.StatusWarning, match=r"north/2/x.*'\?'"):
        assert (data.lrd.estimate("lw", **KEYS)["status"] == "ok").sum() == 5


def test_groups_have_their_own_exog_and_forecasts():
    fit = LONG.lrd.fit("kalman", exog="x", **KEYS)
    future = pd.DataFrame(
        [
            {"region": k[0], "site": k[1], "date": g.index[-1] + pd.Timedelta(days=h), "x": i + h}
            for i, (k, g) in enumerate(GROUPS.items())
            for h in (2, 1)
        ]
    )
    alone = [g["y"].lrd.fit("kalman", exog=g["x"]) for g in GROUPS.values()]
    expected = pd.concat([one.forecast(2, exog=[i + 1, i + 2]) for i, one in enumerate(alone)])
    pd.testing.assert_frame_equal(
        fit.forecast(2, exog=future).droplevel([0, 1, 2]), expected, check_freq=False
    )
    pd.testing.assert_frame_equal(
        fit.smooth().droplevel([0, 1, 2]), pd.concat([one.smooth() for one in alone])
    )
    assert fit.resid.index.equals(LONG.index)


@pytest.mark.parametrize(
    ("window", "step"), [(80, 25), ("80D", 25), ("80D", "25D"), (80, pd.Timedelta(days=25))]
)
def test_windows_end_at_their_label(window, step):
    y = WIDE["x"].drop(DAYS[[104, 150]])
    r = y.lrd.estimate("kalman", window=window, step=step)
    assert r.index.tolist() == DAYS[79::25].tolist()
    for end, d in r["d"].items():
        assert d == pytest.approx(
            y[end - pd.Timedelta(days=79) : end].lrd.estimate("kalman")["d"], abs=1e-9
        )


def test_no_window_sees_later_data():
    y = WIDE["x"].mask(DAYS.isin(DAYS[98:103]))
    before, after = (
        v.lrd.estimate("lw", window=60, missing="interpolate", errors="ignore")
        for v in (y, y + 50 * (DAYS > DAYS[100]))
    )
    pd.testing.assert_frame_equal(before[: DAYS[102]], after[: DAYS[102]])


def test_windows_on_every_container():
    options = {"window": 80, "step": 40}
    wide = WIDE.lrd.estimate("lw", **options)
    assert wide.index.names == ["variable", "date"]
    lazy = xr.Dataset(WIDE).chunk(date=70).lrd.estimate("lw", **options)
    pd.testing.assert_series_equal(lazy["d"].to_series(), wide["d"], check_index_type=False)
    long = LONG.lrd.estimate("lw", errors="ignore", **options, **KEYS)
    assert long.groupby(["region", "site"], dropna=False).size().tolist() == [8, 4, 2]
    np.testing.assert_allclose(long["d"][:8], wide["d"])


def grid():
    values = lrdframe.simulate(120, 0.2, columns=6, seed=1).to_numpy().reshape(120, 2, 3).copy()
    values[:, 0, 0] = np.nan
    coords = {
        "t": DAYS[:120].rename("t"),
        "lat": ("lat", [10.0, 20.0], {"units": "degrees_north"}),
        "height": 2.0,
    }
    return xr.DataArray(values, coords, ("t", "lat", "lon"), name="tas", attrs={"units": "K"})


def test_xarray_results():
    r = grid().lrd.estimate("kalman", errors="ignore")
    assert dict(r.sizes) == {"lat": 2, "lon": 3}
    assert (r["lat"].attrs, r["d"].attrs, float(r["height"])) == (
        {"units": "degrees_north"},
        {"long_name": "memory parameter d", "units": "1"},
        2.0,
    )
    assert r["status"].dtype == np.int8
    assert r["status"].attrs["flag_meanings"].split()[int(r["status"][0, 0])] == "all_missing"
    bounds = xr.DataArray(np.zeros((120, 2)), dims=("t", "side"))
    dataset = xr.Dataset(
        {
            "a": grid(),
            "index": grid()[:, 1, 1].drop_vars("lat"),
            "t_bnds": bounds,
            "area": grid()[0].drop_vars("t"),
        }
    )
    dataset["t"].attrs["bounds"] = "t_bnds"
    assert dataset.lrd.estimate("lw", errors="ignore")["variable"].values.tolist() == ["a", "index"]
    assert dataset.lrd.fracdiff(0.2, errors="ignore")["index"].dims == ("t",)
    with_exog = (
        dataset[["a", "index"]]
        .shift(t=0)
        .assign(index=dataset["index"] ** 2)
        .lrd.fit("kalman", exog="index", errors="ignore")
    )
    assert with_exog.forecast(2, exog=[1.0, 2.0])["mean"].dims == ("variable", "lat", "lon", "t")
    with pytest.raises(ValueError, match="dim="):
        grid().drop_vars("t").lrd.estimate("lw")


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
def test_results_survive_files(tmp_path):
    options = {"order": (1, 0), "season": 7, "fixed": {"ar1": np.float64(0.1)}, "errors": "ignore"}
    table = LONG.assign(empty=np.nan).lrd.estimate("kalman", **options, **KEYS)
    table.to_parquet(tmp_path / "r.parquet")
    back = pd.read_parquet(tmp_path / "r.parquet")
    pd.testing.assert_frame_equal(back, table, check_index_type=False)
    assert back.attrs == table.attrs
    assert (back.attrs["version"], json.loads(back.attrs["options"])["order"]) == (
        lrdframe.__version__,
        [1, 0],
    )
    result = grid().chunk(t=50).lrd.estimate("kalman", **options)
    result.to_netcdf(tmp_path / "r.nc")
    result.to_zarr(tmp_path / "r.zarr")
    for stored in (xr.load_dataset(tmp_path / "r.nc"), xr.open_zarr(tmp_path / "r.zarr")):
        xr.testing.assert_identical(stored.compute(), result.compute())
        assert stored["status"].dtype == np.int8


@pytest.mark.parametrize("calendar", ["360_day", "noleap"])
def test_netcdf_with_a_model_calendar(tmp_path, calendar):
    stamps = xr.date_range("2000-01-01", periods=120, calendar=calendar, use_cftime=True)
    grid().assign_coords(t=stamps).drop_isel(t=[59]).to_netcdf(tmp_path / "in.nc")
    with xr.open_dataarray(tmp_path / "in.nc", chunks={"t": 10}) as stored:
        expected = grid().where(grid()["t"] != DAYS[59]).lrd.estimate("kalman", errors="ignore")
        xr.testing.assert_allclose(stored.lrd.estimate("kalman"), expected)
        stored.lrd.fit("kalman").forecast(3).to_netcdf(tmp_path / "out.nc")
        assert (
            stored.lrd.estimate("kalman", window="60D", step=30)["t"].values.tolist()
            == stamps[59::30].tolist()
        )
    assert xr.load_dataset(tmp_path / "out.nc")["t"].values[0] == stamps.shift(1, "D")[-1]


def test_time_chunks_are_joined_within_the_budget():
    import dask
    import dask.array

    array = xr.DataArray(
        dask.array.zeros((1000, 90, 180), chunks=(5, -1, -1)), dims=("time", "lat", "lon")
    )
    with dask.config.set({"array.chunk-size": "4MB"}):
        assert np.prod(array.lrd.estimate("lw")["d"].data.chunksize) * 8000 <= 4e6


def test_progress_bar(capsys):
    WIDE.lrd.estimate("lw", progress=True)
    assert "2/2" in capsys.readouterr().err
    WIDE.lrd.estimate("lw")
    assert not capsys.readouterr().err
