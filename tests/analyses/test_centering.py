"""``center=`` of ``fracdiff`` and ``fracint``, and the warnings that lead to it."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe
import lrdframe.dask
from tests import dense

PRICES = 100 + lrdframe.simulate(200, 1.0, seed=0)
PANEL = lrdframe.simulate(200, 1.0, columns=["a", "b"], seed=1) + np.array([100, -300])
CENTERS = ["first", "mean"]


def test_center_is_subtracted_before_the_filter():
    y = PRICES.to_numpy()
    for center, level in (("first", y[0]), ("mean", y.mean())):
        expected = dense.fracdiff(y - level, 0.4)
        np.testing.assert_allclose(PRICES.lrd.fracdiff(0.4, center=center), expected, atol=1e-8)


def test_with_a_history_the_centre_is_that_of_the_history():
    y = PRICES.to_numpy()
    for center, level in (("first", y[0]), ("mean", y[:120].mean())):
        later = PRICES[120:].lrd.fracdiff(0.4, center=center, history=PRICES[:120])
        np.testing.assert_allclose(later, dense.fracdiff(y - level, 0.4)[120:], atol=1e-8)


@pytest.mark.parametrize("center", CENTERS)
@pytest.mark.parametrize("window", [None, 15])
@pytest.mark.parametrize("missing", [None, "drop", "ffill"])
@pytest.mark.parametrize("d", [0.3, 1, 1.4])
def test_fracint_undoes_it(center, window, missing, d):
    y = PRICES.mask(PRICES.index.isin([0, 1, 30, 150] if missing else [0, 1]))
    options = {"center": center, "window": window, "missing": missing, "history": y[:120]}
    if missing == "ffill":
        y[150] = y[149]  # a filled level has a difference that the gap's row would not keep
    levels = y[120:].lrd.fracdiff(d, **options).lrd.fracint(d, **options)
    np.testing.assert_allclose(levels, y[120:], atol=1e-8)


@pytest.mark.parametrize("center", CENTERS)
def test_a_forecast_of_the_differences_comes_back_in_levels(center):
    level = PRICES[0] if center == "first" else PRICES[:190].mean()
    ahead = PRICES[:190].lrd.fracdiff(0.8, center=center).lrd.fit("css").forecast(5)["mean"]
    by_hand = ahead.lrd.fracint(0.8, history=PRICES[:190] - level) + level
    levels = ahead.lrd.fracint(0.8, history=PRICES[:190], center=center)
    np.testing.assert_allclose(levels, by_hand)


@pytest.mark.parametrize("center", CENTERS)
def test_every_container_centres_each_series_on_its_own(center):
    def both_ways(past, later, **options):
        differences = later.lrd.fracdiff(0.6, center=center, history=past, **options)
        return differences, differences.lrd.fracint(0.6, center=center, history=past, **options)

    expected = pd.DataFrame({name: both_ways(y[:90], y[90:])[0] for name, y in PANEL.items()})
    dataset = xr.Dataset(PANEL.rename_axis("time")).chunk()
    lazy = both_ways(dataset.isel(time=slice(90)), dataset.isel(time=slice(90, None)))
    results = [
        both_ways(PANEL[:90], PANEL[90:]),
        both_ways(PANEL[:90], dd.from_pandas(PANEL[90:], 2)),
        [result.to_dataframe() for result in lazy],
    ]
    for differences, levels in results:
        np.testing.assert_allclose(np.asarray(differences), expected)
        np.testing.assert_allclose(np.asarray(levels), PANEL[90:])

    long = PANEL.rename_axis("t").reset_index().melt("t", var_name="key")
    late = long["t"] >= 90
    differences, levels = both_ways(long[~late], long[late], by="key", time="t")
    np.testing.assert_allclose(differences["value"], expected.melt()["value"])
    np.testing.assert_allclose(levels["value"], long["value"][late])


def test_without_a_history_the_centre_is_added_by_hand():
    differences = PRICES.lrd.fracdiff(0.4, center="first")
    with pytest.raises(ValueError, match="add the centre to the result"):
        differences.lrd.fracint(0.4, center="first")
    np.testing.assert_allclose(differences.lrd.fracint(0.4) + PRICES[0], PRICES)


@pytest.mark.parametrize("y", [PRICES, PANEL, xr.DataArray(PRICES, dims="time")])
def test_the_mean_of_a_whole_series_is_not_taken_from_a_part(y):
    differences = y.lrd.fracdiff(0.4, center="mean")
    with pytest.raises(ValueError, match="center='first' in both"):
        differences[90:].lrd.fracint(0.4, center="mean", history=y[:90])
    differences = y.lrd.fracdiff(0.4, center="first")
    np.testing.assert_allclose(
        differences[90:].lrd.fracint(0.4, center="first", history=y[:90]), y[90:]
    )


@pytest.mark.parametrize(("verb", "center"), [("fracdiff", "mean"), ("fracint", "first")])
def test_a_series_without_a_past_does_not_lose_the_panel(verb, center):
    past = PANEL[:90].assign(b=np.nan)
    with pytest.warns(lrdframe.StatusWarning, match="history= holds too little"):
        result = getattr(PANEL[90:].lrd, verb)(0.4, center=center, history=past)
    assert result["a"].notna().all() and result["b"].isna().all()


@pytest.mark.parametrize("d", [-0.3, 0.2, 0.7, 1.4])
def test_levels_far_from_zero_warn(d):
    with pytest.warns(lrdframe.RangeWarning, match="center='first'"):
        PRICES.lrd.fracdiff(d)
    PRICES.lrd.fracdiff(d, center="first")
    PRICES.lrd.fracdiff(d, errors="ignore")


def test_lazy_data_warn_when_computed():
    lazy = xr.DataArray(PRICES, dims="time").chunk().lrd.fracdiff(0.4)
    with pytest.warns(lrdframe.RangeWarning, match="transient"):
        lazy.compute(scheduler="sync")


def test_a_harmless_start_is_silent():
    for d in (0, 1, 2):
        PRICES.lrd.fracdiff(d)
    PRICES.lrd.fracdiff(0.4, window=10)
    pd.Series(np.zeros(20)).lrd.fracdiff(0.4)
    lrdframe.datasets.load("us_macro")["infl"].lrd.fracdiff(0.55)
    for d in (0.0, 0.3, 1.0):
        lrdframe.simulate(300, d, columns=100, seed=0).lrd.fracdiff(0.4)


def test_a_negative_d_with_a_window_points_to_fracint():
    differences = PRICES.lrd.fracdiff(0.4, window=10)
    with pytest.warns(lrdframe.RangeWarning, match="use fracint"):
        differences.lrd.fracdiff(-0.4, window=10)
    with pytest.raises(ValueError, match="leave out its first 9 values"):
        differences.lrd.fracint(0.4, window=10)
    levels = differences[9:].lrd.fracint(0.4, window=10, history=PRICES[:9])
    np.testing.assert_allclose(levels, PRICES[9:])
