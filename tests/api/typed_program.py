"""What a type checker must infer. test_types.py gives this file to mypy; it is never run."""

from typing import assert_type

import dask.dataframe as dd
import pandas as pd
import xarray as xr

import lrdframe
from lrdframe import lrd


def one_series(y: pd.Series) -> None:
    assert_type(lrd(y).estimate(), pd.Series)
    assert_type(lrd(y).estimate("lw", bandwidth=20, trend="ct"), pd.Series)
    assert_type(lrd(y).estimate("lw", window=100), pd.DataFrame)
    assert_type(lrd(y).hurst(kind="levels"), pd.Series)
    assert_type(lrd(y).test("qu", by="site"), pd.DataFrame)
    assert_type(lrd(y).sweep(), pd.DataFrame)
    assert_type(lrd(y).acf(), pd.Series)
    assert_type(lrd(y).fracdiff(0.3), pd.Series)
    assert_type(lrd(y).fit().params, pd.Series)
    assert_type(lrd(y).fit(by="site").params, pd.DataFrame)
    assert_type(lrd(y).fit().forecast(3), pd.DataFrame)


def frame(df: pd.DataFrame) -> None:
    assert_type(lrd(df).estimate(), pd.DataFrame)
    assert_type(lrdframe.estimate(df), pd.DataFrame)
    assert_type(lrd(df).periodogram(), pd.DataFrame)
    assert_type(lrd(df).acf(5, by="site"), pd.Series)
    assert_type(lrd(df).fit("kalman", order=(1, 0)).resid, pd.DataFrame)
    assert_type(lrd(df).joint(trend="ct"), lrdframe.Joint)
    assert_type(lrd(df).cointegration().rank, int)
    lrd(df).estimate(taper="hann")  # type: ignore[arg-type]
    lrd(df).estimate(bandwith=20)  # type: ignore[call-arg]


def arrays(array: xr.DataArray, dataset: xr.Dataset) -> None:
    assert_type(lrd(array).estimate(), xr.Dataset)
    assert_type(lrdframe.estimate(array), xr.Dataset)
    assert_type(lrd(array).acf(), xr.DataArray)
    assert_type(lrd(array).fit().resid, xr.DataArray)
    assert_type(lrd(array).fit().events(), pd.DataFrame)
    assert_type(lrd(dataset).fit().forecast(3), xr.Dataset)
    assert_type(lrd(dataset).log_squared(), xr.Dataset)


def lazy(df: dd.DataFrame, y: dd.Series) -> None:
    assert_type(lrd(df).estimate(), dd.DataFrame)
    assert_type(lrd(y).fracdiff(0.3), dd.Series)


def without_parameters(accessor: lrdframe.Accessor) -> lrdframe.Fit:
    return accessor.fit()
