"""The exact filter's likelihood and by-products against a Cholesky factorisation."""

import numba
import numpy as np
import pytest

from lrdframe.kernels.arfima import ARMA, CONCENTRATED, FGN, MEMORY, NOISE, spread, theta_rows
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.statespace.kalman import (
    LAST_INFORMATION,
    LAST_SHARE,
    LOG_MEAN_VARIANCE,
    MEANS,
    Sample,
    likelihood,
)
from lrdframe.kernels.statespace.quadrature import EXACT_STEP
from tests import dense

STATIONARY = np.array([-0.45, -0.3, -0.1, 0.0, 0.1, 0.25, 0.4, 0.49])
ANY_D = np.array([-0.45, 0.0, 0.3, 0.49, 0.5, 0.7, 1.0, 1.3])
NOISE_BY_LANE = np.array([0.0, 2.0, 0.0, 0.5, 5.0, 0.0, 1.0, 0.1])
LOGLIK_TOLERANCE = 1e-3  # the quadrature's error; a fault shows in the first or second decimal


def evaluate(y, x, constant, restricted, theta, p, q, weights=()):
    """By lane: the log-likelihood, log sigma2, and then each slot of the sums."""
    return _evaluate(y, x, np.array(weights, float), constant, restricted, theta, p, q)


@numba.njit
def _evaluate(y, x, weights, constant, restricted, theta, p, q):
    columns = len(x) + 1
    sums = lanes.zeros(MEANS + columns + columns * columns)
    sample = Sample(y, x, weights, constant, restricted, EXACT_STEP, sums)
    value, log_sigma2 = likelihood(sample, spread(theta, 0), p, q, CONCENTRATED)
    out = np.empty((2 + len(sums), lanes.WIDTH))
    lanes.store(out[0], 0, -value)
    lanes.store(out[1], 0, log_sigma2)
    for slot in range(len(sums)):
        lanes.store(out[2 + slot], 0, sums[slot])
    return out


def models(d, p, q, n):
    """A different model for each lane, and the covariance matrix of each."""
    rng = np.random.default_rng(1)
    ar = rng.uniform(-0.9, 0.9, (lanes.WIDTH, p)) / max(p, 1)
    ma = rng.uniform(-0.9, 0.9, (lanes.WIDTH, q)) / max(q, 1)
    theta = theta_rows(d, ar, ma)
    theta[:, NOISE] = np.log1p(NOISE_BY_LANE)
    return theta, [dense.covariance(n, *one) for one in zip(d, ar, ma, NOISE_BY_LANE, strict=True)]


def sample(n, regressors, missing):
    rng = np.random.default_rng(2)
    x = rng.normal(size=(regressors, n)) + np.linspace(0, 2, n)
    y = 1 + x.sum(axis=0) + rng.normal(size=n) + 0.3 * rng.normal(size=n).cumsum()
    y[1:-1][rng.random(n - 2) < missing] = np.nan
    return y, x


# The covariance's rows go in pairs, and these two lengths give an odd and an even number of them.
@pytest.mark.parametrize("n", [40, 90])
@pytest.mark.parametrize("missing", [0.0, 0.25])
@pytest.mark.parametrize(("p", "q", "regressors"), [(0, 0, 0), (1, 1, 1), (3, 1, 2), (0, 2, 2)])
@pytest.mark.parametrize("constant", [True, False])
@pytest.mark.parametrize("restricted", [True, False])
def test_the_likelihood_in_each_lane(n, missing, p, q, regressors, constant, restricted):
    y, x = sample(n, regressors, missing)
    theta, covariances = models(ANY_D if constant and restricted else STATIONARY, p, q, n)
    loglik, log_sigma2 = evaluate(y, x, constant, restricted, theta, p, q)[:2]

    design = np.column_stack([np.ones(n), x.T]) if constant else x.T
    expected = np.array([dense.likelihood(y, design, cov, restricted)[:2] for cov in covariances])
    np.testing.assert_allclose(loglik, expected[:, 0], rtol=0, atol=LOGLIK_TOLERANCE)
    np.testing.assert_allclose(np.exp(log_sigma2), expected[:, 1], rtol=1e-4)


@pytest.mark.parametrize("missing", [0.0, 0.25])
@pytest.mark.parametrize(("p", "q", "regressors"), [(0, 0, 0), (1, 1, 1), (3, 1, 2)])
def test_weights_multiply_the_squared_prediction_errors(missing, p, q, regressors):
    y, x = sample(60, regressors, missing)
    weights = np.random.default_rng(3).lognormal(size=len(y))
    theta, covariances = models(ANY_D, p, q, len(y))
    loglik, log_sigma2 = evaluate(y, x, True, True, theta, p, q, weights)[:2]

    expected = np.array([dense.weighted_likelihood(y, x.T, c, weights)[:2] for c in covariances])
    np.testing.assert_allclose(loglik, expected[:, 0], rtol=0, atol=LOGLIK_TOLERANCE)
    np.testing.assert_allclose(np.exp(log_sigma2), expected[:, 1], rtol=1e-4)


