"""GARCH(1, 1) innovations: e_t = sqrt(h_t) z_t, with h_t = omega + alpha e_(t-1)^2 + beta h_(t-1).

The z are independent with unit variance, and omega = 1 - alpha - beta gives e unit variance too.
"""

import math
from collections.abc import Callable

import numpy as np

# The variance starts at its mean, so the covariances are exact from the first step. A burn-in then
# gives it its stationary spread, and lasts until this share of the start is left, within a limit.
_START_LEFT = 1e-6
_LONGEST_BURN_IN = 100_000
# Series are taken in batches of about this many values, which bounds the temporary arrays.
_BATCH_VALUES = 2**18


def variances(z: np.ndarray, alpha: float, beta: float) -> np.ndarray:
    """h for each row of z, from h = 1 at the first step.

    A step is the map h -> slope h + offset. Each pass composes the maps over twice as many steps as
    the one before, so log2(n) passes over the array take the place of a loop over time.
    """
    slope = np.zeros_like(z)
    slope[:, 1:] = alpha * z[:, :-1] ** 2 + beta
    offset = np.full_like(z, 1 - alpha - beta)
    offset[:, 0] = 1.0
    span = 1
    with np.errstate(under="ignore"):
        while span < z.shape[1]:
            offset[:, span:] += slope[:, span:] * offset[:, :-span]
            slope[:, span:] *= slope[:, :-span]
            span *= 2
    return offset


def volatility(
    z: np.ndarray, alpha: float, beta: float, earlier: Callable[[tuple[int, int]], np.ndarray]
) -> np.ndarray:
    """sqrt(h) for each row of z. ``earlier`` draws the z of the burn-in, as series x steps."""
    if alpha == 0:
        return np.ones_like(z)
    burn_in = min(math.ceil(math.log(_START_LEFT) / math.log(alpha + beta)), _LONGEST_BURN_IN)
    out = np.empty_like(z)
    batch = max(1, _BATCH_VALUES // (burn_in + z.shape[1]))
    for first in range(0, len(z), batch):
        rows = z[first : first + batch]
        with_past = np.hstack([earlier((len(rows), burn_in)), rows])
        out[first : first + batch] = np.sqrt(variances(with_past, alpha, beta)[:, burn_in:])
    return out
