"""Lo's (1991) test of short memory: the modified rescaled range."""

import math

import numpy as np

from lrdframe import checks
from lrdframe.analyses.autocorrelations import lagged_sums
from lrdframe.analyses.hypotheses.base import Test
from lrdframe.engine.schema import Fields
from lrdframe.estimators.design import Residuals

# A walk seen at whole steps misses each extreme by this share of a step's deviation (Siegmund).
_OVERSHOOT = 0.5826
# The series for the law of the range converges slowly near zero. From the smallest range on, where
# the tail is already 1 to rounding, the last of these terms is of the order of exp(-200).
_SERIES_TERMS = 100
_SMALLEST_RANGE = 0.1


class Lo(Test):
    """The range of the partial sums over sqrt(n) times a Bartlett long-run deviation, two-sided."""

    null = "the series has short memory"
    own_fields = ("lags",)

    def configure(self) -> None:
        self.lags: int | None = None
        if self.options["lags"] is not None:
            self.lags = checks.whole("lags", self.options["lags"], 0, checks.MAX_LAGS)
            self.minimum = max(self.minimum, 2 * self.lags)

    def analyse(self, series: Residuals) -> Fields:
        n = series.n
        y = series.y - series.y.mean(axis=1, keepdims=True)
        gamma = lagged_sums(y, n // 2) / n
        lags = _andrews_lags(gamma, n) if self.lags is None else np.full(len(y), self.lags)

        partial_sums = np.cumsum(y, axis=1)
        statistic = np.ptp(partial_sums, axis=1) / np.sqrt(n * _long_run_variance(gamma, lags))
        above = _bridge_range_tail(statistic + 2 * _OVERSHOOT / math.sqrt(n))
        return {"statistic": statistic, "pvalue": 2 * np.minimum(above, 1 - above), "lags": lags}


def _andrews_lags(gamma: np.ndarray, n: int) -> np.ndarray:
    """Andrews' rule for an AR(1), (3n / 2)^(1/3) (2 rho / (1 - rho^2))^(2/3), up to n / 2."""
    rho = gamma[:, 1] / gamma[:, 0]
    lags = np.cbrt(1.5 * n * (2 * rho / (1 - rho**2)) ** 2)
    return np.asarray(np.minimum(lags, n // 2), dtype=np.int64)


def _long_run_variance(gamma: np.ndarray, lags: np.ndarray) -> np.ndarray:
    """gamma_0 + 2 sum_j (1 - j / (lags + 1)) gamma_j, over j from 1 to each series' ``lags``."""
    weights = np.maximum(1 - np.arange(gamma.shape[1]) / (lags[:, None] + 1), 0)
    return np.asarray(2 * (weights * gamma).sum(axis=1) - gamma[:, 0])


def _bridge_range_tail(v: np.ndarray) -> np.ndarray:
    """P(a Brownian bridge's range exceeds v) = 2 sum_k (4 k^2 v^2 - 1) exp(-2 k^2 v^2)."""
    kv = np.arange(1, _SERIES_TERMS + 1) * np.maximum(v, _SMALLEST_RANGE)[:, None]
    terms = (4 * kv**2 - 1) * np.exp(-2 * kv**2)
    return np.asarray(np.clip(2 * terms.sum(axis=1), 0, 1))
