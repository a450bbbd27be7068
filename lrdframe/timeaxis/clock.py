"""Every kind of time stamp as integer *ticks*, with the calendar facts that the grid needs."""

from typing import Any

import numpy as np
import pandas as pd

from lrdframe.errors import TimeAxisError

SECONDS_A_DAY = 86400
_EPOCH = "seconds since 1970-01-01"
_LARGEST_EXACT_FLOAT = 2**53
_MODEL_YEARS = {"360_day": 360.0, "noleap": 365.0, "all_leap": 366.0}
_LEAP_DAY = 28  # days after 1 February
FOUR_YEARS = 1461  # days

RESOLUTIONS = ("ns", "us", "ms", "s")  # each a thousand times the one before
_PER_SECOND = {"ns": 10**9, "us": 10**6, "ms": 10**3, "s": 1}
_LARGEST_TICK = 2.0**63 - 2.0**12  # of an int64, less the error of judging that in floats
_LONGEST_SPAN = 2**62  # ticks; sums of differences up to this cannot overflow

# The mean days in a period, by the name of its frequency.
_PERIOD_DAYS = {
    "Y": 365.25,
    "Q": 365.25 / 4,
    "M": 365.25 / 12,
    "W": 7.0,
    "B": 7 / 5,
    "D": 1.0,
    "h": 1 / 24,
    "min": 1 / 1440,
    **{unit: 1 / (SECONDS_A_DAY * count) for unit, count in _PER_SECOND.items()},
}


def seconds_in(duration: Any) -> float:
    """The length of a fixed duration or offset, even one too long to count in nanoseconds."""
    if isinstance(duration, pd.offsets.BaseOffset):
        return float(duration.n * duration.base.nanos / 1e9)
    try:
        return float(pd.Timedelta(duration).to_timedelta64() / np.timedelta64(1, "s"))
    except (OverflowError, pd.errors.OutOfBoundsTimedelta, pd.errors.OutOfBoundsDatetime):
        if isinstance(duration, str):
            return seconds_in(pd.tseries.frequencies.to_offset(duration))
        raise


def _reach(ticks: np.ndarray, count: np.ndarray, size: np.ndarray) -> float:
    """The largest magnitude of ``ticks + count * size``, in floats, which do not wrap round."""
    return float(abs(ticks + count * size.astype(float)).max())


def _too_far() -> TimeAxisError:
    return TimeAxisError(
        "The time stamps of these steps are too large to hold. Ask for fewer steps, or number the "
        "rows with reset_index(drop=True)."
    )


class Clock:
    """Plain numbers, and the base of the other clocks.

    ``ticks`` is absolute time. ``wall`` is the reading of the local clock, which differs only for
    dates with a time zone. Days and months are counted from any fixed origin.
    """

    per_day = 0  # ticks; 0 without a calendar
    per_second = 0.0  # 0 where a duration means nothing
    days_a_tick = 0.0  # on average; 0 where the stamps do not say
    has_weeks = False
    days_a_year = 365.25

    def __init__(self, stamps: Any) -> None:
        self.stamps = stamps
        self.ticks = self.wall = self._ticks()

    @property
    def has_leap_years(self) -> bool:
        return self.days_a_year % 1 > 0

    def _ticks(self) -> np.ndarray:
        values = np.asarray(self.stamps)
        if values.dtype.kind != "f":
            return values
        whole = (values == np.round(values)) & (abs(values) < _LARGEST_EXACT_FLOAT)
        return values.astype(np.int64) if whole.all() else values

    def ticks_of(self, stamp: Any) -> float:
        """The ticks of one stamp that a user wrote."""
        return float(stamp)

    def moved(
        self, ticks: np.ndarray, count: np.ndarray, size: np.ndarray, local: np.ndarray
    ) -> pd.Index:
        """The stamps at ``ticks + count * size``, which are wall-clock readings where ``local``."""
        later = ticks + count * size
        if later.dtype.kind != "f" and _reach(ticks, count, size) > _LARGEST_TICK:
            raise _too_far()
        return self._restore(later)

    def _restore(self, ticks: np.ndarray) -> pd.Index:
        """Numbers keep their type, unless it cannot hold them."""
        with np.errstate(invalid="ignore"):
            narrowed = ticks.astype(self.stamps.dtype)
        return pd.Index(narrowed if (narrowed == ticks).all() else ticks)

    def leap_days(self, first: int, last: int) -> np.ndarray:
        """Every 29 February in the years from one day to another."""
        first_year, last_year = self.month_of(np.array([first, last])) // 12
        marches = 12 * np.arange(first_year, last_year + 1) + 2
        days = self.first_day(marches - 1) + _LEAP_DAY
        return np.asarray(days[days < self.first_day(marches)])

    def month_of(self, days: np.ndarray) -> np.ndarray:
        return days.astype("M8[D]").astype("M8[M]").astype(np.int64)

    def first_day(self, months: np.ndarray) -> np.ndarray:
        return months.astype("M8[M]").astype("M8[D]").astype(np.int64)


