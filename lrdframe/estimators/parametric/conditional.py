"""``css``: the conditional sum of squares."""

import numpy as np

from lrdframe import checks
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.estimators.parametric.maxima import Maxima
from lrdframe.kernels.arfima import CONCENTRATED, Plan
from lrdframe.kernels.series import fractional
from lrdframe.kernels.timedomain import residuals

_STEP = 0.5


class Conditional(Parametric):
    def configure(self) -> None:
        kind = checks.choice("se", self.options.get("se", "hessian"), ("hessian", "sandwich"))
        self.sandwich = kind == "sandwich"
        super().configure()

    def search(self, series: Residuals, plan: Plan, records: np.ndarray) -> None:
        residuals.fit_conditional(
            series.y, self.design.constant, fractional.rule(series.n, _STEP), plan, records
        )

    def _scores(self, series: Residuals, maxima: Maxima) -> np.ndarray:
        """Each step's score, and last its squared residual, both over sigma2."""
        point = np.nan_to_num(maxima.best(maxima.x))
        scores = np.empty((len(series), point.shape[1] + 1, series.n))
        nodes = fractional.rule(series.n, _STEP)
        residuals.scores(series.y, self.design.constant, nodes, maxima.plan, point, scores)
        return np.asarray(scores / np.exp(maxima.best(maxima.log_sigma2))[:, None, None])

    def covariance(self, series: Residuals, maxima: Maxima) -> np.ndarray:
        cov = super().covariance(series, maxima)
        if not self.sandwich:
            return cov
        influence = np.nan_to_num(cov) @ self._scores(series, maxima)[:, :-1]
        return np.where(np.isnan(cov), np.nan, influence @ influence.swapaxes(1, 2))

    def scale_variance(self, series: Residuals, maxima: Maxima) -> np.ndarray:
        if self.sandwich and maxima.plan.scale_rule == CONCENTRATED:
            return np.asarray(self._scores(series, maxima)[:, -1].var(axis=1) / series.n)
        return super().scale_variance(series, maxima)
