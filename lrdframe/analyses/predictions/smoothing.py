"""The smoothed signal, the level, residuals and forecasts: all are one run of the smoother."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from lrdframe.analyses.bands import BAND, band
from lrdframe.analyses.predictions.base import OnModel
from lrdframe.engine.schema import Block, Fields
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.kernels.statespace import smoother
from lrdframe.kernels.statespace.smoother import MEAN, RESIDUAL, SHIFT, VARIANCE

# The range of d that the exact state space model covers.
PREDICTABLE = (-0.5, 1.499)


class Smoothed(NamedTuple):
    """Arrays of series x time. A series that cannot be predicted has NaN throughout."""

    mean: np.ndarray
    se: np.ndarray
    resid: np.ndarray  # standardised one-step errors
    probability: np.ndarray  # of a level shift


class Smoother:
    """A block of series with the regression removed, ready for the smoother at given parameters.

    ``future`` holds the regressors for further steps, as series x columns x steps. Those steps have
    no observation, so their smoothed values are forecasts.
    """

    def __init__(self, job: OnModel, block: Block, future: np.ndarray | None = None) -> None:
        self.model = job.model
        self.boundary = block.boundary
        self.observed_steps = block.y.shape[1]

        self.values, usable = job.parameters(block)
        d = self.values["d"]
        low, high = PREDICTABLE
        self.predictable = usable & (d >= low) & (d <= high)
        self.values["d"] = np.where(self.predictable, d, 0.0)

        y = block.y
        exog = block.exog
        if future is not None:
            y = np.pad(y, ((0, 0), (0, future.shape[2])), constant_values=np.nan)
            exog = _join_in_time(exog, future)
        self.gaps = np.isnan(y)
        design = self.model.design.on(block.cycles[0])
        x = design.matrix(exog)
        self.series = Residuals(y, (~self.gaps).sum(axis=1), x, design)
        # The basis of the regression, carried on to the steps without an observation.
        self.basis = self.series.to_terms.swapaxes(1, 2) @ x
        explained = (self.series.loadings[..., None] * self.basis).sum(axis=1)
        self.least_squares_fit = self.series.scale[:, None] * explained

    def signal(self) -> Smoothed:
        """The series without its measurement noise."""
        return self._run(of_level=False)

    def level(self) -> Smoothed:
        """The regression plus the level shifts.

        For d >= 0.5 only changes of the level have a meaning. It is then put through the middle of
        the data, and has no standard error.
        """
        level = self._run(of_level=True)
        wandering = self.values["d"] >= 0.5
        if wandering.any():
            data = self.least_squares_fit + self.series.scale[:, None] * self.series.y
            deviations = np.where(self.gaps, np.nan, data - level.mean)[wandering]
            level.mean[wandering] += np.nanmean(deviations, axis=1, keepdims=True)
            level.se[wandering] = np.nan
        return level

    def _run(self, of_level: bool) -> Smoothed:
        model = self.model
        series = self.series
        sigma = np.sqrt(self.values["sigma2"])
        scaled_sigma = sigma / series.scale

        # The kernel treats the constant by itself, and takes the series in units of sigma.
        regressors = np.nan_to_num(self.basis[:, int(model.design.constant) :])
        standardised = series.y / scaled_sigma[:, None]
        data = np.concatenate([regressors, standardised[:, None]], axis=1)
        space = model.widest()
        theta = space.encode(self.values, series.scale)
        centred = not model.design.constant
        out = np.zeros((*series.y.shape, smoother.OUTPUTS))
        smoother.smooth(
            data,
            self.observed_steps,
            theta,
            scaled_sigma,
            space.p,
            space.q,
            centred,
            self.boundary,
            of_level,
            out,
        )
        out[~self.predictable] = np.nan

        mean = self.least_squares_fit + sigma[:, None] * out[..., MEAN]
        se = sigma[:, None] * np.sqrt(np.maximum(out[..., VARIANCE], 0))
        se[~np.isfinite(self.least_squares_fit)] = np.nan  # A regressor is missing at these steps.
        return Smoothed(mean, se, out[..., RESIDUAL], out[..., SHIFT])


def _join_in_time(past: np.ndarray, future: np.ndarray) -> np.ndarray:
    """Either set of regressors may have one entry that all the series share."""
    count = max(len(past), len(future))
    parts = [np.broadcast_to(part, (count, *part.shape[1:])) for part in (past, future)]
    return np.concatenate(parts, axis=2)


class _AlongTime(OnModel):
    """A job whose fields have a value at each step of the data."""

    def __init__(self, model: Parametric, longest: int, z: float = 0.0) -> None:
        super().__init__(model, z)
        self.curves = self.fields
        self.steps = longest


class Observed(_AlongTime):
    """The data themselves, laid out as the other curves are."""

    fields = ("observed",)

    def compute(self, block: Block) -> Fields:
        return {"observed": block.y}


class Signal(_AlongTime):
    fields = BAND

    def compute(self, block: Block) -> Fields:
        signal = Smoother(self, block).signal()
        return band(signal.mean, signal.se, self.z)


class Innovations(_AlongTime):
    """The standardised one-step errors."""

    fields = ("resid",)

    def compute(self, block: Block) -> Fields:
        return {"resid": Smoother(self, block).signal().resid}


class Level(_AlongTime):
    """The shifting level, and the probability of a shift."""

    fields = (*BAND, "probability")

    def compute(self, block: Block) -> Fields:
        level = Smoother(self, block).level()
        return band(level.mean, level.se, self.z) | {"probability": level.probability}


class Forecast(OnModel):
    """Forecasts of the series as it will be observed, so with its measurement noise.

    ``future`` holds the regressors, as segments (or 1) x columns x horizons.
    """

    fields = BAND
    curves = BAND

    def __init__(self, model: Parametric, z: float, future: np.ndarray) -> None:
        super().__init__(model, z)
        self.future = future
        self.axis = pd.RangeIndex(future.shape[2])

    def seconds(self, n: int) -> float:
        return super().seconds(n + self.future.shape[2])

    def compute(self, block: Block) -> Fields:
        n = block.y.shape[1]
        future = self.future[block.segment] if len(self.future) > 1 else self.future
        prepared = Smoother(self, block, future)
        signal = prepared.signal()
        noise_var = prepared.values.get("noise_var", np.zeros(1))
        se = np.hypot(signal.se[:, n:], np.sqrt(noise_var)[:, None])
        return band(signal.mean[:, n:], se, self.z)
