"""Grids whose steps restart every year or month, and decimal years that stand for dates."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe
from tests.timeaxis.on_grid import DAYS, future, grid_of, in_decimals, labels, series, some_rows

ONE_DAY = pd.Timedelta("1D")
FEW = 0.01  # with many rows absent, two or three leap days may be absent by chance
LONG = pd.date_range("2001", "2015-01-31")
COMMON = LONG[~((LONG.month == 2) & (LONG.day == 29))]
COMMON_DAY = np.arange(len(COMMON)) % 365


def every(days, first=1, last=365):
    return LONG[LONG.day_of_year.isin(range(first, last + 1, days))]


# The starts of the steps, and the freq that names them.
STARTS = {
    "8 days": (every(8), "8D/year"),
    "16 days": (every(16), "16D/year"),
    "16 days from day 9": (every(16, 9), "16D/year"),
    "4 days": (every(4), "4D/year"),
    "36 of 10 days": (every(10, last=360), "10D/year"),
    "37 of 10 days": (every(10), "10D/year"),
    "26 fortnights": (every(14, last=364), "14D/year"),
    "52 weeks": (every(7, last=364), "7D/year"),
    "53 weeks": (every(7), "7D/year"),
    "52 weeks on fixed dates": (COMMON[(COMMON_DAY % 7 == 0) & (COMMON_DAY < 364)], "7D/year"),
    "73 pentads, long in December": (every(5), "5D/year"),
    "73 pentads, long in February": (COMMON[COMMON_DAY % 5 == 0], "5D/year"),
    "6 pentads a month": (LONG[LONG.day.isin([1, 6, 11, 16, 21, 26])], "5D/month"),
    "4 weeks a month": (LONG[LONG.day.isin([1, 8, 15, 22])], "7D/month"),
    "dekads": (LONG[LONG.day.isin([1, 11, 21])], "10D/month"),
    "1st and 15th": (LONG[LONG.day.isin([1, 15])], "SMS"),
    "1st and 16th": (LONG[LONG.day.isin([1, 16])], "SME"),
}
STAMPED = {
    "start": lambda start, stop: start,
    "noon": lambda start, stop: start + ONE_DAY / 2,
    "third day": lambda start, stop: start + 2 * ONE_DAY,
    "middle": lambda start, stop: start + (stop - start) / 2,
    "middle day": lambda start, stop: (start + (stop - start) / 2).floor("D"),
    "earlier middle day": lambda start, stop: (start + (stop - start - ONE_DAY) / 2).floor("D"),
    "last day": lambda start, stop: stop - ONE_DAY,
}


def is_filled_in_and_continued(stamps, freq=None, ahead=60, share_absent=0.2):
    rows = some_rows(len(stamps) - ahead, share_absent)
    grid = grid_of(stamps[rows], freq)
    assert grid.row_slots().tolist() == rows.tolist()
    assert list(labels(grid, ahead)) == list(stamps)
    assert not grid.notices


@pytest.mark.parametrize("stamped", STAMPED)
@pytest.mark.parametrize("name", STARTS)
def test_steps_are_found_filled_in_and_continued(name, stamped):
    starts, freq = STARTS[name]
    stamps = STAMPED[stamped](starts[3:-1], starts[4:])
    is_filled_in_and_continued(stamps)
    is_filled_in_and_continued(stamps, freq)


@pytest.mark.parametrize(
    "convert",
    [
        lambda stamps: stamps.tz_localize("Europe/Berlin"),
        lambda stamps: stamps.to_period("D"),
        lambda stamps: stamps.as_unit("ns"),
        lambda stamps: stamps.as_unit("s") - pd.DateOffset(years=800),
    ],
)
@pytest.mark.parametrize("stamps", [every(16, 9), STARTS["dekads"][0], COMMON])
def test_every_type_of_date(stamps, convert):
    is_filled_in_and_continued(convert(stamps), share_absent=FEW)


@pytest.mark.parametrize("calendar", ["noleap", "360_day", "all_leap", "julian"])
def test_model_calendars(calendar):
    days = xr.date_range("0001", periods=3000, calendar=calendar, use_cftime=True)
    is_filled_in_and_continued(days[days.dayofyear % 16 == 1], ahead=30)
    is_filled_in_and_continued(days[np.isin(days.day, [1, 11, 21])], ahead=30)
    is_filled_in_and_continued(days[np.isin(days.day, [1, 15])], ahead=30)


def test_two_years_of_52_weeks_go_on_from_1_january():
    weeks = every(7, last=364)
    assert list(future(grid_of(weeks[:104]), 3)) == list(weeks[104:107])


def test_days_without_29_february():
    is_filled_in_and_continued(COMMON, ahead=1200, share_absent=FEW)
    is_filled_in_and_continued(COMMON, "noleap", ahead=1200)
    assert grid_of(COMMON[:1500]).size == 1500
    assert grid_of(COMMON, "D").size == len(LONG)


def test_a_leap_day_absent_by_chance_is_a_gap():
    one_of_three = DAYS.drop(pd.Timestamp("2004-02-29"))
    one_among_others = COMMON[:1500].delete([100, 700])
    assert grid_of(one_of_three).size == len(DAYS)
    assert grid_of(one_among_others).size == 1501


def test_a_stamp_off_its_schedule_is_refused_until_the_grid_is_named():
    halves = STARTS["1st and 15th"][0]
    paydays = halves + pd.to_timedelta(np.where(halves.day_of_week > 4, -2, 0), "D")
    with pytest.raises(lrdframe.TimeAxisError, match="freq='SMS'"):
        grid_of(paydays)
    assert grid_of(paydays.delete(7), "SMS").size == len(halves)


def test_each_group_has_its_own_schedule():
    axes = [stamps[:200] for stamps, _ in STARTS.values()] + [COMMON[:3000], DAYS[:200]]
    rows = [some_rows(len(axis) - 5, FEW, seed) for seed, axis in enumerate(axes)]
    parts = [axis[kept] for axis, kept in zip(axes, rows, strict=True)]
    groups = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    grid = grid_of(parts[0].append(parts[1:]), groups=groups)
    for group, axis in enumerate(axes):
        assert list(grid.stamps(np.full(len(axis), group), np.arange(len(axis)))) == list(axis)


def test_estimates_smoothing_forecasts_and_windows():
    stamps = every(16)
    y = series(stamps[:276]).drop(stamps[40:50])
    plain = y.reindex(stamps[:276]).reset_index(drop=True)
    fit = y.lrd.fit("kalman")
    assert fit.params["d"] == plain.lrd.fit("kalman").params["d"]
    assert [*fit.smooth().index, *fit.forecast(30).index] == list(stamps[:306])

    rolling = series(stamps).lrd.estimate("lw", window="1461D", step=23, errors="ignore")
    assert (rolling["nobs"] == 4 * 23).all()
    assert rolling.index.isin(stamps).all()


@pytest.mark.parametrize("places", [3, 4, 10])
@pytest.mark.parametrize("time_of_day", [0, 0.5, 1])
def test_daily_decimal_years(places, time_of_day):
    exact = in_decimals(pd.date_range("1975", "2012-12-31"), time_of_day)
    rows = some_rows(len(exact) - 500)
    grid = grid_of(exact[rows].round(places))
    assert grid.row_slots().tolist() == rows.tolist()
    np.testing.assert_allclose(labels(grid, 500), exact, atol=0.6e-3, rtol=0)


@pytest.mark.parametrize("places", [3, 4])
def test_other_decimal_years(places):
    months = pd.date_range("1958", periods=500, freq="MS")
    middles = in_decimals(months, months.days_in_month / 2)
    even_days = pd.Index(1990 + np.arange(5000) / 365)
    for exact in (middles, even_days, in_decimals(every(8)), in_decimals(STARTS["dekads"][0])):
        rows = some_rows(len(exact))
        assert grid_of(exact[rows].round(places)).row_slots().tolist() == rows.tolist()
