"""Multivariate local Whittle (Shimotsu, 2007), by Newton's method with analytic derivatives.

With v_ja = exp(d_a c_j) w_ja, c the log filter and G = Re sum_j v_j v_j^H, it minimises
log det G - 2 sum_a d_a centre_a.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from lrdframe.across.systems.band import Band, Cleaned, as_real, response

_MOST_STEPS = 100
# Newton's method converges quadratically, so a step this small leaves an error near its square.
_LAST_STEP = 1e-3
_LONGEST_STEP = 0.25  # the phase makes the objective periodic, and a leap could change valleys
_MOST_HALVINGS = 30


class Solution(NamedTuple):
    d: np.ndarray
    converged: bool


class Objective:
    """The objective at one point, with what its derivatives reuse."""

    def __init__(self, d: np.ndarray, v: np.ndarray, centre: np.ndarray) -> None:
        self.d = d
        self.v = v
        self.centre = centre
        parts = as_real(v)
        self.g = parts @ parts.T
        self.factor, failed = lapack.dpotrf(self.g, lower=True)
        self.value = np.inf if failed else 2 * (np.log(np.diag(self.factor)).sum() - d @ centre)

    def moved(self, step: np.ndarray, log_filter: np.ndarray) -> "Objective":
        return Objective(self.d + step, self.v * response(step, log_filter), self.centre)

    def precision(self) -> np.ndarray:
        root = lapack.dtrtri(self.factor, lower=True)[0]
        return np.asarray(root.T @ root)

    def derivatives(self, log_filter: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The gradient and the Hessian."""
        precision = self.precision()
        dual = precision @ as_real(self.v)
        first = as_real(self.v * log_filter)
        second = as_real(self.v * log_filter**2)
        slopes = dual @ first.T  # of each series' derivative on all the series
        unexplained = first @ first.T - slopes.T @ self.g @ slopes
        gradient = np.diag(slopes) - self.centre
        hessian = precision * unexplained - slopes * slopes.T + np.diag((dual * second).sum(axis=1))
        return 2 * gradient, 2 * hessian


def information(h: np.ndarray, spread: np.ndarray, log_filter: np.ndarray) -> np.ndarray:
    """Shimotsu's 2m [H + I + (pi^2 / 4)(H - I)], with sums over the band in place of limits."""
    identity = np.eye(len(h))
    from_gain = np.sqrt(np.outer(spread, spread)) * (h + identity)
    from_phase = (log_filter.imag**2).sum() * (h - identity)
    return np.asarray(2 * (from_gain + from_phase))


def minimise(band: Band, start: Cleaned) -> Solution:
    """Descend from each series' own estimate."""
    log_filter = band.log_filter
    point = Objective(start.d, start.whitened, start.centre)
    for _ in range(_MOST_STEPS):
        gradient, hessian = point.derivatives(log_filter)
        _, step, not_convex = lapack.dposv(hessian, -gradient)
        if not_convex:  # Fisher's scoring always points downhill
            expected = information(point.g * point.precision(), start.spread, log_filter) / band.m
            step = np.linalg.solve(expected, -gradient)
        elif abs(step).max() < _LAST_STEP:
            return Solution(point.d + step, True)
        lower = _downhill(point, step * min(1, _LONGEST_STEP / abs(step).max()), log_filter)
        if lower is None:
            break
        point = lower
    return Solution(point.d, False)


def _downhill(point: Objective, step: np.ndarray, log_filter: np.ndarray) -> Objective | None:
    for halvings in range(_MOST_HALVINGS):
        trial = point.moved(step / 2**halvings, log_filter)
        if trial.value <= point.value:
            return trial
    return None


def covariance(corr: np.ndarray, spread: np.ndarray, band: Band) -> np.ndarray:
    """Of the estimates, as a sandwich that allows for G being estimated.

    H = G * G^-1 grows with the correlations, even with those that are sampling noise. The score's
    variance follows the sample's H, but the curvature follows the true one. That is estimated by
    drawing H towards I, until its trace has lost the bias of an inverse Wishart matrix.
    """
    count = len(corr)
    identity = np.eye(count)
    h = corr * np.linalg.inv(corr)
    excess = np.trace(h) - count
    unbiased = np.trace(h) * (band.freedom - count - 1) / (band.freedom - 2) - count
    true_h = identity + (h - identity) * (unbiased / excess if unbiased > 0 else 0.0)
    bread = np.linalg.inv(information(true_h, spread, band.log_filter))
    return np.asarray(bread @ information(h, spread, band.log_filter) @ bread)
