"""The search for a model's parameters, from each of several starts.

The optimiser moves a *point*, which holds the free slots of theta. There a lag polynomial is the
inverse tanh of its partial autocorrelations, so every point is stationary and invertible. A partly
fixed polynomial has no such form: it is searched as it stands, and unstable points are rejected.
"""

import math
from typing import Any, NamedTuple

from lrdframe.kernels.arfima.parameters import ARMA, FGN, MEMORY
from lrdframe.kernels.arfima.polynomials import from_partials, multiply, reject_unstable
from lrdframe.kernels.jit import Floats, Ints, helper, leaf
from lrdframe.kernels.optimise import CONVERGED, POINT, clip, interpolate, minimise
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes

# The columns of Plan.polynomials: the slot of the first coefficient, the number of coefficients,
# 1 for AR or -1 for MA, whether the polynomial is searched as partial autocorrelations, and the
# lag of its first coefficient.
PLACE, ORDER, SIGN, AS_PARTIALS, STEP = range(5)

# With d alone free, the objective is interpolated this far to either side of the start. A wider
# window holds the minimum more often, and a narrower one is closer to a polynomial.
_HALF_WINDOW = 0.11
# The likelihood of fGn is singular at H = 0 and 1, so the window keeps to this share of the way.
_SHARE_OF_DISTANCE = 0.25
_LEAST_HALF_WINDOW = 0.02


class Plan(NamedTuple):
    """All that a kernel needs to fit one model to a block of series."""

    p: int  # the lags of the AR and MA polynomials that the filters read
    q: int
    scale_rule: int
    polynomials: Ints  # polynomial x the columns above
    free: Ints  # the slots of theta that a point holds, in rising order
    base: Floats  # series x slots: theta with the fixed values in place
    starts: Floats  # series x start x free; NaN skips a start
    low: Floats  # like the starts: the box that each search stays in
    high: Floats
    target: Floats  # by series: see ``minimise``; infinite for a full search

    def take(self, rows: Ints) -> "Plan":
        """For some of the series. Kernels cannot call this."""
        by_series = ("base", "starts", "low", "high", "target")
        return self._replace(**{name: getattr(self, name)[rows] for name in by_series})


@helper
def expand(plan: Plan, series: int, x: LaneArray) -> LaneArray:
    """theta at eight points x."""
    theta = lanes.zeros(plan.base.shape[1])
    for i in range(len(theta)):
        theta[i] = lanes.splat(plan.base[series, i])
    for i in range(len(x)):
        theta[plan.free[i]] = x[i]
    table = plan.polynomials
    for row in range(len(table)):
        at = table[row, PLACE]
        order = table[row, ORDER]
        sign = 1.0 * table[row, SIGN]
        if table[row, AS_PARTIALS]:
            from_partials(theta, at, order, sign)
        else:
            reject_unstable(theta, at, order, sign, lanes.zeros(order))
        if at >= ARMA + plan.p + plan.q:  # it is a factor
            product, lags = (ARMA, plan.p) if sign > 0 else (ARMA + plan.p, plan.q)
            multiply(theta, product, lags, at, order, table[row, STEP], sign)
    return theta


@leaf
def _half_window(d: float, is_fgn: float) -> float:
    if not is_fgn:
        return _HALF_WINDOW
    distance = 0.5 - abs(d if d < 0.5 else d - 1)
    return clip(_SHARE_OF_DISTANCE * distance, _LEAST_HALF_WINDOW, _HALF_WINDOW)


@helper
def search(problem: Any, plan: Plan, series: int, start: int, record: Floats) -> Lanes:
    """Minimise from one of the plan's starts into a record.

    Returns the weights on the lanes of the last evaluation that stand for the minimum; they are all
    zero if the start is skipped.
    """
    k = len(plan.free)
    low, high = plan.low[series, start], plan.high[series, start]
    for a in range(k):
        if math.isnan(plan.starts[series, start, a]):
            return lanes.splat(0.0)
        record[POINT + a] = clip(plan.starts[series, start, a], low[a], high[a])
    if k == 1 and plan.free[0] == MEMORY:
        half = _half_window(record[POINT], plan.base[series, FGN])
        weights = interpolate(problem, half, low[0], high[0], record)
        if record[CONVERGED]:
            return weights
    minimise(problem, low, high, record, plan.target[series])
    # The last evaluation of ``minimise`` has the minimum in its first lane.
    return lanes.with_lane(lanes.splat(0.0), 0, 1.0)
