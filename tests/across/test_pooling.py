"""The pooled estimate and the shrunk ones, against the same from whole covariance matrices."""

import numpy as np
import pandas as pd
import pytest
import scipy.stats

import lrdframe
from lrdframe.across.pooling import effects, influence, shrinkage
from lrdframe.across.pooling.accuracy import Accuracy
from lrdframe.api import verbs

SERIES, STRETCHES = 12, 40


def made_up(spread, shared):
    rng = np.random.default_rng(0)
    scores = rng.standard_normal((SERIES, STRETCHES)) + shared * rng.standard_normal(STRETCHES)
    scores /= np.linalg.norm(scores, axis=1, keepdims=True)
    se = rng.uniform(0.03, 0.08, SERIES)
    d = 0.3 + np.hypot(se, spread) * rng.standard_normal(SERIES)
    ones = np.ones(SERIES, bool)
    estimates = effects.Estimates(
        d, se**2, 500 * ones, 0 * ones, ones, scores, Accuracy(1.0, False)
    )
    deviations = se * np.sqrt(1 + 8 * se**2)
    return estimates, np.outer(deviations, deviations) * (scores @ scores.T)


@pytest.mark.parametrize("shared", [0.0, 1.0])
@pytest.mark.parametrize("spread", [0.05, 0.2])
def test_the_pool_follows_from_the_covariance_matrix(spread, shared):
    estimates, cov = made_up(spread, shared)
    precision = 1 / np.diag(cov)
    form = np.diag(precision) - np.outer(precision, precision) / precision.sum()
    q = estimates.d @ form @ estimates.d
    spread_squared = max(0, (q - np.trace(form @ cov)) / np.trace(form))
    shares = 1 / (np.diag(cov) + spread_squared)
    shares /= shares.sum()

    pooled = effects.pool(estimates, 0.95)
    assert pooled["spread"] ** 2 == pytest.approx(spread_squared)
    assert pooled["d"] == pytest.approx(shares @ estimates.d)
    assert pooled["se"] ** 2 == pytest.approx(
        shares @ (cov + spread_squared * np.eye(SERIES)) @ shares
    )


def test_the_test_is_about_cochrans_for_independent_series():
    estimates, cov = made_up(0.03, 0.0)
    precision = 1 / np.diag(cov)
    q = precision @ (estimates.d - np.average(estimates.d, weights=precision)) ** 2
    expected = scipy.stats.chi2.sf(q, SERIES - 1)
    assert effects.pool(estimates, 0.95)["pvalue_equal"] == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("spread", [0.0, 0.05, 0.2])
def test_shrinking_is_the_posterior_of_a_normal_hierarchy(spread, monkeypatch):
    monkeypatch.setattr(shrinkage, "_STRAY_ODDS", 1e-300)
    estimates, cov = made_up(spread, 0.0)
    estimates = estimates._replace(influence=np.eye(SERIES))
    errors = np.diag(np.diag(cov))
    means, variances, heights = [], [], []
    for tau in np.arange(0.001, 1.5, 0.002):
        prior = tau**2 * np.eye(SERIES) + 1e3
        gain = prior @ np.linalg.inv(prior + errors)
        means.append(gain @ estimates.d)
        variances.append(np.diag(gain @ errors))
        total = prior + errors
        heights.append(
            -np.linalg.slogdet(total)[1] - estimates.d @ np.linalg.solve(total, estimates.d)
        )
    weights = scipy.special.softmax(np.array(heights) / 2)
    mean = weights @ means
    shrunk = shrinkage.shrink(estimates, 1.96)
    np.testing.assert_allclose(shrunk["d"], mean, atol=2e-4)
    np.testing.assert_allclose(shrunk["se"] ** 2, weights @ (variances + (means - mean) ** 2), 1e-2)


