"""The forecaster, with its documentation."""

import warnings
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd
from sktime.forecasting.base import BaseForecaster

import lrdframe
from lrdframe.sktime import _fallback, _steps

# The median is where both ends of an interval meet, but an interval must cover something.
_NARROWEST = 1e-9
_NAMED_OPTIONS = ("order", "seasonal_order", "trend", "season", "transform")


class _Horizon(NamedTuple):
    stamps: pd.Index  # those that were asked for
    steps: np.ndarray  # how far after the cutoff each lies; 0 or less in the sample
    future: pd.Index  # every stamp from the cutoff to the last of them
    exog: pd.DataFrame | None  # the regressors there


class ARFIMA(BaseForecaster):
    """A long-memory forecaster: ``y.lrd.fit(method, ...)`` behind sktime's interface.

    ``X`` holds regressors, as ``exog`` does. ``update(update_params=False)`` keeps the parameters,
    as ``Fit.apply`` does; otherwise the model is fitted again to all the data up to the cutoff.
    In-sample predictions are one step ahead, and have no intervals.

    With a warning, 'kalman' takes a series too short for 'auto', and a series without noise, such
    as a constant, goes on exactly.

    Parameters
    ----------
    method : str, default 'auto'
        Any method of ``fit``.
    order : tuple, 'aic' or 'bic'
        The ARMA orders (p, q), for methods other than 'auto'.
    seasonal_order : tuple
        The seasonal ARMA orders and their period, (P, Q, s), likewise.
    trend : str
        'n', 'c', 'ct' or 'ctt'. By default 'auto' looks for one, and the others take a constant.
    season : float, str or list
        The periods of fixed cycles, in steps or as 'year', 'week' or 'day'. By default 'auto' looks
        for them.
    transform : {'log', 'auto'}
        Whether to model the logarithms. Forecasts are in the data's units.
    options : dict
        Any other options of ``fit``, such as ``{"noise": True}``.

    Attributes
    ----------
    fit_ : lrdframe.Fit
        The model of the data up to the cutoff, with its summary and plots. A series without noise
        has a stand-in that lacks those.

    See Also
    --------
    lrdframe.Accessor.fit : The options, and the methods' sources.

    Examples
    --------
    >>> import lrdframe
    >>> from lrdframe.sktime import ARFIMA
    >>> forecaster = ARFIMA("kalman").fit(lrdframe.datasets.load("nile_flow"))
    >>> forecaster.predict(fh=[1, 2]).round(-1).to_dict()
    {1971: 810.0, 1972: 830.0}
    """

    fit_: Any

    _tags: ClassVar[dict[str, Any]] = {
        "authors": "lrdframe developers",
        "maintainers": "lrdframe developers",
        "y_inner_mtype": "pd.Series",
        "X_inner_mtype": "pd.DataFrame",
        "requires-fh-in-fit": False,
        "capability:exogenous": True,
        "capability:categorical_in_X": False,
        "capability:missing_values": True,
        "capability:insample": True,
        "capability:pred_int": True,
        "capability:pred_int:insample": False,
        "capability:update": True,
    }

    def __init__(
        self,
        method: str = "auto",
        order: Any = None,
        seasonal_order: tuple[int, int, int] | None = None,
        trend: str | None = None,
        season: Any = None,
        transform: str | None = None,
        options: dict[str, Any] | None = None,
    ) -> None:
        self.method = method
        self.order = order
        self.seasonal_order = seasonal_order
        self.trend = trend
        self.season = season
        self.transform = transform
        self.options = options
        super().__init__()

    def _fit(self, y: pd.Series, X: pd.DataFrame | None, fh: Any) -> Self:
        self._freq = _steps.frequency(y.index)
        self._seen = y.copy()
        self._regressors = None if X is None else X.copy()
        self._estimate()
        return self

    def _update(
        self, y: pd.Series, X: pd.DataFrame | None = None, update_params: bool = True
    ) -> Self:
        self._seen = y.combine_first(self._seen).rename(self._seen.name)
        self._regressors = self._regressors_with(X)
        if update_params or isinstance(self.fit_, _fallback.NoNoise):
            self._estimate()
        else:
            past, exog = self._up_to_cutoff()
            self.fit_ = self.fit_.apply(past, exog=exog)
        return self

    def _estimate(self) -> None:
        named = {name: getattr(self, name) for name in _NAMED_OPTIONS}
        named = {name: value for name, value in named.items() if value is not None}
        past, exog = self._up_to_cutoff()
        options = {"exog": exog, **named, **(self.options or {})}
        self.fit_ = _fallback.fit(past, self.method, options, regular=self._freq is not None)

    def _up_to_cutoff(self) -> tuple[pd.Series, pd.DataFrame | None]:
        """The data and their regressors, with a row for each step that the index skips."""
        past = self._seen[self._seen.index <= self.cutoff[0]]
        if self._freq is not None:
            steps = _steps.every_step(past.index[0], self._freq, last=past.index[-1])
            if past.index.isin(steps).all():
                past = past.reindex(steps)
            else:
                self._freq = None
        self._stamps = past.index
        return past, None if self._regressors is None else self._regressors.reindex(past.index)

    def _regressors_with(self, X: pd.DataFrame | None) -> pd.DataFrame | None:
        if X is None or self._regressors is None:
            return self._regressors
        if lacking := [name for name in self._regressors if name not in X]:
            raise ValueError(f"X lacks the columns {lacking}, which it had in fit.")
        return X.combine_first(self._regressors)[self._regressors.columns]

    def _predict(self, fh: Any, X: pd.DataFrame | None) -> pd.Series:
        horizon = self._horizon(fh, X)
        ahead = horizon.steps > 0
        values = np.empty(len(ahead))
        if ahead.any():
            values[ahead] = self._forecast(horizon)["mean"]
        if not ahead.all():
            values[~ahead] = self.fit_.fittedvalues.to_numpy()[horizon.steps[~ahead] - 1]
        return pd.Series(values, horizon.stamps, name=self._seen.name)

    def _predict_quantiles(self, fh: Any, X: pd.DataFrame | None, alpha: Any) -> pd.DataFrame:
        """The ends of intervals, since a mixture or a lognormal is not given by its mean and se."""
        horizon = self._horizon(fh, X, in_sample=False)
        levels = [max(round(abs(2 * share - 1), 15), _NARROWEST) for share in alpha]
        with warnings.catch_warnings():
            # A narrow interval is meant here, and is no significance level given by mistake.
            warnings.filterwarnings("ignore", "level=", lrdframe.LrdWarning)
            intervals = {level: self._forecast(horizon, level) for level in set(levels)}
        quantiles = [
            intervals[level]["lower" if share < 0.5 else "upper"]
            for share, level in zip(alpha, levels, strict=True)
        ]
        columns = self._get_columns(method="predict_quantiles", alpha=alpha)
        return pd.DataFrame(np.column_stack(quantiles), horizon.stamps, columns)

    def _predict_var(self, fh: Any, X: Any = None, cov: bool = False) -> pd.DataFrame:
        if cov:
            raise NotImplementedError("ARFIMA gives the variance of each step. Pass cov=False.")
        horizon = self._horizon(fh, X, in_sample=False)
        variance = self._forecast(horizon)["se"].to_numpy() ** 2
        return pd.DataFrame(variance, horizon.stamps, self._get_columns(method="predict_var"))

    def _get_fitted_params(self) -> dict[str, Any]:
        return dict(self.fit_.estimates.items())

    def _horizon(self, fh: Any, X: pd.DataFrame | None, in_sample: bool = True) -> _Horizon:
        past, asked = self._stamps, fh.to_pandas()
        regressors = self._regressors_with(X)
        if fh.is_relative and asked.dtype.kind in "iu":
            known = past.append(self._future(asked.max(), regressors))
            places = asked.to_numpy() + len(past) - 1
            if places.min() < 0:
                raise ValueError(f"fh={asked.min()} lies before the first value of y.")
        else:
            wanted = past[-1] + asked if fh.is_relative else asked
            count = _steps.enough_to_reach(wanted.max(), past, self._freq)
            known = past.append(self._future(count, regressors))
            places = _steps.positions(known, wanted)

        steps = places - (len(past) - 1)
        if not in_sample and steps.min() <= 0:
            raise NotImplementedError("ARFIMA has intervals only for steps after the cutoff.")
        future = known[len(past) : places.max() + 1]
        stamps = known[places].rename(self._seen.index.name)
        return _Horizon(stamps, steps, future, _exog(regressors, future, stamps[steps > 0]))

    def _future(self, count: int, regressors: pd.DataFrame | None) -> pd.Index:
        """The stamps after the cutoff. Without a frequency, those of X or else lrdframe's own."""
        past = self._stamps
        if count <= 0:
            return past[:0]
        if self._freq is not None:
            return _steps.every_step(past[-1], self._freq, count=count + 1)[1:]
        if regressors is None:
            return self.fit_.forecast(count).index
        own = self.fit_.forecast(count, exog=np.zeros((count, regressors.shape[1]))).index
        given = regressors.index[regressors.index > past[-1]]
        return given.append(own[own > given[-1]])[:count] if len(given) else own

    def _forecast(self, horizon: _Horizon, level: float | None = None) -> pd.DataFrame:
        """The rows of the fit's forecast that the horizon asks for."""
        exog = horizon.exog
        if exog is not None and self._freq is not None:
            exog = exog.to_numpy()
        table = self.fit_.forecast(len(horizon.future), level=level, exog=exog)
        if isinstance(table.index, pd.DatetimeIndex) and (table.index != horizon.future).any():
            raise lrdframe.TimeAxisError(
                f"lrdframe does not go on from these dates in steps of {self._freq}. "
                "Pass options={'freq': 'rows'} to take each row as a step."
            )
        return table.iloc[horizon.steps[horizon.steps > 0] - 1]

    @classmethod
    def get_test_params(cls, parameter_set: str = "default") -> list[dict[str, Any]]:
        """The settings that sktime's checks try: the default, and a named model."""
        return [{}, {"method": "kalman", "order": (1, 0)}]


def _exog(regressors: pd.DataFrame | None, future: pd.Index, asked: pd.Index) -> Any:
    """The regressors at every future step. Each moves only its own, so those not asked can be 0."""
    if regressors is None:
        return None
    lacking = regressors.reindex(asked).isna().any(axis=1)
    if lacking.any():
        raise lrdframe.DataError(
            f"The model has regressors, so X needs a value of each at {lacking.idxmax()}."
        )
    return regressors.reindex(future).fillna(0.0)
