"""The test of split samples."""

import math
from typing import ClassVar

import numpy as np
import scipy.special

from lrdframe import checks
from lrdframe.analyses.hypotheses.base import SpectralTest
from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.semiparametric import local, spectrum
from lrdframe.estimators.semiparametric.base import whittle_variance


class Split(SpectralTest):
    """Shimotsu (2006): local Whittle on consecutive blocks, which share the bandwidth."""

    null = "d is the same in every subsample"
    defaults: ClassVar = {"bandwidth": 0.7, "blocks": 2}
    own_fields = ("d", "bandwidth")

    def configure(self) -> None:
        super().configure()
        self.blocks = checks.whole("blocks", self.options["blocks"], 2, 1000)
        self.minimum = max(self.minimum, 20 * self.blocks)

    def analyse(self, series: Residuals) -> Fields:
        n, m = series.n // self.blocks, self.size(series.n) // self.blocks
        if not 5 <= m <= n // 2:
            return self.refuse(series)
        power = spectrum.ordinates(series.y[:, : n * self.blocks].reshape(-1, n), m)
        d = local.minimise(power, np.full(len(power), m), 0, -3.0, 4.0)[:, 0].reshape(
            len(series), -1
        )
        # The inverse information understates the variance at a block's few frequencies. This factor
        # fits simulations on independent exponential ordinates, for m from 5 to 125.
        variance = whittle_variance(m) * (1 + (1.75 + math.log(m) ** 2 / 8) / m)
        statistic = self.blocks * d.var(axis=1) / variance
        sizes = np.full(len(series), m * self.blocks)
        status = np.where(
            (power.sum(axis=1) > 1e-20).reshape(d.shape).all(axis=1), 0, Status.constant
        )
        return {
            "statistic": statistic,
            "pvalue": scipy.special.chdtrc(self.blocks - 1, statistic),
            "d": d.mean(axis=1),
            "bandwidth": sizes,
            "status": status,
            "_seasonal_period": series.seasonal_period(sizes),
        }
