"""The fitted model that ``.lrd.fit`` returns."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lrdframe import checks
from lrdframe.analyses import predictions
from lrdframe.analyses.bands import BAND, MAX_HORIZON
from lrdframe.api.summary import Summary, describe
from lrdframe.containers.container import Container
from lrdframe.engine.schema import Fields, Job
from lrdframe.errors import DataError, RangeWarning, warn
from lrdframe.estimators.parametric.base import MODES, Parametric

if TYPE_CHECKING:
    from lrdframe.api.plots.model import FitPlots


class Fit:
    """A parametric model of one series or of each series in a panel. Get one from ``.lrd.fit``.

    Results are in the kind of the data, and lazy if they are. A fit keeps its own copy of data that
    are in memory. It pickles, for transport within one version of lrdframe; to store a result,
    write ``fit.estimates`` to a file.
    """

    def __init__(self, container: Container, model: Parametric, rows: Any) -> None:
        self._container, self._model, self._rows = container, model, rows

    def _read(self, name: str) -> Any:
        return self._model.read(self._rows, name)

    def _table(self, fields: Fields) -> Any:
        return self._container.table(fields, self._model.attrs())

    def _measure(self, name: str) -> Any:
        known = name in self._model.fields
        return self._table({name: self._read(name) if known else self._read("d") * np.nan})[name]

    def _errors(self) -> Fields:
        return {
            name: self._read("se" if name == "d" else f"se_{name}")
            for name in self._model.parameters
        }

    def _by_parameter(self, fields: Fields) -> Any:
        axis = pd.Index(self._model.parameters, name="parameter")
        return self._container.tidy(fields, axis, self._model.attrs())

    def _z(self, level: float | None) -> float:
        return self._model.z if level is None else checks.critical_value(level)

    def _run(self, job: Job) -> Fields:
        rows = self._container.run(job, self._rows, quiet=True)
        return {name: job.read(rows, name) for name in job.fields}

    def _predict(self, job: Job) -> Fields:
        low, high = predictions.PREDICTABLE
        if not (self._container.lazy or self._container.part):
            outside = (self._read("d") < low) | (self._read("d") > high)
            message = (
                "The exact predictor needs -0.5 <= d < 1.5. "
                "Fit the differences, and return to levels with fracint."
            )
            if outside.any() and self._container.errors == "raise":
                raise DataError(message)
            if outside.any() and self._container.errors == "warn":
                warn(f"{outside.sum():,} series get NaN. {message}", RangeWarning)
        return self._run(job)

    def _smooth(self, fields: tuple[str, ...], level: float | None = None) -> Fields:
        return self._predict(
            predictions.Smooth(self._model, self._z(level), self._container.longest, fields)
        )

    def _observed(self) -> Fields:
        return self._run(predictions.Observed(self._model, self._container.longest))

    def _forecast(self, h: int, level: float | None, exog: Any) -> Fields:
        future = self._container.future_exog(exog, checks.whole("h", h, 1, MAX_HORIZON))
        return self._predict(predictions.Forecast(self._model, self._z(level), future))

    def _responses(self, h: int, cumulative: bool, level: float | None) -> Fields:
        return self._run(
            predictions.Responses(
                self._model, self._z(level), h, checks.flag("cumulative", cumulative)
            )
        )

    @property
    def estimates(self) -> Any:
        """Every field, as ``estimate`` gives them."""
        return self._table({name: self._read(name) for name in self._model.fields})

    @property
    def params(self) -> Any:
        """The parameters, by field name."""
        return self._table({name: self._read(name) for name in self._model.parameters})

    @property
    def std_err(self) -> Any:
        """Their standard errors. A parameter that is fixed, or not in the chosen order, has NaN."""
        return self._table(self._errors())

    @property
    def loglik(self) -> Any:
        """The log-likelihood. The minimum-distance methods have none, and give NaN."""
        return self._measure("loglik")

    @property
    def aic(self) -> Any:
        return self._measure("aic")

    @property
    def bic(self) -> Any:
        return self._measure("bic")

    @property
    def resid(self) -> Any:
        """Standardised one-step prediction errors. The first value only sets the level, and has
        NaN.
        """
        return self._container.like_input(self._smooth(("resid",))["resid"])

    @property
    def modes(self) -> Any:
        """The maxima of the likelihood that were found, the chosen one first, with their share of
        its mass.
        """
        names, table = self._model.mode_fields, self._read("_modes")
        fields = {name: table[..., i :: len(names)] for i, name in enumerate(names)}
        result = self._container.tidy(
            fields, pd.RangeIndex(MODES, name="mode"), self._model.attrs()
        )
        return result.dropna(subset="weight") if isinstance(result, pd.DataFrame) else result

    def conf_int(self, level: float | None = None) -> Any:
        """Normal intervals, ``lower`` and ``upper``, by default at the fit's ``level``."""
        values = np.stack([self._read(name) for name in self._model.parameters], axis=-1)
        margin = self._z(level) * np.stack(list(self._errors().values()), axis=-1)
        return self._by_parameter({"lower": values - margin, "upper": values + margin})

    def cov_params(self) -> Any:
        """The covariance of the parameters. Regression terms are uncorrelated with the others."""
        names, cov = self._model.parameters, self._read("_cov")
        return self._by_parameter({name: cov[..., i :: len(names)] for i, name in enumerate(names)})

    def forecast(self, h: int, *, level: float | None = None, exog: Any = None) -> Any:
        """``mean, se, lower, upper`` for the ``h`` grid steps after the data's last row.

        The prediction is exact for the fitted parameters. Its standard error includes measurement
        noise and the uncertainty of the regression terms, but not that of the other parameters.
        ``exog`` holds the regressors' ``h`` future values.
        """
        return self._container.timeline(self._forecast(h, level, exog), True, self._model.attrs())

    def smooth(self, *, level: float | None = None) -> Any:
        """The signal, given all the data, at every grid step from a series' first value.

        It fills gaps and strips measurement noise. Returns ``mean, se, lower, upper``.
        """
        return self._container.timeline(self._smooth(BAND, level), False, self._model.attrs())

    def shifts(self, *, level: float | None = None) -> Any:
        """For ``mss-ar``: the level (``mean, se, lower, upper``) and the ``probability`` of a
        shift.

        Both use all the data, by a Gibbs sampler with a fixed seed. For d >= 0.5 only changes of
        the level have a meaning, and it has no standard error.
        """
        return self._container.timeline(self._shifts(level), False, self._model.attrs())

    def _shifts(self, level: float | None) -> Fields:
        if not self._model.shifts:
            raise ValueError(f"{self._model.name} has no level shifts. Fit 'mss-ar'.")
        return self._smooth((*BAND, "probability"), level)

    def irf(self, h: int, *, cumulative: bool = False, level: float | None = None) -> Any:
        """Responses to a unit innovation at horizons 0 to ``h``: ``mean, se, lower, upper``."""
        fields = self._responses(h, cumulative, level)
        return self._container.curves(
            fields, pd.RangeIndex(h + 1, name="horizon"), self._model.attrs()
        )

    def diagnostics(self, lags: int | None = None) -> Any:
        """Ljung-Box and Jarque-Bera tests of the residuals."""
        return self._table(self._diagnostics(lags))

    def _diagnostics(self, lags: int | None = None) -> Fields:
        fewest = self._model.p + self._model.q + 2
        lags = None if lags is None else checks.whole("lags", lags, fewest, checks.MAX_LAGS)
        return self._run(predictions.Diagnostics(self._model, lags))

    def summary(self) -> Summary:
        """The parameters, residual checks and any close rival maximum, for reading. It computes a
        lazy fit.
        """
        fit = Fit(self._container, self._model, np.asarray(self._rows))
        checked = {name: np.asarray(value).ravel() for name, value in fit._diagnostics().items()}
        return describe(self._container, self._model, fit._rows, checked)

    @property
    def plot(self) -> FitPlots:
        """Plots: ``forecast``, ``smooth``, ``irf``, ``shifts`` and ``diagnostics``. They need
        matplotlib.
        """
        from lrdframe.api.plots.model import FitPlots

        return FitPlots(self)

    def _brief(self) -> Summary:
        return describe(
            self._container, self._model, None if self._container.lazy else self._rows, None
        )

    def __repr__(self) -> str:
        return str(self._brief())

    def _repr_html_(self) -> str:
        return self._brief()._repr_html_()
