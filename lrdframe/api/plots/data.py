"""``.lrd.plot``: pictures of the data and of estimates."""

from collections.abc import Iterable, Sequence
from typing import Any, Unpack

import numpy as np

from lrdframe import checks
from lrdframe.analyses.autocorrelations import Autocorrelations
from lrdframe.analyses.periodogram import Periodogram
from lrdframe.analyses.sweep import Sweep
from lrdframe.api import verbs
from lrdframe.api.plots import common
from lrdframe.engine.schema import Status
from lrdframe.estimators import registry
from lrdframe.options import EstimateOptions, MethodName, RegressionOptions, SweepOptions
from lrdframe.timeaxis import segments

_MOST_LABELS = 40


class DataPlots:
    """Each plot draws on ``ax``, or on a new figure, and returns it. Lazy data are computed."""

    def __init__(self, obj: Any) -> None:
        self._obj = obj

    def sweep(
        self,
        methods: MethodName | str | Sequence[str] = "lw",
        *,
        bandwidths: Iterable[float] | None = None,
        ax: Any = None,
        **options: Unpack[SweepOptions],
    ) -> Any:
        """Estimates of d against the bandwidth, with their intervals."""
        rest: dict[str, Any] = dict(options)
        container = verbs.open_container(self._obj, rest, "exog")
        job = Sweep(methods, bandwidths, rest, container.exog_names, container.longest)
        series, ax = (
            list(common.each_series(container, verbs.results(container, job))),
            common.axes(ax),
        )
        for _, label, curves in series:
            d, low, high = (
                curves[name].reshape(len(job.estimators), -1) for name in ("d", "ci_low", "ci_high")
            )
            for i, estimator in enumerate(job.estimators):
                name = f"{label} {estimator.name}".strip() if job.several or not label else label
                common.band(ax, job.bandwidths, d[i], low[i], high[i], name)
        # A few very wide intervals at the smallest bandwidths should not flatten the rest.
        d, se = (np.concatenate([curves[name] for *_, curves in series]) for name in ("d", "se"))
        if np.isfinite(d + se).any():
            margin = 2 * job.estimators[0].z * np.nanmedian(se)
            ax.set_ylim(np.nanmin(d) - margin, np.nanmax(d) + margin)
        return common.finish(ax, "bandwidth", "d")

    def periodogram(
        self, *, bandwidth: float | str = 0.65, ax: Any = None, **options: Unpack[RegressionOptions]
    ) -> Any:
        """The periodogram on log scales, with the local Whittle slope over its band."""
        rest: dict[str, Any] = dict(options)
        container = verbs.open_container(self._obj, rest, "exog")
        job = Periodogram(rest, container.exog_names, container.extent(rest))
        series = list(common.each_series(container, verbs.results(container, job)))
        slope = registry.estimator("lw", rest | {"bandwidth": bandwidth}, container.exog_names)
        rows, ax = (
            np.asarray(container.run(slope, quiet=True)).reshape(len(series), -1),
            common.axes(ax),
        )
        angle = np.asarray(job.axis)
        for (i, label, curves), row in zip(series, rows, strict=True):
            d, se, m, n, gaps = (
                slope.read(row, name) for name in ("d", "se", "bandwidth", "nobs", "n_missing")
            )
            ax.loglog(
                angle,
                curves["periodogram"],
                ".",
                markersize=3,
                alpha=0.5,
                color=f"C{i}" if label else common.DATA_COLOUR,
            )
            if np.isfinite(d):
                used = angle <= 2 * np.pi * (m + 0.01) / (n + gaps * (slope.missing != "drop"))
                shape = angle[used] ** (-2 * d)
                name = f"{label} d = {d:.2f} (se {se:.2f})".strip()
                ax.plot(
                    angle[used],
                    shape * np.mean(curves["periodogram"][used] / shape),
                    color=f"C{i}",
                    linewidth=2,
                    label=name,
                )
        return common.finish(ax, "frequency (radians a step)", "periodogram")

    def acf(
        self,
        nlags: int | None = None,
        *,
        level: float = 0.95,
        ax: Any = None,
        **options: Unpack[RegressionOptions],
    ) -> Any:
        """Autocorrelations, and for one series the band in which those of white noise would lie."""
        rest: dict[str, Any] = dict(options)
        container = verbs.open_container(self._obj, rest, "exog")
        job = Autocorrelations(nlags, rest, container.exog_names, container.extent(rest))
        rows, lags = container.run(job), np.arange(1, job.lags + 1)
        series, ax = (
            list(common.each_series(container, {"acf": job.read(rows, "acf")})),
            common.axes(ax),
        )
        for _, label, curves in series:
            ax.plot(lags, curves["acf"][1:], ".-" if label else ".", label=label or None)
        if container.single:
            nobs, gaps = (
                float(np.ravel(job.read(rows, name))[0]) for name in ("nobs", "n_missing")
            )
            reach = checks.critical_value(level) * np.sqrt(nobs + gaps) / max(nobs, 1)
            ax.vlines(lags, 0, series[0][2]["acf"][1:], linewidth=1)
            ax.axhspan(
                -reach,
                reach,
                color=common.DATA_COLOUR,
                alpha=0.25,
                linewidth=0,
                label="white noise",
            )
        ax.axhline(0, color="black", linewidth=0.8)
        return common.finish(ax, "lag", "autocorrelation")

    def estimates(
        self,
        method: MethodName | str = "auto",
        *,
        ax: Any = None,
        **options: Unpack[EstimateOptions],
    ) -> Any:
        """d and its interval for each series, in order of d; with ``window``, against time."""
        rest: dict[str, Any] = dict(options)
        container = verbs.open_container(self._obj, rest, "exog", "window", "step")
        job = registry.estimator(method, rest, container.exog_names)
        rows = np.asarray(container.run(job)).reshape(-1, job.width)
        d, low, high, status = (
            job.read(rows, name) for name in ("d", "ci_low", "ci_high", "status")
        )
        if container.rolling:
            return self._rolling(container, d, low, high, ax)
        order = np.argsort(d)[: np.isfinite(d).sum()]
        places, named = np.arange(len(order)), len(order) <= _MOST_LABELS
        ax = common.axes(ax, figsize=(7, 1.2 + 0.28 * len(order) if named else 5))
        ax.hlines(places, low[order], high[order], alpha=1 if named else 0.25)
        for doubtful in (False, True):
            chosen = (status[order] != Status.ok) == doubtful
            if chosen.any():
                style = (
                    {"color": "C3", "label": "at a bound, or not converged"}
                    if doubtful
                    else {"color": "C0"}
                )
                ax.plot(
                    d[order][chosen],
                    places[chosen],
                    "x" if doubtful else "o",
                    markersize=5 if named else 2,
                    **style,
                )
        if named:
            ax.set_yticks(places, [common.text(container.label(int(i))) for i in order])
        for mark in (0, 0.5, 1):
            if ax.get_xlim()[0] < mark < ax.get_xlim()[1]:
                ax.axvline(mark, color=common.DATA_COLOUR, linewidth=0.8, linestyle=":")
        failed = f"; {len(d) - len(order):,} series without an estimate" * (len(order) < len(d))
        return common.finish(
            ax, f"d by {job.name}{failed}", "" if named else "series, in order of d"
        )

    @staticmethod
    def _rolling(container: Any, d: np.ndarray, low: np.ndarray, high: np.ndarray, ax: Any) -> Any:
        groups, steps = (
            container.segments.group,
            segments.last_steps(container.grid, container.segments),
        )
        lines = [(v, g) for v in range(len(d) // max(len(groups), 1)) for g in np.unique(groups)]
        if len(lines) > common.MOST_SERIES:
            raise ValueError(
                f"A rolling plot shows up to {common.MOST_SERIES} series, not {len(lines):,}. "
                "Select some."
            )
        ax = common.axes(ax)
        for variable, group in lines:
            own = np.flatnonzero(groups == group)
            at = variable * len(groups) + own
            label = (
                ""
                if len(lines) == 1
                else common.text(container.label(int(at[0])).rpartition("/")[0])
            )
            common.band(
                ax, common.times(container, group, steps[own]), d[at], low[at], high[at], label
            )
        return common.finish(ax, "end of the window", "d")
