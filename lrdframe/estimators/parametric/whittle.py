"""``whittle``: the likelihood of the periodogram."""

import numpy as np

from lrdframe import checks
from lrdframe.engine.schema import Fields
from lrdframe.estimators import pilot_spectrum
from lrdframe.estimators.base import SATURATES
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.kernels.arfima import Plan
from lrdframe.kernels.spectral import whittle

# Leakage makes the periodogram of any series with d above 1 fall like that of a random walk.
_SATURATED = 0.95
_FGN_LIMITS = (-0.5, 1.499)  # H from 0 to 1, for the noise and then for the motion


class Whittle(Parametric):
    range_warning = SATURATES

    def configure(self) -> None:
        self.normalized = checks.flag("normalized", self.options["normalized"])
        if str(self.options["model"]).lower() == "fgn":
            # sigma2 is not the innovations' variance, so the log spectrum does not sum to zero.
            self.normalized = self.options["normalized"] = False
            self.low, self.high = self.limits = _FGN_LIMITS
        super().configure()

    def evaluation_seconds(self, n: int) -> float:
        return 1e-8 * n

    def count(self, series: Residuals) -> np.ndarray:
        """Two observations for each frequency strictly between 0 and pi."""
        return np.asarray((series.nobs - 1) // 2 * 2)

    def search(self, series: Residuals, plan: Plan, records: np.ndarray) -> None:
        bands = pilot_spectrum.single_bands(series.n)
        m = len(bands.count)
        # Brownian motion is defined by its differences, so theirs is the periodogram to fit.
        power = pilot_spectrum.ordinates(series, m) if self.is_fgn else series.power(m)[:, :m]
        whittle.fit(np.ascontiguousarray(power), bands, self.normalized, plan, records)

    def estimate(self, series: Residuals) -> Fields:
        fields = super().estimate(series)
        if not (self.is_fgn or "d" in self.fixed):
            fields["_out_of_range"] = fields["d"] > _SATURATED
        return fields
