"""Newton's method in a box, with a damped line search.

The objective is minus a log-likelihood, and the parameters are all of order one, so the tolerances
below are absolute.
"""

import math
from typing import Any

import numpy as np

from lrdframe.kernels.jit import Floats, helper, leaf
from lrdframe.kernels.optimise.algebra import clip, solve
from lrdframe.kernels.optimise.differences import (
    centre_stencil,
    differentiate,
    extrapolate,
    load_stencil,
    rounding,
)
from lrdframe.kernels.optimise.problem import (
    CONVERGED,
    LOG_SCALE,
    POINT,
    VALUE,
    best_lane,
    evaluate,
)
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, LaneArray

_MAX_ITERATIONS = 150

# The difference step is about the fourth root of machine precision, as suits a second difference.
# A large objective with a large curvature in its first parameter means a very long series, whose
# rounding would swamp that difference, so the step is widened.
_STEP = 1e-4
_WIDE_STEP = 10 * _STEP
_LONG_SERIES_VALUE = 1e4
_LONG_SERIES_CURVATURE = 1e5
# The exact filter loses digits where d is far below zero, at any length. So the step also widens
# while the measured rounding is above a floor, and a share of a second difference. That share grows
# with the step, whose own error does too.
_LEAST_ROUNDING = 1e-10
_ROUNDING_SHARE = 0.3  # times the step
_WIDENING = 3.0
_WIDEST_STEP = _WIDENING * _WIDENING * _WIDE_STEP
_SHARE_OF_ROOM = 0.5  # of the way to a bound, where the curvature may change fast

# The search has converged when the Newton step promises less than this decrease and is this short.
_TOLERANCE = 1e-6
_CONVERGED_LENGTH = 1e-2

# A step that is within a standard error (a decrease of 1/2) and this short is taken without a line
# search. The next stencil shows whether it helped.
_TRUSTED_DECREASE = 0.5
_TRUSTED_LENGTH = 0.1

# Along a flat valley, parameters that the data do not identify would drift for ever. The search
# stalls once this many line searches in a row gain less than the tolerance. It still counts as
# converged if a step with unit damping promises less than _FLAT_DECREASE.
_MAX_IDLE_SEARCHES = 2
_FLAT_DECREASE = 1e-2
_BLURRED_DECREASE = 0.125  # half a standard error, where rounding has forced the widest steps

# A line search ignores gains too small to tell from rounding. It shortens all its steps by
# _BACKTRACK while none gains, down to _SHORTEST_REACH times their first lengths.
_SMALLEST_GAIN = 1e-2 * _TOLERANCE
_BACKTRACK = 20.0
_SHORTEST_REACH = 1e-5

# The eight candidates of a line search: the Newton step at three lengths, then steps that turn
# towards steepest descent. The damping is in units of the Hessian's absolute trace. Far from the
# minimum the quadratic model means little, so each step is first cut to _LONGEST_STEP.
_LENGTHS = np.array([1.0, 2.0, 0.4, 1.0, 1.0, 1.0, 1.0, 1.0])
_DAMPINGS = np.array([0.0, 0.0, 0.0, 1e-4, 1e-3, 1e-2, 1e-1, 1.0])
_LONGEST_STEP = 0.6

# An indefinite Hessian gets a ridge, in the same units, that grows until the sum is positive
# definite. That sum may be nearly singular, so the candidates use a multiple of the ridge.
_FIRST_RIDGE = 1e-7
_LAST_RIDGE = 1e6
_RIDGE_GROWTH = 3.0
_RIDGE_MARGIN = 1.5
_SMALLEST_TRACE = 1e-8  # keeps the unit positive where the Hessian is zero

# A search gives up on a target that is further off than this many times what its last step gained
# or promised. It never does so where the Hessian is indefinite: a saddle can be left very slowly.
_PATIENCE = 10.0

_INDEFINITE = -1.0


