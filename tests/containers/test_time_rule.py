"""One rule finds the time in pandas, xarray and dask."""

import warnings

import dask.array
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe
import lrdframe.dask

N = 240
MONTHS = pd.date_range("1990-01", periods=N, freq="MS")
WHOLE = lrdframe.simulate(N, 0.3, columns=["a", "b", "c"], seed=0)
PRESENT = np.r_[0:60, 75:N][::-1]  # newest first, with fifteen rows absent
ROWS = WHOLE.iloc[PRESENT].reset_index(drop=True)
DATES = MONTHS[PRESENT]
FIELDS = ["d", "trend", "n_missing"]


def kalman(obj, **options):
    return obj.lrd.estimate("kalman", trend="ct", **options)


EXPECTED = kalman(WHOLE.iloc[PRESENT].reindex(WHOLE.index))[FIELDS]


def assert_expected(result):
    if dask.is_dask_collection(result):
        result = result.compute()
    for name in FIELDS:
        np.testing.assert_allclose(np.ravel(result[name]).astype(float), EXPECTED[name], atol=1e-7)


CONTAINERS = {
    "pandas": lambda frame: frame,
    "dask": lambda frame: dd.from_pandas(frame, 4, sort=False),
    "dask, one partition": lambda frame: dd.from_pandas(frame, 1, sort=False),
    "Dataset": lambda frame: xr.Dataset({name: ("obs", v.to_numpy()) for name, v in frame.items()}),
    "DataArray": lambda frame: xr.DataArray(
        frame[list(WHOLE)].to_numpy(),
        {name: ("time", v.to_numpy()) for name, v in frame.drop(columns=list(WHOLE)).items()},
        dims=("time", "name"),
    ),
}


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("dates", [DATES, DATES.strftime("%Y-%m-%d"), DATES.strftime("%b %Y")])
@pytest.mark.parametrize("options", [{}, {"time": "when"}])
def test_the_only_column_of_dates_is_the_time(container, dates, options):
    assert_expected(kalman(CONTAINERS[container](ROWS.assign(when=dates)), **options))


@pytest.mark.parametrize("container", CONTAINERS)
def test_time_in_several_columns(container):
    frame = ROWS.assign(year=DATES.year, month=DATES.month)
    assert_expected(kalman(CONTAINERS[container](frame), time=["year", "month"]))


def test_time_in_several_index_levels():
    frame = ROWS.set_index([DATES.year.rename("year"), DATES.month.rename("month")])
    with pytest.raises(lrdframe.TimeAxisError, match=r"time=\['year', 'month'\]"):
        kalman(frame)
    assert_expected(kalman(frame, time=["year", "month"]))


@pytest.mark.parametrize("place", [0, 2, 3])
@pytest.mark.parametrize("partitions", [2, 3, 4])
def test_every_batch_of_a_wide_dask_frame_gets_dates_written_as_numbers(place, partitions):
    frame = ROWS.copy()
    frame.insert(place, "day", DATES.strftime("%Y%m%d").astype(int))
    assert_expected(kalman(dd.from_pandas(frame, partitions)))


@pytest.mark.parametrize(
    "index", [pd.RangeIndex(len(ROWS), name="id"), ROWS.index.map("r{}".format)]
)
def test_dates_win_over_an_index_that_is_not_time(index):
    assert_expected(kalman(ROWS.assign(when=DATES).set_axis(index)))


