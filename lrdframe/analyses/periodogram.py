"""The periodogram."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import scipy.fft

from lrdframe.engine.schema import Fields
from lrdframe.estimators.base import Detrending
from lrdframe.estimators.design import Residuals


class Periodogram(Detrending):
    """I(lambda) = |sum_t y_t exp(-i t lambda)|^2 / (2 pi n), in the data's units.

    The frequencies are the Fourier frequencies of the longest series, so that a panel has one axis.
    A shorter series is padded with zeros.
    """

    fields = ("periodogram",)
    curves = fields
    gap_remedy = "pass missing='drop', 'interpolate' or 'ffill'"

    def __init__(self, options: Mapping[str, Any], exog: tuple[str, ...], longest: int) -> None:
        super().__init__("periodogram", {}, options, exog)
        self.longest = longest
        harmonics = np.arange(1, longest // 2 + 1)
        self.axis = pd.Index(2 * np.pi * harmonics / longest, name="frequency")

    def analyse(self, series: Residuals) -> Fields:
        transform = scipy.fft.rfft(series.y, self.longest)[:, 1:]
        amplitude = abs(transform) * series.scale[:, None]
        return {"periodogram": amplitude**2 / (2 * np.pi * series.n)}
