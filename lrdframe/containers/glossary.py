"""What each field of a result means, as CF's ``long_name`` and ``units``."""

import re
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from lrdframe.containers import udunits
from lrdframe.engine.schema import Job
from lrdframe.timeaxis.rates import Per

# The power of the data's units that a field has. Flags have no units, nor have mixed parameters.
PURE, DATA, SQUARED, NO_UNITS = 0, 1, 2, None
STEP = "step"  # the unit of time where rows are only counted


class Entry(NamedTuple):
    long_name: str
    power: int | None = PURE


_FIELDS = {
    "d": Entry("memory parameter d"),
    "H": Entry("Hurst exponent"),
    "nobs": Entry("number of observed values"),
    "n_missing": Entry("number of gaps between the first and last values"),
    "status": Entry("status of the series", NO_UNITS),
    "caution": Entry("cautions about the result", NO_UNITS),
    # Semiparametric methods
    "bandwidth": Entry("bandwidth"),
    "noise_ratio": Entry("noise-to-signal ratio"),
    "fluctuation": Entry("detrended fluctuation", DATA),
    "rescaled_range": Entry("rescaled range"),
    # Models
    "p": Entry("autoregressive order"),
    "q": Entry("moving-average order"),
    "seasonal_p": Entry("seasonal autoregressive order"),
    "seasonal_q": Entry("seasonal moving-average order"),
    "seasonal_lag": Entry("period of the seasonal ARMA terms in steps"),
    "fgn": Entry("presence of fractional Gaussian noise or Brownian motion in place of ARFIMA"),
    "sigma2": Entry("innovation variance", SQUARED),
    "sigma2_after": Entry("innovation variance after the break", SQUARED),
    "noise_var": Entry("variance of the measurement noise", SQUARED),
    "shift_prob": Entry("probability of a level shift per step"),
    "shift_var": Entry("variance of a level shift", SQUARED),
    "const": Entry("regression constant", DATA),
    "trend": Entry("linear trend per step", DATA),
    "trend2": Entry("quadratic trend per step squared", DATA),
    "noise": Entry("presence of measurement noise in the leading model"),
    "weight": Entry("posterior probability of the leading model"),
    "weight_trend": Entry("posterior probability of a linear trend"),
    "weight_shifts": Entry("posterior probability of at least one level shift"),
    "n_shifts": Entry("number of probable level shifts"),
    "n_outliers": Entry("number of probable outliers"),
    "log": Entry("whether the model is of the logs"),
    "loglik": Entry("log-likelihood"),
    "aic": Entry("Akaike information criterion"),
    "bic": Entry("Bayesian information criterion"),
    "distance": Entry("minimised distance between autocorrelations"),
    "period": Entry("seasonal period in steps"),
    "amplitude": Entry("amplitude of the harmonic", DATA),
    "phase": Entry("steps from the first time stamp to the peak of the harmonic"),
    # Tests
    "statistic": Entry("test statistic"),
    "pvalue": Entry("p-value"),
    "pvalue_fdr": Entry("p-value adjusted for the false discovery rate"),
    "lags": Entry("number of lags"),
    "reps": Entry("number of bootstrap replicates"),
    "ljung_box": Entry("Ljung-Box statistic"),
    "ljung_box_pvalue": Entry("p-value of the Ljung-Box test"),
    "ljung_box_lags": Entry("number of lags in the Ljung-Box test"),
    "jarque_bera": Entry("Jarque-Bera statistic"),
    "jarque_bera_pvalue": Entry("p-value of the Jarque-Bera test"),
    # Pools
    "spread": Entry("standard deviation of the true d across series"),
    "pvalue_equal": Entry("p-value of the test that every series has the same d"),
    "n_series": Entry("number of series pooled"),
    "d_raw": Entry("memory parameter d of the series alone"),
    "se_raw": Entry("standard error of the memory parameter d of the series alone"),
    # Backtests
    "actual": Entry("observed value", DATA),
    "rmse": Entry("root mean squared error", DATA),
    "mae": Entry("mean absolute error", DATA),
    "mase": Entry("mean absolute scaled error"),
    "coverage": Entry("share of values within the interval"),
    "interval_score": Entry("mean interval score", DATA),
    "n_origins": Entry("number of origins scored"),
    "n_failed": Entry("number of series, or of origins of a backtest, left out for a failure"),
    # Curves
    "periodogram": Entry("periodogram", SQUARED),
    "median": Entry("median of the forecast", DATA),
    "simulated": Entry("simulated future value", DATA),
    "acf": Entry("autocorrelation"),
    "probability": Entry("probability of a level shift at this step"),
    # Results in the shape of the data
    "resid": Entry("standardised one-step prediction error"),
    "fittedvalues": Entry("one-step prediction", DATA),
    "fracdiff": Entry("fractional difference", DATA),
    "fracint": Entry("fractional integral", DATA),
    "log_squared": Entry("log squared deviation from the mean", NO_UNITS),
}
# Pure numbers whose names end in a lag or a degree.
_NUMBERED = {
    "ar": "autoregressive coefficient",
    "ma": "moving-average coefficient",
    "sar": "seasonal autoregressive coefficient",
    "sma": "seasonal moving-average coefficient",
    "theta": "log-spectrum polynomial coefficient",
}
# With ``transform`` these may be of the logs, as may the regressors' slopes.
_OF_MODEL = (
    *("sigma2", "sigma2_after", "noise_var", "shift_var"),
    *("const", "trend", "trend2", "amplitude"),
)
# These describe another field: the first of ``_SUBJECTS`` that the result has.
_OF_SUBJECT = {
    "se": "standard error of the {}",
    "ci_low": "lower limit of the interval for the {}",
    "ci_high": "upper limit of the interval for the {}",
    "lower": "lower limit of the interval for the {}",
    "upper": "upper limit of the interval for the {}",
    "fitted": "fitted {}",
}
_SUBJECTS = ("mean", "slope", "H", "amplitude", "fluctuation", "rescaled_range", "d")

