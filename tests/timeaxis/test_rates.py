"""The steps in a unit of time, on each kind of grid."""

import datetime

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from lrdframe.timeaxis.rates import read_per, steps_in
from tests.timeaxis.on_grid import DAYS, grid_of, in_decimals

STEPS = np.arange(144)
MONTHS = pd.date_range("2001", periods=50, freq="MS")
MODEL_DAYS = xr.date_range("2001", periods=50, calendar="360_day")
DEPTHS = pd.Index(STEPS / 4, name="depth")


def steps(stamps, per, freq=None):
    return steps_in(read_per(per), grid_of(stamps, freq).spacing, 1)[0]


CASES = {
    "days": (DAYS, None, 365.25),
    "days in a week": (DAYS, "week", 7),
    "weekdays in a week": (DAYS[DAYS.day_of_week < 5], "week", 5),
    "months in a day": (MONTHS, "day", 12 / 365.25),
    "years": (pd.date_range("1900", periods=50, freq="YS"), None, 1),
    "years as periods": (pd.period_range("1900", periods=50, freq="Y"), "century", 100),
    "fifth years": (pd.date_range("1700", periods=50, freq="5YS"), None, 0.2),
    "quarters as periods": (pd.period_range("1900", periods=50, freq="Q"), None, 4),
    "hours": (pd.date_range("2001", periods=50, freq="h", tz="Europe/Oslo"), "day", 24),
    "durations": (pd.timedelta_range(0, periods=50, freq="10ms"), "second", 100),
    "360 days": (MODEL_DAYS, None, 360),
    "360 days in a month": (MODEL_DAYS, "month", 30),
    "360 days in a duration": (MODEL_DAYS, "10D", 10),
    "dekads": (DAYS[DAYS.day.isin([1, 11, 21])], None, 36),
    "depths": (DEPTHS, None, 4),
    "depths in ten units": (DEPTHS, 10, 40),
    "depths in steps": (DEPTHS, "step", 1),
    "whole years": (pd.Index(1700 + 2 * STEPS, name="year"), "decade", 5),
    "R's years": (pd.Index(1700 + STEPS, name="time"), "decade", 10),
    "R's months": (pd.Index(1949 + STEPS / 12), "decade", 120),
    "decimal days": (in_decimals(DAYS, 0.5).round(3), None, 365.25),
    "Excel serials": (pd.Index(40_000 + STEPS, name="excel_serial"), "year", 365.25),
}


@pytest.mark.parametrize("name", CASES)
def test_steps(name):
    stamps, per, expected = CASES[name]
    assert steps(stamps, per) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("spellings", "months"),
    [
        (["Decade", "10 years", "10YS", pd.offsets.YearEnd(10), np.timedelta64(10, "Y")], 120),
        (["quarter", "3 months", "0.25 year", "QS", np.timedelta64(3, "M")], 3),
        (["2 centuries"], 2400),
        (["1461D", "1461 days", datetime.timedelta(1461), np.timedelta64(1461, "D")], 48),
        (["D", "24h", pd.Timedelta(days=1), pd.offsets.Day()], 12 / 365.25),
    ],
)
def test_spellings(spellings, months):
    assert [steps(MONTHS, per) for per in spellings] == pytest.approx([months] * len(spellings))


def test_rows_are_the_unit_without_stamps():
    assert [steps(DAYS, per, "rows") for per in (None, 252, "5 steps")] == [1, 252, 5]


@pytest.mark.parametrize(
    "per", ["", "10", "1m", "M", "-1D", "0 years", "yearly", 0, -1, np.inf, True, [1], pd.NaT]
)
def test_what_is_no_length_of_time(per):
    with pytest.raises(ValueError, match="is not a length of time"):
        read_per(per)


@pytest.mark.parametrize("stamps", [DEPTHS, pd.Index(1700 + STEPS, name="day")])
def test_numbers_of_no_known_unit_have_no_year(stamps):
    with pytest.raises(ValueError, match="per=10"):
        steps(stamps, "year")
