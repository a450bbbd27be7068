import numpy as np
import pytest
import scipy.special
import scipy.stats

from lrdframe.kernels.sampling import importance
from lrdframe.kernels.sampling.importance import COMPONENTS, FREEDOM, Particles, Proposal
from tests.kernels.sampling.support import call

SIZE = 512


def random_proposal(k):
    rng = np.random.default_rng(0)
    root = np.tril(rng.normal(size=(COMPONENTS, k, k)), -1)
    root += rng.uniform(0.5, 2, (COMPONENTS, k, 1)) * np.eye(k)
    return Proposal(rng.normal(size=(COMPONENTS, k)), root)


def drawn(proposal, first=0, size=SIZE):
    k = proposal.centre.shape[1]
    particles = Particles(np.zeros((k, size)), np.zeros((COMPONENTS, size)), *np.zeros((3, size)))
    base = importance.student_points(k, first + size)
    call(importance.draw, proposal, base, first, size, particles)
    return particles


def with_normal_likelihood(spread):
    particles = drawn(random_proposal(2))
    particles.log_ratio[:] += scipy.stats.norm(0, 2).logpdf(particles.points).sum(axis=0)
    particles.log_likelihood[:] = scipy.stats.norm(1, spread).logpdf(particles.points).sum(axis=0)
    return particles


def plain_weights(particles, exponent):
    return scipy.special.softmax(particles.log_ratio + exponent * particles.log_likelihood)


def effective_size(weights):
    return weights.sum() ** 2 / (weights**2).sum()


@pytest.mark.parametrize("k", [1, 5, 9])
def test_base_points_are_multivariate_t(k):
    points = importance.student_points(k, 4096)
    for coordinate in points:
        assert scipy.stats.kstest(coordinate, scipy.stats.t(FREEDOM).cdf).statistic < 0.02
    radius = (points**2).mean(axis=0)
    assert scipy.stats.kstest(radius, scipy.stats.f(k, FREEDOM).cdf).statistic < 0.02


@pytest.mark.parametrize("k", [1, 3, 9])
def test_proposal_density_is_a_mixture_of_multivariate_t(k):
    proposal = random_proposal(k)
    particles = drawn(proposal)
    parts = [
        scipy.stats.multivariate_t(centre, root @ root.T, df=FREEDOM).pdf(particles.points.T)
        for centre, root in zip(*proposal, strict=True)
    ]
    np.testing.assert_allclose(np.exp(-particles.log_ratio), np.mean(parts, axis=0), rtol=1e-9)
    np.testing.assert_allclose(particles.responsibility, parts / np.sum(parts, axis=0), rtol=1e-9)


def test_each_component_moves_an_equal_stretch_of_the_base_draws():
    proposal = random_proposal(3)
    stretches = np.split(importance.student_points(3, 64 + SIZE)[:, 64:], COMPONENTS, axis=1)
    expected = [
        centre[:, None] + root @ base
        for centre, root, base in zip(*proposal, stretches, strict=True)
    ]
    np.testing.assert_allclose(drawn(proposal, first=64).points, np.hstack(expected), atol=1e-12)


@pytest.mark.parametrize("exponent", [0.0, 0.3, 1.0])
def test_weights_effective_size_and_mass(exponent):
    particles = with_normal_likelihood(0.5)
    size, log_mass = call(importance.weigh, particles, SIZE, exponent)
    weights = np.exp(particles.log_ratio + exponent * particles.log_likelihood)
    np.testing.assert_allclose(particles.weight, weights / weights.sum(), rtol=1e-9, atol=1e-60)
    assert size == pytest.approx(effective_size(weights))
    assert log_mass == pytest.approx(np.log(weights.mean()))


def test_a_failed_likelihood_gets_no_weight():
    particles = with_normal_likelihood(0.5)
    particles.log_likelihood[::3] = np.nan
    call(importance.weigh, particles, SIZE, 1.0)
    particles.log_likelihood[::3] = -np.inf
    np.testing.assert_allclose(particles.weight, plain_weights(particles, 1.0), atol=1e-12)


