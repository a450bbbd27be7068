"""``.lrd.plot``: pictures of the data and of estimates."""

from collections.abc import Iterable, Sequence
from typing import Any, Unpack

import numpy as np

from lrdframe import checks
from lrdframe.api import verbs
from lrdframe.api.levels import warn_if_alpha
from lrdframe.api.plots import common, estimates, sweeps
from lrdframe.api.sweeps import OverScales, choose_sweep
from lrdframe.estimators.base import Estimator
from lrdframe.options import EstimateOptions, MethodName, RegressionOptions, SweepOptions
from lrdframe.options._declaration import documents
from lrdframe.options._methods import WITH_BANDWIDTH, WITH_SCALES


def _draw_slope(
    ax: Any, trace: common.Trace, frequency: np.ndarray, whittle: Estimator, row: np.ndarray
) -> None:
    """The spectrum that local Whittle fits, over the frequencies that it used."""
    fields = whittle.unpack(row)
    d = fields["d"]
    if not np.isfinite(d):
        return
    n = fields["nobs"] if whittle.missing == "drop" else fields["nobs"] + fields["n_missing"]
    used = frequency <= 2 * np.pi * (fields["bandwidth"] + 0.01) / n  # the excess is for rounding
    shape = frequency[used] ** (-2 * d)
    height = np.mean(trace.curves["periodogram"][used] / shape)
    label = f"{trace.label} d = {d:.2f} (se {fields['se']:.2f})".strip()
    ax.plot(frequency[used], height * shape, color=trace.colour, linewidth=2, label=label)


