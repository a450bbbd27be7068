"""``backtest`` gives each series of any container what it gives that series alone."""

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib import dates, pyplot
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import lrdframe
import lrdframe.dask

N = 80
MONTHS = pd.date_range("2000", periods=N, freq="MS", name="time")
WIDE = pd.DataFrame({name: lrdframe.simulate(N, 0.3, seed=i) for i, name in enumerate("abc")})
WIDE = WIDE.set_axis(MONTHS)
WIDE.iloc[:7, 1] = np.nan
WIDE.iloc[[40, 59, 78, 79], 2] = np.nan
LONG = WIDE.melt(var_name="id", value_name="y", ignore_index=False).dropna().reset_index()
ARRAY = WIDE.to_xarray().to_dataarray("id").assign_attrs(units="m")
TABLES = ("forecasts", "scores", "baselines", "origins")
OPTIONS = {"method": "kalman", "h": 3, "start": 50, "step": 5, "refit": 2}


def assert_same(table, expected):
    assert_frame_equal(table, expected, rtol=1e-7, check_freq=False)


def refuse(*args, **kwargs):
    raise AssertionError("It was computed too early.")


@pytest.mark.parametrize("table", TABLES)
def test_wide_frame(table):
    panel = getattr(WIDE.lrd.backtest(**OPTIONS), table)
    for name, y in WIDE.items():
        assert_same(panel.loc[name], getattr(y.lrd.backtest(**OPTIONS), table))


@pytest.mark.parametrize("start", [None, 50, "2004-06"])
def test_each_group_has_its_own_origins(start):
    options = OPTIONS | {"start": start}
    long = LONG.assign(x=np.random.default_rng(0).normal(size=len(LONG)), z=lambda f: f["y"] ** 3)
    b = long.sample(frac=1, random_state=0).lrd.backtest(by="id", exog="x", **options)
    for name, group in long.set_index("time").groupby("id"):
        for column in "yz":
            alone = group[column].lrd.backtest(exog=group["x"], **options)
            for table in TABLES:
                own = getattr(b, table).xs((name, column), level=["id", "variable"])
                assert_same(own, getattr(alone, table))


def test_bad_series_do_not_lose_the_panel():
    frame = WIDE.assign(flat=1.0, empty=np.nan, text="x", late=WIDE["a"][55:])
    with pytest.warns(lrdframe.StatusWarning) as caught:
        b = frame.lrd.backtest(**OPTIONS)
    said = " ".join(str(warning.message) for warning in caught)
    assert "(flat) got status constant" in said
    assert "in 1 series, such as 'late'" in said
    assert_same(b.scores.loc["a"], WIDE["a"].lrd.backtest(**OPTIONS).scores)
    assert b.scores.loc[["flat", "empty", "text"]].isna().all(axis=None)
    assert set(b.origins.loc["text", "status"]) == {"not_numeric"}
    assert list(b.origins.loc["late", "status"][:4]) == ["all_missing"] * 2 + ["too_short"] * 2
    assert "Mean scores" in repr(b)


def test_a_group_without_an_origin_is_told_of():
    long = pd.concat([LONG, LONG[:30].assign(id="short")])
    with pytest.warns(lrdframe.StatusWarning, match="no observed value to forecast.*'short/y'"):
        b = long.lrd.backtest(by="id", **OPTIONS)
    assert "short" not in b.forecasts.index.get_level_values("id")
    assert (b.scores.loc["short", "n_origins"] == 0).all()


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("data", [ARRAY, WIDE.to_xarray()], ids=["DataArray", "Dataset"])
def test_xarray(data, lazy):
    with dask.config.set(scheduler=refuse):
        b = (data.chunk(time=30) if lazy else data).lrd.backtest(**OPTIONS)
        assert ("not computed" in repr(b)) == lazy
        tables = {name: getattr(b, name) for name in TABLES}
    expected = WIDE.lrd.backtest(**OPTIONS)
    for name, table in tables.items():
        for field, values in getattr(expected, name).items():
            assert (table[field].chunks is not None) == lazy
            numbers = values.cat.codes if field == "status" else values.astype(float)
            assert_allclose(table[field].values.ravel(), numbers, rtol=1e-7)
    assert tables["forecasts"]["mean"].dims[1:] == ("origin", "horizon")
    assert tables["forecasts"].indexes["origin"].equals(MONTHS[49:77:5])
    xr.testing.assert_identical(b.compute().scores, b.scores.compute())