def test_truncation_caps_the_weights_and_returns_the_mass_left():
    weights = plain_weights(with_normal_likelihood(0.2), 1.0)
    capped = np.minimum(weights, 1 / np.sqrt(SIZE))
    assert capped.sum() < 0.9
    assert call(importance.truncate, weights) == pytest.approx(np.log(capped.sum()))
    np.testing.assert_allclose(weights, capped / capped.sum())


@pytest.mark.parametrize("start", [0.0, 0.001])
def test_tempering_keeps_two_fifths_of_the_effective_size(start):
    particles = with_normal_likelihood(0.05)
    exponent = call(importance.temper, particles, SIZE, start)
    wanted = 0.4 * effective_size(plain_weights(particles, start))
    assert start < exponent < 1
    assert effective_size(plain_weights(particles, exponent)) < wanted
    assert effective_size(plain_weights(particles, exponent / 1.05)) > wanted
    np.testing.assert_allclose(particles.weight, plain_weights(particles, exponent), atol=1e-12)


def test_tempering_goes_straight_to_a_weak_likelihood():
    particles = with_normal_likelihood(5.0)
    assert call(importance.temper, particles, SIZE, 0.0) == 1.0
    np.testing.assert_allclose(particles.weight, plain_weights(particles, 1.0), atol=1e-12)


def test_adaptation_takes_the_moments_of_the_draws_mixed_with_the_old_component():
    particles = with_normal_likelihood(0.3)
    particles.weight[:] = plain_weights(particles, 1.0)
    old = random_proposal(2)
    new = random_proposal(2)
    call(importance.adapt, new, particles, SIZE)
    for c in range(COMPONENTS):
        weights = particles.weight * particles.responsibility[c]
        share = effective_size(weights) / (effective_size(weights) + 5)
        weights /= weights.sum()
        mean = share * particles.points @ weights + (1 - share) * old.centre[c]
        new_squares = (particles.points * weights) @ particles.points.T
        old_squares = old.root[c] @ old.root[c].T + np.outer(old.centre[c], old.centre[c])
        cov = share * new_squares + (1 - share) * old_squares - np.outer(mean, mean)
        np.testing.assert_allclose(new.centre[c], mean)
        np.testing.assert_allclose(new.root[c], np.linalg.cholesky(cov))


def test_tempered_adaptation_finds_a_narrow_target_and_its_evidence():
    """A normal prior and likelihood have a posterior and an evidence in closed form."""
    observed = np.array([1.0, -2.0, 0.5])
    error_cov = 1e-3 * np.array([[1, 0.9, 0], [0.9, 1, -0.2], [0, -0.2, 2]])
    prior = scipy.stats.multivariate_normal(np.zeros(3), 4)
    likelihood = scipy.stats.multivariate_normal(observed, error_cov)

    proposal = random_proposal(3)
    exponent = 0.0
    for round_number in range(20):
        particles = drawn(proposal, first=round_number * SIZE)
        particles.log_ratio[:] += prior.logpdf(particles.points.T)
        particles.log_likelihood[:] = likelihood.logpdf(particles.points.T)
        exponent = call(importance.temper, particles, SIZE, exponent)
        call(importance.adapt, proposal, particles, SIZE)
    size, log_evidence = call(importance.weigh, particles, SIZE, 1.0)

    cov = np.linalg.inv(np.linalg.inv(prior.cov) + np.linalg.inv(error_cov))
    mean = cov @ np.linalg.solve(error_cov, observed)
    white = np.linalg.solve(np.linalg.cholesky(cov), particles.points - mean[:, None])
    marginal = scipy.stats.multivariate_normal(np.zeros(3), prior.cov + error_cov)
    assert exponent == 1.0
    assert size > 0.7 * SIZE
    assert log_evidence == pytest.approx(marginal.logpdf(observed), abs=0.05)
    np.testing.assert_allclose(white @ particles.weight, 0, atol=0.1)
    np.testing.assert_allclose(np.cov(white, aweights=particles.weight), np.eye(3), atol=0.15)
