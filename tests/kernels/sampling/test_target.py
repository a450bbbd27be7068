"""The sampler's exact likelihood, with a seasonal factor or a doubtful trend, by dense algebra."""

import numba
import numpy as np
import pytest
import scipy.special

import lrdframe
from lrdframe.kernels.arfima import spread, theta_rows
from lrdframe.kernels.sampling import target
from lrdframe.kernels.sampling.season import SLOTS, Season
from lrdframe.kernels.sampling.target import Target, Terms
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.statespace.kalman import MEANS, Sample
from lrdframe.kernels.statespace.quadrature import EXACT_STEP
from tests import dense
from tests.kernels.sampling.support import NO_SEASON, trend_prior

N = 50
D = np.array([-0.4, 0.0, 0.2, 0.45, 0.55, 0.8, 1.0, 1.3])
LINE = np.linspace(-0.5, 0.5, N)


@numba.njit
def evaluate(y, x, terms, theta, p, q):
    """By lane: the log-likelihood, and the probability of the trend."""
    columns = len(x) + 1
    sums = lanes.zeros(MEANS + columns + columns * columns)
    sample = Sample(y, x, np.empty(0), True, True, EXACT_STEP, sums)
    loss, _, probability = target.exact_loss(Target(sample, terms), spread(theta, 0), p, q)
    out = np.empty((2, lanes.WIDTH))
    lanes.store(out[0], 0, -loss)
    lanes.store(out[1], 0, probability)
    return out


def series():
    return lrdframe.simulate(N, 0.3, missing=0.15, seed=0).to_numpy()


@pytest.mark.parametrize(("sar", "sma"), [(0.0, 0.0), (0.6, 0.0), (0.0, 0.5), (0.8, -0.4)])
@pytest.mark.parametrize(("p", "q", "period"), [(0, 0, 4), (2, 1, 7), (4, 3, 3)])
def test_the_seasonal_factor_multiplies_each_polynomial(sar, sma, p, q, period):
    y = series()
    rng = np.random.default_rng(1)
    ar = rng.uniform(-0.2, 0.2, (lanes.WIDTH, p))
    ma = rng.uniform(-0.3, 0.3, (lanes.WIDTH, q))
    terms = Terms(Season(period, np.sign([sar, sma]), np.empty(0)), False, 0)
    theta = np.column_stack([theta_rows(D, ar, ma), np.tile([sar, sma], (lanes.WIDTH, 1))])
    loglik, probability = evaluate(y, np.empty((0, N)), terms, theta, p, q)

    assert not probability.any()
    for lane, d in enumerate(D):
        cov = dense.covariance(N, d, *dense.multiplied(ar[lane], ma[lane], [sar], [sma], period))
        assert loglik[lane] == pytest.approx(dense.likelihood(y, np.ones((N, 1)), cov)[0], abs=2e-3)


@pytest.mark.parametrize("rise", [0.0, 3.0, 300.0])
@pytest.mark.parametrize("others", [0, 1])
def test_a_doubtful_trend_is_a_mixture_of_normal_priors_on_its_slope(rise, others):
    """A normal prior on the slope adds a multiple of the line's outer product to the covariance."""
    y = series() + rise * LINE
    x = np.vstack([np.random.default_rng(2).normal(size=(others, N)), LINE])
    freedom = int(np.isfinite(y).sum()) - 1 - len(x)
    theta = theta_rows(D, np.full((lanes.WIDTH, 1), 0.3), np.zeros(SLOTS))
    loglik, probability = evaluate(y, x, Terms(NO_SEASON, True, freedom), theta, 1, 0)

    design = np.column_stack([np.ones(N), x.T])
    # The kernel takes sigma2 at its estimate from one degree of freedom less.
    constant = ((freedom + 1) * np.log1p(1 / freedom) - 1) / 2
    for lane, d in enumerate(D):
        cov = dense.covariance(N, d, [0.3])
        _, sigma2, _, beta_cov = dense.likelihood(y, design, cov)
        sampling = beta_cov[-1, -1] / sigma2 * np.outer(LINE, LINE)
        multiples, prior = trend_prior(d)
        parts = [dense.likelihood(y, design[:, :-1], cov + c * sampling)[0] for c in multiples]
        parts += np.log(prior)
        assert loglik[lane] + constant == pytest.approx(scipy.special.logsumexp(parts), abs=2e-3)
        assert probability[lane] == pytest.approx(1 - scipy.special.softmax(parts)[0], abs=1e-3)
