"""The Hurst exponent: d + 1/2 for a series of increments, and d - 1/2 for their running sum."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Block, Fields, Job, evidence
from lrdframe.estimators import registry
from lrdframe.estimators.base import Estimator
from lrdframe.estimators.semiparametric.base import Local

# These follow d up to 1.5 themselves. The others get the differences of a series of levels.
_ON_LEVELS = ("auto", "kalman", "elw", "felw", "extlw", "extlpw", "css", "dfa", "ss-ar")
_DIFFERENCED_TREND = {"n": "n", "c": "c", "ct": "c", "ctt": "ct"}

# An H at or past these limits suggests the wrong ``kind``. The rescaled range never leaves (0, 1),
# whatever the data, so its limits lie inside.
_USUAL_REACH = (0.0, 1.0)
_REACH = {"rs": (0.16, 0.92)}
# A search that is stopped by a bound of d may end just short of the limit.
_NEAR_LIMIT = 1e-3
_BELOW, _ABOVE = -1, 1  # the evidence for "_out_of_range"

# An estimator can miss the wrong kind, so local Whittle on the series itself is asked as well.
# Levels look stationary if its d is this many standard errors below 1/2, at a bandwidth so narrow
# that slow mean reversion does not pass for a unit root.
_NARROW_BANDWIDTH = 0.5
_STATIONARY_ERRORS = 1.5
# The rescaled range of levels is much like that of strong memory. The series is taken for levels
# if d exceeds this, at a bandwidth wide enough to show it in the shortest series.
_WIDE_BANDWIDTH = 0.75
_WANDERING = 0.55


class Hurst(Job):
    """Runs an estimator of d, on the differences where it must, and translates its fields."""

    fields = ("H", "se", "ci_low", "ci_high", "d", "nobs", "n_missing", "status", "caution")

    def __init__(
        self, method: Any, kind: Any, options: Mapping[str, Any], exog: tuple[str, ...]
    ) -> None:
        kind = checks.choice("kind", kind, ("increments", "levels"))
        self.inner = registry.estimator(method, options, exog)
        self.name = self.inner.name
        self.options = self.inner.options | {"kind": kind}
        self.reach = _REACH.get(self.name, _USUAL_REACH)
        self.of_levels = kind == "levels"
        self.rival_advice = self.inner.rival_advice
        given = self.inner.given_terms()
        regression = {name: given[name] for name in ("trend", "season", "harmonics")}
        whittle = registry.estimator("lw", regression, exog)
        assert isinstance(whittle, Local)
        self.whittle = whittle

        # ``offset`` is H less the d that the inner estimator gives.
        if kind == "increments":
            self.differences = 0
            self.offset = 0.5
        elif self.name in _ON_LEVELS:
            self.differences = 0
            self.offset = -0.5
        else:
            self.differences = 1
            self.offset = 0.5
            self.inner = self._estimator_of_differences(options, exog)
            self.gap_remedy = "use 'auto' or 'kalman', or pass missing='interpolate'"
            self.trend_for_drift = "ctt"

        if getattr(self.inner, "is_fgn", False) and options.get("bounds") is None:
            self._keep_to_kind(exog)

        self.takes_gaps = self.inner.takes_gaps and not self.differences
        self.missing = self.inner.missing
        self.minimum = self.inner.minimum + self.differences

    def _keep_to_kind(self, exog: tuple[str, ...]) -> None:
        """Fit fractional Gaussian noise to increments alone, and Brownian motion to levels."""
        low, high = -self.offset, 1 - self.offset
        if high > self.inner.limits[1]:
            raise ValueError(
                "Brownian motion is not stationary, so kind='levels' needs a constant in trend= "
                "and the restricted likelihood."
            )
        options = self.inner.options | {"bounds": (low, high)}
        options.pop("exog", None)
        self.inner = registry.estimator(self.name, options, exog)

    def _estimator_of_differences(
        self, options: Mapping[str, Any], exog: tuple[str, ...]
    ) -> Estimator:
        if options.get("bounds") is not None or getattr(self.inner, "fixed", None):
            raise ValueError(
                f"With kind='levels', {self.name} runs on the differences, so it takes neither "
                "bounds nor fixed. Difference the series and use kind='increments'."
            )
        trend = _DIFFERENCED_TREND[self.options["trend"].lower()]
        return registry.estimator(self.name, {**options, "trend": trend}, exog)

    def seconds(self, n: int) -> float:
        return self.inner.seconds(n)

    def seasonal_terms(self, calendar: np.ndarray) -> int:
        return self.inner.seasonal_terms(calendar)

    def check(self, longest: int, exog: np.ndarray) -> None:
        self.inner.check(longest - self.differences, exog)

    def edge_advice(self, edge: float) -> str:
        advice = self.inner.edge_advice(edge)
        if self.differences:  # then this call takes no bounds
            return f"as for y.diff() with kind='increments', {advice}"
        return advice

    def extreme_values(self, block: Block, suspect: np.ndarray) -> Fields:
        return self.inner.extreme_values(block, suspect)

    def range_advice(self, evidence: float | None) -> str:
        return _range_advice(self.of_levels, evidence)

    def _other_kind(self, block: Block) -> np.ndarray:
        """The side of (0, 1) on which local Whittle puts each series' H, or 0 if within it."""
        if not (self.of_levels or self.name in _REACH):
            return np.zeros(len(block.y))
        series = self.whittle.design.remove(dataclasses.replace(block, y=block.y.copy()))
        if self.of_levels:
            fit = self.whittle.at(series, _NARROW_BANDWIDTH)
            return np.where(fit["d"] + _STATIONARY_ERRORS * fit["se"] < 0.5, _BELOW, 0)
        return np.where(self.whittle.at(series, _WIDE_BANDWIDTH)["d"] > _WANDERING, _ABOVE, 0)

    def compute(self, block: Block) -> Fields:
        side = self._other_kind(block)
        fields = self.inner.compute(_differenced(block) if self.differences else block)
        h = fields["d"] + self.offset
        low, high = self.reach
        side[h <= low + _NEAR_LIMIT] = _BELOW
        side[h >= high - _NEAR_LIMIT] = _ABOVE
        return evidence(fields) | {
            "H": h,
            "se": fields["se"],
            "ci_low": fields["ci_low"] + self.offset,
            "ci_high": fields["ci_high"] + self.offset,
            "d": fields["d"] + self.differences,
            "status": fields["status"],
            "_out_of_range": side,
            "_rival_d": fields.get("_rival_d", np.zeros(len(h))) + self.differences,
        }


def _differenced(block: Block) -> Block:
    """The first differences of the series and of their regressors."""
    kept = None if block.kept is None else block.kept[:, :-1]
    return dataclasses.replace(
        block, y=np.diff(block.y), nobs=block.nobs - 1, exog=np.diff(block.exog), kept=kept
    )


def _range_advice(of_levels: bool, side: float | None) -> str:
    """The warning for one side of (0, 1). Without a side it is that of the wrong ``kind``."""
    kinds = "prices and running sums are levels; returns and flows are increments"
    if of_levels and side == _ABOVE:
        return (
            "gave an H of 1 or more, or at the end of the method's reach, as kind='levels'. "
            "Even the differences wander, so pass those as the levels."
        )
    if of_levels:
        return (
            "looked stationary, returning to a mean, and such levels have no H in (0, 1). "
            f"Probably kind='increments' was meant, which gives the H of the values: {kinds}."
        )
    if side == _BELOW:
        return (
            "gave an H of 0 or less, or at the end of the method's reach, as kind='increments'. "
            "That is the mark of differences of a stationary series, so pass the running sum."
        )
    return (
        "wandered like levels, or gave an H at the end of the method's reach, as "
        f"kind='increments'. Probably kind='levels' was meant: {kinds}."
    )
