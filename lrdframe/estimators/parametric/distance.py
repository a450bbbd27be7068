"""Minimum distance, on the series itself (``mde``) or after a fractional filter (``mdeff``)."""

from collections.abc import Callable

import numpy as np

from lrdframe import checks
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric import autocovariances
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.estimators.parametric.delta_method import jacobian
from lrdframe.estimators.parametric.maxima import Maxima
from lrdframe.estimators.parametric.space import Space
from lrdframe.estimators.parametric.starts import every_start
from lrdframe.estimators.parametric.terms import Parameter
from lrdframe.kernels.arfima import MEMORY, Plan, moments
from lrdframe.kernels.series import fractional
from lrdframe.kernels.timedomain import distance, spline

# Bartlett's matrix V is infinite once the filtered series has d = 1/4, so a search stops short.
_MEMORY_LIMIT = 0.25
_MOST_MEMORY = 0.249
_MAX_PARTIAL = 2.65  # 0.99: squaring the polynomials squares their condition number
_QUADRATURE_STEP = 0.6  # the fractional filter errs by about exp(-pi^2 / step), which is 7e-8
_RIDGE = 1e-13  # keeps one singular matrix from raising an error for the whole block


def _autocorrelations(theta: np.ndarray, p: int, q: int, lags: int) -> np.ndarray:
    """... x lags 0 .. lags, for theta along the last axis."""
    rows = np.ascontiguousarray(theta.reshape(-1, theta.shape[-1]))
    gamma = np.empty((len(rows), lags + 1))
    moments.tabulate_autocovariances(rows, p, q, gamma)
    return np.reshape(gamma / gamma[:, :1], (*theta.shape[:-1], lags + 1))


def _added_by_gaps(theta: np.ndarray, p: int, q: int, lags: int, odds: np.ndarray) -> np.ndarray:
    """Series x lags x lags: what gaps at random add to V.

    Two products in the sample autocorrelations go missing together when they share a value. That
    adds 2 odds (rho_(i-j) + rho_(i+j) - rho_i rho_j) to V_ij, and odds^2 (1 + rho_i^2) to V_ii.
    """
    rho = _autocorrelations(theta, p, q, 2 * lags)
    j = np.arange(1, lags + 1)
    i = j[:, None]
    rho_i, rho_j = rho[:, i], rho[:, None, j]
    one_shared = rho[:, abs(i - j)] + rho[:, i + j] - rho_j * rho_i
    odds = odds[:, None, None]
    return np.asarray(2 * odds * one_shared + odds**2 * (1 + rho_j**2) * np.eye(lags))


def asymptotic_covariance(
    theta: Callable[[np.ndarray], np.ndarray],
    x: np.ndarray,
    p: int,
    q: int,
    lags: int,
    odds: np.ndarray,
) -> np.ndarray:
    """n times the covariance of the estimate x, series x free, at which the model is theta(x).

    That is (D' V^-1 D)^-1, where D is the Jacobian of the autocorrelations and V is Bartlett's
    matrix. ``odds`` is each series' ratio of missing to observed values. The weight V^-1 ignores
    gaps, so they add a sandwich term.
    """
    at_estimate = np.ascontiguousarray(theta(x))
    v = np.empty((len(x), lags, lags))
    distance.tabulate(at_estimate, p, q, v)
    slopes = jacobian(lambda points: _autocorrelations(theta(points), p, q, lags)[..., 1:], x)

    finite = np.isfinite(v).all(axis=(1, 2)) & np.isfinite(slopes).all(axis=(1, 2))
    v[~finite] = 0.0
    slopes[~finite] = 0.0
    weighted = np.linalg.solve(v + _RIDGE * np.eye(lags), slopes)
    cov = np.linalg.inv(slopes.swapaxes(1, 2) @ weighted + _RIDGE * np.eye(x.shape[1]))
    if odds.any():
        influence = weighted @ cov
        cov += influence.swapaxes(1, 2) @ _added_by_gaps(at_estimate, p, q, lags, odds) @ influence
    cov[~finite] = np.nan
    return cov


