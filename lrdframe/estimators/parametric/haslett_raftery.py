"""``hr``: the approximate likelihood of Haslett and Raftery."""

import numpy as np

from lrdframe import checks
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.kernels.arfima import Plan
from lrdframe.kernels.timedomain import residuals


class HaslettRaftery(Parametric):
    barrier = True

    def configure(self) -> None:
        self.lags = checks.whole("lags", self.options["lags"], 1, checks.MAX_LAGS)
        super().configure()

    def evaluation_seconds(self, n: int) -> float:
        return 1.5e-9 * n * self.lags

    def search(self, series: Residuals, plan: Plan, records: np.ndarray) -> None:
        residuals.fit_approximate(series.y, self.design.constant, self.lags, plan, records)
