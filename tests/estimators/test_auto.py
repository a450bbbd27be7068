import numpy as np
import pandas as pd
import pytest
import scipy.special
import scipy.stats

import lrdframe
from lrdframe.estimators.default.average import Average
from lrdframe.kernels.sampling.candidates import MODELS
from tests import dense
from tests.kernels.sampling.support import from_partials


def from_prior(model, uniform, bounds=(-0.5, 1.499)):
    """d, ar, ma and the noise variance over sigma2, from uniform numbers."""
    p, q, noise = model
    d = bounds[0] + (bounds[1] - bounds[0]) * uniform[0]
    # This inverts the distribution function of the density 3/4 (1 - r^2).
    partials = 2 * np.sin(np.arcsin(2 * uniform[1:-1] - 1) / 3)
    ar = from_partials(partials[:p])
    ma = -from_partials(-partials[len(partials) - q :])
    noise_ratio = uniform[-1] / (1 - uniform[-1]) if noise else 0.0
    return d, ar, ma, noise_ratio


def brute_force(y, x, models, dimension, size=512):
    """Each model sampled from its prior, and weighted by the dense likelihood: a row a draw."""
    rows = []
    for index, model in enumerate(models):
        for uniform in scipy.stats.qmc.Sobol(dimension, seed=1).random(size):
            d, ar, ma, noise_ratio = from_prior(model, uniform)
            cov = dense.covariance(len(y), d, ar, ma, noise_ratio)
            loglik, _, beta, beta_cov = dense.likelihood(y.to_numpy(), x, cov)
            rows.append((index, d, beta[-1], beta_cov[-1, -1], loglik - np.log(2) * sum(model)))
    draws = pd.DataFrame(rows, columns=["model", "d", "slope", "slope_variance", "log_weight"])
    return draws.assign(weight=scipy.special.softmax(draws["log_weight"]))


def check_posterior(ours, draws, models):
    d = draws["d"]
    weights = draws["weight"]
    mean = weights @ d
    se = np.sqrt(weights @ (d - mean) ** 2)
    assert ours["d"] == pytest.approx(mean, abs=0.12 * se)
    assert ours["se"] == pytest.approx(se, rel=0.1)
    assert weights[d < ours["ci_low"]].sum() == pytest.approx(0.025, abs=0.015)
    assert weights[d > ours["ci_high"]].sum() == pytest.approx(0.025, abs=0.015)
    probabilities = weights.groupby(draws["model"]).sum()
    leading = models.tolist().index(ours[["p", "q", "noise"]].tolist())
    assert ours["weight"] == pytest.approx(probabilities[leading], abs=0.06)
    assert ours["weight"] == pytest.approx(probabilities.max(), abs=0.06)


def test_posterior_matches_plain_monte_carlo_from_the_prior():
    y = lrdframe.simulate(40, 0.5, [-0.4], missing=0.15, seed=0)
    draws = brute_force(y, np.ones((40, 1)), MODELS, dimension=5)
    check_posterior(y.lrd.estimate(), draws, MODELS)


def test_another_table_of_models_matches_plain_monte_carlo(monkeypatch):
    models = np.array([(3, 0, 0), (0, 2, 0), (1, 2, 1)])
    monkeypatch.setattr(Average, "models", models)
    y = lrdframe.simulate(30, 0.3, ma=[0.3, 0.4], missing=0.1, seed=0)
    # Few draws from the prior of these larger models carry weight, so it takes more of them.
    draws = brute_force(y, np.ones((30, 1)), models, dimension=5, size=4096)
    check_posterior(y.lrd.estimate(), draws, models)


def test_slope_and_its_error_match_plain_monte_carlo(monkeypatch):
    """The series is chosen so that the slope depends on d, which adds to its variance."""
    models = np.array([(0, 0, 0), (1, 0, 0)])
    monkeypatch.setattr(Average, "models", models)
    z = np.sin(np.arange(40) / 4) + 0.15 * np.random.default_rng(0).standard_normal(40)
    y = 3 * lrdframe.simulate(40, 0.5, seed=0) + 10 * np.sin(np.arange(40) / 4)
    draws = brute_force(y, np.column_stack([np.ones(40), z]), models, dimension=3)
    mean = draws["weight"] @ draws["slope"]
    within = draws["weight"] @ draws["slope_variance"]
    between = draws["weight"] @ (draws["slope"] - mean) ** 2
    assert between > 0.3 * within
    ours = y.lrd.estimate(exog={"z": z})
    assert ours["z"] == pytest.approx(mean, abs=0.15 * ours["se_z"])
    assert ours["se_z"] == pytest.approx(np.sqrt(within + between), rel=0.08)


