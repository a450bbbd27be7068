"""The conditional sum of squares.

The residuals are e = phi(L) (1 - L)^d (y - level) / theta(L), from a past that lies at that level.
"""

from typing import NamedTuple

from lrdframe.kernels.arfima import MEMORY, Plan, expand, gaussian, search
from lrdframe.kernels.jit import Floats, helper, kernel, leaf
from lrdframe.kernels.optimise import objective
from lrdframe.kernels.series.fractional import Rule, mean_share, mixture, recurse
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import LaneArray, Lanes
from lrdframe.kernels.timedomain.residuals.arma import whiten

# The step of the forward differences in ``scores``. Their truncation error is of this order, far
# below the sampling error of a standard error, and their rounding error is smaller still.
_DIFFERENCE_STEP = 1e-5


class Conditional(NamedTuple):
    plan: Plan
    series: int
    y: Floats
    constant: bool  # whether the level is unknown; otherwise it is zero
    nodes: Rule


@helper
def _differenced(y: Floats, level: Lanes, factor: float, d: Lanes, nodes: Rule) -> LaneArray:
    """(1 - L)^d (factor * y - level), for -0.75 < d < 3.5."""
    # The nearest whole number of differences, from 0 to 3, is taken by its binomial coefficients.
    whole = lanes.splat(0.0)
    for k in range(3):
        whole += lanes.if_less(d, k + 0.5, 0.0, 1.0)
    choose_two = 0.5 * whole * (whole - 1.0)
    choose_three = choose_two * (whole - 2.0) / 3.0
    e = lanes.zeros(len(y))
    lag1 = lag2 = lag3 = lanes.splat(0.0)
    for t in range(len(y)):
        value = factor * y[t] - level
        e[t] = value - whole * lag1 + choose_two * lag2 - choose_three * lag3
        lag1, lag2, lag3 = value, lag1, lag2

    state = lanes.zeros(len(nodes.decay))
    recurse(e, len(e), mixture(nodes, d - whole), nodes.decay, state, False)
    return e


@leaf
def _project_out(e: LaneArray, regressor: LaneArray, regressor_squares: Lanes) -> Lanes:
    """Replace e by its least-squares residual on the regressor, and return the sum of squares."""
    cross = squares = lanes.splat(0.0)
    for t in range(len(e)):
        cross += e[t] * regressor[t]
    coefficient = cross / regressor_squares
    for t in range(len(e)):
        e[t] -= coefficient * regressor[t]
        squares += e[t] * e[t]
    return squares


@helper
def _residuals(
    y: Floats, theta: LaneArray, p: int, q: int, constant: bool, nodes: Rule
) -> tuple[LaneArray, Lanes]:
    """The residuals at each step, and their sum of squares.

    y has mean zero, which is a poor level beyond d = 0.5: there the first value takes over. A
    persistent AR term also leaves the first value far from the mean, and that one jump would hand
    the fit to d + 1. So with AR terms the level is fitted too (Johansen and Nielsen 2016).
    """
    d = theta[MEMORY]
    level = (1.0 - mean_share(d)) * y[0] if constant else lanes.splat(0.0)
    e = _differenced(y, level, 1.0, d, nodes)
    squares = whiten(e, theta, p, q)
    if constant and p > 0:
        level_effect = _differenced(y, lanes.splat(1.0), 0.0, d, nodes)
        effect_squares = whiten(level_effect, theta, p, q)
        squares = _project_out(e, level_effect, effect_squares)
    return e, squares


@objective(Conditional)
def _objective(problem: Conditional, x: LaneArray) -> tuple[Lanes, Lanes]:
    plan = problem.plan
    theta = expand(plan, problem.series, x)
    e, squares = _residuals(problem.y, theta, plan.p, plan.q, problem.constant, problem.nodes)
    log_det = lanes.splat(0.0)  # every residual is taken to have the innovation variance
    return gaussian(plan.scale_rule, theta, float(len(e)), log_det, squares)


@kernel
def fit_conditional(y: Floats, constant: bool, nodes: Rule, plan: Plan, records: Floats) -> None:
    """Minimise from every start of every series, into ``records`` (series x start x slot)."""
    for i in range(len(y)):
        problem = Conditional(plan, i, y[i], constant, nodes)
        for start in range(records.shape[1]):
            search(problem, plan, i, start, records[i, start])


@kernel
def scores(y: Floats, constant: bool, nodes: Rule, plan: Plan, point: Floats, out: Floats) -> None:
    """Each step's terms of the sandwich standard errors, at ``point`` (series x k free parameters).

    ``out`` is series x (k + 1) x time. Row a gets e_t de_t/dx_a, and the last row e_t^2.
    """
    k = point.shape[1]
    x = lanes.zeros(k)
    for i in range(len(y)):
        for a in range(k + 1):
            # Lane 0 holds the point, and lane 1 a step from it along coordinate a.
            for b in range(k):
                x[b] = lanes.splat(point[i, b])
            if a < k:
                lanes.put(x, a, 1, point[i, a] + _DIFFERENCE_STEP)
            e, _ = _residuals(y[i], expand(plan, i, x), plan.p, plan.q, constant, nodes)
            for t in range(len(e)):
                residual = lanes.lane(e[t], 0)
                if a < k:
                    slope = (lanes.lane(e[t], 1) - residual) / _DIFFERENCE_STEP
                    out[i, a, t] = residual * slope
                else:
                    out[i, a, t] = residual * residual
