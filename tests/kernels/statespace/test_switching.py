"""The mixture filter against the same filter on plain matrices, with lagged values for states."""

import itertools

import numpy as np
import pytest
import scipy.linalg
import scipy.stats

import lrdframe
from tests import dense

N, LAGS, BREAK_AT = 60, 4, 25
D, NOISE_VAR, CHANCE, SIZE = 0.3, 0.4, 0.08, 6.0


def merge(weights, means, covs):
    """The Gaussian with the mean and covariance of a mixture."""
    shares = weights / weights.sum()
    mean = shares @ means
    deviations = means - mean
    return mean, np.tensordot(shares, covs, 1) + (deviations.T * shares) @ deviations


def mixture_loglik(y, innovation_variances):
    """The states are the last LAGS values of the signal, then the level."""
    states = LAGS + 1
    first, level = np.eye(states)[[0, -1]]
    reading = first + level
    transition = scipy.linalg.block_diag(np.eye(LAGS, k=-1), 1.0)
    transition[0, :LAGS] = -dense.difference_weights(D, LAGS + 1)[1:]
    filled = np.nan_to_num(y)
    gamma = np.correlate(filled, filled, "full")[N - 1 :][:LAGS] / np.isfinite(y).sum()
    start = scipy.linalg.block_diag(scipy.linalg.toeplitz(gamma), N * CHANCE * SIZE / 3)

    prior = np.array([1 - CHANCE, CHANCE])
    probability = prior
    gaussians = [(np.zeros(states), start)] * 2
    loglik = 0.0
    for t in range(N):
        weights = np.outer(prior, probability)
        means = np.empty((2, 2, states))
        covs = np.empty((2, 2, states, states))
        for now, last in itertools.product(range(2), repeat=2):
            mean, cov = gaussians[last]
            if t > 0:
                mean = transition @ mean
                cov = transition @ cov @ transition.T + innovation_variances[t] * np.diag(first)
            cov = cov + now * SIZE * np.diag(level)
            if not np.isnan(y[t]):
                error = y[t] - reading @ mean
                variance = reading @ cov @ reading + NOISE_VAR
                weights[now, last] *= scipy.stats.norm.pdf(error, scale=np.sqrt(variance))
                gain = cov @ reading / variance
                mean = mean + gain * error
                cov = cov - variance * np.outer(gain, gain)
            means[now, last], covs[now, last] = mean, cov
        loglik += np.log(weights.sum())
        probability = weights.sum(axis=1) / weights.sum()
        gaussians = [merge(weights[now], means[now], covs[now]) for now in range(2)]
    return loglik


def test_the_likelihood_with_gaps_noise_and_a_variance_break():
    steps = np.arange(N)
    signal = lrdframe.simulate(N, D, seed=1) * np.where(steps < BREAK_AT, 1, 3)
    y = (signal + 4 * (steps >= 15) - 3).mask(np.isin(steps, [3, 30, 31]))
    held = dense.fixed(D, sigma2=1.0, noise_var=NOISE_VAR, shift_prob=CHANCE, shift_var=SIZE)
    options = {"lags": LAGS, "noise": True, "trend": "n", "variance_break": BREAK_AT}
    ours = y.lrd.estimate("mss-ar", **options, **held)

    assert ours["sigma2_after"] > 2
    variances = np.where(steps < BREAK_AT, 1.0, ours["sigma2_after"])
    assert ours["loglik"] == pytest.approx(mixture_loglik(y.to_numpy(), variances), abs=1e-8)
