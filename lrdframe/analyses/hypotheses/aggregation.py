"""Ohanissian, Russell and Tsay's (2008) test that d survives temporal aggregation."""

import itertools
from typing import NamedTuple

import numpy as np
import scipy.special

from lrdframe import checks
from lrdframe.analyses.hypotheses.base import SpectralTest, too_short
from lrdframe.engine.schema import Fields
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.semiparametric import spectrum

# The most aggregated series needs this many values, which give it six frequencies by default.
_FEWEST_SUMS = 16


class _Estimate(NamedTuple):
    d: np.ndarray
    variance: float


class Aggregation(SpectralTest):
    """A Wald test on the log-periodogram estimates at each level of aggregation.

    Block sums keep the low ordinates, so the regressions are nested. The steps from one estimate to
    the next are then uncorrelated, and each has the difference of the two variances as its own.
    """

    null = "d is the same at every level of temporal aggregation"
    own_fields = ("d",)

    def configure(self) -> None:
        super().configure()
        given = np.ravel(self.options["levels"])
        self.levels = sorted({checks.whole("each of levels", level, 1) for level in given})
        if len(self.levels) < 2 or not isinstance(self.whittle.bandwidth, float):
            raise ValueError(
                "'aggregation' needs two or more levels, "
                "and a bandwidth that is an exponent such as 0.65."
            )
        self.minimum = max(self.minimum, _FEWEST_SUMS * self.levels[-1])

    def band(self, series: Residuals, fields: Fields) -> np.ndarray:
        return np.full(len(series), self.frequencies(series.n // self.levels[0]))

    def analyse(self, series: Residuals) -> Fields:
        n = series.n - series.n % self.levels[-1]
        bandwidths = {level: self.frequencies(n // level) for level in self.levels}
        allowed = all(self.whittle.allows(m, n // level) for level, m in bandwidths.items())
        distinct = len(set(bandwidths.values())) == len(bandwidths)
        if not (allowed and distinct):
            return too_short(series)

        estimates = [_estimate(series.y[:, :n], level, m) for level, m in bandwidths.items()]
        statistic = np.zeros(len(series))
        for fine, coarse in itertools.pairwise(estimates):
            statistic += (coarse.d - fine.d) ** 2 / (coarse.variance - fine.variance)
        return {
            "statistic": statistic,
            "pvalue": scipy.special.chdtrc(len(estimates) - 1, statistic),
            "d": estimates[0].d,
        }


def _estimate(y: np.ndarray, level: int, m: int) -> _Estimate:
    """The regression of m log ordinates on -2 log frequency, for sums of ``level`` values."""
    count, n = y.shape
    sums = y[:, : n - n % level].reshape(count, -1, level).sum(axis=2)
    log_power = spectrum.safe_log(spectrum.ordinates(sums, m))
    x = -2 * spectrum.log_frequencies(n, m)
    x -= x.mean()
    # The log of an exponential ordinate has the variance pi^2 / 6.
    return _Estimate(d=(log_power * x).sum(axis=1) / (x @ x), variance=np.pi**2 / 6 / (x @ x))
