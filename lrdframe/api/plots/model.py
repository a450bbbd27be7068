"""``fit.plot``: pictures of a fitted model."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.special

from lrdframe import checks
from lrdframe.analyses.autocorrelations import autocorrelations
from lrdframe.api.fitted import Fitted
from lrdframe.api.plots import common
from lrdframe.api.plots.common import Trace
from lrdframe.api.plots.time_axis import TimeAxis
from lrdframe.engine.schema import Fields

_MOST_LAGS = 40
_FEWEST_RESIDUALS = 4  # with fewer there is not one autocorrelation to show
_PAST_PER_STEP_AHEAD = 5
_SHORTEST_PAST = 60
_CERTAINTY_HEIGHT = 0.2  # the share of the axes' height that a probability of 1 gets

_Draw = Callable[[Any, TimeAxis, Trace], None]


def _band(ax: Any, x: Any, trace: Trace, label: str, centre: str = "mean", **style: Any) -> None:
    """The first points of a trace's centre and interval, as many as x has."""
    line, lower, upper = (trace.curves[name][: len(x)] for name in (centre, "lower", "upper"))
    common.band(ax, x, line, lower, upper, trace.label or label, **style)


def _probability_ticks(ax: Any, when: Any, trace: Trace) -> None:
    """Ticks that rise from the time axis."""
    ax.vlines(
        when,
        0,
        _CERTAINTY_HEIGHT * trace.curves["probability"][: len(when)],
        transform=ax.get_xaxis_transform(),
        color=trace.colour if trace.label else "C1",
        label=None if trace.label and trace.number else "probability of a shift",
    )
    ax.margins(y=0.3)


def _components(ax: Any, when: Any, trace: Trace) -> None:
    """One series' data and fitted terms. In a panel the legend names only the series."""
    curves = {name: values[: len(when)] for name, values in trace.curves.items()}

    def style(label: str, colour: str) -> dict[str, Any]:
        return {"color": trace.colour} if trace.label else {"color": colour, "label": label}

    ax.plot(when, curves["observed"], linewidth=0.8, alpha=0.6, **style("observed", "0.3"))
    if added := " and ".join(name for name in ("season", "exog") if _present(curves[name]).any()):
        whole = curves["level"] + curves["season"] + curves["exog"]
        ax.plot(when, whole, linewidth=0.8, **style(f"with {added}", "C2"))
    ax.plot(when, curves["level"], linewidth=2, color=trace.colour, label=trace.label or "level")

    shifts = np.flatnonzero(_present(np.diff(curves["shifts"]))) + 1
    if len(shifts):
        full_height = {"ymin": 0, "ymax": 1, "transform": ax.get_xaxis_transform()}
        ax.vlines(when[shifts], linestyles=":", **full_height, **style("level shift", "C1"))
    outliers = np.flatnonzero(_present(curves["outliers"]))
    if len(outliers):
        values = curves["observed"][outliers]
        ax.plot(when[outliers], values, "o", fillstyle="none", **style("outlier", "C3"))


def _present(term: np.ndarray) -> np.ndarray:
    return np.asarray(abs(term) > 0)


def _has_news(ax: Any, first: Any) -> bool:
    """Whether these axes need a legend, given that the first have one."""
    labels, explained = (set(each.get_legend_handles_labels()[1]) for each in (ax, first))
    return ax is first or not labels <= explained


def _three_panels(ax: Any) -> Any:
    """Three axes as they are, or one divided in three from top to bottom."""
    if np.size(ax) > 1:
        return np.ravel(ax)
    ax.set_axis_off()
    return [ax.inset_axes([0, bottom, 1, 0.22]) for bottom in (0.78, 0.39, 0.0)]


