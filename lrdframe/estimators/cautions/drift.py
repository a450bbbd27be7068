"""A linear trend that the model leaves out.

Long memory makes apparent trends of its own, so the series' rise is judged against its variance
under ARFIMA models. The p-value is averaged over a table of them, each weighted by its Whittle
likelihood with a straight line left free, so that the trend itself does not count as memory.
"""

import functools
from typing import NamedTuple

import numpy as np
import scipy.special

from lrdframe.engine.schema import Fields
from lrdframe.estimators.cautions import lines
from lrdframe.estimators.design import Residuals
from lrdframe.kernels.spectral import trend

_LEVEL = 0.004  # of the averaged p-value
_MOST_FREQUENCIES = 256  # which give d to within the spacing of the table
# At the last d a slope has no finite variance, so a series that is steeper still shows no drift.
_MEMORIES = np.linspace(-0.45, 1.5, 40)
# The ar1, ma1 and prior probability of each short-run part. Noise acts as a negative ma1.
_SHORT_RUNS = np.array(
    [
        (0.0, 0.0, 0.44),
        (0.0, -0.3, 0.08),
        (0.0, -0.5, 0.08),
        (0.0, -0.7, 0.08),
        (0.0, -0.85, 0.08),
        (0.0, 0.5, 0.08),
        (0.5, 0.0, 0.08),
        (0.8, 0.0, 0.08),
    ]
)


class _Models(NamedTuple):
    """The table for one length. A model's inverse spectrum is the product of two factors."""

    short_run: np.ndarray  # short-run parts x frequencies
    memory: np.ndarray  # frequencies x values of d
    log_prior: np.ndarray  # parts x d, with the likelihood's term for the spectrum alone
    rise_variance: np.ndarray  # parts x d, where E|DFT|^2 is the spectrum

    def weighted_sums(self, values: np.ndarray) -> np.ndarray:
        """... x parts x d: the sum over frequencies of ``values`` over each model's spectrum."""
        return np.asarray((values[..., None, :] * self.short_run) @ self.memory)


def check(series: Residuals, d: np.ndarray) -> Fields:
    """The evidence of drift, for series whose estimates are ``d``."""
    suspect = np.empty(len(series), bool)
    if not trend.screen(series.dft, series.n, np.ascontiguousarray(d), suspect):
        return {}
    m = min((series.n - 1) // 2, _MOST_FREQUENCIES)
    drifts = np.zeros(len(series))
    drifts[suspect] = _pvalue(series.dft[suspect, 1 : m + 1], series.n) < _LEVEL
    return {"_drift": drifts}


def _pvalue(transform: np.ndarray, n: int) -> np.ndarray:
    """Of no trend, from each series' lowest Fourier coefficients."""
    m = transform.shape[1]
    models = _models(n, m)
    ramp = lines.ramp(n, np.arange(1, m + 1))
    rise = (transform @ ramp.conj()).real / (abs(ramp) ** 2).sum()
    rest = transform - rise[:, None] * ramp

    information = models.weighted_sums(abs(ramp) ** 2)
    along_ramp = models.weighted_sums((rest * ramp.conj()).real)
    squares = models.weighted_sums(abs(rest) ** 2) - along_ramp**2 / information
    count = m - 0.5  # the line takes one of a coefficient's two parts
    log_weights = models.log_prior - count * np.log(squares) - np.log(information) / 2
    weights = np.exp(log_weights - log_weights.max(axis=(1, 2), keepdims=True))

    z = abs(rise)[:, None, None] / np.sqrt(squares / count * models.rise_variance)
    pvalues = 2 * scipy.special.ndtr(-z)
    return np.asarray((weights * pvalues).sum(axis=(1, 2)) / weights.sum(axis=(1, 2)))


@functools.lru_cache(maxsize=64)
def _models(n: int, m: int) -> _Models:
    cosine = np.cos(2 * np.pi / n * np.arange(1, m + 1))
    ar, ma, prior = _SHORT_RUNS.T[..., None]
    short_run = (1 - 2 * ar * cosine + ar**2) / (1 + 2 * ma * cosine + ma**2)
    sine = np.sin(np.pi / n * np.arange(1, m + 1))
    log_memory = 2 * np.log(sine / sine[0])[:, None] * _MEMORIES
    log_prior = np.log(prior) + np.log(short_run).sum(axis=1)[:, None] + log_memory.sum(axis=0)
    rise_variance = _rise_variance(_MEMORIES) / (n**2 * short_run[:, :1])
    return _Models(short_run, np.exp(log_memory), log_prior, rise_variance)


def _rise_variance(d: np.ndarray) -> np.ndarray:
    """n^3 times the variance of a least-squares slope, where the spectrum is j^-2d at harmonic j.

    It is 12 for white noise, whose spectrum is 1.
    """
    gamma = scipy.special.gamma
    ratio = gamma(2 * d + 1) * gamma(1.5 - d) / (gamma(d + 1) ** 2 * gamma(2.5 + d))
    return np.asarray(18 * (np.pi / 2) ** (2 * d) * ratio)
