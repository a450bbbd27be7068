"""The Hurst exponent: d + 1/2 for a series of increments, and d - 1/2 for their running sum."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Block, Fields, Job
from lrdframe.estimators import registry

# These follow d up to 1.5 themselves. The others get the differences of a series of levels.
_ON_LEVELS = ("auto", "kalman", "elw", "felw", "extlw", "extlpw", "css", "dfa", "ss-ar")
_DIFFERENCED_TREND = {"n": "n", "c": "c", "ct": "c", "ctt": "ct"}


class Hurst(Job):
    fields = ("H", "se", "ci_low", "ci_high", "d", "nobs", "n_missing", "status")

    def __init__(
        self, method: Any, kind: Any, options: Mapping[str, Any], exog: tuple[str, ...]
    ) -> None:
        kind = checks.choice("kind", kind, ("increments", "levels"))
        self.inner = registry.estimator(method, options, exog)
        self.name, self.options = self.inner.name, self.inner.options | {"kind": kind}
        self.differences = int(kind == "levels" and self.name not in _ON_LEVELS)
        if self.differences:
            changed: dict[str, Any] = {"trend": _DIFFERENCED_TREND[self.options["trend"].lower()]}
            if options.get("bounds") is not None or options.get("fixed"):
                raise ValueError(
                    f"With kind='levels', {self.name} runs on the differences, so it takes neither "
                    "bounds nor fixed. Difference the series and use kind='increments'."
                )
            self.inner = registry.estimator(method, {**options, **changed}, exog)
        self.takes_gaps, self.missing = (
            self.inner.takes_gaps and not self.differences,
            self.inner.missing,
        )
        if self.differences:
            self.gap_remedy = "use 'auto' or 'kalman', or pass missing='interpolate'"
        self.minimum = self.inner.minimum + self.differences
        self.shift = 0.5 if kind == "increments" or self.differences else -0.5
        other = "levels" if kind == "increments" else "increments"
        self.range_warning = (
            f"gave an H outside (0, 1), or at the end of the method's reach, as kind={kind!r}. "
            f"Probably kind={other!r} was meant: prices and running sums are levels; returns and "
            "flows are increments."
        )

    def seconds(self, n: int) -> float:
        return self.inner.seconds(n)

    def check(self, longest: int, exog: np.ndarray) -> None:
        self.inner.check(longest - self.differences, exog)

    def compute(self, block: Block) -> Fields:
        if self.differences:
            kept = None if block.kept is None else block.kept[:, :-1]
            y, exog = np.diff(block.y), np.diff(block.exog)
            block = dataclasses.replace(block, y=y, nobs=block.nobs - 1, exog=exog, kept=kept)
        fields = self.inner.compute(block)
        h = fields["d"] + self.shift
        margin = 0.08 * (self.name == "rs")  # R/S cannot leave (0, 1)
        return {name: fields[name] for name in ("se", "status", "_seasonal_period")} | {
            "H": h,
            "d": fields["d"] + self.differences,
            "ci_low": fields["ci_low"] + self.shift,
            "ci_high": fields["ci_high"] + self.shift,
            "_out_of_range": (h <= 2 * margin + 1e-3) | (h >= 1 - margin - 1e-3),
        }
