"""Fits that the release stored give the release's forecasts again.

The files hold ``MACRO.lrd.fit("kalman", order=(1, 0), trend="ct").estimates``, also of ``ARRAY``,
and ``MACRO.lrd.fit().estimates``. The numbers are the one-step forecasts of those fits.
"""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe
from tests.released.record import RECORDED

MACRO = lrdframe.datasets.load("us_macro")[["infl", "realint", "unemp"]]
ARRAY = xr.DataArray(MACRO, dims=("time", "series"))


@pytest.mark.parametrize("data", [MACRO, ARRAY], ids=["pandas", "xarray"])
@pytest.mark.parametrize(
    ("name", "read"),
    [("macro_kalman.parquet", pd.read_parquet), ("macro_kalman.nc", xr.load_dataset)],
)
def test_a_named_method(name, read, data):
    ahead = data.lrd.restore(read(RECORDED / name)).forecast(1)
    np.testing.assert_allclose(np.ravel(ahead["mean"]), [2.58481, -1.492688, 9.872595], atol=1e-5)


def test_the_default():
    fit = MACRO.lrd.restore(pd.read_parquet(RECORDED / "macro_auto.parquet"))
    ahead = fit.forecast(1)
    np.testing.assert_allclose(np.ravel(ahead["mean"]), [2.175527, -1.143788, 9.722367], atol=1e-5)
    np.testing.assert_allclose(np.ravel(ahead["se"]), [2.304254, 2.137291, 0.255425], atol=1e-5)
    assert fit.events().empty
    assert "3 series" in str(fit.summary())


def test_a_long_table():
    long = MACRO[["infl", "unemp"]].rename_axis("time").melt(ignore_index=False, var_name="series")
    stored = pd.read_parquet(RECORDED / "groups.parquet")
    fit = long.reset_index().lrd.restore(stored, by="series", time="time")
    expected = MACRO[["infl", "unemp"]].lrd.fit("kalman", order=(1, 0), errors="ignore").forecast(1)
    np.testing.assert_allclose(fit.forecast(1)["mean"], np.ravel(expected["mean"]), rtol=1e-3)
