"""A rough spectrum of each series, for starting values and pilot estimates."""

import functools

import numpy as np

from lrdframe.estimators.design import Residuals
from lrdframe.kernels.spectral.whittle import Bands

# A band holds at most a fifth as many frequencies as lie below it, so that a power law changes
# little across it. It also holds at most a twentieth of them all, so that ARMA peaks still show.
_GROWTH_DIVISOR = 5
_WIDEST_DIVISOR = 20
# Seasonal ARMA terms of period s put s / 2 peaks in the spectrum, which get this many bands each.
_BANDS_PER_PEAK = 12
# Whether a series wanders is judged from the lowest n^0.6 frequencies, where the short-run terms
# matter little, but from no fewer than four.
_PILOT_EXPONENT = 0.6
_FEWEST_PILOT_FREQUENCIES = 4
# This keeps the log of a band's power finite.
_TINY_POWER = 1e-30
# The log of the mean of k exponential variables is too low by 0.58 for k = 1, and by 0.5 / k for
# large k. This over k serves for all.
_LOG_BIAS = 0.55


def _bands(angle: np.ndarray, count: np.ndarray) -> Bands:
    log_s = 2 * np.log(2 * np.sin(angle / 2))
    return Bands(log_s, np.log(angle), angle, np.cos(angle), np.sin(angle), count.astype(float))


def fourier_angles(n: int) -> np.ndarray:
    """The Fourier frequencies strictly between 0 and pi."""
    return 2 * np.pi / n * np.arange(1, (n + 1) // 2)


def single_bands(n: int) -> Bands:
    """A band for each Fourier frequency."""
    angle = fourier_angles(n)
    return _bands(angle, np.ones(len(angle)))


@functools.lru_cache(maxsize=256)
def widening_bands(n: int, period: int = 0) -> tuple[np.ndarray, Bands]:
    """The index of the first ordinate in each band, and the bands."""
    m = (n - 1) // 2
    widest = m // max(_WIDEST_DIVISOR, _BANDS_PER_PEAK * period // 2)
    edges = [0]
    while edges[-1] < m:
        width = min(edges[-1] // _GROWTH_DIVISOR, widest)
        edges.append(min(m, edges[-1] + max(1, width)))
    first = np.array(edges[:-1])
    count = np.diff(edges)
    middle = first + (count + 1) / 2
    return first, _bands(2 * np.pi / n * middle, count)


def _wanders(power: np.ndarray, n: int) -> np.ndarray:
    """Whether the log-periodogram regression gives d > 1/2, which is a slope below -1."""
    m = min(power.shape[1], max(_FEWEST_PILOT_FREQUENCIES, int(n**_PILOT_EXPONENT)))
    log_j = np.log(np.arange(1, m + 1))
    x = log_j - log_j.mean()
    return np.asarray(-(np.log(power[:, :m]) * x).sum(axis=1) > x @ x)


def ordinates(series: Residuals, m: int) -> np.ndarray:
    """The periodogram, or where the series wanders that of its differences, recoloured.

    The step from a wandering series' last value back to its first leaks into every frequency. The
    differences are free of it. The result is series x m, and must not be written to.
    """
    power = series.power(m)[:, :m]
    wanders = _wanders(power, series.n)
    if wanders.any():
        power = power.copy()
        step = (series.y[wanders, -1] - series.y[wanders, 0])[:, None]
        leak = step / (1 - np.exp(-2j * np.pi / series.n * np.arange(1, m + 1)))
        power[wanders] = abs(series.dft[wanders, 1 : m + 1] + leak) ** 2 / series.n
    return power


def banded(series: Residuals, period: int = 0) -> tuple[Bands, np.ndarray]:
    """Bands that widen with the frequency, and the mean ordinate in each as series x band.

    They stay narrow enough to show the peaks of a seasonal ``period``.
    """
    first, bands = widening_bands(series.n, period)
    return bands, band_means(ordinates(series, (series.n - 1) // 2), first, bands)


def band_means(power: np.ndarray, first: np.ndarray, bands: Bands) -> np.ndarray:
    """The mean ordinate in each of the ``widening_bands``, along the last axis."""
    return np.asarray(np.add.reduceat(power, first, axis=-1) / bands.count + _TINY_POWER)


def slope(bands: Bands, power: np.ndarray) -> np.ndarray:
    """d as if the series were fractional noise, by weighted regression of the bands' log power."""
    x = bands.count * (bands.log_s - np.average(bands.log_s, weights=bands.count))
    logs = np.log(power) + _LOG_BIAS / bands.count
    return np.asarray(-(logs * x).sum(axis=1) / (x @ bands.log_s))
