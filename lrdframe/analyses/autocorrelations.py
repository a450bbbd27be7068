"""Sample autocorrelations, with or without gaps."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import scipy.fft

from lrdframe import checks
from lrdframe.engine.schema import Fields
from lrdframe.estimators.base import Detrending
from lrdframe.estimators.design import Residuals

# By default the lags stop here, or at a quarter of the series, past which few pairs remain.
_DEFAULT_LAGS = 100


def lagged_sums(y: np.ndarray, lags: int) -> np.ndarray:
    """sum_t y_t y_(t+k) for each row of ``y``, at k = 0 to ``lags``."""
    # The padding keeps the circular convolution from wrapping around.
    size = scipy.fft.next_fast_len(y.shape[1] + lags + 1, real=True)
    power = abs(scipy.fft.rfft(y, size)) ** 2
    return np.asarray(scipy.fft.irfft(power, size)[:, : lags + 1])


def autocorrelations(y: np.ndarray, lags: int) -> tuple[np.ndarray, np.ndarray]:
    """The autocorrelations of each row about zero, and the number of observed pairs at each lag.

    The mean product over the observed pairs is shrunk by 1 - lag / n, which without gaps gives the
    usual estimate. A lag with no pair has NaN.
    """
    seen = ~np.isnan(y)
    pairs = np.round(lagged_sums(seen.astype(float), lags))
    sums = lagged_sums(np.where(seen, y, 0.0), lags)
    means = sums / np.where(pairs > 0, pairs, np.nan)
    shrinkage = 1 - np.arange(lags + 1) / y.shape[1]
    # With gaps each lag averages over different values, so the ratio can pass 1.
    return np.clip(means / means[:, :1] * shrinkage, -1, 1), pairs


class Autocorrelations(Detrending):
    """The job behind ``acf``."""

    fields = ("acf",)
    curves = fields
    takes_gaps = True

    def __init__(
        self, nlags: Any, options: Mapping[str, Any], exog: tuple[str, ...], longest: int
    ) -> None:
        super().__init__("acf", {}, options, exog)
        if nlags is None:
            self.lags = min(_DEFAULT_LAGS, longest // 4)
        else:
            length = longest or checks.MAX_STEPS  # An empty container sets no limit of its own.
            self.lags = checks.whole("nlags", nlags, 0, length - 1)
        self.axis = pd.RangeIndex(self.lags + 1, name="lag")

    def analyse(self, series: Residuals) -> Fields:
        rho, _ = autocorrelations(series.y, self.lags)
        return {"acf": rho}
