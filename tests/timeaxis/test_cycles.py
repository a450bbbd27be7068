"""The year, the week and the day, in steps of each kind of grid."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.timeaxis.on_grid import DAYS, grid_of, in_decimals

NO = np.nan
STEPS = np.arange(144)
WEEKDAYS = DAYS[DAYS.day_of_week < 5]
SECONDS = (DAYS - pd.Timestamp("1970")) // pd.Timedelta("1s")


def periods(freq):
    return pd.period_range("2001-01-01", periods=50, freq=freq)


CASES = {
    "days": (DAYS, [365.25, 7, NO]),
    "hours": (pd.date_range("2001", periods=50, freq="h"), [8766, 168, 24]),
    "weekdays": (WEEKDAYS, [365.25 * 5 / 7, 5, NO]),
    "years as periods": (periods("Y"), [NO, NO, NO]),
    "fiscal quarters": (periods("Q-MAR"), [4, NO, NO]),
    "months as periods": (periods("M"), [12, NO, NO]),
    "pairs of months": (periods("2M"), [6, NO, NO]),
    "weeks as periods": (periods("W"), [365.25 / 7, NO, NO]),
    "days as periods": (periods("D"), [365.25, 7, NO]),
    "pairs of days": (periods("2D"), [365.25 / 2, 3.5, NO]),
    "quarter hours as periods": (periods("15min"), [35064, 672, 96]),
    "milliseconds as periods": (periods("ms"), [31557600e3, 604800e3, 86400e3]),
    "durations": (pd.timedelta_range(0, periods=50, freq="6h"), [1461, 28, 4]),
    "360 days": (xr.date_range("2001", periods=50, calendar="360_day"), [360, NO, NO]),
    "composites": (DAYS[DAYS.day_of_year % 16 == 9], [23, NO, NO]),
    "dekads": (DAYS[DAYS.day.isin([1, 11, 21])], [36, NO, NO]),
    "no leap days": (DAYS[(DAYS.month != 2) | (DAYS.day != 29)], [365, NO, NO]),
    "R's months": (pd.Index(np.round(1949 + STEPS / 12, 3)), [12, NO, NO]),
    "three years to two places": (pd.Index(np.round(1949 + STEPS[:36] / 12, 2)), [12, NO, NO]),
    "R's quarters": (pd.Index(1949 + STEPS / 4), [4, NO, NO]),
    "R's weeks": (pd.Index(np.round(1949 + STEPS / 52, 3)), [52, NO, NO]),
    "true weeks": (in_decimals(DAYS[::7]).round(4), [365.25 / 7, NO, NO]),
    "decimal days": (in_decimals(DAYS, 0.5).round(3), [365.25, 7, NO]),
    "model years": (pd.Index(1 + STEPS / 12, name="model_year"), [12, NO, NO]),
    "depths": (pd.Index(STEPS / 4, name="depth"), [NO, NO, NO]),
    "whole years": (pd.Index(1900 + STEPS, name="year"), [NO, NO, NO]),
    "Excel serials": (pd.Index(40_000 + STEPS, name="excel_serial"), [365.25, 7, NO]),
    "Unix seconds": (pd.Index(SECONDS, name="unix"), [365.25, 7, NO]),
    "a counter": (pd.Index(40_000 + STEPS, name="sample"), [NO, NO, NO]),
}


@pytest.mark.parametrize("name", CASES)
def test_periods(name):
    stamps, expected = CASES[name]
    np.testing.assert_allclose(grid_of(stamps).cycles(), [expected], rtol=1e-9)


def test_holidays_shorten_the_year_and_blur_the_week():
    trading = WEEKDAYS[np.arange(len(WEEKDAYS)) % 29 != 5]
    groups = np.repeat([0, 1], [len(trading), len(WEEKDAYS)])
    expected = [[len(trading) / 12, NO, NO], CASES["weekdays"][1]]
    cycles = grid_of(trading.append(WEEKDAYS), groups=groups).cycles()
    np.testing.assert_allclose(cycles, expected, rtol=1e-3)
    np.testing.assert_allclose(grid_of(trading, "B").cycles(), expected[1:])


def test_rows_have_no_cycles():
    assert np.isnan(grid_of(DAYS, "rows").cycles()).all()
