"""``css``: the conditional sum of squares."""

import numpy as np

from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric import uncertainty
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.estimators.parametric.maxima import Maxima
from lrdframe.kernels.arfima import CONCENTRATED, Plan
from lrdframe.kernels.series import fractional
from lrdframe.kernels.timedomain import residuals

_QUADRATURE_STEP = 0.5  # the fractional filter errs by about exp(-pi^2 / step), which is 3e-9


class Conditional(Parametric):
    def configure(self) -> None:
        self.sandwich = uncertainty.wants_sandwich(self.options.get("se", "hessian"))
        super().configure()

    def search(self, series: Residuals, plan: Plan, records: np.ndarray) -> None:
        nodes = fractional.rule(series.n, _QUADRATURE_STEP)
        residuals.fit_conditional(series.y, self.design.constant, nodes, plan, records)

    def _scores(self, series: Residuals, maxima: Maxima) -> np.ndarray:
        """Series x (free + 1) x time: each step's score, then its squared residual, over sigma2."""
        point = np.nan_to_num(maxima.best(maxima.x))
        scores = np.empty((len(series), point.shape[1] + 1, series.n))
        nodes = fractional.rule(series.n, _QUADRATURE_STEP)
        residuals.scores(series.y, self.design.constant, nodes, maxima.plan, point, scores)
        sigma2 = np.exp(maxima.best(maxima.log_sigma2))
        return np.asarray(scores / sigma2[:, None, None])

    def covariance(self, series: Residuals, maxima: Maxima) -> np.ndarray:
        """H^-1, or the sandwich H^-1 (sum_t s_t s_t') H^-1 for the scores s_t."""
        cov = super().covariance(series, maxima)
        if not self.sandwich:
            return cov
        return uncertainty.sandwich(cov, self._scores(series, maxima)[:, :-1])

    def scale_variance(self, series: Residuals, maxima: Maxima) -> np.ndarray:
        if self.sandwich and maxima.plan.scale_rule == CONCENTRATED:
            squares = self._scores(series, maxima)[:, -1]
            return np.asarray(squares.var(axis=1) / series.n)
        return super().scale_variance(series, maxima)
