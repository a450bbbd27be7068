"""``backtest``: the verb, and its result with the documentation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic

import pandas as pd

from lrdframe import checks
from lrdframe.analyses.backtest.baselines import BASELINES, LIMITS
from lrdframe.analyses.backtest.job import OF_FIT, RollingOrigin
from lrdframe.analyses.backtest.scores import SCORES
from lrdframe.analyses.bands import MAX_HORIZON
from lrdframe.api import verbs
from lrdframe.api.backtested import Backtested
from lrdframe.api.kinds import Curves
from lrdframe.containers.base import Container
from lrdframe.containers.by_origin import by_origin, tidy
from lrdframe.estimators import registry
from lrdframe.timeaxis import origins

if TYPE_CHECKING:
    from lrdframe.api.plots.backtest import BacktestPlots


class Backtest(Generic[Curves]):
    """Forecasts from past origins, and their scores. Get it from ``obj.lrd.backtest()``.

    The tables are DataFrames for pandas and Datasets for xarray, and lazy if the data are. Those
    of a panel have the series' labels first.

    Examples
    --------
    >>> import lrdframe
    >>> b = lrdframe.datasets.load("nile_flow").lrd.backtest("kalman", h=2, start=90)
    >>> b.forecasts.shape, b.scores.shape
    ((18, 4), (8, 7))
    """

    def __init__(self, backtested: Backtested) -> None:
        self._backtested = backtested
        self._horizons = pd.RangeIndex(1, backtested.job.h + 1, name="horizon")

    def _by_origin(self, fields: dict[str, Any], *axes: pd.Index) -> Any:
        done = self._backtested
        return by_origin(done.container, fields, done.job.origins.last, axes, done.job)

    @property
    def forecasts(self) -> Curves:
        """The method's forecasts, beside what happened.

        Returns
        -------
        DataFrame or Dataset
            ``mean, lower, upper, actual`` by origin and horizon. An origin is labelled by the last
            stamp that it sees, and horizon 1 is the step after it. A failed origin has NaN.

        Examples
        --------
        >>> import lrdframe
        >>> b = lrdframe.datasets.load("nile_flow").lrd.backtest("kalman", start=98)
        >>> b.forecasts["actual"].to_dict()
        {(1968, 1): 714.0, (1969, 1): 740.0}
        """
        read = self._backtested.read
        fields = {name: read(name)[..., 0, :] for name in LIMITS}
        return self._by_origin(fields | {"actual": read("actual")}, self._horizons)

    @property
    def scores(self) -> Curves:
        """The accuracy of the method, and of the baselines 'naive', 'mean' and 'har'.

        Returns
        -------
        DataFrame or Dataset
            By model and horizon:

            - ``rmse``, ``mae``: the root mean squared and the mean absolute error.
            - ``mase``: the mean of the absolute errors, each over the mean absolute change within
              its origin's sample. That change is over the shortest ``season`` given; or else over
              a day for intraday data, a year for monthly or quarterly data, and else one step.
            - ``coverage``: the share of values within the interval.
            - ``interval_score``: the mean of its width plus 2 / (1 - level) times any miss.
            - ``n_origins``: those scored, at which the value is observed and every model has a
              forecast. ``n_failed`` counts those at which it is observed and some model has none.

        Examples
        --------
        >>> import lrdframe
        >>> b = lrdframe.datasets.load("nile_flow").lrd.backtest("kalman")
        >>> b.scores["rmse"].xs(1, level="horizon").round().to_dict()
        {'kalman': 114.0, 'naive': 138.0, 'mean': 144.0, 'har': 114.0}
        """
        done = self._backtested
        fields = {name: done.read(name) for name in SCORES}
        models = pd.Index(done.job.models, name="model")
        return tidy(done.container, fields, [models, self._horizons], done.job)

    @property
    def baselines(self) -> Curves:
        """The baselines' forecasts, for a loss or a test of your own.

        Returns
        -------
        DataFrame or Dataset
            ``mean, lower, upper`` by origin, model and horizon.

        Examples
        --------
        >>> import lrdframe
        >>> b = lrdframe.datasets.load("nile_flow").lrd.backtest("kalman", start=98)
        >>> float(b.baselines.loc[(1969, "naive", 1), "mean"])
        714.0
        """
        fields = {name: self._backtested.read(name)[..., 1:, :] for name in LIMITS}
        return self._by_origin(fields, pd.Index(BASELINES, name="model"), self._horizons)

    @property
    def origins(self) -> Curves:
        """The fit behind each origin's forecast, or the reason that there is none.

        Returns
        -------
        DataFrame or Dataset
            ``d, nobs, status, caution`` by origin, as in ``estimate``. Between searches, d and
            the cautions are those of the last one.

        Examples
        --------
        >>> import lrdframe
        >>> b = lrdframe.datasets.load("nile_flow").lrd.backtest("kalman", start=98)
        >>> b.origins["nobs"].to_dict()
        {1968: 98, 1969: 99}
        """
        return self._by_origin({name: self._backtested.read(name) for name in OF_FIT})

    @property
    def plot(self) -> BacktestPlots:
        """``plot()`` draws the forecasts over the data, and ``plot.scores()`` a score by horizon.

        They need matplotlib, and compute lazy data.

        Returns
        -------
        BacktestPlots

        Examples
        --------
        >>> import lrdframe
        >>> ax = lrdframe.datasets.load("nile_flow").lrd.backtest("kalman").plot()
        """
        from lrdframe.api.plots.backtest import BacktestPlots

        return BacktestPlots([self._backtested])

    def compute(self) -> Backtest[Curves]:
        """Run a lazy backtest once. Without this, each table that is computed runs it anew.

        Returns
        -------
        Backtest
            With its results in memory.

        Examples
        --------
        >>> import lrdframe
        >>> nile = lrdframe.datasets.load("nile_flow").to_xarray().chunk()
        >>> nile.lrd.backtest("kalman", start=98).compute().scores["rmse"].chunks is None
        True
        """
        return Backtest(self._backtested.computed())

    def __repr__(self) -> str:
        return self._backtested.describe()


@dataclass
class RunBacktest(verbs.Verb[RollingOrigin]):
    name = "backtest"
    stacks_by_column = True
    method: Any
    h: Any
    start: Any
    step: Any
    window: Any
    refit: Any

    def job(self, container: Container, options: verbs.Options) -> RollingOrigin:
        model = registry.model(self.method, options, container.exog_names)
        if isinstance(self.start, Mapping):
            raise ValueError(
                "In backtest, start is the first step that is forecast. "
                "It takes no starting values for a search: leave them out."
            )
        h = checks.whole("h", self.h, 1, MAX_HORIZON)
        refit = checks.whole("refit", self.refit, 1)
        grid = container.grid
        placed = origins.place(grid, h, self.start, self.step, self.window)
        if not (container.is_partition and grid.grouped):  # another partition may have some
            origins.require_some(placed, grid, h, self.start, self.window)

        settings = {"h": h, "start": self.start, "step": self.step, "window": self.window}
        settings["refit"] = refit
        if container.single and not container.lazy:  # its origins get the threads and the bar
            sharing = container.threads, container.progress
            container.progress = False
            return RollingOrigin(model, placed, settings, *sharing)
        return RollingOrigin(model, placed, settings)

    def result(self, container: Container, job: RollingOrigin) -> Backtest:
        container.detach()
        backtested = Backtested(container, job, container.run(job))
        if not (container.lazy or container.is_partition):
            backtested.report()
        return Backtest(backtested)