@pytest.mark.parametrize(
    ("row", "terms"),
    [((3, 0, 0), {"ar": [0.3, -0.2, 0.4]}), ((0, 2, 0), {"ma": [0.2, 0.7]})],
)
def test_a_longer_candidate_is_one_more_row(monkeypatch, row, terms):
    models = np.vstack([MODELS, row, (3, 2, 1)])
    monkeypatch.setattr(Average, "models", models)
    r = lrdframe.simulate(3000, 0.3, **terms, missing=0.05, seed=0).lrd.estimate()
    assert tuple(r[["p", "q", "noise"]]) == row
    assert r["se"] < 0.1
    assert r["d"] == pytest.approx(0.3, abs=3 * r["se"])


def test_standard_errors_match_the_errors_over_series_drawn_from_the_prior():
    """Over the prior, an error over its posterior standard deviation has a mean square of 1.

    A few series with two peaks give these ratios heavy tails, so it takes many series.
    """
    n = 200
    count = 1200
    bounds = (-0.4, 1.3)
    slope = 0.05
    rng = np.random.default_rng(0)
    prior = 0.5 ** MODELS.sum(axis=1)
    true_d = []
    series = []
    for model in rng.choice(MODELS, count, p=prior / prior.sum()):
        d, ar, ma, noise_ratio = from_prior(model, rng.random(5), bounds)
        y = lrdframe.simulate(n, d, ar, ma, noise_var=noise_ratio, missing=0.1, seed=rng)
        true_d.append(d)
        series.append(10 * y + slope * np.arange(n))
    panel = pd.concat(series, axis=1, keys=range(count))
    r = panel.lrd.estimate(trend="ct", bounds=bounds, errors="ignore")

    for errors in ((r["d"] - true_d) / r["se"], (r["trend"] - slope) / r["se_trend"]):
        assert np.sqrt(np.mean(errors.to_numpy() ** 2)) == pytest.approx(1, abs=0.15)
        assert (abs(errors) < 1.96).mean() == pytest.approx(0.95, abs=0.025)
    covered = (r["ci_low"] < true_d) & (true_d < r["ci_high"])
    assert covered.mean() == pytest.approx(0.95, abs=0.025)


@pytest.mark.parametrize("missing", [0.0, 0.2])
def test_covers_where_local_whittle_cannot(missing):
    panel = lrdframe.simulate(500, 0.3, [0.8], missing=missing, columns=100, seed=1)
    ours = panel.lrd.estimate()
    local = panel.lrd.estimate("felw", missing="interpolate")
    assert ((ours["ci_low"] < 0.3) & (0.3 < ours["ci_high"])).mean() >= 0.85
    assert (local["ci_low"] < 0.3).mean() < 0.05


def test_is_the_default_and_deterministic():
    y = lrdframe.simulate(300, 0.2, missing=0.1, seed=2)
    assert y.lrd.estimate().equals(y.lrd.estimate("auto"))


def test_leading_model_is_reported_and_fitted():
    y = lrdframe.simulate(3000, 0.3, [0.6, -0.5], seed=3)
    r = y.lrd.estimate()
    fit = y.lrd.fit()
    assert r[["p", "q", "noise"]].tolist() == [2, 0, 0]
    assert 0.5 < r["weight"] <= 1
    assert fit.params["d"] == pytest.approx(y.lrd.estimate("kalman", order=(2, 0))["d"])
    assert fit.params[["ma1", "noise_var"]].tolist() == [0, 0]


def test_long_series_with_long_gaps_and_regressors():
    t = np.arange(20_000)
    z = np.random.default_rng(4).standard_normal(20_000)
    errors = lrdframe.simulate(20_000, 0.8, ma=[0.5], missing=0.1, seed=4)
    y = errors + 0.1 * t + 2 * z + 5 * (t % 12 == 0)
    y[5000:8000] = np.nan
    options = {"trend": "ct", "season": 12, "exog": {"z": z}}
    r = y.lrd.estimate(**options)
    known = y.lrd.estimate("kalman", order=(0, 1), **options)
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
    population = lrdframe.datasets.load("us_macro")["pop"]
    assert population.lrd.estimate(errors="ignore")["status"] == "at_bound"
    for d in (-1.0, 2.2):
        r = lrdframe.simulate(1000, d, columns=20, seed=5).lrd.estimate(errors="ignore")
        assert (r["status"] != "ok").mean() >= 0.8
