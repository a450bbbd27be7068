"""The tests of no cointegration and of equal d, from each series filtered by its own d.

Without cointegration the filtered series have a flat spectral matrix over the band, and so every
principal component of their correlation matrix R has d = 0. With it, a component of small variance
has less memory (Chen and Hurvich, 2006). Given R, the components are a uniformly random orthogonal
frame, so the tests hold conditionally on R, however high the correlations are.
"""

from typing import NamedTuple

import numpy as np
import scipy.special

from lrdframe.across.systems.band import (
    Band,
    Cleaned,
    correlation,
    frequencies,
    local_whittle,
    squares,
)

# From this p-value down, the test of equal d allows for a relation. It is lenient, because a
# relation that is missed costs size, and one that is imagined costs only some power.
_SUSPECTED = 0.1
# The filters absorb part of a relation's gap in memory, so it is taken to be at least this.
_LEAST_GAP = 0.5
# A lead counts if it has this likelihood ratio over none: chi-squared's 0.1% point.
_CLEAR_LEAD = 10.8
_LEADS_TRIED = 40  # each way, up to one period of the band's highest frequency


class EqualMemory(NamedTuple):
    statistic: float
    pvalue: float
    df: int


class Lead(NamedTuple):
    ahead: int  # the numbers of two series
    behind: int
    steps: int


class Components:
    """The principal components that may be cointegrating relations, from the smallest up."""

    def __init__(self, band: Band, alone: Cleaned) -> None:
        self.band = band
        self.alone = alone
        self.corr = correlation(alone.whitened)
        variances, loadings = np.linalg.eigh(self.corr)
        count = max(1, int((variances[:-1] < 1).sum()))
        self.variances = variances[:count]
        self.loadings = loadings[:, :count]
        # Series x components: the share of each series' variance that lies in each.
        self.shares = self.variances * self.loadings**2

        standardised = alone.whitened / np.linalg.norm(alone.whitened, axis=1, keepdims=True)
        log_frequency = band.log_filter.real - alone.centre.mean()
        components = self.loadings.T @ standardised
        self.d = local_whittle(components, log_frequency)
        power = squares(components)
        at_estimate = (power * np.exp(2 * np.outer(self.d, log_frequency))).sum(axis=1)
        ratio = band.freedom * np.log(power.sum(axis=1) / at_estimate).clip(min=0)

        # A component's d is its own error less a weighted mean of the errors in the filters' d.
        # This is its variance, over that of a local Whittle estimate.
        weights = self.loadings**2
        variance = 1 + (weights * (self.corr**2 @ weights - 2 * self.shares)).sum(axis=0)
        # The signed root of a likelihood ratio is normal, but for a mean of -skewness / 6.
        centred = log_frequency - log_frequency.mean()
        skewness = -2 * (centred**3).sum() / (centred @ centred) ** 1.5
        self.statistics = np.sign(self.d) * np.sqrt(ratio / variance) + skewness / 6
        self.pvalues = _holm(scipy.special.ndtr(self.statistics), 1 / self.variances)

    @property
    def pvalue(self) -> float:
        """Of no cointegration."""
        return float(self.pvalues.min())

    def lead(self) -> Lead | None:
        """A clear lead between the two main series of the likeliest relation.

        It turns their phase with the frequency, so their correlation fades as under cointegration.
        """
        pair = np.argsort(abs(self.loadings[:, self.pvalues.argmin()]))[-2:].tolist()
        first, second = self.alone.whitened[pair]
        cross = second * first.conj() / (np.linalg.norm(first) * np.linalg.norm(second))
        n, m = self.band.n, self.band.m
        lags = np.unique(np.linspace(-n / m, n / m, 2 * _LEADS_TRIED + 1).round())
        correlations = (np.exp(-1j * np.outer(lags, frequencies(n, m))) @ cross).real
        best = abs(correlations).argmax()
        unexplained = (1 - correlations[best] ** 2) / (1 - cross.sum().real ** 2)
        if unexplained > np.exp(-_CLEAR_LEAD / self.band.freedom):
            return None
        ahead, behind = pair if lags[best] > 0 else pair[::-1]
        return Lead(ahead, behind, int(abs(lags[best])))

    def equal_memory(self) -> EqualMemory:
        """Robinson and Yajima's (2002) Wald test, on the series' own estimates.

        Their covariance is proportional to R * R. Under cointegration that tends to a singular
        matrix, while the residual biases each estimate by up to its gap in memory times its share
        of the series' amplitude. The square of that is added to the variance.
        """
        se = self.alone.se
        suspected = self.pvalues < _SUSPECTED
        allowance = self.shares[:, suspected] @ np.maximum(-self.d[suspected], _LEAST_GAP) ** 2
        covariance = self.corr**2 * (se**2).mean() + np.diag(allowance)
        contrasts = np.diff(np.eye(len(se)), axis=0)
        gaps = contrasts @ self.alone.d
        statistic = float(gaps @ np.linalg.solve(contrasts @ covariance @ contrasts.T, gaps))
        return EqualMemory(statistic, float(scipy.special.chdtrc(len(gaps), statistic)), len(gaps))


def _holm(pvalues: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Holm's (1979) weighted step-down adjustment."""
    order = np.argsort(pvalues / weights)
    remaining = np.cumsum(weights[order][::-1])[::-1]
    adjusted = np.empty(len(pvalues))
    adjusted[order] = np.maximum.accumulate((pvalues / weights)[order] * remaining)
    return np.minimum(adjusted, 1)
