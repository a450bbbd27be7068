"""The covariance of least-squares coefficients under a fitted ARFIMA model."""

import numpy as np
import scipy.fft

from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric.space import Space
from lrdframe.kernels.arfima import NOISE, SHIFT_PROB, SHIFT_VAR, moments


def _quadratic_forms(weights: np.ndarray, theta: np.ndarray, space: Space) -> np.ndarray:
    """w_a' Gamma w_b, as the sum over lags of gamma(h) times the weights' cross-products."""
    n, k = weights.shape[2], weights.shape[1]
    gamma = np.empty((len(theta), n))
    moments.tabulate(theta, space.p, space.q, False, gamma)
    gamma[:, 1:] *= 2
    size = scipy.fft.next_fast_len(2 * n, real=True)
    transform, forms = scipy.fft.rfft(weights, size), np.empty((len(theta), k, k))
    for a in range(k):
        products = scipy.fft.irfft(
            (transform[:, a : a + 1] * transform[:, : a + 1].conj()).real, size
        )
        forms[:, a, : a + 1] = forms[:, : a + 1, a] = np.einsum(
            "...kh,...h->...k", products[..., :n], gamma
        )
    return forms


def under_model(
    series: Residuals, theta: np.ndarray, space: Space, sigma2: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The named coefficients and their covariance.

    A slope's weights sum to zero, so for 0.5 <= d < 1.5 it is a sum over the stationary
    differences. The constant then estimates nothing, and is NaN.
    """
    named, constant = series.design.named, series.design.constant
    to_terms = series.to_terms[:, named]
    coefficients = np.where(
        series.dropped[:, named], np.nan, (to_terms * series.loadings[:, None]).sum(axis=2)
    )
    weights = to_terms[: len(series.basis)] @ series.basis
    sums, d = np.cumsum(weights, axis=2), theta[:, 0]
    cov = np.full((len(series), len(named), len(named)), np.nan)
    for differences, rows in enumerate((d < 0.5, (d >= 0.5) & (d < 1.5) & constant)):
        if rows.any():
            own = theta[rows]
            own[:, 0] -= differences
            chosen = sums if differences else weights
            cov[rows] = _quadratic_forms(chosen if len(chosen) == 1 else chosen[rows], own, space)
    cov += np.expm1(theta[:, NOISE, None, None]) * (weights @ weights.swapaxes(1, 2))
    cov *= sigma2[:, None, None]
    if space.shifts:
        cov += np.exp(theta[:, SHIFT_PROB] + theta[:, SHIFT_VAR])[:, None, None] * (
            sums @ sums.swapaxes(1, 2)
        )
    if constant:
        coefficients[d >= 0.5, 0] = cov[d >= 0.5, 0, 0] = np.nan
    return coefficients, cov
