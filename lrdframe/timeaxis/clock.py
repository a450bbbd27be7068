"""Every kind of time stamp as integer *ticks*, with the calendar facts that the grid needs."""

from typing import Any

import numpy as np
import pandas as pd

from lrdframe.errors import TimeAxisError

SECONDS_A_DAY = 86400
_EPOCH = "seconds since 1970-01-01"
_LARGEST_EXACT_FLOAT = 2**53
_MODEL_YEARS = {"360_day": 360.0, "noleap": 365.0, "all_leap": 366.0}


class Clock:
    """Plain numbers, and the base of the other clocks.

    ``ticks`` is absolute time. ``wall`` is the reading of the local clock, which differs only for
    dates with a time zone. Days and months are counted from any fixed origin.
    """

    per_day = 0  # ticks; 0 without a calendar
    per_second = 0.0  # 0 where a duration means nothing
    has_weeks = False
    days_a_year = 365.25

    def __init__(self, stamps: Any) -> None:
        self.stamps = stamps
        self.ticks = self.wall = self._ticks()

    def _ticks(self) -> np.ndarray:
        values = np.asarray(self.stamps)
        if values.dtype.kind != "f":
            return values
        whole = (values == np.round(values)) & (abs(values) < _LARGEST_EXACT_FLOAT)
        return values.astype(np.int64) if whole.all() else values

    def ticks_of(self, stamp: Any) -> float:
        """The ticks of one stamp that a user wrote."""
        return float(stamp)

    def restore(self, ticks: np.ndarray, local: np.ndarray) -> pd.Index:
        """Stamps from ticks, which are wall-clock readings where ``local``."""
        return pd.Index(ticks.astype(self.stamps.dtype))

    def month_of(self, days: np.ndarray) -> np.ndarray:
        return days.astype("M8[D]").astype("M8[M]").astype(np.int64)

    def first_day(self, months: np.ndarray) -> np.ndarray:
        return months.astype("M8[M]").astype("M8[D]").astype(np.int64)


class _Durations(Clock):
    def __init__(self, stamps: Any) -> None:
        self.per_second = float(np.timedelta64(1, "s") / np.timedelta64(1, stamps.unit))
        super().__init__(stamps)

    def _ticks(self) -> np.ndarray:
        return np.asarray(self.stamps.asi8)

    def ticks_of(self, stamp: Any) -> float:
        return pd.Timedelta(stamp).total_seconds() * self.per_second

    def restore(self, ticks: np.ndarray, local: np.ndarray) -> pd.Index:
        return pd.TimedeltaIndex(ticks.view(f"m8[{self.stamps.unit}]"))


class _Dates(_Durations):
    has_weeks = True

    def __init__(self, stamps: Any) -> None:
        super().__init__(stamps)
        self.per_day = int(SECONDS_A_DAY * self.per_second)
        if stamps.tz is not None:
            self.wall = stamps.tz_localize(None).asi8

    def ticks_of(self, stamp: Any) -> float:
        moment = pd.Timestamp(stamp)
        if moment.tz is None:
            moment = moment.tz_localize(self.stamps.tz)
        return int(moment.as_unit(self.stamps.unit).asm8.view(np.int64))

    def restore(self, ticks: np.ndarray, local: np.ndarray) -> pd.Index:
        naive = pd.DatetimeIndex(ticks.view(f"M8[{self.stamps.unit}]"))
        zone = self.stamps.tz
        if zone is None:
            return naive
        summer = np.ones(len(naive), bool)  # of an hour that occurs twice, take the first
        on_wall = naive.tz_localize(zone, ambiguous=summer, nonexistent="shift_forward")
        return on_wall.where(local, naive.tz_localize("UTC").tz_convert(zone))


class _Periods(Clock):
    """Periods count themselves. Days alone need a calendar, since they may skip the weekends."""

    def __init__(self, stamps: Any) -> None:
        super().__init__(stamps)
        if stamps.freqstr == "D":
            self.per_day = 1
            self.per_second = 1 / SECONDS_A_DAY
            self.has_weeks = True

    def _ticks(self) -> np.ndarray:
        return np.asarray(self.stamps.asi8)

    def ticks_of(self, stamp: Any) -> float:
        return pd.Period(stamp, freq=self.stamps.freq).ordinal

    def restore(self, ticks: np.ndarray, local: np.ndarray) -> pd.Index:
        return pd.PeriodIndex(pd.arrays.PeriodArray(ticks, dtype=self.stamps.dtype))


class _ModelDates(Clock):
    """The calendars of climate models, from cftime."""

    per_day = SECONDS_A_DAY
    per_second = 1.0

    def __init__(self, stamps: Any) -> None:
        self.calendar = {"calendar": stamps[0].calendar, "has_year_zero": stamps[0].has_year_zero}
        self.days_a_year = _MODEL_YEARS.get(stamps[0].calendar, self.days_a_year)
        super().__init__(stamps)

    def _seconds(self, dates: Any) -> np.ndarray:
        import cftime

        seconds = cftime.date2num(list(dates), _EPOCH, **self.calendar)
        return np.round(np.asarray(seconds, dtype=float)).astype(np.int64)

    def _dates(self, ticks: np.ndarray) -> Any:
        import cftime

        return cftime.num2date(ticks, _EPOCH, **self.calendar)

    def _date(self, year: int, month: int = 1, day: int = 1) -> Any:
        import cftime

        return cftime.datetime(year, month, day, **self.calendar)

    def _ticks(self) -> np.ndarray:
        return self._seconds(self.stamps)

    def ticks_of(self, stamp: Any) -> float:
        if isinstance(stamp, str):
            stamp = self._date(*map(int, stamp.split("-")))
        return int(self._seconds([stamp])[0])

    def restore(self, ticks: np.ndarray, local: np.ndarray) -> pd.Index:
        return type(self.stamps)(self._dates(ticks))

    def month_of(self, days: np.ndarray) -> np.ndarray:
        dates = self._dates(days * SECONDS_A_DAY)
        return np.array([12 * date.year + date.month - 1 for date in dates], np.int64)

    def first_day(self, months: np.ndarray) -> np.ndarray:
        dates = (self._date(month // 12, month % 12 + 1) for month in months)
        return self._seconds(dates) // SECONDS_A_DAY


def _require_present(stamps: pd.Index) -> None:
    if stamps.hasnans:
        row = int(np.argmax(stamps.isna()))
    elif stamps.dtype.kind == "f" and np.isinf(stamps).any():
        row = int(np.argmax(np.isinf(stamps)))
    else:
        return
    raise TimeAxisError(
        f"The time stamp in row {row} (counting from 0) is missing: {stamps[row]}. "
        "Give it a time, or drop such rows; blank lines in a file cause this."
    )


def clock_for(stamps: pd.Index) -> Clock:
    """The clock of stamps that ``stamps.read`` gave."""
    _require_present(stamps)
    if isinstance(stamps, pd.DatetimeIndex):
        return _Dates(stamps)
    if isinstance(stamps, pd.TimedeltaIndex):
        return _Durations(stamps)
    if isinstance(stamps, pd.PeriodIndex):
        return _Periods(stamps)
    return _ModelDates(stamps) if stamps.dtype.kind == "O" else Clock(stamps)
