"""The verbs of ``.lrd`` that give a model or judge one, with their documentation."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Generic, Unpack

from lrdframe.api.holder import Holder
from lrdframe.api.kinds import Curves, Data, Table
from lrdframe.options import (
    DataOptions,
    FitOptions,
    MethodName,
)
from lrdframe.options._declaration import documents
from lrdframe.options._methods import WITH_MODEL

if TYPE_CHECKING:
    from lrdframe.api.backtest import Backtest
    from lrdframe.api.fit import Fit


class Models(Holder, Generic[Data, Table, Curves]):
    """A part of ``Accessor``."""

    @documents(FitOptions, WITH_MODEL)
    def fit(
        self, method: MethodName | str = "auto", **options: Unpack[FitOptions]
    ) -> Fit[Data, Table, Curves]:
        """Fit a parametric model, to forecast, smooth and trace impulse responses with.

        Parameters
        ----------
        method : str, default 'auto'
            A method marked ``fit`` in ``lrdframe.methods()``. 'auto' is the model that leads the
            average of ``estimate()``, fitted by its exact likelihood, with the trend, season, level
            shifts, outliers and changing variance that are more likely than not. Its forecasts
            average over all the models.

        Returns
        -------
        Fit
            The model of every series.

        Other Parameters
        ----------------
        {options}

        References
        ----------
        Granger and Joyeux (1980) and Hosking (1981) for the ARFIMA model. ``lrdframe.methods()``
        has each estimator's source.

        Examples
        --------
        >>> import lrdframe
        >>> fit = lrdframe.datasets.load("nile_flow").lrd.fit("kalman")
        >>> fit.forecast(2).index.tolist()
        [1971, 1972]
        """
        from lrdframe.api import verbs

        return self._apply(verbs.FitModel(method), options)

    @documents(DataOptions)
    def restore(
        self, estimates: Any, *, exog: Any = None, **options: Unpack[DataOptions]
    ) -> Fit[Data, Table, Curves]:
        """Rebuild a fit from its stored ``estimates``, on the fitted data and any later values.

        The result is that of ``Fit.apply``. A table that is not of these data raises, which the
        standardised residuals of each series' first ``nobs + n_missing`` steps reveal. A table
        holds no covariances and no rival maxima, so ``cov_params`` has only its diagonal,
        ``modes`` is empty, and ``irf`` has no interval if the model has AR or MA terms.

        A named method searches only to confirm a mismatch before it raises. The table of 'auto'
        lacks its posterior draws, the dates of events and the cycles, so those steps are fitted
        again, which gives the whole fit back. Where that does not agree with the table, the
        table's single model is restored with a warning, unless it has events or a season that was
        found: then it raises. A table of the first release needs no search.

        Parameters
        ----------
        estimates : Series, DataFrame or Dataset
            ``fit.estimates``, or from ``estimate`` with a named method that has ``fit``. Its
            ``attrs`` name the model; parquet, netCDF and zarr keep them. Series are matched by
            label, between pandas and xarray too, and the table may have more than the data.
        exog : labels, labelled object, mapping or array
            The regressors over the whole of the data. By default they are the columns or variables
            that have the names in the table.

        Returns
        -------
        Fit
            The model of every series. The table does not say how the data were read, so give
            ``time``, ``by`` and ``freq`` as they were given to ``fit``.

        Other Parameters
        ----------------
        {options}

        References
        ----------
        Durbin and Koopman (2001) for the Kalman filter and its standardised residuals.

        Examples
        --------
        >>> import lrdframe
        >>> nile = lrdframe.datasets.load("nile_flow")
        >>> stored = nile.loc[:1950].lrd.fit("kalman").estimates
        >>> nile.lrd.restore(stored).forecast(2).index.tolist()
        [1971, 1972]
        """
        from lrdframe.api.restoring import Restore

        verb = Restore.of(estimates)
        return self._apply(verb, verb.options(self._obj, {**options, "exog": exog}))

    @documents(FitOptions, WITH_MODEL)
    def backtest(  # type: ignore[misc]  # its start hides that of a local search
        self,
        method: MethodName | str = "auto",
        *,
        h: int = 1,
        start: Any = None,
        step: Any = None,
        window: Any = None,
        refit: int = 1,
        **options: Unpack[FitOptions],
    ) -> Backtest[Curves]:
        """Forecast from many past origins, and score the method beside three baselines.

        An origin's forecast uses no later value of the series. ``exog`` is taken as known at the
        steps that are forecast. The baselines are the last value ('naive'), the sample mean
        ('mean'), and a regression on the recent means over three spans ('har').

        Parameters
        ----------
        method : str, default 'auto'
            Any method of ``fit``.
        h : int, default 1
            The last horizon. Every origin has h grid steps after it.
        start : int or time stamp
            The first step that is forecast: the number of grid steps before it, or its stamp. An
            integer is always a count, so write a numeric stamp as a float. By default it follows
            the first ``window``, or without one half of the data. It takes the place of the
            ``start`` of ``fit``, so a local search begins at its default.
        step : int or duration
            The distance between origins, by default one grid step.
        window : int or duration
            Fit to only so many of the latest grid steps, or to a fixed duration such as '365D'.
            Origins wait for a full window. By default the sample grows from the first value.
        refit : int, default 1
            The number of origins from one search to the next. In between, the last parameters are
            applied to the newer data, as by ``Fit.apply``.

        Returns
        -------
        Backtest
            With the tables ``forecasts``, ``scores``, ``baselines`` and ``origins``, and ``plot``.

        Other Parameters
        ----------------
        {options}

        References
        ----------
        Tashman (2000) for rolling origins, Corsi (2009) for HAR, Hyndman and Koehler (2006) for
        the scaled error, and Gneiting and Raftery (2007) for the interval score.

        Examples
        --------
        >>> import lrdframe
        >>> b = lrdframe.datasets.load("nile_flow").lrd.backtest("kalman", h=5, start=50)
        >>> b.scores["mase"].xs(1, level="horizon").round(2).to_dict()
        {'kalman': 0.65, 'naive': 0.81, 'mean': 0.85, 'har': 0.65}
        """
        from lrdframe.api.backtest import RunBacktest

        return self._apply(RunBacktest(method, h, start, step, window, refit), options)
