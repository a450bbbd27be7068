"""The truncated state-space forms, and the one with random level shifts."""

import dataclasses
import math

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators.base import OUT_OF_REACH
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.estimators.parametric.space import Space
from lrdframe.estimators.parametric.starts import starting_values
from lrdframe.kernels.arfima import BREAK, SCALE, SHIFT_PROB, SHIFT_VAR, Plan
from lrdframe.kernels.series import regression
from lrdframe.kernels.statespace import switching, truncated

_SHORTEST_REGIME = 10


def lagged_products(y: np.ndarray, lags: int, gaps: bool) -> np.ndarray:
    """Sums of y_t y_(t+h) over the observed pairs, for h below ``lags``."""
    out = np.empty((len(y), lags))
    regression.lagged_products(np.where(np.isnan(y), 0.0, y) if gaps else y, out)
    return out


class TruncatedAr(Parametric):
    free_scale = True
    moving = False

    def configure(self) -> None:
        self.given_lags = self.options["lags"]
        if self.given_lags is not None:
            self.given_lags = checks.whole("lags", self.given_lags, 1, checks.MAX_LAGS)
        super().configure()
        if not self.moving:  # the first values only fill the state
            self.minimum += self.lags(0)

    def lags(self, n: int) -> int:
        return int(self.given_lags or (30 if n <= 500 else 50))

    def evaluation_seconds(self, n: int) -> float:
        return 5e-10 * n * self.lags(n) ** 2

    def autocovariances(self, series: Residuals) -> np.ndarray:
        return np.asarray(
            lagged_products(series.y, self.lags(series.n), series.gaps) / series.nobs[:, None]
        )

    def search(self, series: Residuals, plan: Plan, records: np.ndarray) -> None:
        truncated.fit(series.y, self.autocovariances(series), self.moving, plan, records)


class TruncatedMa(TruncatedAr):
    free_scale = False
    moving = True
    range_warning = OUT_OF_REACH

    def estimate(self, series: Residuals) -> Fields:
        fields = super().estimate(series)
        return fields | {"_out_of_range": (fields["d"] > 0.65) & ("d" not in self.fixed)}


class Switching(TruncatedAr):
    shifts = True

    def reports(self, term: str) -> bool:
        return term != "const"  # the level is random

    def evaluation_seconds(self, n: int) -> float:
        return 4 * super().evaluation_seconds(n)

    def plan(self, space: Space, series: Residuals) -> Plan:
        """Start from long memory with hardly any shifts, and from less memory with rare or frequent
        ones.
        """
        fixed = {name: value for name, value in space.fixed.items() if not name.startswith("shift")}
        plain = dataclasses.replace(space, fixed=fixed, shifts=False, has_break=False)
        start = starting_values(plain, series, also_neutral=False)[:, :1]
        start = np.where(np.isnan(start), space.neutral(), start)
        shifting = {SHIFT_PROB, SHIFT_VAR} & set(space.free)
        designs = ((0.0, 1.0, 4.0), (0.25, 6.0, 4.0), (0.4, 0.06 * series.n, 0.3))[
            : 3 if shifting else 1
        ]
        starts = np.repeat(start, len(designs), axis=1)
        for i, (less, count, size) in enumerate(designs):
            starts[:, i, 0] = np.maximum(start[:, 0, 0] - less, np.minimum(start[:, 0, 0], 0.0))
            starts[:, i, SHIFT_PROB] = math.log(count / series.n)
            starts[:, i, SHIFT_VAR] = start[:, 0, SCALE] + math.log(size)
        starts[..., BREAK] = 0.0
        return space.plan(series.scale, series.n, starts)

    def search(self, series: Residuals, plan: Plan, records: np.ndarray) -> None:
        switching.fit(series.y, self.autocovariances(series), series.boundary, plan, records)

    def estimate(self, series: Residuals) -> Fields:
        fields = super().estimate(series)
        if self.has_break:
            before = (~np.isnan(series.y) & (np.arange(series.n) < series.boundary[:, None])).sum(
                axis=1
            )
            lopsided = np.minimum(before, series.nobs - before) < _SHORTEST_REGIME
            fields["status"][lopsided] = Status.too_short
        return fields
