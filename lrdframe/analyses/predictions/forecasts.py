"""Forecasts, and paths drawn from them: of the series as it will be observed, so with its noise."""

import zlib

import numpy as np
import pandas as pd

from lrdframe.analyses.bands import BAND
from lrdframe.analyses.predictions import averaged, single
from lrdframe.analyses.predictions.base import FILTER_SECONDS, OnModel
from lrdframe.analyses.predictions.outlook import Outlook, summarise
from lrdframe.analyses.predictions.smoothing import Smoother
from lrdframe.engine.schema import Block, Fields
from lrdframe.estimators.default.chosen import Chosen
from lrdframe.estimators.parametric.base import Parametric


class Ahead(OnModel):
    """A job on the steps after the data.

    ``future`` holds the regressors there, as segments (or 1) x columns x horizons. Where each
    series has its own, it has no column, and they follow the estimates in the row of ``extra``.
    """

    smooths = False

    def __init__(self, model: Parametric, z: float, future: np.ndarray) -> None:
        super().__init__(model, z)
        self.future = future
        self.h = future.shape[2]

    def seconds(self, n: int) -> float:
        return super().seconds(n + self.h)

    def outlook(self, block: Block) -> Outlook:
        model = self.model
        future = self.future[block.segment] if len(self.future) > 1 else self.future
        if block.extra.shape[1] > model.width:
            future = block.extra[:, model.width :].reshape(len(block.y), -1, self.h)
        if isinstance(model, Chosen) and model.posterior:
            values, usable = self.parameters(block)
            if usable[0] and values["sigma2"][0] > 0:  # In extreme units it underflows.
                chose_logs = model.transform == "auto" and model.in_logs(block.extra)[0]
                return averaged.outlook(model.posterior, block, future, chose_logs)
        return single.outlook(Smoother(self, block, future))


class Forecast(Ahead):
    def __init__(self, model: Parametric, z: float, future: np.ndarray) -> None:
        super().__init__(model, z, future)
        self.fields = self.curves = (*BAND, "median") if model.transform else BAND
        self.axis = pd.RangeIndex(self.h)

    def predict(self, block: Block) -> Fields:
        outlook = self.outlook(block)
        in_logs = self.model.in_logs(block.extra)
        fields = summarise(outlook.weight, outlook.mean, outlook.variance, self.z, in_logs)
        return {name: fields[name] for name in self.fields}


class Paths(Ahead):
    """The field "paths" is horizon x path, row after row."""

    fields = curves = ("paths",)

    def __init__(self, model: Parametric, future: np.ndarray, count: int, seed: int) -> None:
        super().__init__(model, 0.0, future)
        self.count = count
        self.seed = seed
        self.axis = pd.RangeIndex(self.h * count)

    def seconds(self, n: int) -> float:
        return super().seconds(n) + FILTER_SECONDS * self.h * self.count

    def predict(self, block: Block) -> Fields:
        # A series' own values choose its stream, so neither its place nor the chunks matter.
        streams = [zlib.crc32(np.nan_to_num(y).tobytes()) for y in block.y]
        outlook = self.outlook(block)
        paths = np.empty((len(streams), self.h, self.count))
        for i, stream in enumerate(streams):
            paths[i] = outlook.paths(i, self.count, np.random.default_rng([self.seed, stream])).T
        in_logs = self.model.in_logs(block.extra)
        paths[in_logs] = np.exp(paths[in_logs])
        return {"paths": paths.reshape(len(paths), -1)}
