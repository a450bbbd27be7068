"""A block of series with the regression removed, ready for a kernel at given parameters."""

from typing import TypeAlias

import numpy as np

from lrdframe.analyses.predictions.base import OnModel
from lrdframe.analyses.predictions.filtered import Filter
from lrdframe.engine.schema import Block
from lrdframe.estimators.design import Residuals
from lrdframe.kernels.arfima import BREAK

# The range of d that the exact state space model covers.
PREDICTABLE = (-0.5, 1.499)
_SAME_WAVE = 1e-5  # far above the rounding in a combination of waves

# theta, sigma, p, q, whether the mean is known to be zero, and the step of a variance break
KernelModel: TypeAlias = tuple[np.ndarray, np.ndarray, int, int, bool, np.ndarray]


class Prepared:
    """``future`` holds the regressors for further steps, as series x columns x steps."""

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
            exog = join_in_time(exog, future)
        self.gaps = np.isnan(y)
        design = self.model.design.on(block.cycles[0])
        x = design.matrix(exog)
        self.series = Residuals(y, (~self.gaps).sum(axis=1), x, design)
        # The basis of the regression, carried on to the steps without an observation.
        self.basis = self.series.to_terms.swapaxes(1, 2) @ x
        explained = (self.series.loadings[..., None] * self.basis).sum(axis=1)
        self.least_squares_fit = self.series.scale[:, None] * explained
        self.least_squares_fit[in_unseen_season(self.series, x)] = np.nan

    def for_kernel(self) -> tuple[np.ndarray, KernelModel]:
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

    def forward(self) -> tuple[Filter, np.ndarray]:
        """The forward filter, which knows no level shifts, and the regressors after the data."""
        n = self.observed_steps
        data, (theta, _, p, q, is_centred, _) = self.for_kernel()
        forward = Filter(
            data=data[..., :n],
            weights=np.empty((len(data), 0)),
            zero_mean=is_centred & (self.values["d"] < 0.5),
            theta=theta[:, None],
            p=p,
            q=q,
            future_variance=np.exp(theta[:, BREAK, None]).repeat(data.shape[2] - n, axis=1),
        )
        return forward, data[:, :-1, n:]


def in_unseen_season(series: Residuals, x: np.ndarray) -> np.ndarray:
    """Series x time: the steps of the terms ``x`` whose seasonal effect the data leave open.

    Where the same seasons are always absent, a wave may equal a combination of the terms before it
    at every observed step, and is dropped. At a step where the two differ, any value fits as well.
    """
    is_open = np.zeros((len(series), x.shape[2]), bool)
    for places in series.design.waves:
        for wave in range(places.start, places.stop):
            rows = np.flatnonzero(series.dropped[:, wave])
            combination = series.to_terms[rows, :wave] @ series.triangle[rows, wave, :, None]
            terms = x[rows % len(x), : wave + 1]
            difference = terms[:, wave] - (combination * terms[:, :wave]).sum(axis=1)
            is_open[rows] |= abs(difference) > _SAME_WAVE
    return is_open


def join_in_time(past: np.ndarray, future: np.ndarray) -> np.ndarray:
    """Either set of regressors may have one entry that all the series share."""
    count = max(len(past), len(future))
    parts = [np.broadcast_to(part, (count, *part.shape[1:])) for part in (past, future)]
    return np.concatenate(parts, axis=2)