# The results of several series as a system. The units of a slope vary along its axes.
_OF_SYSTEM = {
    "d_alone": Entry("memory parameter d of the series by itself"),
    "se_alone": Entry("standard error of the memory parameter d of the series by itself"),
    "long_run_corr": Entry("long-run correlation"),
    "cov_params": Entry("covariance of the estimates of d"),
    "df": Entry("degrees of freedom"),
    "eigenvalues": Entry("eigenvalue of the long-run correlation matrix"),
    "vectors": Entry("coefficient in the cointegrating vector", NO_UNITS),
    "terms": Entry("coefficient of the term in the cointegrating relation", NO_UNITS),
    "d_residual": Entry("memory parameter d of the cointegrating residual"),
    "se_residual": Entry("standard error of the memory parameter d of the cointegrating residual"),
    "resid": Entry("cointegrating residual", DATA),
}

# What the field "mean" can be.
FORECAST = Entry("forecast", DATA)
SIGNAL = Entry("smoothed signal", DATA)
LEVEL = Entry("shifting level", DATA)
RESPONSE = Entry("response to a unit innovation")

AXES: dict[Hashable, dict[str, str]] = {
    "frequency": {"long_name": "angular frequency per step", "units": "radian"},
    "lag": {"long_name": "lag in steps", "units": "1"},
    "horizon": {"long_name": "horizon in steps", "units": "1"},
    "bandwidth": {"long_name": "bandwidth", "units": "1"},
    "scale": {"long_name": "scale in steps", "units": "1"},
    "harmonic": {"long_name": "number of the seasonal harmonic"},
    "method": {"long_name": "method of estimation"},
    "model": {"long_name": "forecasting model"},
    "origin": {"long_name": "last time stamp that the forecast sees"},
    "path": {"long_name": "number of the simulated path"},
    "parameter": {"long_name": "model parameter"},
    "series": {"long_name": "series"},
    "other": {"long_name": "second series of the pair"},
    "relation": {"long_name": "series that leads the cointegrating relation"},
    "component": {"long_name": "rank of the eigenvalue"},
    "term": {"long_name": "regression term"},
    "mode": {"long_name": "rank of the maximum of the likelihood"},
}
# A backtest's axes, where the data have their names.
AXES |= {f"{name}_": AXES[name] for name in ("model", "origin", "horizon")}


class StandardErrors(dict[str, Any]):
    """Fields that hold the standard errors of the parameters after which they are named."""


class Meaning(NamedTuple):
    long_name: str
    units: str | None

    def within(self, phrase: str) -> "Meaning":
        return Meaning(phrase.format(self.long_name), self.units)

    def attrs(self) -> dict[str, str]:
        return {name: text for name, text in self._asdict().items() if text}


