"""A fitted model's results as plain arrays, which ``Fit`` labels and the plots draw."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from lrdframe import checks, limits
from lrdframe.analyses import predictions
from lrdframe.analyses.bands import BAND, MAX_HORIZON
from lrdframe.api.levels import warn_if_alpha
from lrdframe.containers.base import Container
from lrdframe.containers.glossary import StandardErrors
from lrdframe.engine.schema import FIRST_FAILURE, Fields, Job
from lrdframe.errors import DataError, RangeWarning, warn
from lrdframe.estimators import logs
from lrdframe.estimators.default.choice import EVENT_COLUMNS
from lrdframe.estimators.parametric.base import Parametric

_PROBABILITIES = ("shift_prob",)
_EVENT_KINDS = ("shift", "outlier")
# Roughly: the components of the default's forecast, times their terms.
_AVERAGED_CURVES = 1000

_NO_FUTURE = "The future exog is missing or infinite at some steps"
_BLANK = (
    "is NaN at some steps. The data say nothing of a season that is never observed, unless the "
    "model has fewer harmonics. Rounding also defeats a curve without noise, and values beyond "
    "1e150 or below 1e-150."
)
# A lognormal mean is this multiple of the median once the logs have a standard deviation of 2.1.
_LARGEST_SKEW = 10
_SKEWED = (
    f"has a mean of over {_LARGEST_SKEW} times its median at some steps. Its logs are so uncertain "
    "there that a few improbable paths decide the mean and se. Use the median and the limits."
)


@dataclass(frozen=True)
class Fitted:
    """The data, the model, and the packed row of estimates for each series."""

    container: Container
    model: Parametric
    rows: Any  # a numpy or dask array
    is_carried: bool = False  # the estimates come from another fit, or from a stored table

    def computed(self) -> "Fitted":
        """The same with the estimates in memory."""
        return replace(self, rows=np.asarray(self.rows))

    def read(self, name: str) -> Any:
        return self.model.read(self.rows, name)

    def parameters(self) -> Fields:
        return {name: self.read(name) for name in self.model.parameters}

    def standard_errors(self) -> Fields:
        names = self.model.parameters
        errors = {name: self.read("se" if name == "d" else f"se_{name}") for name in names}
        return StandardErrors(errors)

    def ranges(self) -> dict[str, tuple[float, float]]:
        """The least and the greatest value of each variance and probability."""
        own = self.model.widest().parameters
        variances = {one.name: (0.0, np.inf) for one in own if one.is_variance}
        return variances | {one.name: (0.0, 1.0) for one in own if one.name in _PROBABILITIES}

    def intervals(self, z: float) -> Fields:
        """z standard errors about each parameter (on the last axis), within its range."""
        values = np.stack(list(self.parameters().values()), axis=-1)
        margin = z * np.stack(list(self.standard_errors().values()), axis=-1)
        ranges = self.ranges()
        limits = [ranges.get(name, (-np.inf, np.inf)) for name in self.model.parameters]
        least, greatest = np.transpose(limits)
        return {
            "lower": np.maximum(values - margin, least),
            "upper": np.minimum(values + margin, greatest),
        }

    def critical_value(self, level: float | None) -> float:
        """For the given level, or else for that of the fit."""
        if not self.container.is_partition:
            warn_if_alpha(level)
        return self.model.z if level is None else checks.critical_value(level)

    def observed(self) -> Fields:
        return self._run(predictions.Observed(self.model, self.container.longest))

    def span(self) -> Fields:
        return self._run(predictions.Span(self.model))

    @property
    def has_season(self) -> bool:
        """Whether harmonics were asked for, or left to the method."""
        return self.model.options["season"] is not None

    def seasonal(self, quiet: bool = False) -> Fields:
        if not self.has_season:
            raise ValueError(
                "This fit has no seasonal harmonics. Fit again with season=, "
                "such as season='year', or season=12 for a period in steps."
            )
        calendars = self.container.grid.cycles()
        job = predictions.Seasonal(self.model, calendars)
        return self._run(job) if quiet else self._predict(job)

    def smooth(self, level: float | None) -> Fields:
        z = self.critical_value(level)
        return self._predict(predictions.Signal(self.model, self.container.longest, z))

    def residuals(self) -> Fields:
        return self._predict(predictions.Innovations(self.model, self.container.longest))

    def one_step(self) -> Fields:
        return self._predict(predictions.OneStep(self.model, self.container.longest))

    def shifts(self, level: float | None) -> Fields:
        if self.model.by_series:
            raise ValueError(
                f"{self.model.name} gives its level shifts by date, in events(). "
                "For a level that may shift at every step, fit 'mss-ar'."
            )
        if not self.model.shifts:
            raise ValueError(f"{self.model.name} has no level shifts. Fit 'mss-ar'.")
        z = self.critical_value(level)
        return self._predict(predictions.Level(self.model, self.container.longest, z))

    def components(self) -> Fields:
        return self._predict(predictions.Components(self.model, self.container.longest))

    def events(self) -> pd.DataFrame:
        """The labelled table, which is the same kind of object on every container."""
        if self.model.shifts:
            raise ValueError(
                f"{self.model.name} gives a probability at every step, in shifts(). "
                "For a list of dated events, fit 'auto'."
            )
        if not self.model.by_series:
            raise ValueError(f"{self.model.name} looks for no shifts or outliers. Fit 'auto'.")
        packed, first = self._events_and_starts()
        series, place = np.nonzero(~np.isnan(packed[..., 0]))
        found = dict(zip(EVENT_COLUMNS, packed[series, place].T, strict=True))

        grid = self.container.grid
        steps = (first[series] + found.pop("step")).astype(np.int64)
        kinds = np.where(found.pop("is_shift"), *_EVENT_KINDS)
        columns = {
            "kind": pd.Categorical(kinds, _EVENT_KINDS),
            "when": grid.stamps(series % max(len(grid.lengths), 1), steps).to_flat_index(),
        }
        return self.container.listing(series, columns | found, "event", self.model)

    def _events_and_starts(self) -> tuple[np.ndarray, np.ndarray]:
        """Series x event x column, and the grid step of each series' first value."""
        packed = self.read("_events")
        # The start needs no estimate, so a lazy fit runs only once.
        job = predictions.Span(self.model)
        first = np.asarray(job.read(self.container.run(job, quiet=True), "first"))
        if (distinct := self.container.distinct()) is not None:
            packed = np.where(distinct[..., None], packed, np.nan)
        room = packed.shape[-1] // len(EVENT_COLUMNS)
        return np.asarray(packed).reshape(first.size, room, len(EVENT_COLUMNS)), first.ravel()

    def forecast(self, h: int, level: float | None, exog: Any) -> tuple[Fields, pd.Index | None]:
        """The forecasts, and their stamps if ``exog`` gives others than the grid's own."""
        fitted, future, stamps = self._with_future(h, len(BAND), exog)
        job = predictions.Forecast(self.model, self.critical_value(level), future)
        fields = fitted._predict(job)
        if not (self.container.lazy or self.container.is_partition):
            fitted._report_blanks(fields["mean"])
            if "median" in fields:
                self._report_skew(fields)
        return fields, stamps

    def _report_blanks(self, mean: np.ndarray) -> None:
        """Of the forecasts that are NaN for a reason that no other warning gives."""
        low, high = predictions.PREDICTABLE
        in_range = (self.read("d") >= low) & (self.read("d") <= high)
        has_exog = np.isfinite(self.rows[..., self.model.width :]).all(axis=-1)
        is_expected = (self.read("status") < FIRST_FAILURE) & in_range & has_exog
        self._notify(is_expected & np.isnan(mean).any(axis=-1), _BLANK)

    def _report_skew(self, fields: Fields) -> None:
        is_skewed = (fields["mean"] / _LARGEST_SKEW > fields["median"]).any(axis=-1)
        self._notify(is_skewed & (self.read(logs.FIELD) == 1), _SKEWED)

    def _notify(self, is_affected: np.ndarray, message: str) -> None:
        affected = np.flatnonzero(is_affected)
        if len(affected) and is_affected.size == 1:
            self.container.notify(f"The forecast {message}")
        elif len(affected):
            example = self.container.label(int(affected[0]))
            self.container.notify(
                f"The forecast of {len(affected):,} series, such as {example!r}, {message}"
            )

    def paths(self, h: int, count: int, seed: Any, exog: Any) -> tuple[Any, pd.Index | None]:
        """Series x horizon x path, and the stamps as for a forecast."""
        count = checks.whole("paths", count, 1, limits.MAX_VALUES)
        fitted, future, stamps = self._with_future(h, count, exog)
        job = predictions.Paths(self.model, future, count, checks.entropy(seed))
        flat = fitted._predict(job)["paths"]
        return flat.reshape(*flat.shape[:-1], future.shape[2], count), stamps

    def _with_future(
        self, h: int, curves: int, exog: Any
    ) -> tuple["Fitted", np.ndarray, pd.Index | None]:
        """The rows and the regressors as ``forecasts.Ahead`` takes them, and the stamps."""
        h = checks.whole("h", h, 1, MAX_HORIZON)
        self.container.require_room(curves * h)
        if self.model.by_series:
            limits.require_memory("The average", _AVERAGED_CURVES * h, "Ask for fewer steps.")
        future = self.container.future_exog(exog, h)
        if not future.by_series:
            return self, future.values, future.stamps

        # Each series takes its own future regressors along, after its estimates.
        if not self.container.lazy:
            self._report_lacking(future.values)
        columns = [future.values[..., i, :] for i in range(future.values.shape[-2])]
        with_future = replace(self, rows=np.concatenate([self.rows, *columns], axis=-1))
        return with_future, np.empty((1, 0, h)), future.stamps

    def _report_lacking(self, future: np.ndarray) -> None:
        """Series without an estimate, such as masked cells, need no regressors."""
        has_estimate = self.read("status") < FIRST_FAILURE
        lacking = np.flatnonzero(has_estimate & np.isnan(future).any(axis=(-2, -1)))
        if not len(lacking):
            return
        example = self.container.label(int(lacking[0]))
        message = f"{_NO_FUTURE} of {len(lacking):,} series, such as {example!r}."
        if self.container.errors == "raise":
            raise DataError(f"{message} Give it a number at every step.")
        self.container.notify(f"{message} The forecast is NaN at those steps.")

    def responses(self, h: int, cumulative: bool, level: float | None) -> Fields:
        z = self.critical_value(level)
        cumulative = checks.flag("cumulative", cumulative)
        job = predictions.Responses(self.model, z, h, cumulative)
        fields = self._run(job)
        if not self.is_carried:
            return fields
        unknown = self._lacks_covariances(len(job.names))
        if not self.container.lazy and unknown.any():
            self.container.notify(
                "A stored table has no covariances, so the responses have no interval. "
                "Fit again to get one."
            )
        for name in BAND[1:]:
            fields[name] = np.where(unknown[..., None], np.nan, fields[name])
        return fields

    def _lacks_covariances(self, k: int) -> Any:
        """Whether any two of the first k parameters have variances, but no covariance."""
        total = len(self.model.parameters)
        cov = self.read("_cov")
        has_variance = ~np.isnan(cov[..., :: total + 1][..., :k])
        among = [i * total + j for i in range(k) for j in range(k)]
        return (~np.isnan(cov[..., among])).sum(axis=-1) < has_variance.sum(axis=-1) ** 2

    def diagnostics(self, lags: int | None = None) -> Fields:
        if lags is not None:
            fewest = len(self.model.orders.names) + 2  # one more than the parameters fitted
            lags = checks.whole("lags", lags, fewest, checks.MAX_LAGS)
        return self._run(predictions.Diagnostics(self.model, lags))

    def _predict(self, job: Job) -> Fields:
        if not (self.container.lazy or self.container.is_partition):
            self._report_unpredictable()
        return self._run(job)

    def _report_unpredictable(self) -> None:
        low, high = predictions.PREDICTABLE
        outside = (self.read("d") < low) | (self.read("d") > high)
        if not outside.any() or self.container.errors == "ignore":
            return
        message = (
            "The exact predictor needs -0.5 <= d < 1.5. "
            "Fit the differences, and return to levels with fracint."
        )
        if self.container.errors == "raise":
            raise DataError(message)
        warn(f"{outside.sum():,} series get NaN. {message}", RangeWarning)

    def _run(self, job: Job) -> Fields:
        """The fit has reported its statuses already, so this is quiet."""
        return job.unpack(self.container.run(job, self.rows, quiet=True))
