import numpy as np
import pytest

from lrdframe.kernels.spectral import periodogram
from tests import dense


def peaks(power, m, caution=1.0):
    out = np.empty(len(power))
    periodogram.peaks(power, np.full(len(power), m), np.full(len(power), caution), out)
    return out


def slow_peak(power, m, caution):
    """The harmonic that most exceeds the level that chance passes once in 1e9."""
    heights = {0: caution}
    distance = abs(np.arange(len(power))[:, None] - np.arange(len(power)))
    for j in range(4, min(m, len(power))):
        neighbours = power[(distance[j] > 2) & (distance[j] <= 10)]
        if len(neighbours) >= 8:
            heights[j + 1] = power[j] / neighbours.sum() / (1e9 ** (1 / len(neighbours)) - 1)
    return max(heights, key=heights.get)


def test_squares():
    y = np.random.default_rng(0).standard_normal((1, 51))
    out = np.empty((1, 20))
    periodogram.squares(np.fft.rfft(y), 51, out)
    assert out[0] == pytest.approx(2 * np.pi * dense.periodogram(y[0], 20)[1])


@pytest.mark.parametrize(("size", "m", "caution"), [(40, 40, 1.0), (40, 25, 2.0), (13, 20, 1.0)])
def test_peaks_against_the_definition(size, m, caution):
    rng = np.random.default_rng(size + m)
    power = rng.exponential(size=(400, size))
    for row in power:
        row[rng.integers(size, size=2)] = rng.uniform(10, 250, 2)
    expected = [slow_peak(row, m, caution) for row in power]
    assert 0 < np.count_nonzero(expected) < len(power)
    np.testing.assert_equal(peaks(power, m, caution), expected)


def test_long_memory_alone_has_no_peak():
    power = np.random.default_rng(1).exponential(size=(500, 500)) * np.arange(1, 501) ** -0.9
    assert not peaks(power, 500).any()