class _Durations(Clock):
    has_weeks = True

    def __init__(self, stamps: Any) -> None:
        self.own_resolution = stamps.unit
        if stamps.unit == "ns" and len(stamps):
            nanoseconds = stamps.asi8
            if int(nanoseconds.max()) - int(nanoseconds.min()) > _LONGEST_SPAN:
                stamps = stamps.as_unit("us")
        self.per_second = float(_PER_SECOND[stamps.unit])
        self.days_a_tick = 1 / (SECONDS_A_DAY * self.per_second)
        super().__init__(stamps)

    def _ticks(self) -> np.ndarray:
        return np.asarray(self.stamps.asi8)

    def ticks_of(self, stamp: Any) -> float:
        return seconds_in(stamp) * self.per_second

    def moved(
        self, ticks: np.ndarray, count: np.ndarray, size: np.ndarray, local: np.ndarray
    ) -> pd.Index:
        """The stamps keep their resolution if it reaches that far, or get the finest that does."""
        seconds = _reach(ticks, count, size) / self.per_second
        is_zoned = getattr(self.stamps, "tz", None) is not None
        margin = SECONDS_A_DAY * is_zoned  # for the distance of a time zone from UTC
        for unit in RESOLUTIONS[RESOLUTIONS.index(self.own_resolution) :]:
            if (seconds + margin) * _PER_SECOND[unit] <= _LARGEST_TICK:
                break
        else:
            raise _too_far()
        counted_in = max(unit, self.stamps.unit, key=RESOLUTIONS.index)
        coarser = _PER_SECOND[self.stamps.unit] // _PER_SECOND[counted_in]
        whole, rest = np.divmod(size, coarser)
        later = ticks // coarser + count * whole + count * rest // coarser
        return self._from_ticks(later, counted_in, local).as_unit(unit)

    def _from_ticks(self, ticks: np.ndarray, unit: str, local: np.ndarray) -> Any:
        return pd.TimedeltaIndex(ticks.view(f"m8[{unit}]"))


class _Dates(_Durations):
    def __init__(self, stamps: Any) -> None:
        super().__init__(stamps)
        self.per_day = int(SECONDS_A_DAY * self.per_second)
        if stamps.tz is not None:
            self.wall = self.stamps.tz_localize(None).asi8

    def ticks_of(self, stamp: Any) -> float:
        """The first tick at or after the stamp, as a Python integer, which cannot overflow."""
        moment = pd.Timestamp(stamp)
        if moment is pd.NaT:
            raise ValueError("The stamp is missing.")
        if moment.tz is None:
            moment = moment.tz_localize(self.stamps.tz)
        scaled = int(moment.asm8.view(np.int64)) * _PER_SECOND[self.stamps.unit]
        return -(-scaled // _PER_SECOND[moment.unit])

    def _from_ticks(self, ticks: np.ndarray, unit: str, local: np.ndarray) -> Any:
        naive = pd.DatetimeIndex(ticks.view(f"M8[{unit}]"))
        zone = self.stamps.tz
        if zone is None:
            return naive
        summer = np.ones(len(naive), bool)  # of an hour that occurs twice, take the first
        on_wall = naive.tz_localize(zone, ambiguous=summer, nonexistent="shift_forward")
        return on_wall.where(local, naive.tz_localize("UTC").tz_convert(zone))


class _Periods(Clock):
    """Periods count themselves. Days alone need a calendar, since they may skip the weekends."""

    has_weeks = True

    def __init__(self, stamps: Any) -> None:
        super().__init__(stamps)
        self.days_a_tick = _PERIOD_DAYS[stamps.freqstr.lstrip("0123456789").partition("-")[0]]
        if stamps.freqstr == "D":
            self.per_day = 1
            self.per_second = 1 / SECONDS_A_DAY

    def _ticks(self) -> np.ndarray:
        return np.asarray(self.stamps.asi8)

    def ticks_of(self, stamp: Any) -> float:
        return pd.Period(stamp, freq=self.stamps.freq).ordinal

    def _restore(self, ticks: np.ndarray) -> pd.Index:
        return pd.PeriodIndex(
            pd.arrays.PeriodArray(ticks.astype(np.int64), dtype=self.stamps.dtype)
        )


class _ModelDates(Clock):
    """The calendars of climate models, from cftime."""

    per_day = SECONDS_A_DAY
    per_second = 1.0
    days_a_tick = 1 / SECONDS_A_DAY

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

    def _restore(self, ticks: np.ndarray) -> pd.Index:
        return type(self.stamps)(self._dates(ticks))

    def month_of(self, days: np.ndarray) -> np.ndarray:
        codes, distinct = pd.factorize(days)
        dates = self._dates(distinct * SECONDS_A_DAY)
        return np.array([12 * date.year + date.month - 1 for date in dates], np.int64)[codes]

    def first_day(self, months: np.ndarray) -> np.ndarray:
        codes, distinct = pd.factorize(months)
        # A calendar without a year 0 cannot name the year before 1, which is laid out like year 4.
        unnamed = (distinct // 12 == 0) & (not self.calendar["has_year_zero"])
        dates = (self._date(month // 12, month % 12 + 1) for month in distinct + 48 * unnamed)
        return np.asarray(self._seconds(dates) // SECONDS_A_DAY - FOUR_YEARS * unnamed)[codes]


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
