"""What every job on a fitted model shares."""

import numpy as np

from lrdframe.engine.schema import FIRST_FAILURE, Block, Fields, Job
from lrdframe.estimators.parametric.base import Parametric

# The rough cost of the smoother, and how many times more the Gibbs sampler for level shifts takes.
_SECONDS_PER_STEP = 4e-6
_COST_OF_SHIFTS = 240


class OnModel(Job):
    """A job that runs on the series of a fit. ``z`` is the half-width of its intervals."""

    takes_gaps = True
    takes_constant = True
    keeps_tail = True
    minimum = 1

    def __init__(self, model: Parametric, z: float = 0.0) -> None:
        self.model = model
        self.z = z
        self.name = model.name
        self.options = model.options

    def seconds(self, n: int) -> float:
        once = _SECONDS_PER_STEP * n
        return once * _COST_OF_SHIFTS if self.model.shifts else once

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
