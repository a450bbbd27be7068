"""What weighted draws of d say: quantiles, a second peak, and a unit root that stands in for d."""

import numpy as np

from lrdframe.estimators.edges import Edge
from lrdframe.kernels.sampling.averaging import AR_SUM, MA_SUM, D

# A second peak is a rival if it has this much of the mass, lies this far from the first, and the
# density between them falls below this share of its height. The density is smoothed over the width.
_RIVAL_MASS = 0.15
_RIVAL_DISTANCE = 0.3
_VALLEY = 0.4
_SMOOTHING = 0.05
_GRID = np.linspace(-0.5, 1.5, 81)

# The estimate of a unit root falls short of 1 by a multiple of 1 / n. A root counts as one within
# this multiple, held between the two distances.
_UNIT_ROOT_MULTIPLE = 40
_UNIT_ROOT_DISTANCES = (0.02, 0.05)


def quantiles(values: np.ndarray, weights: np.ndarray, shares: list[float]) -> np.ndarray:
    """Interpolated between the middles of the weights."""
    order = np.argsort(values)
    below = np.cumsum(weights[order]) - weights[order] / 2
    return np.asarray(np.interp(shares, below, values[order]))


def second_peak(d: np.ndarray, weights: np.ndarray, se: float) -> float:
    """The d of a rival to the posterior's main peak, or NaN."""
    if se < _RIVAL_DISTANCE * np.sqrt(_RIVAL_MASS * (1 - _RIVAL_MASS)):
        return np.nan
    density = np.exp(-0.5 * ((_GRID[:, None] - d) / _SMOOTHING) ** 2) @ weights
    main = int(density.argmax())
    padded = np.r_[0.0, density, 0.0]
    peaks = np.flatnonzero((density > padded[:-2]) & (density >= padded[2:]))
    for peak in peaks[np.argsort(-density[peaks])].tolist():
        if abs(_GRID[peak] - _GRID[main]) < _RIVAL_DISTANCE:
            continue
        first, last = sorted((peak, main))
        valley = first + int(density[first:last].argmin())
        below = weights @ (d < _GRID[valley])
        if density[valley] < _VALLEY * density[peak] and _RIVAL_MASS < below < 1 - _RIVAL_MASS:
            return float(_GRID[peak])
    return np.nan


def other_side(d: np.ndarray, weights: np.ndarray, side: np.ndarray) -> float:
    """The mean d of the lighter of two sets of draws, if it is a rival to the heavier, or NaN.

    Without level shifts the posterior of d is often a long slope, which makes no peak of its own.
    """
    mass = weights @ side
    if not _RIVAL_MASS < mass < 1 - _RIVAL_MASS:
        return np.nan
    inside = (weights * side) @ d / mass
    outside = (weights * ~side) @ d / (1 - mass)
    if abs(inside - outside) < _RIVAL_DISTANCE:
        return np.nan
    return float(inside if mass < 0.5 else outside)


def root_edge(draws: np.ndarray, weights: np.ndarray, n: int, limits: tuple[float, float]) -> Edge:
    """The unit root, if most of the posterior has one, that would take d beyond its limits.

    An AR root at 1 adds one to d, and an MA root at 1 takes one from it.
    """
    near_one = 1 - np.clip(_UNIT_ROOT_MULTIPLE / n, *_UNIT_ROOT_DISTANCES)
    above = (draws[:, AR_SUM] > near_one) & (draws[:, D] + 1 > limits[1])
    below = (draws[:, MA_SUM] < -near_one) & (draws[:, D] - 1 < limits[0])
    if not weights @ (above | below) > 0.5:
        return Edge.none
    return Edge.ar_hides_d if weights @ above > weights @ below else Edge.ma_hides_d
