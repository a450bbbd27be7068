"""The fitted model that ``.lrd.fit`` returns, with its documentation."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Generic, Unpack

import numpy as np
import pandas as pd

from lrdframe.analyses.bands import horizons
from lrdframe.api import summary
from lrdframe.api.fitted import Fitted
from lrdframe.api.kinds import Curves, Data, Table
from lrdframe.api.summary import Summary
from lrdframe.engine.schema import Fields
from lrdframe.estimators.parametric.base import MODES
from lrdframe.options import DataOptions
from lrdframe.options._declaration import documents

if TYPE_CHECKING:
    from lrdframe.api.plots.model import FitPlots


class Fit(Generic[Data, Table, Curves]):
    """A parametric model of one series, or of each series in a panel. Get one from ``.lrd.fit``.

    Results are in the kind of the data, and lazy if they are. A fit keeps its own copy of data that
    are in memory. It pickles, for transport within one version of lrdframe; to store a result,
    write ``fit.estimates`` to a file.

    Examples
    --------
    >>> import lrdframe
    >>> fit = lrdframe.datasets.load("nile_flow").lrd.fit("kalman", order=(1, 0))
    >>> fit.params.index.tolist()
    ['d', 'ar1', 'sigma2', 'const']
    """

    def __init__(self, fitted: Fitted) -> None:
        self._fitted = fitted
        self._container = fitted.container
        self._model = fitted.model

    def _table(self, fields: Fields) -> Any:
        return self._container.table(fields, self._model)

    def _measure(self, name: str) -> Any:
        """A field that some methods lack, and then give as NaN."""
        read = self._fitted.read
        values = read(name) if name in self._model.fields else read("d") * np.nan
        return self._table({name: values})[name]

    def _tidy(self, fields: Fields, axis: pd.Index) -> Any:
        return self._container.tidy(fields, axis, self._model)

    def _by_parameter(self, fields: Fields) -> Any:
        return self._tidy(fields, pd.Index(self._model.parameters, name="parameter"))

    def _columns(self, hidden_field: str, names: tuple[str, ...]) -> Fields:
        """The columns of a matrix that is packed row after row."""
        flat = self._fitted.read(hidden_field)
        return {name: flat[..., i :: len(names)] for i, name in enumerate(names)}

    @property
    def estimates(self) -> Table:
        """Every field, as ``estimate`` gives them. This is what to store.

        Returns
        -------
        Series, DataFrame or Dataset
            With ``attrs`` that name the method, its options and the version.

        Examples
        --------
        >>> import lrdframe
        >>> lrdframe.datasets.load("nile_flow").lrd.fit("kalman").estimates["status"]
        'ok'
        """
        return self._table(self._model.unpack(self._fitted.rows))

    @property
    def params(self) -> Table:
        """The parameters.

        Returns
        -------
        Series, DataFrame or Dataset
            d, the AR and MA coefficients, the variances and the regression terms, by field name.

        Examples
        --------
        >>> import lrdframe
        >>> fit = lrdframe.datasets.load("nile_flow").lrd.fit("kalman")
        >>> print(fit.params["d"].round(2))
        0.41
        """
        return self._table(self._fitted.parameters())

    @property
    def std_err(self) -> Table:
        """The standard errors of the parameters.

        Returns
        -------
        Series, DataFrame or Dataset
            Like ``params``. A parameter that is fixed, or not in the chosen model, has NaN.

        Examples
        --------
        >>> import lrdframe
        >>> fit = lrdframe.datasets.load("nile_flow").lrd.fit("kalman")
        >>> print(fit.std_err["d"].round(2))
        0.08
        """
        return self._table(self._fitted.standard_errors())

    @property
    def loglik(self) -> Any:
        """The log-likelihood, which for ``kalman`` is by default the restricted one.

        Returns
        -------
        float, Series or DataArray
            A value a series. The minimum-distance methods have no likelihood, and give NaN.

        Examples
        --------
        >>> import lrdframe
        >>> round(lrdframe.datasets.load("nile_flow").lrd.fit("kalman").loglik)
        -631
        """
        return self._measure("loglik")

    @property
    def aic(self) -> Any:
        """Akaike's criterion, -2 loglik + 2k for k estimated parameters.

        Returns
        -------
        float, Series or DataArray
            A value a series; the lower the better. It is NaN where ``loglik`` is.

        Examples
        --------
        >>> import lrdframe
        >>> fit = lrdframe.datasets.load("nile_flow").lrd.fit("kalman")
        >>> round(fit.aic + 2 * fit.loglik)
        6
        """
        return self._measure("aic")

    @property
    def bic(self) -> Any:
        """Schwarz's criterion, -2 loglik + k log n for k estimated parameters.

        Returns
        -------
        float, Series or DataArray
            A value a series; the lower the better. It is NaN where ``loglik`` is.

        Examples
        --------
        >>> import lrdframe
        >>> fit = lrdframe.datasets.load("nile_flow").lrd.fit("kalman")
        >>> round(fit.bic + 2 * fit.loglik)
        14
        """
        return self._measure("bic")

    @property
    def resid(self) -> Data:
        """The one-step prediction errors, each over its standard deviation.

        Returns
        -------
        like the data
            The first value only sets the level, and has NaN. Where ``auto`` finds that the variance
            changes, the standard deviation is the local one.

        References
        ----------
        Durbin and Koopman (2001) for the Kalman filter and smoother.

        Examples
        --------
        >>> import lrdframe
        >>> fit = lrdframe.datasets.load("nile_flow").lrd.fit("kalman")
        >>> print(round(fit.resid.std(), 1))
        1.0
        """
        return self._container.like_input(self._fitted.residuals()["resid"], "resid")

    @property
    def fittedvalues(self) -> Data:
        """The prediction of each value from those before it, in the data's units.

        The parameters and the regression come from the whole series, so these are not forecasts
        out of sample. With ``auto`` they know its level shifts and outliers, and with ``mss-ar``
        they average over the likely dates of its shifts.

        Returns
        -------
        like the data
            The data less these are the errors that ``resid`` standardises. A row without a value
            has a prediction too. The first value only sets the level, and has NaN.

        References
        ----------
        Durbin and Koopman (2001) for the Kalman filter.

        Examples
        --------
        >>> import lrdframe
        >>> fit = lrdframe.datasets.load("nile_flow").lrd.fit("kalman")
        >>> fit.fittedvalues.loc[:1873].round().to_dict()
        {1871: nan, 1872: 1120.0, 1873: 1145.0}
        """
        return self._container.like_input(self._fitted.one_step()["mean"], "fittedvalues")

    @property
    def modes(self) -> Curves:
        """The maxima of the likelihood that were found, the chosen one first.

        Returns
        -------
        DataFrame or Dataset
            By series and mode: ``weight`` (its share of the likelihood mass), ``loglik`` and the
            parameters.

        Examples
        --------
        >>> import lrdframe
        >>> lrdframe.datasets.load("nile_flow").lrd.fit("kalman").modes["weight"].tolist()
        [1.0]
        """
        fields = self._columns("_modes", self._model.mode_fields)
        result = self._tidy(fields, pd.RangeIndex(MODES, name="mode"))
        return result.dropna(subset="weight") if isinstance(result, pd.DataFrame) else result

    def conf_int(self, level: float | None = None) -> Curves:
        """Normal confidence intervals for the parameters.

        That of a variance stops at zero, and that of a probability at zero and one.

        Parameters
        ----------
        level : float
            The coverage, by default the fit's ``level``.

        Returns
        -------
        DataFrame or Dataset
            ``lower, upper`` by series and parameter.

        Examples
        --------
        >>> import lrdframe
        >>> fit = lrdframe.datasets.load("nile_flow").lrd.fit("kalman")
        >>> fit.conf_int(0.9).loc["d"].round(1).tolist()
        [0.3, 0.5]
        """
        z = self._fitted.critical_value(level)
        return self._by_parameter(self._fitted.intervals(z))

    def cov_params(self) -> Curves:
        """The covariance of the parameters. Regression terms are uncorrelated with the others.

        Returns
        -------
        DataFrame or Dataset
            A field for each parameter, by series and parameter.

        Examples
        --------
        >>> import lrdframe
        >>> lrdframe.datasets.load("nile_flow").lrd.fit("kalman").cov_params().shape
        (3, 3)
        """
        return self._by_parameter(self._columns("_cov", self._model.parameters))

    def seasonal(self) -> Curves:
        """The harmonics of ``season``, by generalised least squares under the fitted model.

        Each adds amplitude * cos(2 pi (t - phase) / period) to the series. t counts grid steps from
        the first time stamp of the data, or with ``by`` of the group, even if its value is missing.
        So a harmonic peaks ``phase`` steps after that stamp: for months from January, 6 is July.

        ``auto`` gives the cycles that it found, the main one first, up to 36 harmonics. A series
        without any has no rows, or on xarray NaN.

        Returns
        -------
        DataFrame or Dataset
            By series and harmonic, numbered from 1 through each period of ``season`` in turn:

            - ``period``: in steps of the series' own grid.
            - ``amplitude``: half the rise from trough to peak, in the data's units.
            - ``se``: the amplitude's standard error under the model. Within about two of them from
              zero, the amplitude is biased upwards and the phase means little.
            - ``phase``: in steps, from 0 to ``period``.

            The last three are NaN for a harmonic that the observed steps do not determine, as with
            ``season=12`` and the same months absent from every year. Fit fewer ``harmonics`` then.

        References
        ----------
        Durbin and Koopman (2001) for regression effects in the Kalman filter.

        Examples
        --------
        The weeks start on 29 March, so the yearly wave peaks in late April.

        >>> import lrdframe
        >>> co2 = lrdframe.datasets.load("co2_weekly")
        >>> fit = co2.lrd.fit("kalman", trend="ctt", season="year")
        >>> fit.seasonal().loc[1].round(2).to_dict()
        {'period': 52.18, 'amplitude': 2.8, 'se': 0.03, 'phase': 3.64}
        """
        fields = self._fitted.seasonal()
        del fields["pvalue"]
        count = fields["period"].shape[-1]
        result = self._tidy(fields, pd.RangeIndex(1, count + 1, name="harmonic"))
        if not isinstance(result, pd.DataFrame):
            return result
        if self._model.finds_season:
            return result.dropna(subset="period")
        # A group may have fewer harmonics than another. One that failed keeps its rows of NaN.
        absent = result["period"].isna().to_numpy().reshape(-1, count)
        return result[np.ravel(~absent | absent[:, :1])]

    def events(self) -> pd.DataFrame:
        """For ``auto``: the level shifts and outliers that are more likely than not.

        Each is a regressor of the model. A lazy xarray fit is computed for this.

        Returns
        -------
        DataFrame
            On every container, a row an event, by series and in the order of time:

            - ``kind``: "shift" or "outlier".
            - ``when``: the data's time stamp. A shift's new level starts there.
            - ``size``: in the data's units; a fall is negative.
            - ``se``: the size's standard error, given the model and the dates.
            - ``probability``: that there is such an event; for a shift, at or near that date.

        References
        ----------
        Tsay (1988) for outliers and level shifts as regressors of an ARMA model.

        Examples
        --------
        >>> import lrdframe
        >>> events = lrdframe.datasets.load("nile_flow").lrd.fit().events()
        >>> events[["kind", "when"]].to_numpy().tolist()
        [['shift', 1899]]
        """
        return self._fitted.events()

    def forecast(self, h: int, *, level: float | None = None, exog: Any = None) -> Curves:
        """Predict the grid steps after the data's last row.

        With a named method the prediction is exact for the fitted parameters. Its standard error
        includes measurement noise and the uncertainty of the regression terms, but not that of
        the other parameters.

        ``auto`` averages over its models, parameters, trend and level shifts, so its interval
        includes their uncertainty. It starts from the recent variance. A trend that it found may
        bend or end; pass ``trend="ct"`` for one that is known to go on.

        Parameters
        ----------
        h : int
            The number of steps.
        level : float
            The coverage of the interval, by default the fit's ``level``.
        exog : array or labelled object
            The regressors' future values: h rows, or a table whose time stamps go on from the
            data. For long data, it has the keys if the groups' values differ. For xarray data it
            may have their other dimensions too.

        Returns
        -------
        DataFrame or Dataset
            ``mean, se, lower, upper`` by time, in the data's units, and with ``transform`` the
            ``median``. The limits are quantiles, so they need not be symmetric about the mean.
            In logs the mean grows with the uncertainty, so far ahead the median is the safer guide.
            A step is NaN if its season is never observed and the harmonics leave its effect open.

        References
        ----------
        Durbin and Koopman (2001) for the Kalman filter and smoother.

        Examples
        --------
        >>> import lrdframe
        >>> fit = lrdframe.datasets.load("nile_flow").lrd.fit("kalman")
        >>> fit.forecast(2)["mean"].round(-1).to_dict()
        {1971: 810.0, 1972: 830.0}
        """
        fields, stamps = self._fitted.forecast(h, level, exog)
        return self._container.ahead(fields, self._model, stamps)

    def simulate(
        self,
        h: int,
        paths: int = 1000,
        seed: int | np.random.Generator | None = 0,
        *,
        exog: Any = None,
    ) -> Any:
        """Draw future paths from the distribution that ``forecast`` describes.

        They serve for what spans several steps, such as a sum, a maximum or the length of a
        drought. Each series is drawn on its own, so the paths of two series are independent.

        Parameters
        ----------
        h : int
            The number of steps.
        paths : int, default 1000
            The number of paths for each series.
        seed : int, numpy.random.Generator or None, default 0
            With the same seed a series gets the same paths, whatever panel it is in.
        exog : array or labelled object
            The regressors' future values, as for ``forecast``.

        Returns
        -------
        DataFrame or DataArray
            h rows and a column a path. A wide frame has the paths under each series' name, long
            data have h rows for each series, and xarray data gain the dimension ``path``.

        References
        ----------
        Durbin and Koopman (2001) for the innovations form of the Kalman filter.

        Examples
        --------
        The chance that the next five years average under 800:

        >>> import lrdframe
        >>> flows = lrdframe.datasets.load("nile_flow").lrd.fit("kalman").simulate(5)
        >>> flows.shape
        (5, 1000)
        >>> print((flows.mean() < 800).mean().round(1))
        0.4
        """
        values, stamps = self._fitted.paths(h, paths, seed, exog)
        return self._container.paths(values, self._model, stamps)

    @documents(DataOptions)
    def apply(self, data: Any, *, exog: Any = None, **options: Unpack[DataOptions]) -> Fit:
        """The same model on other data, such as the series with newer values. Nothing is searched.

        ``params``, their errors and the status stay those of this fit. As in any fit, predictions
        estimate the regression (constant, trend, season, ``exog`` and the sizes of events) by
        generalised least squares on the data at hand, so they follow the new data's level.
        ``nobs`` and ``n_missing`` count the new data, and ``loglik``, ``aic`` and ``bic`` are NaN.

        The shifts and outliers of ``auto`` keep their dates, and those outside the data drop out.
        No new ones are looked for.

        Parameters
        ----------
        data : Series, DataFrame, DataArray or Dataset
            Each whole series, and not only its new values, on a grid with the fit's step. Series
            are matched by label, and may be fewer than the fit's. They are read with the fit's
            ``time``, ``by``, ``freq`` and other options below, unless these are given again.
        exog : labels, labelled object, mapping or array
            The regressors over the whole of ``data``. If the fit named columns or variables, those
            of ``data`` are the default.

        Returns
        -------
        Fit
            Of ``data``, and lazy if they are.

        Other Parameters
        ----------------
        {options}

        Examples
        --------
        >>> import lrdframe
        >>> nile = lrdframe.datasets.load("nile_flow")
        >>> fit = nile.loc[:1950].lrd.fit("kalman")
        >>> later = fit.apply(nile)
        >>> later.forecast(1).index.tolist(), bool(later.params["d"] == fit.params["d"])
        ([1971], True)
        """
        from lrdframe.api import applying

        verb = applying.Apply(applying.Source.of(self._fitted))
        return applying.apply(verb, data, {**options, "exog": exog})

    def smooth(self, *, level: float | None = None) -> Curves:
        """The signal given all the data, which fills gaps and strips measurement noise.

        With ``auto`` it keeps the level shifts, and treats each outlier as a gap.

        Parameters
        ----------
        level : float
            The coverage of the interval, by default the fit's ``level``.

        Returns
        -------
        DataFrame or Dataset
            ``mean, se, lower, upper`` at every grid step from a series' first value.

        References
        ----------
        Durbin and Koopman (2001) for the Kalman filter and smoother.

        Examples
        --------
        >>> import lrdframe
        >>> flows = lrdframe.datasets.load("nile_flow").drop(1950)
        >>> round(flows.lrd.fit("kalman").smooth().loc[1950, "mean"] / 10)
        82
        """
        return self._container.timeline(self._fitted.smooth(level), self._model)

    def shifts(self, *, level: float | None = None) -> Curves:
        """For ``mss-ar``: the level, and the probability of a shift at each step.

        Both use all the data, by a Gibbs sampler with a fixed seed. For d >= 0.5 only changes of
        the level have a meaning, and it has no standard error.

        Parameters
        ----------
        level : float
            The coverage of the interval, by default the fit's ``level``.

        Returns
        -------
        DataFrame or Dataset
            ``mean, se, lower, upper`` of the level, and ``probability``, by time.

        References
        ----------
        Lu and Perron (2010) for the model of random level shifts.

        Examples
        --------
        >>> import lrdframe
        >>> fit = lrdframe.datasets.load("nile_flow").lrd.fit("mss-ar", lags=5)
        >>> print(fit.shifts()["probability"].idxmax())
        1899
        """
        return self._container.timeline(self._fitted.shifts(level), self._model)

    def irf(self, h: int, *, cumulative: bool = False, level: float | None = None) -> Curves:
        """The model's responses to a unit innovation, with delta-method intervals.

        Where ``auto`` chooses fractional Gaussian noise, an innovation is the error of a one-step
        prediction from the infinite past, as it is in ARFIMA.

        Parameters
        ----------
        h : int
            The last horizon.
        cumulative : bool, default False
            Whether to sum the responses over the horizons.
        level : float
            The coverage of the interval, by default the fit's ``level``.

        Returns
        -------
        DataFrame or Dataset
            ``mean, se, lower, upper`` by horizon, from 0.

        References
        ----------
        Baillie and Kapetanios, Semi parametric estimation of long memory: comparisons and some
        attractive alternatives.

        Examples
        --------
        >>> import lrdframe
        >>> fit = lrdframe.datasets.load("nile_flow").lrd.fit("kalman", fixed={"d": 0.4})
        >>> fit.irf(2)["mean"].round(2).tolist()
        [1.0, 0.4, 0.28]
        """
        fields = self._fitted.responses(h, cumulative, level)
        return self._container.curves(fields, horizons(h), self._model)

    def diagnostics(self, lags: int | None = None) -> Table:
        """Test the residuals: Ljung and Box's for autocorrelation, Jarque and Bera's for normality.

        Parameters
        ----------
        lags : int
            The number of autocorrelations tested: by default n/5, and at most 20 or twice the
            period of ``seasonal_order``.

        Returns
        -------
        Series, DataFrame or Dataset
            ``ljung_box, ljung_box_pvalue, ljung_box_lags, jarque_bera, jarque_bera_pvalue``.

        Examples
        --------
        >>> import lrdframe
        >>> fit = lrdframe.datasets.load("nile_flow").lrd.fit("kalman")
        >>> print(fit.diagnostics(10)["ljung_box_pvalue"] > 0.05)
        True
        """
        return self._table(self._fitted.diagnostics(lags))

    def summary(self) -> Summary:
        """The parameters, seasonal terms, sample, residual checks and any close rival maximum.

        ``z`` and ``pvalue`` test whether a parameter is zero, on both sides. Variances and
        probabilities have none, since zero is the edge of their range. A harmonic's ``pvalue`` is
        that of Wald's test that it is absent, and ``peak`` is the stamp nearest to its first peak.
        A panel has a row a series, with the test of d and the first harmonic. For ``auto`` a
        sentence says what was found beside the memory.

        Returns
        -------
        Summary
            It prints as text, and shows as HTML in a notebook. A lazy fit is computed for it.

        Examples
        --------
        >>> import lrdframe
        >>> lrdframe.datasets.load("nile_flow").lrd.fit("kalman").summary().title
        'ARFIMA(0, d, 0) of volume, by kalman'
        """
        return summary.full(self._fitted)

    @property
    def plot(self) -> FitPlots:
        """The plots of the model. They need matplotlib, and compute a lazy fit.

        Returns
        -------
        FitPlots
            With the methods ``forecast``, ``smooth``, ``irf``, ``shifts``, ``components`` and
            ``diagnostics``.

        Examples
        --------
        >>> import lrdframe
        >>> ax = lrdframe.datasets.load("nile_flow").lrd.fit("kalman").plot.forecast(20)
        """
        from lrdframe.api.plots.model import FitPlots

        return FitPlots(self._fitted)

    def __repr__(self) -> str:
        return str(summary.brief(self._fitted))

    def _repr_html_(self) -> str:
        return summary.brief(self._fitted)._repr_html_()
