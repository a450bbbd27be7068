"""Drawing the estimates of a panel: in order of d, or against time."""

from typing import Any

import numpy as np

from lrdframe.api.plots import common
from lrdframe.api.plots.time_axis import TimeAxis
from lrdframe.containers.base import Container
from lrdframe.engine.schema import Fields, Status
from lrdframe.timeaxis import segments

_MOST_LABELS = 40  # more would not fit on a page
_LANDMARKS = (0, 0.5, 1)  # short memory, the edge of stationarity, and a unit root


def ranked(container: Container, fields: Fields, method: str, ax: Any) -> Any:
    """Each series' interval as a horizontal line."""
    d = fields["d"]
    order = np.argsort(d)[: np.isfinite(d).sum()]
    places = np.arange(len(order))
    labelled = len(order) <= _MOST_LABELS
    height = 1.2 + 0.28 * len(order) if labelled else 5
    ax = common.axes(ax, figsize=(7, height))

    ax.hlines(
        places, fields["ci_low"][order], fields["ci_high"][order], alpha=1 if labelled else 0.25
    )
    ok = fields["status"][order] == Status.ok
    size = 5 if labelled else 2
    if ok.any():
        ax.plot(d[order][ok], places[ok], "o", color="C0", markersize=size)
    if not ok.all():
        label = "at a bound, or not converged"
        ax.plot(d[order][~ok], places[~ok], "x", color="C3", markersize=size, label=label)
    if labelled:
        ax.set_yticks(places, [common.text(container.label(int(i))) for i in order])
    left, right = ax.get_xlim()
    for landmark in _LANDMARKS:
        if left < landmark < right:
            ax.axvline(landmark, color=common.GREY, linewidth=0.8, linestyle=":")

    xlabel = f"d by {method}"
    if failed := len(d) - len(order):
        xlabel += f"; {failed:,} series without an estimate"
    return common.finish(ax, xlabel, "" if labelled else "series, in order of d")


def rolling(container: Container, fields: Fields, ax: Any) -> Any:
    """A band for each variable and group, by the end of the window."""
    groups = container.segments.group
    steps = segments.last_steps(container.grid, container.segments)
    variables = len(fields["d"]) // max(len(groups), 1)
    lines = [(variable, group) for variable in range(variables) for group in np.unique(groups)]
    if len(lines) > common.MOST_SERIES:
        raise ValueError(
            f"A rolling plot shows up to {common.MOST_SERIES} series, not {len(lines):,}. "
            "Select some."
        )

    ax = common.axes(ax)
    for variable, group in lines:
        windows = np.flatnonzero(groups == group)
        series = variable * len(groups) + windows
        without_window = container.label(int(series[0])).rpartition("/")[0]
        label = common.text(without_window) if len(lines) > 1 else ""
        time = TimeAxis(ax, container, group)
        d, low, high = (fields[name][series] for name in ("d", "ci_low", "ci_high"))
        common.band(ax, time.place(steps[windows]), d, low, high, label)
        time.reveal()
    return common.finish(ax, "end of the window", "d")