def test_xarray_results_are_described_and_can_be_stored(tmp_path):
    months = xr.date_range("2000", periods=N, freq="MS", calendar="noleap", use_cftime=True)
    b = ARRAY.assign_coords(time=months).lrd.backtest(**OPTIONS)
    for name in TABLES:
        table = getattr(b, name)
        assert all(
            "long_name" in variable.attrs
            for variable in table.variables.values()
            if variable.dims != ("id",)
        )
        table.to_netcdf(tmp_path / f"{name}.nc")
    assert {v.attrs["units"] for v in b.forecasts.values()} == {"m"}
    assert (b.scores["rmse"].attrs["units"], b.scores["mase"].attrs["units"]) == ("m", "1")
    assert b.forecasts["origin"].values[0] == months[49]


@pytest.mark.parametrize("lazy", [False, True])
def test_cells_with_their_own_regressors(lazy):
    x = ARRAY.copy(data=np.random.default_rng(0).normal(size=ARRAY.shape)).rename("x")
    data = ARRAY.chunk(id=2) if lazy else ARRAY
    forecasts = data.lrd.backtest(exog=x, **OPTIONS).forecasts.compute()
    for name, y in WIDE.items():
        alone = y.lrd.backtest(exog=x.sel(id=name).to_series(), **OPTIONS).forecasts
        assert_allclose(forecasts["upper"].sel(id=name).values.ravel(), alone["upper"], rtol=1e-7)


@pytest.mark.parametrize(
    ("data", "layout"),
    [(WIDE["a"], {}), (WIDE, {}), (LONG, {"by": "id", "time": "time"})],
    ids=["series", "wide", "long"],
)
def test_dask_frames(data, layout):
    options = OPTIONS | layout | {"start": "2004-06", "window": "1200D"}
    with dask.config.set(scheduler=refuse):
        b = dd.from_pandas(data, npartitions=4).lrd.backtest(**options)
        tables = {name: getattr(b, name) for name in TABLES}
    expected = data.lrd.backtest(**options)
    for name, lazy in tables.items():
        wanted = getattr(expected, name)
        table = lazy.compute()
        assert table.dtypes.equals(lazy.dtypes)
        if wanted.index.nlevels > 1:
            table = table.set_index(wanted.index.names).loc[wanted.index]
        assert_frame_equal(table, wanted, rtol=1e-7, check_index_type=False, check_freq=False)
    assert len(b.plot().figure.axes) == (1 if data.ndim == 1 else 3)


def test_an_axis_gives_way_to_a_label_of_the_data():
    scores = ARRAY.rename(id="model").lrd.backtest(**OPTIONS).scores
    assert scores["rmse"].dims == ("model", "model_", "horizon")
    b = LONG.rename(columns={"id": "origin"}).lrd.backtest(by="origin", **OPTIONS)
    assert b.forecasts.index.names == ["origin", "variable", "origin_", "horizon"]


def test_a_forecast_is_drawn_at_the_time_that_it_is_for():
    b = WIDE["a"].lrd.backtest("kalman", h=3, start=60)
    _, line = b.plot(2).lines
    assert_allclose(line.get_xydata()[:, 0], dates.date2num(MONTHS[61:79]))
    assert_allclose(line.get_ydata(), b.forecasts["mean"].xs(2, level="horizon"))


def test_a_plot_over_that_of_pandas_is_in_view():
    ax = WIDE["a"].plot()
    WIDE["a"].lrd.backtest("kalman", start=60).plot(ax=ax)
    assert_allclose(ax.lines[-1].get_xydata()[:, 0], ax.lines[0].get_xydata()[60:, 0])


def test_forecasts_that_do_not_overlap_are_drawn_whole():
    b = WIDE["a"].lrd.backtest(**OPTIONS)
    values = b.plot().lines[1].get_ydata()
    assert_allclose(values[~np.isnan(values)], b.forecasts["mean"])
    assert np.isnan(values).sum() == len(b.origins)


def test_plots_of_a_panel():
    b = WIDE.rename(columns={"a": "$a^$"}).lrd.backtest(**OPTIONS)
    axes = b.plot().figure.axes
    assert [ax.get_ylabel() for ax in axes] == [r"\$a^\$", "b", "c"]
    axes[0].figure.canvas.draw()
    assert len(b.plot(ax=pyplot.subplots()[1]).lines) == 6
    har = b.plot.scores().lines[3]
    assert har.get_label() == "har"
    assert_allclose(
        har.get_ydata(), b.scores["mase"].xs("har", level="model").groupby("horizon").mean()
    )


def test_plots_refuse_what_they_cannot_show():
    b = pd.concat([WIDE] * 4, axis=1, ignore_index=True).lrd.backtest(**OPTIONS)
    with pytest.raises(ValueError, match=r"plot\.scores"):
        b.plot()
    with pytest.raises(ValueError, match="horizon must be"):
        b.plot(4)
    with pytest.raises(ValueError, match="score='mape' is not known"):
        b.plot.scores("mape")
