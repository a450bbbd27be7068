"""The quick models, on periodograms that equal a known spectrum."""

import numpy as np
import pytest
import scipy.linalg
import scipy.signal

import lrdframe
from lrdframe.estimators import pilot_spectrum
from lrdframe.estimators.default import pilot
from lrdframe.estimators.default.structure import SeasonalFactor
from lrdframe.kernels.arfima import ARMA, MEMORY
from tests import dense

N = 2000
ANGLES = pilot_spectrum.fourier_angles(N)
NONE = SeasonalFactor()
FACTORS = [NONE, SeasonalFactor(4, 0.6), SeasonalFactor(3, 0, 0.4), SeasonalFactor(12, 0.8, -0.3)]


def density(d, ar=(), ma=()):
    response = scipy.signal.freqz(np.r_[1.0, ma], np.r_[1.0, np.negative(ar)], ANGLES)[1]
    return abs(response) ** 2 * abs(1 - np.exp(1j * ANGLES)) ** (-2 * d)


def with_factor(ar, factor):
    if not factor.period:
        return ar, ()
    return dense.multiplied(ar, (), [factor.sar], [factor.sma], factor.period)


@pytest.mark.parametrize("factor", FACTORS)
def test_a_model_and_its_theta_have_the_spectrum_of_the_multiplied_polynomials(factor):
    polynomials = [[], [0.5], [0.3, -0.2, 0.1, 0.1, -0.2]]
    models = [pilot.Model(0.2 * len(ar), np.array(ar), factor) for ar in polynomials]
    theta, p, q = pilot.to_theta(models)
    assert theta.shape[1] == ARMA + p + q
    for model, row in zip(models, theta, strict=False):
        expected = density(model.d, *with_factor(model.ar, factor))
        np.testing.assert_allclose(model.spectrum(ANGLES), expected, rtol=1e-9)
        np.testing.assert_allclose(density(row[MEMORY], *np.split(row[ARMA:], [p])), expected)


def test_the_prediction_filters_solve_the_equations_of_yule_and_walker():
    gamma = np.asarray(lrdframe.acvf(0.3, 6, [0.5], [0.2]))
    filters, variances = pilot._prediction_filters(gamma)
    for p in range(1, 7):
        ar = scipy.linalg.solve_toeplitz(gamma[:p], gamma[1 : p + 1])
        np.testing.assert_allclose(filters[p, : p + 1][::-1], np.r_[1.0, -ar], atol=1e-6)
        assert variances[p] == pytest.approx(gamma[0] - ar @ gamma[1 : p + 1], rel=1e-6)


@pytest.mark.parametrize("factor", FACTORS[:2])
@pytest.mark.parametrize(("d", "ar"), [(-0.3, []), (0.33, [-0.5]), (1.15, [0.3, -0.2, 0.4])])
def test_the_best_model_of_a_spectrum_is_its_own(d, ar, factor):
    ordinates = 7 * density(d, *with_factor(ar, factor))
    model, evidence = (spectrum := pilot.Spectrum(ordinates, N, factor)).best()
    assert model.d == pytest.approx(d, abs=0.015)
    assert model.ar == pytest.approx(ar, abs=0.02)

    shape = model.spectrum(ANGLES)
    whittle = -np.log(shape).sum() - len(ANGLES) * np.log(np.mean(ordinates / shape))
    assert evidence == pytest.approx(whittle - spectrum.cost * len(ar), abs=1.0)
    assert len(spectrum.best(1)[0].ar) <= 1


def test_models_beside_shifts_ignore_the_lowest_frequencies():
    ordinates = density(0.1, [-0.4])
    ordinates[:10] *= 100
    spectrum = pilot.Spectrum(ordinates, N, NONE)
    assert spectrum.best()[0].d > 0.4
    assert spectrum.beside_shifts(np.array([0.1]))[0].ar == pytest.approx([-0.4], abs=0.01)


@pytest.mark.parametrize(
    ("terms", "orders"),
    [
        ({"ar": [0.3, -0.2, 0.4]}, (3, 0)),
        ({"ar": [0, 0, 0, 0, -0.5]}, (5, 0)),
        ({"ma": [0.2, 0.7]}, (0, 2)),
        ({"ma": [0.9, 0.8, 0.7, 0.6]}, (0, 4)),
    ],
)
def test_a_longer_model_is_named(terms, orders):
    rows = pilot.Spectrum(density(0.25, **terms), N, NONE).longer_models()
    assert orders in [row[:2] for row in rows]


def test_a_plain_spectrum_asks_for_no_longer_model():
    assert pilot.Spectrum(density(0.3), N, NONE).longer_models() == []


def test_the_peak_of_a_parabola_is_found_between_its_points():
    x = np.arange(7.0)[:, None]
    evidence = 5 - (x - np.array([2.3, 3.0, 9.0])) ** 2
    assert pilot._peak_over_d(evidence) == pytest.approx([5, 5, -4])  # the last is beyond the end
