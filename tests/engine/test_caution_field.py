"""The field ``caution`` says what the warnings say, on every container and in files."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe
import lrdframe.dask
from lrdframe import Caution

CLEAN = lrdframe.simulate(600, 0.2, seed=0)
PANEL = pd.DataFrame(
    {
        "clean": CLEAN,
        "cycle": CLEAN + 5 * np.cos(2 * np.pi * np.arange(600) / 20),
        "walk": lrdframe.simulate(600, 1.3, seed=1),
        "empty": np.nan,
    }
)
EXPECTED = [0, Caution.seasonal, Caution.out_of_range, 0]


def test_the_bits_never_change():
    names = ["seasonal", "out_of_range", "rival", "extreme_value", "drift"]
    assert [Caution[name] for name in names] == [1, 2, 4, 8, 16]


def test_the_field_is_set_whether_or_not_anything_warns(tmp_path):
    with pytest.warns(lrdframe.LrdWarning) as caught:
        loud = PANEL.lrd.estimate("lw")
    assert {lrdframe.SeasonalWarning, lrdframe.RangeWarning} <= {w.category for w in caught}
    assert loud["caution"].tolist() == EXPECTED

    dd.from_pandas(PANEL, 2).lrd.estimate("lw", errors="ignore").to_parquet(tmp_path / "table")
    assert pd.read_parquet(tmp_path / "table")["caution"].tolist() == EXPECTED

    array = xr.DataArray(PANEL.to_numpy(), dims=("time", "name")).chunk(name=1)
    array.lrd.estimate("lw", errors="ignore").to_netcdf(tmp_path / "map.nc")
    stored = xr.load_dataset(tmp_path / "map.nc")["caution"]
    assert stored.values.tolist() == EXPECTED
    meanings = dict(zip(stored.flag_meanings.split(), stored.flag_masks, strict=True))
    assert meanings == dict(Caution.__members__)


def test_it_is_the_last_field_of_every_table():
    y = PANEL["cycle"]
    options = {"errors": "ignore"}
    for result in (
        y.lrd.estimate("kalman", **options),
        y.lrd.fit("kalman", **options).estimates,
        y.lrd.hurst("lw", **options),
        y.lrd.test("qu", adjust="fdr", **options),
        y.lrd.test("memory", **options),
    ):
        assert result.index[-1] == "caution"
        assert result["caution"] & Caution.seasonal


@pytest.mark.parametrize("name", ["caution", "noise", "lags"])
def test_a_regressor_named_like_a_whole_number_keeps_its_coefficient(name):
    x = np.random.default_rng(2).standard_normal(600)
    y = CLEAN + 0.5 * x
    expected = y.lrd.estimate("kalman", exog={"x": x})["x"]
    assert y.lrd.estimate("kalman", exog={name: x})[name] == expected
    assert y.to_frame().lrd.estimate("kalman", exog={name: x})[name].item() == expected


@pytest.mark.parametrize("container", ["pandas", "dask", "xarray", "lazy xarray"])
def test_a_flag_picks_its_bit_from_the_field(container):
    panel = lrdframe.simulate(500, 0.2, columns=["clean", "faulty"], seed=0)
    panel.loc[100, "faulty"] = -999
    array = xr.DataArray(panel, dims=("time", "name"))
    data = {
        "pandas": panel,
        "dask": dd.from_pandas(panel, 2),
        "xarray": array,
        "lazy xarray": array.chunk(name=1),
    }[container]
    caution = data.lrd.estimate("lw", errors="ignore")["caution"]
    for flags in (Caution.extreme_value, Caution.extreme_value | Caution.drift):
        assert np.asarray(caution & flags).tolist() == [0, 8]
        assert np.asarray(flags & caution).tolist() == [0, 8]
    assert np.asarray(caution == Caution.extreme_value).tolist() == [False, True]
