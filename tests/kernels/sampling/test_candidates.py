import numba
import numpy as np
import pytest
import scipy.stats

from lrdframe.kernels.arfima import ARMA, NOISE
from lrdframe.kernels.sampling import candidates
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH
from tests.kernels.sampling.support import from_partials

LOW, HIGH = -0.2, 1.1
MODELS = np.vstack([candidates.MODELS, [(3, 0, 0), (0, 2, 1), (3, 2, 1)]])
TABLE = candidates.from_table(MODELS, LOW, HIGH)


@numba.njit
def _fill(table, model, points, parameters, log_prior):
    theta = lanes.zeros(len(parameters))
    for at in range(0, len(log_prior), WIDTH):
        lanes.store(log_prior, at, candidates.to_parameters(table, model, points, at, theta))
        for a in range(len(theta)):
            lanes.store(parameters[a], at, theta[a])


def evaluate(model, points):
    """The full parameter vectors at coordinate x draw points, and their log prior."""
    parameters = np.empty((ARMA + TABLE.max_p + TABLE.max_q, points.shape[1]))
    log_prior = np.empty(points.shape[1])
    _fill(TABLE, model, np.ascontiguousarray(points), parameters, log_prior)
    return parameters, log_prior


def test_sizes_follow_from_the_table():
    assert (TABLE.max_p, TABLE.max_q) == (3, 2)
    assert candidates.most_parameters(MODELS) == 7
    assert candidates.most_parameters(np.array([(3, 0, 0), (0, 2, 0)])) == 4


def test_the_default_table_has_every_model_up_to_order_2_1_once():
    assert sorted(map(tuple, candidates.MODELS)) == list(np.ndindex(3, 2, 2))


@pytest.mark.parametrize("model", range(len(MODELS)))
def test_prior_mass_halves_with_each_parameter(model):
    p, q, noise = MODELS[model]
    scales = np.array([0.35] * (p + q) + [1.2] * noise)
    spread = scipy.stats.logistic(scale=scales[:, None])
    uniform = scipy.stats.qmc.Sobol(1 + len(scales), seed=0).random(4096).T
    d = -0.5 + 2 * uniform[0]  # some lie beyond each bound
    others = spread.ppf(uniform[1:])
    log_prior = evaluate(model, np.vstack([d, others]))[1]
    mass = 2 * np.exp(log_prior - spread.logpdf(others).sum(axis=0)).mean()
    assert mass == pytest.approx((HIGH - LOW) / 2 ** (p + q + noise), rel=0.005)


@pytest.mark.parametrize("model", range(len(MODELS)))
def test_parameters_and_density_follow_their_definitions(model):
    p, q, noise = MODELS[model]
    rng = np.random.default_rng(1)
    points = np.vstack([rng.uniform(LOW, HIGH, WIDTH), rng.normal(size=(p + q + noise, WIDTH))])
    parameters, log_prior = evaluate(model, points)
    for point, theta, value in zip(points.T, parameters.T, log_prior, strict=True):
        partials = np.tanh(point[1 : 1 + p + q])
        expected = np.zeros(len(theta))
        expected[0] = point[0]
        expected[ARMA:][:p] = from_partials(partials[:p])
        expected[ARMA + TABLE.max_p :][:q] = -from_partials(-partials[p:])
        jacobians = 1 - partials**2
        density = np.prod(0.75 * (1 - partials**2) * jacobians) / 2 ** (p + q + noise)
        if noise:
            ratio = np.exp(point[-1])
            expected[NOISE] = np.log1p(ratio)
            share = ratio / (1 + ratio)
            density *= share * (1 - share)
        np.testing.assert_allclose(theta, expected, atol=1e-12)
        assert value == pytest.approx(np.log(density))


def test_far_draws_still_give_a_valid_model():
    points = np.tile([[-3.0, 3.0], [-50.0, 50.0], [-50.0, 50.0]], WIDTH // 2)
    parameters, log_prior = evaluate(MODELS.tolist().index([1, 0, 1]), points)
    assert set(parameters[0]) == {LOW, HIGH}
    assert (abs(parameters[ARMA]) < 1 - 1e-6).all()
    assert (parameters[NOISE] < 13).all()
    assert np.isfinite(log_prior).all()
    assert not np.exp(log_prior).any()
