"""Lo's modified rescaled range."""

import math
from typing import ClassVar

import numpy as np

from lrdframe import checks
from lrdframe.analyses.autocorrelations import lagged_sums
from lrdframe.analyses.hypotheses.base import Test
from lrdframe.engine.schema import Fields
from lrdframe.estimators.design import Residuals


class Lo(Test):
    """Lo (1991): the range of the partial sums over a Bartlett long-run deviation, two-sided."""

    null = "the series has short memory"
    defaults: ClassVar = {"lags": None}
    own_fields = ("lags",)

    def configure(self) -> None:
        lags = self.options["lags"]
        self.lags = None if lags is None else checks.whole("lags", lags, 0, checks.MAX_LAGS)
        self.minimum = max(self.minimum, 2 * (self.lags or 0))

    def analyse(self, series: Residuals) -> Fields:
        n, y = series.n, series.y - series.y.mean(axis=1, keepdims=True)
        gamma = lagged_sums(y, n // 2) / n
        lags = np.full(len(y), self.lags or 0)
        if self.lags is None:  # Andrews' rule for an AR(1)
            rho = gamma[:, 1] / gamma[:, 0]
            lags = np.minimum(np.cbrt(1.5 * n * (2 * rho / (1 - rho**2)) ** 2), n // 2).astype(
                np.int64
            )
        window = np.maximum(1 - np.arange(gamma.shape[1]) / (lags[:, None] + 1), 0)
        spread = np.sqrt(n * (2 * (window * gamma).sum(axis=1) - gamma[:, 0]))
        statistic = np.ptp(np.cumsum(y, axis=1), axis=1) / spread
        # A walk seen at whole steps misses 0.5826 of a step's deviation at each extreme (Siegmund).
        kv = np.arange(1, 101) * np.maximum(statistic + 2 * 0.5826 / math.sqrt(n), 0.1)[:, None]
        above = np.clip(2 * ((4 * kv**2 - 1) * np.exp(-2 * kv**2)).sum(axis=1), 0, 1)
        return {"statistic": statistic, "pvalue": 2 * np.minimum(above, 1 - above), "lags": lags}
