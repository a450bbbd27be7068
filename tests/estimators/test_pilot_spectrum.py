import numpy as np
import pytest

import lrdframe
from lrdframe.estimators import pilot_spectrum
from lrdframe.estimators.design import Design, Residuals
from tests import dense

N = 501
M = N // 2


def residuals(d, columns=1):
    y = np.array(lrdframe.simulate(N, d, columns=columns, seed=0).T, order="C")
    design = Design({"trend": "c", "season": None, "harmonics": None}, ())
    return Residuals(y, np.full(columns, N), np.ones((1, 1, N)), design)


def test_a_stationary_series_keeps_its_periodogram():
    series = residuals(0.1)
    expected = 2 * np.pi * dense.periodogram(series.y[0], M)[1]
    np.testing.assert_allclose(pilot_spectrum.ordinates(series, M)[0], expected)


def test_a_wandering_series_gets_the_recoloured_periodogram_of_its_differences():
    series = residuals(1.2)
    y = series.y[0]
    angle, power = dense.periodogram(np.diff(y, prepend=y[0]), M)
    expected = 2 * np.pi * power / (2 * np.sin(angle / 2)) ** 2
    np.testing.assert_allclose(pilot_spectrum.ordinates(series, M)[0], expected)


def test_bands_hold_the_mean_ordinate_at_the_mean_frequency():
    series = residuals(0.1)
    bands, power = pilot_spectrum.banded(series)
    band = np.repeat(np.arange(len(bands.count)), bands.count.astype(int))
    angle, ordinates = dense.periodogram(series.y[0], M)
    np.testing.assert_allclose(power[0], 2 * np.pi * np.bincount(band, ordinates) / bands.count)
    np.testing.assert_allclose(np.arccos(bands.cos), np.bincount(band, angle) / bands.count)


@pytest.mark.parametrize("d", [-0.3, 0.3, 1.2])
def test_slope_is_unbiased_for_fractional_noise(d):
    estimates = pilot_spectrum.slope(*pilot_spectrum.banded(residuals(d, columns=200)))
    assert estimates.mean() == pytest.approx(d, abs=0.015)
