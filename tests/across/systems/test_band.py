"""The band and the joint objective, against slow versions from the definitions."""

import numpy as np
import pytest
import scipy.optimize

import lrdframe
from lrdframe.across.systems import whittle
from lrdframe.across.systems.band import Band

N, M = 300, 40
TIME = np.arange(N)
ANGLES = 2 * np.pi * np.arange(1, M + 1) / N
FOURIER = np.exp(1j * np.outer(TIME, ANGLES))
NOISE = lrdframe.simulate(N, 0.3, columns=4, seed=0).to_numpy().T
VALUES = NOISE[:3] + NOISE[3]


def objective(d):
    v = ANGLES ** d[:, None] * np.exp(0.5j * np.outer(d, ANGLES - np.pi)) * (VALUES @ FOURIER)
    return np.log(np.linalg.det((v @ v.conj().T).real)) - 2 * d.sum() * np.log(ANGLES).mean()


def test_derivatives_are_those_of_the_objective():
    band = Band(VALUES, np.empty((0, N)), M)
    d = np.array([0.1, 0.5, 0.3])
    start = band.at(d)
    point = whittle.Objective(d, start.whitened, start.centre)
    gradient, hessian = point.derivatives(band.log_filter)

    def slope(f, h):
        return lambda x: np.array([(f(x + e) - f(x - e)) / (2 * h) for e in h * np.eye(3)])

    assert point.value == pytest.approx(objective(d))
    np.testing.assert_allclose(gradient, slope(objective, 1e-5)(d), atol=1e-7)
    np.testing.assert_allclose(hessian, slope(slope(objective, 1e-4), 1e-4)(d), atol=1e-4)


@pytest.mark.parametrize("start", [(0.3, 0.3, 0.3), (-0.2, 0.7, 0.3)])
def test_newton_finds_the_minimum(start):
    band = Band(VALUES, np.empty((0, N)), M)
    found = whittle.minimise(band, band.at(np.array(start)))
    best = scipy.optimize.minimize(objective, np.zeros(3), tol=1e-9).x
    assert found.converged
    np.testing.assert_allclose(found.d, best, atol=2e-5)


def test_own_estimate_is_restricted_maximum_likelihood():
    regressors = np.array([TIME / N, NOISE[3]])
    y = VALUES[0].cumsum()

    def parts(w):
        return np.concatenate([w.real, w.imag], axis=-1)

    def deviance(d):
        x = parts(regressors @ FOURIER * ANGLES**d)
        left = np.linalg.lstsq(x.T, parts(y @ FOURIER * ANGLES**d))[1][0]
        logs = (2 * M - 2) * np.log(left) + np.log(np.linalg.det(x @ x.T))
        return logs - 4 * d * np.log(ANGLES).sum()

    best = scipy.optimize.minimize_scalar(deviance, bounds=(0, 2)).x
    alone = Band(y[None], regressors, M).alone
    assert alone.d[0] == pytest.approx(best, abs=1e-3)

    x = parts(regressors @ FOURIER * ANGLES ** alone.d[0])
    projected = (np.eye(2 * M) - np.linalg.pinv(x) @ x) * np.tile(np.log(ANGLES), 2)
    squares = np.trace(projected @ projected) - np.trace(projected) ** 2 / (2 * M - 2)
    assert alone.se[0] == pytest.approx((2 * squares) ** -0.5)
