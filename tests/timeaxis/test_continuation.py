"""Stamps at the limits of their types, and an index's own ``freq``."""

import numpy as np
import pandas as pd
import pytest

import lrdframe
from lrdframe.timeaxis import segments
from lrdframe.timeaxis.grid import Grid
from tests.timeaxis.on_grid import future, grid_of, labels, series


def without_freq(stamps):
    return pd.DatetimeIndex(stamps, freq=None)


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
@pytest.mark.parametrize("freq", ["YS", "ME", "SMS", "W", "B", "D", "7h"])
def test_nanosecond_stamps_widen_past_2262(freq, zone):
    whole = pd.date_range(
        {"YS": "2200", "ME": "2260"}.get(freq, "2261"), periods=2000, freq=freq, tz=zone, unit="us"
    )
    past = pd.date_range(whole[0], periods=25, freq=freq, unit="ns")
    for stamps in (past, without_freq(past)):
        assert future(grid_of(stamps), 2).unit == "ns"
        assert list(future(grid_of(stamps), 1975)) == list(whole[25:])


def test_durations_widen():
    stamps = pd.to_timedelta(1000 * np.arange(20), "D").as_unit("ns")
    assert future(grid_of(stamps), 200)[-1].days == 219_000


@pytest.mark.parametrize("freq", ["YS", "MS", "W", "SMS", "36h"])
def test_nanosecond_stamps_that_span_five_centuries(freq):
    whole = pd.date_range("1700", "2200", freq=freq).as_unit("ns")
    for given in (None, freq):
        grid = grid_of(whole[:-2].delete([5, len(whole) - 9]), given)
        assert labels(grid, 2).equals(whole)
        assert labels(grid, 2).unit == "ns"


@pytest.mark.parametrize("window", ["109500D", np.timedelta64(109500, "D"), pd.offsets.Day(109500)])
def test_a_window_of_three_centuries(window):
    grid = grid_of(pd.date_range("1700", periods=400, freq="YS", unit="ns"))
    assert segments.windows(grid, window, "18262D").length.tolist() == [300] * 3


def test_a_variance_break_outside_the_range_of_the_stamps_type():
    y = series(pd.date_range("2000", periods=100, unit="ns"))
    grid = grid_of(y.index)
    assert grid.from_stamp("1500-01-01", "variance_break").all()
    assert not grid.from_stamp("2500-01-01", "variance_break").any()
    assert grid_of(y.index.as_unit("s")).from_stamp("2000-01-01 00:00:00.5", "break").sum() == 99


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("dtype", ["int8", "uint8", "uint64", "Int8"])
def test_narrow_integers_do_not_wrap(dtype, named):
    ahead = future(Grid(pd.Index(np.arange(120), dtype=dtype), named), 200)
    assert ahead.dtype == np.int64
    assert ahead.tolist() == list(range(120, 320))


def test_a_fractional_step_between_integers():
    assert future(grid_of(pd.Index(np.arange(20)), 0.5), 2).tolist() == [19.5, 20]


def test_stamps_that_no_type_holds_are_refused():
    y = series(pd.Index(2**56 * np.arange(100), name="count"))
    with pytest.raises(lrdframe.TimeAxisError, match="reset_index"):
        y.lrd.fit("kalman").forecast(100)
    assert len(y.reset_index(drop=True).lrd.fit("kalman").forecast(100)) == 100


def test_an_own_freq_continues_in_either_order():
    stamps = pd.date_range("2000", periods=60, freq="BME")
    for freq in (None, "MS"):
        for past in (stamps[:50], stamps[:50][::-1]):
            assert list(future(grid_of(past, freq), 10)) == list(stamps[50:])


def test_rows_continue_by_an_own_freq_in_the_order_given():
    stamps = pd.date_range("2000", periods=60)
    for whole in (stamps, stamps[::-1]):
        assert list(future(grid_of(whole[:50], "rows"), 10)) == list(whole[50:])


def test_a_users_freq_wins_over_an_own_freq():
    stamps = pd.date_range("2000-01-15", periods=12, freq="30D")
    assert set(future(grid_of(stamps, "MS"), 40).day) == {stamps[-1].day}


def test_groups_cut_from_one_index_continue_from_their_own_ends():
    stamps = pd.date_range("2000", periods=60)
    grid = grid_of(stamps, groups=np.repeat([0, 1], 30))
    assert grid.stamps(np.array([0]), np.array([30]))[0] == stamps[30]
