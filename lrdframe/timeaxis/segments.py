"""The stretches of the grid that are estimated on their own: groups, or rolling windows."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lrdframe.timeaxis.grid import Grid
from lrdframe.timeaxis.spacing import Spacing
from lrdframe.timeaxis.spans import opens_stretch, read_span, slot_seconds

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


def whole_groups(grid: Grid) -> Segments:
    return Segments(np.arange(len(grid.lengths)), grid.starts, grid.lengths, grid.spacing)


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


def windows(grid: Grid, window: Any, step: Any) -> Segments:
    """Full windows that end at a grid step. A duration stops just short of that long ago."""
    width = read_span("window", window)
    distance = read_span("step", 1 if step is None else step)
    groups, steps = grid.steps()
    slots = np.arange(grid.size)
    if not grid.size:
        return Segments(groups, slots, steps)

    seconds = steps if width.in_steps and distance.in_steps else slot_seconds(grid, groups, steps)
    if width.in_steps:
        first = slots - int(width.size) + 1
        full = steps >= width.size - 1
    else:
        first, full = _reach_back(grid, groups, seconds, width.size)
    ends = slots[full]

    times = steps if distance.in_steps else seconds
    ends = ends[opens_stretch(distance.size, groups[ends], times[ends])]
    return Segments(groups[ends], first[ends], ends - first[ends] + 1, grid.spacing)


def last_steps(grid: Grid, segments: Segments) -> np.ndarray:
    return np.asarray(segments.start + segments.length - 1 - grid.starts[segments.group])


def last_stamps(grid: Grid, segments: Segments) -> pd.Index:
    return grid.stamps(segments.group, last_steps(grid, segments))
