import numpy as np
import pandas as pd
import pytest
import scipy.special

import lrdframe
from lrdframe.estimators.default import mixture, pilot
from lrdframe.estimators.default.average import Average
from lrdframe.kernels.sampling import candidates
from lrdframe.kernels.sampling.candidates import MODELS
from tests import dense
from tests.estimators.default.support import NO_SEARCH
from tests.kernels.sampling.support import arfima_models, prior_covariances, prior_draws


def use_models(monkeypatch, models):
    """Make these the only candidates, and return their table."""
    monkeypatch.setattr(Average, "models", models)
    monkeypatch.setattr(pilot.Spectrum, "longer_models", lambda self: [])
    return candidates.from_table(models, -0.5, 1.499)


def brute_force(y, x, table, size=512):
    """Each model sampled from its prior, and weighted by the dense likelihood: a row a draw."""
    rows = []
    for model, d, cov, log_mass in prior_covariances(table, len(y), size):
        loglik, _, beta, beta_cov = dense.likelihood(y.to_numpy(), x, cov)
        rows.append((model, d, beta[-1], beta_cov[-1, -1], loglik + log_mass))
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
    is_named = (models[:, :3] == ours[["p", "q", "noise"]].tolist()).all(axis=1)
    assert ours["weight"] == pytest.approx(probabilities[is_named].max(), abs=0.06)
    assert ours["weight"] == pytest.approx(probabilities.max(), abs=0.06)


def test_posterior_matches_plain_monte_carlo_from_the_prior(monkeypatch):
    table = use_models(monkeypatch, MODELS)
    y = lrdframe.simulate(40, 0.5, [-0.4], missing=0.15, seed=0)
    draws = brute_force(y, np.ones((40, 1)), table)
    check_posterior(y.lrd.estimate(errors="ignore", **NO_SEARCH), draws, MODELS)


def test_another_table_of_models_matches_plain_monte_carlo(monkeypatch):
    models = arfima_models((3, 0, 0), (0, 2, 0), (1, 2, 1))
    table = use_models(monkeypatch, models)
    y = lrdframe.simulate(30, 0.3, ma=[0.3, 0.4], missing=0.1, seed=0)
    # Few draws from the prior of these larger models carry weight, so it takes more of them.
    draws = brute_force(y, np.ones((30, 1)), table, size=4096)
    check_posterior(y.lrd.estimate(errors="ignore", **NO_SEARCH), draws, models)


def test_slope_and_its_error_match_plain_monte_carlo(monkeypatch):
    """The series is chosen so that the slope depends on d, which adds to its variance."""
    table = use_models(monkeypatch, arfima_models((0, 0, 0), (1, 0, 0)))
    z = np.sin(np.arange(40) / 4) + 0.15 * np.random.default_rng(0).standard_normal(40)
    y = 3 * lrdframe.simulate(40, 0.5, seed=0) + 10 * np.sin(np.arange(40) / 4)
    draws = brute_force(y, np.column_stack([np.ones(40), z]), table)
    mean = draws["weight"] @ draws["slope"]
    within = draws["weight"] @ draws["slope_variance"]
    between = draws["weight"] @ (draws["slope"] - mean) ** 2
    assert between > 0.3 * within
    ours = y.lrd.estimate(exog={"z": z}, **NO_SEARCH)
    assert ours["z"] == pytest.approx(mean, abs=0.15 * ours["se_z"])
    assert ours["se_z"] == pytest.approx(np.sqrt(within + between), rel=0.08)


@pytest.mark.parametrize(
    ("row", "terms"),
    [((3, 0, 0), {"ar": [0.3, -0.2, 0.4]}), ((0, 2, 0), {"ma": [0.2, 0.7]})],
)
def test_a_longer_candidate_is_one_more_row(monkeypatch, row, terms):
    use_models(monkeypatch, np.vstack([MODELS, arfima_models(row, (3, 2, 1))]))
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
    table = candidates.from_table(MODELS, *bounds)
    pool = [prior_draws(table, model, rng.random((4096, 5))) for model in range(len(MODELS))]
    draws = np.concatenate([draws for draws, _ in pool])
    prior = scipy.special.softmax(np.concatenate([log_mass for _, log_mass in pool]))
    true_d = []
    series = []
    for draw in rng.choice(draws, count, p=prior):
        terms = {"ar": draw["ar"], "ma": draw["ma"], "noise_var": draw["noise"]}
        y = lrdframe.simulate(n, draw["d"], **terms, model=draw["model"], missing=0.1, seed=rng)
        true_d.append(draw["d"])
        series.append(10 * y + slope * np.arange(n))
    panel = pd.concat(series, axis=1, keys=range(count))
    r = panel.lrd.estimate(bounds=bounds, errors="ignore", **NO_SEARCH | {"trend": "ct"})

    for errors in ((r["d"] - true_d) / r["se"], (r["trend"] - slope) / r["se_trend"]):
        assert np.sqrt(np.mean(errors.to_numpy() ** 2)) == pytest.approx(1, abs=0.15)
        assert (abs(errors) < 1.96).mean() == pytest.approx(0.95, abs=0.025)
    covered = (r["ci_low"] < true_d) & (true_d < r["ci_high"])
    assert covered.mean() == pytest.approx(0.95, abs=0.025)


@pytest.mark.parametrize("missing", [0.0, 0.2])
def test_covers_where_local_whittle_cannot(missing):
    panel = lrdframe.simulate(500, 0.3, [0.8], missing=missing, columns=100, seed=1)
    ours = panel.lrd.estimate(errors="ignore")  # a few have two peaks
    assert (ours["status"] == "ok").all()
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
    assert population.lrd.estimate(trend="c", errors="ignore")["status"] == "at_bound"
    for d in (-1.0, 2.2):
        r = lrdframe.simulate(1000, d, columns=20, seed=5).lrd.estimate(errors="ignore")
        assert (r["status"] != "ok").mean() >= 0.8


def test_a_third_of_the_draws_give_what_all_of_them_do(monkeypatch):
    panel = lrdframe.simulate(600, 0.3, [0.4], missing=0.1, columns=12, seed=0)
    thinned = panel.lrd.estimate(errors="ignore")
    monkeypatch.setattr(mixture, "_LEAST_THINNED", np.inf)
    whole = panel.lrd.estimate(errors="ignore")
    fields = ["d", "se", "ci_low", "ci_high"]
    errors = (thinned[fields] - whole[fields]).div(whole["se"], axis=0)
    assert (np.sqrt((errors**2).mean()) < [0.05, 0.05, 0.2, 0.2]).all()
    assert errors["d"].any()


def test_a_wide_design_reads_its_coefficients_from_fewer_draws(monkeypatch):
    z = np.random.default_rng(0).standard_normal(600)
    y = lrdframe.simulate(600, 0.3, seed=1) + 2 * z
    every = y.lrd.estimate(exog={"z": z})
    monkeypatch.setattr(mixture, "_MOST_SUMMED_COLUMNS", 1)
    fewer = y.lrd.estimate(exog={"z": z})
    assert fewer["z"] != every["z"]
    assert fewer["z"] == pytest.approx(every["z"], abs=0.05 * every["se_z"])
    assert fewer["se_z"] == pytest.approx(every["se_z"], rel=0.02)
