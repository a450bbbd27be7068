"""What the parametric kernels share: the parameter vector, and a search from several starts.

The full vector is d, the extras named below, ar (p values), then ma (q values). The optimiser
moves its free part, in which a polynomial is the inverse tanh of its partial autocorrelations, so
every point is stationary and invertible. A partly fixed polynomial is searched as it stands.
"""

import math
from typing import Any, NamedTuple

from lrdframe.kernels.jit import Floats, Ints, helper, inlined, leaf
from lrdframe.kernels.optimise import CONVERGED, POINT, clip, interpolate, minimise
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes

# log(1 + noise variance / sigma2), log sigma2, log shift probability, log shift variance, and
# the log of the factor on sigma2 after a variance break. The coefficients start at ARMA.
NOISE, SCALE, SHIFT_PROB, SHIFT_VAR, BREAK, ARMA = range(1, 7)

# sigma2 is concentrated out, or is the SCALE entry, or follows from a SCALE entry that holds the
# log noise variance.
CONCENTRATED, GIVEN, GIVEN_NOISE = range(3)


class Plan(NamedTuple):
    p: int
    q: int
    plain_ar: bool
    plain_ma: bool
    scale_rule: int
    free: Ints  # places of the free parameters in the full vector
    base: Floats  # series x full vector
    starts: Floats  # series x start x free; NaN skips a start
    low: Floats  # series x free
    high: Floats


@leaf
def from_partials(theta: LaneArray, at: int, order: int, sign: float) -> None:
    """Turn inverse tanh partial autocorrelations into coefficients, in place (Levinson)."""
    for k in range(order):
        partial = 1.0 - 2.0 / (lanes.exp(2.0 * theta[at + k]) + 1.0)
        theta[at + k] = partial
        for i in range((k + 1) // 2):
            left, right = theta[at + i], theta[at + k - 1 - i]
            theta[at + i] = left - sign * partial * right
            theta[at + k - 1 - i] = right - sign * partial * left


@leaf
def _reject_unstable(theta: LaneArray, at: int, order: int, sign: float, work: LaneArray) -> None:
    """Set d to NaN in the lanes whose polynomial has a root on or inside the unit circle."""
    for i in range(order):
        work[i] = sign * theta[at + i]
    for k in range(order - 1, -1, -1):
        partial = work[k]
        rest = 1.0 - partial * partial
        theta[0] = lanes.if_less(0.0, rest, theta[0], math.nan)
        for i in range((k + 1) // 2):
            left, right = work[i], work[k - 1 - i]
            work[i] = (left + partial * right) / rest
            work[k - 1 - i] = (right + partial * left) / rest


@helper
def expand(plan: Plan, series: int, x: LaneArray) -> LaneArray:
    """The full parameter vector at eight points."""
    theta = lanes.zeros(plan.base.shape[1])
    for i in range(len(theta)):
        theta[i] = lanes.splat(plan.base[series, i])
    for i in range(len(x)):
        theta[plan.free[i]] = x[i]
    for part in range(2):
        at, order, sign = (ARMA + plan.p, plan.q, -1.0) if part else (ARMA, plan.p, 1.0)
        if plan.plain_ma if part else plan.plain_ar:
            _reject_unstable(theta, at, order, sign, lanes.zeros(order))
        else:
            from_partials(theta, at, order, sign)
    return theta


@leaf
def noise_ratio(theta: LaneArray) -> Lanes:
    return lanes.exp(theta[NOISE]) - 1.0


@leaf
def given_scale(rule: int, theta: LaneArray) -> Lanes:
    """log sigma2, where it is not concentrated out."""
    return theta[SCALE] - lanes.log(noise_ratio(theta)) if rule == GIVEN_NOISE else theta[SCALE]


@leaf
def gaussian(
    rule: int, theta: LaneArray, count: float, log_det: Lanes, squares: Lanes
) -> tuple[Lanes, Lanes]:
    """Minus the Gaussian log-likelihood and log sigma2, from sums taken at sigma2 = 1."""
    scale = lanes.log(squares / count) if rule == CONCENTRATED else given_scale(rule, theta)
    value = count * (math.log(2 * math.pi) + scale) + log_det + squares * lanes.exp(-scale)
    return 0.5 * value + 0.0 * theta[0], scale


@helper
def weights(theta: LaneArray, p: int, q: int, size: int, inverse: bool) -> LaneArray:
    """The first coefficients of theta(L) (1 - L)^-d / phi(L), or of its inverse."""
    d = -theta[0] if inverse else theta[0]
    top, top_order = (ARMA, p) if inverse else (ARMA + p, q)
    bottom, bottom_order = (ARMA + p, q) if inverse else (ARMA, p)
    sign = -1.0 if inverse else 1.0
    psi = lanes.zeros(size)
    psi[0] = lanes.splat(1.0)
    for j in range(1, size):
        psi[j] = psi[j - 1] * (d + (j - 1.0)) / j
    for j in range(size - 1, 0, -1):
        for i in range(min(top_order, j)):
            psi[j] += sign * theta[top + i] * psi[j - 1 - i]
    for j in range(1, size):
        for i in range(min(bottom_order, j)):
            psi[j] += sign * theta[bottom + i] * psi[j - 1 - i]
    return psi


@inlined
def search(problem: Any, plan: Plan, series: int, start: int, record: Floats) -> Lanes:
    """Minimise from one of the plan's starts into a record.

    Returns the weights on the lanes of the last evaluation that stand for the minimum; they are all
    zero if the start is skipped.
    """
    k = len(plan.free)
    low, high = plan.low[series], plan.high[series]
    for a in range(k):
        if math.isnan(plan.starts[series, start, a]):
            return lanes.splat(0.0)
        record[POINT + a] = clip(plan.starts[series, start, a], low[a], high[a])
    if k == 1 and plan.free[0] == 0:
        weights = interpolate(problem, 0.11, low[0], high[0], record)
        if record[CONVERGED]:
            return weights
    minimise(problem, low, high, record)
    return lanes.with_lane(lanes.splat(0.0), 0, 1.0)


@helper
def spread(rows: Floats, first: int) -> LaneArray:
    """Eight rows of parameters from ``first`` on, one a lane; the last row fills what is left."""
    theta = lanes.zeros(rows.shape[1])
    for j in range(lanes.WIDTH):
        row = first + j if first + j < len(rows) else len(rows) - 1
        for i in range(len(theta)):
            lanes.put(theta, i, j, rows[row, i])
    return theta
