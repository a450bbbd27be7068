"""Minimum distance, on the series itself or after a fractional filter."""

from collections.abc import Callable

import numpy as np

from lrdframe import checks
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric import delta_method
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.estimators.parametric.maxima import Maxima
from lrdframe.estimators.parametric.space import Space
from lrdframe.estimators.parametric.truncated import lagged_products
from lrdframe.kernels.arfima import ARMA, Plan, moments
from lrdframe.kernels.series import fractional
from lrdframe.kernels.timedomain import distance

_MAX_PARTIAL = 2.65  # 0.99: squaring the polynomials squares their condition number


def _autocorrelations(theta: np.ndarray, p: int, q: int, lags: int) -> np.ndarray:
    """From lag 0, for parameters along the last axis."""
    rows = np.ascontiguousarray(theta.reshape(-1, theta.shape[-1]))
    gamma = np.empty((len(rows), lags + 1))
    moments.tabulate(rows, p, q, False, gamma)
    return np.reshape(gamma / gamma[:, :1], (*theta.shape[:-1], lags + 1))


def asymptotic_covariance(
    theta: Callable[[np.ndarray], np.ndarray],
    x: np.ndarray,
    p: int,
    q: int,
    lags: int,
    odds: np.ndarray,
) -> np.ndarray:
    """n times the covariance of the estimate x: (D' V^-1 D)^-1, and a sandwich where there are
    gaps.

    With gaps at random, at ``odds`` against observed values, two products in the sample
    autocorrelations go missing together when they share a value. That adds
    2 odds (rho_(i-j) + rho_(i+j) - rho_i rho_j) to V_ij, and odds^2 (1 + rho_i^2) to V_ii.
    """
    v = np.empty((len(x), lags, lags))
    distance.tabulate(np.ascontiguousarray(theta(x)), p, q, v)
    slopes = delta_method.jacobian(
        lambda points: _autocorrelations(theta(points), p, q, lags)[..., 1:], x
    )
    usable = (np.isfinite(v).all(axis=(1, 2)) & np.isfinite(slopes).all(axis=(1, 2)))[:, None, None]
    slopes = np.where(usable, slopes, 0.0)
    weighted = np.linalg.solve(np.where(usable, v, 0.0) + 1e-13 * np.eye(lags), slopes)
    cov = np.linalg.inv(slopes.swapaxes(1, 2) @ weighted + 1e-13 * np.eye(x.shape[1]))
    if odds.any():
        i = np.arange(1, lags + 1)
        far = _autocorrelations(theta(x), p, q, 2 * lags)
        rho = far[:, i]
        shared = (
            far[:, abs(i[:, None] - i)] + far[:, i[:, None] + i] - rho[:, None] * rho[..., None]
        )
        odds = odds[:, None, None]
        influence = weighted @ cov
        cov = (
            cov
            + influence.swapaxes(1, 2)
            @ (2 * odds * shared + odds**2 * (1 + rho[:, None] ** 2) * np.eye(lags))
            @ influence
        )
    return np.where(usable, cov, np.nan)


class MinimumDistance(Parametric):
    has_likelihood = False

    def configure(self) -> None:
        self.d0 = checks.number("d0", self.options.get("d0", 0.0), 0, 1)
        if "d0" in self.options:
            self.low, self.high = self.limits = (self.d0 - 1, self.d0 + 0.25)
        super().configure()
        self.lags = checks.whole("lags", self.options["lags"], self.p + self.q + 1, checks.MAX_LAGS)
        self.minimum += self.lags
        if self.fixed.get("d", -np.inf) >= self.d0 + 0.25:
            raise ValueError(f"{self.name} needs d below {self.d0 + 0.25:g}.")

    def evaluation_seconds(self, n: int) -> float:
        return 2e-8 * n + 3e-10 * self.lags**3 + 3e-5 * self.p

    def plan(self, space: Space, series: Residuals) -> Plan:
        plan = super().plan(space, series)
        plan.high[:, plan.free == 0] = min(self.high, self.d0 + 0.249)  # V is infinite at 1/4
        if not any(name.startswith("ar") for name in self.fixed):
            ar = (plan.free >= ARMA) & (plan.free < ARMA + space.p)
            plan.low[:, ar], plan.high[:, ar] = -_MAX_PARTIAL, _MAX_PARTIAL
        return plan

    def search(self, series: Residuals, plan: Plan, records: np.ndarray) -> None:
        x = series.y.copy()
        if self.d0:
            if series.gaps:
                distance.spline_fill(x)
            fractional.difference(
                x, np.full(len(x), self.d0), fractional.rule(series.n, 0.6), False
            )
            if series.gaps:
                x[np.isnan(series.y)] = np.nan  # the filled values served the filter alone
        if self.design.constant:
            x -= (np.nanmean if series.gaps else np.mean)(x, axis=1, keepdims=True)
        pairs = np.array([series.n])
        if series.gaps:  # without gaps this is n at every lag, the usual divisor
            pairs = lagged_products(1.0 * ~np.isnan(x), self.lags + 1, False) + np.arange(
                self.lags + 1
            )
        sample = lagged_products(x, self.lags + 1, series.gaps) / pairs
        if series.gaps:  # no estimate rests on a lag that the data never show
            sample[(pairs - np.arange(self.lags + 1) < 2).any(axis=1)] = np.nan
        distance.fit(sample, series.nobs.astype(float), self.d0, plan, records)

    def covariance(self, series: Residuals, maxima: Maxima) -> np.ndarray:
        space, plan = maxima.space, maxima.plan
        # sigma2 is the sample variance over gamma(0), and the errors of the two largely cancel.
        maxima.scale_slope[:] = 0.0
        if not len(plan.free):
            return super().covariance(series, maxima)
        filtered = self.d0 * np.eye(plan.base.shape[1])[0]
        x, odds = np.nan_to_num(maxima.best(maxima.x)), series.n / series.nobs - 1
        cov = asymptotic_covariance(
            lambda v: space.theta(plan, v) - filtered, x, space.p, space.q, self.lags, odds
        )
        return np.asarray(cov / series.n)
