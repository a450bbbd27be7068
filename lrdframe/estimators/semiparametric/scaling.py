"""Detrended fluctuation analysis and the rescaled range.

Each regresses a log statistic on the log scale. The textbook takes the statistic of white noise to
grow like s^(1/2), and the correction puts its true expectation in place of that.

The statistics at different scales come from the same data, so the standard error uses their
covariance. By self-similarity that is roughly (larger scale / n) times a function of d and of the
ratio of the scales, which ``scripts/scaling_covariance.py`` tabulates. For DFA it can also be
computed for the very scales, by ``fluctuation_moments``.
"""

import functools
import json
import math
from importlib import resources
from typing import Any, ClassVar, NamedTuple

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Block, Fields
from lrdframe.estimators.base import OUT_OF_REACH, Estimator, too_short
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.semiparametric.fluctuation_moments import slope_moments
from lrdframe.kernels.series import scaling

# The default scales run from this window length up to the one that fits this many times.
_SHORTEST_WINDOW = 8
_FEWEST_WINDOWS = 4
SHORTEST_SERIES = 64  # which has three default scales: 8, 11 and 16
_MAX_DEGREE = 4  # the highest for which the standard errors have been checked
_ROUNDING = 1e-9  # a whole number of half octaves may be computed as slightly less


def default_scales(n: int) -> np.ndarray:
    """Half octaves from 8 to n / 4."""
    octaves = math.log2(n / (_SHORTEST_WINDOW * _FEWEST_WINDOWS))
    half_octaves = np.arange(math.floor(2 * octaves + _ROUNDING) + 1)
    return np.round(_SHORTEST_WINDOW * 2 ** (half_octaves / 2)).astype(np.int64)


def _read_scales(given: Any) -> np.ndarray:
    sizes = sorted({checks.whole("each of scales", s, 4) for s in np.ravel(given)})
    if len(sizes) < 3:
        raise ValueError(
            "scales must hold at least three different window lengths, each 4 or more."
        )
    return np.array(sizes)


def slope_weights(scales: np.ndarray) -> np.ndarray:
    """The weights that give the least-squares slope on the log scale."""
    x = np.log(scales) - np.log(scales).mean()
    return np.asarray(x / (x @ x))


@functools.cache
def _table(key: str) -> Any:
    return json.loads((resources.files(__package__) / "scaling.json").read_text())[key]


def _covariances(table: Any, scales: np.ndarray, n: int) -> np.ndarray:
    """The covariance of the log statistics: tabulated d x scale x scale."""
    octaves = abs(np.log2(scales[:, None] / scales))
    share = np.maximum.outer(scales, scales) / n
    rows = table["covariance"]
    return np.array([share * np.interp(octaves, table["octaves"], row) for row in rows])


class Spread(NamedTuple):
    """What to expect of Gaussian fractional noise, at one length and set of scales."""

    white_noise_variances: np.ndarray  # of the log statistic, by scale
    mean_estimates: np.ndarray  # of the corrected d, over a rising grid of the true d
    errors: np.ndarray  # the standard deviation of the estimate, over the same grid


class Regression(NamedTuple):
    """The fit for a block of series, each in units of its ``Residuals.scale``."""

    scales: np.ndarray
    logs: np.ndarray  # series x scale: the log statistic, never corrected
    baseline: np.ndarray  # what ``logs`` is taken to be for white noise, but for a constant
    d: np.ndarray
    corrected_d: np.ndarray
    se: np.ndarray

    def fitted(self) -> np.ndarray:
        """Series x scale: the least-squares fit to ``logs``."""
        shape = self.baseline + self.d[:, None] * np.log(self.scales)
        return np.asarray(shape + (self.logs - shape).mean(axis=1, keepdims=True))