class DataPlots:
    """The plots of ``obj.lrd.plot``. Each draws on ``ax``, or on a new figure, and returns it."""

    def __init__(self, obj: Any) -> None:
        self._obj = obj

    @documents(SweepOptions, WITH_BANDWIDTH + WITH_SCALES)
    def sweep(
        self,
        methods: MethodName | str | Sequence[str] = "lw",
        *,
        bandwidths: Iterable[float] | None = None,
        scales: Iterable[int] | None = None,
        ax: Any = None,
        **options: Unpack[SweepOptions],
    ) -> Any:
        """Plot estimates of d against the bandwidth, with their intervals, for up to ten series.

        For 'dfa' and 'rs', plot the statistic against the scale on log axes, with the fitted line
        and its exponent d + 1/2. The line is straight if ``corrected=False``.

        Parameters
        ----------
        methods : str or list of str, default 'lw'
            Methods that have a bandwidth; or 'dfa' or 'rs', by itself.
        bandwidths : list of ints or of floats
            Numbers of frequencies, or exponents of n. By default 40 from n^0.4 to n^0.8.
        scales : list of ints
            The window lengths of 'dfa' and 'rs', by default half octaves from 8 to n/4.
        ax : matplotlib Axes
            Where to draw, by default a new figure.

        Returns
        -------
        matplotlib Axes

        Other Parameters
        ----------------
        {options}

        See Also
        --------
        lrdframe.Accessor.sweep : The numbers, and their source.

        Examples
        --------
        >>> import lrdframe
        >>> ax = lrdframe.datasets.load("nile_flow").lrd.plot.sweep(["lw", "gph"])
        >>> ax = lrdframe.simulate(2000, 0.3, seed=0).lrd.plot.sweep("dfa", corrected=False)
        """
        verb = choose_sweep(methods, bandwidths, scales)
        if isinstance(verb, OverScales):
            return sweeps.over_scales(*verb.prepare(self._obj, options), ax)
        return sweeps.over_bandwidths(*verb.prepare(self._obj, options), ax)

    @documents(RegressionOptions)
    def periodogram(
        self, *, bandwidth: float | str = 0.65, ax: Any = None, **options: Unpack[RegressionOptions]
    ) -> Any:
        """Plot the periodogram on log scales, with the local Whittle slope over its band.

        Parameters
        ----------
        bandwidth : int, float or 'auto', default 0.65
            The number of frequencies under the slope, or an exponent of n.
        ax : matplotlib Axes
            Where to draw, by default a new figure.

        Returns
        -------
        matplotlib Axes

        Other Parameters
        ----------------
        {options}

        See Also
        --------
        lrdframe.Accessor.periodogram : The numbers, and their source.

        Examples
        --------
        >>> import lrdframe
        >>> ax = lrdframe.datasets.load("nile_flow").lrd.plot.periodogram(bandwidth=15)
        """
        container, job = verbs.Periodogram().prepare(self._obj, options)
        traces = common.traces(container, job.unpack(container.run(job)))
        _, whittle = verbs.Estimate("lw").prepare(self._obj, {**options, "bandwidth": bandwidth})
        rows = np.asarray(container.run(whittle, quiet=True)).reshape(len(traces), -1)

        ax = common.axes(ax)
        frequency = np.asarray(job.axis)
        for trace, row in zip(traces, rows, strict=True):
            power = trace.curves["periodogram"]
            ax.loglog(frequency, power, ".", markersize=3, alpha=0.5, color=trace.data_colour)
            _draw_slope(ax, trace, frequency, whittle, row)
        return common.finish(ax, "frequency (radians a step)", "periodogram")

    @documents(RegressionOptions)
    def acf(
        self,
        nlags: int | None = None,
        *,
        level: float = 0.95,
        ax: Any = None,
        **options: Unpack[RegressionOptions],
    ) -> Any:
        """Plot the autocorrelations, and for one series the band that white noise would keep to.

        Parameters
        ----------
        nlags : int
            The last lag: by default n/4, and at most 100.
        level : float, default 0.95
            The coverage of the band.
        ax : matplotlib Axes
            Where to draw, by default a new figure.

        Returns
        -------
        matplotlib Axes

        Other Parameters
        ----------------
        {options}

        See Also
        --------
        lrdframe.Accessor.acf : The numbers, and their source.

        Examples
        --------
        >>> import lrdframe
        >>> ax = lrdframe.datasets.load("nile_flow").lrd.plot.acf(20)
        """
        container, job = verbs.Acf(nlags).prepare(self._obj, options)
        rows = container.run(job)
        traces = common.traces(container, job.unpack(rows))
        lags = np.arange(1, job.lags + 1)

        ax = common.axes(ax)
        if container.single:
            rho = traces[0].curves["acf"][1:]
            ax.plot(lags, rho, ".")
            ax.vlines(lags, 0, rho, linewidth=1)
            nobs = np.asarray(job.read(rows, "nobs")).item()
            span = nobs + np.asarray(job.read(rows, "n_missing")).item()
            warn_if_alpha(level)
            z = checks.critical_value(level)
            common.white_noise_band(ax, z, span, nobs, alpha=0.25, label="white noise")
        else:
            for trace in traces:
                ax.plot(lags, trace.curves["acf"][1:], ".-", label=trace.label)
        common.zero_line(ax)
        return common.finish(ax, "lag", "autocorrelation")

    @documents(EstimateOptions)
    def estimates(
        self,
        method: MethodName | str = "auto",
        *,
        ax: Any = None,
        **options: Unpack[EstimateOptions],
    ) -> Any:
        """Plot d and its interval for each series, in order of d; with ``window``, against time.

        Parameters
        ----------
        method : str, default 'auto'
            Any method of ``estimate``.
        ax : matplotlib Axes
            Where to draw, by default a new figure.

        Returns
        -------
        matplotlib Axes

        Other Parameters
        ----------------
        {options}

        See Also
        --------
        lrdframe.Accessor.estimate : The numbers, and their source.

        Examples
        --------
        >>> import lrdframe
        >>> macro = lrdframe.datasets.load("us_macro")[["infl", "realint", "unemp"]]
        >>> ax = macro.lrd.plot.estimates("felw")
        """
        container, job = verbs.Estimate(method).prepare(self._obj, options)
        fields = job.unpack(np.asarray(container.run(job)).reshape(-1, job.width))
        if container.rolling:
            return estimates.rolling(container, fields, ax)
        return estimates.ranked(container, fields, job.name, ax)