class FitPlots:
    """The plots of ``fit.plot``, for up to ten series. Each draws on ``ax``, and returns it.

    In the plots that show the data, each series of a panel has axes of its own, unless ``ax`` is
    one for all. Axes that already hold the data keep their units, and widen to show what is added.
    """

    def __init__(self, fitted: Fitted) -> None:
        self._fitted = fitted
        self._container = fitted.container

    def _steps(self, trace: Trace) -> np.ndarray:
        lengths = self._container.grid.lengths
        return np.arange(lengths[trace.number % len(lengths)])

    def _time_axis(self, ax: Any, trace: Trace) -> TimeAxis:
        observed = trace.curves["observed"][self._steps(trace)]
        return TimeAxis(ax, self._container, trace.number, observed)

    def _with_data(self, fields: Fields, draw: _Draw, ax: Any) -> Any:
        """Draw curves that are in the data's units, and so need a scale for each series."""
        traces = common.traces(self._container, fields | self._fitted.observed())
        axes = common.axes_by_series(ax, len(traces))
        together = len(traces) > 1 and axes[0] is axes[1]
        times = list(map(self._time_axis, axes, traces))
        for trace, own, time in zip(traces, axes, times, strict=True):
            draw(own, time, trace if together else trace._replace(label=""))
            time.reveal()
            xlabel = self._container.grid.name if own is axes[-1] else ""
            ylabel = "" if together else self._container.label(trace.number)
            common.finish(own, xlabel, ylabel, legend=together or _has_news(own, axes[0]))
        return axes[0] if ax is None else ax

    def _over_data(self, fields: Fields, label: str, ax: Any) -> Any:
        def draw(ax: Any, time: TimeAxis, trace: Trace) -> None:
            steps = self._steps(trace)
            when = time.place(steps)
            style = {"color": trace.data_colour, "label": None if trace.label else "observed"}
            ax.plot(when, trace.curves["observed"][steps], ".", markersize=2, alpha=0.6, **style)
            _band(ax, when, trace, label, color=trace.colour, linewidth=1.1)
            if "probability" in fields:
                _probability_ticks(ax, when, trace)

        return self._with_data(fields, draw, ax)

    def smooth(self, *, level: float | None = None, ax: Any = None) -> Any:
        """Plot the data, and the smoothed signal with its interval.

        Parameters
        ----------
        level : float
            The coverage of the interval, by default the fit's ``level``.
        ax : matplotlib Axes, or one for each series
            Where to draw: by default a new figure, with axes for each series.

        Returns
        -------
        matplotlib Axes
            ``ax``, or the top axes of the new figure.

        See Also
        --------
        lrdframe.Fit.smooth : The numbers, and their source.

        Examples
        --------
        >>> import lrdframe
        >>> flows = lrdframe.datasets.load("nile_flow").drop(range(1940, 1950))
        >>> ax = flows.lrd.fit("kalman").plot.smooth()
        """
        return self._over_data(self._fitted.smooth(level), "smoothed", ax)

    def shifts(self, *, level: float | None = None, ax: Any = None) -> Any:
        """For ``mss-ar``: plot the data, the level, and the probability of a shift at each step.

        Parameters
        ----------
        level : float
            The coverage of the interval, by default the fit's ``level``.
        ax : matplotlib Axes, or one for each series
            Where to draw: by default a new figure, with axes for each series.

        Returns
        -------
        matplotlib Axes
            ``ax``, or the top axes of the new figure.

        See Also
        --------
        lrdframe.Fit.shifts : The numbers, and their source.

        Examples
        --------
        >>> import lrdframe
        >>> ax = lrdframe.datasets.load("nile_flow").lrd.fit("mss-ar", lags=5).plot.shifts()
        """
        return self._over_data(self._fitted.shifts(level), "level", ax)

    def components(self, *, ax: Any = None) -> Any:
        """Plot the data with their trend, season, level shifts and outliers.

        The level is the constant, the trend and the shifts together. For d >= 0.5 only its changes
        have a meaning, and it is put through the middle of the data.

        Parameters
        ----------
        ax : matplotlib Axes, or one for each series
            Where to draw: by default a new figure, with axes for each series.

        Returns
        -------
        matplotlib Axes
            ``ax``, or the top axes of the new figure.

        See Also
        --------
        lrdframe.Fit.events : The shifts and outliers, and their source.
        lrdframe.Fit.seasonal : The harmonics.

        Examples
        --------
        >>> import lrdframe
        >>> ax = lrdframe.datasets.load("nile_flow").lrd.fit().plot.components()
        """

        def draw(ax: Any, time: TimeAxis, trace: Trace) -> None:
            _components(ax, time.place(self._steps(trace)), trace)

        return self._with_data(self._fitted.components(), draw, ax)

    def forecast(
        self,
        h: int,
        *,
        past: int | None = None,
        level: float | None = None,
        exog: Any = None,
        ax: Any = None,
    ) -> Any:
        """Plot the last of the data, and the forecast with its interval.

        The line is the mean, or with ``transform`` the median.

        Parameters
        ----------
        h : int
            The number of steps ahead.
        past : int
            The number of steps of data: by default 5 h and at least 60, or none if ``ax`` already
            holds them.
        level : float
            The coverage of the interval, by default the fit's ``level``.
        exog : array or labelled object
            The regressors' future values, as for ``Fit.forecast``.
        ax : matplotlib Axes, or one for each series
            Where to draw: by default a new figure, with axes for each series.

        Returns
        -------
        matplotlib Axes
            ``ax``, or the top axes of the new figure.

        See Also
        --------
        lrdframe.Fit.forecast : The numbers, and their source.

        Examples
        --------
        >>> import lrdframe
        >>> ax = lrdframe.datasets.load("nile_flow").lrd.fit("kalman").plot.forecast(10, past=30)
        """
        fields = self._fitted.forecast(h, level, exog)[0]
        # In logs the mean can leave the interval far behind, and take the axis with it.
        centre = "median" if "median" in fields else "mean"
        name = "median forecast" if centre == "median" else "forecast"
        usual = max(_SHORTEST_PAST, _PAST_PER_STEP_AHEAD * h)
        count = usual if past is None else checks.whole("past", past, 0)

        def draw(ax: Any, time: TimeAxis, trace: Trace) -> None:
            n = len(self._steps(trace))
            first = n if past is None and time.holds_series else max(n - count, 0)
            shown = np.arange(first, n)
            label = "observed" if len(shown) and not trace.label else None
            style = {"color": trace.data_colour, "label": label}
            ax.plot(time.place(shown), trace.curves["observed"][shown], linewidth=1, **style)
            ahead = time.place(n + np.arange(h))
            marker = "." if h < 3 else ""  # a line through one or two points hardly shows
            _band(ax, ahead, trace, name, centre, color=trace.colour, marker=marker)
            time.reveal(ahead)

        return self._with_data(fields, draw, ax)

    def irf(
        self, h: int = 40, *, cumulative: bool = False, level: float | None = None, ax: Any = None
    ) -> Any:
        """Plot the impulse responses with their intervals.

        Parameters
        ----------
        h : int, default 40
            The last horizon.
        cumulative : bool, default False
            Whether to sum the responses over the horizons.
        level : float
            The coverage of the interval, by default the fit's ``level``.
        ax : matplotlib Axes
            Where to draw, by default a new figure.

        Returns
        -------
        matplotlib Axes

        See Also
        --------
        lrdframe.Fit.irf : The numbers, and their source.

        Examples
        --------
        >>> import lrdframe
        >>> ax = lrdframe.datasets.load("nile_flow").lrd.fit("kalman").plot.irf(20)
        """
        traces = common.traces(self._container, self._fitted.responses(h, cumulative, level))
        ax = common.axes(ax)
        for trace in traces:
            _band(ax, np.arange(h + 1), trace, "")
        common.zero_line(ax)
        return common.finish(ax, "horizon", "cumulative response" if cumulative else "response")

    def diagnostics(self, *, ax: Any = None) -> Any:
        """Plot the residuals over time, their autocorrelations, and their normal quantiles.

        Parameters
        ----------
        ax : matplotlib Axes, or three of them
            Where to draw, by default a new figure. One is divided in three.

        Returns
        -------
        matplotlib Axes, or an array of three

        See Also
        --------
        lrdframe.Fit.diagnostics : Tests of the same, and their source.

        Examples
        --------
        >>> import lrdframe
        >>> len(lrdframe.datasets.load("nile_flow").lrd.fit("kalman").plot.diagnostics())
        3
        """
        traces = common.traces(self._container, self._fitted.residuals() | self._fitted.observed())
        ax = common.axes(ax, ncols=3, figsize=(12, 3.4), width_ratios=[2, 1.4, 1])
        path, lags, quantiles = _three_panels(ax)
        for trace in traces:
            steps = self._steps(trace)
            residuals = trace.curves["resid"][steps]
            ordered = np.sort(residuals[~np.isnan(residuals)])
            count = len(ordered)
            if count < _FEWEST_RESIDUALS:
                continue
            time = self._time_axis(path, trace)
            when = time.place(steps)
            path.plot(when, residuals, linewidth=0.6, color=trace.colour, label=trace.label or None)
            time.reveal()

            centred = residuals - ordered.mean()
            rho, _ = autocorrelations(centred[None], min(_MOST_LAGS, count // 4))
            side_by_side = np.arange(1, rho.shape[1]) + 0.08 * trace.number
            lags.vlines(side_by_side, 0, rho[0, 1:], color=trace.colour)
            z = self._fitted.model.z
            common.white_noise_band(lags, z, len(steps), count, alpha=0.25 / len(traces))

            normal = scipy.special.ndtri((np.arange(count) + 0.5) / count)
            quantiles.plot(normal, ordered, ".", markersize=3, color=trace.colour)
        quantiles.axline((0, 0), slope=1, color="black", linewidth=0.8)
        common.finish(path, self._container.grid.name, "standardised residual")
        common.finish(lags, "lag", "autocorrelation")
        common.finish(quantiles, "normal quantile", "residual quantile")
        return ax
