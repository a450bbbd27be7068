"""The impulse responses of a fitted model."""

import numpy as np

from lrdframe.analyses.bands import BAND, band, horizons
from lrdframe.analyses.predictions import wold
from lrdframe.analyses.predictions.base import OnModel
from lrdframe.engine.schema import Block, Fields
from lrdframe.estimators.parametric import delta_method
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.estimators.parametric.space import Space
from lrdframe.estimators.parametric.terms import InnovationVariance, Memory
from lrdframe.kernels.arfima import moments


class Responses(OnModel):
    """Responses to a unit innovation at horizons 0 to ``h``, with delta-method intervals."""

    fields = BAND
    curves = BAND

    def __init__(self, model: Parametric, z: float, h: int, cumulative: bool) -> None:
        if model.is_fgn:
            raise ValueError(
                "Fractional Gaussian noise is defined by its covariances, not as a filter of "
                "shocks. For impulse responses fit model='arfima', or use .lrd.irf."
            )
        super().__init__(model, z)
        self.axis = horizons(h)
        self.size = len(self.axis)
        self.cumulative = cumulative

    def seconds(self, n: int) -> float:
        return 1e-8 * n + 1e-7 * self.size

    @property
    def names(self) -> tuple[str, ...]:
        return ("d", *self.model.orders.names)

    def predict(self, block: Block) -> Fields:
        model = self.model
        values, usable = self.parameters(block)
        # The responses depend on d and the lag coefficients alone, which are the first parameters.
        k = len(self.names)
        points = np.column_stack([values[name] for name in self.names])
        total = len(model.parameters)
        cov = model.read(block.extra, "_cov").reshape(-1, total, total)[:, :k, :k]

        # A parameter that is fixed, or outside the chosen order, has NaN and adds no variance.
        slopes = delta_method.jacobian(self._responses, points)
        se = np.sqrt(((slopes @ np.nan_to_num(cov)) * slopes).sum(axis=2))
        se[~usable] = np.nan
        if "d" not in model.fixed:
            # A free d without a variance means that the covariance could not be estimated.
            se[np.isnan(cov[:, 0, 0])] = np.nan
        mean = np.where(usable[:, None], self._responses(points), np.nan)
        return band(mean, se, self.z)

    def _responses(self, points: np.ndarray) -> np.ndarray:
        """The responses on the last axis, for the parameters on the last axis of ``points``."""
        rows = points.reshape(-1, points.shape[-1])
        space = Space(Memory(), self.model.orders, InnovationVariance(), [], {})
        theta = space.encode(dict(zip(self.names, rows.T, strict=True)), np.ones(len(rows)))
        psi = np.empty((len(theta), self.size))
        moments.tabulate_responses(theta, space.p, space.q, psi)
        if self.model.is_fgn:
            psi = wold.of_gaussian_noise(psi, rows[:, 0])
        if self.cumulative:
            psi = np.cumsum(psi, axis=1)
        return psi.reshape(*points.shape[:-1], self.size)
