"""The covariance of least-squares coefficients under a fitted model.

A coefficient is sum_t w_t y_t for known weights w, so the covariance of two is w_a' Gamma w_b.
Arrays of weights are series x coefficient x time, with one row if all the series share it.
"""

import numpy as np
import scipy.fft

from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric.space import Space
from lrdframe.estimators.parametric.terms import LevelShifts
from lrdframe.kernels.arfima import MEMORY, NOISE, SHIFT_PROB, SHIFT_VAR, moments


def _quadratic_forms(weights: np.ndarray, theta: np.ndarray, space: Space) -> np.ndarray:
    """w_a' Gamma w_b, as the sum over lags of gamma(h) times the weights' cross-products."""
    k, n = weights.shape[1:]
    gamma = np.empty((len(theta), n))
    moments.tabulate_autocovariances(theta, space.p, space.q, gamma)
    gamma[:, 1:] *= 2  # for the lags h and -h
    size = scipy.fft.next_fast_len(2 * n, real=True)
    transform = scipy.fft.rfft(weights, size)
    forms = np.empty((len(theta), k, k))
    for a in range(k):
        # The real part of a cross-spectrum is the transform of the products' mean over h and -h.
        spectra = (transform[:, a : a + 1] * transform[:, : a + 1].conj()).real
        products = scipy.fft.irfft(spectra, size)[..., :n]
        row = np.einsum("...kh,...h->...k", products, gamma)
        forms[:, a, : a + 1] = row
        forms[:, : a + 1, a] = row
    return forms


def _of_rows(weights: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return weights if len(weights) == 1 else weights[rows]


def _from_signal(
    weights: np.ndarray, on_differences: np.ndarray, theta: np.ndarray, space: Space, constant: bool
) -> np.ndarray:
    """The covariance that the ARFIMA part gives at sigma2 = 1, or NaN where it is infinite."""
    d = theta[:, MEMORY]
    k = weights.shape[1]
    cov = np.full((len(theta), k, k), np.nan)
    stationary = d < 0.5
    if stationary.any():
        cov[stationary] = _quadratic_forms(_of_rows(weights, stationary), theta[stationary], space)
    integrated = (d >= 0.5) & (d < 1.5)
    if constant and integrated.any():
        differenced = theta[integrated]
        differenced[:, MEMORY] -= 1
        cov[integrated] = _quadratic_forms(_of_rows(on_differences, integrated), differenced, space)
    return cov


def _inner_products(weights: np.ndarray) -> np.ndarray:
    return np.asarray(weights @ weights.swapaxes(1, 2))


def under_model(
    series: Residuals, theta: np.ndarray, space: Space, sigma2: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The named coefficients and their covariance.

    Beside a constant, a slope's weights sum to zero. So it is also a sum over the differences of
    y, which are stationary for d < 1.5. For d >= 0.5 the constant estimates nothing, and is NaN.
    """
    named, constant = series.design.named, series.design.constant
    to_terms = series.to_terms[:, named]
    coefficients = (to_terms * series.loadings[:, None]).sum(axis=2)
    coefficients[series.dropped[:, named]] = np.nan

    weights = to_terms[: len(series.basis)] @ series.basis
    on_differences = np.cumsum(weights, axis=2)
    cov = _from_signal(weights, on_differences, theta, space, constant)
    noise_ratio = np.expm1(theta[:, NOISE])
    cov += noise_ratio[:, None, None] * _inner_products(weights)
    cov *= sigma2[:, None, None]
    if space.has(LevelShifts):
        # The level is a random walk, whose steps have the variance shift_prob * shift_var.
        step_variance = np.exp(theta[:, SHIFT_PROB] + theta[:, SHIFT_VAR])
        cov += step_variance[:, None, None] * _inner_products(on_differences)
    if constant:
        no_mean = theta[:, MEMORY] >= 0.5
        coefficients[no_mean, 0] = np.nan
        cov[no_mean, 0, 0] = np.nan
    return coefficients, cov
