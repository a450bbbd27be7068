"""Whether the innovations' variance changes, and the weights that allow for it.

Each step's variance follows from the steps before it alone. The weighted likelihood is then a true
one, of innovations like a GARCH's, and skewed data do not bias it. Only a sudden rise is foreseen,
or its first steps would pass for outliers and level shifts.
"""

import numpy as np
import scipy.special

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


def _clipped_squares(innovations: np.ndarray, seen: np.ndarray) -> np.ndarray:
    squares = innovations**2
    for _ in range(_CLIPPING_ROUNDS):
        squares = np.minimum(squares, _LARGEST_SQUARE * squares[seen].mean())
    return squares


def _tails(ratios: np.ndarray) -> float:
    """A normal square has the variance 2. Under heavier tails, chance gains are larger in step."""
    return max(1.0, float(np.var(ratios / ratios.mean())) / 2)


def weights(innovations: np.ndarray) -> np.ndarray:
    """One over each step's variance, with a geometric mean of 1, or else CONSTANT."""
    seen = ~np.isnan(innovations)
    squares = _clipped_squares(innovations, seen)
    squares /= squares[seen].mean()

    variances = _from_earlier(squares)
    ratios = squares[seen, None] / _relative(variances, seen)[seen]
    best = ratios.mean(axis=0).argmin()
    gain = -seen.sum() / 2 * np.log(ratios[:, best].mean())
    if not gain > _LEAST_GAIN * _tails(ratios[:, best]):
        return CONSTANT
    from_later = _from_earlier(squares[::-1].copy())[::-1, best]
    return 1 / _relative(np.maximum(variances[:, best], _LEAST_OF_LATER * from_later), seen)


def ahead(innovations: np.ndarray, h: int) -> np.ndarray:
    """The variances of the next h innovations.

    Under each setting the local variance returns to the mean, as a GARCH's does. The settings are
    averaged by their likelihoods, with a constant variance as probable as all of them beforehand.
    """
    seen = ~np.isnan(innovations)
    squares = _clipped_squares(innovations, seen)
    mean_square = squares[seen].mean()
    squares /= mean_square
    variances = _from_earlier(np.r_[squares, np.nan])
    past, latest = variances[:-1][seen], variances[-1]
    ratios = squares[seen, None] / past
    levels = ratios.mean(axis=0)
    gains = -seen.sum() / 2 * (np.log(levels) + np.log(past).mean(axis=0))

    log_odds = gains / _tails(ratios[:, gains.argmax()]) - np.log(len(gains))
    probabilities = scipy.special.softmax(np.r_[log_odds, 0.0])
    persistence = 1 - _RATES * (1 - _SHARES)
    by_setting = levels * (1 + (latest - 1) * persistence ** np.arange(h)[:, None])
    return np.asarray(mean_square * (by_setting @ probabilities[:-1] + probabilities[-1]))
