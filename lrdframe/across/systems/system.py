"""A sample in its band: which trend terms it needs, and the joint estimates."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.special

from lrdframe.across.systems import whittle
from lrdframe.across.systems.band import Band, correlation, response
from lrdframe.across.systems.hypotheses import Components
from lrdframe.across.systems.sample import Sample, named

# The method holds between these, given as many powers of time as it takes.
VALID_D = (-0.5, 2.5)
_STATIONARY = 0.5
# A line serves up to d = 3/2. The margin is for the error of the estimate.
_LINE_SERVES = 1.4
# The nominal chance of finding a trend among series that have none.
_TREND_LEVEL = 0.01
_DISAGREEMENT_LEVEL = 0.01
# Joint and single estimates differ by about this share of a standard error even where the series
# are independent, through their sample correlations and the line that only one may have.
_SLACK = 0.5


class JointEstimates(NamedTuple):
    d: np.ndarray
    covariance: np.ndarray
    corr: np.ndarray
    converged: bool
    degree: int  # of the polynomial in time that was allowed for


def standardised(rows: np.ndarray) -> np.ndarray:
    """Each row about its mean, and over its range, so that no units overflow a product."""
    centred = rows - rows.mean(axis=1, keepdims=True)
    centred *= 1 / np.ptp(rows, axis=1, keepdims=True)
    return np.asarray(centred)


def has_trend(t_values: np.ndarray, freedom: int) -> bool:
    """Whether any of several slopes is significant, by Bonferroni's bound."""
    critical = -scipy.special.stdtrit(freedom, _TREND_LEVEL / (2 * len(t_values)))
    return bool((abs(t_values) > critical).any())


class System:
    """``band`` always allows for a line, so that the tests do not depend on a drift at all."""

    def __init__(self, sample: Sample, m: int) -> None:
        self.sample = sample
        self.m = m
        self.degree = 2 if sample.trend == "ctt" else 1
        self.band = self.band_of(sample.values, m)
        if self.degree == 1 and self.band.alone.d.max() > _LINE_SERVES:
            self.degree = 2
            self.band = self.band_of(sample.values, m)

    def band_of(self, values: np.ndarray, m: int) -> Band:
        """Any series over the sample's steps, with the system's regressors."""
        return Band(standardised(values), standardised(self.sample.regressors(self.degree)), m)

    @cached_property
    def components(self) -> Components:
        return Components(self.band, self.band.alone)

    def _needs_line(self) -> bool:
        trend = self.sample.trend
        if trend in ("ct", "ctt") or self.band.alone.d.max() >= _STATIONARY:
            return True
        if trend == "c" or not has_trend(self.band.alone.t_values[:, 0], self.band.freedom):
            return False
        # A slope's error grows fast with d, which is uncertain, so it must hold at a higher d too.
        cautious = self.band.at(self.band.alone.d + self.band.alone.se)
        return has_trend(cautious.t_values[:, 0], self.band.freedom)

    def joint(self) -> JointEstimates:
        """For stationary series without a trend, this is Shimotsu's estimator as he gives it."""
        degree = self.degree if self._needs_line() else 0
        band = self.band if degree else self.band.without_first_regressor()
        start = band.alone if degree else band.at(self.band.alone.d)
        d, converged = whittle.minimise(band, start)
        corr = correlation(start.whitened * response(d - start.d, band.log_filter))
        return JointEstimates(
            d, whittle.covariance(corr, start.spread, band), corr, converged, degree
        )

    def disagreeing(self, found: JointEstimates) -> np.ndarray:
        """Which joint estimates lie too far from the series' own, as in Hausman's (1978) test."""
        alone = self.band.alone
        gained = np.maximum(alone.se**2 - np.diag(found.covariance), 0)
        sd = np.sqrt(gained + (_SLACK * alone.se) ** 2)
        critical = -scipy.special.ndtri(_DISAGREEMENT_LEVEL / (2 * len(sd)))
        return np.asarray(abs(found.d - alone.d) > critical * sd)

    def range_note(self) -> str | None:
        """What to say of series whose d the method cannot follow."""
        low, high = VALID_D
        outside = (self.band.alone.d < low) | (self.band.alone.d > high)
        if not outside.any():
            return None
        return (
            f"The d of {named(self.sample.names, outside)} lies outside {low} to {high}, where "
            "these results cannot be believed. Cumulate the series if it is below, and difference "
            "them if it is above."
        )
