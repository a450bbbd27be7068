import numpy as np
import pytest

from lrdframe.estimators.default import variance

N = 1000


def is_constant(innovations):
    return not len(variance.weights(innovations))


@pytest.mark.parametrize(("freedom", "most"), [(1000, 0.02), (4, 0.05)])
@pytest.mark.parametrize("n", [50, N])
def test_independent_innovations_seldom_get_weights(freedom, most, n):
    rows = np.random.default_rng(0).standard_t(freedom, (300, n))
    assert np.mean([not is_constant(row) for row in rows]) <= most


def test_a_few_huge_outliers_are_no_change_of_variance():
    innovations = np.random.default_rng(1).standard_normal(N)
    innovations[[100, 400, 700]] = 300.0
    assert is_constant(innovations)


@pytest.mark.parametrize("missing", [0.0, 0.3])
def test_the_weights_follow_a_jump_and_have_a_geometric_mean_of_one(missing):
    rng = np.random.default_rng(2)
    innovations = rng.standard_normal(N) * np.repeat([1.0, 3.0], N // 2)
    innovations[rng.random(N) < missing] = np.nan
    weights = variance.weights(innovations)
    assert np.isfinite(weights).all()
    assert np.log(weights[~np.isnan(innovations)]).mean() == pytest.approx(0, abs=1e-12)
    assert np.median(weights[:400]) / np.median(weights[600:]) == pytest.approx(9, rel=0.3)
    np.testing.assert_allclose(variance.weights(-1e6 * innovations), weights)


def test_the_weights_follow_a_garch():
    variances = np.ones(3 * N)
    innovations = np.random.default_rng(3).standard_normal(3 * N)
    for t in range(1, 3 * N):
        variances[t] = 0.02 + 0.1 * innovations[t - 1] ** 2 + 0.88 * variances[t - 1]
        innovations[t] *= np.sqrt(variances[t])
    assert np.corrcoef(np.log(variance.weights(innovations)), -np.log(variances))[0, 1] > 0.9


def test_a_stretch_of_zeros_has_a_bounded_weight():
    innovations = np.random.default_rng(4).standard_normal(N)
    innovations[300:700] = 0.0
    assert variance.weights(innovations).max() < 1 / (1 - variance._SHARES.max())
