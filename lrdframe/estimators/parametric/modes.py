"""Starting values, and the choice among the maxima that they lead to.

(d, ar1 near 1) imitates (d + 1, 0), and (d, ma1 near -1) imitates (d - 1, 0). Such a maximum is a
narrow spike that often wins by a hair, so maxima are ranked by likelihood mass: height times width
in the model's own parameters.
"""

import dataclasses
import itertools
from collections.abc import Callable

import numpy as np

from lrdframe.estimators import pilot_spectrum
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric.space import Space
from lrdframe.kernels import optimise
from lrdframe.kernels.arfima import ARMA, NOISE, SCALE, SHIFT_PROB, SHIFT_VAR, Plan
from lrdframe.kernels.optimise import CONVERGED, LOG_SCALE, POINT, VALUE
from lrdframe.kernels.spectral import whittle

KEPT = 3  # maxima of the guide that go on to the real likelihood
_HOPELESS = 8.0  # log mass below the best
_DIFFERENCE = 1e-6


def empty_records(plan: Plan) -> np.ndarray:
    return np.full((*plan.starts.shape[:2], optimise.record_size(len(plan.free))), np.nan)


def jacobian(function: Callable[[np.ndarray], np.ndarray], x: np.ndarray) -> np.ndarray:
    """... x outputs x inputs, by central differences; the function gets one more leading axis."""
    step = _DIFFERENCE * np.eye(x.shape[-1])
    change = function(x[..., None, :] + step) - function(x[..., None, :] - step)
    return np.asarray(change.swapaxes(-1, -2) / (2 * _DIFFERENCE))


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


def _scatter(space: Space, d: np.ndarray) -> np.ndarray:
    """Starts spread over the first AR and MA terms and the noise, each with a d to match."""
    free, neutral, starts = space.free, space.neutral(), []
    ar, ma = (
        place if order and not any(name.startswith(prefix) for name in space.fixed) else None
        for place, order, prefix in ((ARMA, space.p, "ar"), (ARMA + space.p, space.q, "ma"))
    )
    pairs = [
        (0.0, 0.0),
        (0.7, 0.0),
        (0.97, 0.0),
        (0.0, -0.7),
        (0.0, -0.97),
        (0.85, -0.7),
        (-0.8, 0.7),
    ]
    pairs = [(a, b) for a, b in pairs if (ar is not None or not a) and (ma is not None or not b)]
    for (a, b), noise in itertools.product(pairs, (0.2, 2.0) if NOISE in free else (0.0,)):
        start = neutral.copy()
        start[0], start[NOISE] = 0.12 * noise - 0.9 * (a + b), noise
        for place, partial in ((ar, a), (ma, b)):
            if place is not None:
                start[place] = np.arctanh(partial)
        starts.append(start)
    if ar is not None and ma is not None and min(space.p, space.q) > 1:
        for angle in (0.5, 1.5, 2.5):  # a pair of complex roots that nearly cancel
            start = starts[0].copy()
            start[ar : ar + 2] = np.arctanh([np.cos(angle), -0.8])
            start[ma : ma + 2] = np.arctanh([-np.cos(angle), 0.7])
            starts.append(start)
    out = np.tile(starts, (len(d), 1, 1))
    out[..., 0] += d[:, None]
    return out


def starting_values(space: Space, series: Residuals, also_neutral: bool) -> np.ndarray:
    """Series x start x full vector: the best maxima of Whittle's likelihood on bands."""
    bands, power = pilot_spectrum.banded(series)
    fixed = {name: value for name, value in space.fixed.items() if not name.startswith("shift")}
    plain = dataclasses.replace(space, fixed=fixed, free_scale=False, shifts=False, has_break=False)
    d = pilot_spectrum.slope(bands, power)
    d -= 0.45 * (1 - series.nobs / series.n)  # filling gaps adds about this
    starts = _scatter(plain, d)
    if space.free in ([], [0]):
        return starts[:, :1]
    plan = plain.plan(series.scale, series.n, starts)
    records = empty_records(plan)
    whittle.fit(power, bands, False, plan, records)
    maxima = Maxima(plain, plan, records)
    found = plain.coordinates(plan, maxima.x)
    found[..., SCALE] = maxima.log_sigma2
    starts[..., SCALE] = np.nan_to_num(maxima.best(maxima.log_sigma2))[:, None]
    found = maxima.ranked(found, min(KEPT, starts.shape[1]), _HOPELESS)
    if starts.shape[1] == 1:
        return np.where(np.isnan(found), starts, found)
    # Filled gaps mislead the guide, so there the plain start gets a turn as well.
    needed = also_neutral | (series.nobs < series.n) | np.isnan(found[:, 0, 0])
    return np.concatenate([found, np.where(needed[:, None, None], starts[:, :1], np.nan)], axis=1)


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
