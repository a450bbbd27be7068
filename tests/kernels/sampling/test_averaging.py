import numba
import numpy as np
import pytest

import lrdframe
from lrdframe.kernels.arfima import ARMA
from lrdframe.kernels.sampling import averaging, candidates
from lrdframe.kernels.simd.lanes import WIDTH
from tests import dense
from tests.kernels.sampling.support import call, prepare, sample_with_mean, whittle

TABLE = candidates.from_table(np.array([(1, 2, 0)]), -0.5, 1.4)


@numba.njit
def reweigh(y, bands, power, table, joint, chosen, draws):
    sums = np.empty((len(chosen) // WIDTH, 3))
    return averaging._reweigh(sample_with_mean(y), bands, power, table, joint, chosen, draws, sums)


def test_chosen_draws_get_their_exact_weights_and_the_errors_of_the_surrogate():
    n = 60
    y, bands, power = prepare(lrdframe.simulate(n, 0.3, missing=0.2, seed=0))
    rng = np.random.default_rng(0)
    parameters = np.zeros((ARMA + 3, 30))
    parameters[0] = rng.uniform(-0.3, 1.2, 30)
    parameters[ARMA:] = rng.uniform(-0.4, 0.4, (3, 30))
    joint = averaging.Joint(parameters, rng.normal(size=30), np.ones(30))
    chosen = rng.integers(30, size=2 * WIDTH)

    draws = np.empty((len(chosen), averaging.COLUMNS))
    call(averaging._describe, parameters, TABLE.max_p, chosen, draws)
    errors = reweigh(y, bands, power, TABLE, joint, chosen, draws)

    for source, row, error in zip(chosen, draws, errors, strict=True):
        d = parameters[0, source]
        ar, ma = np.split(parameters[ARMA:, source], [1])
        exact, sigma2, _, _ = dense.likelihood(y, np.ones((n, 1)), dense.covariance(n, d, ar, ma))
        assert row[averaging.D] == d
        assert row[averaging.AR_SUM] == pytest.approx(ar.sum())
        assert row[averaging.MA_SUM] == pytest.approx(ma.sum())
        assert row[averaging.LOG_SIGMA2] == pytest.approx(np.log(sigma2), abs=1e-3)
        log_weight = exact - joint.log_likelihood[source]
        assert row[averaging.LOG_WEIGHT] == pytest.approx(log_weight, abs=1e-2)
        assert error == pytest.approx(exact - whittle(bands, power, d, ar, ma), abs=1e-2)
