"""What the optimisers minimise, and the record in which they report.

A *problem* is a named tuple with an objective registered for its class. The objective takes eight
points at once, so a whole difference stencil or line search costs about one evaluation. Choosing
the objective by type, not passing it as an argument, is what lets numba cache the result.

A *record* is a flat array. For k parameters it holds:

    VALUE          the objective: minus the log-likelihood
    LOG_SCALE      the log innovation variance
    CONVERGED      1 or 0
    POINT          the k parameters
    POINT + k      the gradient of the objective
    POINT + 2 k    the gradient of the log scale
    POINT + 3 k    the k x k Hessian of the objective, row by row
"""

import math
from collections.abc import Callable
from typing import Any

from numba.extending import overload

from lrdframe.kernels.jit import Function, leaf
from lrdframe.kernels.pipeline import Deferred
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH, LaneArray, Lanes

VALUE, LOG_SCALE, CONVERGED, POINT = range(4)

_OBJECTIVES: dict[type, Any] = {}


def record_size(k: int) -> int:
    return POINT + 3 * k + k * k


def evaluate(problem: Any, x: LaneArray) -> tuple[Lanes, Lanes]:
    """Minus the log-likelihood, and the log innovation variance, at eight points.

    Lane j of ``x[a]`` is parameter a of point j.
    """
    raise TypeError("evaluate() runs in compiled code only")


@overload(
    evaluate,
    strict=False,
    jit_options={"pipeline_class": Deferred, "error_model": "numpy", "fastmath": {"contract"}},
)
def _choose_objective(problem: Any, x: Any) -> Any:
    return _OBJECTIVES[problem.instance_class]


def objective(problem_class: type) -> Callable[[Function], Function]:
    """Register the decorated function as ``evaluate`` for one class of problem."""

    def register(function: Function) -> Function:
        _OBJECTIVES[problem_class] = function
        return function

    return register


@leaf
def best_lane(values: Lanes) -> int:
    """The lane of the smallest value; NaN counts as infinite."""
    best = 0
    smallest = math.inf
    for j in range(WIDTH):
        if lanes.lane(values, j) < smallest:
            best = j
            smallest = lanes.lane(values, j)
    return best
