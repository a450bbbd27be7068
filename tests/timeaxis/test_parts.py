"""Time in several columns."""

import numpy as np
import pandas as pd
import pytest

from lrdframe import TimeAxisError
from lrdframe.timeaxis.grid import Grid
from lrdframe.timeaxis.stamps import from_parts

MONTHS = pd.date_range("1659", periods=60, freq="MS", unit="s")
DAYS = pd.date_range("2015-12-01", periods=120)
HOURS = pd.date_range("2020-02-27", periods=120, freq="90min")
ISO = DAYS.isocalendar()


def joined(**parts):
    return from_parts([pd.Index(values, name=name) for name, values in parts.items()])


@pytest.mark.parametrize(
    ("parts", "want"),
    [
        ({"MONTH": MONTHS.month, "Yr": MONTHS.year}, MONTHS),
        ({"year": MONTHS.year * 1.0, "mon": MONTHS.strftime("%b").str.upper()}, MONTHS),
        (
            {"year": MONTHS.strftime("%Y"), "month_name": pd.Categorical(MONTHS.month_name())},
            MONTHS,
        ),
        ({"year": MONTHS.year, "period": MONTHS.strftime("M%m")}, MONTHS),
        ({"year": MONTHS.year, "qtr": MONTHS.quarter, "month": MONTHS.month}, MONTHS),
        ({"day": DAYS.day, "month": DAYS.month.astype("int8"), "year": DAYS.year}, DAYS),
        ({"year": DAYS.year, "Day of Year": DAYS.day_of_year}, DAYS),
        ({"year": DAYS.year, "day": DAYS.day_of_year}, DAYS),
        ({"year": ISO.year, "week": ISO.week, "iso_weekday": ISO.day}, DAYS),
        ({"Date": HOURS.strftime("%d/%m/%Y"), "Time": HOURS.strftime("%I:%M %p")}, HOURS),
        ({"date": HOURS.date, "time": HOURS.time}, HOURS),
        ({"date": HOURS.normalize(), "time": HOURS - HOURS.normalize()}, HOURS),
        ({"date": HOURS.normalize(), "hour": HOURS.hour, "minute": HOURS.minute}, HOURS),
    ],
)
def test_parts(parts, want):
    got = joined(**parts)
    assert got.name == "time"
    assert list(got) == list(want)


@pytest.mark.parametrize("quarters", [[4, 1], ["Q4", "q1"], ["Q04", "Qtr1"]])
def test_quarters(quarters):
    assert list(joined(year=[1999, 2000], quarter=quarters).astype(str)) == ["1999Q4", "2000Q1"]


def test_years_of_52_weeks_have_no_gaps():
    year, week = np.divmod(np.arange(52 * 20), 52)
    assert Grid(joined(year=2000 + year, week=week + 1), True).size == len(year)


def test_missing_parts_and_no_rows():
    got = joined(year=[2000, np.nan, 2000], month=["Jan", "Feb", None])
    assert list(got.isna()) == [False, True, True]
    assert joined(year=[2000, 2000], period=["M01", None]).isna()[1]
    assert len(joined(year=[], month=[])) == 0


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"year": [2000], "period": ["M13"]}, "annual average"),
        ({"year": [2001], "month": [2], "day": [29]}, "day=29, which is no time"),
        ({"year": [2001], "month": [1.5]}, "no time"),
        ({"year": [2001], "month": ["Annual"]}, "month=Annual"),
        ({"year": [2001], "week": [53]}, "ISO"),
        ({"year": [99, 0], "month": [12, 1]}, "century"),
        ({"date": ["2001-01-01"], "hour": [1300]}, "no time"),
        ({"date": ["2001-01-01"], "time": [1300]}, "unit is unknown"),
        ({"year": [2001], "station": [1]}, "'station' does not say"),
        ({"month": [1], "day": [1]}, "do not make one time"),
        ({"year": [2001], "month": [1], "hour": [1]}, "do not make one time"),
    ],
)
def test_refusals(parts, message):
    with pytest.raises(TimeAxisError, match=message):
        joined(**parts)
