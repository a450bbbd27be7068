"""The optimisers that all estimators share.

``problem`` says what they minimise and how they report it. ``newton`` minimises in a box, with the
derivatives of ``differences``, and ``chebyshev`` is a shortcut for a single parameter.
"""

from lrdframe.kernels.optimise.algebra import clip, solve
from lrdframe.kernels.optimise.chebyshev import interpolate
from lrdframe.kernels.optimise.newton import minimise
from lrdframe.kernels.optimise.problem import (
    CONVERGED,
    LOG_SCALE,
    POINT,
    VALUE,
    best_lane,
    evaluate,
    objective,
    record_size,
)

__all__ = [
    "CONVERGED",
    "LOG_SCALE",
    "POINT",
    "VALUE",
    "best_lane",
    "clip",
    "evaluate",
    "interpolate",
    "minimise",
    "objective",
    "record_size",
    "solve",
]