class MinimumDistance(Parametric):
    """Matches the first autocorrelations of (1 - L)^d0 y, here with d0 = 0."""

    has_likelihood = False
    d0 = 0.0

    def configure(self) -> None:
        super().configure()
        self.lags = checks.whole("lags", self.options["lags"], self.p + self.q + 1, checks.MAX_LAGS)
        self.minimum += self.lags
        if self.fixed.get("d", -np.inf) >= self.d0 + _MEMORY_LIMIT:
            raise ValueError(
                f"{self.name} needs d below {self.d0 + _MEMORY_LIMIT:g}. "
                "To hold a larger d, use 'kalman'."
            )

    def holdable(self, space: Space) -> list[Parameter]:
        """Autocorrelations do not depend on sigma2."""
        return [one for one in space.parameters if one not in space.variance.parameters]

    def evaluation_seconds(self, n: int) -> float:
        return 2e-8 * n + 3e-10 * self.lags**3 + 3e-5 * self.p

    def global_starts(self, space: Space, series: Residuals) -> np.ndarray:
        """The pilot maximises a likelihood, whose maxima need not be the distance's minima."""
        return every_start(space, series)

    def plan(self, space: Space, series: Residuals) -> Plan:
        plan = super().plan(space, series)
        plan.high[..., space.columns(space.memory)] = min(self.high, self.d0 + _MOST_MEMORY)
        if space.ar.as_partials(self.fixed):
            ar = space.columns(space.ar)
            plan.low[..., ar] = -_MAX_PARTIAL
            plan.high[..., ar] = _MAX_PARTIAL
        return plan

    def _filtered(self, series: Residuals) -> np.ndarray:
        """A copy of (1 - L)^d0 y, with the gaps of y."""
        x = series.y.copy()
        if not self.d0:
            return x
        if series.gaps:
            spline.spline_fill(x)
        nodes = fractional.rule(series.n, _QUADRATURE_STEP)
        fractional.difference(x, np.full(len(x), self.d0), nodes, False)
        if series.gaps:
            x[np.isnan(series.y)] = np.nan  # The filled values served the filter alone.
        return x

    def search(self, series: Residuals, plan: Plan, records: np.ndarray) -> None:
        x = self._filtered(series)
        if self.design.constant:
            mean = np.nanmean if series.gaps else np.mean  # nanmean is the slower
            x -= mean(x, axis=1, keepdims=True)
        sample = autocovariances.pairwise(x, series.nobs, self.lags + 1)
        distance.fit(sample, series.nobs.astype(float), self.d0, plan, records)

    def log_jacobian(self, series: Residuals) -> np.ndarray:
        """The distance does not depend on the data's units."""
        return np.zeros(len(series))

    def covariance(self, series: Residuals, maxima: Maxima) -> np.ndarray:
        space, plan = maxima.space, maxima.plan
        if not space.free:
            return super().covariance(series, maxima)

        def filtered_model(points: np.ndarray) -> np.ndarray:
            theta = space.theta(plan, points)
            theta[..., MEMORY] -= self.d0
            return theta

        x = np.nan_to_num(maxima.best(maxima.x))
        odds = series.n / series.nobs - 1
        cov = asymptotic_covariance(filtered_model, x, space.p, space.q, self.lags, odds)
        return np.asarray(cov / series.n)

    def scale_slope(self, maxima: Maxima) -> np.ndarray:
        """sigma2 is the sample variance over gamma(0), and the errors of the two largely cancel."""
        return np.zeros((len(maxima.x), len(maxima.plan.free)))


class Filtered(MinimumDistance):
    """The same after a fractional filter, which moves the range of d with it."""

    def configure(self) -> None:
        self.d0 = checks.number("d0", self.options["d0"], 0, 1)
        self.limits = (self.d0 - 1, self.d0 + _MEMORY_LIMIT)
        self.low, self.high = self.limits
        super().configure()
