"""The covariance of the estimates: of the optimiser's point, then of the named parameters."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lrdframe import checks
from lrdframe.estimators.parametric.delta_method import jacobian
from lrdframe.estimators.parametric.maxima import Maxima

# Less curvature than this means a standard error over 100, in coordinates of the order of 1.
_LEAST_CURVATURE = 1e-4
_NO_SLOPE = 1e-12  # a parameter that moves less than this with a coordinate does not depend on it


def _taken_as_known(maxima: Maxima) -> Iterator[np.ndarray]:
    """Ever larger sets of coordinates to leave out of the Hessian, each series x free.

    First none, then those on a bound, then also the terms that can vanish, by their rank. d stays.
    """
    space, plan = maxima.space, maxima.plan
    x = maxima.best(maxima.x)
    yield np.zeros(x.shape, bool)
    on_bound = (x <= maxima.best(plan.low)) | (x >= maxima.best(plan.high))
    on_bound &= ~space.columns(space.memory)
    yield on_bound
    ranks = [term.nuisance_rank for term in space.owners]
    for rank in sorted(set(ranks) - {0}, reverse=True):
        yield on_bound | (np.array(ranks) >= rank)


def _inverse_without(hessian: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The inverse over the coordinates that are not known, and whether it is positive definite."""
    left_out = known[:, :, None] | known[:, None]
    values, vectors = np.linalg.eigh(np.where(left_out, np.eye(known.shape[1]), hessian))
    inverse = (vectors / values[:, None]) @ vectors.swapaxes(1, 2)
    return np.where(left_out, np.nan, inverse), values[:, 0] > _LEAST_CURVATURE


def inverse_hessian(maxima: Maxima) -> np.ndarray:
    """Series x free x free at the best maximum, with NaN for what the Hessian does not determine.

    Where the whole matrix is not positive definite, nuisance parameters are taken as known.
    """
    hessian = maxima.best(maxima.hessian)
    cov = np.full(hessian.shape, np.nan)
    if not maxima.space.free:
        return cov
    waiting = np.flatnonzero(np.isfinite(hessian).all(axis=(1, 2)))
    for known in _taken_as_known(maxima):
        inverse, definite = _inverse_without(hessian[waiting], known[waiting])
        cov[waiting[definite]] = inverse[definite]
        waiting = waiting[~definite]
        if not len(waiting):
            break
    return cov


def wants_sandwich(se: Any) -> bool:
    """Check a likelihood's option ``se``."""
    return checks.choice("se", se, ("hessian", "sandwich")) == "sandwich"


def sandwich(inverse: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """H^-1 (sum_t s_t s_t') H^-1 for scores that are series x free x time. NaN stays in place."""
    influence = np.nan_to_num(inverse) @ scores
    return np.where(np.isnan(inverse), np.nan, influence @ influence.swapaxes(1, 2))


def _undetermined(maxima: Maxima, slopes: np.ndarray, inner: np.ndarray) -> np.ndarray:
    """Series x parameter: which parameters get no standard error."""
    space = maxima.space
    k = len(space.free)
    unknown = np.isnan(np.diagonal(inner, axis1=1, axis2=2))
    rests_on_unknown = ((abs(slopes) > _NO_SLOPE) & unknown[:, None]).any(axis=2)
    nothing_known = unknown[:, :k].all(axis=1, keepdims=True) & (k > 0)
    is_fixed = np.array([name in space.fixed for name in space.names])
    never_moves = ~slopes.any(axis=2)
    return np.asarray(rests_on_unknown | nothing_known | is_fixed | never_moves)


def of_parameters(
    maxima: Maxima, point_cov: np.ndarray, scale_variance: np.ndarray, scale_slope: np.ndarray
) -> np.ndarray:
    """Series x parameter x parameter by the delta method, for series of unit variance.

    The parameters are functions of the point and of log sigma2. The error of log sigma2 is
    ``scale_slope`` times that of the point, plus an independent part of ``scale_variance``.
    """
    space, plan = maxima.space, maxima.plan
    k = len(plan.free)
    inner = np.zeros((len(point_cov), k + 1, k + 1))
    inner[:, :k, :k] = point_cov
    inner[:, k, k] = scale_variance

    def values(both: np.ndarray) -> np.ndarray:
        return space.values(space.theta(plan, both[..., :k]), both[..., k])

    estimate = np.column_stack([maxima.best(maxima.x), maxima.best(maxima.log_sigma2)])
    slopes = jacobian(values, estimate)
    blank = _undetermined(maxima, slopes, inner)
    slopes[..., :k] += slopes[..., k:] * scale_slope[:, None]
    cov = slopes @ np.nan_to_num(inner) @ slopes.swapaxes(1, 2)
    return np.where(blank[:, None] | blank[..., None], np.nan, cov)
