"""Impulse responses from a long autoregression."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.fft

from lrdframe import checks
from lrdframe.analyses.bands import BAND, band, horizons
from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators.base import Detrending
from lrdframe.estimators.design import Residuals
from lrdframe.kernels.arfima import ARMA, moments
from lrdframe.kernels.series import regression


class Sieve(Detrending):
    """Least squares on many lags and a constant, with delta-method intervals."""

    fields = curves = BAND
    gap_remedy = "use fit('kalman').irf(), or pass missing='drop', 'interpolate' or 'ffill'"

    def __init__(self, h: Any, options: Mapping[str, Any], exog: tuple[str, ...]) -> None:
        super().__init__("irf", {"lags": None, "cumulative": False, "level": 0.95}, options, exog)
        self.axis, self.z = horizons(h), checks.critical_value(self.options["level"])
        self.cumulative = checks.flag("cumulative", self.options["cumulative"])
        lags = self.options["lags"]
        self.criterion = (
            checks.choice("lags", lags, ("aic", "bic")) if isinstance(lags, str) else None
        )
        self.lags = (
            None
            if lags is None or self.criterion
            else checks.whole("lags", lags, 1, checks.MAX_LAGS)
        )
        self.minimum = max(self.minimum, 2 * (self.lags or 0) + 11)

    def seconds(self, n: int) -> float:
        return 1e-4 + 3e-10 * n * (self.lags or math.log(n + 1) ** 2) ** 2

    def analyse(self, series: Residuals) -> Fields:
        assert self.axis is not None
        count, size = len(series), len(self.axis)
        lags = self.lags or min(int(math.log(series.n) ** 2), (series.n - 5) // 2)
        rows, products = series.n - lags, np.empty((count, lags + 2, lags + 2))
        regression.sieve_products(series.y, np.diff(series.y), products)
        if not self.design.constant:
            products[:, 0] = products[:, :, 0] = 0.0
            products[:, 0, 0] = 1.0
        values = np.linalg.eigvalsh(products)
        exact = ~(values[:, 0] > 1e-15 * values[:, -1])  # the lags predict the series perfectly
        products[exact] = np.eye(lags + 2)

        # The Cholesky factor's last row holds what each further lag takes from the sum of squares.
        root = np.linalg.cholesky(products)
        left = np.cumsum(root[:, -1, ::-1] ** 2, axis=1)[:, ::-1][:, 2:]
        order = np.full(count, lags)
        if self.criterion:
            penalty = 2.0 if self.criterion == "aic" else math.log(rows)
            order = 1 + (rows * np.log(left) + penalty * np.arange(lags)).argmin(axis=1)
        sigma2 = left[np.arange(count), order - 1] / (rows - order - self.design.constant)
        inverse = (
            np.linalg.inv(root[:, :-1, :-1]) * (np.arange(lags + 1) <= order[:, None])[..., None]
        )
        # From (level, differences) back to lags: ar_1 = 1 + b_0 + b_1, and ar_j = b_j - b_(j-1).
        to_lags = np.eye(lags, k=-1) - np.eye(lags)
        to_lags[0, 0] = 1.0
        factor = inverse[:, :, 1:] @ to_lags
        theta = np.zeros((count, ARMA + lags))
        theta[:, ARMA:] = (root[:, -1, :-1, None] * factor).sum(axis=1)
        theta[:, ARMA] += 1
        psi = np.empty((count, size))
        moments.tabulate(theta, lags, 0, True, psi)

        # d psi_h / d ar_j is the convolution of psi with itself at h - j.
        twice = scipy.fft.irfft(scipy.fft.rfft(psi, 2 * size) ** 2, 2 * size)[:, :size]
        if self.cumulative:
            psi, twice = np.cumsum(psi, axis=1), np.cumsum(twice, axis=1)
        padded = np.pad(twice, ((0, 0), (lags, 0)))[:, :-1]
        slopes = np.lib.stride_tricks.sliding_window_view(padded, lags, axis=1)[..., ::-1]
        se = np.sqrt(sigma2[:, None] * ((slopes @ factor.swapaxes(1, 2)) ** 2).sum(axis=2))
        return band(psi, se, self.z) | {"status": np.where(exact, Status.constant, 0)}
