"""A rough spectrum of each series, for starting values and pilot estimates."""

import functools

import numpy as np

from lrdframe.estimators.design import Residuals
from lrdframe.kernels.spectral.whittle import Bands


def _bands(angle: np.ndarray, count: np.ndarray) -> Bands:
    return Bands(
        2 * np.log(2 * np.sin(angle / 2)), np.cos(angle), np.sin(angle), count.astype(float)
    )


def single_bands(n: int) -> Bands:
    angle = 2 * np.pi / n * np.arange(1, (n + 1) // 2)
    return _bands(angle, np.ones(len(angle)))


@functools.lru_cache(maxsize=256)
def _edges(n: int) -> tuple[np.ndarray, Bands]:
    """Bands that widen by a fifth each, up to a twentieth of all frequencies."""
    m, edges = (n - 1) // 2, [0]
    while edges[-1] < m:
        edges.append(min(m, edges[-1] + max(1, min(edges[-1] // 5, m // 20))))
    first, count = np.array(edges[:-1]), np.diff(edges)
    return first, _bands(2 * np.pi / n * (first + (count + 1) / 2), count)


def ordinates(series: Residuals, m: int) -> np.ndarray:
    """The periodogram, or where the series wanders that of its differences, recoloured.

    The step from a wandering series' last value back to its first leaks into every frequency. The
    differences are free of it.
    """
    power = series.power(m)[:, :m]
    j = np.arange(1, min(m, max(4, int(series.n**0.6))) + 1)
    x = np.log(j) - np.log(j).mean()
    wanders = -(np.log(power[:, : len(j)]) * x).sum(axis=1) > x @ x
    if wanders.any():
        power = power.copy()
        step = (series.y[wanders, -1] - series.y[wanders, 0])[:, None]
        leak = step / (1 - np.exp(-2j * np.pi / series.n * np.arange(1, m + 1)))
        power[wanders] = abs(series.dft[wanders, 1 : m + 1] + leak) ** 2 / series.n
    return power


def banded(series: Residuals) -> tuple[Bands, np.ndarray]:
    first, bands = _edges(series.n)
    power = np.add.reduceat(ordinates(series, (series.n - 1) // 2), first, axis=1) / bands.count
    return bands, power + 1e-30


def slope(bands: Bands, power: np.ndarray) -> np.ndarray:
    """d as if the series were fractional noise."""
    x = bands.count * (bands.log_s - np.average(bands.log_s, weights=bands.count))
    logs = np.log(power) + 0.55 / bands.count  # less the bias of the log of a mean
    return np.asarray(-(logs * x).sum(axis=1) / (x @ bands.log_s))
