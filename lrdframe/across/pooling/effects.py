"""The mean and the spread of the true d, from estimates whose errors are correlated.

The model is d_i = mean + u_i + e_i, where the u_i are independent with the variance spread^2, and
the e_i have the covariances se_i se_j (influence_i . influence_j). The spread is DerSimonian and
Laird's (1986), with the expectation of Cochran's Q under those covariances.

Every array has the series on its last axis, or before the stretches. Only sums run over that axis,
so dask arrays reduce lazily, in time linear in the series.
"""

import functools
from typing import Any, NamedTuple

import numpy as np
import scipy.special

from lrdframe.across.pooling.accuracy import Accuracy
from lrdframe.engine.schema import Fields
from lrdframe.errors import Caution

FEWEST_SERIES = 2
# Standard errors are asymptotic. In simulations, an estimate's variance exceeds se^2 by a share of
# about the first multiple of se^2, give or take the second. Many series would take that for spread.
_EXCESS, _EXCESS_DOUBT = 8.0, 5.0
_LARGEST_EXCESS = 0.3
_ROUNDING = 1e-8
_COMMON_CAUTION = 0.25  # a pool has each caution that this share of its series have


class Estimates(NamedTuple):
    d: Any
    variance: Any
    nobs: Any
    caution: Any
    counts: Any  # false for a series that is a mere copy of another
    influence: Any
    accuracy: Accuracy

    def are_usable(self) -> Any:
        return np.isfinite(self.d + self.variance) & (self.variance > 0)


def _total(values: Any) -> Any:
    return values.sum(axis=-1, keepdims=True)


class Effects:
    """What is known of a pool has a last axis of length 1, and is NaN with too few series."""

    def __init__(self, estimates: Estimates) -> None:
        self.estimates = estimates
        self.has_estimate = estimates.are_usable()
        self.is_used = self.has_estimate & estimates.counts
        self.n_series = _total(self.is_used)
        self.count = self.if_enough(self.n_series)
        self.d = np.where(self.has_estimate, estimates.d, 0.0)

        nominal = np.where(self.has_estimate, estimates.variance, 1.0)
        if estimates.accuracy.has_erratic_se:  # so go halfway to the pool's, for as many values
            nobs = np.maximum(estimates.nobs, 1)
            nominal = (nominal + _total(self.is_used * nominal * nobs) / self.count / nobs) / 2
        self.excess = np.minimum(_EXCESS * nominal, _LARGEST_EXCESS)
        self.variance = nominal * (1 + self.excess)
        errors = np.sqrt(self.variance)[..., None] * estimates.influence
        self.errors = np.where(self.is_used[..., None], errors, 0.0)

        precision = self.is_used / self.variance
        self.precision = self.if_enough(_total(precision))
        self.shares = precision / self.precision
        deviations = self.d - _total(self.shares * self.d)
        self.q = _total(precision * deviations**2)

    def if_enough(self, of_pool: Any) -> Any:
        """NaN for a pool of too few series. Unlike a zero, that divides without a warning."""
        return np.where(self.n_series >= FEWEST_SERIES, of_pool, np.nan)

    def error_of(self, shares: Any) -> Any:
        """By stretch: the error of a weighted mean."""
        return (shares[..., None] * self.errors).sum(axis=-2)

    @functools.cached_property
    def own_share(self) -> Any:
        """The share of the errors' variance that sets the series apart: 1 if none is shared."""
        shared = self.precision * _total(self.error_of(self.shares) ** 2)
        return np.maximum(self.count - shared, 0) / (self.count - 1)

    @functools.cached_property
    def spread_squared(self) -> Any:
        excess = self.q - self.own_share * (self.count - 1)
        return np.maximum(excess, 0) / (self.precision * (1 - _total(self.shares**2)))

    @property
    def bias(self) -> Any:
        """Its rough size, which an interval takes as one more error."""
        return self.estimates.accuracy.bias_in_variances * self.count / self.precision

    def pvalue_equal(self) -> Any:
        """Q against a scaled chi-squared law with its mean and variance (Satterthwaite 1946).

        That variance is twice the sum of the squared covariances of the standardised deviations.
        It is read from the products of stretches that do not touch, which noise does not inflate.
        """
        deviations = self.errors - self.error_of(self.shares)[..., None, :]
        deviations = deviations * np.sqrt(self.shares * self.precision)[..., None]
        products = deviations.swapaxes(-2, -1) @ deviations
        stretch = np.arange(products.shape[-1])
        apart = abs(stretch[:, None] - stretch) > 1
        squares = _total((apart * products**2).sum(axis=-1)) / max(apart.mean(), 1 / apart.size)

        mean = self.own_share * (self.count - 1)
        squares = np.maximum(squares, mean**2 / (self.count - 1))
        doubt = _EXCESS_DOUBT / _EXCESS * _total(self.is_used * self.excess) / self.count
        squares = squares + (doubt * mean) ** 2 / 2
        # Copies of one series leave nothing to test.
        scale = squares / np.where(mean > _ROUNDING, mean, np.nan)
        return scipy.special.chdtrc(np.maximum(mean / scale, 1), self.q / scale)

    def caution(self) -> Any:
        bits = np.where(self.is_used, self.estimates.caution, 0).astype(np.int64)
        least = np.maximum(_COMMON_CAUTION * self.n_series, 1)
        return sum(int(bit) * (_total(bits & int(bit) > 0) >= least) for bit in Caution)


def pool(estimates: Estimates, level: float) -> Fields:
    """The fields of each pool."""
    effects = Effects(estimates)
    spread_squared = effects.spread_squared
    weights = effects.is_used / (effects.variance + spread_squared)
    shares = weights / _total(weights)
    mean = _total(shares * effects.d)
    from_errors = _total(effects.error_of(shares) ** 2)
    from_spread = spread_squared * _total(shares**2)
    variance = from_errors + from_spread

    # The first part rests on the stretches, and the second on the series.
    stretches = estimates.influence.shape[-1]
    doubt = from_errors**2 / max(stretches - 1, 1) + from_spread**2 / (effects.count - 1)
    freedom = variance**2 / np.where(doubt > 0, doubt, np.nan)
    margin = scipy.special.stdtrit(freedom, (1 + level) / 2) * np.sqrt(variance + effects.bias**2)
    fields = {
        "d": mean,
        "se": np.sqrt(variance),
        "ci_low": mean - margin,
        "ci_high": mean + margin,
        "spread": np.sqrt(spread_squared),
        "pvalue_equal": effects.pvalue_equal(),
        "n_series": effects.n_series,
        "n_failed": _total(estimates.counts & ~effects.has_estimate),
        "caution": effects.caution(),
    }
    return {name: values[..., 0] for name, values in fields.items()}
