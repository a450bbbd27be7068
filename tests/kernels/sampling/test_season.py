"""The seasonal factor in the sampler: its surrogate spectrum, and the posterior of d beside it."""

import numba
import numpy as np
import pytest
import scipy.special
import scipy.stats

import lrdframe
from lrdframe.estimators import pilot_spectrum
from lrdframe.kernels.arfima import NOISE, spread, theta_rows
from lrdframe.kernels.sampling import averaging, candidates, posterior, surrogate
from lrdframe.kernels.sampling.season import Season
from lrdframe.kernels.sampling.target import Terms
from lrdframe.kernels.simd import lanes
from tests import dense
from tests.kernels.sampling.support import SUMS, arfima_models, prepare


@numba.njit
def spectrum(bands, season, theta):
    shape = lanes.zeros(len(bands.count))
    surrogate.loss(bands, season, bands.count, spread(theta, 0), 1, 0, shape)
    return np.array([lanes.lane(shape[b], 0) for b in range(len(shape))])


def test_the_factor_colours_the_signal_and_not_the_noise():
    bands = pilot_spectrum.single_bands(101)
    theta = np.column_stack([theta_rows([0.3], [0.5]), [[0.7, -0.2]]])
    theta[:, NOISE] = np.log1p(2.0)
    season = Season(6, np.array([0.5, -0.5]), np.cos(6 * bands.angle))

    z = np.exp(1j * bands.angle)
    transfer = (1 - z) ** -0.3 / (1 - 0.5 * z) * (1 - 0.2 * z**6) / (1 - 0.7 * z**6)
    np.testing.assert_allclose(spectrum(bands, season, theta), abs(transfer) ** 2 + 2, rtol=1e-11)


def test_the_posterior_of_d_includes_the_doubt_about_sar_whatever_the_pilot_said():
    n, period = 60, 4
    drawn = lrdframe.simulate(n, 0.3, sar=[0.6], period=period, missing=0.1, seed=0)
    y, bands, power = prepare(drawn)
    table = candidates.from_table(arfima_models((0, 0, 0)), -0.5, 1.4)
    terms = Terms(Season(period, np.array([0.3, 0.0]), np.cos(period * bands.angle)), False, 0)
    draws = np.empty((320, averaging.COLUMNS))
    inputs = (
        y,
        np.empty((0, n)),
        np.empty(0),
        True,
        terms,
        bands,
        power,
        table,
        posterior.base_draws(2),
    )
    sums = np.empty((40, SUMS))
    averaging.average(*inputs, posterior.EXACT_ATTEMPT + 1, np.zeros(1), draws, sums)
    weights = scipy.special.softmax(draws[:, averaging.LOG_WEIGHT])
    mean = weights @ draws[:, averaging.D]
    se = np.sqrt(weights @ (draws[:, averaging.D] - mean) ** 2)

    d, sar = (scipy.stats.qmc.Sobol(2, seed=0).random(1024) * [1.9, 1.96] - [0.5, 0.98]).T
    log_mass = np.log(1 - sar**2)
    for i in range(len(d)):
        cov = dense.covariance(n, d[i], *dense.multiplied([], [], [sar[i]], [], period))
        log_mass[i] += dense.likelihood(y, np.ones((n, 1)), cov)[0]
    mass = scipy.special.softmax(log_mass)
    assert mean == pytest.approx(mass @ d, abs=0.12 * se)
    assert se == pytest.approx(np.sqrt(mass @ (d - mass @ d) ** 2), rel=0.1)
