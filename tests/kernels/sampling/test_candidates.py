import numpy as np
import pytest
import scipy.stats

from lrdframe.kernels.arfima import ARMA, FGN, NOISE
from lrdframe.kernels.sampling import candidates
from lrdframe.kernels.sampling.candidates import ARFIMA, BROWNIAN_MOTION, GAUSSIAN_NOISE
from lrdframe.kernels.simd.lanes import WIDTH
from tests.kernels.sampling.support import arfima_models, from_partials, to_parameters

LOW, HIGH = -0.2, 1.1
MODELS = np.vstack([candidates.MODELS, arfima_models((3, 0, 0), (0, 2, 1), (3, 2, 1))])
TABLE = candidates.from_table(MODELS, LOW, HIGH)


def evaluate(model, points):
    return to_parameters(TABLE, model, points)


def fade(x):
    return x**2 / (1 + x**2)


def discount(model, theta):
    """The factor on the prior of a faint signal in noise, and of a long MA with a root near 1."""
    _, q, noise, _ = MODELS[model]
    ar, ma = np.split(theta[ARMA:], [TABLE.max_p])
    ma_at_one = 1 + ma.sum(axis=0)
    factor = fade(ma_at_one / candidates._SMALL_MA_AT_ONE) if q > 1 else 1.0
    if noise:
        angle = 2 * np.pi / candidates._LONG_PERIOD
        signal = (ma_at_one / (1 - ar.sum(axis=0))) ** 2 * angle ** (-2 * theta[0])
        factor *= fade(signal / np.expm1(theta[NOISE]) / candidates._FAINT_SIGNAL)
    return factor


def test_sizes_follow_from_the_table():
    assert (TABLE.max_p, TABLE.max_q) == (3, 2)
    assert candidates.most_parameters(MODELS) == 7
    assert candidates.most_parameters(arfima_models((3, 0, 0), (0, 2, 0))) == 4


def test_the_default_table_has_every_model_up_to_order_2_1_once_and_fgn_and_fbm():
    expected = [(*row, ARFIMA) for row in np.ndindex(3, 2, 2)]
    expected += [(0, 0, 0, GAUSSIAN_NOISE), (0, 0, 0, BROWNIAN_MOTION)]
    assert sorted(map(tuple, candidates.MODELS)) == sorted(expected)


@pytest.mark.parametrize(
    ("bounds", "families", "has_noise"),
    [
        ((-0.4, -0.1), {ARFIMA, GAUSSIAN_NOISE}, False),
        ((0.1, 0.5), {ARFIMA, GAUSSIAN_NOISE}, True),
        ((0.7, 1.2), {ARFIMA, BROWNIAN_MOTION}, True),
    ],
)
def test_bounds_leave_out_the_models_that_have_no_d_within_them(bounds, families, has_noise):
    before = candidates._FAMILY_RANGES.copy()
    table = candidates.from_table(candidates.MODELS, *bounds)
    assert set(table.models[:, candidates.FAMILY]) == families
    assert table.models[:, candidates.HAS_NOISE].any() == has_noise
    assert ((bounds[0] <= table.ranges) & (table.ranges <= bounds[1])).all()
    np.testing.assert_array_equal(candidates._FAMILY_RANGES, before)


def test_prior_probability_halves_with_each_parameter_and_for_another_family():
    halvings = MODELS[:, :3].sum(axis=1) + (MODELS[:, candidates.FAMILY] != ARFIMA)
    np.testing.assert_allclose(np.exp(TABLE.log_prior), candidates._PARSIMONY**halvings)


@pytest.mark.parametrize("model", range(len(MODELS)))
def test_prior_mass_is_the_models_probability_but_for_the_discounts(model):
    p, q, noise, _ = MODELS[model]
    scales = np.array([0.35] * (p + q) + [1.2] * noise)
    spread = scipy.stats.logistic(scale=scales[:, None])
    uniform = scipy.stats.qmc.Sobol(1 + len(scales), seed=0).random(4096).T
    d = -0.5 + 2 * uniform[0]  # some lie beyond each bound
    others = spread.ppf(uniform[1:])
    parameters, log_prior = evaluate(model, np.vstack([d, others]))
    ratios = np.exp(log_prior - spread.logpdf(others).sum(axis=0))
    factor = discount(model, parameters)
    mass = 2 * np.divide(ratios, factor, out=np.zeros(len(d)), where=ratios > 0).mean()
    low, high = TABLE.ranges[model]
    assert mass == pytest.approx((high - low) * np.exp(TABLE.log_prior[model]), rel=0.005)


@pytest.mark.parametrize("model", range(len(MODELS)))
def test_parameters_and_density_follow_their_definitions(model):
    p, q, noise, family = MODELS[model]
    rng = np.random.default_rng(1)
    d = rng.uniform(*TABLE.ranges[model], 4 * WIDTH)
    points = np.vstack([d, rng.normal(size=(p + q + noise, len(d)))])
    parameters, log_prior = evaluate(model, points)
    for point, theta, value in zip(points.T, parameters.T, log_prior, strict=True):
        partials = np.tanh(point[1 : 1 + p + q])
        expected = np.zeros(len(theta))
        expected[0] = point[0]
        expected[FGN] = family != ARFIMA
        expected[ARMA:][:p] = from_partials(partials[:p])
        expected[ARMA + TABLE.max_p :][:q] = -from_partials(-partials[p:])
        jacobians = 1 - partials**2
        density = np.prod(0.75 * (1 - partials**2) * jacobians)
        density *= np.exp(TABLE.log_prior[model])
        if noise:
            ratio = np.exp(point[-1])
            expected[NOISE] = np.log1p(ratio)
            share = ratio / (1 + ratio)
            density *= share * (1 - share)
        np.testing.assert_allclose(theta, expected, atol=1e-12)
        assert value == pytest.approx(np.log(density * discount(model, expected)))


def test_far_draws_still_give_a_valid_model():
    points = np.tile([[-3.0, 3.0], [-50.0, 50.0], [-50.0, 50.0]], WIDTH // 2)
    model = MODELS.tolist().index([1, 0, 1, ARFIMA])
    parameters, log_prior = evaluate(model, points)
    assert set(parameters[0]) == set(TABLE.ranges[model])
    assert (abs(parameters[ARMA]) < 1 - 1e-6).all()
    assert (parameters[NOISE] < 13).all()
    assert np.isfinite(log_prior).all()
    assert not np.exp(log_prior).any()
