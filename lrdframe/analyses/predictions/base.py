"""What every job on a fitted model shares."""

import copy
import dataclasses

import numpy as np

from lrdframe.engine.schema import FIRST_FAILURE, Block, Fields, Job
from lrdframe.estimators import logs
from lrdframe.estimators.parametric.base import Parametric

# The rough cost of a step of the filter and of the smoother, how many times more the Gibbs sampler
# for level shifts takes, and the cost of the numpy calls for a series with a model of its own.
FILTER_SECONDS = 2e-7
_SMOOTHER_SECONDS = 4e-6
_COST_OF_SHIFTS = 240
_OWN_MODEL_SECONDS = 3e-3


class OnModel(Job):
    """A job that runs on the series of a fit. ``z`` is the half-width of its intervals.

    A subclass gives ``predict``, in which ``model`` has the very terms of the block's series, and
    those series are in the model's units: some may be logs.
    """

    takes_gaps = True
    takes_constant = True
    keeps_tail = True
    minimum = 1
    smooths = True  # False if the forward filter is enough for a model without level shifts

    def __init__(self, model: Parametric, z: float = 0.0) -> None:
        self.model = model
        self.z = z
        self.name = model.name
        self.options = model.options

    def seconds(self, n: int) -> float:
        if self.model.shifts:
            return _SMOOTHER_SECONDS * _COST_OF_SHIFTS * n
        if self.model.by_series:
            return _SMOOTHER_SECONDS * n + _OWN_MODEL_SECONDS
        return (_SMOOTHER_SECONDS if self.smooths else FILTER_SECONDS) * n

    def predict(self, block: Block) -> Fields:
        raise NotImplementedError

    def compute(self, block: Block) -> Fields:
        block = dataclasses.replace(block, y=logs.take(block.y, self.model.in_logs(block.extra)))
        if not self.model.by_series:
            return self.predict(block)
        alone = np.arange(len(block.y))[:, None]
        parts = [self._under_own_model(block.take(series)) for series in alone]
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def _under_own_model(self, block: Block) -> Fields:
        row, further_input = np.split(block.extra[0], [self.model.width])
        job = copy.copy(self)
        job.model, own_row = self.model.of_series(row)
        return job.predict(dataclasses.replace(block, extra=np.r_[own_row, further_input][None]))

    def parameters(self, block: Block) -> tuple[Fields, np.ndarray]:
        """The parameters by name, without the regression terms, and which series have them.

        The other series get white noise of unit variance, on which the kernels run safely.
        """
        model = self.model
        names = [name for name in model.mode_fields if name not in ("weight", "loglik")]
        estimates = {name: model.read(block.extra, name) for name in names}
        finite = np.isfinite(list(estimates.values())).all(axis=0)
        usable = finite & (model.read(block.extra, "status") < FIRST_FAILURE)
        values = {}
        for name, estimate in estimates.items():
            white_noise = 1.0 if name.startswith("sigma2") else 0.0
            values[name] = np.where(usable, estimate, white_noise)
        return values, usable
