"""``.lrd``: the verbs of every container, with their documentation.

Those that give a model are in ``models``, and those that read several series at once in ``across``.
The verbs' code is imported on first use, so that ``import lrdframe`` loads neither numba nor scipy.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Generic, Literal, Unpack

from lrdframe.api.across import AcrossSeries
from lrdframe.api.kinds import Curve, Curves, Data, Table
from lrdframe.api.models import Models
from lrdframe.options import (
    DataOptions,
    EstimateOptions,
    MethodName,
    RegressionOptions,
    SieveOptions,
    SweepOptions,
    TestName,
    TestOptions,
)
from lrdframe.options._declaration import documents
from lrdframe.options._methods import WITH_BANDWIDTH, WITH_SCALES

if TYPE_CHECKING:
    from lrdframe.api.plots.data import DataPlots


class Accessor(
    Models[Data, Table, Curves], AcrossSeries[Curves], Generic[Data, Table, Curves, Curve]
):
    """Long-memory tools for a Series, DataFrame, DataArray or Dataset. Get it as ``obj.lrd``.

    The model is phi(L) (1 - L)^d (y - regression) = theta(L) e, with phi(L) = 1 - ar1 L - ... and
    theta(L) = 1 + ma1 L + ... Rows are put in time order, and an absent row is a gap. Results are
    in the kind of the data, and lazy if the data are.

    Examples
    --------
    >>> import lrdframe
    >>> macro = lrdframe.datasets.load("us_macro")
    >>> macro[["infl", "unemp"]].lrd.estimate("felw")["d"].round(2).to_dict()
    {'infl': 0.6, 'unemp': 1.26}
    """

    @documents(EstimateOptions)
    def estimate(
        self, method: MethodName | str = "auto", **options: Unpack[EstimateOptions]
    ) -> Table:
        """Estimate the memory parameter d of each series, with an interval.

        Parameters
        ----------
        method : str, default 'auto'
            'auto' averages over short-run models, allows for a trend, seasons, level shifts,
            outliers and changing variance, and takes gaps. ``lrdframe.methods()`` lists the
            others, each with its source. An option that the method does not use raises.

        Returns
        -------
        Series, DataFrame or Dataset
            ``d, se, ci_low, ci_high, nobs, n_missing, status``, then the method's own fields: a
            Series for one series, a row a series for a frame, and a Dataset for xarray.

        Other Parameters
        ----------------
        {options}

        References
        ----------
        Robinson (1995) for local Whittle, Shimotsu and Phillips (2005) for its exact form, and
        Chan and Palma (1998) for the state-space likelihoods.

        Examples
        --------
        >>> import lrdframe
        >>> nile = lrdframe.datasets.load("nile_flow")
        >>> round(nile.lrd.estimate("lw")["d"], 3)
        0.403
        """
        from lrdframe.api import verbs

        return self._apply(verbs.Estimate(method), options)

    @documents(SweepOptions, WITH_BANDWIDTH + WITH_SCALES)
    def sweep(
        self,
        methods: MethodName | str | Sequence[str] = "lw",
        *,
        bandwidths: Iterable[float] | None = None,
        scales: Iterable[int] | None = None,
        **options: Unpack[SweepOptions],
    ) -> Curves:
        """Estimate d at many bandwidths, or give the fluctuation of DFA at many scales.

        A stable stretch speaks for long memory; a fall with the bandwidth, for noise or level
        shifts. In DFA, a change of slope on log axes is a crossover between two exponents.

        Parameters
        ----------
        methods : str or list of str, default 'lw'
            Methods that have a bandwidth; or 'dfa' or 'rs', by itself.
        bandwidths : list of ints or of floats
            Numbers of frequencies, or exponents of n. By default 40 from n^0.4 to n^0.8.
        scales : list of ints
            The window lengths of 'dfa' and 'rs', by default half octaves from 8 to n/4.

        Returns
        -------
        DataFrame or Dataset
            ``d, se, ci_low, ci_high, status`` by series, method (if several) and bandwidth, and
            ``noise_ratio`` for the methods that have it.

            For 'dfa', ``fluctuation, fitted, status`` by series and scale. The first is F(s) in
            the data's units, never corrected, and the second is the fit whose slope ``estimate``
            gives. 'rs' has ``rescaled_range`` in place of ``fluctuation``. Neither takes
            ``bounds`` or ``level``.

        Other Parameters
        ----------------
        {options}

        References
        ----------
        Perron and Qu (2010) for the pattern that level shifts leave across bandwidths. Peng et al.
        (1994) and Kantelhardt et al. (2001) for DFA.

        Examples
        --------
        >>> import lrdframe
        >>> nile = lrdframe.datasets.load("nile_flow")
        >>> nile.lrd.sweep(bandwidths=[10, 19])["d"].round(2).to_dict()
        {10: 0.46, 19: 0.4}
        >>> nile.lrd.sweep("dfa", scales=[5, 10, 20])["fluctuation"].round().to_dict()
        {5: 68.0, 10: 132.0, 20: 247.0}
        """
        from lrdframe.api.sweeps import choose_sweep

        return self._apply(choose_sweep(methods, bandwidths, scales), options)

    @documents(EstimateOptions)
    def hurst(
        self,
        method: MethodName | str = "auto",
        *,
        kind: Literal["increments", "levels"] = "increments",
        **options: Unpack[EstimateOptions],
    ) -> Table:
        """Estimate the Hurst exponent of each series, with an interval.

        Parameters
        ----------
        method : str, default 'auto'
            Any method of ``estimate``.
        kind : {'increments', 'levels'}, default 'increments'
            For increments (returns, flows) H = d + 1/2, and for levels (prices, running sums)
            H = d - 1/2. An H outside (0, 1) warns that the other kind was probably meant.

        Returns
        -------
        Series, DataFrame or Dataset
            ``H, se, ci_low, ci_high, d, nobs, n_missing, status``, laid out as by ``estimate``.

        Other Parameters
        ----------------
        {options}

        References
        ----------
        Hurst (1951), and Geweke and Porter-Hudak (1983) for the link between H and d.

        Examples
        --------
        >>> import lrdframe
        >>> round(lrdframe.datasets.load("nile_flow").lrd.hurst("lw")["H"], 3)
        0.903
        """
        from lrdframe.api import verbs

        return self._apply(verbs.Hurst(method, kind), options)

    @documents(TestOptions)
    def test(self, name: TestName | str, **options: Unpack[TestOptions]) -> Table:
        """Test a hypothesis about the memory or the trend of each series.

        Parameters
        ----------
        name : str
            The test. Its null hypothesis, which is also in ``attrs["null"]``, is:

            - 'qu': stationary long memory, without level shifts or a smooth trend.
            - 'aggregation': the same d at each of the ``levels`` of temporal aggregation.
            - 'split': the same d in each of ``blocks`` subsamples.
            - 'lo': short memory.
            - 'memory': d = ``null``, by a likelihood ratio. It takes gaps.
            - 'shifts': no level shifts, by a bootstrap of up to ``reps`` fits. It takes gaps.
            - 'trend': no linear trend, whatever d and the short-run model are. It takes gaps, and
              adds ``slope, se_slope, ci_low, ci_high, d``, with the slope in the data's units
              ``per`` unit of time.

        Returns
        -------
        Series, DataFrame or Dataset
            ``statistic, pvalue``, the test's own fields, and ``nobs, n_missing, status``, laid
            out as by ``estimate``.

        Other Parameters
        ----------------
        {options}

        References
        ----------
        Qu (2011); Ohanissian, Russell and Tsay (2008) for 'aggregation'; Shimotsu (2006) for
        'split'; Lo (1991); Müller and Watson (2008) for the cosines of 'trend'.

        Examples
        --------
        >>> import lrdframe
        >>> lrdframe.datasets.load("nile_flow").lrd.test("memory")["pvalue"] < 0.001
        True
        >>> nile = lrdframe.datasets.load("nile_flow").lrd.test("trend", per="decade")
        >>> round(nile["slope"]), round(nile["pvalue"], 2)
        (-30, 0.13)
        """
        from lrdframe.api import verbs

        return self._apply(verbs.Test(name), options)

    @documents(RegressionOptions)
    def periodogram(self, **options: Unpack[RegressionOptions]) -> Curve:
        """The periodogram, abs(sum y_t exp(-i lambda t))^2 / (2 pi n), less the regression.

        Returns
        -------
        Series, DataFrame or DataArray
            By frequency, in radians a step. The series of a panel are padded with zeros to its
            longest span, so that they share their frequencies.

        Other Parameters
        ----------------
        {options}

        References
        ----------
        Arteche (2005), whose normalisation this is.

        Examples
        --------
        >>> import lrdframe
        >>> power = lrdframe.datasets.load("nile_flow").lrd.periodogram()
        >>> len(power), int(power.argmax())
        (50, 0)
        """
        from lrdframe.api import verbs

        return self._apply(verbs.Periodogram(), options)

    @documents(RegressionOptions)
    def acf(self, nlags: int | None = None, **options: Unpack[RegressionOptions]) -> Curve:
        """The sample autocorrelations, from the pairs of values that are observed.

        Parameters
        ----------
        nlags : int
            The last lag: by default n/4, and at most 100.

        Returns
        -------
        Series, DataFrame or DataArray
            By lag, from 0.

        Other Parameters
        ----------------
        {options}

        References
        ----------
        Parzen (1963) for autocorrelations with missing values.

        Examples
        --------
        >>> import lrdframe
        >>> lrdframe.datasets.load("nile_flow").lrd.acf(2).round(2).tolist()
        [1.0, 0.5, 0.38]
        """
        from lrdframe.api import verbs

        return self._apply(verbs.Acf(nlags), options)

    @documents(SieveOptions)
    def irf(self, h: int, **options: Unpack[SieveOptions]) -> Curves:
        """Impulse responses from a long autoregression.

        They need no model, and hold for non-stationary d. ``fit().irf`` gives those of a model.

        Parameters
        ----------
        h : int
            The last horizon.

        Returns
        -------
        DataFrame or Dataset
            ``mean, se, lower, upper`` by horizon, from 0.

        Other Parameters
        ----------------
        {options}

        References
        ----------
        Baillie and Kapetanios, Semi parametric estimation of long memory: comparisons and some
        attractive alternatives.

        Examples
        --------
        >>> import lrdframe
        >>> lrdframe.datasets.load("nile_flow").lrd.irf(2, lags=1)["mean"].round(2).tolist()
        [1.0, 0.5, 0.25]
        """
        from lrdframe.api import verbs

        return self._apply(verbs.Irf(h), options)

    @documents(DataOptions)
    def fracdiff(
        self,
        d: Any,
        *,
        history: Any = None,
        window: int | None = None,
        missing: Literal["drop", "ffill"] | None = None,
        center: Literal["first", "mean"] | None = None,
        **options: Unpack[DataOptions],
    ) -> Data:
        """Apply (1 - L)^d, taking the values before a series begins as zero.

        Levels far from zero then start with a jump, whose transient dies slowly. ``center``
        removes it, and a ``RangeWarning`` says when it dominates the result.

        Parameters
        ----------
        d : float, mapping or labelled array
            One order, or one for each series, such as ``df.lrd.estimate()["d"]``.
        history : like the data, or array
            The past, from which this series goes on.
        window : int
            Use only this many weights. The first ``window - 1`` results are then NaN.
        missing : {'drop', 'ffill'}
            Close the gaps, or fill them with the last value. By default a gap is refused.
        center : {'first', 'mean'}
            What to subtract from each series beforehand; by default nothing. 'first' is its first
            value, or that of its ``history``, and suits levels that wander. 'mean' is the mean of
            its ``history``, or without one of the whole series: the only case in which a result
            depends on later values.

        Returns
        -------
        like the data
            With the same rows, keys and time.

        Other Parameters
        ----------------
        {options}

        References
        ----------
        Granger and Joyeux (1980), and Hosking (1981).

        Examples
        --------
        >>> import pandas as pd
        >>> pd.Series([1.0, 0.0, 0.0]).lrd.fracdiff(0.4).round(2).tolist()
        [1.0, -0.4, -0.12]
        >>> pd.Series([100.0, 101.0, 101.0]).lrd.fracdiff(0.4, center="first").round(2).tolist()
        [0.0, 1.0, 0.6]
        """
        from lrdframe.api import verbs

        verb = verbs.Fracdiff(d, window, missing, center)
        return self._apply(verb, {**options, "history": history})

    @documents(DataOptions)
    def fracint(
        self,
        d: Any,
        *,
        history: Any = None,
        window: int | None = None,
        missing: Literal["drop", "ffill"] | None = None,
        center: Literal["first", "mean"] | None = None,
        **options: Unpack[DataOptions],
    ) -> Data:
        """Undo ``fracdiff`` exactly.

        Parameters
        ----------
        d : float, mapping or labelled array
            The order that ``fracdiff`` was given.
        history : like the data, or array
            The past in levels, from which this series goes on.
        window : int
            The window that ``fracdiff`` was given. It needs ``window - 1`` levels as ``history``.
        missing : {'drop', 'ffill'}
            Close the gaps, or fill them with the last value. By default a gap is refused.
        center : {'first', 'mean'}
            The ``center`` that ``fracdiff`` was given. It is read from ``history``, which must
            start where the series did, even with ``window``. For 'mean', ``history`` must be just
            what was averaged: the ``history`` of ``fracdiff``, or else its whole series.

        Returns
        -------
        like the data
            The levels, with the same rows, keys and time.

        Other Parameters
        ----------------
        {options}

        References
        ----------
        Granger and Joyeux (1980), and Hosking (1981).

        Examples
        --------
        >>> import lrdframe
        >>> y = lrdframe.simulate(100, 0.8, seed=0)
        >>> future = y.lrd.fracdiff(0.8)[90:].lrd.fracint(0.8, history=y[:90])
        >>> bool(abs(future - y[90:]).max() < 1e-9)
        True
        """
        from lrdframe.api import verbs

        verb = verbs.Fracint(d, window, missing, center)
        return self._apply(verb, {**options, "history": history})

    @documents(DataOptions)
    def log_squared(
        self, *, zeros: Literal["floor", "nan", "offset"] = "floor", **options: Unpack[DataOptions]
    ) -> Data:
        """The log of squared demeaned returns, which is log volatility plus noise.

        Parameters
        ----------
        zeros : {'floor', 'nan', 'offset'}, default 'floor'
            With 'floor', a return equal to the mean gets the smallest other square. 'nan' makes
            gaps of those and of returns that are exactly zero, such as stale prices. 'offset' is
            log(x^2 + c) - c / (x^2 + c), with c 2% of the variance, which tames near-zeros too.

        Returns
        -------
        like the data
            With the same rows, keys and time.

        Other Parameters
        ----------------
        {options}

        References
        ----------
        Breidt, Crato and de Lima (1998) for the volatility model, and Fuller (1996) for the offset.

        Examples
        --------
        >>> import pandas as pd
        >>> pd.Series([1.0, -1.0, 2.0, -2.0]).lrd.log_squared().round(2).tolist()
        [0.0, 0.0, 1.39, 1.39]
        """
        from lrdframe.api import verbs

        return self._apply(verbs.LogSquared(zeros), options)

    @property
    def plot(self) -> DataPlots:
        """The plots of the data and of estimates. They need matplotlib, and compute lazy data.

        Returns
        -------
        DataPlots
            With the methods ``sweep``, ``periodogram``, ``acf`` and ``estimates``.

        Examples
        --------
        >>> import lrdframe
        >>> ax = lrdframe.datasets.load("nile_flow").lrd.plot.acf()
        """
        from lrdframe.api.plots.data import DataPlots

        return DataPlots(self._in_memory())
