"""Filling gaps with a natural cubic spline, so that a fractional filter can run across them."""

import math

import numpy as np

from lrdframe.kernels.jit import Floats, Ints, kernel, leaf

# A spline carries the slopes at a gap's ends into it, so its swing grows with the gap's length. A
# gap of more steps than this is filled with a straight line.
_LONGEST_SPLINE = 3


@leaf
def _curvatures(y: Floats, knots: Ints, count: int, curvature: Floats, pivot: Floats) -> None:
    """Fill in the second derivative M_k at each of the first ``count`` knots.

    It is zero at both ends. Between them, with g and h the widths before and after knot k,

        g M_(k-1) + 2 (g + h) M_k + h M_(k+1) = 6 (slope after - slope before),

    which is solved by elimination and back substitution. ``pivot`` is work space.
    """
    curvature[0] = curvature[count - 1] = 0.0
    pivot[0] = math.inf  # so that nothing is eliminated from the first equation
    for k in range(1, count - 1):
        before = knots[k] - knots[k - 1]
        after = knots[k + 1] - knots[k]
        slope_before = (y[knots[k]] - y[knots[k - 1]]) / before
        slope_after = (y[knots[k + 1]] - y[knots[k]]) / after
        pivot[k] = 2.0 * (before + after) - before * before / pivot[k - 1]
        curvature[k] = 6 * (slope_after - slope_before) - before * curvature[k - 1] / pivot[k - 1]
    for k in range(count - 2, 0, -1):
        after = knots[k + 1] - knots[k]
        curvature[k] = (curvature[k] - after * curvature[k + 1]) / pivot[k]


@leaf
def _fill_gap(y: Floats, knots: Ints, curvature: Floats, k: int) -> None:
    """Fill y between knots k and k + 1, as a straight line less the spline's sag."""
    left, right = knots[k], knots[k + 1]
    width = right - left
    for t in range(1, width):
        b = t / width
        a = 1 - b
        y[left + t] = a * y[left] + b * y[right]
        if width - 1 <= _LONGEST_SPLINE:
            blend = (1 + a) * curvature[k] + (1 + b) * curvature[k + 1]
            y[left + t] -= a * b * blend * width**2 / 6


@kernel
def spline_fill(block: Floats) -> None:
    """Fill the NaNs between the observations of each row of ``block`` (series x time), in place."""
    n = block.shape[1]
    knots = np.empty(n, np.int64)
    curvature = np.empty(n)
    pivot = np.empty(n)
    for i in range(len(block)):
        y = block[i]
        count = 0
        for t in range(n):
            if not math.isnan(y[t]):
                knots[count] = t
                count += 1
        _curvatures(y, knots, count, curvature, pivot)
        for k in range(count - 1):
            _fill_gap(y, knots, curvature, k)
