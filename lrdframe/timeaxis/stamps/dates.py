"""Dates from the numbers of their parts. A missing or impossible date is NaT."""

import re

import numpy as np
import pandas as pd

# Columns of numbers, keyed by year, half, quarter, month, week, weekday, day or day_of_year.
Fields = dict[str, np.ndarray]

UNIT = "M8[us]"  # nanoseconds would reach only from 1677 to 2262
NO_DATE = np.datetime64("NaT", "us")
_LAST_YEAR = 99_999
_THURSDAY = 3  # the weekday of 1 January 1970, counted from Monday
_WEEKS_A_YEAR = 52
_PANDAS_UNIT = pd.to_datetime(["2000-01-01"]).unit
_TIME_OF_DAY = re.compile(r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?(?:([ap])\.?m\.?)?")

_ENGLISH = "january february march april may june july august september october november december"
MONTH_NUMBERS = {
    spelling: number
    for number, name in enumerate(_ENGLISH.split(), 1)
    for spelling in (name, name[:3])
} | {"sept": 9}


def is_within(numbers: np.ndarray | float, low: float, high: float) -> np.ndarray:
    """Which numbers are whole, and from ``low`` to ``high``."""
    numbers = np.asarray(numbers)
    inside = (numbers >= low) & (numbers <= high)
    return inside & (numbers == np.floor(numbers)) if numbers.dtype.kind == "f" else inside


def _first_days(year: np.ndarray, month: np.ndarray | float) -> np.ndarray:
    """The day from 1970 on which each month starts. Months past 12 run into the next year."""
    months = np.nan_to_num(12 * (year - 1970) + month - 1).clip(-12 * _LAST_YEAR, 12 * _LAST_YEAR)
    months = months.astype(np.int64)
    low = months.min(initial=0)
    table = np.arange(low, months.max(initial=0) + 1).astype("M8[M]").astype("M8[D]")
    return np.asarray(table.view(np.int64)[months - low])


def _dates(days: np.ndarray, year: np.ndarray, possible: np.ndarray) -> np.ndarray:
    possible = possible & is_within(year, 0, _LAST_YEAR)
    dates = np.where(possible, days, 0).astype(np.int64).view("M8[D]").astype(UNIT)
    dates[~possible] = NO_DATE
    return dates


def _of_month(year: np.ndarray, month: np.ndarray | float, day: np.ndarray | float) -> np.ndarray:
    """Days of months."""
    first = _first_days(year, month)
    length = _first_days(year, month + 1) - first
    possible = is_within(month, 1, 12) & is_within(day, 1, 31) & (day <= length)
    return _dates(first + day - 1, year, possible)


def _of_year(year: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Days of years, of which 1 January is the first."""
    first = _first_days(year, 1)
    length = _first_days(year + 1, 1) - first
    return _dates(first + day - 1, year, is_within(day, 1, 366) & (day <= length))


def _first_mondays(year: np.ndarray) -> np.ndarray:
    """The start of ISO week 1, which holds 4 January."""
    fourth = _first_days(year, 1) + 3
    return np.asarray(fourth - (fourth + _THURSDAY) % 7)


def _of_iso_week(year: np.ndarray, week: np.ndarray, weekday: np.ndarray | float) -> np.ndarray:
    """Days of ISO weeks, of which Monday is the first."""
    days = _first_mondays(year) + 7 * (week - 1) + weekday - 1
    possible = is_within(week, 1, 53) & is_within(weekday, 1, 7) & (days < _first_mondays(year + 1))
    return _dates(days, year, possible)


def _quarters(year: np.ndarray, quarter: np.ndarray) -> pd.Index:
    """Calendar quarters, as periods."""
    possible = is_within(year, 0, _LAST_YEAR) & is_within(quarter, 1, 4)
    ordinals = np.where(possible, 4 * (year - 1970) + quarter - 1, 0).astype(np.int64)
    ordinals[~possible] = pd.NaT.value
    return pd.PeriodIndex.from_ordinals(ordinals, freq="Q")


def as_index(moments: np.ndarray) -> pd.Index:
    """Dates in the unit that pandas itself would give them, if they fit it."""
    index = pd.DatetimeIndex(moments)
    try:
        return index.as_unit(_PANDAS_UNIT)
    except pd.errors.OutOfBoundsDatetime:
        return index


def assemble(fields: Fields) -> pd.Index:
    """Quarters as periods, and anything else as the date on which it starts."""
    year = fields["year"]
    if "quarter" in fields:
        return _quarters(year, fields["quarter"])
    if "week" in fields:
        days = _of_iso_week(year, fields["week"], fields.get("weekday", 1))
    elif "day_of_year" in fields:
        days = _of_year(year, fields["day_of_year"])
    elif "half" in fields:
        days = _of_month(year, 6 * fields["half"] - 5, 1)
    else:
        days = _of_month(year, fields.get("month", 1), fields.get("day", 1))
    return as_index(days + duration(fields["seconds"]) if "seconds" in fields else days)


def equal_weeks(fields: Fields) -> pd.Index:
    """Weeks of a year that always has 52, as in Stata. They are evenly spaced as decimal years."""
    week = fields["week"]
    years = fields["year"] + (week - 1) / _WEEKS_A_YEAR
    return pd.Index(np.where(is_within(week, 1, _WEEKS_A_YEAR), years, np.nan))


def numbered_weeks(fields: Fields) -> pd.Index:
    """ISO weeks, unless the data pass the end of two long ISO years and never have a week 53."""
    years = np.unique(fields["year"])
    years = years[np.isfinite(years)][:-1]
    is_long = _first_mondays(years + 1) - _first_mondays(years) > 7 * _WEEKS_A_YEAR
    if is_long.sum() >= 2 and not (fields["week"] > _WEEKS_A_YEAR).any():
        return equal_weeks(fields)
    return assemble(fields)


def duration(seconds: np.ndarray) -> np.ndarray:
    """Seconds as a span of time, which is NaT for NaN."""
    return np.asarray(np.round(1e6 * seconds).astype("m8[us]"))


def seconds_of_day(text: str) -> float:
    """The seconds from midnight to a time such as 13:30 or 1:30:00 pm."""
    match = _TIME_OF_DAY.fullmatch(text.lower())
    if not match:
        return np.nan
    hour, minute, second = (float(number or 0) for number in match.groups()[:3])
    if hour > (12 if match[4] else 24) or minute >= 60 or second > 60:
        return np.nan
    if match[4]:
        hour = hour % 12 + 12 * (match[4] == "p")
    return 3600 * hour + 60 * minute + second