class Scaling(Estimator):
    """A subclass defines ``log_statistics``, ``log_expectations`` and the attributes below."""

    table_key: ClassVar[str]  # its entry in scaling.json
    statistic: ClassVar[str]  # the name of its field in a sweep
    has_units: ClassVar[bool]  # whether the statistic is in the data's units
    log_bias: ClassVar[float]  # how far a log statistic falls short, in units of its variance
    reliable: tuple[float, float]  # corrected estimates outside this range get the warning
    range_warning = OUT_OF_REACH

    def log_statistics(self, y: np.ndarray, scales: np.ndarray) -> np.ndarray:
        """Series x scale: the log of the statistic."""
        raise NotImplementedError

    def log_expectations(self, scales: np.ndarray) -> np.ndarray:
        """The log of the statistic's expectation for white noise of variance 1."""
        raise NotImplementedError

    def configure(self) -> None:
        self.corrected = checks.flag("corrected", self.options["corrected"])
        self.scales = None
        shortest = SHORTEST_SERIES
        if self.options["scales"] is not None:
            self.scales = _read_scales(self.options["scales"])
            shortest = 2 * int(self.scales[-1])
        self.minimum = max(self.minimum, shortest)

    def seconds(self, n: int) -> float:
        return 1e-7 * n

    def check(self, longest: int, exog: np.ndarray) -> None:
        super().check(longest, exog)
        if self.scales is not None and 2 * self.scales[-1] > longest > 0:
            raise ValueError(f"With {longest:,} values, scales may go up to {longest // 2:,}.")

    def scales_for(self, n: int) -> np.ndarray:
        return default_scales(n) if self.scales is None else self.scales

    def spread(self, scales: np.ndarray, n: int) -> Spread:
        table = _table(self.table_key)
        covariances = _covariances(table, scales, n)
        weights = slope_weights(scales)
        return Spread(
            np.diagonal(covariances[table["d"].index(0.0)]),
            np.array(table["mean_estimate"]),
            np.sqrt(covariances @ weights @ weights),
        )

    def regress(self, series: Residuals) -> Regression:
        """The fit for series of at least ``minimum`` values."""
        scales = self.scales_for(series.n)
        weights = slope_weights(scales)
        spread = self.spread(scales, series.n)
        logs = self.log_statistics(series.y, scales)
        expected = self.log_expectations(scales) - self.log_bias * spread.white_noise_variances
        baseline = expected if self.corrected else np.log(scales) / 2
        d = ((logs - baseline) * weights).sum(axis=1)
        corrected_d = d + (baseline - expected) @ weights
        # The estimate is biased away from d = 0, so the errors are looked up by the mean estimate.
        se = np.interp(corrected_d, spread.mean_estimates, spread.errors)
        return Regression(scales, logs, baseline, d, corrected_d, se)

    def estimate(self, series: Residuals) -> Fields:
        if series.n < self.minimum:
            return too_short(series)
        fit = self.regress(series)
        low, high = self.reliable
        return {
            "d": np.clip(fit.d, self.low, self.high),
            "se": fit.se,
            "_out_of_range": (fit.corrected_d < low) | (fit.corrected_d > high),
        }


class DetrendedFluctuation(Scaling):
    """Peng et al. (1994): F(s) is the root mean square of the summed series about local lines.

    Kantelhardt et al. (2001) have polynomials of any degree, and windows from both ends.
    """

    table_key = "dfa"
    statistic = "fluctuation"
    has_units = True
    # It is F^2 whose expectation is known. Its log falls short by var(2 log F) / 2, so log F does
    # by var(log F).
    log_bias = 1.0

    def configure(self) -> None:
        super().configure()
        self.degree = checks.whole("degree", self.options["degree"], 1, _MAX_DEGREE)
        self.reliable = (-0.35, self.degree + 0.35)  # the slope stops responding at degree + 1/2
        if self.scales is not None and self.scales[0] < self.degree + 2:
            raise ValueError(
                f"A polynomial of degree {self.degree} fits {self.scales[0]} values exactly, which "
                f"leaves no fluctuation. Start scales at {self.degree + 2}, or lower the degree."
            )

    def seconds(self, n: int) -> float:
        return super().seconds(n) * (2 * self.degree - 1)

    def log_statistics(self, y: np.ndarray, scales: np.ndarray) -> np.ndarray:
        out = np.empty((len(y), len(scales)))
        if self.degree == 1:
            scaling.log_fluctuations(y, scales, out)
        else:
            scaling.log_polynomial_fluctuations(y, scales, self.degree, out)
        return out

    def log_expectations(self, scales: np.ndarray) -> np.ndarray:
        k = self.degree + 1  # the polynomial's coefficients; a line gives (s^2 - 4) / (15 s)
        expected_square = k * (scales**2.0 - k**2) / (2 * (4 * k**2 - 1) * scales)
        return np.asarray(np.log(expected_square) / 2)

    def spread(self, scales: np.ndarray, n: int) -> Spread:
        if self.degree == 1 and self.corrected:  # released with the table, whose numbers it keeps
            return super().spread(scales, n)
        moments = slope_moments(tuple(scales.tolist()), tuple(slope_weights(scales)), self.degree)
        errors = np.sqrt(moments.variances(n))
        return Spread(moments.white_noise_variances(n), moments.mean_estimates, errors)

    def compute(self, block: Block) -> Fields:
        fields = super().compute(block)
        if self.degree > 1:  # a linear trend sums to a parabola, which each window then loses
            fields.pop("_drift", None)
        return fields


def _log_expected_range(s: int) -> float:
    """log E(R/S) for s values of Gaussian white noise, from Anis and Lloyd (1976)."""
    terms = np.sqrt((s / np.arange(1, s) - 1) / np.pi)
    return math.lgamma((s - 1) / 2) - math.lgamma(s / 2) + math.log(terms.sum())


class RescaledRange(Scaling):
    """Hurst (1951): the range of a window's summed deviations, over their standard deviation."""

    table_key = "rs"
    statistic = "rescaled_range"
    has_units = False
    log_bias = 0.5  # the mean of a log falls short of the log of the mean by half its variance
    reliable = (-0.2, 0.3)

    def log_statistics(self, y: np.ndarray, scales: np.ndarray) -> np.ndarray:
        out = np.empty((len(y), len(scales)))
        scaling.log_rescaled_ranges(y, scales, out)
        return out

    def log_expectations(self, scales: np.ndarray) -> np.ndarray:
        return np.array([_log_expected_range(s) for s in scales])
