"""The choice among the maxima that a search finds.

(d, ar1 near 1) imitates (d + 1, 0), and (d, ma1 near -1) imitates (d - 1, 0). Such a maximum is a
narrow spike that often wins by a hair, so maxima are ranked by likelihood mass: height times width
in the model's own parameters, by Laplace's approximation. A criterion that is no likelihood has no
mass, and its optima are ranked by height alone.
"""

import numpy as np

from lrdframe.estimators.edges import Edge
from lrdframe.estimators.parametric.delta_method import jacobian
from lrdframe.estimators.parametric.space import Space
from lrdframe.kernels import optimise
from lrdframe.kernels.arfima import Plan
from lrdframe.kernels.optimise import CONVERGED, LOG_SCALE, POINT, VALUE

# A search that did not converge may not be at a maximum at all, so it loses this much log mass.
_UNCONVERGED_PENALTY = 5.0
# Two searches found the same maximum if all their parameters agree to the first tolerance. On a
# flat ridge they stop further apart, so it is enough that the first parameter and the height agree.
_SAME_PARAMETERS = 0.02
SAME_FIRST_PARAMETER = 2e-3
SAME_LOGLIK = 1e-4
# A point this near an edge of the box differs from it by rounding alone.
_ON_EDGE = 1e-12
# Another maximum is a rival if it holds more mass than a 95% interval leaves out on one side, at a
# d so far away that it would be read differently: stationary or not, mean-reverting or not.
RIVAL_SHARE = 0.025
_FAR = 0.5
HOPELESS = 8.0  # a maximum this far below the best in log mass has under a 2,900th of its weight


def empty_records(plan: Plan) -> np.ndarray:
    """Series x start x record, for a kernel to fill. A start that it skips stays NaN."""
    return np.full((*plan.starts.shape[:2], optimise.record_size(len(plan.free))), np.nan)


def finite_or_zero(values: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(values), values, 0.0)


