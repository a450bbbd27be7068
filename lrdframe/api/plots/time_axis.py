"""Drawing along time on axes that may already hold the data, in whatever units they have there."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates

from lrdframe.api.plots import common
from lrdframe.containers.base import Container

# A stretch with fewer changes, such as a dry spell, could belong to any series.
_FEWEST_CHANGES = 5

_Places = tuple[np.ndarray, np.ndarray]


class TimeAxis:
    """The x axis of ``ax``, as it was before a series is drawn on it.

    pandas draws regular dates as numbers of periods, text and (year, month) as row numbers, and
    durations in their own unit. Where the axis cannot convert the series' stamps, the line of its
    ``observed`` values shows where the steps lie.
    """

    def __init__(
        self, ax: Any, container: Container, series: int, observed: np.ndarray | None = None
    ) -> None:
        self._ax = ax
        self._container = container
        self._series = series
        self._shared = ax.get_shared_x_axes().get_siblings(ax)
        self._dates = _date_axis(self._shared)
        self.holds_series = _find_line([ax], observed) is not None
        drawn_as_they_are = container.grid.labels.dtype.kind in "iuf" and self._dates is None
        self._drawn = None if drawn_as_they_are else _find_line([ax, *self._shared], observed)
        left, right = sorted(ax.get_xlim())
        held = _extent(self._shared)
        self._shows_all = len(held) > 0 and left <= held.min() and held.max() <= right

    def place(self, steps: np.ndarray) -> Any:
        """The x values of grid steps."""
        when = common.times(self._container, self._series, steps)
        if isinstance(when, pd.DatetimeIndex) and self._dates is not None:
            return np.asarray(self._dates.convert_units(when), float)
        return when if self._drawn is None else _along(*self._drawn, steps)

    def reveal(self, essential: Any = ()) -> None:
        """Widen fixed limits, such as pandas sets, to what has been drawn since.

        Limits that hid some of the data were the user's choice, and widen only to ``essential``.
        """
        if self._ax.get_autoscalex_on():
            return
        wanted = _extent(self._shared) if self._shows_all else self._ax.convert_xunits(essential)
        limits = np.concatenate([self._ax.get_xlim(), np.asarray(wanted, float)])
        self._ax.set_xbound(limits.min(), limits.max())


def _extent(shared: list[Any]) -> np.ndarray:
    """The first and last x of what each of the axes holds."""
    ends = np.concatenate([ax.dataLim.intervalx for ax in shared])
    return ends[np.isfinite(ends)]


def _date_axis(shared: list[Any]) -> Any:
    """The axis that can convert dates, if any. Only the one that pandas drew on knows periods."""
    for ax in shared:
        if hasattr(ax.xaxis, "freq") and ax.xaxis.have_units():
            return ax.xaxis
    for ax in shared:
        if isinstance(ax.xaxis.get_major_locator(), dates.DateLocator) and ax.xaxis.have_units():
            return ax.xaxis
    return None


def _find_line(axes: list[Any], observed: np.ndarray | None) -> _Places | None:
    """Grid steps and their x, from a line that draws the series up to its last value."""
    if observed is None:
        return None
    steps = np.flatnonzero(np.isfinite(observed))
    values = observed[steps]
    for line in (line for ax in axes for line in ax.lines if len(values)):
        points = line.get_xydata()
        x, y = points[np.isfinite(points).all(axis=1)].T
        # The line may begin later than the series, and go on into held-out data.
        for end in np.flatnonzero(y == values[-1])[::-1] + 1:
            count = min(end, len(values))
            stretch = values[-count:]
            if np.array_equal(y[end - count : end], stretch) and _is_distinctive(stretch):
                return steps[-count:], x[end - count : end]
    return None


def _is_distinctive(stretch: np.ndarray) -> bool:
    return bool(np.count_nonzero(np.diff(stretch)) >= _FEWEST_CHANGES)


def _along(known_steps: np.ndarray, x: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """The x of any steps: between those that are known, and beyond them at their usual distance."""
    distance = np.median(np.diff(x) / np.diff(known_steps))
    beyond = steps - np.clip(steps, known_steps[0], known_steps[-1])
    return np.asarray(np.interp(steps, known_steps, x) + distance * beyond)
