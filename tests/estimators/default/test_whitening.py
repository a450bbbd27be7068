"""The regression under a pilot model, against generalised least squares on full matrices."""

import numpy as np
import pytest

from lrdframe.estimators import pilot_spectrum
from lrdframe.estimators.default.structure import Cycle, Event, SeasonalFactor
from lrdframe.kernels.statespace.events import OUTLIER, SHIFT
from tests import dense
from tests.estimators.default.support import simulated, step, wave, whitened

N = 80
TERMS = {"trend": True, "cycles": (Cycle(4, 2),), "events": (Event(SHIFT, 30), Event(OUTLIER, 50))}
KNOWN = np.random.default_rng(0).normal(size=N)
WEIGHTS = np.exp(np.sin(np.arange(N) / 5))
ROUGH = 5e-3  # the error of the rough quadrature


def series(missing):
    y = simulated(N, 0.3, missing=missing) + 2 * KNOWN + 3 * step(N, 30) + wave(N, 4)
    y[50] = 12.0
    return y


def test_the_columns_are_the_terms_in_order():
    t = np.arange(1, N + 1)
    quarter = np.pi / 2 * t
    waves = [np.cos(quarter), np.sin(quarter), (-1.0) ** t]
    expected = [KNOWN, (t - t.mean()) / N, *waves, t > 30, t == 51]
    columns = whitened(series(0.0), 0.3, known=KNOWN, **TERMS).columns
    np.testing.assert_allclose(columns, expected, atol=1e-12)
    assert [Cycle(4, 2).size, Cycle(5, 2).size, Cycle(2, 1).size] == [3, 4, 1]


@pytest.mark.parametrize("d", [0.2, 0.9])
@pytest.mark.parametrize("missing", [0.0, 0.2])
@pytest.mark.parametrize("weighted", [False, True])
def test_the_fit_is_generalised_least_squares(d, missing, weighted):
    y = series(missing)
    white = whitened(y, d, [0.4], KNOWN, factor=SeasonalFactor(4, 0.5, -0.2), **TERMS)
    weights = WEIGHTS if weighted else np.ones(N)
    if weighted:
        white.reweigh(weights)

    cov = dense.covariance(N, d, *dense.multiplied([0.4], [], [0.5], [-0.2], 4))
    _, sigma2, beta, beta_cov = dense.weighted_likelihood(y, white.columns.T, cov, weights)
    estimates, errors = white.coefficients()
    assert white.sigma == pytest.approx(np.sqrt(sigma2), rel=ROUGH)
    np.testing.assert_allclose(errors, np.sqrt(np.diag(beta_cov)), rtol=ROUGH)
    assert (abs(estimates - beta) < 4 * ROUGH * errors).all()

    matrix, log_det = dense.whitening(y, cov)
    has_error = matrix.any(axis=1)
    innovations = matrix @ np.nan_to_num(y - beta @ white.columns) / np.sqrt(sigma2)
    expected = np.where(has_error, innovations, np.nan)
    np.testing.assert_allclose(white.innovations, expected, atol=4 * ROUGH)
    deviation = np.sqrt(sigma2 * np.exp(log_det / has_error.sum()))
    assert white.prediction_error == pytest.approx(deviation, rel=ROUGH)


def test_a_term_that_the_others_span_is_left_out():
    y = series(0.2)
    alone = whitened(y, 0.3, known=step(N, 30))
    twice = whitened(y, 0.3, known=step(N, 30), events=(Event(SHIFT, 30),))
    assert twice.used.tolist() == [True, False]
    assert twice.freedom == alone.freedom == np.isfinite(y).sum() - 2
    np.testing.assert_allclose(twice.coefficients(), np.c_[np.array(alone.coefficients()), [0, 0]])


def test_nested_z_are_those_of_regressions_on_more_and_more_waves():
    y = series(0.2)
    white = whitened(y, 0.3, known=KNOWN, **TERMS)
    first, stop = 2, 5
    expected = []
    for last in range(first, stop):
        x = np.delete(white.columns, np.arange(last + 1, stop), axis=0).T
        _, sigma2, beta, cov = dense.weighted_likelihood(y, x, dense.covariance(N, 0.3), None)
        expected.append(beta[last] / np.sqrt(cov[last, last] / sigma2) / white.sigma)
    np.testing.assert_allclose(abs(white.nested_z(first, stop)), np.abs(expected), atol=4 * ROUGH)


def test_the_ordinates_have_the_models_spectrum_whatever_the_gaps_and_terms():
    """Without the power that is put back, those at the line's and the cycle's would be near 0."""
    n = 240
    ratios = []
    for seed in range(150):
        y = simulated(n, 0.4, seed, ar=[-0.3], missing=0.2) + 5 * wave(n, 12) + np.arange(n)
        white = whitened(y, 0.4, [-0.3], trend=True, cycles=(Cycle(12, 1),))
        ratios.append(white.ordinates / white.model.spectrum(pilot_spectrum.fourier_angles(n)))
    means = np.mean(ratios, axis=0) / np.mean(ratios)
    assert means[[0, n // 12 - 1]] == pytest.approx(1, abs=0.15)
    assert means.std() < 1.3 / np.sqrt(len(ratios))


def test_new_weights_give_new_ordinates():
    white = whitened(series(0.0), 0.3)
    before = white.ordinates
    white.reweigh(WEIGHTS)
    assert not np.allclose(white.ordinates, before)
    np.testing.assert_allclose(
        white.ordinates, whitened(series(0.0), 0.3, weights=WEIGHTS).ordinates
    )
