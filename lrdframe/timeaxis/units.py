"""The units in which a grid counts its steps, and how a user's ``freq`` names one."""

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.timeaxis import schedules
from lrdframe.timeaxis.clock import Clock, seconds_in
from lrdframe.timeaxis.schedules import Schedule

_FIRST_MONDAY = 4  # days after 1970-01-01
_MONTHS_IN = {"HalfYear": 6, "Year": 12, "Quarter": 3, "Month": 1}
_LONGEST_STEP = 2**62  # ticks: longer than any data, and still an int64


class Unit(IntEnum):
    TICK = 0
    WALL = 1  # ticks of the local clock
    DAY = 2
    WEEKDAY = 3
    WEEK = 4
    MONTH = 5
    SCHEDULE = 6  # steps that restart every year or month
    DECIMAL_DATE = 7  # the steps of the dates that decimal years stand for


class Rule(NamedTuple):
    """A user's grid: the unit that it counts in, and the size of its step."""

    unit: Unit
    step: float
    schedules: tuple[Schedule, ...] = ()  # those that it may mean, likeliest first


_DAY_UNITS = {"Week": Unit.WEEK, "BusinessDay": Unit.WEEKDAY, "Day": Unit.DAY}


def _week_and_day(days: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """numpy divides by a constant several times faster than it takes a remainder."""
    since_monday = days - _FIRST_MONDAY
    weeks = since_monday // 7
    since_monday -= 7 * weeks
    return weeks, since_monday


def day_of_week(days: np.ndarray) -> np.ndarray:
    """Monday is 0."""
    return _week_and_day(days)[1]


def is_weekday(days: np.ndarray) -> np.ndarray:
    return day_of_week(days) < 5


def weekday_number(days: np.ndarray) -> np.ndarray:
    """The count of days from Monday to Friday. A weekend counts as its Friday."""
    weeks, day = _week_and_day(days)
    weeks *= 5
    weeks += np.minimum(day, 4, out=day)
    return weeks


def day_of_weekday(numbers: np.ndarray) -> np.ndarray:
    """The inverse of ``weekday_number``."""
    weeks, day = np.divmod(numbers, 5)
    return np.asarray(7 * weeks + day + _FIRST_MONDAY)


def nearest_week(days: np.ndarray) -> np.ndarray:
    return (days + 3) // 7


def read_freq(freq: Any, clock: Clock) -> Rule:
    """The grid that a user's ``freq`` names."""
    if not clock.per_second:
        if not (checks.is_number(freq) and freq > 0):
            raise ValueError(
                f"freq={freq!r} does not suit numbers or periods as time stamps. "
                "Give the size of a step as a positive number, or 'rows'."
            )
        return Rule(Unit.TICK, freq)
    if clock.per_day and isinstance(freq, str) and (family := schedules.named(freq, clock)):
        return Rule(Unit.SCHEDULE, 1, tuple(family))
    try:
        offset = pd.tseries.frequencies.to_offset(freq)
        if clock.per_day and offset.n > 0 and (on_calendar := _calendar_rule(offset, clock)):
            return on_calendar
        ticks = seconds_in(offset) * clock.per_second
    except (TypeError, ValueError, OverflowError):
        ticks = 0
    if ticks < 1:
        raise ValueError(
            f"freq={freq!r} is not a grid for these stamps. Use a pandas frequency such as "
            "'30min', 'D', 'B', 'W', 'SMS', 'MS', 'QS' or 'YS', steps that restart such as "
            "'16D/year' or '10D/month', or 'rows'."
        )
    return Rule(Unit.TICK, min(round(ticks), _LONGEST_STEP))


def months_in(offset: Any) -> int:
    """The whole months in an offset, or 0. pandas has many classes for them, told apart by name."""
    kind = type(offset).__name__
    if kind.startswith("SemiMonth"):
        return 0
    return int(offset.n * next((size for word, size in _MONTHS_IN.items() if word in kind), 0))


def _calendar_rule(offset: Any, clock: Clock) -> Rule | None:
    kind = type(offset).__name__
    if kind.startswith("SemiMonth"):
        # The second half starts on the offset's day, or the day after the first half ends on it.
        second_half = offset.day_of_month + (kind == "SemiMonthEnd")
        family = (schedules.within_months((1, second_half)), *schedules.named("SMS", clock))
        return Rule(Unit.SCHEDULE, offset.n, family)
    if months := months_in(offset):
        return Rule(Unit.MONTH, months)
    return Rule(_DAY_UNITS[kind], offset.n) if kind in _DAY_UNITS else None