class Maxima:
    """The records of a search, taken apart and ranked. Every array starts with series x start."""

    def __init__(self, space: Space, plan: Plan, records: np.ndarray, by_mass: bool = True) -> None:
        self.space = space
        self.plan = plan
        self.by_mass = by_mass
        self.loglik = -records[..., VALUE]
        self.log_sigma2 = records[..., LOG_SCALE]
        self.converged = records[..., CONVERGED] == 1

        # The point, then derivatives there: two of minus the log-likelihood, one of log sigma2.
        k = len(plan.free)
        rest = records[..., POINT:]
        self.x = rest[..., :k]
        self.gradient = rest[..., k : 2 * k]
        self.scale_slope = rest[..., 2 * k : 3 * k]
        self.hessian = rest[..., 3 * k :].reshape(*records.shape[:2], k, k)

        if records.shape[1] > 1:
            self.log_mass = self._without_repeats(self._mass() if by_mass else self.loglik)
        else:
            self.log_mass = np.where(np.isfinite(self.loglik), 0.0, -np.inf)
        self.ranking = np.argsort(-self.log_mass, axis=1, kind="stable")
        self._best = (np.arange(len(records)), self.ranking[:, 0])

    def _free_theta(self, x: np.ndarray) -> np.ndarray:
        return self.space.theta(self.plan, x)[..., self.plan.free]

    def _mass(self) -> np.ndarray:
        """loglik + log det J - (log det H) / 2, where J is the Jacobian of theta in the point."""
        x = np.nan_to_num(self.x)
        stretch = jacobian(self._free_theta, x)
        log_det_stretch = np.linalg.slogdet(stretch)[1]
        log_det_curvature = np.linalg.slogdet(self._curvature(stretch))[1]
        mass = self.loglik + log_det_stretch - log_det_curvature / 2
        return np.asarray(mass - _UNCONVERGED_PENALTY * ~self.converged)

    def _without_repeats(self, mass: np.ndarray) -> np.ndarray:
        """-inf for a failed search, and for all but the best of those that ended at one place."""
        mass = np.where(np.isfinite(mass), mass, -np.inf)
        x = np.nan_to_num(self.x)
        rank = np.argsort(np.argsort(-mass, axis=1, kind="stable"), axis=1)
        outranked = rank[:, None] < rank[:, :, None]
        repeated = (self._coincide(self._free_theta(x)) & outranked).any(axis=2)
        return np.where(repeated, -np.inf, mass)

    def _curvature(self, stretch: np.ndarray) -> np.ndarray:
        """The Hessian, made to give a sensible width where the maximum is not a bell.

        A curvature c stands for the width sqrt(2 pi / c), so adding 2 pi / w^2 limits it to w. At a
        bound the limit is one over the slope, and in a flat direction it is the parameter's range.
        """
        values, vectors = np.linalg.eigh(finite_or_zero(self.hessian))
        curvature = (vectors * np.maximum(values, 0)[..., None, :]) @ vectors.swapaxes(-1, -2)
        slopes = finite_or_zero(self.gradient)[..., None] * np.eye(len(self.plan.free))
        per_range = stretch / self._ranges()[:, None]
        curvature += 2 * np.pi * (slopes**2 + per_range.swapaxes(-1, -2) @ per_range)
        return np.asarray(curvature)

    def _ranges(self) -> np.ndarray:
        boxes = self.plan.high[0, 0] - self.plan.low[0, 0]
        pairs = zip(self.space.coordinates, boxes, strict=True)
        return np.array([coordinate.width or box for coordinate, box in pairs])

    def _coincide(self, theta: np.ndarray) -> np.ndarray:
        """Series x start x start: whether two searches ended at the same maximum."""
        apart = abs(theta[:, :, None] - theta[:, None])
        same_place = apart.max(axis=-1, initial=0.0) < _SAME_PARAMETERS
        same_first = apart[..., :1].max(axis=-1, initial=0.0) < SAME_FIRST_PARAMETER
        same_height = abs(self.loglik[:, :, None] - self.loglik[:, None]) < SAME_LOGLIK
        return np.asarray(same_place | (same_first & same_height))

    def contenders(self) -> np.ndarray:
        """Which searches found a distinct maximum whose mass is not negligible."""
        return np.asarray(self.log_mass > self.log_mass.max(axis=1, keepdims=True) - HOPELESS)

    def prefer(self, preferred: np.ndarray) -> None:
        """Rank some of the maxima before all the others, whatever their mass."""
        self.ranking = np.lexsort((-self.log_mass, ~preferred), axis=1)
        self._best = (self._best[0], self.ranking[:, 0])

    def best(self, values: np.ndarray) -> np.ndarray:
        """Series x ... from series x start x ...: the values at the maximum of most mass."""
        return np.asarray(values[self._best])

    def ranked(self, values: np.ndarray, count: int, margin: float = np.inf) -> np.ndarray:
        """Series x count x ...: the values at the best distinct maxima, padded with NaN.

        A maximum whose log mass is ``margin`` or more below the best is left out.
        """
        rows = np.arange(len(values))[:, None]
        order = self.ranking[:, :count]
        mass = self.log_mass[rows, order]
        close = mass > mass[:, :1] - margin
        out = np.full((len(values), count, *values.shape[2:]), np.nan)
        found = out[:, : order.shape[1]]
        found[close] = values[rows, order][close]
        return out

    def shares(self) -> np.ndarray:
        """Each maximum's share of the mass."""
        mass = np.exp(self.log_mass - self.best(self.log_mass)[:, None])
        return np.asarray(mass / mass.sum(axis=1, keepdims=True))

    def rival(self, d: np.ndarray) -> np.ndarray:
        """Given d at each maximum, that of the best rival to the chosen one, or NaN."""
        far = abs(d - self.best(d)[:, None]) > _FAR
        if self.by_mass:
            # A search that an edge stopped found no peak, and has less mass than it is given.
            far &= self._edges() == Edge.none
        shares = np.where(far, self.shares(), 0.0)
        rival = d[np.arange(len(d)), shares.argmax(axis=1)]
        return np.where(shares.max(axis=1) >= RIVAL_SHARE, rival, np.nan)

    def edge(self) -> np.ndarray:
        """For each series, the ``Edge`` of the box that the best maximum is on."""
        return self.best(self._edges())

    def _edges(self) -> np.ndarray:
        low = self.plan.low
        high = self.plan.high
        low_edges = np.array([one.low_edge for one in self.space.coordinates], np.int64)
        high_edges = np.array([one.high_edge for one in self.space.coordinates], np.int64)
        on_low = self.x <= low + _ON_EDGE
        on_high = self.x >= high - _ON_EDGE
        edges = np.maximum(on_low * low_edges, on_high * high_edges)
        searched = low < high
        return np.asarray((edges * searched).max(axis=2, initial=0))
