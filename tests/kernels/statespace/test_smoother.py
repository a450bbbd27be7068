"""The smoother against conditioning on full covariance matrices."""

import functools
import itertools

import numpy as np
import pytest
import scipy.linalg

from lrdframe.kernels.arfima import BREAK, NOISE, SHIFT_PROB, SHIFT_VAR, theta_rows
from lrdframe.kernels.statespace import smoother
from lrdframe.kernels.statespace.smoother import MEAN, OUTPUTS, RESIDUAL, SHIFT, VARIANCE
from tests import dense

N, OBSERVED = 50, 44
AR, MA = [0.5, -0.2], [0.3]
NOISE_VAR = 0.7
CLOSE = {"rtol": 2e-4, "atol": 2e-4}  # the quadrature's error, with room for its accumulation


def smooth(y, x, d, slots=None, centred=False, break_at=N, of_level=False, sigma=1.0):
    """The kernel's output for one series, where x is time x regressors."""
    theta = theta_rows([d], AR, MA)
    theta[0, NOISE] = np.log1p(NOISE_VAR)
    for slot, value in (slots or {}).items():
        theta[0, slot] = np.log(value)
    data = np.ascontiguousarray(np.vstack([x.T, y])[None])
    observed = np.flatnonzero(~np.isnan(y))[-1] + 1
    out = np.zeros((1, len(y), OUTPUTS))
    sigmas, breaks = np.array([sigma]), np.array([break_at])
    smoother.smooth(data, observed, theta, sigmas, len(AR), len(MA), centred, breaks, of_level, out)
    return out[0]


def sample(regressors):
    """A series with gaps inside and steps to forecast at its end, and its regressors."""
    rng = np.random.default_rng(3)
    x = rng.normal(size=(N, regressors))
    y = 2 + x.sum(axis=1) + rng.normal(size=N) + 0.4 * rng.normal(size=N).cumsum()
    y[[1, 10, 11, 12, 30]] = np.nan
    y[OBSERVED:] = np.nan
    return y, x


def with_constant(x):
    return np.column_stack([np.ones(len(x)), x])


def assert_moments(out, mean, variance):
    np.testing.assert_allclose(out[:, MEAN], mean, **CLOSE)
    np.testing.assert_allclose(out[:, VARIANCE], variance, **CLOSE)


@pytest.mark.parametrize("regressors", [0, 2])
@pytest.mark.parametrize("d", [-0.3, 0.3, 0.5, 1.2])
def test_the_signal_and_its_forecasts(d, regressors):
    y, x = sample(regressors)
    signal = dense.covariance(N, d, AR, MA)
    assert_moments(smooth(y, x, d), *dense.krige(y, with_constant(x), signal, NOISE_VAR))


@pytest.mark.parametrize("d", [-0.3, 0.3])
def test_the_signal_about_a_mean_of_zero(d):
    y, x = sample(1)
    signal = dense.covariance(N, d, AR, MA)
    assert_moments(smooth(y, x, d, centred=True), *dense.krige(y, x, signal, NOISE_VAR))


def test_a_regressor_of_zeros_is_ignored():
    y, x = sample(1)
    with_zeros = smooth(y, np.column_stack([0 * x, x]), 0.3)
    np.testing.assert_allclose(with_zeros, smooth(y, x, 0.3), rtol=1e-12)


@pytest.mark.parametrize("d", [-0.3, 0.3])
def test_the_level_is_the_fitted_regression(d):
    y, x = sample(2)
    design = with_constant(x)
    _, sigma2, beta, cov = dense.likelihood(y, design, dense.covariance(N, d, AR, MA, NOISE_VAR))
    variance = np.diag(design @ cov @ design.T) / sigma2
    assert_moments(smooth(y, x, d, of_level=True), design @ beta, variance)


def test_without_a_mean_the_level_is_the_first_value_of_the_signal():
    y, x = sample(0)
    mean, variance = dense.krige(y, with_constant(x), dense.covariance(N, 0.8, AR, MA), NOISE_VAR)
    assert_moments(smooth(y, x, 0.8, of_level=True), mean[0], variance[0])


@pytest.mark.parametrize("d", [0.3, 0.9])
def test_the_residuals_are_the_whitened_differences(d):
    y, x = sample(2)
    cov = dense.covariance(N, d, AR, MA, NOISE_VAR)
    beta = dense.likelihood(y, with_constant(x), cov)[2]
    seen = np.flatnonzero(~np.isnan(y))
    differences = np.diff(np.eye(N)[seen], axis=0)
    root = np.linalg.cholesky(differences @ cov @ differences.T)
    expected = np.full(N, np.nan)
    expected[seen[1:]] = np.linalg.solve(root, np.diff((y - x @ beta[1:])[seen]))
    np.testing.assert_allclose(smooth(y, x, d)[:, RESIDUAL], expected, **CLOSE)


