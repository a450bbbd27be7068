"""The origins of a backtest: the grid steps from which it forecasts, and the sample of each."""

from typing import Any, NamedTuple

import numpy as np

from lrdframe import checks
from lrdframe.timeaxis.grid import Grid
from lrdframe.timeaxis.segments import last_steps, windows
from lrdframe.timeaxis.spans import opens_stretch, read_span, slot_seconds

NO_ORIGIN = -1

_STAMP_AS_FLOAT = "An integer counts steps, so write a numeric stamp as a float, such as 1950.0."


class Origins(NamedTuple):
    """Groups x origins, in steps of each group. Those with fewer are padded with ``NO_ORIGIN``."""

    first: np.ndarray  # where the sample begins
    last: np.ndarray  # where it ends, which is the origin


def place(grid: Grid, h: int, start: Any, step: Any, window: Any) -> Origins:
    """Every ``step``-th step from ``start`` on that ends a full window, and has h more after it."""
    distance = read_span("step", 1 if step is None else step)
    samples = windows(grid, 1 if window is None else window, None)
    groups = samples.group
    last = last_steps(grid, samples)
    first = np.zeros_like(last) if window is None else last - samples.length + 1

    if start is not None:
        before = _steps_before(grid, start)
    else:
        before = grid.lengths // 2 if window is None else np.zeros_like(grid.lengths)
    chosen = np.flatnonzero((last + 1 >= before[groups]) & (last + h < grid.lengths[groups]))
    if len(chosen):
        times = last
        if not distance.in_steps:
            times = slot_seconds(grid, *grid.steps())[grid.starts[groups] + last]
        chosen = chosen[opens_stretch(distance.size, groups[chosen], times[chosen])]
    return Origins(*(_by_group(grid, groups[chosen], steps[chosen]) for steps in (first, last)))


def require_some(origins: Origins, grid: Grid, h: int, start: Any, window: Any) -> None:
    if origins.last.size or not grid.size:
        return
    given = {"h": h, "start": start, "window": window}
    settings = ", ".join(f"{name}={value!r}" for name, value in given.items() if value is not None)
    message = (
        f"With {settings} there is no origin in {grid.lengths.max():,} steps of data: each needs "
        "its sample before it, and h steps after it. "
        "Pass an earlier start, or a smaller h or window."
    )
    may_be_stamp = _is_count(start) and grid.spacing is not None and grid.labels.dtype.kind in "fiu"
    raise ValueError(f"{message} {_STAMP_AS_FLOAT}" if may_be_stamp else message)


def _is_count(start: Any) -> bool:
    # numpy counts its durations among the integers.
    return isinstance(start, int | np.integer) and not isinstance(start, np.timedelta64)


def _steps_before(grid: Grid, start: Any) -> np.ndarray:
    """For each group, how many of its steps precede the first one that is forecast."""
    if _is_count(start):
        return np.full(len(grid.lengths), checks.whole("start", start, 1))
    if not grid.rows:
        return grid.lengths
    is_float = isinstance(start, float | np.floating)
    if is_float and (grid.spacing is None or grid.labels.dtype.kind not in "fiu"):
        raise ValueError(
            f"start must be a whole number of steps or a time stamp of the data, not {start!r}."
        )
    later = grid.from_stamp(start, "start")
    if later.all() and not grid.grouped:
        raise ValueError(
            f"start={start!r} leaves no data to fit before it. Pass a later stamp, "
            "or the number of steps in the first sample."
        )
    groups, steps = grid.steps()
    slots = grid.row_slots()[later]
    before = grid.lengths.copy()
    np.minimum.at(before, groups[slots], steps[slots])
    return before


def _by_group(grid: Grid, groups: np.ndarray, steps: np.ndarray) -> np.ndarray:
    numbers = np.arange(len(groups)) - np.searchsorted(groups, groups)
    table = np.full((len(grid.lengths), numbers.max(initial=-1) + 1), NO_ORIGIN)
    table[groups, numbers] = steps
    return table
