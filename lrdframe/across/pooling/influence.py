"""What each stretch of time adds to the error of a series' d.

Every estimator's error is nearly a sum over frequencies, sum_j v_j I_j, where I is the periodogram
of the fractional differences and v is the centred log frequency. Noise, short-run terms and a
bandwidth all confine v to the lower frequencies, and raise the standard error. So v fades out where
local Whittle would have that standard error, whatever the method.

With a(t) the differences, and b(t) the same through the filter v, the sum is sum_t a(t) b(t). Its
terms are added up within stretches that all the series share. Two estimates then have about the
correlation of their sums, whatever the series' spans, and also where one follows the other by a few
steps.
"""

import numpy as np
import scipy.fft

from lrdframe.engine.schema import Block, Fields, Job
from lrdframe.estimators.base import Estimator
from lrdframe.estimators.design import Residuals

# More stretches give a steadier covariance, and longer ones allow for longer leads.
_MOST_STRETCHES = 64
_STRETCH_EXPONENT = 2 / 3
_FEWEST_FREQUENCIES = 8
_CUT = 1.7  # times the fade's width; it has fallen to a twentieth there
_WANDERING = 0.5  # from this d on, the jump from the last value to the first would leak


def stretches(steps: int) -> int:
    """How many there are on a time axis of this length."""
    return max(1, min(_MOST_STRETCHES, round(steps**_STRETCH_EXPONENT)))


class Influence(Job):
    """The hidden field "_influence": a value for each stretch, with a sum of squares of 1.

    A row of ``extra`` holds the estimator's packed row. ``edges`` is segments (or 1) x (stretches
    + 1): where each stretch begins and the last ends, in the grid steps of that segment.
    """

    takes_gaps = True

    def __init__(self, estimator: Estimator, edges: np.ndarray) -> None:
        self.estimator = estimator
        self.edges = edges
        self.name = estimator.name
        self.options = estimator.options
        self.hidden = (("_influence", edges.shape[1] - 1),)

    def seconds(self, n: int) -> float:
        return 3e-8 * n

    def compute(self, block: Block) -> Fields:
        series = self.estimator.design.remove(block)
        d = np.nan_to_num(self.estimator.read(block.extra, "d"))
        se = self.estimator.read(block.extra, "se")
        width = np.clip(np.nan_to_num(0.25 / se**2), _FEWEST_FREQUENCIES, series.n)
        widest = (series.n - 1) // 2
        # Series with about as many frequencies share one transform.
        counts = np.minimum(2 ** np.ceil(np.log2(_CUT * width)) - 1, widest).astype(np.int64)

        edges = self.edges[block.segment] if len(self.edges) > 1 else self.edges
        shares = np.clip((edges - block.first[:, None]) / series.n, 0, 1)
        sums = np.empty((len(d), shares.shape[1] - 1))
        for m in np.unique(counts).tolist():
            own = counts == m
            differences = _differences(series, own, d[own, None], m)
            sums[own] = _summed(_terms(differences, width[own, None]), shares[own])
        size = np.linalg.norm(sums, axis=1, keepdims=True)
        return {"_influence": sums / np.where(size > 0, size, 1.0)}


def _differences(series: Residuals, own: np.ndarray, d: np.ndarray, m: int) -> np.ndarray:
    """The first m Fourier coefficients of some series' fractional differences, but for a phase."""
    angle = 2 * np.pi * np.arange(1, m + 1) / series.n
    w = series.dft[own, 1 : m + 1]
    if (d >= _WANDERING).any():
        jump = np.where(d >= _WANDERING, series.y[own, -1:] - series.y[own, :1], 0.0)
        w += jump * (1 / (1 - np.exp(-1j * angle)))
    w *= np.exp(d * np.log(np.sin(angle / 2)))
    return np.asarray(w)


def _terms(w: np.ndarray, width: np.ndarray) -> np.ndarray:
    """Series x time: a(t) b(t), at as many evenly spaced times as the frequencies need."""
    count, m = w.shape
    j = np.arange(1, m + 1)
    root_of_fade = np.exp(-0.5 * (j / width) ** 2)
    fade = root_of_fade**2
    centre = fade @ np.log(j) / fade.sum(axis=1)

    size = scipy.fft.next_fast_len(2 * m + 1, real=True)
    spectra = np.zeros((2, count, size // 2 + 1), complex)
    faded = np.multiply(w, root_of_fade, out=spectra[0, :, 1 : m + 1])
    np.multiply(faded, centre[:, None] - np.log(j), out=spectra[1, :, 1 : m + 1])
    a, b = scipy.fft.irfft(spectra, size)
    return np.asarray(a * b)


def _summed(terms: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The sums between edges, which are shares of each series' span and may cut a term in two."""
    size = terms.shape[1]
    places = shares * size
    whole = np.minimum(places.astype(np.int64), size - 1)
    through = np.take_along_axis(np.cumsum(terms, axis=1), whole, axis=1)
    beyond = np.take_along_axis(terms, whole, axis=1) * (whole + 1 - places)
    return np.asarray(np.diff(through - beyond, axis=1))
