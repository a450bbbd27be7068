import numba
import numpy as np
import pytest
import scipy.special

import lrdframe
from lrdframe.kernels.arfima import ARMA
from lrdframe.kernels.sampling import averaging, candidates, posterior
from lrdframe.kernels.sampling.season import SLOTS
from lrdframe.kernels.sampling.target import Terms
from lrdframe.kernels.simd.lanes import WIDTH
from lrdframe.kernels.statespace.kalman import MEANS
from tests import dense
from tests.kernels.sampling.support import (
    NO_SEASON,
    SUMS,
    arfima_models,
    call,
    prepare,
    prior_covariances,
    target_with_mean,
    whittle,
)

TABLE = candidates.from_table(arfima_models((1, 2, 0)), -0.5, 1.4)


@numba.njit
def reweigh(y, bands, power, table, joint, chosen, first, draws):
    sums = np.empty((len(chosen) // WIDTH, SUMS))
    errors = np.empty(len(chosen))
    target = target_with_mean(y)
    inputs = (target, bands, power, table, joint, chosen, first)
    count, _ = averaging._reweigh(*inputs, draws, sums, errors)
    return errors[:count]


def test_chosen_draws_get_their_exact_weights_and_the_errors_of_the_surrogate():
    n = 60
    y, bands, power = prepare(lrdframe.simulate(n, 0.3, missing=0.2, seed=0))
    rng = np.random.default_rng(0)
    parameters = np.zeros((ARMA + 3 + SLOTS, 30))
    parameters[0] = rng.uniform(-0.3, 1.2, 30)
    parameters[ARMA:-SLOTS] = rng.uniform(-0.4, 0.4, (3, 30))
    joint = averaging.Joint(parameters, rng.normal(size=30), np.ones(30))
    chosen = rng.integers(30, size=2 * WIDTH)

    draws = np.empty((len(chosen), averaging.COLUMNS))
    call(averaging._describe, parameters, TABLE.max_p, chosen, draws)
    errors = reweigh(y, bands, power, TABLE, joint, chosen, len(chosen), draws)

    for source, row, error in zip(chosen, draws, errors, strict=True):
        d = parameters[0, source]
        ar, ma = np.split(parameters[ARMA:-SLOTS, source], [1])
        exact, sigma2, _, _ = dense.likelihood(y, np.ones((n, 1)), dense.covariance(n, d, ar, ma))
        assert row[averaging.D] == d
        assert row[averaging.AR_SUM] == pytest.approx(ar.sum())
        assert row[averaging.MA_SUM] == pytest.approx(ma.sum())
        assert row[averaging.LOG_SIGMA2] == pytest.approx(np.log(sigma2), abs=1e-3)
        log_weight = exact - joint.log_likelihood[source]
        assert row[averaging.LOG_WEIGHT] == pytest.approx(log_weight, abs=1e-2)
        assert error == pytest.approx(exact - whittle(bands, power, d, ar, ma), abs=1e-2)


def test_even_weights_spare_two_thirds_of_the_passes():
    y, bands, power = prepare(lrdframe.simulate(60, 0.3, missing=0.2, seed=0))
    count = 6 * WIDTH
    parameters = np.zeros((ARMA + 3 + SLOTS, count))
    parameters[0] = np.linspace(0.1, 0.5, count)
    draws = np.empty((count, averaging.COLUMNS))

    def needed(sampled_under):
        joint = averaging.Joint(parameters, sampled_under, np.ones(count))
        return len(reweigh(y, bands, power, TABLE, joint, np.arange(count), count // 3, draws))

    uneven = 3.0 * (np.arange(count) % 2)
    assert needed(uneven) == count
    exact = draws[:, averaging.LOG_WEIGHT] + uneven
    assert needed(exact) == count // 3


def evidence(y, x, weights, table):
    _, bands, power = prepare(y)
    columns = len(x) + 1
    draws = np.empty((40 * WIDTH, averaging.COLUMNS))
    sums = np.empty((40, MEANS + columns + columns**2))
    terms = Terms(NO_SEASON, False, int(np.isfinite(y).sum()) - columns)
    base = posterior.base_draws(candidates.most_parameters(table.models))
    inputs = (y, x, weights, True, terms, bands, power, table, base, posterior.EXACT_ATTEMPT + 1)
    return averaging.average(*inputs, np.zeros(len(table.models)), draws, sums)[0]


@pytest.mark.parametrize("size", [0.0, 3.0])
@pytest.mark.parametrize("weighted", [False, True])
def test_the_evidence_is_the_integral_of_the_likelihood_with_and_without_a_step(size, weighted):
    n = 60
    step = 1.0 * (np.arange(n) >= 25)
    y = prepare(lrdframe.simulate(n, 0.2, missing=0.15, seed=1) + size * step)[0]
    weights = np.exp(np.sin(np.arange(n) / 5) * weighted)
    models = np.vstack([arfima_models((0, 0, 0), (1, 0, 0), (0, 0, 1)), candidates.MODELS[-2:]])
    table = candidates.from_table(models, -0.5, 1.499)
    grid = list(prior_covariances(table, n, 128))
    for x in (np.empty((0, n)), step[None]):
        masses = [dense.weighted_likelihood(y, x.T, cov, weights)[0] + m for *_, cov, m in grid]
        ours = evidence(y, x, weights if weighted else np.empty(0), table)
        assert ours == pytest.approx(scipy.special.logsumexp(masses), abs=0.15)
