"""One model's evidence and moments, against sums over a grid."""

import numba
import numpy as np
import pytest
import scipy.special

import lrdframe
from lrdframe.kernels.sampling import candidates, importance, posterior
from tests import dense
from tests.kernels.sampling.support import arfima_models, prepare, target_with_mean, whittle

LOW, HIGH = -0.4, 1.2
TABLE = candidates.from_table(arfima_models((0, 0, 0), (1, 0, 0), (0, 1, 0)), LOW, HIGH)
FRACTIONAL_NOISE, AR, MA = range(3)


@numba.njit
def _sample(y, bands, power, table, model, attempt, base):
    particles = importance.empty_particles(len(base), posterior.FINAL_DRAWS)
    log_evidence = posterior.sample_model(
        target_with_mean(y), bands, power, table, model, attempt, base, particles
    )
    return log_evidence, particles


def midpoints(low, high, count):
    return low + (high - low) * (np.arange(count) + 0.5) / count


def check(data, model, attempt, d, log_mass):
    """Compare the sampler with a grid that has this d and log posterior mass in each cell."""
    log_evidence, particles = _sample(*data, TABLE, model, attempt, posterior.base_draws(2))
    weights = scipy.special.softmax(log_mass)
    mean = weights @ d
    variance = weights @ (d - mean) ** 2
    deviations = particles.points[0] - mean
    assert log_evidence == pytest.approx(scipy.special.logsumexp(log_mass), abs=0.05)
    assert particles.weight @ deviations == pytest.approx(0, abs=0.1 * np.sqrt(variance))
    assert particles.weight @ deviations**2 == pytest.approx(variance, rel=0.15)


@pytest.mark.parametrize("model", [AR, MA])
def test_posterior_under_the_surrogate(model):
    data = prepare(lrdframe.simulate(300, 0.3, [-0.4], seed=0))
    _, bands, power = data
    side = 50
    d, r = np.reshape(np.meshgrid(midpoints(LOW, HIGH, side), midpoints(-1, 1, side)), (2, -1))
    term = "ar" if model == AR else "ma"
    loglik = [whittle(bands, power, d[i], **{term: [r[i]]}) for i in range(len(d))]
    prior = 0.5 * 0.75 * (1 - r**2) * 2 * (HIGH - LOW) / side**2
    for attempt in range(posterior.EXACT_ATTEMPT):
        check(data, model, attempt, d, loglik + np.log(prior))


def test_the_last_attempt_samples_the_exact_posterior():
    n = 100
    data = prepare(lrdframe.simulate(n, 0.3, missing=0.3, seed=1))
    d = midpoints(LOW, HIGH, 80)
    loglik = [dense.likelihood(data[0], np.ones((n, 1)), dense.covariance(n, x))[0] for x in d]
    log_mass = loglik + np.log((HIGH - LOW) / len(d))
    check(data, FRACTIONAL_NOISE, posterior.EXACT_ATTEMPT, d, log_mass)
