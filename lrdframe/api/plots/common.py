"""Axes, colours and labels shared by all plots."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lrdframe.containers.base import Container
from lrdframe.engine.schema import Fields
from lrdframe.errors import DataError
from lrdframe.timeaxis import stamps

try:
    from matplotlib import colors, dates, lines, pyplot
except ImportError as error:
    raise ImportError("Plots need matplotlib: install lrdframe with the 'plot' extra.") from error

MOST_SERIES = 10  # the colours in matplotlib's default cycle
GREY = "0.55"
_ROW_HEIGHT = 1.8  # inches for each series of a panel


class Trace(NamedTuple):
    """What one series puts in a plot."""

    number: int
    label: str  # for the legend; a series with axes to itself needs none
    curves: dict[str, np.ndarray]

    @property
    def colour(self) -> str:
        return f"C{self.number}" if self.label else "C0"

    @property
    def data_colour(self) -> str:
        """The data of a lone series are grey, so that what is drawn over them stands out."""
        return self.colour if self.label else GREY


def axes(ax: Any, **options: Any) -> Any:
    """The given axes, or else those of a new figure."""
    if ax is not None:
        return ax
    return pyplot.subplots(layout="constrained", **{"figsize": (8, 4), **options})[1]


def axes_by_series(ax: Any, count: int) -> list[Any]:
    """The axes of each series: new ones above each other, those given, or the one given for all."""
    if ax is None and count > 1:
        ax = axes(None, nrows=count, sharex=True, figsize=(8, 0.6 + _ROW_HEIGHT * count))
    given = list(np.ravel(axes(ax)))
    if len(given) == 1:
        return given * count
    if len(given) < count:
        raise ValueError(
            f"ax holds {len(given)} axes for {count} series. Pass one for each, or one for all."
        )
    return given[:count]


def text(label: object) -> str:
    """A user's label, safe from being read as mathematics or hidden from the legend."""
    shown = str(label).replace("$", r"\$")
    return " " + shown if shown.startswith("_") else shown


def traces(container: Container, fields: Fields) -> list[Trace]:
    """Curves taken apart by series, and computed if they are lazy."""
    count = math.prod(next(iter(fields.values())).shape[:-1])
    if not count:
        raise DataError("There is no series to plot. Check the selection.")
    if count > MOST_SERIES:
        raise ValueError(
            f"This plot shows up to {MOST_SERIES} series, not {count:,}. "
            "Select some, or use .lrd.plot.estimates() for the whole panel."
        )
    arrays = {name: np.asarray(values).reshape(count, -1) for name, values in fields.items()}
    labels = ["" if container.single else text(container.label(i)) for i in range(count)]
    return [
        Trace(i, label, {name: values[i] for name, values in arrays.items()})
        for i, label in enumerate(labels)
    ]


def _decimal_year(date: Any) -> float:
    share_of_month = (date.day - 1 + date.hour / 24) / date.daysinmonth
    return float(date.year + (date.month - 1 + share_of_month) / 12)


def times(container: Container, series: int, steps: np.ndarray) -> Any:
    """Grid steps of a series as values that matplotlib can place."""
    grid = container.grid
    index = grid.stamps(np.full(len(steps), series % len(grid.lengths)), steps)
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if isinstance(index, pd.TimedeltaIndex):
        return index.total_seconds()
    if len(index) and stamps.is_cftime(index[0]):
        return np.array([_decimal_year(date) for date in index])
    if grid.spacing is None:
        counts_rows = index.dtype.kind in "iu" and not grid.grouped
        return index if counts_rows and grid.labels.is_monotonic_increasing else steps
    return index


def band(ax: Any, x: Any, centre: Any, lower: Any, upper: Any, label: str, **style: Any) -> None:
    """A line with its interval shaded."""
    (line,) = ax.plot(x, centre, label=label or None, **{"linewidth": 1.5, **style})
    ax.fill_between(x, lower, upper, color=line.get_color(), alpha=0.2, linewidth=0)
    # A point without a neighbour has no width to shade.
    is_drawn = np.pad(np.isfinite(np.asarray(lower, float)), 1)
    alone = np.flatnonzero(is_drawn[1:-1] & ~is_drawn[:-2] & ~is_drawn[2:])
    if len(alone):
        ends = (np.asarray(values)[alone] for values in (x, lower, upper))
        ax.vlines(*ends, color=line.get_color(), alpha=0.2, linewidth=4)


def zero_line(ax: Any) -> None:
    ax.axhline(0, color="black", linewidth=0.8)


def white_noise_band(ax: Any, z: float, span: float, nobs: float, **style: Any) -> None:
    """Where the autocorrelations of white noise lie, if ``nobs`` of ``span`` steps are observed."""
    reach = z * np.sqrt(span) / max(nobs, 1)
    ax.axhspan(-reach, reach, color=GREY, linewidth=0, **style)


def _colour(handle: Any) -> object:
    return colors.to_hex(handle.get_color()) if isinstance(handle, lines.Line2D) else id(handle)


def finish(ax: Any, xlabel: object, ylabel: object, legend: bool = True) -> Any:
    """Label the axes, tidy the frame, and add a legend if anything has a label."""
    ax.set_xlabel(text(xlabel) if xlabel else ax.get_xlabel())
    ax.set_ylabel(text(ylabel) if ylabel else ax.get_ylabel())
    if isinstance(locator := ax.xaxis.get_major_locator(), dates.AutoDateLocator):
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz=locator.tz))
    ax.spines[["top", "right"]].set_visible(False)
    handles, labels = ax.get_legend_handles_labels()
    if legend and handles:
        # A series that was there before, in the same colour, needs no second entry.
        pairs = zip(labels, handles, strict=True)
        entries = {(label, _colour(handle)): handle for label, handle in pairs}
        ax.legend(entries.values(), [label for label, _ in entries], frameon=False)
    return ax