def test_weights_are_inverse_variances_of_the_steps_of_a_random_walk():
    y, x = sample(50, 1, 0.0)
    logs = np.random.default_rng(3).normal(size=len(y))
    weights = np.exp(logs - logs[1:].mean())
    theta = theta_rows(np.ones(lanes.WIDTH), np.empty(0), np.empty(0))
    loglik = evaluate(y, x, True, True, theta, 0, 0, weights)[0]

    cov = np.diag(1 / weights).cumsum(axis=0).cumsum(axis=1)
    expected = dense.likelihood(y, np.column_stack([np.ones(len(y)), x.T]), cov)[0]
    np.testing.assert_allclose(loglik, expected, rtol=0, atol=LOGLIK_TOLERANCE)


def test_the_sums_hold_the_information_and_the_share_of_the_last_regressor():
    y, x = sample(60, 2, 0.25)
    theta, covariances = models(ANY_D, 1, 1, len(y))
    sums = evaluate(y, x, True, True, theta, 1, 1)[2:]

    design = np.column_stack([np.ones(len(y)), x.T])
    freedom = np.isfinite(y).sum() - 3
    for lane, cov in enumerate(covariances):
        _, sigma2, _, beta_cov = dense.likelihood(y, design, cov)
        without = dense.likelihood(y, design[:, :-1], cov)[1] * (freedom + 1)
        assert sums[LAST_INFORMATION, lane] == pytest.approx(sigma2 / beta_cov[-1, -1], rel=1e-4)
        assert sums[LAST_SHARE, lane] == pytest.approx(1 - sigma2 * freedom / without, abs=1e-4)


@pytest.mark.parametrize("n", [20, 90, 600])
@pytest.mark.parametrize("missing", [0.0, 0.25])
@pytest.mark.parametrize(("p", "q", "regressors"), [(0, 0, 0), (1, 1, 2)])
@pytest.mark.parametrize("restricted", [True, False])
def test_the_likelihood_of_fgn_and_fbm(n, missing, p, q, regressors, restricted):
    y, x = sample(n, regressors, missing)
    d = np.array([-0.49, -0.2, 0.0, 0.3, 0.495, 0.505, 0.8, 1.4]) if restricted else STATIONARY
    theta = models(d, p, q, 2)[0]
    theta[:, FGN] = 1
    loglik = evaluate(y, x, True, restricted, theta, p, q)[0]

    design = np.column_stack([np.ones(n), x.T])
    for lane, row in enumerate(theta):
        ar, ma = np.split(row[ARMA:], [p])
        cov = dense.covariance(n, d[lane], ar, ma, NOISE_BY_LANE[lane], "fgn")
        expected = dense.likelihood(y, design, cov, restricted)[0]
        assert loglik[lane] == pytest.approx(expected, abs=2e-3), d[lane]


@pytest.mark.parametrize("missing", [0.0, 0.25])
@pytest.mark.parametrize("constant", [True, False])
def test_the_sums_hold_the_generalised_least_squares(missing, constant):
    y, x = sample(60, 2, missing)
    theta, covariances = models(STATIONARY, 2, 1, len(y))
    sums = evaluate(y, x, constant, True, theta, 2, 1)[2:]

    seen = ~np.isnan(y)
    columns = np.vstack([x, y])[:, seen]
    for lane, cov in enumerate(covariances):
        precision = np.linalg.inv(cov[np.ix_(seen, seen)])
        mean_variance = 1 / precision.sum()
        means = columns @ precision.sum(axis=0) * mean_variance
        centred = columns - means[:, None] if constant else columns
        products = centred @ precision @ centred.T

        ours = sums[:, lane]
        scaled_variance = (0.5 - theta[lane, MEMORY]) * mean_variance
        assert np.exp(ours[LOG_MEAN_VARIANCE]) == pytest.approx(scaled_variance, rel=1e-3)
        np.testing.assert_allclose(ours[MEANS : MEANS + 3], means, rtol=0, atol=1e-4)
        # A cross-product may be near zero, so its error is measured against the columns' sizes.
        sizes = np.sqrt(np.outer(np.diag(products), np.diag(products)))
        assert (abs(ours[MEANS + 3 :].reshape(3, 3) - products) < 1e-4 * sizes).all()


@pytest.mark.parametrize("restricted", [True, False])
def test_a_regressor_of_zeros_is_ignored(restricted):
    y, x = sample(40, 1, 0.2)
    theta, _ = models(STATIONARY, 1, 0, len(y))
    without = evaluate(y, x, True, restricted, theta, 1, 0)
    with_zeros = evaluate(y, np.vstack([0 * x, x]), True, restricted, theta, 1, 0)
    np.testing.assert_allclose(with_zeros[:2], without[:2], rtol=1e-13)


@pytest.mark.parametrize("missing", [0.0, 0.25])
def test_a_rejected_lane_leaves_the_others_alone(missing):
    y, x = sample(40, 1, missing)
    theta, _ = models(ANY_D, 1, 1, len(y))
    before = evaluate(y, x, True, True, theta, 1, 1)
    theta[3, MEMORY] = np.nan
    after = evaluate(y, x, True, True, theta, 1, 1)
    assert np.isnan(after[0, 3])
    np.testing.assert_allclose(np.delete(after[:2], 3, 1), np.delete(before[:2], 3, 1), rtol=1e-13)
