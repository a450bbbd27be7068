"""What the sandwich standard errors of the exact likelihood need from each step.

With e_t the prediction error and V_t its variance, minus the log-likelihood is the sum of
(log V_t + e_t^2 / V_t) / 2. The derivatives of those terms, the scores, stay uncorrelated when the
variance of the innovations changes, so the sum of their squares estimates the variance of their
sum (White, 1982).
"""

from typing import NamedTuple

import numpy as np

from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric.maxima import Maxima
from lrdframe.kernels.arfima import MEMORY
from lrdframe.kernels.statespace.innovations import prediction_errors

# The step of the forward differences. Their truncation error is of this order, far below the
# sampling error of a standard error.
_DIFFERENCE_STEP = 1e-5


class Regression(NamedTuple):
    """Generalised least squares on the series' basis, at the best maximum."""

    loadings: np.ndarray  # series x terms
    weights: np.ndarray  # series x terms x time: of each whitened value in each loading
    leverage: np.ndarray  # series x time
    residuals: np.ndarray  # series x time: whitened, of variance sigma2, and 0 where there is none


def _filtered(
    data: np.ndarray, of_levels: np.ndarray, maxima: Maxima, offsets: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The prediction errors and their variances at these offsets from the best point.

    They are series x offset x column x time, and the same without the columns. A step that has no
    error gets 0, with a variance of NaN.
    """
    points = np.nan_to_num(maxima.best(maxima.x))[:, None] + offsets
    count, columns, n = data.shape
    out = np.zeros((count, len(offsets), columns + 1, n))
    out[:, :, -1] = np.nan
    prediction_errors(data, of_levels, maxima.plan, points, out)
    return out[:, :, :-1], out[:, :, -1]


def _inverse_products(x: np.ndarray) -> np.ndarray:
    """(X X')^-1 for series x terms x time, with zeros for a term that is zero throughout."""
    products = x @ x.swapaxes(1, 2)
    # Under strong memory the whitened terms differ in size by many orders.
    size = np.sqrt(np.diagonal(products, axis1=1, axis2=2))
    size = np.where(size > 0, size, np.inf)
    sizes = size[:, None] * size[..., None]
    return np.asarray(np.linalg.pinv(np.nan_to_num(products / sizes), hermitian=True) / sizes)


def _regress(series: Residuals, maxima: Maxima) -> Regression:
    """Whiten the levels where they are stationary, and else the differences.

    The errors of the differences would do for the estimates. But for d < 1/2 each of them holds
    the error of a running mean, which makes them correlated when the variance changes.
    """
    theta = maxima.space.theta(maxima.plan, maxima.best(maxima.x))
    basis = np.broadcast_to(series.basis, (len(series), *series.basis.shape[1:]))
    data = np.concatenate([basis, series.y[:, None]], axis=1)
    no_offset = np.zeros((1, len(maxima.plan.free)))
    errors, variance = _filtered(data, theta[:, MEMORY] < 0.5, maxima, no_offset)
    white = errors[:, 0] * np.nan_to_num(variance**-0.5)
    x, y = white[:, :-1], white[:, -1:]
    weights = _inverse_products(x) @ x
    loadings = (weights * y).sum(axis=2)
    residuals = (y - loadings[:, None] @ x)[:, 0]
    return Regression(loadings, weights, (weights * x).sum(axis=1), residuals)


def _sigma2(maxima: Maxima) -> np.ndarray:
    return np.asarray(np.exp(maxima.best(maxima.log_sigma2))[:, None])


def scores(series: Residuals, maxima: Maxima) -> np.ndarray:
    """Series x free x time. sigma2 moves with the point, as it does in the Hessian."""
    constant = series.design.constant
    y = series.y[:, None]
    if series.design.size > constant:
        y = y - _regress(series, maxima).loadings[:, None] @ series.basis
    k = len(maxima.plan.free)
    offsets = _DIFFERENCE_STEP * np.eye(k + 1, k, -1)
    # An unknown mean drops out of the differences, and a mean of zero is information on d.
    errors, variance = _filtered(y, np.full(len(y), not constant), maxima, offsets)

    error = errors[:, :1, 0]
    error_slope = (errors[:, 1:, 0] - error) / _DIFFERENCE_STEP
    log_variance_slope = np.log(variance[:, 1:] / variance[:, :1]) / _DIFFERENCE_STEP
    log_variance_slope += maxima.best(maxima.scale_slope)[..., None]
    scaled = error / (variance[:, :1] * _sigma2(maxima)[..., None])
    terms = scaled * error_slope + (1 - scaled * error) * log_variance_slope / 2
    return np.where(np.isnan(variance[:, :1]), 0.0, terms)


def variance_of_squares(series: Residuals, maxima: Maxima) -> np.ndarray:
    """The variance of the squared whitened residuals over their squared mean: 2 if Gaussian."""
    squares = _regress(series, maxima).residuals ** 2
    return np.asarray(series.nobs * (squares**2).sum(axis=1) / squares.sum(axis=1) ** 2 - 1)


def loadings_covariance(series: Residuals, maxima: Maxima) -> np.ndarray:
    """Series x terms x terms: White's (1980) covariance, on the whitened regression.

    A step of leverage h leaves only the share 1 - h of its variance in its residual. The rest is
    made up at the average variance, so a dummy for a single step does not get an error of zero.
    """
    fit = _regress(series, maxima)
    variance = fit.residuals**2 + fit.leverage * _sigma2(maxima)
    return np.asarray((fit.weights * variance[:, None]) @ fit.weights.swapaxes(1, 2))
