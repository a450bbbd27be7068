"""The signal and the level from the smoother, and one-step predictions from the filter."""

from typing import NamedTuple

import numpy as np

from lrdframe.analyses.bands import BAND
from lrdframe.analyses.predictions import filtered
from lrdframe.analyses.predictions.base import OnModel
from lrdframe.analyses.predictions.outlook import summarise
from lrdframe.analyses.predictions.prepared import Prepared
from lrdframe.engine.schema import Block, Fields
from lrdframe.estimators.default import variance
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


class Smoothed(NamedTuple):
    """Arrays of series x time. A series that cannot be predicted has NaN throughout."""

    mean: np.ndarray
    se: np.ndarray
    resid: np.ndarray  # standardised one-step errors
    probability: np.ndarray  # of a level shift
    prediction: np.ndarray  # of each observation from those before it, unless the level is smoothed
    prediction_se: np.ndarray


class _Steps(NamedTuple):
    """The one-step part of ``Smoothed``."""

    resid: np.ndarray
    prediction: np.ndarray
    prediction_se: np.ndarray


class Smoother(Prepared):
    """The steps of ``future`` have no observation, so their smoothed values are forecasts."""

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
        resid = self._steps().resid
        return resid / self._local_scale(resid)

    def one_step(self) -> tuple[np.ndarray, np.ndarray]:
        """The predictions whose errors ``residuals`` gives, and its standard deviations."""
        run = self._steps()
        return run.prediction, run.prediction_se * self._local_scale(run.resid)

    def _steps(self) -> _Steps:
        """The smoother takes far longer than the filter, but level shifts need its sampler."""
        if self.model.shifts:
            return self._smoothed_steps()
        steps, is_broken = self._filtered_steps()
        if is_broken.any():
            for own, smoothed in zip(steps, self._smoothed_steps(), strict=True):
                own[is_broken] = smoothed[is_broken]
        return steps

    def _smoothed_steps(self) -> _Steps:
        run = self._run(of_level=False)
        return _Steps(run.resid, run.prediction, run.prediction_se)

    def _filtered_steps(self) -> tuple[_Steps, np.ndarray]:
        """Also says on which series rounding broke the filter."""
        forward, _ = self.forward()
        results = forward.run(with_errors=True)
        products = results.products[:, 0]
        coefficients = filtered.coefficients(products)[0][..., None]
        resid = results.errors[:, -1] - (coefficients * results.errors[:, :-1]).sum(axis=1)
        resid[~self.predictable] = np.nan

        unforeseen = forward.data[:, :-1] - results.predictions[:, :-1]
        standardised = results.predictions[:, -1] + (coefficients * unforeseen).sum(axis=1)
        sigma = np.where(self.predictable, np.sqrt(self.values["sigma2"]), np.nan)[:, None]
        prediction = self.least_squares_fit + sigma * standardised
        se = np.where(np.isfinite(self.least_squares_fit), sigma * results.deviation, np.nan)

        is_broken = np.isnan(products[:, -1, -1]) | np.isnan(results.deviation[:, 1:]).any(axis=1)
        return _Steps(resid, prediction, se), is_broken & self.predictable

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
        data, model = self.for_kernel()
        k = data.shape[1] - 1
        correction = np.empty((len(data), k))
        cov = np.empty((len(data), k, k))
        regress(data, *model, correction, cov)

        loadings = series.scale[:, None] * series.loadings[:, slopes] + sigma[:, None] * correction
        to_terms = series.to_terms[..., slopes]
        coefficients = (to_terms * loadings[:, None]).sum(axis=2)
        return coefficients, sigma[:, None, None] ** 2 * (to_terms @ cov @ to_terms.swapaxes(1, 2))

    def _run(self, of_level: bool) -> Smoothed:
        sigma = np.sqrt(self.values["sigma2"])
        data, model = self.for_kernel()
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


class _AlongTime(OnModel):
    """A job whose fields have a value at each step of the data."""

    def __init__(self, model: Parametric, longest: int, z: float = 0.0) -> None:
        super().__init__(model, z)
        self.curves = self.fields
        self.steps = longest

    def band(self, block: Block, mean: np.ndarray, se: np.ndarray) -> Fields:
        """The fields of ``BAND`` in the data's units, from a normal curve in the model's."""
        in_logs = self.model.in_logs(block.extra)
        weight = np.ones((len(mean), 1))
        fields = summarise(weight, mean[:, None], np.nan_to_num(se[:, None]) ** 2, self.z, in_logs)
        # A level may have no standard error, and is still known.
        lacks_se = np.where(np.isnan(se), np.nan, 1.0)
        return {name: fields[name] * (1.0 if name == "mean" else lacks_se) for name in BAND}


class Observed(_AlongTime):
    """The data themselves, laid out as the other curves are."""

    fields = ("observed",)

    def compute(self, block: Block) -> Fields:
        return {"observed": block.y}


class Signal(_AlongTime):
    fields = BAND

    def predict(self, block: Block) -> Fields:
        signal = Smoother(self, block).signal()
        return self.band(block, signal.mean, signal.se)


class Innovations(_AlongTime):
    """The standardised one-step errors."""

    fields = ("resid",)
    smooths = False

    def predict(self, block: Block) -> Fields:
        return {"resid": Smoother(self, block).residuals()}


class OneStep(_AlongTime):
    """The one-step predictions, and the standard deviations of their errors."""

    fields = ("mean", "se")
    smooths = False

    def predict(self, block: Block) -> Fields:
        band = self.band(block, *Smoother(self, block).one_step())
        return {name: band[name] for name in self.fields}


class Level(_AlongTime):
    """The shifting level, and the probability of a shift."""

    fields = (*BAND, "probability")

    def predict(self, block: Block) -> Fields:
        level = Smoother(self, block).level()
        return self.band(block, level.mean, level.se) | {"probability": level.probability}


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
        parts["level"] = prepared.level().mean - beside_level

        # In logs the season and the regressors are factors. This is what they add to the level.
        in_logs = self.model.in_logs(block.extra)
        level, season, exog = (parts[name][in_logs] for name in ("level", "season", "exog"))
        parts["level"][in_logs] = np.exp(level)
        parts["season"][in_logs] = np.exp(level) * np.expm1(season)
        parts["exog"][in_logs] = np.exp(level + season) * np.expm1(exog)
        return parts
