"""Dates from the numbers of their parts. A missing or impossible date is NaT."""

import numpy as np
import pandas as pd

UNIT = "M8[us]"  # nanoseconds would reach only from 1677 to 2262
NO_DATE = np.datetime64("NaT", "us")
_LAST_YEAR = 99_999
_THURSDAY = 3  # the weekday of 1 January 1970, counted from Monday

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


def of_month(year: np.ndarray, month: np.ndarray | float, day: np.ndarray | float) -> np.ndarray:
    """Days of months."""
    first = _first_days(year, month)
    length = _first_days(year, month + 1) - first
    possible = is_within(month, 1, 12) & is_within(day, 1, 31) & (day <= length)
    return _dates(first + day - 1, year, possible)


def of_year(year: np.ndarray, day: np.ndarray) -> np.ndarray:
    """Days of years, of which 1 January is the first."""
    first = _first_days(year, 1)
    length = _first_days(year + 1, 1) - first
    return _dates(first + day - 1, year, is_within(day, 1, 366) & (day <= length))


def _first_mondays(year: np.ndarray) -> np.ndarray:
    """The start of ISO week 1, which holds 4 January."""
    fourth = _first_days(year, 1) + 3
    return np.asarray(fourth - (fourth + _THURSDAY) % 7)


def of_iso_week(year: np.ndarray, week: np.ndarray, weekday: np.ndarray | float) -> np.ndarray:
    """Days of ISO weeks, of which Monday is the first."""
    days = _first_mondays(year) + 7 * (week - 1) + weekday - 1
    possible = is_within(week, 1, 53) & is_within(weekday, 1, 7) & (days < _first_mondays(year + 1))
    return _dates(days, year, possible)


def quarters(year: np.ndarray, quarter: np.ndarray) -> pd.Index:
    """Calendar quarters, as periods."""
    possible = is_within(year, 0, _LAST_YEAR) & is_within(quarter, 1, 4)
    ordinals = np.where(possible, 4 * (year - 1970) + quarter - 1, 0).astype(np.int64)
    ordinals[~possible] = pd.NaT.value
    return pd.PeriodIndex.from_ordinals(ordinals, freq="Q")