def test_about_a_mean_of_zero_the_residuals_are_the_whitened_values():
    y, x = sample(0)
    seen = ~np.isnan(y)
    root = np.linalg.cholesky(dense.covariance(N, 0.3, AR, MA, NOISE_VAR)[np.ix_(seen, seen)])
    residuals = smooth(y, x, 0.3, centred=True)[:, RESIDUAL]
    np.testing.assert_allclose(residuals[seen], np.linalg.solve(root, y[seen]), **CLOSE)


def test_a_variance_break_scales_the_innovations_from_its_step_on():
    # At d = 0 the model's shock is the ARMA innovation itself, and a short past stands for all.
    past, break_at, factor = 100, 20, 6.0
    psi = dense.responses(0.0, AR, MA, past + N)
    loadings = np.tril(scipy.linalg.toeplitz(psi))[past:]
    variances = np.where(np.arange(-past, N) >= break_at, factor, 1.0)
    signal = (loadings * variances) @ loadings.T
    y, x = sample(1)
    out = smooth(y, x, 0.0, {BREAK: factor}, break_at=break_at)
    assert_moments(out, *dense.krige(y, with_constant(x), signal, NOISE_VAR))


# A series short enough to list every placing of shifts, with one gap and two steps to forecast.
SHORT = np.array([0.3, -0.8, 0.4, 4.9, np.nan, 5.6, 3.1, 2.2, np.nan, np.nan])
DATES = range(1, 8)  # a shift at date t moves every value from t on
SHIFT_D, CHANCE, SIZE = 0.2, 0.15, 9.0


@functools.cache
def given_shifts(dates):
    """The log posterior of a set of dates, up to a constant, and the signal's mean and variance."""
    n = len(SHORT)
    variances = np.zeros(n)
    variances[list(dates)] = SIZE
    variances[DATES.stop :] = CHANCE * SIZE
    steps = np.tri(n)
    signal = dense.covariance(n, SHIFT_D, AR, MA) + (steps * variances) @ steps.T

    seen = ~np.isnan(SHORT)
    differences = np.diff(np.eye(n)[seen], axis=0)
    cov = differences @ (signal + NOISE_VAR * np.eye(n)) @ differences.T
    changes = np.diff(SHORT[seen])
    loglik = -(np.linalg.slogdet(cov)[1] + changes @ np.linalg.solve(cov, changes)) / 2
    log_prior = len(dates) * np.log(CHANCE / (1 - CHANCE))
    return loglik + log_prior, *dense.krige(SHORT, np.ones((n, 1)), signal, NOISE_VAR)


def smooth_short():
    # The kernel takes the variance of a shift in units in which the innovations have this sigma.
    sigma = 2.0
    slots = {SHIFT_PROB: CHANCE, SHIFT_VAR: SIZE * sigma**2}
    return smooth(SHORT, np.empty((len(SHORT), 0)), SHIFT_D, slots, sigma=sigma)


def test_the_shift_probabilities_are_near_those_of_an_enumeration():
    placings = np.array(list(itertools.product([False, True], repeat=len(DATES))))
    posterior = np.exp([given_shifts(frozenset(np.array(DATES)[row]))[0] for row in placings])
    expected = posterior @ placings / posterior.sum()
    assert expected.max() > 0.5
    # 200 independent draws would have a standard error of at most 0.035.
    np.testing.assert_allclose(smooth_short()[DATES, SHIFT], expected, rtol=0, atol=0.05)


def test_the_sampler_is_a_gibbs_sampler_draw_for_draw():
    n, burn_in, sweeps, modulus = len(SHORT), 40, 240, 2**31 - 1
    means, variances = np.empty((2, sweeps, n))
    probabilities = np.full((sweeps, n), CHANCE)
    dates = frozenset()
    generator = 0
    for sweep in range(sweeps):
        uniforms = []
        for _ in range(DATES.stop):
            generator = 48271 * (generator + 1) % modulus
            uniforms.append(generator / modulus)
        for t in reversed(range(n)):
            _, mean, variance = given_shifts(dates)
            means[sweep, t], variances[sweep, t] = mean[t], variance[t]
            if t in DATES:
                odds = np.exp(given_shifts(dates | {t})[0] - given_shifts(dates - {t})[0])
                probabilities[sweep, t] = odds / (1 + odds)
                dates = dates | {t} if uniforms[t] < probabilities[sweep, t] else dates - {t}

    out = smooth_short()
    total_variance = variances[burn_in:].mean(axis=0) + means[burn_in:].var(axis=0)
    assert_moments(out, means[burn_in:].mean(axis=0), total_variance)
    np.testing.assert_allclose(out[:, SHIFT], probabilities[burn_in:].mean(axis=0), **CLOSE)
