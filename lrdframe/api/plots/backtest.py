"""The plots of a backtest."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.analyses.backtest.baselines import LIMITS
from lrdframe.api.backtested import Backtested
from lrdframe.api.plots import common
from lrdframe.api.plots.time_axis import TimeAxis
from lrdframe.errors import DataError
from lrdframe.timeaxis.origins import NO_ORIGIN

_SCORE_NAMES = {
    "rmse": "root mean squared error",
    "mae": "mean absolute error",
    "mase": "mean absolute scaled error",
    "coverage": "coverage of the interval",
    "interval_score": "interval score",
}
_PAST_SHARE = 0.25  # the data shown before the first origin, as a share of those after it
_SHORTEST_PAST = 20
_DENSE = 1000  # so many steps of data merge into a block, which would hide the interval
_MOST_MARKERS = 30  # beyond so many points they would hide the line


class BacktestPlots:
    """The plots of a backtest. Get them as ``b.plot``, which can itself be called."""

    def __init__(self, parts: Sequence[Backtested]) -> None:
        self._parts = parts

    def __call__(self, horizon: int | None = None, *, ax: Any = None) -> Any:
        """Plot the forecasts and their intervals over the data, at the times that they are for.

        Parameters
        ----------
        horizon : int
            Draw this horizon of every origin. By default each origin's whole forecast is drawn if
            they do not overlap, and else horizon 1.
        ax : matplotlib Axes, or one for each series
            Where to draw, by default a new figure in which each series has its own axes.

        Returns
        -------
        matplotlib Axes
            The first of the new figure, or else ``ax``.

        Examples
        --------
        >>> import lrdframe
        >>> ax = lrdframe.datasets.load("nile_flow").lrd.backtest("kalman", h=5, step=5).plot()
        """
        if horizon is not None:
            horizon = checks.whole("horizon", horizon, 1, self._parts[0].job.h)
        count = self._count()
        if count > common.MOST_SERIES:
            raise ValueError(
                f"This plot shows up to {common.MOST_SERIES} series, not {count:,}. "
                "Select some, or use plot.scores() for the whole panel."
            )
        parts = [part.computed() for part in self._parts]
        series = [(part, int(i)) for part in parts for i in np.flatnonzero(part.distinct())]
        axes = common.axes_by_series(ax, count)
        share_axes = len(set(axes)) < count
        for number, (own, (part, i)) in enumerate(zip(axes, series, strict=True)):
            container = part.container
            name = container.label(i)
            trace = common.Trace(number, common.text(name) if share_axes else "", _curves(part, i))
            _draw_forecasts(own, part, i, trace, horizon)
            xlabel = container.grid.name if own is axes[-1] else ""
            common.finish(own, xlabel, "" if share_axes else name, legend=own is axes[0])
        return axes[0] if ax is None else ax

    def scores(self, score: str = "mase", *, ax: Any = None) -> Any:
        """Plot one score by horizon, with a line for each model.

        Parameters
        ----------
        score : {'mase', 'rmse', 'mae', 'coverage', 'interval_score'}, default 'mase'
            For a panel it is averaged over the series. Only 'mase' and 'coverage' are free of
            their units.
        ax : matplotlib Axes
            Where to draw, by default a new figure.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> import lrdframe
        >>> b = lrdframe.datasets.load("nile_flow").lrd.backtest("kalman", h=5)
        >>> ax = b.plot.scores("rmse")
        """
        score = checks.choice("score", score, _SCORE_NAMES)
        count = self._count()
        job = self._parts[0].job
        values = np.concatenate([part.by_series(score)[part.distinct()] for part in self._parts])
        means = pd.DataFrame(values.reshape(count, -1)).mean().to_numpy().reshape(-1, job.h)

        ax = common.axes(ax)
        marker = "o" if job.h <= _MOST_MARKERS else ""
        for model, curve in zip(job.models, means, strict=True):
            ax.plot(np.arange(1, job.h + 1), curve, marker=marker, markersize=3.5, label=model)
        if score == "coverage":
            ax.axhline(job.options["level"], color=common.GREY, linestyle="--", label="nominal")
        ax.locator_params(axis="x", integer=True, min_n_ticks=1)
        over = f", mean of {count:,} series" if count > 1 else ""
        return common.finish(ax, "horizon", _SCORE_NAMES[score] + over)

    def _count(self) -> int:
        count = sum(int(part.distinct().sum()) for part in self._parts)
        if not count:
            raise DataError("There is no series to plot. Check the selection.")
        return count


def _curves(part: Backtested, series: int) -> dict[str, np.ndarray]:
    """The data by step, and the method's forecasts as origins x horizons."""
    forecasts = {name: part.by_series(name)[series, :, 0] for name in LIMITS}
    return forecasts | {"observed": part.observed()[series]}


def _draw_forecasts(
    ax: Any, part: Backtested, series: int, trace: common.Trace, horizon: int | None
) -> None:
    job = part.job
    lengths = part.container.grid.lengths
    group = series % len(lengths)
    origins = job.origins.last[group]
    origins = origins[origins != NO_ORIGIN]
    n = lengths[group]
    time = TimeAxis(ax, part.container, series, trace.curves["observed"][:n])
    first = origins[0] if len(origins) else 0
    shown = np.arange(max(first - max(int(_PAST_SHARE * (n - first)), _SHORTEST_PAST), 0), n)
    label = None if trace.label else "observed"
    style = {"color": trace.data_colour, "label": label, "linewidth": 0.8}
    if len(shown) > _DENSE:
        style |= {"linewidth": 0.4, "alpha": 0.6}
    ax.plot(time.place(shown), trace.curves["observed"][shown], **style)

    curves = [trace.curves[name][: len(origins)] for name in LIMITS]
    if horizon is None and job.h > 1 and (np.diff(origins) >= job.h).all():
        # A further point without a value parts each origin's forecast from the next.
        steps = (origins[:, None] + np.r_[1 : job.h + 1, job.h]).ravel()
        curves = [np.pad(c, ((0, 0), (0, 1)), constant_values=np.nan).ravel() for c in curves]
        label = f"forecasts, 1 to {job.h} steps ahead"
    else:
        horizon = horizon or 1
        steps = origins + horizon
        curves = [curve[:, horizon - 1] for curve in curves]
        label = f"forecast, {horizon} step{'s' * (horizon > 1)} ahead"
    marker = "." if len(steps) <= _MOST_MARKERS else ""
    mean, lower, upper = curves
    style = {"color": trace.colour, "marker": marker}
    common.band(ax, time.place(steps), mean, lower, upper, trace.label or label, **style)
    time.reveal()
