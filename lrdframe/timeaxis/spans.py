"""Lengths of time that a user gives, as a number of steps or as a duration."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.timeaxis.clock import clock_for, seconds_in
from lrdframe.timeaxis.grid import Grid
from lrdframe.timeaxis.units import Unit


class Span(NamedTuple):
    """A window, or the distance between two."""

    size: float
    in_steps: bool  # or else in seconds


def read_span(name: str, value: Any) -> Span:
    # numpy counts its durations among the integers.
    if not isinstance(value, np.timedelta64) and checks.is_number(value):
        return Span(checks.whole(name, value, 1), in_steps=True)
    try:
        seconds = seconds_in(value)
    except (TypeError, ValueError, OverflowError):
        seconds = 0
    if not seconds > 0 or isinstance(value, bool) or str(value).isdigit():
        raise ValueError(
            f"{name} must be a number of steps or a fixed duration such as '365D', not {value!r}."
        )
    return Span(seconds, in_steps=False)


def slot_seconds(grid: Grid, groups: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """The time of each slot since its group began, on the local clock for whole days."""
    stamps = grid.stamps(groups, steps)
    if isinstance(stamps, pd.PeriodIndex):
        stamps = stamps.to_timestamp()
    if grid.spacing is None or not (clock := clock_for(stamps)).per_second:
        raise ValueError(
            "A duration as window or step needs dates as time stamps. Give a number of steps."
        )
    ticks = np.where(grid.spacing.unit[groups] == Unit.TICK, clock.ticks, clock.wall)
    return np.asarray((ticks - ticks[grid.starts[groups]]) / clock.per_second)


def opens_stretch(distance: float, groups: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Which times open a new stretch of this length, counted from their group's first."""
    stretch = (times - times[np.searchsorted(groups, groups)]) // distance
    return np.asarray((np.diff(stretch, prepend=-1) != 0) | (np.diff(groups, prepend=-1) != 0))
