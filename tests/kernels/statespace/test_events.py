"""The precision matrix and the search for events, against full matrices and plain regressions."""

import numba
import numpy as np
import pytest
import scipy.special
import scipy.stats

import lrdframe
from lrdframe.kernels.arfima import spread, theta_rows
from lrdframe.kernels.simd import lanes
from lrdframe.kernels.simd.lanes import WIDTH
from lrdframe.kernels.statespace import events
from lrdframe.kernels.statespace.events import OUTLIER, SHIFT, precision, search
from lrdframe.kernels.statespace.model import build
from lrdframe.kernels.statespace.quadrature import EXACT_STEP
from tests import dense

N = 60
ROUGH = 2e-3  # the relative error in the search's spectrum
D = np.array([-0.4, 0.0, 0.2, 0.45, 0.55, 0.8, 1.0, 1.3])
# Time x candidate: an impulse at each date, and then a step.
CANDIDATES = np.hstack([np.eye(N), np.tri(N)])
PRIOR = events.Prior(np.array([0.3, 0.5]), np.array([5.0, 2.0]), 4)
CASES = pytest.mark.parametrize(
    ("p", "q", "missing", "weighted"),
    [(0, 0, 0.0, False), (1, 1, 0.2, False), (3, 0, 0.0, True), (1, 2, 0.2, True)],
)


def case(p, q, missing, weighted):
    """A series with a shift and an outlier, weights, and by lane theta, W and its log det."""
    rng = np.random.default_rng(0)
    y = lrdframe.simulate(N, 0.2, missing=missing, seed=rng).to_numpy() + 4 * (np.arange(N) >= 35)
    y[15] = 9.0
    weights = rng.lognormal(sigma=0.5 * weighted, size=N)
    ar = rng.uniform(-0.7, 0.7, (WIDTH, p)) / max(p, 1)
    ma = rng.uniform(-0.7, 0.7, (WIDTH, q)) / max(q, 1)
    covariances = [dense.covariance(N, *model) for model in zip(D, ar, ma, strict=True)]
    matrices = [dense.whitening(y, cov, weights) for cov in covariances]
    return y, weights, theta_rows(D, ar, ma), matrices


@numba.njit
def _rows(values):
    out = np.empty((len(values), WIDTH))
    for t in range(len(values)):
        lanes.store(out[t], 0, values[t])
    return out.T


@numba.njit
def passes(y, weights, theta, p, q, u):
    """By lane: W u, the products of u with each whitened candidate, and their squared lengths."""
    model = build(spread(theta, 0), p, q, len(y), EXACT_STEP)
    gains = precision.run_gains(model, y, weights)
    column = lanes.zeros(len(y))
    for t in range(len(y)):
        column[t] = lanes.splat(u[t])
    products = lanes.zeros(2 * len(y))
    squares = lanes.zeros(2 * len(y))
    precision.transpose(model, gains, column, products)
    precision.diagonal(model, gains, squares)
    precision.whiten(model, gains, column)
    return _rows(column), _rows(products), _rows(squares)


@CASES
def test_the_passes_apply_the_whitening_matrix_and_its_transpose(p, q, missing, weighted):
    y, weights, theta, matrices = case(p, q, missing, weighted)
    u = np.random.default_rng(1).normal(size=N)
    whitened, products, squares = passes(y, weights, theta, p, q, u)
    for lane, (matrix, _) in enumerate(matrices):
        candidates = matrix @ CANDIDATES
        np.testing.assert_allclose(whitened[lane], matrix @ u, rtol=0, atol=1e-3)
        np.testing.assert_allclose(products[lane], u @ candidates, rtol=0, atol=1e-3)
        np.testing.assert_allclose(squares[lane], (candidates**2).sum(axis=0), rtol=1e-3, atol=1e-9)


def scan(data, weights, theta, p, q, prior=PRIOR, most=6):
    summary = np.empty((3, WIDTH))
    paths = np.empty((most, WIDTH, events.STEP_COLUMNS))
    return summary, paths[: events.scan(data, weights, theta, p, q, prior, summary, paths)]


def less_projection(values, x):
    return values - x @ np.linalg.lstsq(x, values, rcond=None)[0]


def log_factors(y, x, matrix, log_det):
    """Kind x date: the Bayes factor of one more event, by a regression for each."""
    errors = np.isfinite(y).sum() - 1
    freedom = errors - x.shape[1]
    residuals = less_projection(matrix @ np.nan_to_num(y), matrix @ x)
    factors = np.full((2, N), -np.inf)
    for i, column in enumerate(less_projection(matrix @ CANDIDATES, matrix @ x).T):
        kind, date = divmod(i, N)
        near_end = kind == SHIFT and min(date, N - date) < search._END_MARGIN
        if np.isnan(y[date]) or near_end or column @ column < 1e-7:
            continue
        size = column @ residuals / (column @ column)
        left = ((residuals - size * column) ** 2).sum()
        sigma = np.sqrt(left / freedom)
        se = sigma / np.linalg.norm(column)
        scale = np.hypot(PRIOR.size[kind] * sigma * np.exp(log_det / errors / 2), se)
        width = np.sqrt(2 * np.pi) * se * scale / (np.pi * (scale**2 + size**2))
        factors[kind, date] = np.log(width) - freedom / 2 * np.log(left / (residuals @ residuals))
    return factors


