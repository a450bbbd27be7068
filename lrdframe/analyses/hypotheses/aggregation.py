"""Ohanissian, Russell and Tsay's (2008) test that d survives temporal aggregation.

Extended local polynomial Whittle takes the place of their log-periodogram regression. Its
polynomial absorbs short-run dynamics, and its differences cover non-stationary series.
"""

import functools

import numpy as np
import scipy.special

from lrdframe import checks
from lrdframe.analyses.hypotheses.base import SpectralTest, too_short
from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators import registry
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.semiparametric import spectrum, whittle
from lrdframe.estimators.semiparametric.polynomial import ExtendedPolynomial

# The most aggregated series needs this many values, which give it six frequencies by default.
_FEWEST_SUMS = 16
# Wide, because a level that stopped at a bound would look more like the others than it is.
_BOUNDS = (-20.0, 20.0)
# The series has unit variance, so sums with less power than this are constant but for rounding.
_NO_POWER = 1e-20


class Aggregation(SpectralTest):
    """A Wald test on the extended local polynomial Whittle estimates at each level of aggregation.

    Block sums keep the low ordinates, so the fits are nested. The steps from one estimate to the
    next are then uncorrelated, and each has the difference of the two variances as its own. That
    needs every level to be differenced equally often, so the number is chosen once for a series.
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
        extended = registry.estimator("extlpw", {"degree": self.options["degree"]})
        assert isinstance(extended, ExtendedPolynomial)
        self.extended = extended
        self.degree = extended.degree
        self.minimum = max(self.minimum, _FEWEST_SUMS * self.levels[-1])

    def band(self, series: Residuals, fields: Fields) -> np.ndarray:
        return np.full(len(series), self.frequencies(series.n // self.levels[0]))

    def analyse(self, series: Residuals) -> Fields:
        n = series.n - series.n % self.levels[-1]
        bandwidths = self._bandwidths(n)
        if bandwidths is None:
            return too_short(series)

        differences = self._differences(series, bandwidths[0])
        d = np.empty((len(series), len(self.levels)))
        for p in np.unique(differences):
            rows = differences == p
            d[rows] = self._estimates(series.y[rows, :n], int(p), bandwidths)

        variances = [_variance(m, self.degree) for m in bandwidths]
        statistic = (np.diff(d) ** 2 / np.diff(variances)).sum(axis=1)
        return {
            "statistic": statistic,
            "pvalue": scipy.special.chdtrc(len(self.levels) - 1, statistic),
            "d": d[:, 0],
            "status": np.where(np.isnan(statistic), Status.constant, Status.ok),
        }

    def _bandwidths(self, n: int) -> list[int] | None:
        """The number of frequencies at each level, or None if n values are too few for them."""
        shortest_span = n - self.extended.lost * self.levels[-1]
        bandwidths = []
        for level in self.levels:
            m = self.frequencies(n // level)
            if not self.whittle.allows(m, n // level):
                return None
            bandwidths.append(min(m, shortest_span // level // 2))
        parameters = self.degree + 2  # with the scale and d
        distinct = len(set(bandwidths)) == len(bandwidths)
        return bandwidths if distinct and bandwidths[-1] >= parameters else None

    def _differences(self, series: Residuals, m: int) -> np.ndarray:
        """For each series, the number of differences that its estimate at m frequencies needs."""
        d = self.extended.minima(series, np.full(len(series), m))[:, 0]
        nearest = np.floor(np.nan_to_num(d) + 0.5)
        return np.asarray(np.clip(nearest, 0, self.extended.lost), np.int64)

    def _estimates(self, y: np.ndarray, p: int, bandwidths: list[int]) -> np.ndarray:
        """d, as series x level, from the sums' p-th differences. NaN where they are constant."""
        # Every level gives up the time that the coarsest does, so all have the same frequencies.
        span = y.shape[1] - p * self.levels[-1]
        estimates = []
        for level, m in zip(self.levels, bandwidths, strict=True):
            count = span // level
            differenced = np.diff(_block_sums(y, level), p)[:, -count:]
            power = spectrum.ordinates(differenced, m)
            gain = 4 * np.sin(np.pi * np.arange(1, m + 1) / count) ** 2
            minima = whittle.minimise(power / gain**p, np.full(len(y), m), self.degree, *_BOUNDS)
            estimates.append(np.where(power.sum(axis=1) > _NO_POWER, minima[:, 0], np.nan))
        return np.column_stack(estimates)


def _block_sums(y: np.ndarray, level: int) -> np.ndarray:
    """The sums of each ``level`` consecutive values in a row, without the remainder at its end."""
    if level == 1:
        return y
    count = y.shape[1] // level
    return np.asarray(np.einsum("ijk->ij", y[:, : count * level].reshape(len(y), count, level)))


@functools.lru_cache(maxsize=4096)
def _variance(m: int, degree: int) -> float:
    """The variance of local polynomial Whittle on m independent ordinates, to second order.

    The estimate is that of an exponential regression with a log link. With H as the hat matrix of
    its regressors, and a as the least-squares weights of d, expanding the score equations to third
    order in the errors gives

        sum_j a_j^2 + sum_j a_j^2 H_jj - sum_jk a_j a_k H_jk^2 / 2.

    The first term is the inverse information, which alone is a sixth too small at m = 23.
    """
    j = np.arange(1, m + 1) / m
    regressors = np.column_stack([2 * np.log(j), j[:, None] ** (2 * np.arange(degree + 1))])
    weights = np.linalg.pinv(regressors)[0]
    basis = np.linalg.qr(regressors)[0]  # H = basis basis', which is too large to form
    leverage = (basis**2).sum(axis=1)
    double_sum = (((basis.T * weights) @ basis) ** 2).sum()
    return float(weights @ weights + weights**2 @ leverage - double_sum / 2)
