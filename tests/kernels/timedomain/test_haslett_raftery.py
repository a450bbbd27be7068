"""Haslett and Raftery's likelihood against its predictions, written out as a matrix."""

import numpy as np
import pytest
import scipy.signal

import lrdframe
from tests import dense

N, LAGS = 80, 10


def prediction_errors(d):
    """The matrix that takes a series to its standardised errors, and their log variances' sum."""
    root = np.linalg.cholesky(dense.covariance(LAGS, d))
    errors = np.zeros((N, N))
    errors[:LAGS, :LAGS] = np.linalg.inv(root)
    weights = dense.difference_weights(d, LAGS + 1)
    for t in range(LAGS, N):
        errors[t, t - LAGS : t + 1] = weights[::-1]
        if t > LAGS:
            on_distant_mean = LAGS * weights[LAGS] * (1 - (LAGS / (t + 1)) ** d) / d
            errors[t, : t - LAGS] = on_distant_mean / (t - LAGS)
    return errors, 2 * np.log(np.diag(root)).sum()


@pytest.mark.parametrize(
    ("d", "ar", "ma"), [(0.1, [], []), (0.4, [0.5, -0.2], [0.3]), (0.4, [0.5], [0.8, 0.3])]
)
def test_the_likelihood_beyond_the_exact_lags(d, ar, ma):
    y = lrdframe.simulate(N, d, ar, ma, seed=0).to_numpy() + 3
    errors, log_det = prediction_errors(d)
    e, ones = errors @ y, errors.sum(axis=1)
    e -= ones * (ones @ e) / (ones @ ones)
    moving_average = scipy.signal.lfilter(np.r_[1, -np.array(ar)], [1], e)[max(len(ar), len(ma)) :]
    sigma2 = (scipy.signal.lfilter([1], np.r_[1, ma], moving_average) ** 2).mean()
    loglik = -(N * (np.log(2 * np.pi * sigma2) + 1) + log_det) / 2

    ours = lrdframe.estimate(y, "hr", lags=LAGS, **dense.fixed(d, ar, ma))
    assert ours["loglik"] == pytest.approx(loglik, abs=1e-9)
