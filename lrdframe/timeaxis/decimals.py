"""Decimal years that stand for dates: the year, plus the share of its 365 or 366 days gone by."""

import numpy as np
import pandas as pd

from lrdframe.timeaxis.clock import SECONDS_A_DAY, Clock, clock_for
from lrdframe.timeaxis.groups import Groups

_YEARS = (1000, 2500)  # other numbers are more likely depths, distances or seconds
_DAYS_ASTRAY = 0.45  # rounding to three places spreads stamps over 0.37 days
_EARLIEST_TIME = -0.25  # days; rounding puts midnight a little either side of 0


def are_years(ticks: np.ndarray, groups: Groups) -> np.ndarray:
    """Whether each group's sorted numbers could be years of the common era."""
    return np.asarray((ticks[groups.heads] >= _YEARS[0]) & (ticks[groups.tails] <= _YEARS[1]))


def _new_year(years: np.ndarray) -> np.ndarray:
    return (years - 1970).astype("M8[Y]").astype("M8[D]").astype(np.int64)


def _to_days(decimals: np.ndarray) -> np.ndarray:
    years = np.floor(decimals).astype(np.int64)
    first = _new_year(years)
    return np.asarray(first + (decimals - years) * (_new_year(years + 1) - first))


def from_days(days: np.ndarray) -> np.ndarray:
    """The decimal years of days since 1970."""
    years = np.floor(days).astype(np.int64).astype("M8[D]").astype("M8[Y]").astype(np.int64) + 1970
    first = _new_year(years)
    return np.asarray(years + (days - first) / (_new_year(years + 1) - first))


class Dates:
    """The dates nearest to decimal years. ``fits`` says which groups lie whole days apart."""

    def __init__(self, decimals: np.ndarray, groups: Groups) -> None:
        exact = _to_days(decimals)
        # The time of day is a circular mean, since 23:59 is next to 00:00.
        turns = np.angle(groups.sum(np.exp(2j * np.pi * exact))) / (2 * np.pi)
        self.time_of_day = (turns - _EARLIEST_TIME) % 1 + _EARLIEST_TIME
        self.days = np.round(exact - groups.by_row(self.time_of_day)).astype(np.int64)
        apart = groups.smallest(groups.moves(self.days)) > 0
        self.fits = apart & (groups.spread(exact - self.days) < _DAYS_ASTRAY)

    def clock(self) -> Clock:
        return clock_for(pd.DatetimeIndex((self.days * SECONDS_A_DAY).view("M8[s]")))
