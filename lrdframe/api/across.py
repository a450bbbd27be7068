"""The verbs of ``.lrd`` that read several series at once, with their documentation."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic, Unpack

from lrdframe.api.kinds import Curves
from lrdframe.options import MethodName, MethodOptions
from lrdframe.options._declaration import documents

if TYPE_CHECKING:
    from lrdframe.api.verbs import Verb


class AcrossSeries(Generic[Curves]):
    """A part of ``Accessor``."""

    def _apply(self, verb: Verb[Any], options: Mapping[str, Any]) -> Any:
        raise NotImplementedError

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
        >>> pooled[["d", "ci_low", "ci_high"]].round(2).tolist()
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
