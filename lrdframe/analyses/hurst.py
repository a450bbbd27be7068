"""The Hurst exponent: d + 1/2 for a series of increments, and d - 1/2 for their running sum."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Block, Fields, Job, evidence
from lrdframe.estimators import registry
from lrdframe.estimators.base import Estimator

# These follow d up to 1.5 themselves. The others get the differences of a series of levels.
_ON_LEVELS = ("auto", "kalman", "elw", "felw", "extlw", "extlpw", "css", "dfa", "ss-ar")
_DIFFERENCED_TREND = {"n": "n", "c": "c", "ct": "c", "ctt": "ct"}

# An H at or past these limits suggests the wrong ``kind``. The rescaled range never leaves (0, 1),
# whatever the data, so its limits lie inside.
_USUAL_REACH = (0.0, 1.0)
_REACH = {"rs": (0.16, 0.92)}
# A search that is stopped by a bound of d may end just short of the limit.
_NEAR_LIMIT = 1e-3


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
        self.range_warning = _range_warning(kind)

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

        self.takes_gaps = self.inner.takes_gaps and not self.differences
        self.missing = self.inner.missing
        self.minimum = self.inner.minimum + self.differences

    def _estimator_of_differences(
        self, options: Mapping[str, Any], exog: tuple[str, ...]
    ) -> Estimator:
        if options.get("bounds") is not None or options.get("fixed"):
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
        return self.inner.edge_advice(edge)

    def compute(self, block: Block) -> Fields:
        fields = self.inner.compute(_differenced(block) if self.differences else block)
        h = fields["d"] + self.offset
        low, high = self.reach
        return evidence(fields) | {
            "H": h,
            "se": fields["se"],
            "ci_low": fields["ci_low"] + self.offset,
            "ci_high": fields["ci_high"] + self.offset,
            "d": fields["d"] + self.differences,
            "status": fields["status"],
            "_out_of_range": (h <= low + _NEAR_LIMIT) | (h >= high - _NEAR_LIMIT),
        }


def _differenced(block: Block) -> Block:
    """The first differences of the series and of their regressors."""
    kept = None if block.kept is None else block.kept[:, :-1]
    return dataclasses.replace(
        block, y=np.diff(block.y), nobs=block.nobs - 1, exog=np.diff(block.exog), kept=kept
    )


def _range_warning(kind: str) -> str:
    other = "levels" if kind == "increments" else "increments"
    return (
        f"gave an H outside (0, 1), or at the end of the method's reach, as kind={kind!r}. "
        f"Probably kind={other!r} was meant: prices and running sums are levels; returns and "
        "flows are increments."
    )
