"""Variances of functions of an estimate."""

from collections.abc import Callable

import numpy as np

_DIFFERENCE = 1e-6


def jacobian(function: Callable[[np.ndarray], np.ndarray], x: np.ndarray) -> np.ndarray:
    """... x outputs x inputs, by central differences; the function gets one more leading axis."""
    step = _DIFFERENCE * np.eye(x.shape[-1])
    change = function(x[..., None, :] + step) - function(x[..., None, :] - step)
    return np.asarray(change.swapaxes(-1, -2) / (2 * _DIFFERENCE))
