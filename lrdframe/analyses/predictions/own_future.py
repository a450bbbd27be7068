"""Forecasts of series that each have their own future regressors."""

import dataclasses

import numpy as np

from lrdframe.analyses.predictions.smoothing import Forecast
from lrdframe.engine.schema import Block, Fields
from lrdframe.estimators.parametric.base import Parametric


class OwnFuture(Forecast):
    """A series' row of ``extra`` holds its estimates, and then its regressors, columns x h."""

    def __init__(self, model: Parametric, z: float, h: int) -> None:
        super().__init__(model, z, np.empty((1, 0, h)))

    def predict(self, block: Block) -> Fields:
        count = len(block.y)
        future = block.extra[:, self.model.width :].reshape(count, -1, self.future.shape[2])
        each_a_segment = dataclasses.replace(block, segment=np.arange(count))
        return Forecast(self.model, self.z, future).predict(each_a_segment)
