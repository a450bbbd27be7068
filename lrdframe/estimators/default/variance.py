"""Whether the innovations' variance changes, and the weights that allow for it.

Each step's variance follows from the steps before it alone. The weighted likelihood is then a true
one, of innovations like a GARCH's, and skewed data do not bias it. Only a sudden rise is foreseen,
or its first steps would pass for outliers and level shifts.
"""

import numpy as np

from lrdframe.kernels.series.volatility import local_variance

CONSTANT = np.empty(0)

# The rate at which the local variance follows the squares, and its share of the whole: from slow
# drifts to short bursts. The share stays below 1, so that no step has over 100 times the weight.
_RATES = np.array([0.005, 0.02, 0.06, 0.15, 0.03, 0.08, 0.15, 0.3])
_SHARES = np.array([0.99, 0.99, 0.99, 0.97, 0.8, 0.9, 0.75, 0.6])
# Squares count as at most this many times their mean, so that outliers do not decide.
_LARGEST_SQUARE = 50.0
_CLIPPING_ROUNDS = 3
# The gain in log-likelihood that changing variance needs. Under 1% of constant series reach it.
_LEAST_GAIN = 3.0
_LEAST_OF_LATER = 0.5  # a variance is at least this share of the one that the later steps give


def _from_earlier(squares: np.ndarray) -> np.ndarray:
    """Time x setting: the local variances."""
    variances = np.empty((len(squares), len(_RATES)))
    local_variance(squares, _RATES, _SHARES, variances)
    return variances


def _relative(variances: np.ndarray, seen: np.ndarray) -> np.ndarray:
    return np.asarray(variances / np.exp(np.log(variances[seen]).mean(axis=0)))


def weights(innovations: np.ndarray) -> np.ndarray:
    """One over each step's variance, with a geometric mean of 1, or else CONSTANT."""
    seen = ~np.isnan(innovations)
    squares = innovations**2
    for _ in range(_CLIPPING_ROUNDS):
        squares = np.minimum(squares, _LARGEST_SQUARE * squares[seen].mean())
    squares /= squares[seen].mean()

    variances = _from_earlier(squares)
    ratios = squares[seen, None] / _relative(variances, seen)[seen]
    best = ratios.mean(axis=0).argmin()
    gain = -seen.sum() / 2 * np.log(ratios[:, best].mean())
    # A normal square has the variance 2. Under heavier tails, chance gains are larger in step.
    tails = max(1.0, np.var(ratios[:, best] / ratios[:, best].mean()) / 2)
    if not gain > _LEAST_GAIN * tails:
        return CONSTANT
    from_later = _from_earlier(squares[::-1].copy())[::-1, best]
    return 1 / _relative(np.maximum(variances[:, best], _LEAST_OF_LATER * from_later), seen)
