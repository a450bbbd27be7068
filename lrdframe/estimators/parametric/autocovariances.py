"""Sample autocovariances of series that may have gaps."""

import numpy as np

from lrdframe.kernels.series import regression

_FEWEST_PAIRS = 2  # at each lag, for an autocovariance that rests on the data


def _lagged_products(y: np.ndarray, size: int) -> np.ndarray:
    out = np.empty((len(y), size))
    regression.lagged_products(y, out)
    return out


def zero_filled(y: np.ndarray, nobs: np.ndarray, size: int) -> np.ndarray:
    """Series x lags 0 .. size - 1, with zeros at the gaps.

    Gaps bias these towards zero, but their Toeplitz matrix is always a valid covariance.
    """
    if (nobs < y.shape[1]).any():
        y = np.where(np.isnan(y), 0.0, y)
    return np.asarray(_lagged_products(y, size) / nobs[:, None])


def pairwise(y: np.ndarray, nobs: np.ndarray, size: int) -> np.ndarray:
    """Series x lags 0 .. size - 1, from the observed pairs; NaN if some lag has hardly any.

    The divisor is the number of pairs plus the lag, which without gaps is the usual n.
    """
    n = y.shape[1]
    if (nobs == n).all():
        return _lagged_products(y, size) / n
    gaps = np.isnan(y)
    pairs = _lagged_products(1.0 * ~gaps, size)
    gamma = _lagged_products(np.where(gaps, 0.0, y), size) / (pairs + np.arange(size))
    gamma[(pairs < _FEWEST_PAIRS).any(axis=1)] = np.nan
    return np.asarray(gamma)
