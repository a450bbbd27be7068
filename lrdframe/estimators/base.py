"""What every estimator has: a declaration, checked options, and the common fields."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Block, Fields, Job, Status
from lrdframe.estimators.design import Design, Residuals

COMMON_FIELDS = ("d", "se", "ci_low", "ci_high", "nobs", "n_missing", "status")
REGRESSION_OPTIONS: dict[str, Any] = {
    "trend": "c",
    "season": None,
    "harmonics": None,
    "missing": None,
}
# The containers take these before a job sees its options.
CONTAINER_OPTIONS = ("exog", "freq", "errors", "n_jobs", "progress")
OUT_OF_REACH = (
    "gave a d at which this method falls well short of the truth. Check with 'elw' or 'kalman'."
)
SATURATES = (
    "gave d near or above 1, where this method stops responding: any larger d gives the same. "
    "Check with 'elw', 'extlw' or 'kalman'."
)


@dataclass(frozen=True)
class Method:
    name: str
    estimator: type["Estimator"]
    what: str
    source: str
    bounds: tuple[float, float]  # of d, by default
    limits: tuple[float, float]  # the widest bounds allowed
    options: Mapping[str, Any] = field(default_factory=dict)
    aliases: tuple[str, ...] = ()
    gaps: bool = False


class Detrending(Job):
    """A job on series from which trend, season and exog are removed."""

    def __init__(
        self,
        name: str,
        defaults: Mapping[str, Any],
        options: Mapping[str, Any],
        exog: tuple[str, ...],
    ) -> None:
        defaults = {**defaults, **REGRESSION_OPTIONS}
        checks.accepted(name, options, [*defaults, *CONTAINER_OPTIONS])
        self.name, self.options = name, {**defaults, **options}
        self.design = Design(self.options, exog)
        self.missing = checks.choice(
            "missing", self.options["missing"], (None, "drop", "interpolate", "ffill")
        )
        self.minimum = 11 + self.design.size
        if exog:
            self.options["exog"] = exog

    def check(self, longest: int, exog: np.ndarray) -> None:
        self.design.check(exog)

    def analyse(self, series: Residuals) -> Fields:
        raise NotImplementedError

    def compute(self, block: Block) -> Fields:
        series = self.design.remove(block)
        fields = self.analyse(series)
        key = "_status" if "status" in self.curves else "status"
        fields[key] = np.where(series.flat, Status.constant, fields.get(key, 0))
        return fields


class Estimator(Detrending):
    """A subclass checks its own options in ``configure`` and returns d and se from ``estimate``."""

    own_fields: tuple[str, ...] = ()

    def __init__(
        self, method: Method, options: Mapping[str, Any], exog: tuple[str, ...] = ()
    ) -> None:
        super().__init__(
            method.name, {**method.options, "bounds": None, "level": 0.95}, options, exog
        )
        self.method, self.takes_gaps = method, method.gaps
        self.z = checks.critical_value(self.options["level"])
        self.low, self.high = method.bounds
        self.limits = method.limits
        self.configure()
        if self.options["bounds"] is not None:
            self._set_bounds(self.options["bounds"])
        self.options["bounds"] = (self.low, self.high)
        self.fields = (*COMMON_FIELDS, *self.own_fields)
        for name in exog:
            if self.fields.count(name) > 1 or name.startswith("_"):
                raise ValueError(
                    f"The exog column {name!r} has the name of a result field, or starts with "
                    "'_'. Rename it."
                )

    def _set_bounds(self, bounds: Any) -> None:
        low, high = self.limits
        pair = list(bounds) if np.ndim(bounds) == 1 else []
        if not (
            len(pair) == 2 and all(map(checks.is_number, pair)) and low <= pair[0] < pair[1] <= high
        ):
            raise ValueError(
                f"bounds must be (low, high) with {low:g} <= low < high <= {high:g} for "
                f"{self.name} "
                f"with these options, not {bounds!r}."
            )
        self.low, self.high = float(pair[0]), float(pair[1])

    def configure(self) -> None:
        pass

    def estimate(self, series: Residuals) -> Fields:
        raise NotImplementedError

    def complete(self, fields: Fields) -> Fields:
        """Add the interval and the status of d."""
        d = fields["d"]
        if "ci_low" not in fields:
            fields["ci_low"], fields["ci_high"] = (
                d - self.z * fields["se"],
                d + self.z * fields["se"],
            )
        if "status" not in fields:
            fields["status"] = np.zeros(len(d))
            fields["status"][(d <= self.low + 1e-9) | (d >= self.high - 1e-9)] = Status.at_bound
        lost = ~np.isfinite(d) & (fields["status"] < Status.all_missing)
        fields["status"][lost] = Status.not_converged
        return fields

    def analyse(self, series: Residuals) -> Fields:
        fields = self.complete(self.estimate(series))
        if "_seasonal_period" not in fields:
            fields["_seasonal_period"] = series.seasonal_period(np.full(len(series), series.n // 2))
        return fields


def too_short(series: Residuals) -> Fields:
    nothing = np.full(len(series), np.nan)
    return {
        "d": nothing,
        "se": nothing,
        "status": np.full(len(series), Status.too_short),
        "_seasonal_period": nothing,
    }
