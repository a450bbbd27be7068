"""The units in which a grid counts its steps, and how a user's ``freq`` names one."""

from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.timeaxis.clock import Clock

_FIRST_MONDAY = 4  # days after 1970-01-01
_MONTHS_IN = {"Year": 12, "Quarter": 3, "Month": 1}


class Unit(IntEnum):
    TICK = 0
    WALL = 1  # ticks of the local clock
    DAY = 2
    WEEKDAY = 3
    WEEK = 4
    MONTH = 5


_DAY_UNITS = {"Week": Unit.WEEK, "BusinessDay": Unit.WEEKDAY, "Day": Unit.DAY}


def is_weekday(days: np.ndarray) -> np.ndarray:
    return np.asarray((days - _FIRST_MONDAY) % 7 < 5)


def weekday_number(days: np.ndarray) -> np.ndarray:
    """The count of days from Monday to Friday. A weekend counts as its Friday."""
    weeks, day = np.divmod(days - _FIRST_MONDAY, 7)
    return np.asarray(5 * weeks + np.minimum(day, 4))


def day_of_weekday(numbers: np.ndarray) -> np.ndarray:
    """The inverse of ``weekday_number``."""
    weeks, day = np.divmod(numbers, 5)
    return np.asarray(7 * weeks + day + _FIRST_MONDAY)


def nearest_week(days: np.ndarray) -> np.ndarray:
    return (days + 3) // 7


def read_freq(freq: Any, clock: Clock) -> tuple[Unit, float]:
    """The unit that a user's ``freq`` counts in, and the size of its step."""
    if not clock.per_second:
        if not (checks.is_number(freq) and freq > 0):
            raise ValueError(
                f"freq={freq!r} does not suit numbers or periods as time stamps. "
                "Give the size of a step as a positive number, or 'rows'."
            )
        return Unit.TICK, freq
    try:
        offset = pd.tseries.frequencies.to_offset(freq)
        if clock.per_day and offset.n > 0 and (on_calendar := _calendar_step(offset)):
            return on_calendar
        ticks = offset.nanos / 1e9 * clock.per_second
    except (TypeError, ValueError):
        ticks = 0
    if ticks < 1:
        raise ValueError(
            f"freq={freq!r} is not a grid for these stamps. Use a pandas frequency such as "
            "'30min', 'D', 'B', 'W', 'MS', 'QS' or 'YS', or 'rows'."
        )
    return Unit.TICK, round(ticks)


def _calendar_step(offset: Any) -> tuple[Unit, int] | None:
    """pandas has many classes for the start or end of a month or year, told apart by name."""
    kind = type(offset).__name__
    for word, months in _MONTHS_IN.items():
        if word in kind and "Semi" not in kind:
            return Unit.MONTH, months * offset.n
    return (_DAY_UNITS[kind], offset.n) if kind in _DAY_UNITS else None
