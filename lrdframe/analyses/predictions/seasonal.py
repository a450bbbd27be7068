"""The amplitude and phase of each seasonal harmonic, by GLS under a fitted model."""

import numpy as np
import pandas as pd
import scipy.special

from lrdframe.analyses.predictions.base import OnModel
from lrdframe.analyses.predictions.smoothing import Smoother
from lrdframe.engine.schema import Block, Fields
from lrdframe.estimators.design import Residuals
from lrdframe.estimators.parametric.base import Parametric

# A combination of terms of unit length is zero if it is shorter than this, and a term is part of it
# if its weight is above that. Both lie far above the rounding in a wave at its millionth step.
_NULL_LENGTH = 1e-7
_LEAST_WEIGHT = 1e-5
_PERIOD_DECIMALS = 9  # so that 1 / (1 / period) is the period again
# The rows for cycles that the method finds: hourly data fill 24 with a day, a week and a year.
_MOST_FOUND = 36


class Seasonal(OnModel):
    """Harmonics as amplitude * cos(2 pi (t - phase) / period), with t = 0 at the grid's start.

    ``calendars`` holds the periods of each group's named seasons. A series with fewer harmonics
    than another has NaN for the rest. ``pvalue`` is that of Wald's test that the harmonic is
    absent.
    """

    fields = ("period", "amplitude", "se", "phase", "pvalue")
    curves = fields

    def __init__(self, model: Parametric, calendars: np.ndarray) -> None:
        super().__init__(model)
        _, examples = np.unique(np.nan_to_num(calendars), axis=0, return_index=True)
        counts = [len(model.design.on(calendars[group]).cycles) for group in examples]
        self.size = _MOST_FOUND if model.finds_season else max([1, *counts])
        self.axis: pd.Index = pd.RangeIndex(1, self.size + 1, name="harmonic")

    def predict(self, block: Block) -> Fields:
        first = block.first
        _, fitted = self.parameters(block)
        prepared = Smoother(self, block)
        design = prepared.series.design
        coefficients, cov = prepared.coefficients()
        known = _identified(prepared.series) & prepared.predictable[:, None]

        fields = {name: np.full((len(first), self.size), np.nan) for name in self.fields}
        harmonics = list(zip(design.cycles, design.waves, strict=True))
        for k, (cycle, places) in enumerate(harmonics[: self.size]):
            period = round(1 / cycle, _PERIOD_DECIMALS)
            rows = known[:, places].all(axis=1)
            wave = _polar(coefficients[rows, places], cov[rows, places, places])
            # The design's time is 1 at the series' first value.
            peak = period * wave.pop("turns") - 1 + first[rows]
            fields["period"][fitted, k] = period
            fields["phase"][rows, k] = peak % period
            for name, values in wave.items():
                fields[name][rows, k] = values
        return fields


def _identified(series: Residuals) -> np.ndarray:
    """Series x terms: whether the observed steps determine a coefficient.

    Where the same seasons are always absent, some combination of the terms is zero at every
    observed step. The fit drops one of them, and the others then hold arbitrary shares of it.
    """
    lengths = np.linalg.norm(series.triangle, axis=2)
    for places in series.design.waves:  # A wave may be observed only where it is zero.
        lengths[:, places] = np.sqrt(series.nobs)[:, None]
    unit_terms = np.nan_to_num(series.triangle / lengths[..., None])
    weights, singular_values, _ = np.linalg.svd(unit_terms)
    is_null = singular_values < _NULL_LENGTH
    return np.asarray(np.linalg.norm(weights * is_null[:, None], axis=2) < _LEAST_WEIGHT)


def _polar(coefficients: np.ndarray, cov: np.ndarray) -> Fields:
    """From the coefficients of a cosine and a sine, or of a cosine alone, series x 2 or 1.

    ``turns`` is the place of the peak, in cycles. The standard error is by the delta method.
    """
    terms = coefficients.shape[1]
    sine = coefficients[:, 1] if terms == 2 else 0.0
    amplitude = np.hypot(coefficients[:, 0], sine)
    direction = coefficients / amplitude[:, None]
    variance = np.einsum("ia,iab,ib->i", direction, cov, direction)
    precision = np.linalg.pinv(np.nan_to_num(cov), hermitian=True)
    wald = np.einsum("ia,iab,ib->i", coefficients, precision, coefficients)
    return {
        "amplitude": amplitude,
        "se": np.sqrt(variance),
        "turns": np.arctan2(sine, coefficients[:, 0]) / (2 * np.pi),
        "pvalue": scipy.special.chdtrc(terms, wald),
    }