@dataclass(frozen=True)
class Glossary:
    """For data, regressors and a time axis in these units. None stands for unknown ones."""

    units: str | None
    exog_units: Mapping[str, str | None]
    time_units: str | None = None  # those that a rate is in by default

    def describe(
        self, fields: Collection[str], job: Job, axes: Collection[Hashable], mean: Entry | None
    ) -> dict[str, Meaning]:
        """The meaning of each field that has an entry. ``axes`` are those that the result adds."""
        if "parameter" in axes:
            return self._by_parameter(fields, job)
        # A regressor may be named like a field of a forecast, say, but only tables hold its slope.
        regressors = () if axes else _regressors(job)
        known = {name: self._own(name, job, regressors) for name in fields}
        if isinstance(fields, StandardErrors):
            return {name: m.within(_OF_SUBJECT["se"]) for name, m in known.items() if m}
        if {"origin", "origin_"}.intersection(axes):
            mean = FORECAST
        if mean is not None:
            known["mean"] = self.meaning(mean)
        if "mode" in axes:
            known["weight"] = self.meaning(Entry("share of the likelihood mass"))

        subjects = (known.get(name) for name in _SUBJECTS if name not in regressors)
        if subject := next(filter(None, subjects), None):
            for name in _OF_SUBJECT.keys() - regressors:
                known[name] = subject.within(_OF_SUBJECT[name])
        return {name: meaning for name in fields if (meaning := known[name])}

    def meaning(self, entry: Entry) -> Meaning:
        return Meaning(entry.long_name, udunits.power(self.units, entry.power))

    def of_transform(self, field: str, source: Any) -> Meaning:
        """A result in the shape of the data, which ``source`` names if it is text."""
        meaning = self.meaning(_FIELDS[field])
        if not (source and isinstance(source, str)):
            return meaning
        return meaning._replace(long_name=f"{meaning.long_name} of {source}")

    def _own(self, name: str, job: Job, regressors: Collection[str]) -> Meaning | None:
        """A field whose name says all."""
        may_be_logs = job.options.get("transform") and name in (*_OF_MODEL, *regressors)
        if may_be_logs and self.units is not None:
            return replace(self, units=None)._own(name, job, regressors)
        if name in regressors:
            units = udunits.ratio(self.units, self.exog_units.get(name))
            return Meaning(f"coefficient of {name}", units)
        if name == "slope" and job.per is not None:
            return self._slope(job.per)
        if name in _FIELDS:
            return self.meaning(_FIELDS[name])
        if name.startswith("se_"):
            estimate = self._own(name.removeprefix("se_"), job, regressors)
            return estimate.within(_OF_SUBJECT["se"]) if estimate else None
        if name.endswith("_"):  # a parameter whose name a regressor has
            return self._own(name.rstrip("_"), job, ())
        if (numbered := re.fullmatch(r"([a-z]+)(\d+)", name)) and numbered[1] in _NUMBERED:
            return self.meaning(Entry(f"{_NUMBERED[numbered[1]]} {numbered[2]}"))
        return None

    def _slope(self, per: Per) -> Meaning:
        unit = self.time_units if per.unit in ("default", "number") else per.unit
        length = udunits.duration(per.size, unit or "unit of time")
        if unit == STEP:  # a pure number
            units = self.units
        else:
            units = udunits.ratio(self.units, length if unit else None)
        return Meaning(f"linear trend per {length}", units)

    def _by_parameter(self, fields: Collection[str], job: Job) -> dict[str, Meaning]:
        """Intervals or covariances. Their units vary along the axis, so they have none."""
        if "d" not in fields:
            return {name: Meaning(_OF_SUBJECT[name].format("parameter"), None) for name in fields}
        known = {name: self._own(name, job, _regressors(job)) for name in fields}
        return {
            name: Meaning(f"covariance with the {meaning.long_name}", None)
            for name, meaning in known.items()
            if meaning
        }


def of_system(name: str) -> Entry:
    """A field of ``joint`` or ``cointegration``."""
    if name in _OF_SUBJECT:
        return Entry(_OF_SUBJECT[name].format(_FIELDS["d"].long_name))
    return _OF_SYSTEM.get(name) or _FIELDS[name]


def _regressors(job: Job) -> tuple[str, ...]:
    """The fields that are slopes of the user's columns. One called "const" is the constant."""
    return tuple(name for name in job.coefficients if name != "const")
