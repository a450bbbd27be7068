"""Weekly and monthly stamps of which a market's closures move a few."""

import numpy as np
import pandas as pd
import pytest

import lrdframe
from tests.timeaxis.on_grid import future, grid_of, labels, some_rows

CLOSURES = [
    ("2001-09-11", "2001-09-14"),
    ("2003-03-03", "2003-03-06"),
    ("2004-01-22", "2004-01-30"),
    ("2006-10-02", "2006-10-09"),
    ("2008-12-23", "2008-12-31"),
]
WEEKDAYS = pd.bdate_range("1990", "2014-12-31")
OPEN = WEEKDAYS[~np.any([(start <= WEEKDAYS) & (stop >= WEEKDAYS) for start, stop in CLOSURES], 0)]
FRIDAYS = pd.date_range("2000-01-07", periods=100, freq="7D")


def moved(stamps, row, days):
    return stamps + pd.to_timedelta(days * (np.arange(len(stamps)) == row % len(stamps)), "D")


@pytest.mark.parametrize("which", ["first", "last"])
@pytest.mark.parametrize(("period", "freq"), [("W", "W"), ("M", "MS"), ("Q", "QS"), ("Y", "YS")])
def test_one_trading_day_of_each_period(period, freq, which):
    days = OPEN.to_series().groupby(OPEN.to_period(period)).agg(which)
    days = days.iloc[some_rows(len(days), 0.1)]
    for given in (None, freq):
        grid = grid_of(pd.DatetimeIndex(days), given)
        assert grid.row_slots().tolist() == (days.index.asi8 - days.index.asi8.min()).tolist()
        assert labels(grid, 5).is_monotonic_increasing


@pytest.mark.parametrize("row", [0, 40, -1])
@pytest.mark.parametrize("days", [-4, -3, -1])
@pytest.mark.parametrize("weeks", [1, 2])
def test_weeks_go_on_from_the_usual_weekday(row, days, weeks):
    stamps = FRIDAYS[::weeks]
    grid = grid_of(moved(stamps[:-2], row, days))
    assert grid.size == len(stamps) - 2
    assert list(future(grid, 2)) == list(stamps[-2:])


def test_a_friday_put_off_until_monday():
    assert grid_of(moved(FRIDAYS, 40, 3)).size == 100


def test_an_hour_across_midnight_is_no_change_of_weekday():
    stamps = (FRIDAYS[:43] - pd.Timedelta("1h")).append(FRIDAYS[43:45])
    assert future(grid_of(stamps[:-1]), 1)[0] == stamps[-1]


def test_a_lasting_change_of_weekday_is_followed():
    stamps = FRIDAYS[:50].append(FRIDAYS[50:] + pd.Timedelta("1D"))
    assert future(grid_of(stamps[:-1]), 1)[0] == stamps[-1]


@pytest.mark.parametrize(("freq", "days"), [("MS", -2), ("MS", 9), ("ME", 2), ("ME", -9)])
@pytest.mark.parametrize("row", [0, 30, -1])
def test_months_go_on_from_the_usual_day(freq, days, row):
    stamps = pd.date_range("2000", periods=62, freq=freq)
    for given in (None, freq):
        grid = grid_of(moved(stamps[:60], row, days).delete([28, 29]), given)
        assert grid.size == 60
        assert list(future(grid, 2)) == list(stamps[60:])


def test_third_fridays_with_holidays():
    expiries = pd.date_range("2000", periods=120, freq="WOM-3FRI")
    assert grid_of(moved(expiries, int(np.argmax(expiries.day == 15)), -1)).size == 120


def test_stamps_with_no_usual_day_or_two_in_a_week_are_refused():
    any_day = FRIDAYS - pd.to_timedelta(np.random.default_rng(0).integers(0, 5, 100), "D")
    for stamps in (any_day, FRIDAYS.insert(40, FRIDAYS[40] - pd.Timedelta("2D"))):
        with pytest.raises(lrdframe.TimeAxisError):
            grid_of(stamps)
