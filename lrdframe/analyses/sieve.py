"""Impulse responses from a long autoregression: the sieve of Baillie and Kapetanios.

The autoregression of order P is fitted in differences, which stays well conditioned near a unit
root. With s_t = y_t - y_(t-1),

    s_t = c + b_0 y_(t-1) + b_1 s_(t-1) + ... + b_(P-1) s_(t-P+1) + e_t.

The regressors are nested, so one Cholesky factor of the cross-products gives every lower order too.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view

from lrdframe import checks
from lrdframe.analyses.bands import BAND, band, horizons
from lrdframe.engine.schema import Fields, Status
from lrdframe.estimators.base import Detrending
from lrdframe.estimators.design import Residuals
from lrdframe.kernels.arfima import moments, theta_rows
from lrdframe.kernels.series import regression
from lrdframe.options._analyses import Autoregression
from lrdframe.options._declaration import common_defaults
from lrdframe.options._methods import Level

# Cross-products whose eigenvalues have a smaller ratio than this are singular but for rounding.
_SINGULAR = 1e-15
# P lags cost P values and P + 1 coefficients. A given P must leave this many degrees of freedom.
_FEWEST_DEGREES = 10


class Sieve(Detrending):
    """Least squares on many lags and a constant, with delta-method intervals."""

    fields = BAND
    curves = BAND
    gap_remedy = "use fit('kalman').irf(), or pass missing='drop', 'interpolate' or 'ffill'"

    def __init__(self, h: Any, options: Mapping[str, Any], exog: tuple[str, ...]) -> None:
        defaults = common_defaults(Autoregression) | common_defaults(Level)
        super().__init__("irf", defaults, options, exog)
        self.axis = horizons(h)
        self.size = len(self.axis)
        self.z = checks.critical_value(self.options["level"])
        self.cumulative = checks.flag("cumulative", self.options["cumulative"])

        lags = self.options["lags"]
        self.criterion: str | None = None
        self.lags: int | None = None
        if isinstance(lags, str):
            self.criterion = checks.choice("lags", lags, ("aic", "bic"))
        elif lags is not None:
            self.lags = checks.whole("lags", lags, 1, checks.MAX_LAGS)
            self.minimum = max(self.minimum, 2 * self.lags + 1 + _FEWEST_DEGREES)

    def seconds(self, n: int) -> float:
        lags = self.lags or math.log(n + 1) ** 2
        return 1e-4 + 3e-10 * n * lags**2

    def analyse(self, series: Residuals) -> Fields:
        lags = self.lags or _default_lags(series.n)
        root, singular = self._factorise(series.y, lags)
        order, sigma2 = self._choose_order(root, series.n - lags)
        ar, cov_root = _coefficients(root, order)

        psi = _responses(ar, self.size)
        slopes = _convolve_with_itself(psi)
        if self.cumulative:
            psi = np.cumsum(psi, axis=1)
            slopes = np.cumsum(slopes, axis=1)
        se = _standard_errors(slopes, cov_root, sigma2)
        return band(psi, se, self.z) | {"status": np.where(singular, Status.constant, Status.ok)}

    def _factorise(self, y: np.ndarray, lags: int) -> tuple[np.ndarray, np.ndarray]:
        """The Cholesky factor of the cross-products, and the series that their lags fit exactly.

        The rows and columns are the constant, the ``lags`` regressors, and last the response.
        """
        products = np.empty((len(y), lags + 2, lags + 2))
        regression.sieve_products(y, np.diff(y), products)
        if not self.design.constant:
            # A regressor that is orthogonal to everything else changes no other coefficient.
            products[:, 0, :] = 0.0
            products[:, :, 0] = 0.0
            products[:, 0, 0] = 1.0
        eigenvalues = np.linalg.eigvalsh(products)
        singular = ~(eigenvalues[:, 0] > _SINGULAR * eigenvalues[:, -1])
        products[singular] = np.eye(lags + 2)
        return np.linalg.cholesky(products), singular

    def _choose_order(self, root: np.ndarray, rows: int) -> tuple[np.ndarray, np.ndarray]:
        """Each series' order and residual variance. All orders are fitted on the same ``rows``."""
        # The factor's last row holds what each regressor takes from the sum of squares, and then
        # what is left. So its sums from the end are the residual sums of squares at each order.
        from_end = np.cumsum(root[:, -1, ::-1] ** 2, axis=1)[:, ::-1]
        squares = from_end[:, 2:]
        count, lags = squares.shape
        if self.criterion is None:
            order = np.full(count, lags)
        else:
            penalty = 2.0 if self.criterion == "aic" else math.log(rows)
            criterion = rows * np.log(squares) + penalty * np.arange(lags)
            order = 1 + criterion.argmin(axis=1)
        degrees = rows - order - int(self.design.constant)
        return order, squares[np.arange(count), order - 1] / degrees


def _default_lags(n: int) -> int:
    """The paper's (log n)^2, but few enough to leave a short series four degrees of freedom."""
    return min(int(math.log(n) ** 2), (n - 5) // 2)


def _coefficients(root: np.ndarray, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """ar_1 to ar_P, zero past ``order``, and R such that their covariance is sigma2 R'R."""
    lags = root.shape[1] - 2
    used = np.arange(lags + 1) <= order[:, None]
    inverse = np.linalg.inv(root[:, :-1, :-1]) * used[..., None]

    # From differences back to lags: ar_1 = 1 + b_0 + b_1, and ar_j = b_j - b_(j-1).
    to_lags = np.eye(lags, k=-1) - np.eye(lags)
    to_lags[0, 0] = 1.0
    cov_root = inverse[:, :, 1:] @ to_lags
    ar = (root[:, -1, :-1, None] * cov_root).sum(axis=1)
    ar[:, 0] += 1
    return ar, cov_root


def _responses(ar: np.ndarray, size: int) -> np.ndarray:
    """The first ``size`` coefficients of psi(L) = 1 / (1 - ar_1 L - ...), for each row."""
    count, lags = ar.shape
    theta = theta_rows(np.zeros(count), ar)
    psi = np.empty((count, size))
    moments.tabulate_responses(theta, lags, 0, psi)
    return psi


def _convolve_with_itself(psi: np.ndarray) -> np.ndarray:
    """The coefficients of psi(L)^2. The one at h - j is the derivative of psi_h in ar_j."""
    size = psi.shape[1]
    transform = scipy.fft.rfft(psi, 2 * size)
    return np.asarray(scipy.fft.irfft(transform**2, 2 * size)[:, :size])


def _standard_errors(slopes: np.ndarray, cov_root: np.ndarray, sigma2: np.ndarray) -> np.ndarray:
    """The delta method, for responses whose derivative at horizon h in ar_j is slopes[h - j]."""
    lags = cov_root.shape[2]
    padded = np.pad(slopes, ((0, 0), (lags, 0)))[:, :-1]
    jacobian = sliding_window_view(padded, lags, axis=1)[..., ::-1]  # series x horizons x lags
    variance = ((jacobian @ cov_root.swapaxes(1, 2)) ** 2).sum(axis=2)
    return np.asarray(np.sqrt(sigma2[:, None] * variance))
