"""What every estimator has: a declaration, checked options, and the common fields."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import FIRST_FAILURE, Block, Fields, Job, Status
from lrdframe.estimators.cautions import drift, extremes, seasonal
from lrdframe.estimators.design import Design, Residuals
from lrdframe.estimators.edges import Edge, Search
from lrdframe.options import DataOptions, MethodOptions, _data, _methods
from lrdframe.options._declaration import common_defaults, declared, own_defaults

COMMON_FIELDS = ("d", "se", "ci_low", "ci_high", "nobs", "n_missing", "status")
REGRESSION_OPTIONS = common_defaults(_data.Regression)
INTERVAL_OPTIONS = common_defaults(_methods.Bounds) | common_defaults(_methods.Level)
# The containers take these before a job sees its options.
CONTAINER_OPTIONS = (*declared(_data.Exog), *declared(DataOptions))

OUT_OF_REACH = (
    "gave a d at which this method falls well short of the truth. Check with 'elw' or 'kalman'."
)
SATURATES = (
    "gave d near or above 1, where this method stops responding: any larger d gives the same. "
    "Check with 'elw', 'extlw' or 'kalman'."
)

_FEWEST_VALUES = 11  # ten and one for d; each further parameter needs one more
_ON_BOUND = 1e-9  # an estimate this near a bound differs from it by rounding alone


@dataclass(frozen=True)
class Method:
    """The declaration of a method."""

    name: str
    estimator: type["Estimator"]
    what: str
    source: str
    bounds: tuple[float, float]  # of d, by default
    limits: tuple[float, float]  # the widest bounds allowed
    aliases: tuple[str, ...] = ()
    gaps: bool = False

    @functools.cached_property
    def options(self) -> Mapping[str, Any]:
        """Its own options, with their defaults."""
        return own_defaults(MethodOptions, self.name)


class Detrending(Job):
    """A job on series from which trend, season and exog are removed. It gives ``analyse``."""

    judges_memory = False  # so a cycle or a trend that is left in the series would mislead it
    regression_defaults: Mapping[str, Any] = {}  # where they differ from the usual ones

    def __init__(
        self,
        name: str,
        defaults: Mapping[str, Any],
        options: Mapping[str, Any],
        exog: tuple[str, ...],
    ) -> None:
        defaults = {**defaults, **REGRESSION_OPTIONS, **self.regression_defaults}
        checks.accepted(name, options, [*defaults, *CONTAINER_OPTIONS])
        self.name = name
        self.options = {**defaults, **options}
        self.design = Design(self.given_terms(), exog)
        treatments = (None, "drop", "interpolate", "ffill")
        self.missing = checks.choice("missing", self.options["missing"], treatments)
        self.minimum = _FEWEST_VALUES + self.design.size
        if exog:
            self.options["exog"] = exog

    def given_terms(self) -> Mapping[str, Any]:
        """The options that say which regression terms every series has."""
        return self.options

    def seasonal_terms(self, calendar: np.ndarray) -> int:
        return self.design.on(calendar).size - self.design.size

    def check(self, longest: int, exog: np.ndarray) -> None:
        self.design.check(exog)

    def analyse(self, series: Residuals) -> Fields:
        raise NotImplementedError

    def compute(self, block: Block) -> Fields:
        series = self.design.remove(block)
        fields = self.analyse(series)
        if self.judges_memory:
            fields |= self.omitted_terms(series, block, fields)
        key = "_status" if "status" in self.curves else "status"
        fields[key] = np.where(series.flat, Status.constant.value, fields.get(key, 0))
        return fields

    def extreme_values(self, block: Block, suspect: np.ndarray) -> Fields:
        return extremes.check(block.y, block.exog, suspect)

    def band(self, series: Residuals, fields: Fields) -> np.ndarray:
        """For each series, the number of Fourier frequencies on which its result rests."""
        if "bandwidth" in fields and "bandwidth" not in self.coefficients:
            return np.asarray(fields["bandwidth"], np.int64)
        return np.full(len(series), series.n // 2)

    def omitted_terms(self, series: Residuals, block: Block, fields: Fields) -> Fields:
        """The evidence of a cycle or a trend. Inner fits and replicates never come here."""
        found = seasonal.check(series, block, self.band(series, fields))
        has_one_d = "d" in fields and "d" not in self.curves
        if has_one_d and "trend" not in self.design.trend:
            found |= drift.check(series, fields["d"])
        return found


class Estimator(Detrending):
    """A subclass checks its own options in ``configure`` and returns d and se from ``estimate``."""

    judges_memory = True
    own_fields: tuple[str, ...] = ()
    later_fields: tuple[str, ...] = ()  # newer than "caution", which they follow

    def __init__(
        self, method: Method, options: Mapping[str, Any], exog: tuple[str, ...] = ()
    ) -> None:
        super().__init__(method.name, {**method.options, **INTERVAL_OPTIONS}, options, exog)
        self.method = method
        self.takes_gaps = method.gaps
        self.z = checks.critical_value(self.options["level"])
        self.low, self.high = method.bounds
        self.limits = method.limits
        self.configure()

        if self.options["bounds"] is not None:
            self.low, self.high = self._read_bounds(self.options["bounds"])
        self.options["bounds"] = (self.low, self.high)
        self.fields = (*COMMON_FIELDS, *self.own_fields)
        for name in exog:
            if self.fields.count(name) > 1 or name.startswith("_"):
                raise ValueError(
                    f"The exog column {name!r} has the name of a result field, "
                    "or starts with '_'. Rename it."
                )
        self.coefficients = tuple(name for name in exog if name in self.fields)
        # A regressor could have one of the newer names first, and keeps it.
        newer = ("caution", *self.later_fields)
        self.fields += tuple(name for name in newer if name not in self.coefficients)

    def _read_bounds(self, bounds: Any) -> tuple[float, float]:
        lowest, highest = self.limits
        if np.ndim(bounds) == 1 and len(bounds) == 2 and all(map(checks.is_number, bounds)):
            low, high = bounds
            if lowest <= low < high <= highest:
                return float(low), float(high)
        raise ValueError(
            f"bounds must be (low, high) with {lowest:g} <= low < high <= {highest:g} "
            f"for {self.name} with these options, not {bounds!r}."
        )

    def configure(self) -> None:
        """Check the method's own options. It may narrow the default bounds and their limits."""

    def estimate(self, series: Residuals) -> Fields:
        """At least d and se. ``complete`` adds the common fields that are left out."""
        raise NotImplementedError

    def complete(self, fields: Fields) -> Fields:
        """Add the interval and the status of d."""
        d = fields["d"]
        if "ci_low" not in fields:
            margin = self.z * fields["se"]
            fields["ci_low"] = d - margin
            fields["ci_high"] = d + margin
        if "status" not in fields:
            on_low = d <= self.low + _ON_BOUND
            on_bound = on_low | (d >= self.high - _ON_BOUND)
            fields["status"] = np.zeros(len(d))
            if on_bound.any():
                fields["status"][on_bound] = Status.at_bound
                fields["_edge"] = on_bound * np.where(on_low, Edge.d_low, Edge.d_high)
        is_finite = np.isfinite(d)
        if not is_finite.all():
            unexplained = ~is_finite & (fields["status"] < FIRST_FAILURE)
            fields["status"][unexplained] = Status.not_converged
        return fields

    def edge_advice(self, edge: float) -> str:
        return Search(self.name, (self.low, self.high), self.limits).advice(Edge(int(edge)))

    def analyse(self, series: Residuals) -> Fields:
        return self.complete(self.estimate(series))


def too_short(series: Residuals) -> Fields:
    """The fields of a block that is too short for the method's settings."""
    nothing = np.full(len(series), np.nan)
    status = np.full(len(series), Status.too_short)
    return {"d": nothing, "se": nothing, "status": status}
