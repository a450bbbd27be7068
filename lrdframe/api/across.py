"""The verbs of ``.lrd`` that read several series at once, with their documentation."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, Generic, Unpack

from lrdframe.api.holder import Holder
from lrdframe.api.kinds import Curves
from lrdframe.options import MethodName, MethodOptions, SystemOptions
from lrdframe.options._declaration import documents

if TYPE_CHECKING:
    from lrdframe.api.cointegration import Cointegration
    from lrdframe.api.joint import Joint


class AcrossSeries(Holder, Generic[Curves]):
    """A part of ``Accessor``."""

    @documents(MethodOptions)
    def pool(
        self,
        method: MethodName | str = "kalman",
        *,
        over: Hashable | Sequence[Hashable] | None = None,
        **options: Unpack[MethodOptions],
    ) -> Any:
        """Estimate the mean d of a panel, and how much the true d differs among its series.

        The interval and the test allow for shocks that the series share. Series may be ragged and
        have gaps, and those without an estimate are left out.

        A bias does not average out. The interval allows for the method's small one under its own
        model, but not for a wrong model: give the ``order``, ``trend`` and ``season`` that the
        series need, or use 'auto'.

        Parameters
        ----------
        method : str, default 'kalman'
            Any method of ``estimate``, which is run on each series.
        over : name or list of names
            The dimensions, keys or column levels to pool over; the result keeps the others. By
            default it is all of them, but each variable of long data, or of a Dataset with other
            dimensions, has its own pool.

        Returns
        -------
        Series, DataFrame or Dataset
            For pandas data a Series, or with several pools a row for each:

            - ``d, se, ci_low, ci_high``: the mean of the true d.
            - ``spread``: their standard deviation across series, beyond that of the errors.
            - ``pvalue_equal``: for the hypothesis that the spread is zero.
            - ``n_series``, ``n_failed``: how many series were used, and how many left out.
            - ``caution``: the cautions that a quarter of the series have, with ``out_of_range`` for
              the status ``at_bound``.

        Other Parameters
        ----------------
        {options}

        References
        ----------
        DerSimonian and Laird (1986) for the spread, and Cochran (1954) for the test.

        Examples
        --------
        >>> import lrdframe
        >>> pooled = lrdframe.simulate(200, 0.3, columns=100, seed=0).lrd.pool(errors="ignore")
        >>> pooled[["d", "ci_low", "ci_high"]].astype(float).round(2).tolist()
        [0.3, 0.28, 0.31]
        """
        from lrdframe.api import pooling

        return self._apply(pooling.Pool(method, over), options)

    @documents(MethodOptions)
    def shrink(
        self,
        method: MethodName | str = "kalman",
        *,
        over: Hashable | Sequence[Hashable] | None = None,
        **options: Unpack[MethodOptions],
    ) -> Curves:
        """Estimate each series' d with help from the others, by empirical Bayes.

        An estimate is drawn towards the panel's mean as far as its error is large beside the spread
        of the true d. That lowers the error over the panel, and the intervals cover on average
        over the series. A series that is plainly unlike the rest keeps its own estimate.

        Parameters
        ----------
        method : str, default 'kalman'
            Any method of ``estimate``, which is run on each series.
        over : name or list of names
            The dimensions, keys or column levels within which series are alike, as for ``pool``.

        Returns
        -------
        DataFrame or Dataset
            By series, ``d, se, ci_low, ci_high, nobs, n_missing, status, caution``, and the series'
            own estimate as ``d_raw, se_raw``. A series without both of those gets NaN.

        Other Parameters
        ----------------
        {options}

        References
        ----------
        Morris (1983) for empirical Bayes intervals.

        Examples
        --------
        >>> import lrdframe
        >>> shrunk = lrdframe.simulate(200, 0.3, columns=100, seed=0).lrd.shrink(errors="ignore")
        >>> shrunk[["d_raw", "d"]].std().round(2).tolist()
        [0.06, 0.01]
        """
        from lrdframe.api import pooling

        return self._apply(pooling.Shrink(method, over), options)

    @documents(SystemOptions)
    def joint(
        self, bandwidth: float = 0.65, *, level: float = 0.95, **options: Unpack[SystemOptions]
    ) -> Joint:
        """Estimate the d of several series together, by multivariate local Whittle.

        Correlated series sharpen each other's estimates. They may be stationary or not, with d
        from -0.5 to 2.5, but not cointegrated: that warns. It takes 2 to 500 series on one grid,
        over the span that they share, and computes lazy data. A series that cannot be used
        raises, whatever ``errors`` is.

        Parameters
        ----------
        bandwidth : int or float, default 0.65
            The number of frequencies m, or an exponent a for m = n^a. m must exceed the number of
            series and regressors by 2.
        level : float, default 0.95
            The coverage of the intervals.

        Returns
        -------
        Joint
            With ``estimates``, ``long_run_corr``, ``test_equal`` and ``summary``.

        Other Parameters
        ----------------
        {options}

        References
        ----------
        Shimotsu (2007) for the estimator, Nielsen (2011) for non-stationary series, and Robinson
        and Yajima (2002) for the test of equal d.

        Examples
        --------
        >>> import lrdframe
        >>> noise = lrdframe.simulate(2000, 0.3, columns=3, seed=1)
        >>> j = noise.add(noise.sum(axis=1), axis=0).lrd.joint()
        >>> j.estimates[["se", "se_alone"]].mean().round(2).to_dict()
        {'se': 0.03, 'se_alone': 0.05}
        """
        from lrdframe.api.systems import RunJoint

        return RunJoint(bandwidth, level).apply(self._in_memory(), options)

    @documents(SystemOptions)
    def cointegration(
        self,
        bandwidth: float = 0.65,
        rank_bandwidth: float = 0.55,
        **options: Unpack[SystemOptions],
    ) -> Cointegration:
        """Find the combinations of several series that have less memory than the series.

        It allows for drift. It warns if the series do not share one d, if the test does not
        bear the rank out, or if one series leads another. The data are read as by ``joint``.

        Parameters
        ----------
        bandwidth : int or float, default 0.65
            The number of frequencies m, or an exponent a for m = n^a: for every d, the tests and
            the vectors.
        rank_bandwidth : int or float, default 0.55
            The same for the eigenvalues and the rank. It should be the narrower band.

        Returns
        -------
        Cointegration
            With ``rank, eigenvalues, vectors, d, d_residual, pvalue, resid``, ``summary`` and
            ``plot``.

        Other Parameters
        ----------------
        {options}

        References
        ----------
        Robinson and Yajima (2002) and Nielsen and Shimotsu (2007) for the rank, Robinson (1994)
        for narrow-band least squares, and Chen and Hurvich (2006) for the memory of principal
        components, on which the test rests.

        Examples
        --------
        >>> import lrdframe
        >>> x = lrdframe.simulate(500, 1.0, seed=0)
        >>> y = 2 * x + lrdframe.simulate(500, 0.2, seed=1)
        >>> c = y.to_frame("y").assign(x=x).lrd.cointegration()
        >>> c.rank, c.vectors["y"].round(1).to_dict()
        (1, {'y': 1.0, 'x': -2.0})
        """
        from lrdframe.api.systems import RunCointegration

        return RunCointegration(bandwidth, rank_bandwidth).apply(self._in_memory(), options)
