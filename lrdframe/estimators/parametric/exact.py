"""``kalman``: the exact likelihood, with the regression by GLS."""

from typing import Any

import numpy as np

from lrdframe import checks
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.estimators.parametric.maxima import Maxima
from lrdframe.kernels.arfima import Plan
from lrdframe.kernels.statespace import kalman


def sums_size(series: Residuals) -> int:
    columns = series.design.size - series.design.constant + 1
    return 1 + columns + columns**2


def generalised(
    series: Residuals, sums: np.ndarray, sigma2: np.ndarray, d: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The named GLS coefficients and their covariance. Arrays are series x draw x ..."""
    first = int(series.design.constant)
    k = series.design.size - first
    means, products = (
        sums[..., 1 : k + 2],
        sums[..., k + 2 :].reshape(*sums.shape[:2], k + 1, k + 1),
    )
    usable = np.isfinite(products).all(axis=(2, 3), keepdims=True)
    idle = series.dropped[:, None, None, first:] * np.eye(k)
    inverse = (
        np.linalg.pinv(np.where(usable, products[..., :k, :k], 0.0) + idle, 1e-40, hermitian=True)
        - idle
    )
    shift, cov = np.zeros((*d.shape, k + first)), np.zeros((*d.shape, k + first, k + first))
    shift[..., first:], cov[..., first:, first:] = (
        (inverse * products[..., None, k, :k]).sum(axis=-1),
        inverse,
    )
    if first:
        root, exists = np.sqrt(series.nobs)[:, None], d < 0.5
        lever = (inverse * means[..., None, :k]).sum(axis=-1)
        shift[..., 0] = root * (means[..., k] - (means[..., :k] * shift[..., 1:]).sum(axis=-1))
        cov[..., 0, 0] = np.where(
            exists,
            root**2 * (np.exp(sums[..., 0]) / (0.5 - d) + (lever * means[..., :k]).sum(axis=-1)),
            0.0,
        )
        cov[..., 0, 1:] = cov[..., 1:, 0] = -root[..., None] * lever
    to_terms = series.to_terms[:, None, series.design.named]
    coefficients = (to_terms * (series.loadings[:, None] + shift)[..., None, :]).sum(axis=-1)
    cov = sigma2[..., None, None] * (to_terms @ cov @ to_terms.swapaxes(-1, -2))
    if first:
        coefficients[~exists, 0] = cov[~exists, 0, 0] = np.nan
    return np.where(series.dropped[:, None, series.design.named], np.nan, coefficients), cov


class Exact(Parametric):
    barrier = True

    def configure(self) -> None:
        self.restricted = (
            checks.choice("likelihood", self.options["likelihood"], ("restricted", "ml")) != "ml"
        )
        if not (self.restricted and self.design.constant):  # these need a stationary series
            self.high, self.limits = 0.5, (self.limits[0], 0.5)
        super().configure()

    def evaluation_seconds(self, n: int) -> float:
        return 1.5e-7 * n * (1 + self.design.size / 5)

    def search(self, series: Residuals, plan: Plan, records: np.ndarray) -> np.ndarray:
        sums = np.full((*records.shape[:2], sums_size(series)), np.nan)
        kalman.fit(
            series.y,
            series.slopes_basis,
            self.design.constant,
            self.restricted,
            plan,
            records,
            sums,
        )
        return sums

    def count(self, series: Residuals) -> np.ndarray:
        return np.asarray(series.nobs - self.restricted * (~series.dropped).sum(axis=1))

    def log_jacobian(self, series: Residuals) -> np.ndarray:
        # The filter saw an orthonormal basis in place of the regressors.
        sizes = np.where(series.dropped, 1.0, np.diagonal(series.triangle, axis1=1, axis2=2))
        basis = np.log(sizes[:, int(self.design.constant) :]).sum(axis=1)
        return np.asarray(super().log_jacobian(series) - self.restricted * basis)

    def regression(
        self, series: Residuals, theta: np.ndarray, maxima: Maxima, extra: Any
    ) -> tuple[np.ndarray, np.ndarray]:
        sigma2 = np.exp(maxima.best(maxima.log_sigma2))
        coefficients, cov = generalised(
            series, maxima.best(extra)[:, None], sigma2[:, None], theta[:, :1]
        )
        return coefficients[:, 0], cov[:, 0]
