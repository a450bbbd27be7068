"""The choice among the maxima that a search finds.

(d, ar1 near 1) imitates (d + 1, 0), and (d, ma1 near -1) imitates (d - 1, 0). Such a maximum is a
narrow spike that often wins by a hair, so maxima are ranked by likelihood mass: height times width
in the model's own parameters.
"""

import numpy as np

from lrdframe.estimators.parametric.delta_method import jacobian
from lrdframe.estimators.parametric.space import Space
from lrdframe.kernels import optimise
from lrdframe.kernels.arfima import ARMA, NOISE, SHIFT_PROB, SHIFT_VAR, Plan
from lrdframe.kernels.optimise import CONVERGED, LOG_SCALE, POINT, VALUE


def empty_records(plan: Plan) -> np.ndarray:
    return np.full((*plan.starts.shape[:2], optimise.record_size(len(plan.free))), np.nan)


class Maxima:
    """The records of a search, series x start, taken apart and ranked."""

    def __init__(self, space: Space, plan: Plan, records: np.ndarray) -> None:
        k = len(plan.free)
        self.space, self.plan = space, plan
        self.loglik, self.log_sigma2 = -records[..., VALUE], records[..., LOG_SCALE]
        self.converged = records[..., CONVERGED] == 1
        self.x, self.gradient, self.scale_slope = (
            records[..., POINT + i * k : POINT + (i + 1) * k] for i in range(3)
        )
        self.hessian = records[..., POINT + 3 * k :].reshape(*records.shape[:2], k, k)
        self.log_mass = np.where(np.isfinite(self.loglik), 0.0, -np.inf)
        if records.shape[1] > 1:
            self._weigh()
        self.ranking = np.argsort(-self.log_mass, axis=1, kind="stable")

    def _weigh(self) -> None:
        plan, x = self.plan, np.nan_to_num(self.x)
        own = self.space.theta(plan, x)[..., plan.free]
        stretch = jacobian(lambda points: self.space.theta(plan, points)[..., plan.free], x)
        values, vectors = np.linalg.eigh(np.nan_to_num(self.hessian, posinf=0, neginf=0))
        curvature = (vectors * np.maximum(values, 0)[..., None, :]) @ vectors.swapaxes(-1, -2)
        # At a bound the slope limits the width, and a flat direction is no wider than its range.
        slopes = np.nan_to_num(self.gradient, posinf=0, neginf=0)[..., None] * np.eye(x.shape[-1])
        ranges = np.where((plan.free == 0) | (plan.free >= ARMA), 2.0, plan.high[0] - plan.low[0])
        limits = stretch / ranges[:, None]
        curvature += 2 * np.pi * (slopes**2 + limits.swapaxes(-1, -2) @ limits)
        mass = self.loglik + np.linalg.slogdet(stretch)[1] - np.linalg.slogdet(curvature)[1] / 2
        mass = np.where(np.isfinite(mass), mass - 5.0 * ~self.converged, -np.inf)
        # Of several searches that ended at one place, keep the best.
        near = abs(own[:, :, None] - own[:, None]).max(axis=-1, initial=0.0) < 0.02
        near |= (abs(self.loglik[:, :, None] - self.loglik[:, None]) < 1e-4) & (
            abs(own[:, :, None, :1] - own[:, None, :, :1]).max(axis=-1, initial=0.0) < 2e-3
        )
        rank = np.argsort(np.argsort(-mass, axis=1, kind="stable"), axis=1)
        self.log_mass = np.where(
            (near & (rank[:, None] < rank[:, :, None])).any(axis=2), -np.inf, mass
        )

    def best(self, values: np.ndarray) -> np.ndarray:
        return np.asarray(values[np.arange(len(values)), self.ranking[:, 0]])

    def ranked(self, values: np.ndarray, count: int, margin: float = np.inf) -> np.ndarray:
        """The values of the best distinct maxima, padded with NaN."""
        rows, order = np.arange(len(values))[:, None], self.ranking[:, :count]
        mass = self.log_mass[rows, order]
        out = np.full((len(values), count, *values.shape[2:]), np.nan)
        out[:, : order.shape[1]] = values[rows, order]
        out[:, : order.shape[1]][~(mass > mass[:, :1] - margin)] = np.nan
        return out


def covariance(maxima: Maxima) -> np.ndarray:
    """The inverse Hessian at the chosen maximum, with NaN for what it does not determine.

    Where the whole matrix is not positive definite, nuisance parameters are taken as known: first
    those on a bound, then those of shifts and noise, which vanish together with their
    effect.
    """
    plan, x, hessian = maxima.plan, maxima.best(maxima.x), maxima.best(maxima.hessian)
    on_bound = ((x <= plan.low) | (x >= plan.high)) & (plan.free > 0)
    extra = np.isin(plan.free, (NOISE, SHIFT_PROB, SHIFT_VAR))
    cov, unsolved = np.full(hessian.shape, np.nan), np.isfinite(hessian).all(axis=(1, 2))
    for held in (
        np.zeros_like(on_bound),
        on_bound,
        on_bound | (extra & (plan.free != NOISE)),
        on_bound | extra,
    ):
        if not unsolved.any() or not len(plan.free):
            break
        cut = held[unsolved, :, None] | held[unsolved, None]
        values, vectors = np.linalg.eigh(np.where(cut, np.eye(len(plan.free)), hessian[unsolved]))
        inverse = np.where(cut, np.nan, (vectors / values[:, None]) @ vectors.swapaxes(1, 2))
        solved = values[:, 0] > 1e-4
        cov[np.flatnonzero(unsolved)[solved]] = inverse[solved]
        unsolved[np.flatnonzero(unsolved)[solved]] = False
    return cov