@pytest.mark.parametrize(
    ("method", "d", "options"),
    [("kalman", 0.3, {}), ("kalman", 1.0, {"order": (1, 0)}), ("elw", 0.8, {}), ("dfa", 0.2, {})],
)
@pytest.mark.parametrize(("late", "start"), [(0, 0), (1, 500)])
def test_influences_give_the_correlation_of_two_estimates(method, d, options, late, start):
    n, pairs = 1000, 800
    noise = lrdframe.simulate(n, d, ar=[0.7] * bool(options), columns=2 * pairs, seed=0).to_numpy()
    first = pd.DataFrame(noise[:, :pairs])
    second = (0.8 * first + 0.6 * noise[:, pairs:]).shift(late)[start:]
    data = pd.concat([first, second], axis=1, ignore_index=True)

    container, estimator = verbs.Estimate(method).prepare(data, {"errors": "ignore", **options})
    rows = container.run(estimator)
    job = influence.Influence(estimator, np.linspace(0, n, 65)[None])
    influences = job.read(container.run(job, rows), "_influence").reshape(2, pairs, -1)
    over_pairs = np.corrcoef(estimator.read(rows, "d").reshape(2, pairs))[0, 1]
    assert influences.prod(axis=0).sum(axis=1).mean() == pytest.approx(over_pairs, abs=0.1)


def panel(rng, n, correlation=0.0, spread=0.0):
    """Fifty series from a zero start, and their d."""
    d = 0.3 + spread * rng.standard_normal(50)
    shocks = np.sqrt(1 - correlation) * rng.standard_normal((2 * n, 50))
    shocks += np.sqrt(correlation) * rng.standard_normal((2 * n, 1))
    return pd.DataFrame(shocks).lrd.fracint(pd.Series(d))[n:], d


@pytest.mark.parametrize("correlation", [0.0, 0.5])
def test_coverage_and_size(correlation):
    """Gross faults alone: scripts/judge_pooling.py has the precise figures."""
    rng = np.random.default_rng(0)
    panels = (panel(rng, 500, correlation)[0] for _ in range(100))
    results = pd.DataFrame([data.lrd.pool(errors="ignore") for data in panels])
    assert ((results["ci_low"] < 0.3) & (results["ci_high"] > 0.3)).mean() >= 0.88
    assert results["se"].mean() == pytest.approx(results["d"].std(), rel=0.25)
    assert (results["pvalue_equal"] < 0.05).mean() <= 0.12
    assert 0.4 < results["pvalue_equal"].mean() < 0.6


def test_a_series_far_from_all_the_others_keeps_its_estimate():
    data = lrdframe.simulate(150, 0.3, columns=300, seed=1)
    data[0] = lrdframe.simulate(150, 0.9, seed=5)
    stray = data.lrd.shrink(errors="ignore").loc[0]
    assert stray["d"] == pytest.approx(stray["d_raw"], abs=0.01)
    assert stray["ci_low"] < 0.9 < stray["ci_high"]


def test_rival_maxima_are_not_taken_for_a_spread():
    data = lrdframe.simulate(500, 0.3, ar=[0.4], columns=200, seed=0)
    raw = data.lrd.estimate("kalman", order=(1, 0), errors="ignore")
    assert (((raw["d"] - 0.3) / raw["se"]) ** 2).mean() > 2
    pooled = data.lrd.pool(order=(1, 0), errors="ignore")
    assert pooled["pvalue_equal"] > 0.05
    assert pooled["ci_low"] < 0.3 < pooled["ci_high"]


def test_shrinking_lowers_the_error_and_covers():
    rng = np.random.default_rng(0)
    panels = [panel(rng, 150, spread=0.05) for _ in range(60)]
    results = pd.concat([data.lrd.shrink(errors="ignore").assign(truth=d) for data, d in panels])
    squares = (results[["d", "d_raw"]].sub(results["truth"], axis=0) ** 2).mean()
    assert np.sqrt(squares["d"] / squares["d_raw"]) <= 0.7
    assert results["truth"].between(results["ci_low"], results["ci_high"]).mean() >= 0.9
