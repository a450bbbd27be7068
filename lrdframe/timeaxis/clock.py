"""Every kind of time stamp as integers, with the calendar facts that the grid needs."""

from typing import Any

import numpy as np
import pandas as pd

from lrdframe.errors import TimeAxisError

_EPOCH = "seconds since 1970-01-01"


class Clock:
    """Plain numbers. ``ticks`` is absolute time and ``wall`` the reading of a local clock."""

    per_day = 0  # ticks; 0 without a calendar
    per_second = 0.0  # 0 where a duration means nothing
    has_weeks = False

    def __init__(self, stamps: Any) -> None:
        self.stamps = stamps
        self.ticks = self.wall = self._ticks()

    def _ticks(self) -> np.ndarray:
        values = np.asarray(self.stamps)
        if values.dtype.kind == "f" and np.all(
            (values == np.round(values)) & (abs(values) < 2**53)
        ):
            return values.astype(np.int64)
        return values

    def ticks_of(self, stamp: Any) -> float:
        return float(stamp)

    def restore(self, ticks: np.ndarray, local: np.ndarray) -> pd.Index:
        """Stamps from ticks, which are wall-clock readings where ``local``."""
        return pd.Index(ticks.astype(self.stamps.dtype))

    def month_of(self, days: np.ndarray) -> np.ndarray:
        return days.astype("M8[D]").astype("M8[M]").astype(np.int64)

    def first_day(self, months: np.ndarray) -> np.ndarray:
        return months.astype("M8[M]").astype("M8[D]").astype(np.int64)


class _Durations(Clock):
    def _ticks(self) -> np.ndarray:
        self.per_second = float(np.timedelta64(1, "s") / np.timedelta64(1, self.stamps.unit))
        return np.asarray(self.stamps.asi8)

    def ticks_of(self, stamp: Any) -> float:
        return pd.Timedelta(stamp).total_seconds() * self.per_second

    def restore(self, ticks: np.ndarray, local: np.ndarray) -> pd.Index:
        return pd.TimedeltaIndex(ticks.view(f"m8[{self.stamps.unit}]"))


class _Dates(_Durations):
    has_weeks = True

    def __init__(self, stamps: Any) -> None:
        super().__init__(stamps)
        self.per_day = int(86400 * self.per_second)
        if stamps.tz is not None:
            self.wall = stamps.tz_localize(None).asi8

    def ticks_of(self, stamp: Any) -> float:
        moment = pd.Timestamp(stamp)
        if moment.tz is None:
            moment = moment.tz_localize(self.stamps.tz)
        return int(moment.as_unit(self.stamps.unit).asm8.view(np.int64))

    def restore(self, ticks: np.ndarray, local: np.ndarray) -> pd.Index:
        naive, zone = pd.DatetimeIndex(ticks.view(f"M8[{self.stamps.unit}]")), self.stamps.tz
        if zone is None:
            return naive
        summer = np.ones(len(naive), bool)
        on_wall = naive.tz_localize(zone, ambiguous=summer, nonexistent="shift_forward")
        return on_wall.where(local, naive.tz_localize("UTC").tz_convert(zone))


class _Periods(Clock):
    def _ticks(self) -> np.ndarray:
        if self.stamps.freqstr == "D":
            self.per_day, self.per_second, self.has_weeks = 1, 1 / 86400, True
        return np.asarray(self.stamps.asi8)

    def ticks_of(self, stamp: Any) -> float:
        return pd.Period(stamp, freq=self.stamps.freq).ordinal

    def restore(self, ticks: np.ndarray, local: np.ndarray) -> pd.Index:
        return pd.PeriodIndex(pd.arrays.PeriodArray(ticks, dtype=self.stamps.dtype))


class _ModelDates(Clock):
    """The calendars of cftime."""

    per_day, per_second = 86400, 1.0

    def _number(self, dates: Any) -> np.ndarray:
        import cftime

        seconds = cftime.date2num(list(dates), _EPOCH, **self.calendar)
        return np.round(np.asarray(seconds, dtype=float)).astype(np.int64)

    def _dates(self, ticks: np.ndarray) -> Any:
        import cftime

        return cftime.num2date(ticks, _EPOCH, **self.calendar)

    def _date(self, *fields: int) -> Any:
        import cftime

        return cftime.datetime(*fields, **self.calendar)

    def _ticks(self) -> np.ndarray:
        first = self.stamps[0]
        self.calendar = {"calendar": first.calendar, "has_year_zero": first.has_year_zero}
        return self._number(self.stamps)

    def ticks_of(self, stamp: Any) -> float:
        if isinstance(stamp, str):
            fields = [int(part) for part in stamp.split("-")]
            stamp = self._date(*fields, *[1] * (3 - len(fields)))
        return int(self._number([stamp])[0])

    def restore(self, ticks: np.ndarray, local: np.ndarray) -> pd.Index:
        return type(self.stamps)(self._dates(ticks))  # type: ignore[no-any-return]

    def month_of(self, days: np.ndarray) -> np.ndarray:
        return np.array([12 * x.year + x.month - 1 for x in self._dates(days * 86400)], np.int64)

    def first_day(self, months: np.ndarray) -> np.ndarray:
        return self._number(self._date(m // 12, m % 12 + 1, 1) for m in months) // 86400


def clock_for(stamps: pd.Index) -> Clock:
    if stamps.hasnans or (stamps.dtype.kind == "f" and np.isinf(stamps).any()):
        row = int(np.argmax(stamps.isna() if stamps.hasnans else np.isinf(stamps)))
        raise TimeAxisError(
            f"The time stamp in row {row} (counting from 0) is missing: {stamps[row]}. "
            "Give it a time, or drop such rows; blank lines in a file cause this."
        )
    if isinstance(stamps, pd.DatetimeIndex):
        return _Dates(stamps)
    if isinstance(stamps, pd.TimedeltaIndex):
        return _Durations(stamps)
    if isinstance(stamps, pd.PeriodIndex):
        return _Periods(stamps)
    return _ModelDates(stamps) if stamps.dtype.kind == "O" else Clock(stamps)
