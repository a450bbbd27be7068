import numpy as np
import pytest
import scipy.special
import scipy.stats

import lrdframe
from lrdframe.estimators.parametric import space
from tests import dense


def test_posterior_matches_plain_monte_carlo_from_the_prior():
    """Each of the twelve models, sampled from its prior and weighted by the dense likelihood."""
    n, y = 40, lrdframe.simulate(40, 0.5, [-0.4], missing=0.15, seed=0)
    draws, logs = [], []
    for p, q, noisy in np.ndindex(3, 2, 2):
        for u in scipy.stats.qmc.Sobol(5, seed=1).random(512):
            d, partials = (
                -0.5 + 1.999 * u[0],
                np.arctanh(2 * scipy.stats.beta.ppf(u[1:4], 2, 2) - 1),
            )
            ar, ma = space._from_partials(partials[:p], 1.0), np.tanh(partials[2 : 2 + q])
            cov = dense.covariance(n, d, ar, ma, noisy * u[4] / (1 - u[4]))
            draws.append(d)
            logs.append(
                dense.likelihood(y.to_numpy(), np.ones((n, 1)), cov)[0]
                - np.log(2) * (p + q + noisy)
            )
    draws, weights = np.array(draws), scipy.special.softmax(logs)
    mean = weights @ draws
    se = np.sqrt(weights @ (draws - mean) ** 2)
    ours = y.lrd.estimate()
    assert ours["d"] == pytest.approx(mean, abs=0.12 * se)
    assert ours["se"] == pytest.approx(se, rel=0.1)
    assert weights[draws < ours["ci_low"]].sum() == pytest.approx(0.025, abs=0.015)
    assert weights[draws > ours["ci_high"]].sum() == pytest.approx(0.025, abs=0.015)


@pytest.mark.parametrize("missing", [0.0, 0.2])
def test_covers_where_local_whittle_cannot(missing):
    panel = lrdframe.simulate(500, 0.3, [0.8], missing=missing, columns=100, seed=1)
    ours, local = panel.lrd.estimate(), panel.lrd.estimate("felw", missing="interpolate")
    assert ((ours["ci_low"] < 0.3) & (0.3 < ours["ci_high"])).mean() >= 0.85
    assert (local["ci_low"] < 0.3).mean() < 0.05


def test_is_the_default_and_deterministic():
    y = lrdframe.simulate(300, 0.2, missing=0.1, seed=2)
    assert y.lrd.estimate().equals(y.lrd.estimate("auto"))


def test_leading_model_is_reported_and_fitted():
    y = lrdframe.simulate(3000, 0.3, [0.6, -0.5], seed=3)
    r, fit = y.lrd.estimate(), y.lrd.fit()
    assert r[["p", "q", "noise"]].tolist() == [2, 0, 0]
    assert 0.5 < r["weight"] <= 1
    assert fit.params["d"] == pytest.approx(y.lrd.estimate("kalman", order=(2, 0))["d"])
    assert fit.params[["ma1", "noise_var"]].tolist() == [0, 0]


def test_long_series_with_long_gaps_and_regressors():
    t, z = np.arange(20_000), np.random.default_rng(4).standard_normal(20_000)
    y = (
        lrdframe.simulate(20_000, 0.8, ma=[0.5], missing=0.1, seed=4)
        + 0.1 * t
        + 2 * z
        + 5 * (t % 12 == 0)
    )
    y[5000:8000] = np.nan
    options = {"trend": "ct", "season": 12, "exog": {"z": z}}
    r, known = y.lrd.estimate(**options), y.lrd.estimate("kalman", order=(0, 1), **options)
    assert r["status"] == "ok"
    for name, se in (("d", "se"), ("trend", "se_trend"), ("z", "se_z")):
        assert r[name] == pytest.approx(known[name], abs=known[se])
        assert 0.9 < r[se] / known[se] < 2


@pytest.mark.parametrize(("ma", "n"), [([-0.8], 10_000), ([0.5, 0.6, 0.3], 10_000)])
def test_sampler_does_not_collapse_on_long_awkward_series(ma, n):
    r = lrdframe.simulate(n, 0.4, ma=ma, missing=0.2, seed=0).lrd.estimate()
    assert r["se"] > np.sqrt(6 / n) / np.pi  # what a known short-run model would give
    assert r["d"] == pytest.approx(0.4, abs=0.15)


def test_memory_beyond_the_range_is_flagged():
    assert (
        lrdframe.datasets.load("us_macro")["pop"].lrd.estimate(errors="ignore")["status"]
        == "at_bound"
    )
    for d in (-1.0, 2.2):
        r = lrdframe.simulate(1000, d, columns=20, seed=5).lrd.estimate(errors="ignore")
        assert (r["status"] != "ok").mean() >= 0.8
