import numpy as np
import pytest


@pytest.fixture
def with_periodogram():
    """Make n values whose periodogram is exactly a given function of the frequency."""

    def make(n, spectrum):
        angle = 2 * np.pi * np.arange(1, n // 2 + 1) / n
        signs = np.random.default_rng(0).choice([-1, 1], len(angle))
        return np.fft.irfft(np.r_[0, signs * np.sqrt(n * spectrum(angle))], n)

    return make
