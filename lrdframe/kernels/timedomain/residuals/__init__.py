"""Likelihoods from one-step residuals: conditional sum of squares, and Haslett and Raftery's."""

from lrdframe.kernels.timedomain.residuals.conditional import fit_conditional, scores
from lrdframe.kernels.timedomain.residuals.haslett_raftery import fit_approximate

__all__ = ["fit_approximate", "fit_conditional", "scores"]
