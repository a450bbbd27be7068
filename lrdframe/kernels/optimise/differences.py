"""The gradient and the Hessian by central differences.

For k parameters the stencil has 1 + k (k + 1) points. The first is its centre. Then comes a pair of
points for each a and each b <= a, which lie h above and h below the centre in both coordinates a
and b. That pair starts at position 1 + a (a + 1) + 2 b.

That count is odd, so whole sets of lanes have room for a last point, a hair's breadth from the
centre. It shows how much of the objective is rounding.
"""

import math

from lrdframe.kernels.jit import Floats, leaf
from lrdframe.kernels.optimise.algebra import clip
from lrdframe.kernels.optimise.problem import LOG_SCALE, POINT, VALUE
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, LaneArray

_HAIR = 1e-12  # enough to change every rounding error, and far too little for curvature to show


@leaf
def centre_stencil(record: Floats, low: Floats, high: Floats, h: float, centre: Floats) -> None:
    """The record's point, moved just far enough from the bounds for the stencil to fit inside.

    A coordinate whose range is too narrow for the stencil is not moved.
    """
    for a in range(len(centre)):
        centre[a] = record[POINT + a]
        if high[a] - low[a] > 2 * h:
            centre[a] = clip(centre[a], low[a] + h, high[a] - h)


@leaf
def load_stencil(centre: Floats, h: float, first: int, x: LaneArray) -> None:
    """Put eight points of the stencil into x, from position ``first``.

    The spare places get the centre, and the last of them lies a hair's breadth from it.
    """
    k = len(centre)
    for a in range(k):
        x[a] = lanes.splat(centre[a])
    lane = 1 - first
    for a in range(k):
        for b in range(a + 1):
            for offset in (h, -h):
                if 0 <= lane < WIDTH:
                    lanes.put(x, a, lane, centre[a] + offset)
                    lanes.put(x, b, lane, centre[b] + offset)
                lane += 1
    if lane < WIDTH:
        lanes.put(x, 0, WIDTH - 1, centre[0] + _HAIR)


@leaf
def rounding(values: Floats, record: Floats, k: int) -> float:
    """One draw of the rounding error in a difference of two values on the stencil."""
    return math.fabs(values[len(values) - 1] - values[0] - _HAIR * record[POINT + k])


@leaf
def differentiate(values: Floats, scales: Floats, h: float, k: int, record: Floats) -> None:
    """Fill in the record, but for its point, from the objective and log scale on the stencil."""
    gradient = POINT + k
    scale_gradient = POINT + 2 * k
    hessian = POINT + 3 * k
    value = values[0]
    record[VALUE] = value
    record[LOG_SCALE] = scales[0]
    for a in range(k):
        row = 1 + a * (a + 1)
        pair = row + 2 * a
        record[gradient + a] = (values[pair] - values[pair + 1]) / (2 * h)
        record[scale_gradient + a] = (scales[pair] - scales[pair + 1]) / (2 * h)
        record[hessian + a * k + a] = (values[pair] + values[pair + 1] - 2 * value) / h**2
        for b in range(a):
            # The second difference along e_a + e_b is H_aa + 2 H_ab + H_bb.
            pair = row + 2 * b
            both = (values[pair] + values[pair + 1] - 2 * value) / h**2
            cross = (both - record[hessian + a * k + a] - record[hessian + b * k + b]) / 2
            record[hessian + a * k + b] = cross
            record[hessian + b * k + a] = cross


@leaf
def extrapolate(centre: Floats, record: Floats) -> bool:
    """Carry the value, log scale and gradient from the stencil's centre to the record's point.

    Returns whether the value and the Hessian are finite.
    """
    k = len(centre)
    gradient = POINT + k
    scale_gradient = POINT + 2 * k
    hessian = POINT + 3 * k
    value = record[VALUE]
    checksum = value
    for a in range(k):
        change = 0.0
        for b in range(k):
            change += record[hessian + a * k + b] * (record[POINT + b] - centre[b])
        distance = record[POINT + a] - centre[a]
        value += (record[gradient + a] + change / 2) * distance
        record[LOG_SCALE] += record[scale_gradient + a] * distance
        record[gradient + a] += change
        checksum += change
    if math.isfinite(value):
        record[VALUE] = value
    return math.isfinite(checksum)