@leaf
def _newton_step(
    record: Floats, low: Floats, high: Floats, damping: float, work: Floats, step: Floats
) -> float:
    """Solve (H + damping I) step = -gradient, but for coordinates that press against a bound.

    Returns the decrease that the step promises, or _INDEFINITE. ``work`` has k * k entries.
    """
    k = len(step)
    gradient = POINT + k
    hessian = POINT + 3 * k
    for a in range(k):
        x = record[POINT + a]
        slope = record[gradient + a]
        held = (x <= low[a] and slope >= 0) or (x >= high[a] and slope <= 0)
        # A held coordinate gets a row of the identity. NaN marks it for the rows that follow.
        step[a] = math.nan if held else -slope
        for b in range(a + 1):
            both_free = not (held or math.isnan(step[b]))
            work[a * k + b] = record[hessian + a * k + b] if both_free else 0.0
        work[a * k + a] += 1.0 if held else damping
    for a in range(k):
        if math.isnan(step[a]):
            step[a] = 0.0
    if not solve(work, step, k):
        return _INDEFINITE
    decrease = 0.0
    for a in range(k):
        decrease -= step[a] * record[gradient + a] / 2
    return decrease


@leaf
def _length(step: Floats) -> float:
    """The largest absolute entry."""
    longest = 0.0
    for a in range(len(step)):
        if abs(step[a]) > longest:
            longest = abs(step[a])
    return longest


@leaf
def _take_step(record: Floats, low: Floats, high: Floats, step: Floats) -> None:
    """Move the record's point within the box, and its log scale along with it."""
    k = len(step)
    scale_gradient = POINT + 2 * k
    for a in range(k):
        start = record[POINT + a]
        record[POINT + a] = clip(start + step[a], low[a], high[a])
        record[LOG_SCALE] += record[scale_gradient + a] * (record[POINT + a] - start)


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
    """Put the eight candidates of a line search into x, with their steps scaled by ``reach``."""
    k = len(step)
    hessian = POINT + 3 * k
    trace = _SMALLEST_TRACE
    for a in range(k):
        trace += abs(record[hessian + a * k + a])
    ridge = 0.0
    while _newton_step(record, low, high, ridge, work, step) < 0 and ridge < _LAST_RIDGE * trace:
        ridge = _RIDGE_GROWTH * ridge + _FIRST_RIDGE * trace
    least_damping = _RIDGE_MARGIN * ridge
    for j in range(WIDTH):
        extra_damping = trace * _DAMPINGS[j] if _DAMPINGS[j] else 0.0
        _newton_step(record, low, high, least_damping + extra_damping, work, step)
        length = _length(step)
        cut = _LONGEST_STEP / length if length > _LONGEST_STEP else 1.0
        multiple = reach * cut * _LENGTHS[j]
        for a in range(k):
            lanes.put(x, a, j, clip(record[POINT + a] + multiple * step[a], low[a], high[a]))


@helper
def _line_search(
    problem: Any,
    record: Floats,
    low: Floats,
    high: Floats,
    work: Floats,
    step: Floats,
    x: LaneArray,
) -> float:
    """Move the record's point to the best candidate and return its value, or NaN if none gains."""
    reach = 1.0
    while reach > _SHORTEST_REACH:
        _propose(record, low, high, reach, work, step, x)
        values = evaluate(problem, x)[0]
        best = best_lane(values)
        if lanes.lane(values, best) < record[VALUE] - _SMALLEST_GAIN:
            for a in range(len(step)):
                record[POINT + a] = lanes.lane(x[a], best)
            return lanes.lane(values, best)
        reach /= _BACKTRACK
    return math.nan


@leaf
def _is_very_long(record: Floats, k: int) -> bool:
    """Whether the objective is that of a series so long that it needs the wide difference step."""
    curvature = record[POINT + 3 * k]
    return abs(curvature) > _LONG_SERIES_CURVATURE and abs(record[VALUE]) > _LONG_SERIES_VALUE


@leaf
def _widened(h: float, error: float, record: Floats, k: int) -> float:
    """The next wider difference step if rounding, of size ``error``, would swamp h, and else h."""
    second_difference = abs(record[POINT + 3 * k]) * h * h
    if error > _LEAST_ROUNDING and error > _ROUNDING_SHARE * h * second_difference:
        return clip(_WIDENING * h, _WIDE_STEP, _WIDEST_STEP)
    return h


@leaf
def _with_room(wanted: float, least: float, record: Floats, low: Floats, high: Floats) -> float:
    """The wanted difference step, or a shorter one near a bound of the first parameter."""
    room = clip(record[POINT] - low[0], 0.0, high[0] - record[POINT])
    return clip(_SHARE_OF_ROOM * room, least, wanted if wanted > least else least)


