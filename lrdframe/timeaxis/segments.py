"""The stretches of the grid that are estimated on their own: groups, or rolling windows."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.timeaxis.clock import clock_for
from lrdframe.timeaxis.grid import Grid
from lrdframe.timeaxis.spacing import Unit


class Segments(NamedTuple):
    group: np.ndarray
    start: np.ndarray  # slot
    length: np.ndarray


def whole_groups(grid: Grid) -> Segments:
    return Segments(np.arange(len(grid.lengths)), grid.starts, grid.lengths)


def _duration(name: str, value: Any) -> int:
    try:
        if hasattr(value, "nanos"):
            length = int(value.nanos)
        else:
            length = int(pd.Timedelta(value).as_unit("ns").value)
    except (TypeError, ValueError):
        length = 0
    if length <= 0 or isinstance(value, bool) or str(value).isdigit():
        raise ValueError(
            f"{name} must be a number of steps or a fixed duration such as '365D', not {value!r}."
        )
    return length


def _seconds(grid: Grid, groups: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """The time of each slot since its group began, on the local clock for whole days."""
    stamps = grid.stamps(groups, steps)
    if isinstance(stamps, pd.PeriodIndex):
        stamps = stamps.to_timestamp()
    clock = None if grid.spacing is None else clock_for(stamps)
    if grid.spacing is None or clock is None or not clock.per_second:
        raise ValueError(
            "A duration as window or step needs dates as time stamps. Give a number of steps."
        )
    ticks = np.where(grid.spacing.unit[groups] == Unit.TICK, clock.ticks, clock.wall)
    return np.asarray((ticks - ticks[grid.starts[groups]]) / clock.per_second)


def windows(grid: Grid, window: Any, step: Any) -> Segments:
    """Full windows that end at a grid step. A duration reaches back to, not including, that long
    ago.
    """
    groups, steps = grid.steps()
    slots = np.arange(grid.size)
    step = 1 if step is None else step
    counted = checks.is_number(window), checks.is_number(step)
    sizes = [
        checks.whole(name, value, 1) if count else _duration(name, value) / 1e9
        for name, value, count in zip(("window", "step"), (window, step), counted, strict=True)
    ]
    if not grid.size:
        return Segments(groups, slots, steps)
    time = steps if all(counted) else _seconds(grid, groups, steps)
    if counted[0]:
        first, full = slots - int(sizes[0]) + 1, steps >= sizes[0] - 1
    else:
        # Complex numbers sort by group, then by time. The slack absorbs rounding.
        slack = 1e-12 * sizes[0]
        first = np.searchsorted(
            groups + 1j * time, groups + 1j * (time - sizes[0] + slack), "right"
        )
        first_move = time[np.minimum(grid.starts + 1, grid.size - 1)][groups]
        full = time + first_move + slack >= sizes[0]
    ends = slots[full]
    if not len(ends) and not grid.grouped:
        raise ValueError(
            f"window={window!r} is longer than the data, which has {grid.size:,} steps."
        )
    own = groups[ends]
    since = (steps if counted[1] else time)[ends]
    periods = (since - since[np.searchsorted(own, own)]) // sizes[1]
    keep = (np.diff(periods, prepend=-1) != 0) | (np.diff(own, prepend=-1) != 0)
    ends = ends[keep]
    return Segments(groups[ends], first[ends], ends - first[ends] + 1)


def last_steps(grid: Grid, segments: Segments) -> np.ndarray:
    return np.asarray(segments.start + segments.length - 1 - grid.starts[segments.group])


def last_stamps(grid: Grid, segments: Segments) -> pd.Index:
    return grid.stamps(segments.group, last_steps(grid, segments))
