"""``fit.events()`` on every container, and what the summary and the plot make of it."""

import dask.dataframe as dd
import distributed
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe
import lrdframe.dask
from tests.api.eventful import MONTHS, OUTLIERS, SHIFT, STEPS, N, eventful

COLUMNS = ["kind", "when", "size", "se", "probability"]
CLEAN = lrdframe.simulate(N, 0.2, seed=0).set_axis(MONTHS)
WIDE = pd.DataFrame({"a": eventful(), "b": CLEAN, "c": -eventful().mask(STEPS < 13)})
LONG = WIDE.melt(ignore_index=False, var_name="key").reset_index().dropna()
ARRAY = xr.DataArray(WIDE, dims=("date", "site"))


@pytest.fixture(scope="module")
def wide():
    return WIDE.lrd.fit()


def assert_same_rows(result, expected):
    pd.testing.assert_frame_equal(
        result[COLUMNS].reset_index(drop=True), expected.reset_index(drop=True), atol=1e-6
    )


def test_one_series():
    events = eventful().lrd.fit().events()
    assert events.columns.tolist() == COLUMNS
    assert events["kind"].tolist() == ["outlier", "shift", "outlier"]
    assert events["when"].tolist() == MONTHS[sorted([SHIFT, *OUTLIERS])].tolist()
    assert (abs(events["size"] - [10, -9, 10]) < 3 * events["se"]).all()
    assert events["probability"].between(0.9, 1 + 1e-12).all()
    assert events.attrs["method"] == "auto"


def test_no_events_is_an_empty_table_of_the_same_types(wide):
    for data in (CLEAN, CLEAN.to_frame(), ARRAY.sel(site=["b"]), ARRAY.sel(site="b")):
        events = data.lrd.fit().events()
        assert events.empty
        assert events.dtypes.equals(wide.events().dtypes)


def test_a_panel_has_each_series_own(wide):
    events = wide.events()
    assert events.index.names == ["variable", "event"]
    assert events.index.tolist() == [(name, i) for name in "ac" for i in range(3)]
    assert events.loc["c", "when"].equals(events.loc["a", "when"])
    assert_same_rows(events.loc["c"], WIDE["c"].dropna().lrd.fit().events())


def test_groups(wide):
    events = LONG.assign(again=LONG["value"]).lrd.fit(by="key", time="date").events()
    assert events.index.names == ["key", "variable", "event"]
    assert events.index.get_level_values("key").is_monotonic_increasing
    assert_same_rows(events.xs("again", level="variable"), wide.events())


@pytest.mark.parametrize("array", [ARRAY, ARRAY.chunk(site=2)], ids=["eager", "lazy"])
def test_cells(array, wide):
    fit = array.expand_dims(height=[2.0]).lrd.fit()
    events = fit.events()
    assert events.index[-1] == (2.0, "c", 2)
    assert events.index.names == ["height", "site", "event"]
    assert_same_rows(events, wide.events())
    np.testing.assert_allclose(fit.forecast(3)["mean"][0].T, wide.forecast(3)["mean"])
    np.testing.assert_allclose(
        fit.seasonal()["amplitude"].sel(site="a", harmonic=1), wide.seasonal()["amplitude"]["a", 1]
    )


def test_a_variable_of_a_dataset_is_listed_once():
    data = xr.Dataset({"many": ARRAY, "one": ARRAY.sel(site="a", drop=True)})
    assert len(data.lrd.fit().events().loc["one"]) == 3


def test_cells_with_their_own_regressors():
    z = np.random.default_rng(0).standard_normal((N + 2, 3))
    dates = pd.date_range(MONTHS[0], periods=N + 2, freq="MS")
    exog = xr.DataArray(z, {"date": dates, "site": list("abc")}, name="z")
    fit = (ARRAY + exog[:N]).lrd.fit(exog=exog[:N])
    alone = (WIDE["c"] + z[:N, 2]).lrd.fit(exog={"z": z[:N, 2]})
    assert_same_rows(fit.events().loc["c"], alone.events())
    np.testing.assert_allclose(
        fit.forecast(2, exog=exog[N:])["mean"].sel(site="c"),
        alone.forecast(2, exog=z[N:, 2])["mean"],
    )


def test_dask_frames(wide):
    lazy = dd.from_pandas(LONG, 3).lrd.fit(by="key", time="date").events()
    result = lazy.compute().sort_values(["key", "event"])
    assert result[COLUMNS].dtypes.equals(lazy.dtypes[COLUMNS])
    assert_same_rows(result, wide.events())
    assert_same_rows(dd.from_pandas(WIDE, 2).lrd.fit().events().compute(), wide.events())


def test_on_a_cluster(wide):
    options = {"n_workers": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster):
        fit = ARRAY.chunk(site=1).lrd.fit()
        assert_same_rows(fit.events(), wide.events())
        np.testing.assert_allclose(fit.smooth()["mean"].T, wide.smooth()["mean"])


def test_other_methods_say_where_to_look():
    with pytest.raises(ValueError, match="Fit 'auto'"):
        CLEAN.lrd.fit("kalman").events()
    with pytest.raises(ValueError, match=r"in shifts\(\)"):
        ARRAY.chunk().lrd.fit("mss-ar").events()
    with pytest.raises(ValueError, match=r"in events\(\)"):
        CLEAN.lrd.fit().shifts()


def test_the_summary_says_what_was_found(wide):
    fit = lrdframe.datasets.load("nile_flow").lrd.fit()
    size, probability = fit.events().loc[0, ["size", "probability"]]
    assert fit.summary().notes[0] == (
        f"A level shift of {size:.0f} at 1899 (probability {probability:.2f}). "
        "No trend, season or outliers."
    )
    assert CLEAN.lrd.fit(trend="c").summary().notes[0] == "No season, level shifts or outliers."

    fit = eventful().lrd.fit()
    summary = fit.summary()
    for part in ("A trend of 0.", "A fixed cycle of 12 steps.", "at 2002-07-01", "Outliers of"):
        assert part in summary.notes[0]
    assert "trend" in summary.table.index
    assert "ar6" not in summary.table.index
    assert len(summary.seasonal) == len(fit.seasonal())
    assert wide.summary().notes[0].endswith("and outliers in 2 of the 3 series. See events().")


def test_the_plot_shows_each_term():
    y = eventful()
    fit = y.lrd.fit()
    ax = fit.plot.components()
    lines = {line.get_label(): line.get_ydata() for line in ax.lines}
    assert list(lines) == ["observed", "with season", "level", "outlier"]
    assert [part.get_label() for part in ax.collections] == ["level shift"]
    np.testing.assert_array_equal(lines["outlier"], y.iloc[list(OUTLIERS)])

    r = fit.params
    level = r["const"] + r["trend"] * (STEPS + 1) + fit.events()["size"][1] * (STEPS >= SHIFT)
    np.testing.assert_allclose(lines["level"], level, atol=1e-3)
    waves = fit.seasonal().to_dict("records")
    season = sum(
        w["amplitude"] * np.cos(2 * np.pi * (STEPS - w["phase"]) / w["period"]) for w in waves
    )
    np.testing.assert_allclose(lines["with season"], level + season, atol=1e-3)


def test_the_plot_takes_panels_and_other_methods(wide):
    assert [ax.get_ylabel() for ax in wide.plot.components().figure.axes] == list("abc")
    ax = CLEAN.lrd.fit("kalman", exog={"z": np.sin(STEPS**2)}).plot.components()
    assert [line.get_label() for line in ax.lines] == ["observed", "with exog", "level"]