@leaf
def _copy(source: Floats, start: int, target: Floats, at: int, count: int) -> None:
    """target[at : at + count] = source[start : start + count], which is slow to compile."""
    for i in range(count):
        target[at + i] = source[start + i]


@leaf
def _is_decided(value: float, gained: float, promised: float, target: float) -> bool:
    """Whether a search has met a finite target, or has no prospect of meeting it."""
    progress = gained if gained > promised else promised
    gives_up = promised >= 0.0 and value - _PATIENCE * progress > target
    return target < math.inf and (value < target or gives_up)


@helper
def minimise(
    problem: Any, low: Floats, high: Floats, record: Floats, target: float = math.inf
) -> None:
    """Minimise within [low, high] from the record's point, and fill in the record.

    A coordinate with equal bounds stays put but still gets its derivatives. The last call of the
    objective has the minimum in lane 0, so a problem may keep by-products of that call.

    A finite ``target`` asks only whether the minimum is below it. The search then stops as soon as
    that is plain, and only the record's point and value are of use.
    """
    k = len(low)
    stencil_size = (k * (k + 1) + WIDTH) // WIDTH * WIDTH
    values = np.empty(stencil_size)
    scales = np.empty(stencil_size)
    centre = np.empty(k)
    step = np.empty(k)
    work = np.empty(k * k)
    x = lanes.zeros(k)
    previous_point = np.empty(k)
    previous_value = math.inf
    least_h = wanted_h = _STEP
    trust_short_steps = True
    idle_searches = 0
    record[CONVERGED] = 0.0
    for iteration in range(_MAX_ITERATIONS):
        # Differentiate. The stencil is evaluated from its end, so that its centre comes last.
        h = _with_room(wanted_h, least_h, record, low, high)
        centre_stencil(record, low, high, h, centre)
        for first in range(stencil_size - WIDTH, -1, -WIDTH):
            load_stencil(centre, h, first, x)
            value, scale = evaluate(problem, x)
            lanes.store(values, first, value)
            lanes.store(scales, first, scale)
        differentiate(values, scales, h, k, record)
        error = rounding(values, record, k)
        finite = extrapolate(centre, record)

        # If the last step did harm, undo it, and use a line search for every step from here on.
        improved = finite and record[VALUE] < previous_value + _TOLERANCE
        if trust_short_steps and iteration > 0 and not improved:
            _copy(previous_point, 0, record, POINT, k)
            trust_short_steps = False
            continue
        if not finite or iteration == _MAX_ITERATIONS - 1:
            return
        _copy(record, POINT, previous_point, 0, k)
        if _is_very_long(record, k):
            least_h = _WIDE_STEP
        if h >= wanted_h:
            wanted_h = _widened(h, error, record, k)
        if _with_room(wanted_h, least_h, record, low, high) > h:
            continue
        if idle_searches == _MAX_IDLE_SEARCHES:
            decrease = _newton_step(record, low, high, 1.0, work, step)
            limit = _BLURRED_DECREASE if h > _WIDE_STEP else _FLAT_DECREASE
            record[CONVERGED] = 0.0 <= decrease < limit
            return

        # Step: for the last time, or on trust, or by a line search.
        previous_value = record[VALUE]
        decrease = _newton_step(record, low, high, 0.0, work, step)
        length = _length(step)
        if 0.0 <= decrease < _TOLERANCE and length < _CONVERGED_LENGTH:
            _take_step(record, low, high, step)
            record[VALUE] -= decrease
            record[CONVERGED] = 1.0
            return
        if trust_short_steps and 0.0 <= decrease < _TRUSTED_DECREASE and length < _TRUSTED_LENGTH:
            if _is_decided(previous_value, 0.0, decrease, target):
                return
            _take_step(record, low, high, step)
            continue
        reached = _line_search(problem, record, low, high, work, step, x)
        if _is_decided(reached, previous_value - reached, decrease, target):
            record[VALUE] = reached
            return
        if math.isnan(reached):
            idle_searches = _MAX_IDLE_SEARCHES
        elif reached > previous_value - _TOLERANCE:
            idle_searches += 1
        else:
            idle_searches = 0
