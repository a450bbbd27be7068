"""The truncated state-space forms and level shifts, against their definitions."""

import itertools

import numpy as np
import pytest
import scipy.interpolate
import scipy.linalg
import scipy.signal
import scipy.special
import scipy.stats
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

import lrdframe
from tests import dense

AR, MA = (0.5, -0.3), (0.4,)


def sample_toeplitz(y, lags):
    z = np.nan_to_num(y)
    return scipy.linalg.toeplitz(
        [z[h:] @ z[: len(z) - h] / (~np.isnan(y)).sum() for h in range(lags)]
    )


def companion(d, ar, ma, lags):
    transition = np.eye(lags, k=-1)
    transition[0] = -dense.responses(-d, -np.array(ma), -np.array(ar), lags + 1)[1:]
    return transition


@pytest.mark.parametrize("missing", [0.0, 0.01, 0.2])
@pytest.mark.parametrize("noise", [0.0, 0.7])
@pytest.mark.parametrize("method", ["ss-ar", "ss-ma"])
def test_truncated_forms_match_statsmodels(method, noise, missing):
    y = lrdframe.simulate(700, 0.4, AR, MA, noise_var=noise, missing=missing, seed=0).to_numpy()
    lags = 12
    if method == "ss-ar":
        transition = companion(0.35, AR, MA, lags)
        loading = np.eye(lags)[0]
        start = sample_toeplitz(y, lags)
    else:
        transition = np.eye(lags + 1, k=1)
        loading = dense.responses(0.35, AR, MA, lags + 1)
        start = scipy.linalg.solve_discrete_lyapunov(transition, 1.3 * np.outer(loading, loading))
    size = len(loading)
    model = KalmanFilter(
        1, size, 1, design=np.eye(1, size), obs_cov=[[noise]], transition=transition,
        selection=loading[:, None], state_cov=[[1.3]], tolerance=0,
    )  # fmt: skip
    model.bind(y.copy())
    model.initialize_known(np.zeros(size), start)
    held = dense.fixed(0.35, AR, MA, sigma2=1.3, noise_var=noise)
    ours = lrdframe.estimate(y, method, lags=lags, noise=True, trend="n", errors="ignore", **held)
    assert ours["loglik"] == pytest.approx(model.loglike(), abs=1e-7)


@pytest.mark.parametrize("noise", [False, True])
def test_no_shifts_is_the_plain_truncated_model(noise):
    y = lrdframe.simulate(300, 0.6, [-0.4], noise_var=0.5, missing=0.1, seed=1) + 5
    options = {"order": (1, 0), "noise": noise, "errors": "ignore"}
    plain = y.lrd.estimate("ss-ar", **options)
    switching = y.lrd.estimate("mss-ar", fixed={"shift_prob": 0}, **options)
    assert plain["status"] == switching["status"] == "ok"
    for name in ("loglik", "d", "se", "ar1", "sigma2", "aic"):
        assert switching[name] == pytest.approx(plain[name], abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_mixture_filter_is_close_to_the_sum_over_shift_patterns(seed):
    n = 17
    lags = 2
    chance, size = 0.1, 9.0
    noise = 0.2
    y = lrdframe.simulate(n, 0.2, seed=seed).to_numpy() + 4 * (np.arange(n) >= 9) - 2
    transition = companion(0.2, (), (), lags)
    state = sample_toeplitz(y, lags)
    cov = np.empty((n, n))
    for t in range(n):
        for s in range(t, n):
            cov[s, t] = cov[t, s] = (np.linalg.matrix_power(transition, s - t) @ state)[0, 0]
        state = transition @ state @ transition.T + np.diag(np.eye(lags)[0])
    patterns = np.array([p for p in itertools.product((0, 1), repeat=n) if sum(p) <= 7])
    level = size * (np.cumsum(patterns, axis=1) + n * chance / 3)
    full = cov + noise * np.eye(n) + level[:, np.minimum.outer(np.arange(n), np.arange(n))]
    squares = np.linalg.solve(full, y[None, :, None])[..., 0] @ y
    densities = -(np.linalg.slogdet(2 * np.pi * full)[1] + squares) / 2
    priors = scipy.stats.bernoulli.logpmf(patterns, chance).sum(axis=1)
    exact = scipy.special.logsumexp(densities + priors)
    held = dense.fixed(0.2, sigma2=1.0, noise_var=noise, shift_prob=chance, shift_var=size)
    ours = lrdframe.estimate(y, "mss-ar", lags=lags, noise=True, trend="n", errors="ignore", **held)
    assert ours["loglik"] == pytest.approx(exact, abs=0.1)


def test_shifts_are_told_from_memory():
    panel = lrdframe.simulate(500, 0.0, shift_prob=0.015, shift_var=4.0, columns=30, seed=2)
    r = panel.lrd.estimate("mss-ar", errors="ignore")
    assert abs(r["d"].mean()) < 0.04
    assert 0.005 < r["shift_prob"].median() < 0.03
    assert panel.lrd.estimate("lw", errors="ignore")["d"].mean() > 0.3


def test_variance_break():
    y = lrdframe.simulate(800, 0.0, seed=3) * np.where(np.arange(800) < 300, 3.0, 1.0)
    y.index = (y.index + 1200).rename("year")
    r = y.lrd.estimate("mss-ar", variance_break=1500, lags=10)
    assert r["sigma2"] == pytest.approx(9, abs=3 * r["se_sigma2"])
    assert r["sigma2_after"] == pytest.approx(1, abs=3 * r["se_sigma2_after"])
    with pytest.raises(ValueError, match="inside the span"):
        y.lrd.estimate("mss-ar", variance_break=300)


def test_a_regime_too_short_for_a_variance_is_refused():
    y = lrdframe.simulate(100, 0.0, seed=3)
    options = {"lags": 2, "fixed": {"shift_prob": 0}, "errors": "ignore"}
    for date, status in ((9, "too_short"), (10, "ok"), (90, "ok"), (91, "too_short")):
        assert y.lrd.estimate("mss-ar", variance_break=date, **options)["status"] == status
