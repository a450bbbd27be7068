"""Detrended fluctuation analysis and the rescaled range.

Each regresses a log statistic, less its expectation under white noise, on the log scale. The
statistics at different scales come from the same data, so the standard error uses their covariance,
which by self-similarity is (larger scale / n) times a function of d and of the ratio of the scales.
``scripts/scaling_covariance.py`` tabulates that function.
"""

import functools
import json
import math
from importlib import resources
from typing import Any, ClassVar

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Fields
from lrdframe.estimators.base import OUT_OF_REACH, Estimator, too_short
from lrdframe.estimators.design import Residuals
from lrdframe.kernels.series import scaling

# The default scales run from this window length up to the one that fits this many times.
_SHORTEST_WINDOW = 8
_FEWEST_WINDOWS = 4
_SHORTEST_SERIES = 64  # which has three default scales: 8, 11 and 16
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


class Scaling(Estimator):
    """A subclass defines ``log_statistics`` and the three attributes below."""

    table_key: ClassVar[str]  # its entry in scaling.json
    log_bias: ClassVar[float]  # how far a log statistic falls short, in units of its variance
    reliable: ClassVar[tuple[float, float]]  # estimates outside this range get the warning
    range_warning = OUT_OF_REACH

    @staticmethod
    def log_statistics(y: np.ndarray, scales: np.ndarray) -> np.ndarray:
        """Series x scale: the log statistic, less the log of its expectation for white noise."""
        raise NotImplementedError

    def configure(self) -> None:
        self.scales = None
        shortest = _SHORTEST_SERIES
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

    def estimate(self, series: Residuals) -> Fields:
        if series.n < self.minimum:
            return too_short(series)
        scales = default_scales(series.n) if self.scales is None else self.scales
        table = _table(self.table_key)
        covariances = _covariances(table, scales, series.n)
        white_noise_variance = np.diagonal(covariances[table["d"].index(0.0)])
        logs = self.log_statistics(series.y, scales) + white_noise_variance * self.log_bias
        weights = slope_weights(scales)
        d = (logs * weights).sum(axis=1)
        # The estimate is biased away from d = 0, so the table is entered by the mean estimate.
        se = np.interp(d, table["mean_estimate"], np.sqrt(covariances @ weights @ weights))
        low, high = self.reliable
        return {
            "d": np.clip(d, self.low, self.high),
            "se": se,
            "_out_of_range": (d < low) | (d > high),
        }


class DetrendedFluctuation(Scaling):
    """Peng et al. (1994): F(s) is the root mean square of the summed series about local lines."""

    table_key = "dfa"
    # It is F^2 whose expectation is known. Its log falls short by var(2 log F) / 2, so log F does
    # by var(log F).
    log_bias = 1.0
    reliable = (-0.35, 1.35)

    @staticmethod
    def log_statistics(y: np.ndarray, scales: np.ndarray) -> np.ndarray:
        out = np.empty((len(y), len(scales)))
        scaling.log_fluctuations(y, scales, out)
        expected_square = (scales**2.0 - 4) / (15 * scales)
        return np.asarray(out - np.log(expected_square) / 2)


def _log_expected_range(s: int) -> float:
    """log E(R/S) for s values of Gaussian white noise, from Anis and Lloyd (1976)."""
    terms = np.sqrt((s / np.arange(1, s) - 1) / np.pi)
    return math.lgamma((s - 1) / 2) - math.lgamma(s / 2) + math.log(terms.sum())


class RescaledRange(Scaling):
    """Hurst (1951): the range of a window's summed deviations, over their standard deviation."""

    table_key = "rs"
    log_bias = 0.5  # the mean of a log falls short of the log of the mean by half its variance
    reliable = (-0.2, 0.3)

    @staticmethod
    def log_statistics(y: np.ndarray, scales: np.ndarray) -> np.ndarray:
        out = np.empty((len(y), len(scales)))
        scaling.log_rescaled_ranges(y, scales, out)
        return np.asarray(out - [_log_expected_range(s) for s in scales])
