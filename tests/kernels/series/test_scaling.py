"""The DFA and R/S statistics, from their definitions."""

import numpy as np
import pytest

from lrdframe.kernels.series import scaling

SCALES = np.array([7, 20, 50])


@pytest.fixture
def y():
    values = np.random.default_rng(5).standard_normal(203)
    values[:25] = 0.1  # constant windows have no R/S
    return values


def windows(y, s):
    return np.r_[y[: len(y) // s * s], y[len(y) % s :]].reshape(-1, s)


def paths(windows):
    return np.cumsum(windows - windows.mean(axis=1, keepdims=True), axis=1)


def test_fluctuations(y):
    out = np.empty((1, len(SCALES)))
    scaling.log_fluctuations(y[None], SCALES, out)
    for s, ours in zip(SCALES, out[0], strict=True):
        t = np.arange(s)
        residuals = [path - np.polyval(np.polyfit(t, path, 1), t) for path in paths(windows(y, s))]
        assert np.exp(ours) == pytest.approx(np.sqrt(np.mean(np.square(residuals))))


def test_rescaled_ranges(y):
    out = np.empty((1, len(SCALES)))
    scaling.log_rescaled_ranges(y[None], SCALES, out)
    for s, ours in zip(SCALES, out[0], strict=True):
        varying = np.array([window for window in windows(y, s) if np.ptp(window)])
        ratios = np.ptp(paths(varying), axis=1) / varying.std(axis=1)
        assert np.exp(ours) == pytest.approx(ratios.mean())


@pytest.mark.parametrize("degree", [1, 2, 3, 4])
def test_polynomial_fluctuations(y, degree):
    out = np.empty((1, len(SCALES)))
    scaling.log_polynomial_fluctuations(y[None], SCALES, degree, out)
    for s, ours in zip(SCALES, out[0], strict=True):
        t = np.arange(s)
        summed = paths(windows(y, s))
        residuals = [path - np.polyval(np.polyfit(t, path, degree), t) for path in summed]
        assert np.exp(ours) == pytest.approx(np.sqrt(np.mean(np.square(residuals))))
