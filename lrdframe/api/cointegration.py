"""The result of ``cointegration``, with its documentation."""

from typing import Any

import numpy as np
import pandas as pd

from lrdframe.across.systems.cointegration import Relations
from lrdframe.across.systems.system import System
from lrdframe.api import system_summary
from lrdframe.api.system_summary import SystemSummary
from lrdframe.containers.together import COMPONENT, RELATION, SERIES, TERM, TIME, Labeller

_LEVEL = 0.05  # of the tests behind the statements
_EIGENVALUES_SHOWN = 5  # the largest that count, and the next


class Cointegration:
    """The long-run relations among several series. Get it from ``obj.lrd.cointegration()``.

    Single results are plain numbers. The others are pandas objects for pandas and dask frames,
    and xarray objects for xarray. A relation is labelled by the series that leads it. At rank 0
    there is still one: the nearest that the series come to being cointegrated.

    Examples
    --------
    >>> import lrdframe
    >>> x = lrdframe.simulate(500, 1.0, seed=0)
    >>> y = 2 * x + lrdframe.simulate(500, 0.2, seed=1)
    >>> c = y.to_frame("y").assign(x=x).lrd.cointegration()
    >>> c.rank, c.pvalue < 0.001
    (1, True)
    """

    def __init__(self, system: System, found: Relations, labeller: Labeller) -> None:
        self._system = system
        self._found = found
        self._labeller = labeller

    @property
    def rank(self) -> int:
        """The number of ``eigenvalues`` below ``threshold``, by Nielsen and Shimotsu's (2007) rule.

        The rule takes any highly correlated series for cointegrated, so read it with ``pvalue``
        and ``rank_tested``.

        Returns
        -------
        int

        Examples
        --------
        >>> import lrdframe
        >>> x = lrdframe.simulate(500, 1.0, seed=0)
        >>> y = 2 * x + lrdframe.simulate(500, 0.2, seed=1)
        >>> c = y.to_frame("y").assign(x=x).lrd.cointegration()
        >>> c.rank
        1
        """
        return self._found.rank

    @property
    def rank_tested(self) -> int:
        """The number of relations that the test finds, at an overall level of 5%.

        Returns
        -------
        int
            It is 0 just when ``pvalue`` is 0.05 or more.

        Examples
        --------
        >>> import lrdframe
        >>> x = lrdframe.simulate(500, 1.0, seed=0)
        >>> y = 2 * x + lrdframe.simulate(500, 0.2, seed=1)
        >>> c = y.to_frame("y").assign(x=x).lrd.cointegration()
        >>> c.rank_tested
        1
        """
        return int((self._system.components.pvalues < _LEVEL).sum())

    @property
    def eigenvalues(self) -> Any:
        """Those of the long-run correlation matrix, with every series differenced by ``d``.

        Returns
        -------
        Series or DataArray
            From the largest down. They sum to the number of series.

        Examples
        --------
        >>> import lrdframe
        >>> x = lrdframe.simulate(500, 1.0, seed=0)
        >>> y = 2 * x + lrdframe.simulate(500, 0.2, seed=1)
        >>> c = y.to_frame("y").assign(x=x).lrd.cointegration()
        >>> c.eigenvalues.round(2).tolist()
        [1.99, 0.01]
        """
        return self._labeller.array("eigenvalues", self._found.eigenvalues, COMPONENT)

    @property
    def threshold(self) -> float:
        """The eigenvalue below which ``rank`` counts a relation.

        Returns
        -------
        float
            m^-0.3, for the m frequencies of ``rank_bandwidth``.

        Examples
        --------
        >>> import lrdframe
        >>> x = lrdframe.simulate(500, 1.0, seed=0)
        >>> y = 2 * x + lrdframe.simulate(500, 0.2, seed=1)
        >>> c = y.to_frame("y").assign(x=x).lrd.cointegration()
        >>> round(c.threshold, 2)
        0.36
        """
        return self._found.threshold

    @property
    def vectors(self) -> Any:
        """The cointegrating vectors, by narrow-band least squares.

        Returns
        -------
        DataFrame or DataArray
            Series by relation. Each has 1 for the series that leads it, 0 for the other leaders,
            and minus the slope for the rest. The leaders are the first series that take a large
            enough part in the relations.

        Examples
        --------
        >>> import lrdframe
        >>> x = lrdframe.simulate(500, 1.0, seed=0)
        >>> y = 2 * x + lrdframe.simulate(500, 0.2, seed=1)
        >>> c = y.to_frame("y").assign(x=x).lrd.cointegration()
        >>> c.vectors["y"].round(2).to_dict()
        {'y': 1.0, 'x': -1.97}
        """
        return self._labeller.array("vectors", self._found.vectors.T, SERIES, RELATION)

    @property
    def terms(self) -> Any:
        """The other coefficients of each relation.

        Returns
        -------
        DataFrame or DataArray
            By relation and term: ``const``, then ``trend`` and ``trend2`` if the relations have
            them, then exog. Time is 1 at the first row that the series share.

        Examples
        --------
        >>> import lrdframe
        >>> x = lrdframe.simulate(500, 1.0, seed=0)
        >>> y = 2 * x + lrdframe.simulate(500, 0.2, seed=1)
        >>> c = y.to_frame("y").assign(x=x).lrd.cointegration()
        >>> c.terms.columns.tolist()
        ['const']
        """
        return self._labeller.array("terms", self._found.terms, RELATION, TERM)

    @property
    def d(self) -> float:
        """The common d: the mean of the series' own estimates. See ``same_d``.

        Returns
        -------
        float

        Examples
        --------
        >>> import lrdframe
        >>> x = lrdframe.simulate(500, 1.0, seed=0)
        >>> y = 2 * x + lrdframe.simulate(500, 0.2, seed=1)
        >>> c = y.to_frame("y").assign(x=x).lrd.cointegration()
        >>> round(c.d, 2)
        0.8
        """
        return self._found.d

    @property
    def estimates(self) -> Any:
        """The d of each series by itself, allowing for a drift.

        Returns
        -------
        DataFrame or Dataset
            ``d, se, nobs, bandwidth`` by series.

        Examples
        --------
        >>> import lrdframe
        >>> x = lrdframe.simulate(500, 1.0, seed=0)
        >>> y = 2 * x + lrdframe.simulate(500, 0.2, seed=1)
        >>> c = y.to_frame("y").assign(x=x).lrd.cointegration()
        >>> c.estimates["d"].round(2).to_dict()
        {'y': 0.79, 'x': 0.81}
        """
        alone = self._system.band.alone
        sizes = {"nobs": self._system.sample.n, "bandwidth": self._system.m}
        fields = {name: np.full(len(alone.d), size) for name, size in sizes.items()}
        return self._labeller.table({"d": alone.d, "se": alone.se} | fields, SERIES)

    @property
    def d_residual(self) -> Any:
        """The memory of each relation's residuals.

        Returns
        -------
        Series or DataArray
            By relation. It is a little low without cointegration too, so test with ``pvalue``.

        Examples
        --------
        >>> import lrdframe
        >>> x = lrdframe.simulate(500, 1.0, seed=0)
        >>> y = 2 * x + lrdframe.simulate(500, 0.2, seed=1)
        >>> c = y.to_frame("y").assign(x=x).lrd.cointegration()
        >>> c.d_residual.round(2).to_dict()
        {'y': 0.23}
        """
        return self._labeller.array("d_residual", self._found.d_residual, RELATION)

    @property
    def se_residual(self) -> Any:
        """The standard error of ``d_residual``, with the vectors taken as known.

        Returns
        -------
        Series or DataArray
            By relation.

        Examples
        --------
        >>> import lrdframe
        >>> x = lrdframe.simulate(500, 1.0, seed=0)
        >>> y = 2 * x + lrdframe.simulate(500, 0.2, seed=1)
        >>> c = y.to_frame("y").assign(x=x).lrd.cointegration()
        >>> c.se_residual.round(2).to_dict()
        {'y': 0.08}
        """
        return self._labeller.array("se_residual", self._found.se_residual, RELATION)

    @property
    def pvalue(self) -> float:
        """The p-value of the test whose null hypothesis is no cointegration.

        It asks whether a principal component of small variance has less memory than the series.
        Each series is filtered by its own d, so it holds where those differ too. A series that
        leads another by some steps can pass for cointegrated, and a clear lead warns.

        Returns
        -------
        float

        Examples
        --------
        >>> import lrdframe
        >>> x = lrdframe.simulate(500, 1.0, seed=0)
        >>> y = 2 * x + lrdframe.simulate(500, 0.2, seed=1)
        >>> c = y.to_frame("y").assign(x=x).lrd.cointegration()
        >>> c.pvalue < 0.001
        True
        """
        return self._system.components.pvalue

    @property
    def pvalue_equal(self) -> float:
        """The p-value of the test that the series have the same d, as in ``Joint.test_equal``.

        Returns
        -------
        float

        Examples
        --------
        >>> import lrdframe
        >>> x = lrdframe.simulate(500, 1.0, seed=0)
        >>> y = 2 * x + lrdframe.simulate(500, 0.2, seed=1)
        >>> c = y.to_frame("y").assign(x=x).lrd.cointegration()
        >>> c.pvalue_equal > 0.05
        True
        """
        return self._system.components.equal_memory().pvalue

    @property
    def same_d(self) -> bool:
        """Whether the series may share one d, as the rank and the vectors assume.

        Returns
        -------
        bool
            False, with a warning, if ``pvalue_equal`` is below 0.05.

        Examples
        --------
        >>> import lrdframe
        >>> x = lrdframe.simulate(500, 1.0, seed=0)
        >>> y = 2 * x + lrdframe.simulate(500, 0.2, seed=1)
        >>> c = y.to_frame("y").assign(x=x).lrd.cointegration()
        >>> c.same_d
        True
        """
        return self.pvalue_equal >= _LEVEL

    @property
    def resid(self) -> Any:
        """The series times the ``vectors``, less the ``terms`` and any season.

        Returns
        -------
        DataFrame or DataArray
            By time and relation, over the rows that were used, in the units of each leader.

        Examples
        --------
        >>> import lrdframe
        >>> x = lrdframe.simulate(500, 1.0, seed=0)
        >>> y = 2 * x + lrdframe.simulate(500, 0.2, seed=1)
        >>> c = y.to_frame("y").assign(x=x).lrd.cointegration()
        >>> c.resid.shape
        (500, 1)
        """
        return self._labeller.array("resid", self._found.resid.T, TIME, RELATION)

    def summary(self) -> SystemSummary:
        """The memory of the series, the rank, the tests and the relations, with a verdict.

        Returns
        -------
        SystemSummary
            It prints as text, and shows as HTML in a notebook.

        Examples
        --------
        >>> import lrdframe
        >>> x = lrdframe.simulate(500, 1.0, seed=0)
        >>> y = 2 * x + lrdframe.simulate(500, 0.2, seed=1)
        >>> c = y.to_frame("y").assign(x=x).lrd.cointegration()
        >>> str(c.summary()).splitlines()[0]
        'Fractional cointegration of 2 series: 500 rows from 0 to 499, 56 frequencies'
        """
        found = self._found
        alone = self._system.band.alone
        together = self._labeller.together
        rows = np.vstack([found.vectors.T, found.terms.T, found.d_residual, found.se_residual])
        names = [*together.names, *self._labeller.terms, "d_residual", "se_residual"]
        leaders = [together.names[leader] for leader in found.leaders]
        heading = "Relations" if self.rank else "The nearest to a relation"
        tables = {
            "Memory": self._labeller.frame({"d": alone.d, "se": alone.se}, SERIES),
            f"{heading}, by leading series": pd.DataFrame(rows, names, leaders),
        }
        title = system_summary.title("Fractional cointegration", self._system, together)
        return SystemSummary(title, tables, self._notes())

    def plot(self, ax: Any = None) -> Any:
        """Draw the series, and below them the residuals of the relations. It needs matplotlib.

        Parameters
        ----------
        ax : two matplotlib Axes
            Where to draw; by default in a new figure.

        Returns
        -------
        array of Axes
            The series are standardised, unless their ranges are alike.

        Examples
        --------
        >>> import lrdframe
        >>> x = lrdframe.simulate(500, 1.0, seed=0)
        >>> y = 2 * x + lrdframe.simulate(500, 0.2, seed=1)
        >>> c = y.to_frame("y").assign(x=x).lrd.cointegration()
        >>> upper, lower = c.plot()
        """
        from lrdframe.api.plots import cointegration

        return cointegration.draw(self._system, self._found, self._labeller.together, ax)

    def _doubts(self) -> list[str]:
        """What the verb warns of, and the summary repeats."""
        if not self.same_d:
            d = self._system.band.alone.d
            names = self._system.sample.names
            return [
                f"The series do not share one d ({system_summary.pvalue(self.pvalue_equal)}): it "
                f"runs from {d.min():.2f} for {names[int(d.argmin())]!r} to {d.max():.2f} for "
                f"{names[int(d.argmax())]!r}. The rank and the vectors assume that they do. Choose "
                "series of like memory."
            ]
        if self.rank_tested and (lead := self._system.components.lead()):
            names = self._system.sample.names
            return [
                f"{names[lead.ahead]!r} leads {names[lead.behind]!r} by about {lead.steps} "
                f"step{'s' * (lead.steps > 1)}, which can pass for cointegration. Confirm it with "
                "that series shifted, or at a smaller bandwidth."
            ]
        if self.rank and not self.rank_tested:
            return [
                f"The eigenvalues give rank {self.rank}, but the test finds no cointegration "
                f"({system_summary.pvalue(self.pvalue)}). The series may be merely correlated."
            ]
        return []

    def _notes(self) -> list[str]:
        smallest = self._found.eigenvalues[::-1][: self.rank + 1][-_EIGENVALUES_SHOWN:]
        shown = ", ".join(f"{value:.3f}" for value in smallest)
        notes = [
            f"Common d: {self.d:.3f}. Test of equal d: {system_summary.pvalue(self.pvalue_equal)}.",
            f"Rank: {self.rank}, from eigenvalues {shown} and a threshold of {self.threshold:.3f}.",
            f"Test of no cointegration: {system_summary.pvalue(self.pvalue)}. "
            f"Relations that it finds at 5%: {self.rank_tested}.",
        ]
        return [*notes, *self._doubts(), *filter(None, [self._system.range_note()])]

    def __repr__(self) -> str:
        return repr(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()
