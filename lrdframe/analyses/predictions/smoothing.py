"""The smoothed signal, the level, residuals and forecasts: all are one run of the smoother."""

from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from lrdframe.analyses.bands import BAND, band
from lrdframe.analyses.predictions.base import OnModel
from lrdframe.engine.schema import Block, Fields
from lrdframe.estimators.default import variance
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric.base import Parametric
from lrdframe.kernels.statespace import smoother
from lrdframe.kernels.statespace.smoother import (
    MEAN,
    PREDICTION,
    PREDICTION_VARIANCE,
    RESIDUAL,
    SHIFT,
    VARIANCE,
)
from lrdframe.kernels.statespace.smoother.coefficients import regress

# The range of d that the exact state space model covers.
PREDICTABLE = (-0.5, 1.499)

# theta, sigma, p, q, whether the mean is known to be zero, and the step of a variance break
_KernelModel: TypeAlias = tuple[np.ndarray, np.ndarray, int, int, bool, np.ndarray]


class Smoothed(NamedTuple):
    """Arrays of series x time. A series that cannot be predicted has NaN throughout."""

    mean: np.ndarray
    se: np.ndarray
    resid: np.ndarray  # standardised one-step errors
    probability: np.ndarray  # of a level shift
    prediction: np.ndarray  # of each observation from those before it, unless the level is smoothed
    prediction_se: np.ndarray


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
        """The series without its measurement noise and its outliers."""
        signal = self._run(of_level=False)
        design = self.series.design
        is_outlier = ~design.events.is_shift
        if not is_outlier.any():
            return signal
        # An outlier's own regressor leaves its value no bearing on the rest. So the value less the
        # outlier's size is what the other steps predict, and its error is that of the size.
        steps = design.events.steps[is_outlier]
        places = design.event_places[is_outlier]
        coefficients, cov = self.coefficients()
        noise_var = self.values.get("noise_var", np.zeros(1))[:, None]
        se = np.sqrt(np.maximum(cov[:, places, places] - noise_var, 0))
        signal.mean[:, steps] -= coefficients[:, places]
        has_size = ~self.series.dropped[:, places] & self.predictable[:, None]
        signal.se[:, steps] = np.where(has_size, se, signal.se[:, steps])
        return signal

    def residuals(self) -> np.ndarray:
        """The one-step errors over their standard deviations: local ones, if the fit had such."""
        resid = self._run(of_level=False).resid
        return resid / self._local_scale(resid)

    def one_step(self) -> tuple[np.ndarray, np.ndarray]:
        """The predictions whose errors ``residuals`` gives, and its standard deviations."""
        run = self._run(of_level=False)
        return run.prediction, run.prediction_se * self._local_scale(run.resid)

    def _local_scale(self, resid: np.ndarray) -> np.ndarray:
        """Each step's standard deviation over the model's, from the errors in units of that."""
        scale = np.ones(resid.shape)
        if self.model.changing_variance:
            for own, errors in zip(scale, resid, strict=True):
                if len(weights := variance.weights(errors)):
                    squares = errors**2
                    own[:] = np.sqrt(np.nansum(weights * squares) / (weights * np.nansum(squares)))
        return scale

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

    def coefficients(self) -> tuple[np.ndarray, np.ndarray]:
        """The coefficients of the design's terms, and their covariance, but for the constant's.

        The kernel sees the least-squares residuals and an orthonormal basis of the other terms, so
        it gives a correction to the least-squares loadings.
        """
        series = self.series
        slopes = slice(int(series.design.constant), None)
        sigma = np.sqrt(self.values["sigma2"])
        data, model = self._for_kernel()
        k = data.shape[1] - 1
        correction = np.empty((len(data), k))
        cov = np.empty((len(data), k, k))
        regress(data, *model, correction, cov)

        loadings = series.scale[:, None] * series.loadings[:, slopes] + sigma[:, None] * correction
        to_terms = series.to_terms[..., slopes]
        coefficients = (to_terms * loadings[:, None]).sum(axis=2)
        return coefficients, sigma[:, None, None] ** 2 * (to_terms @ cov @ to_terms.swapaxes(1, 2))

    def _for_kernel(self) -> tuple[np.ndarray, _KernelModel]:
        """The kernels' first argument, and those that describe the model."""
        series = self.series
        constant = series.design.constant
        scaled_sigma = np.sqrt(self.values["sigma2"]) / series.scale
        # The kernel treats the constant by itself, and takes the series in units of sigma.
        regressors = np.nan_to_num(self.basis[:, int(constant) :])
        standardised = series.y / scaled_sigma[:, None]
        data = np.concatenate([regressors, standardised[:, None]], axis=1)
        space = self.model.widest()
        theta = space.encode(self.values, series.scale)
        return data, (theta, scaled_sigma, space.p, space.q, not constant, self.boundary)

    def _run(self, of_level: bool) -> Smoothed:
        sigma = np.sqrt(self.values["sigma2"])
        data, model = self._for_kernel()
        out = np.zeros((*self.series.y.shape, smoother.OUTPUTS))
        smoother.smooth(data, self.observed_steps, *model, of_level, out)
        out[~self.predictable] = np.nan

        mean = self.least_squares_fit + sigma[:, None] * out[..., MEAN]
        se = sigma[:, None] * np.sqrt(np.maximum(out[..., VARIANCE], 0))
        prediction = self.least_squares_fit + sigma[:, None] * out[..., PREDICTION]
        prediction_se = sigma[:, None] * np.sqrt(out[..., PREDICTION_VARIANCE])
        lacks_regressor = ~np.isfinite(self.least_squares_fit)
        se[lacks_regressor] = prediction_se[lacks_regressor] = np.nan
        return Smoothed(mean, se, out[..., RESIDUAL], out[..., SHIFT], prediction, prediction_se)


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

    def predict(self, block: Block) -> Fields:
        signal = Smoother(self, block).signal()
        return band(signal.mean, signal.se, self.z)


