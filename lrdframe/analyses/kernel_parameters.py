"""ARFIMA parameters in the layout that the kernels read."""

import numpy as np

from lrdframe.kernels.arfima import ARMA


def from_arfima(points: np.ndarray) -> np.ndarray:
    """Full parameter vectors from (d, ar..., ma...) on the last axis. The other slots hold zero."""
    coefficients = points[..., 1:]
    theta = np.zeros((*points.shape[:-1], ARMA + coefficients.shape[-1]))
    theta[..., 0] = points[..., 0]
    theta[..., ARMA:] = coefficients
    return theta
