"""What the parametric kernels share: the parameter vector, its likelihood, and a search over it."""

from lrdframe.kernels.arfima.expansion import weights
from lrdframe.kernels.arfima.likelihood import (
    CONCENTRATED,
    GIVEN,
    GIVEN_NOISE,
    gaussian,
    given_scale,
)
from lrdframe.kernels.arfima.parameters import (
    ARMA,
    BREAK,
    FGN,
    MEMORY,
    NO_SHIFTS,
    NOISE,
    SCALE,
    SHIFT_PROB,
    SHIFT_VAR,
    blank_theta,
    noise_ratio,
    spread,
    theta_rows,
)
from lrdframe.kernels.arfima.polynomials import from_partials
from lrdframe.kernels.arfima.searching import Plan, expand, search

__all__ = [
    "ARMA",
    "BREAK",
    "CONCENTRATED",
    "FGN",
    "GIVEN",
    "GIVEN_NOISE",
    "MEMORY",
    "NOISE",
    "NO_SHIFTS",
    "SCALE",
    "SHIFT_PROB",
    "SHIFT_VAR",
    "Plan",
    "blank_theta",
    "expand",
    "from_partials",
    "gaussian",
    "given_scale",
    "noise_ratio",
    "search",
    "spread",
    "theta_rows",
    "weights",
]
