"""How far a method's estimates and standard errors can be trusted when many are taken together.

A small bias, or a standard error a little too small, does no harm to one series. In a panel the
first does not average out, and the second passes for a spread of the true d.
"""

from typing import Any, NamedTuple

import numpy as np

from lrdframe.estimators.base import Estimator
from lrdframe.estimators.default.average import Average
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.estimators.semiparametric.base import Local

# A method's bias under its own model, as a multiple of an estimate's variance. It is larger with
# short-run terms, and far larger where the series' mean is estimated and then taken as known.
_PLAIN_BIAS, _SHORT_RUN_BIAS, _KNOWN_MEAN_BIAS = 1.0, 2.0, 5.0


class Accuracy(NamedTuple):
    bias_in_variances: float
    # With short-run terms, a standard error varies with the error of its own estimate.
    has_erratic_se: bool

    @classmethod
    def of(cls, estimator: Estimator) -> "Accuracy":
        is_default = isinstance(estimator, Average)
        has_short_run = is_default
        if isinstance(estimator, Parametric):
            free = set(estimator.widest().names) - set(estimator.fixed)
            has_short_run = bool(free - {"d", "sigma2"})
        is_restricted = getattr(estimator, "restricted", False)
        if not (is_restricted or is_default or isinstance(estimator, Local)):
            return cls(_KNOWN_MEAN_BIAS, has_short_run)
        return cls(_SHORT_RUN_BIAS if has_short_run else _PLAIN_BIAS, has_short_run)


def check(estimator: Estimator, verb: str) -> None:
    if not isinstance(estimator, Parametric):
        return
    if "d" in estimator.fixed:
        raise ValueError(f"{verb} needs estimates of d, so fixed must not hold it.")
    if estimator.criterion:
        raise ValueError(
            f"With order={estimator.criterion!r} the standard errors leave out the choice of the "
            f"order, which {verb} would take for a spread of d. Give one order, or use 'auto'."
        )


def variance(estimator: Estimator, rows: Any) -> Any:
    """se^2, plus the squared distance to the likelihood's other maxima, each by its mass."""
    own = estimator.read(rows, "se") ** 2
    if not isinstance(estimator, Parametric):
        return own
    columns = len(estimator.mode_fields)
    modes = estimator.read(rows, "_modes")
    weight = modes[..., ::columns]
    d = modes[..., estimator.mode_fields.index("d") :: columns]
    return own + np.nansum(weight * (d - estimator.read(rows, "d")[..., None]) ** 2, axis=-1)