def test_dates_that_make_no_grid_yield_to_such_an_index_with_a_warning():
    frame = WHOLE.assign(checked=MONTHS[0] + pd.to_timedelta(np.arange(N) // 7, "D"))
    array = CONTAINERS["DataArray"](frame)
    with pytest.warns(lrdframe.LrdWarning, match="not used as time.*repeated"):
        np.testing.assert_allclose(kalman(array)["d"], kalman(WHOLE)["d"])
    np.testing.assert_allclose(kalman(array, freq="rows")["d"], kalman(WHOLE)["d"])


@pytest.mark.parametrize("captions", [DATES.strftime("%Y %b"), DATES.strftime("FY%Y")])
def test_dates_win_over_captions(captions):
    frame = ROWS.assign(caption=captions, date=DATES)
    assert_expected(kalman(frame, errors="ignore").drop("caption"))


def test_captions_that_repeat_give_way_to_the_rows_with_a_warning():
    frame = WHOLE.reset_index(drop=True)
    seasons = [f"{year}-{(year + 1) % 100}" for year in MONTHS.year + 25]
    with pytest.warns(lrdframe.LrdWarning) as caught:
        result = kalman(frame.assign(season=seasons))
    assert any("not used as time" in str(warning.message) for warning in caught)
    np.testing.assert_array_equal(result["d"].drop("season"), kalman(frame)["d"])


def test_plain_dates_that_repeat_are_refused():
    with pytest.raises(lrdframe.TimeAxisError, match="by="):
        kalman(
            pd.concat([ROWS, ROWS], ignore_index=True).assign(month=[*DATES.strftime("%Y-%m")] * 2)
        )


def test_monthly_serials_with_a_step_of_their_own_stay_numbers():
    serials = pd.Index((DATES - pd.Timestamp("1899-12-30")).days, name="date")
    assert_expected(kalman(ROWS.set_axis(serials), freq=365.25 / 12))


def test_an_index_of_time_wins_over_a_column_of_dates():
    frame = ROWS.set_axis(DATES).assign(revised=DATES[::-1])
    result = kalman(frame, errors="ignore")
    assert result.loc["revised", "status"] == "not_numeric"
    assert_expected(result.drop("revised"))


def test_columns_under_several_levels():
    frame = pd.concat({"close": ROWS}, axis=1)
    frame.insert(0, ("date", ""), DATES)
    for options in ({}, {"time": "date"}, {"time": ("date", "")}):
        assert_expected(kalman(frame, **options))
    assert len(kalman(frame, exog=[("close", "c")])) == 2


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("dates", [DATES, DATES.strftime("%Y-%m-%d")])
def test_blank_rows_are_left_out(container, dates):
    frame = ROWS.assign(when=dates).reindex([*range(100), -1, *range(100, len(ROWS)), -2])
    assert_expected(kalman(CONTAINERS[container](frame.reset_index(drop=True))))


def test_blank_rows_come_back_in_results_shaped_like_the_data():
    frame = WHOLE.assign(when=MONTHS, key="k").reindex([-1, *range(N)])
    result = frame.lrd.fracdiff(0.3, by="key", time="when")
    pd.testing.assert_frame_equal(result[list(WHOLE)], WHOLE.lrd.fracdiff(0.3).reindex(frame.index))


def test_a_value_without_a_stamp_is_still_refused():
    with pytest.raises(lrdframe.TimeAxisError, match="missing"):
        kalman(WHOLE.assign(when=MONTHS.where(MONTHS.year != 1995)))


@pytest.mark.parametrize(
    ("labels", "advice", "options"),
    [
        ({"timestamp": DATES.as_unit("s").asi8}, "time='timestamp'", {"time": "timestamp"}),
        ({"t": PRESENT, "Month": PRESENT}, "time='Month'", {"time": "Month", "exog": None}),
        (
            {"Month": DATES.month, "Year": DATES.year},
            r"time=\['Year', 'Month'\]",
            {"time": ["Year", "Month"]},
        ),
    ],
)
def test_time_among_the_series_is_pointed_out(labels, advice, options):
    frame = ROWS.assign(**labels)
    with pytest.warns(lrdframe.LrdWarning, match=advice):
        frame.lrd.acf(2)
    assert_expected(kalman(frame, errors="ignore", **options).loc[list(WHOLE)])


@pytest.mark.parametrize(("name", "advice"), [("Unnamed: 0", "index_col=0"), ("no", "time='no'")])
def test_a_counter_in_the_first_column_is_pointed_out(name, advice):
    with pytest.warns(lrdframe.LrdWarning, match=advice):
        WHOLE.rename_axis(name).reset_index().lrd.acf(2)


def test_named_labels_that_are_no_time():
    frame = WHOLE.assign(wave=[f"wave {i}" for i in range(N)])
    with pytest.warns(lrdframe.LrdWarning, match="'wave'.*freq='rows'"):
        warned = kalman(frame, time="wave")
    assert warned.equals(kalman(frame, time="wave", freq="rows"))

    sites = WHOLE.assign(site=np.repeat(["x", "y"], N // 2))
    with pytest.raises(lrdframe.TimeAxisError, match="pass it as by="):
        kalman(sites, time="site")
    assert len(kalman(sites, by="site")) == 6


CUBE = np.zeros((N, 12))
LEADS = pd.to_timedelta(np.arange(12), "D")


@pytest.mark.parametrize(
    ("dims", "coords"),
    [
        (("time", "other"), {"time": np.arange(N), "other": LEADS}),
        (("start", "other"), {"start": MONTHS, "other": LEADS}),
        (("time", "other"), {"opened": ("other", MONTHS[:12])}),
        (("obs", "other"), {"time": ("obs", MONTHS), "opened": ("other", MONTHS[:12])}),
        (("t", "other"), {"t": ("t", np.arange(N), {"axis": "T"})}),
        (("elapsed", "other"), {"elapsed": pd.to_timedelta(np.arange(N), "s")}),
    ],
)
def test_which_dimension_is_time(dims, coords):
    assert xr.DataArray(CUBE, coords, dims).lrd.acf(2, errors="ignore").dims == ("other", "lag")


def test_the_dates_of_stations_do_not_make_them_time():
    array = xr.DataArray(CUBE, {"opened": ("station", MONTHS[:12])}, ("obs", "station"))
    with pytest.raises(lrdframe.TimeAxisError, match="dim="):
        array.lrd.acf(2)


def test_months_in_undecoded_days():
    days = ("time", (DATES - MONTHS[0]).days, {"units": "days since 1990-01-01"})
    assert_expected(kalman(xr.DataArray(ROWS.to_numpy(), {"time": days}, ("time", "name"))))


@pytest.mark.parametrize(
    ("dtype", "attrs"),
    [
        ("float64", {"_FillValue": -999}),
        ("float32", {"missing_value": 1e20}),
        ("int32", {"_FillValue": -32767, "missing_value": [-1, -999]}),
    ],
)
def test_fill_values_are_gaps(dtype, attrs):
    clean = (7000 + 100 * WHOLE["a"]).round().astype(dtype)
    fills = np.concatenate([np.ravel(value) for value in attrs.values()])
    filled = clean.to_numpy().copy()
    filled[20 : 20 + len(fills)] = fills
    expected = kalman(clean.mask(clean != filled))

    array = xr.DataArray(filled, dims="time", attrs=attrs)
    for obj in (array, array.chunk(50), array.to_dataset(name="v")):
        assert kalman(obj)["d"].values.item() == pytest.approx(expected["d"])
    assert (array == filled).all()


@pytest.mark.parametrize("chunks", [None, {}])
def test_dates_in_a_dataset_are_no_series(chunks):
    stamps = MONTHS.as_unit("ns")
    dataset = xr.Dataset({"y": ("time", WHOLE["a"]), "start": ("time", stamps)}, {"time": stamps})
    result = kalman(dataset if chunks is None else dataset.chunk(), errors="ignore")
    assert result["status"].values.tolist() == [0, 8]


@pytest.mark.parametrize("options", [{}, {"window": 200, "step": 40}])
def test_a_variable_repeated_over_a_dimension_counts_once_in_the_adjustment(options):
    cells = lrdframe.simulate(N, 0.1, columns=20, seed=1)
    dataset = xr.Dataset({"map": (("time", "cell"), cells), "index": ("time", WHOLE["a"])})
    options = {"adjust": "fdr", "errors": "ignore", **options}
    expected = cells.assign(index=WHOLE["a"]).lrd.test("memory", **options)["pvalue_fdr"]
    for obj in (dataset, dataset.chunk(cell=7)):
        adjusted = obj.lrd.test("memory", **options)["pvalue_fdr"]
        own = np.r_[np.ravel(adjusted[0]), np.ravel(adjusted[1, -1])]
        np.testing.assert_allclose(own, expected)


@pytest.mark.parametrize("layout", ["long", "wide", "wide, not named", "index"])
def test_results_along_text_dates_can_be_stored_from_dask(layout, tmp_path):
    frame = WHOLE.assign(when=MONTHS.strftime("%Y-%m-%d"))
    frame, options = {
        "long": (frame.assign(key="k"), {"by": "key", "time": "when"}),
        "wide": (frame, {"time": "when"}),
        "wide, not named": (frame, {}),
        "index": (frame.set_index("when"), {}),
    }[layout]
    lazy = dd.from_pandas(frame, 2)
    lazy.lrd.estimate("lw", window=200, step=40, **options).to_parquet(tmp_path / "windows")
    lazy.lrd.fit("kalman", **options).forecast(1).to_parquet(tmp_path / "forecast")
    assert set(pd.read_parquet(tmp_path / "windows")["when"]) == set(MONTHS[[199, 239]])
    assert set(pd.read_parquet(tmp_path / "forecast")["when"]) == {pd.Timestamp("2010-01")}
    for like_data in (lazy.lrd.fracdiff(0.3, **options), lazy.lrd.fit("kalman", **options).resid):
        assert like_data.dtypes.equals(lazy.dtypes)
        assert like_data.compute().index.dtype == like_data.index.dtype


def test_unknown_chunk_sizes_get_a_remedy():
    values = dask.array.from_array(WHOLE["a"].to_numpy(), chunks=50)
    chosen = values[values > -100]
    with pytest.raises(lrdframe.DataError, match=r"compute_chunk_sizes\(\)"):
        kalman(xr.DataArray(chosen, dims="time"))
    assert kalman(xr.DataArray(chosen.compute_chunk_sizes(), dims="time"))["nobs"] == N


ARRAY = xr.DataArray(WHOLE.to_numpy(), {"time": MONTHS, "name": list(WHOLE)})
EMPTY = {
    "no rows": WHOLE.set_axis(MONTHS)[:0],
    "no rows of a Series": WHOLE["a"][:0],
    "no columns": WHOLE[[]],
    "nothing": pd.DataFrame(),
    "no steps": ARRAY[:0],
    "no cells": ARRAY[:, :0],
    "no lazy steps": ARRAY.chunk()[:0],
    "no lazy cells": ARRAY.chunk()[:, :0],
    "no steps of a Dataset": ARRAY[:0].to_dataset("name"),
    "no lazy rows": dd.from_pandas(WHOLE, 2).query("a > 100"),
    "no lazy columns": dd.from_pandas(WHOLE, 2)[[]],
}
CALLS = {
    "estimate": lambda lrd: lrd.estimate("lw"),
    "rolling": lambda lrd: lrd.estimate("lw", window=50),
    "test": lambda lrd: lrd.test("lo", adjust="fdr"),
    "sweep": lambda lrd: lrd.sweep(),
    "periodogram": lambda lrd: lrd.periodogram(),
    "acf": lambda lrd: lrd.acf(),
    "fracdiff": lambda lrd: lrd.fracdiff(0.3),
    "forecast": lambda lrd: lrd.fit("kalman").forecast(2),
    "smooth": lambda lrd: lrd.fit("kalman").smooth(),
    "irf": lambda lrd: lrd.irf(2),
    "log_squared": lambda lrd: lrd.log_squared(),
    "resid": lambda lrd: lrd.fit("kalman").resid,
    "repr": lambda lrd: repr(lrd.fit("kalman")),
    "plot": lambda lrd: lrd.plot.acf(),
    "plot of estimates": lambda lrd: lrd.plot.estimates("lw"),
}


@pytest.mark.parametrize("selection", EMPTY)
@pytest.mark.parametrize("call", CALLS)
def test_an_empty_selection_gives_no_estimate_or_a_sentence(selection, call):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lrdframe.LrdWarning)
        try:
            result = CALLS[call](EMPTY[selection].lrd)
            result = result.compute() if dask.is_dask_collection(result) else result
        except lrdframe.DataError as error:
            assert "selection" in str(error) or "no observed values" in str(error)
        else:
            assert call != "estimate" or np.isnan(np.asarray(result["d"], float)).all()


def test_dates_that_dask_cannot_foresee_are_not_stored_as_numbers_in_silence(tmp_path):
    lazy = dd.from_pandas(WHOLE.assign(day=MONTHS.strftime("%Y%m%d").astype(int)), 2)
    options = {"time": "day", "window": 240}
    with pytest.warns(lrdframe.LrdWarning, match="to_datetime"):
        lazy.lrd.estimate("lw", **options).compute(scheduler="sync")
    lazy["day"] = dd.to_datetime(lazy["day"].astype(str), format="%Y%m%d")
    lazy.lrd.estimate("lw", **options).to_parquet(tmp_path)
    assert set(pd.read_parquet(tmp_path)["day"]) == {MONTHS[-1]}
