"""The optimisers that all estimators share.

A *problem* is a named tuple with an objective registered for its class. The objective takes eight
points at once, so a whole difference stencil or line search costs about one evaluation. Choosing
the objective by type, not passing it as an argument, is what lets numba cache the result.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba.extending import overload

from lrdframe.kernels.jit import Floats, Function, helper, leaf
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, LaneArray, Lanes

# A record holds these three, then the point, the gradient, the gradient of the log scale
# (k values each) and the Hessian (k * k).
VALUE, LOG_SCALE, CONVERGED, POINT = range(4)

_STEP = 1e-4
_TOLERANCE = 1e-6  # on the decrease left, in log-likelihood units
_ROUGHNESS = 1e-4  # on an interpolant's last Chebyshev coefficient, which exceeds its error
_MAX_ITERATIONS = 150
_OBJECTIVES: dict[type, Any] = {}

_ANGLES = np.pi * np.arange(WIDTH - 1, -1, -1) / (WIDTH - 1)
_NODES = np.cos(_ANGLES)
_TO_POWERS = np.linalg.inv(np.vander(_NODES, increasing=True)).ravel()


def evaluate(problem: Any, x: LaneArray) -> tuple[Lanes, Lanes]:
    """Minus the log-likelihood, and the log innovation variance, at eight points."""
    raise TypeError("evaluate() runs in compiled code only")


@overload(evaluate, strict=False, jit_options={"error_model": "numpy", "fastmath": {"contract"}})
def _choose_objective(problem: Any, x: Any) -> Any:
    return _OBJECTIVES[problem.instance_class]


def objective(problem_class: type) -> Callable[[Function], Function]:
    """Register the decorated function as ``evaluate`` for one class of problem."""

    def register(function: Function) -> Function:
        _OBJECTIVES[problem_class] = function
        return function

    return register


def record_size(k: int) -> int:
    return POINT + 3 * k + k * k


@leaf
def solve(matrix: Floats, rhs: Floats, k: int) -> bool:
    """Solve in place by elimination; False unless the k x k matrix is positive definite."""
    for i in range(k):
        pivot = matrix[i * k + i]
        if not pivot > 0.0:
            return False
        for j in range(i + 1, k):
            factor = matrix[j * k + i] / pivot
            rhs[j] -= factor * rhs[i]
            for c in range(i + 1, j + 1):
                matrix[j * k + c] -= factor * matrix[c * k + i]
    for i in range(k - 1, -1, -1):
        for j in range(i + 1, k):
            rhs[i] -= matrix[j * k + i] * rhs[j]
        rhs[i] /= matrix[i * k + i]
    return True


@leaf
def clip(x: float, low: float, high: float) -> float:
    return low if x < low else high if x > high else x


@leaf
def _stencil_point(index: int, i: int, k: int, h: float) -> float:
    """Offset of coordinate i at a stencil point: the centre, then +-(e_a + e_b) for b <= a."""
    if index == 0 or index > k * (k + 1):
        return 0.0
    a, b = 0, (index - 1) // 2
    while b > a:
        a += 1
        b -= a
    if i != a and i != b:
        return 0.0
    return h if index % 2 else -h


@leaf
def _differentiate(
    values: Floats, scales: Floats, centre: Floats, h: float, record: Floats
) -> bool:
    """Fill a record from stencil values, moved from the stencil's centre to the record's point."""
    k = len(centre)
    gradient, slope, hessian = POINT + k, POINT + 2 * k, POINT + 3 * k
    value, scale = values[0], scales[0]
    for a in range(k):
        at = 1 + a * (a + 3)
        record[gradient + a] = (values[at] - values[at + 1]) / (2 * h)
        record[slope + a] = (scales[at] - scales[at + 1]) / (2 * h)
        record[hessian + a * k + a] = (values[at] + values[at + 1] - 2 * value) / h**2
        for b in range(a):
            at = 1 + a * (a + 1) + 2 * b
            both = (values[at] + values[at + 1] - 2 * value) / h**2
            cross = (both - record[hessian + a * k + a] - record[hessian + b * k + b]) / 2
            record[hessian + a * k + b] = record[hessian + b * k + a] = cross
    check = value
    for a in range(k):
        change = 0.0
        for b in range(k):
            change += record[hessian + a * k + b] * (record[POINT + b] - centre[b])
        value += (record[gradient + a] + change / 2) * (record[POINT + a] - centre[a])
        scale += record[slope + a] * (record[POINT + a] - centre[a])
        record[gradient + a] += change
        check += change
    record[VALUE], record[LOG_SCALE] = value, scale
    if not math.isfinite(value):
        record[VALUE] = values[0]
    return math.isfinite(check)


@leaf
def _newton(
    record: Floats, low: Floats, high: Floats, damping: float, work: Floats, step: Floats
) -> float:
    """The damped step in the coordinates that no bound holds, and its decrease (-1: indefinite)."""
    k = len(step)
    for a in range(k):
        x, gradient = record[POINT + a], record[POINT + k + a]
        held = (x <= low[a] and gradient >= 0) or (x >= high[a] and gradient <= 0)
        step[a] = math.nan if held else -gradient
        for b in range(a + 1):
            loose = not (held or math.isnan(step[b]))
            work[a * k + b] = record[POINT + 3 * k + a * k + b] if loose else 0.0
        work[a * k + a] += 1.0 if held else damping
    for a in range(k):
        if math.isnan(step[a]):
            step[a] = 0.0
    if not solve(work, step, k):
        return -1.0
    decrease = 0.0
    for a in range(k):
        decrease -= step[a] * record[POINT + k + a] / 2
    return decrease


@leaf
def _propose(
    record: Floats,
    low: Floats,
    high: Floats,
    reach: float,
    work: Floats,
    step: Floats,
    x: LaneArray,
) -> None:
    """Eight candidates: three lengths of the Newton step, then ever more damped steps."""
    k = len(step)
    size = 1e-8
    for a in range(k):
        size += abs(record[POINT + 3 * k + a * k + a])
    floor = 0.0
    while _newton(record, low, high, floor, work, step) < 0 and floor < 1e6 * size:
        floor = 3 * floor + 1e-7 * size
    for j in range(WIDTH):
        damping = 1.5 * floor + (size * 10.0 ** (j - 7.0) if j > 2 else 0.0)
        _newton(record, low, high, damping, work, step)
        longest = 1e-300
        for a in range(k):
            longest = abs(step[a]) if abs(step[a]) > longest else longest
        length = reach * (0.6 / longest if longest > 0.6 else 1.0)
        length *= 2.0 if j == 1 else 0.4 if j == 2 else 1.0
        for a in range(k):
            moved = clip(record[POINT + a] + length * step[a], low[a], high[a])
            lanes.put(x, a, j, moved)


@leaf
def best_lane(values: Lanes) -> int:
    """The lane of the smallest value; NaN counts as infinite."""
    best, smallest = 0, math.inf
    for j in range(WIDTH):
        if lanes.lane(values, j) < smallest:
            best, smallest = j, lanes.lane(values, j)
    return best


@helper
def minimise(problem: Any, low: Floats, high: Floats, record: Floats) -> None:
    """Newton's method in a box, from the record's point, with derivatives by differences.

    A coordinate with equal bounds stays put but still gets its derivatives. The last call of the
    objective has the minimum in lane 0, so a problem may keep by-products of that call.
    Along a flat valley it stops once two line searches running gain less than the tolerance:
    parameters that the data do not identify would drift for ever.
    """
    k = len(low)
    passes = (k * (k + 1) + WIDTH) // WIDTH
    values, scales = np.empty(passes * WIDTH), np.empty(passes * WIDTH)
    centre, step, before, work = np.empty(k), np.empty(k), np.empty(k), np.empty(k * k)
    x = lanes.zeros(k)
    previous, reach, trusting, stalled = math.inf, 1.0, True, False
    record[CONVERGED], creeping, h = 0.0, 0, _STEP
    for iteration in range(_MAX_ITERATIONS):
        for a in range(k):
            margin = h if high[a] - low[a] > 2 * h else -math.inf
            centre[a] = clip(record[POINT + a], low[a] + margin, high[a] - margin)
        for chunk in range(passes - 1, -1, -1):
            for a in range(k):
                for j in range(WIDTH):
                    offset = _stencil_point(chunk * WIDTH + j, a, k, h)
                    lanes.put(x, a, j, centre[a] + offset)
            value, scale = evaluate(problem, x)
            lanes.store(values, chunk * WIDTH, value)
            lanes.store(scales, chunk * WIDTH, scale)
        smooth = _differentiate(values, scales, centre, h, record)
        if trusting and iteration > 0 and not (smooth and record[VALUE] < previous + _TOLERANCE):
            for a in range(k):
                record[POINT + a] = before[a]
            trusting = False
            continue
        if not smooth or iteration == _MAX_ITERATIONS - 1:
            return
        if h == _STEP and abs(record[POINT + 3 * k]) > 1e5 and abs(record[VALUE]) > 1e4:
            # A very long series, whose rounding would swamp a narrow second difference.
            h = 10 * _STEP
            for a in range(k):
                before[a] = record[POINT + a]
            continue
        decrease = _newton(record, low, high, 0.0, work, step)
        if stalled:
            # No step helps: a minimum, if the direction of descent is flat as well.
            record[CONVERGED] = 0.0 <= _newton(record, low, high, 1.0, work, step) < 1e-2
            return
        previous, longest = record[VALUE], 0.0
        for a in range(k):
            before[a] = record[POINT + a]
            longest = abs(step[a]) if abs(step[a]) > longest else longest
        done = 0.0 <= decrease < _TOLERANCE and longest < 1e-2
        if done or (trusting and 0.0 <= decrease < 0.5 and longest < 0.1):
            for a in range(k):
                record[POINT + a] = clip(before[a] + step[a], low[a], high[a])
                record[LOG_SCALE] += record[POINT + 2 * k + a] * (record[POINT + a] - before[a])
            if done:
                record[VALUE] -= decrease
                record[CONVERGED] = 1.0
                return
            continue
        stalled, reach = True, 1.0
        while reach > 1e-5:
            _propose(record, low, high, reach, work, step, x)
            value, _ = evaluate(problem, x)
            best = best_lane(value)
            if lanes.lane(value, best) < previous - 1e-2 * _TOLERANCE:
                creeping = creeping + 1 if lanes.lane(value, best) > previous - _TOLERANCE else 0
                stalled = creeping == 2
                for a in range(k):
                    record[POINT + a] = lanes.lane(x[a], best)
                break
            reach /= 20


@leaf
def _cardinal(u: float, derivative: int) -> Lanes:
    """The weights on the values at the nodes that give their interpolant, or a derivative, at u."""
    weights = lanes.splat(0.0)
    for i in range(WIDTH - 1, derivative - 1, -1):
        factor = 1 if derivative == 0 else i if derivative == 1 else i * (i - 1)
        weights = weights * u + factor * lanes.load(_TO_POWERS, i * WIDTH)
    return weights


@helper
def interpolate(problem: Any, half: float, low: float, high: float, record: Floats) -> Lanes:
    """Minimise in one dimension: slide a window downhill from the record's point, and interpolate.

    One evaluation is usually enough. If the record is not marked as converged, the interpolant was
    too rough, and ``minimise`` should go on from its point. Returns the weights that take any
    smooth by-product of the last evaluation to the minimum.
    """
    x, centre, half = lanes.zeros(1), record[POINT], clip(half, 0.0, (high - low) / 2)
    direction, best, value, scale = 0, 0, lanes.splat(0.0), lanes.splat(0.0)
    for _ in range(40):
        centre = clip(centre + 1.6 * direction * half, low + half, high - half)
        x[0] = centre + half * lanes.load(_NODES, 0)
        value, scale = evaluate(problem, x)
        best = best_lane(value)
        if best == 0 and direction <= 0 and centre > low + half:
            direction = -1
        elif best == WIDTH - 1 and direction >= 0 and centre < high - half:
            direction = 1
        else:
            break
    lowest, u, slope, curvature = lanes.lane(value, best), _NODES[best], 0.0, 0.0
    value -= lowest
    for _ in range(6):
        slope, curvature = (
            lanes.total(_cardinal(u, 1) * value),
            lanes.total(_cardinal(u, 2) * value),
        )
        if curvature > 0:
            u = clip(u - slope / curvature, -1.0, 1.0)
    weights = _cardinal(u, 0)
    roughness = abs(lanes.total(lanes.load(_TO_POWERS, (WIDTH - 1) * WIDTH) * value)) / 2 ** (
        WIDTH - 2
    )
    record[CONVERGED] = curvature > 0 and abs(slope) < 1e-8 * curvature and roughness < _ROUGHNESS
    record[VALUE], record[LOG_SCALE] = (
        lowest + lanes.total(weights * value),
        lanes.total(weights * scale),
    )
    record[POINT], record[POINT + 1] = clip(centre + half * u, low, high), slope / half
    record[POINT + 2], record[POINT + 3] = (
        lanes.total(_cardinal(u, 1) * scale) / half,
        curvature / half**2,
    )
    return weights
