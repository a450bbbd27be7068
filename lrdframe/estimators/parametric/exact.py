"""``kalman``: the exact likelihood, with the regression by GLS."""

from typing import Any

import numpy as np

from lrdframe import checks
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric import sandwich, uncertainty
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.estimators.parametric.gls import generalised, sums_size
from lrdframe.estimators.parametric.maxima import Maxima
from lrdframe.kernels.arfima import CONCENTRATED, MEMORY, Plan
from lrdframe.kernels.statespace import kalman


class Exact(Parametric):
    barrier = True
    screens_orders = True
    sandwich = False  # whether the standard errors allow for changing variance

    def configure(self) -> None:
        self.sandwich = uncertainty.wants_sandwich(self.options["se"])
        self.use_likelihood(self.options["likelihood"])
        super().configure()

    def use_likelihood(self, kind: Any) -> None:
        """Choose the restricted or the ordinary likelihood, which decides how far d can go."""
        self.restricted = checks.choice("likelihood", kind, ("restricted", "ml")) == "restricted"
        # Only a likelihood that is free of the level exists for a series that is not stationary.
        if not (self.restricted and self.design.constant):
            self.high = 0.5
            self.limits = (self.limits[0], 0.5)

    def evaluation_seconds(self, n: int) -> float:
        return 1.5e-7 * n * (1 + self.design.size / 5)

    def search(self, series: Residuals, plan: Plan, records: np.ndarray) -> np.ndarray:
        """Returns series x start x the filter's sums at each maximum."""
        sums = np.full((*records.shape[:2], sums_size(series)), np.nan)
        x = series.slopes_basis
        constant = self.design.constant
        kalman.fit(series.y, x, series.weights, constant, self.restricted, plan, records, sums)
        return sums

    def count(self, series: Residuals) -> np.ndarray:
        if not self.restricted:
            return series.nobs
        return np.asarray(series.nobs - (~series.dropped).sum(axis=1))

    def log_jacobian(self, series: Residuals) -> np.ndarray:
        for_scale = super().log_jacobian(series)
        if not self.restricted:
            return for_scale
        # The restricted likelihood has log det X' G^-1 X, and the filter saw an orthonormal basis
        # in place of X.
        sizes = np.where(series.dropped, 1.0, np.diagonal(series.triangle, axis1=1, axis2=2))
        for_basis = np.log(sizes[:, int(self.design.constant) :]).sum(axis=1)
        return np.asarray(for_scale - for_basis)

    def covariance(self, series: Residuals, maxima: Maxima) -> np.ndarray:
        cov = super().covariance(series, maxima)
        if not (self.sandwich and maxima.space.free):
            return cov
        # The regression makes the residuals smaller than the innovations, and so the scores too.
        for_regression = np.sqrt(series.nobs / self.count(series))[:, None, None]
        return uncertainty.sandwich(cov, sandwich.scores(series, maxima) * for_regression)

    def scale_variance(self, series: Residuals, maxima: Maxima) -> np.ndarray:
        if self.sandwich and maxima.plan.scale_rule == CONCENTRATED:
            return np.asarray(sandwich.variance_of_squares(series, maxima) / self.count(series))
        return super().scale_variance(series, maxima)

    def regression(
        self, series: Residuals, theta: np.ndarray, maxima: Maxima, by_products: Any
    ) -> tuple[np.ndarray, np.ndarray]:
        sums = maxima.best(by_products)
        sigma2 = np.exp(maxima.best(maxima.log_sigma2))
        d = theta[:, MEMORY]
        coefficients, cov = generalised(series, sums[:, None], sigma2[:, None], d[:, None])
        if not self.sandwich:
            return coefficients[:, 0], cov[:, 0]
        to_terms = series.to_terms[:, self.design.named]
        robust = to_terms @ sandwich.loadings_covariance(series, maxima) @ to_terms.swapaxes(1, 2)
        return coefficients[:, 0], np.where(np.isnan(cov[:, 0]), np.nan, robust)
