"""Generalised least squares, from the sums that the exact filter leaves behind.

The filter sees the least-squares residuals y and an orthonormal basis X of the regressors other
than the constant. So what it gives is a correction to the least-squares loadings on that basis.
The arrays here start with series x draw, where a draw is one value of the model's parameters.
"""

import numpy as np

from lrdframe.estimators.design import Residuals
from lrdframe.kernels.statespace.kalman import LOG_MEAN_VARIANCE, MEANS

# Under strong memory the whitened regressors differ in size by many orders, and none may be cut.
_PINV_CUTOFF = 1e-40


def sums_size(series: Residuals) -> int:
    """The length of the sums: a few single numbers, the means, and the products."""
    columns = series.design.size - series.design.constant + 1
    return MEANS + columns + columns**2


def slopes(products: np.ndarray, dropped: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(X' G^-1 X)^-1 X' G^-1 y and (X' G^-1 X)^-1, from the whitened products of (X, y).

    A dropped regressor is a column of zeros. It gets a one on the diagonal for the inversion.
    """
    k = products.shape[-1] - 1
    finite = np.isfinite(products).all(axis=(2, 3), keepdims=True)
    padding = dropped[:, None, None] * np.eye(k)
    information = np.where(finite, products[..., :k, :k], 0.0) + padding
    cov = np.linalg.pinv(information, _PINV_CUTOFF, hermitian=True) - padding
    return (cov * products[..., None, k, :k]).sum(axis=-1), cov


def _with_constant(
    slopes: np.ndarray, cov: np.ndarray, means: np.ndarray, variance: np.ndarray, nobs: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Put the constant before the slopes. It is mean(y) - mean(X)' slopes, in GLS means.

    ``variance`` is that of a GLS mean. The constant's basis vector is 1 / sqrt(nobs) throughout.
    """
    k = slopes.shape[-1]
    root = np.sqrt(nobs)[:, None]
    x_means, y_mean = means[..., :k], means[..., k]
    cross = (cov * x_means[..., None, :]).sum(axis=-1)
    constant = root * (y_mean - (x_means * slopes).sum(axis=-1))

    whole = np.empty((*slopes.shape[:2], k + 1, k + 1))
    whole[..., 0, 0] = root**2 * (variance + (cross * x_means).sum(axis=-1))
    whole[..., 0, 1:] = whole[..., 1:, 0] = -root[..., None] * cross
    whole[..., 1:, 1:] = cov
    return np.concatenate([constant[..., None], slopes], axis=-1), whole


def _named(
    series: Residuals, correction: np.ndarray, cov: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """From the basis to the coefficients of the design's named terms."""
    named = series.design.named
    to_terms = series.to_terms[:, None, named]
    loadings = series.loadings[:, None] + correction
    coefficients = (to_terms * loadings[..., None, :]).sum(axis=-1)
    coefficients = np.where(series.dropped[:, None, named], np.nan, coefficients)
    return coefficients, to_terms @ cov @ to_terms.swapaxes(-1, -2)


def generalised(
    series: Residuals, sums: np.ndarray, sigma2: np.ndarray, d: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The named coefficients and their covariance. The constant is NaN for d >= 0.5."""
    constant = series.design.constant
    columns = series.design.size - constant + 1
    means = sums[..., MEANS : MEANS + columns]
    products = sums[..., MEANS + columns :].reshape(*sums.shape[:2], columns, columns)
    correction, cov = slopes(products, series.dropped[:, int(constant) :])

    has_mean = d < 0.5
    if constant:
        # The filter took out the pole of this variance, to leave a smooth function of d.
        variance = np.exp(sums[..., LOG_MEAN_VARIANCE]) / (0.5 - d)
        correction, cov = _with_constant(correction, cov, means, variance, series.nobs)
        cov[~has_mean, 0, 0] = 0.0  # so that it cannot spoil the other terms
    coefficients, cov = _named(series, correction, cov)
    cov *= sigma2[..., None, None]
    if constant:
        coefficients[~has_mean, 0] = np.nan
        cov[~has_mean, 0, 0] = np.nan
    return coefficients, cov
