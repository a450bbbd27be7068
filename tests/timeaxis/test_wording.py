import numpy as np
import pandas as pd
import pytest
import xarray as xr

from lrdframe.timeaxis import wording
from lrdframe.timeaxis.grid import Grid

N = 120


def dates(freq, **options):
    return pd.date_range("2001-01-01", periods=N, freq=freq, **options)


@pytest.mark.parametrize(
    ("labels", "words"),
    [
        (dates("250ms"), "0.25 seconds"),
        (dates("30min"), "30 minutes"),
        (dates("6h", tz="Europe/Oslo"), "6 hours"),
        (dates("D"), "1 day"),
        (dates("B"), "1 weekday"),
        (dates("B").delete([20, 63, 101]), "1 trading day"),
        (dates("2W"), "2 weeks"),
        (dates("SMS"), "1/24 year"),
        (dates("ME"), "1 month"),
        (dates("QS"), "1 quarter"),
        (dates("YS"), "1 year"),
        (pd.period_range("2001", periods=N, freq="Q"), "1 quarter"),
        (pd.period_range("2001", periods=N, freq="2M"), "2 months"),
        (xr.date_range("2001", periods=N, freq="MS", calendar="360_day"), "1 month"),
        (pd.Index(1900 + 5 * np.arange(N), name="year"), "5"),
        (pd.Index(1900 + np.arange(N) / 4, name="year"), "0.25"),
    ],
)
def test_step(labels, words):
    assert wording.step(Grid(labels, named=True).spacing, 0) == words


def test_stamps_show_the_time_of_day_if_any_has_one():
    assert wording.stamps(dates("D")[:2]) == ["2001-01-01", "2001-01-02"]
    assert wording.stamps(dates("h")[:2]) == ["2001-01-01 00:00:00", "2001-01-01 01:00:00"]
