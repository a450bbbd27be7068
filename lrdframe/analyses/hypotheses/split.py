"""Shimotsu's (2006) test that d is the same in consecutive subsamples."""

import math

import numpy as np
import scipy.special

from lrdframe import checks
from lrdframe.analyses.hypotheses.base import SpectralTest, too_short
from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.semiparametric import spectrum, whittle
from lrdframe.estimators.semiparametric.base import whittle_variance

_MAX_BLOCKS = 1000
_FEWEST_VALUES = 20  # in a block
# The correction in ``_block_variance`` was not fitted to fewer frequencies than this.
_FEWEST_FREQUENCIES = 5
# The widest bounds that local Whittle allows. A block that stopped at a bound would look more like
# the others than it is.
_BOUNDS = (-3.0, 4.0)
# The series has unit variance, so a block with less power than this is constant but for rounding.
_NO_POWER = 1e-20


class Split(SpectralTest):
    """A Wald test on the local Whittle estimates of blocks, which share the bandwidth equally."""

    null = "d is the same in every subsample"
    own_fields = ("d", "bandwidth")

    def configure(self) -> None:
        super().configure()
        self.blocks = checks.whole("blocks", self.options["blocks"], 2, _MAX_BLOCKS)
        self.minimum = max(self.minimum, _FEWEST_VALUES * self.blocks)

    def analyse(self, series: Residuals) -> Fields:
        n = series.n // self.blocks
        m = self.frequencies(series.n) // self.blocks
        if not _FEWEST_FREQUENCIES <= m <= n // 2:
            return too_short(series)

        pieces = series.y[:, : n * self.blocks].reshape(-1, n)
        power = spectrum.ordinates(pieces, m)
        minima = whittle.minimise(power, np.full(len(pieces), m), 0, *_BOUNDS)
        d = minima[:, 0].reshape(len(series), self.blocks)
        varies = power.sum(axis=1).reshape(d.shape) > _NO_POWER

        statistic = self.blocks * d.var(axis=1) / _block_variance(m)
        bandwidth = np.full(len(series), m * self.blocks)
        return {
            "statistic": statistic,
            "pvalue": scipy.special.chdtrc(self.blocks - 1, statistic),
            "d": d.mean(axis=1),
            "bandwidth": bandwidth,
            "status": np.where(varies.all(axis=1), Status.ok, Status.constant),
        }


def _block_variance(m: int) -> float:
    """The variance of the local Whittle estimate at a block's few frequencies.

    The inverse information understates it. The correction fits simulations on independent
    exponential ordinates, for m from 5 to 125.
    """
    correction = 1 + (1.75 + math.log(m) ** 2 / 8) / m
    return whittle_variance(m) * correction