class Innovations(_AlongTime):
    """The standardised one-step errors."""

    fields = ("resid",)

    def predict(self, block: Block) -> Fields:
        return {"resid": Smoother(self, block).residuals()}


class OneStep(_AlongTime):
    """The one-step predictions, and the standard deviations of their errors."""

    fields = ("mean", "se")

    def predict(self, block: Block) -> Fields:
        return dict(zip(self.fields, Smoother(self, block).one_step(), strict=True))


class Level(_AlongTime):
    """The shifting level, and the probability of a shift."""

    fields = (*BAND, "probability")

    def predict(self, block: Block) -> Fields:
        level = Smoother(self, block).level()
        return band(level.mean, level.se, self.z) | {"probability": level.probability}


class Components(_AlongTime):
    """The level with its trend and shifts, and what the other regression terms add to it."""

    fields = ("level", "season", "exog", "shifts", "outliers")

    def predict(self, block: Block) -> Fields:
        prepared = Smoother(self, block)
        design = prepared.series.design
        terms = prepared.coefficients()[0][..., None] * prepared.series.x
        terms[~prepared.predictable] = np.nan
        places = {
            "season": [place for wave in design.waves for place in range(wave.start, wave.stop)],
            "exog": design.exog_places,
            "shifts": design.event_places[design.events.is_shift],
            "outliers": design.event_places[~design.events.is_shift],
        }
        parts = {name: terms[:, own].sum(axis=1) for name, own in places.items()}
        beside_level = parts["season"] + parts["exog"] + parts["outliers"]
        return parts | {"level": prepared.level().mean - beside_level}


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

    def predict(self, block: Block) -> Fields:
        n = block.y.shape[1]
        future = self.future[block.segment] if len(self.future) > 1 else self.future
        prepared = Smoother(self, block, future)
        signal = prepared.signal()
        noise_var = prepared.values.get("noise_var", np.zeros(1))
        se = np.hypot(signal.se[:, n:], np.sqrt(noise_var)[:, None])
        return band(signal.mean[:, n:], se, self.z)
