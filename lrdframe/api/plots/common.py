"""Axes, colours and labels shared by all plots."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from lrdframe.containers.container import Container
from lrdframe.timeaxis import stamps

try:
    from matplotlib import dates, pyplot
except ImportError as error:
    raise ImportError("Plots need matplotlib: install lrdframe with the 'plot' extra.") from error

MOST_SERIES = 10
DATA_COLOUR = "0.55"


def axes(ax: Any, **options: Any) -> Any:
    return (
        pyplot.subplots(layout="constrained", **{"figsize": (8, 4), **options})[1]
        if ax is None
        else ax
    )


def text(label: object) -> str:
    """A user's label, safe from being read as mathematics or hidden from the legend."""
    shown = str(label).replace("$", r"\$")
    return " " + shown if shown.startswith("_") else shown


def each_series(
    container: Container, fields: dict[str, Any]
) -> Iterator[tuple[int, str, dict[str, np.ndarray]]]:
    """The number, legend label and curves of each series. A lone series needs no label."""
    first = next(iter(fields.values()))
    count = int(np.prod(first.shape[:-1]))
    if count > MOST_SERIES:
        raise ValueError(
            f"This plot shows up to {MOST_SERIES} series, not {count:,}. Select some, or use "
            ".lrd.plot.estimates() for the whole panel."
        )
    arrays = {name: np.asarray(values).reshape(count, -1) for name, values in fields.items()}
    for i in range(count):
        label = "" if container.single else text(container.label(i))
        yield i, label, {name: values[i] for name, values in arrays.items()}


def times(container: Container, series: int, steps: np.ndarray) -> Any:
    """Grid steps of a series as values that matplotlib can place."""
    grid = container.grid
    index = grid.stamps(np.full(len(steps), series % len(grid.lengths)), steps)
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp()
    if isinstance(index, pd.TimedeltaIndex):
        return index.total_seconds()
    if len(index) and stamps.is_cftime(index[0]):
        return np.array(
            [t.year + (t.month - 1 + (t.day - 1 + t.hour / 24) / t.daysinmonth) / 12 for t in index]
        )
    return steps if grid.spacing is None else index


def band(ax: Any, x: Any, centre: Any, lower: Any, upper: Any, label: str, **style: Any) -> Any:
    (line,) = ax.plot(x, centre, label=label or None, **{"linewidth": 1.5, **style})
    ax.fill_between(x, lower, upper, color=line.get_color(), alpha=0.2, linewidth=0)
    return line.get_color()


def finish(ax: Any, xlabel: object, ylabel: object) -> Any:
    ax.set(xlabel=text(xlabel or ""), ylabel=text(ylabel or ""))
    if isinstance(locator := ax.xaxis.get_major_locator(), dates.AutoDateLocator):
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz=locator.tz))
    ax.spines[["top", "right"]].set_visible(False)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False)
    return ax
