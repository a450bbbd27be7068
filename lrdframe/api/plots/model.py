"""``fit.plot``: pictures of a fitted model."""

from typing import Any

import numpy as np
import scipy.special

from lrdframe import checks
from lrdframe.analyses.autocorrelations import autocorrelations
from lrdframe.analyses.bands import BAND
from lrdframe.api.fit import Fit
from lrdframe.api.plots import common

_MOST_LAGS = 40


class FitPlots:
    """Each plot draws on ``ax``, or on a new figure, and returns it. A lazy fit is computed."""

    def __init__(self, fit: Fit) -> None:
        self._fit, self._container = fit, fit._container

    def _length(self, series: int) -> int:
        lengths = self._container.grid.lengths
        return int(lengths[series % len(lengths)])

    def _finish(self, ax: Any) -> Any:
        container = self._container
        return common.finish(
            ax, container.grid.name, container.label(0) if container.single else ""
        )

    def _over_data(self, fields: dict[str, Any], name: str, ax: Any) -> Any:
        series, ax = (
            list(common.each_series(self._container, fields | self._fit._observed())),
            common.axes(ax),
        )
        for i, label, curves in series:
            n = self._length(i)
            when = common.times(self._container, i, np.arange(n))
            colour = f"C{i}" if label else common.DATA_COLOUR
            ax.plot(
                when,
                curves["observed"][:n],
                ".",
                markersize=2,
                alpha=0.6,
                color=colour,
                label=None if label else "observed",
            )
            common.band(
                ax,
                when,
                curves["mean"][:n],
                curves["lower"][:n],
                curves["upper"][:n],
                label or name,
                color=f"C{i}",
                linewidth=1.1,
            )
            if (
                "probability" in curves
            ):  # as ticks up from the axis, a fifth of its height for certainty
                where = ax.get_xaxis_transform()
                name_once = None if i else "probability of a shift"
                ax.vlines(
                    when,
                    0,
                    curves["probability"][:n] / 5,
                    transform=where,
                    color=f"C{i + (not label)}",
                    label=name_once,
                )
                ax.margins(y=0.3)
        return self._finish(ax)

    def smooth(self, *, level: float | None = None, ax: Any = None) -> Any:
        """The data, and the smoothed signal with its interval."""
        return self._over_data(self._fit._smooth(BAND, level), "smoothed", ax)

    def shifts(self, *, level: float | None = None, ax: Any = None) -> Any:
        """The data, the shifting level, and the probability of a shift at each step."""
        return self._over_data(self._fit._shifts(level), "level", ax)

    def forecast(
        self,
        h: int,
        *,
        past: int | None = None,
        level: float | None = None,
        exog: Any = None,
        ax: Any = None,
    ) -> Any:
        """The forecast with its interval, after ``past`` steps of data (5 h, at least 60)."""
        fields = self._fit._forecast(h, level, exog) | self._fit._observed()
        past = max(60, 5 * h) if past is None else checks.whole("past", past, 0)
        series, ax = list(common.each_series(self._container, fields)), common.axes(ax)
        for i, label, curves in series:
            n = self._length(i)
            steps = np.arange(max(n - past, 0), n)
            style = (
                {"color": f"C{i}"} if label else {"color": common.DATA_COLOUR, "label": "observed"}
            )
            ax.plot(
                common.times(self._container, i, steps),
                curves["observed"][steps],
                linewidth=1,
                **style,
            )
            when = common.times(self._container, i, n + np.arange(h))
            common.band(
                ax,
                when,
                curves["mean"],
                curves["lower"],
                curves["upper"],
                label or "forecast",
                color=f"C{i}",
                marker="." if h < 3 else "",
            )
        return self._finish(ax)

    def irf(
        self, h: int = 40, *, cumulative: bool = False, level: float | None = None, ax: Any = None
    ) -> Any:
        """The impulse responses with their intervals."""
        series, ax = (
            list(common.each_series(self._container, self._fit._responses(h, cumulative, level))),
            common.axes(ax),
        )
        for _, label, curves in series:
            common.band(
                ax, np.arange(h + 1), curves["mean"], curves["lower"], curves["upper"], label
            )
        ax.axhline(0, color="black", linewidth=0.8)
        return common.finish(ax, "horizon", "cumulative response" if cumulative else "response")

    def diagnostics(self, *, ax: Any = None) -> Any:
        """The residuals over time, their autocorrelations, and their quantiles against the normal.

        ``ax`` is three axes, or one, which is then divided in three.
        """
        series = list(common.each_series(self._container, self._fit._smooth(("resid",))))
        ax = panels = common.axes(ax, ncols=3, figsize=(12, 3.4), width_ratios=[2, 1.4, 1])
        if np.size(ax) == 1:
            ax.set_axis_off()
            panels = [ax.inset_axes([0, 0.78 - 0.39 * k, 1, 0.22]) for k in range(3)]
        path, lags, quantiles = np.ravel(panels)
        for i, label, curves in series:
            e = curves["resid"][: self._length(i)]
            ordered, colour = np.sort(e[~np.isnan(e)]), f"C{i}"
            if len(ordered) < 4:
                continue
            path.plot(
                common.times(self._container, i, np.arange(len(e))),
                e,
                linewidth=0.6,
                color=colour,
                label=label or None,
            )
            rho = autocorrelations((e - ordered.mean())[None], min(_MOST_LAGS, len(ordered) // 4))[
                0
            ][0, 1:]
            lags.vlines(np.arange(1, len(rho) + 1) + 0.08 * i, 0, rho, color=colour)
            reach = self._fit._z(None) * np.sqrt(len(e)) / len(ordered)
            lags.axhspan(
                -reach, reach, color=common.DATA_COLOUR, alpha=0.25 / len(series), linewidth=0
            )
            normal = scipy.special.ndtri((np.arange(len(ordered)) + 0.5) / len(ordered))
            quantiles.plot(normal, ordered, ".", markersize=3, color=colour)
        quantiles.axline((0, 0), slope=1, color="black", linewidth=0.8)
        common.finish(path, self._container.grid.name, "standardised residual")
        common.finish(lags, "lag", "autocorrelation")
        common.finish(quantiles, "normal quantile", "residual quantile")
        return ax
