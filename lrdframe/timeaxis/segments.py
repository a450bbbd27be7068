"""The stretches of the grid that are estimated on their own: groups, or rolling windows."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.timeaxis.clock import clock_for, seconds_in
from lrdframe.timeaxis.grid import Grid
from lrdframe.timeaxis.spacing import Spacing
from lrdframe.timeaxis.units import Unit

_ROUNDING = 1e-12  # the share of a duration by which seconds as floats may be off


class Segments(NamedTuple):
    group: np.ndarray
    start: np.ndarray  # slot
    length: np.ndarray
    spacing: Spacing | None = None  # of the grid that they lie on, if it has stamps

    def take(self, numbers: np.ndarray) -> "Segments":
        return self._replace(
            group=self.group[numbers], start=self.start[numbers], length=self.length[numbers]
        )


class _Span(NamedTuple):
    """A window, or the distance between two."""

    size: float
    in_steps: bool  # or else in seconds


def whole_groups(grid: Grid) -> Segments:
    return Segments(np.arange(len(grid.lengths)), grid.starts, grid.lengths, grid.spacing)


def _read_span(name: str, value: Any) -> _Span:
    # numpy counts its durations among the integers.
    if not isinstance(value, np.timedelta64) and checks.is_number(value):
        return _Span(checks.whole(name, value, 1), in_steps=True)
    try:
        seconds = seconds_in(value)
    except (TypeError, ValueError, OverflowError):
        seconds = 0
    if not seconds > 0 or isinstance(value, bool) or str(value).isdigit():
        raise ValueError(
            f"{name} must be a number of steps or a fixed duration such as '365D', not {value!r}."
        )
    return _Span(seconds, in_steps=False)


def _seconds(grid: Grid, groups: np.ndarray, steps: np.ndarray) -> np.ndarray:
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


def _reach_back(
    grid: Grid, groups: np.ndarray, seconds: np.ndarray, duration: float
) -> tuple[np.ndarray, np.ndarray]:
    """For the window that ends at each slot: its first slot, and whether the data fill it."""
    slack = _ROUNDING * duration
    # Complex numbers sort by group, then by time.
    opening = groups + 1j * (seconds - duration + slack)
    first = np.searchsorted(groups + 1j * seconds, opening, "right")
    # A group's first value stands for the step that leads up to it too.
    first_move = seconds[np.minimum(grid.starts + 1, grid.size - 1)][groups]
    return first, seconds + first_move + slack >= duration


def _every(distance: float, groups: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Which times open a new stretch of this length, counted from their group's first."""
    stretch = (times - times[np.searchsorted(groups, groups)]) // distance
    return np.asarray((np.diff(stretch, prepend=-1) != 0) | (np.diff(groups, prepend=-1) != 0))


def windows(grid: Grid, window: Any, step: Any) -> Segments:
    """Full windows that end at a grid step. A duration stops just short of that long ago."""
    width = _read_span("window", window)
    distance = _read_span("step", 1 if step is None else step)
    groups, steps = grid.steps()
    slots = np.arange(grid.size)
    if not grid.size:
        return Segments(groups, slots, steps)

    seconds = steps if width.in_steps and distance.in_steps else _seconds(grid, groups, steps)
    if width.in_steps:
        first = slots - int(width.size) + 1
        full = steps >= width.size - 1
    else:
        first, full = _reach_back(grid, groups, seconds, width.size)
    ends = slots[full]

    times = steps if distance.in_steps else seconds
    ends = ends[_every(distance.size, groups[ends], times[ends])]
    return Segments(groups[ends], first[ends], ends - first[ends] + 1, grid.spacing)


def last_steps(grid: Grid, segments: Segments) -> np.ndarray:
    return np.asarray(segments.start + segments.length - 1 - grid.starts[segments.group])


def last_stamps(grid: Grid, segments: Segments) -> pd.Index:
    return grid.stamps(segments.group, last_steps(grid, segments))
