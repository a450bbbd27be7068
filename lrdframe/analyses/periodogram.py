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
    """At the Fourier frequencies of the longest series; a shorter one is padded with zeros."""

    fields = curves = ("periodogram",)
    gap_remedy = "pass missing='drop', 'interpolate' or 'ffill'"

    def __init__(self, options: Mapping[str, Any], exog: tuple[str, ...], longest: int) -> None:
        super().__init__("periodogram", {}, options, exog)
        self.longest = longest
        self.axis = pd.Index(2 * np.pi * np.arange(1, longest // 2 + 1) / longest, name="frequency")

    def analyse(self, series: Residuals) -> Fields:
        transform = scipy.fft.rfft(series.y, self.longest)[:, 1:]
        return {
            "periodogram": (abs(transform) * series.scale[:, None]) ** 2 / (2 * np.pi * series.n)
        }