@CASES
@pytest.mark.parametrize("regressors", [0, 2])
def test_each_lane_adds_the_most_probable_event_in_turn(p, q, missing, weighted, regressors):
    y, weights, theta, matrices = case(p, q, missing, weighted)
    known = np.vstack([np.linspace(0, 1, N), np.cos(np.arange(N))])[:regressors]
    summary, paths = scan(np.vstack([known, y]), weights, theta, p, q)
    assert len(paths) >= 2

    errors = np.isfinite(y).sum() - 1
    close = {"abs": 0.05}
    for lane, (matrix, log_det) in enumerate(matrices):
        x = known.T
        squares = (less_projection(matrix @ np.nan_to_num(y), matrix @ x) ** 2).sum()
        loglik = -(log_det + (errors - regressors) * np.log(squares)) / 2
        any_shift = scipy.special.logsumexp(log_factors(y, x, matrix, log_det)[SHIFT])
        assert summary[0, lane] == pytest.approx(log_det / errors, abs=ROUGH)
        assert summary[1, lane] == pytest.approx(loglik, abs=N * ROUGH)
        assert summary[2, lane] == pytest.approx(any_shift, **close)

        counts = np.zeros(2)
        for kind, date, gain, log_dates in paths[:, lane]:
            kind, date = int(kind), int(date)
            factors = log_factors(y, x, matrix, log_det)
            assert factors[kind, date] == pytest.approx(factors[kind].max(), **close)
            centre = date if kind == SHIFT else factors[SHIFT].argmax()
            nearby = factors[SHIFT, abs(np.arange(N) - centre) <= PRIOR.reach]
            gains = np.log((PRIOR.first + counts) / N)
            gains[[OUTLIER, SHIFT]] += factors[OUTLIER].max(), scipy.special.logsumexp(nearby)
            assert gain == pytest.approx(gains.max(), **close)
            doubt = scipy.special.logsumexp(nearby) - factors[kind, date] if kind == SHIFT else 0
            assert log_dates == pytest.approx(doubt, **close)
            counts[kind] += 1
            x = np.column_stack([x, CANDIDATES[:, kind * N + date]])


def test_a_long_path_finds_every_outlier_once_and_then_stops():
    y, weights, theta, _ = case(0, 0, 0.0, False)
    y[:] = np.random.default_rng(2).normal(size=N)
    dates = [0, 7, 14, 22, 30, 41, 50, N - 1]
    y[dates] += 20 * (-2.0) ** np.arange(len(dates))
    paths = scan(y[None], weights, theta, 0, 0, most=30)[1][:, list(D).index(0.0)]
    assert len(dates) < len(paths) < 30
    assert paths[: len(dates), events.DATE].tolist() == dates[::-1]
    assert (paths[: len(dates), events.KIND] == OUTLIER).all()


@pytest.mark.parametrize("kind", [OUTLIER, SHIFT])
def test_a_kind_without_prior_odds_is_never_taken(kind):
    y, weights, theta, _ = case(0, 0, 0.2, False)
    prior = PRIOR._replace(first=PRIOR.first * (np.arange(2) == kind))
    paths = scan(y[None], weights, theta, 0, 0, prior)[1]
    assert (paths[..., events.KIND] == kind).all()


def test_an_event_that_is_a_regressor_already_is_not_found():
    y, weights, theta, _ = case(0, 0, 0.0, False)
    known = CANDIDATES.T[[OUTLIER * N + 15, SHIFT * N + 35]]
    paths = scan(np.vstack([known, y]), weights, theta, 0, 0)[1]
    found = set(map(tuple, paths[..., [events.KIND, events.DATE]].reshape(-1, 2)))
    assert found and not found & {(OUTLIER, 15), (SHIFT, 35)}
    assert np.isfinite(paths).all()


@CASES
def test_without_steps_the_data_are_whitened_under_the_first_model(p, q, missing, weighted):
    y, weights, theta, matrices = case(p, q, missing, weighted)
    data = np.vstack([np.cos(np.outer(np.arange(1, 11), np.arange(N))), y])  # two sets of lanes
    expected = np.nan_to_num(data) @ matrices[0][0].T
    scan(data, weights, theta, p, q, most=0)
    np.testing.assert_allclose(data, expected, rtol=0, atol=3e-3 * abs(expected).max())
