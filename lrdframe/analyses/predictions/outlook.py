"""The distribution of a series' future: a mixture of normal ones, each under its own model.

A named method has one component, and the default many. A series that is modelled in logs has a
mixture of lognormal ones.
"""

from dataclasses import dataclass, replace

import numpy as np
import scipy.special

from lrdframe.analyses.predictions.filtered import Filter
from lrdframe.engine.schema import Fields

# Newton's steps to a quantile are kept within a bracket. They stop at this share of a deviation.
_MOST_STEPS = 60
_TOLERANCE = 1e-9


@dataclass
class Outlook:
    """The first two axes of each array are the series and the component, and the last the horizon.

    A path is ``mean``, plus ``sigma`` times a path of the filter, plus the ``loadings`` times
    independent normal variables, plus the level shifts to come.
    """

    filter: Filter
    model: np.ndarray  # by component: its row among the filter's
    weight: np.ndarray
    mean: np.ndarray
    sigma: np.ndarray
    from_filter: np.ndarray  # the variance of a path of the filter
    loadings: np.ndarray  # ... x source x horizon: what the errors of the regression add
    shift_probability: np.ndarray  # at each step
    shift_variance: np.ndarray  # of one shift

    @property
    def variance(self) -> np.ndarray:
        steps = np.arange(1, self.mean.shape[2] + 1)
        from_shifts = (self.shift_probability * self.shift_variance)[..., None] * steps
        from_regression = (self.loadings**2).sum(axis=2)
        return np.asarray(
            self.sigma[..., None] ** 2 * self.from_filter + from_regression + from_shifts
        )

    def paths(self, series: int, count: int, rng: np.random.Generator) -> np.ndarray:
        """Path x horizon, for one of the series."""
        marks = (rng.permutation(count) + rng.random()) / count
        weight = self.weight[series]
        component = np.minimum(np.searchsorted(np.cumsum(weight), marks), len(weight) - 1)
        shape = (count, self.mean.shape[2])

        paths = self.filter.paths(series, self.model[component], rng.standard_normal(shape))
        paths *= self.sigma[series, component, None]
        paths += self.mean[series, component]
        for own in np.unique(component):
            loadings = self.loadings[series, own]
            is_own = component == own
            paths[is_own] += rng.standard_normal((is_own.sum(), len(loadings))) @ loadings
        shifts = rng.random(shape) < self.shift_probability[series, component, None]
        sizes = np.sqrt(self.shift_variance[series, component, None]) * rng.standard_normal(shape)
        return np.asarray(paths + np.cumsum(shifts * sizes, axis=1))

    def around(self, mean: np.ndarray, variance: np.ndarray) -> "Outlook":
        """With another mean and a larger variance, whose excess is an error of the level."""
        excess = np.sqrt(np.maximum(variance - self.variance, 0))
        loadings = np.concatenate([self.loadings, excess[:, :, None]], axis=2)
        return replace(self, mean=mean, loadings=loadings)


def summarise(
    weight: np.ndarray, mean: np.ndarray, variance: np.ndarray, z: float, in_logs: np.ndarray
) -> Fields:
    """A band and its median, as series x horizon, in the data's units.

    The arguments are as in ``Outlook``. The limits have the tails that lie z from a normal mean.
    """
    weight = weight[..., None]
    deviation = np.sqrt(variance)
    limits = np.array([-z, z, 0.0])[:, None, None, None]
    quantiles = _quantiles(weight, mean, deviation, limits)

    overall = (weight * mean).sum(axis=1)
    se = np.sqrt((weight * (variance + (mean - overall[:, None]) ** 2)).sum(axis=1))
    if in_logs.any():
        overall[in_logs], se[in_logs] = _lognormal_moments(
            weight[in_logs], mean[in_logs], variance[in_logs]
        )
        quantiles[:, in_logs] = np.exp(quantiles[:, in_logs])
    return {"mean": overall, "se": se} | dict(
        zip(("lower", "upper", "median"), quantiles, strict=True)
    )


def _lognormal_moments(
    weight: np.ndarray, mean: np.ndarray, variance: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The mixture's mean and standard deviation. Either overflows only if it is that large."""
    log_means = mean + variance / 2
    largest = log_means.max(axis=1, keepdims=True)
    log_overall = largest + np.log(
        (weight * np.exp(log_means - largest)).sum(axis=1, keepdims=True)
    )
    log_ratio = log_means - log_overall
    within = -np.expm1(-variance) * np.exp(2 * log_ratio + variance)
    relative_variance = (weight * (within + np.expm1(log_ratio) ** 2)).sum(axis=1)
    overall = np.exp(log_overall[:, 0])
    return overall, overall * np.sqrt(relative_variance)


def _quantiles(
    weight: np.ndarray, mean: np.ndarray, deviation: np.ndarray, z: np.ndarray
) -> np.ndarray:
    """z x series x horizon. A mixture's quantile lies among those of its components."""
    own = mean + z * deviation
    if own.shape[2] == 1:
        return np.asarray(own[:, :, 0])

    def total(by_component: np.ndarray) -> np.ndarray:
        return np.asarray((weight * by_component).sum(axis=2, keepdims=True))

    low = own.min(axis=2, keepdims=True)
    high = own.max(axis=2, keepdims=True)
    x = total(own)
    close = _TOLERANCE * total(deviation[None])
    for _ in range(_MOST_STEPS):
        standardised = (x - mean) / deviation
        excess = total(scipy.special.ndtr(standardised)) - scipy.special.ndtr(z)
        density = total(np.exp(-(standardised**2) / 2) / deviation) / np.sqrt(2 * np.pi)
        low = np.where(excess < 0, x, low)
        high = np.where(excess > 0, x, high)
        newton = x - excess / density
        x, before = np.where((newton >= low) & (newton <= high), newton, (low + high) / 2), x
        if not (abs(x - before) > close).any():
            break
    return np.asarray(x[:, :, 0])
