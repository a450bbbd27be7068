"""Sample autocorrelations."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import scipy.fft

from lrdframe import checks
from lrdframe.engine.schema import Fields
from lrdframe.estimators.base import Detrending
from lrdframe.estimators.design import Residuals


def lagged_sums(y: np.ndarray, lags: int) -> np.ndarray:
    size = scipy.fft.next_fast_len(y.shape[1] + lags + 1, real=True)
    return np.asarray(scipy.fft.irfft(abs(scipy.fft.rfft(y, size)) ** 2, size)[:, : lags + 1])


def autocorrelations(y: np.ndarray, lags: int) -> tuple[np.ndarray, np.ndarray]:
    """About zero, and the number of pairs at each lag.

    The mean product over the observed pairs is shrunk by 1 - lag / n, which without gaps is the
    usual estimate.
    """
    seen = ~np.isnan(y)
    pairs = np.round(lagged_sums(1.0 * seen, lags))
    means = lagged_sums(np.where(seen, y, 0.0), lags) / np.where(pairs > 0, pairs, np.nan)
    return np.clip(means / means[:, :1] * (1 - np.arange(lags + 1) / y.shape[1]), -1, 1), pairs


class Autocorrelations(Detrending):
    fields = curves = ("acf",)
    takes_gaps = True

    def __init__(
        self, nlags: Any, options: Mapping[str, Any], exog: tuple[str, ...], longest: int
    ) -> None:
        super().__init__("acf", {}, options, exog)
        default = min(100, longest // 4)
        self.lags = (
            default
            if nlags is None
            else checks.whole("nlags", nlags, 0, (longest or checks.MAX_STEPS) - 1)
        )
        self.axis = pd.RangeIndex(self.lags + 1, name="lag")

    def analyse(self, series: Residuals) -> Fields:
        return {"acf": autocorrelations(series.y, self.lags)[0]}
