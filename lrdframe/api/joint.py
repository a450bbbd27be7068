"""The result of ``joint``, with its documentation."""

from typing import Any

import numpy as np
import pandas as pd

from lrdframe.across.systems.sample import named
from lrdframe.across.systems.system import JointEstimates, System
from lrdframe.api import system_summary
from lrdframe.api.system_summary import SystemSummary
from lrdframe.containers.together import OTHER, SERIES, Labeller

# From this p-value down, the user is told that the series seem to be cointegrated.
_COINTEGRATED = 0.01
_TRENDS = ("a constant", "a line", "a parabola")


class Joint:
    """The memory of several series, estimated together. Get it from ``obj.lrd.joint()``.

    Results are pandas objects for pandas and dask frames, and xarray objects for xarray.

    Examples
    --------
    >>> import lrdframe
    >>> j = lrdframe.simulate(500, 0.3, columns=2, seed=0).lrd.joint()
    >>> j.long_run_corr.shape
    (2, 2)
    """

    def __init__(
        self, system: System, found: JointEstimates, critical: float, labeller: Labeller
    ) -> None:
        self._system = system
        self._found = found
        self._critical = critical
        self._labeller = labeller

    def _fields(self) -> dict[str, np.ndarray]:
        d = self._found.d
        se = np.sqrt(np.diag(self._found.covariance))
        alone = self._system.band.alone
        return {
            "d": d,
            "se": se,
            "ci_low": d - self._critical * se,
            "ci_high": d + self._critical * se,
            "nobs": np.full(len(d), self._system.sample.n),
            "bandwidth": np.full(len(d), self._system.m),
            "d_alone": alone.d,
            "se_alone": alone.se,
        }

    @property
    def estimates(self) -> Any:
        """The d of each series, with an interval.

        Returns
        -------
        DataFrame or Dataset
            ``d, se, ci_low, ci_high, nobs, bandwidth`` by series. ``d_alone`` and ``se_alone`` are
            from each series by itself, about a line. They are less precise, but hold under
            cointegration, where the joint estimates do not.

        Examples
        --------
        >>> import lrdframe
        >>> j = lrdframe.simulate(500, 0.3, columns=2, seed=0).lrd.joint()
        >>> j.estimates["d"].round(2).tolist()
        [0.14, 0.21]
        """
        return self._labeller.table(self._fields(), SERIES)

    @property
    def long_run_corr(self) -> Any:
        """The correlations at frequency zero, once each series is differenced by its d.

        Returns
        -------
        DataFrame or DataArray
            Series by series.

        Examples
        --------
        >>> import lrdframe
        >>> j = lrdframe.simulate(500, 0.3, columns=2, seed=0).lrd.joint()
        >>> round(float(j.long_run_corr.iloc[0, 1]), 2)
        0.03
        """
        return self._labeller.array("long_run_corr", self._found.corr, SERIES, OTHER)

    @property
    def pvalue_cointegration(self) -> float:
        """The p-value of no cointegration, which the joint estimates assume.

        Returns
        -------
        float
            The ``pvalue`` of ``cointegration``. Below 0.01, ``joint`` warns.

        Examples
        --------
        >>> import lrdframe
        >>> j = lrdframe.simulate(500, 0.3, columns=2, seed=0).lrd.joint()
        >>> j.pvalue_cointegration > 0.05
        True
        """
        return self._system.components.pvalue

    @property
    def converged(self) -> bool:
        """Whether the search reached a minimum. If not, ``joint`` warns.

        Returns
        -------
        bool

        Examples
        --------
        >>> import lrdframe
        >>> j = lrdframe.simulate(500, 0.3, columns=2, seed=0).lrd.joint()
        >>> j.converged
        True
        """
        return self._found.converged

    def cov_params(self) -> Any:
        """The covariance matrix of the estimates of d, for a contrast of your own.

        Returns
        -------
        DataFrame or DataArray
            Series by series.

        Examples
        --------
        >>> import lrdframe
        >>> j = lrdframe.simulate(500, 0.3, columns=2, seed=0).lrd.joint()
        >>> j.cov_params().shape
        (2, 2)
        """
        return self._labeller.array("cov_params", self._found.covariance, SERIES, OTHER)

    def test_equal(self) -> Any:
        """Test that all the series have the same d, whether or not they are cointegrated.

        It is Robinson and Yajima's (2002) Wald test on ``d_alone``, and is conservative for series
        that seem to be cointegrated.

        Returns
        -------
        Series or Dataset
            ``statistic, pvalue``, and the degrees of freedom ``df`` of its chi-squared law.

        Examples
        --------
        >>> import lrdframe
        >>> j = lrdframe.simulate(500, 0.3, columns=2, seed=0).lrd.joint()
        >>> round(float(j.test_equal()["pvalue"]), 2)
        0.57
        """
        return self._labeller.scalars(self._system.components.equal_memory()._asdict())

    def summary(self) -> SystemSummary:
        """The estimates, the long-run correlations and the test of equal d.

        Returns
        -------
        SystemSummary
            It prints as text, and shows as HTML in a notebook.

        Examples
        --------
        >>> import lrdframe
        >>> j = lrdframe.simulate(500, 0.3, columns=2, seed=0).lrd.joint()
        >>> str(j.summary()).splitlines()[0]
        'Joint local Whittle of 2 series: 500 rows from 0 to 499, 56 frequencies'
        """
        summary = self._brief()
        index = self._labeller.together.index
        summary.tables["Long-run correlations"] = pd.DataFrame(self._found.corr, index, index)
        return summary

    def _doubts(self) -> list[str]:
        """What the verb warns of, and the summary repeats."""
        if self._system.range_note():  # that is the cause of any other doubt
            return []
        doubts = []
        if not self.converged:
            doubts.append("The joint search did not converge. Use d_alone, or fewer series.")
        if self.pvalue_cointegration < _COINTEGRATED:
            doubts.append(
                "The series seem to be cointegrated "
                f"({system_summary.pvalue(self.pvalue_cointegration)}), which pulls the joint d "
                "down and voids its interval. One series leading another can do the same. "
                "Use d_alone, and see cointegration()."
            )
        elif (far := self._system.disagreeing(self._found)).any():
            doubts.append(
                f"The joint d of {named(self._system.sample.names, far)} is far from d_alone. "
                "The joint model may not hold, as when one series leads another by several "
                "steps. Use d_alone, or a smaller bandwidth."
            )
        return doubts

    def _brief(self) -> SystemSummary:
        system = self._system
        table = self._labeller.frame(self._fields(), SERIES).drop(columns=["nobs", "bandwidth"])
        notes = [
            f"Test of equal d: {system_summary.pvalue(system.components.equal_memory().pvalue)}.",
            *self._doubts(),
            *filter(None, [system.range_note()]),
        ]
        return SystemSummary(
            system_summary.title("Joint local Whittle", system, self._labeller.together),
            {f"Memory, about {_TRENDS[self._found.degree]}": table},
            notes,
        )

    def __repr__(self) -> str:
        return repr(self._brief())

    def _repr_html_(self) -> str:
        return self._brief()._repr_html_()
