"""The covariance of a function of an estimate."""

from collections.abc import Callable

import numpy as np

# A central difference errs by step^2 from truncation and by 1e-16 / step from rounding.
_STEP = 1e-6


def jacobian(function: Callable[[np.ndarray], np.ndarray], x: np.ndarray) -> np.ndarray:
    """... x outputs x inputs, by central differences; the function gets one more leading axis."""
    step = _STEP * np.eye(x.shape[-1])
    change = function(x[..., None, :] + step) - function(x[..., None, :] - step)
    return np.asarray(change.swapaxes(-1, -2) / (2 * _STEP))
