"""Minimisation in one dimension, by interpolation.

One evaluation gives the objective at the eight Chebyshev points of a window. The polynomial through
them stands in for the objective, as a function of the position u in [-1, 1] within the window.
"""

from typing import Any

import numpy as np

from lrdframe.kernels.jit import Floats, helper, leaf
from lrdframe.kernels.optimise.algebra import clip
from lrdframe.kernels.optimise.problem import (
    CONVERGED,
    LOG_SCALE,
    POINT,
    VALUE,
    best_lane,
    evaluate,
)
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, Lanes

_DEGREE = WIDTH - 1
_NODES = np.cos(np.pi * np.arange(_DEGREE, -1, -1) / _DEGREE)  # increasing, from -1 to 1
# Row i takes the values at the nodes to their interpolant's coefficient of u^i.
_TO_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True)).ravel()

# A window slides by this many half-widths: less than two, so that successive windows overlap.
_SLIDE = 1.6
_MAX_WINDOWS = 40
# Newton's method on the polynomial starts at the best node, so it needs only a few steps.
_NEWTON_STEPS = 6
_TOLERANCE = 1e-8  # on the last of those steps
_ROUGHNESS = 1e-4  # on the interpolant's last Chebyshev coefficient, which exceeds its error

# With one parameter, a record ends with these three numbers.
_GRADIENT, _SCALE_GRADIENT, _HESSIAN = range(POINT + 1, POINT + 4)


@leaf
def _cardinal(u: float, derivative: int) -> Lanes:
    """The weights on the values at the nodes that give their interpolant, or a derivative, at u."""
    weights = lanes.splat(0.0)
    for i in range(_DEGREE, derivative - 1, -1):
        factor = 1
        for order in range(derivative):
            factor *= i - order
        weights = weights * u + factor * lanes.load(_TO_POWERS, i * WIDTH)
    return weights


@leaf
def _read_minimum(
    value: Lanes, scale: Lanes, best: int, centre: float, half: float, record: Floats
) -> Lanes:
    """Fill in the record at the interpolant's minimum next to node ``best``; return its weights."""
    lowest = lanes.lane(value, best)
    excess = value - lowest  # a large common level would cost the derivatives their precision
    u = _NODES[best]
    slope = 0.0
    curvature = 0.0
    for _ in range(_NEWTON_STEPS):
        slope = lanes.total(_cardinal(u, 1) * excess)
        curvature = lanes.total(_cardinal(u, 2) * excess)
        if curvature > 0:
            u = clip(u - slope / curvature, -1.0, 1.0)
    # The Chebyshev polynomial of degree r has the leading coefficient 2^(r - 1).
    to_last = lanes.load(_TO_POWERS, _DEGREE * WIDTH) / 2.0 ** (_DEGREE - 1)
    smooth = abs(lanes.total(to_last * excess)) < _ROUGHNESS
    smooth &= abs(lanes.total(to_last * scale)) < _ROUGHNESS
    weights = _cardinal(u, 0)
    record[CONVERGED] = smooth and curvature > 0 and abs(slope) < _TOLERANCE * curvature
    record[VALUE] = lowest + lanes.total(weights * excess)
    record[LOG_SCALE] = lanes.total(weights * scale)
    record[POINT] = centre + half * u
    record[_GRADIENT] = slope / half
    record[_SCALE_GRADIENT] = lanes.total(_cardinal(u, 1) * scale) / half
    record[_HESSIAN] = curvature / half**2
    return weights


@helper
def interpolate(problem: Any, half: float, low: float, high: float, record: Floats) -> Lanes:
    """Slide a window of half-width ``half`` downhill from the record's point, and interpolate.

    One evaluation is usually enough. If the record is not marked as converged, the interpolant was
    too rough or the minimum is on a bound, and ``minimise`` should go on from its point. Returns
    the weights that take any smooth by-product of the last evaluation to the minimum.
    """
    half = clip(half, 0.0, (high - low) / 2)
    centre = record[POINT]
    x = lanes.zeros(1)
    value = lanes.splat(0.0)
    scale = lanes.splat(0.0)
    best = 0
    direction = 0
    for _ in range(_MAX_WINDOWS):
        centre = clip(centre + _SLIDE * direction * half, low + half, high - half)
        x[0] = centre + half * lanes.load(_NODES, 0)
        value, scale = evaluate(problem, x)
        best = best_lane(value)
        # Go on while an end of the window is lowest, but never turn back or pass a bound.
        if best == 0 and direction <= 0 and centre > low + half:
            direction = -1
        elif best == WIDTH - 1 and direction >= 0 and centre < high - half:
            direction = 1
        else:
            break
    weights = _read_minimum(value, scale, best, centre, half, record)
    record[POINT] = clip(record[POINT], low, high)
    return weights
