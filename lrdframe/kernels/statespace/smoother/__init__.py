"""Smoothing, forecasts and residuals in linear time, on the exact state-space model.

A forecast is the smoother at steps past the last observation. The regressors go through the same
recursions, which gives their GLS coefficients and the uncertainty that they add.

``system`` writes the model as matrices, ``forward`` and ``backward`` are the two passes, ``shifts``
is the Gibbs step for level shifts, and ``sweeps`` runs them all.
"""

from lrdframe.kernels.statespace.smoother.backward import (
    MEAN,
    OUTPUTS,
    PREDICTION,
    PREDICTION_VARIANCE,
    RESIDUAL,
    SHIFT,
    VARIANCE,
)
from lrdframe.kernels.statespace.smoother.sweeps import smooth

__all__ = [
    "MEAN",
    "OUTPUTS",
    "PREDICTION",
    "PREDICTION_VARIANCE",
    "RESIDUAL",
    "SHIFT",
    "VARIANCE",
    "smooth",
]
