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
from typing import Any

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Fields
from lrdframe.estimators.base import OUT_OF_REACH, Estimator, too_short
from lrdframe.estimators.design import Residuals
from lrdframe.kernels.series import scaling


def default_scales(n: int) -> np.ndarray:
    """Half octaves from 8 to n / 4."""
    return np.round(8 * 2 ** (np.arange(math.floor(2 * math.log2(n / 32) + 1e-9) + 1) / 2)).astype(
        np.int64
    )


def log_statistics(y: np.ndarray, scales: np.ndarray, rescaled: bool) -> np.ndarray:
    """Less the log of the exact white-noise expectation; for R/S that of Anis and Lloyd (1976)."""
    out = np.empty((len(y), len(scales)))
    scaling.log_statistics(y, scales, rescaled, out)
    if not rescaled:
        return np.asarray(out - np.log((scales**2.0 - 4) / (15 * scales)) / 2)
    expected = [
        math.lgamma((s - 1) / 2)
        - math.lgamma(s / 2)
        + math.log(np.sqrt((s / np.arange(1, s) - 1) / np.pi).sum())
        for s in scales
    ]
    return np.asarray(out - expected)


def slope_weights(scales: np.ndarray) -> np.ndarray:
    x = np.log(scales) - np.log(scales).mean()
    return np.asarray(x / (x @ x))


@functools.cache
def _table(name: str) -> Any:
    return json.loads((resources.files(__package__) / "scaling.json").read_text())[name]


class Scaling(Estimator):
    range_warning = OUT_OF_REACH

    def configure(self) -> None:
        self.rescaled = self.name == "rs"
        self.scales = None
        if (given := self.options["scales"]) is not None:
            sizes = sorted({checks.whole("each of scales", s, 4) for s in np.ravel(given)})
            if len(sizes) < 3:
                raise ValueError(
                    "scales must hold at least three different window lengths, each 4 or more."
                )
            self.scales = np.array(sizes)
        self.minimum = max(self.minimum, 64 if self.scales is None else 2 * int(self.scales[-1]))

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
        table, weights = _table(self.name), slope_weights(scales)
        octaves = abs(np.log2(scales[:, None] / scales))
        share = np.maximum.outer(scales, scales) / series.n
        cov = np.array(
            [share * np.interp(octaves, table["octaves"], row) for row in table["covariance"]]
        )
        # The mean of a log falls short of the log of the mean by half its variance; F is a root.
        shortfall = np.diagonal(cov[table["d"].index(0.0)]) * (0.5 if self.rescaled else 1.0)
        d = ((log_statistics(series.y, scales, self.rescaled) + shortfall) * weights).sum(axis=1)
        low, high = (-0.2, 0.3) if self.rescaled else (-0.35, 1.35)
        se = np.interp(d, table["mean_estimate"], np.sqrt(cov @ weights @ weights))
        return {
            "d": np.clip(d, self.low, self.high),
            "se": se,
            "_out_of_range": (d < low) | (d > high),
        }
