"""Sandwich standard errors of the exact likelihood, and the test of memory that uses them."""

import numpy as np
import pandas as pd
import pytest
import scipy.linalg
import scipy.stats

import lrdframe

# Changing variance sets off the checks for a drift or a cycle by chance.
pytestmark = pytest.mark.filterwarnings("ignore::lrdframe.LrdWarning")


def with_break(n, d, columns, seed):
    """The standard deviation of the innovations is four times as large in the last fifth."""
    sigma = np.where(np.arange(n) < 0.8 * n, 1, 4)
    shocks = lrdframe.simulate(n, 0.0, columns=columns, seed=seed).mul(sigma, axis=0)
    return shocks.lrd.fracint(d)


def cholesky(params, seen):
    """Of the covariance of the values at the steps ``seen``. For d >= 0.5 they start from 0."""
    ar = [params[name] for name in params.index if name.startswith("ar")]
    ma = [params[name] for name in params.index if name.startswith("ma")]
    summed = int(params["d"] >= 0.5)
    cov = scipy.linalg.toeplitz(lrdframe.acvf(params["d"] - summed, nlags=seen[-1], ar=ar, ma=ma))
    if summed:
        cov = cov.cumsum(axis=0).cumsum(axis=1)
    cov = params["sigma2"] * cov[np.ix_(seen, seen)]
    return np.linalg.cholesky(cov + params.get("noise_var", 0) * np.eye(len(seen)))


def dense_terms(y, params, constant):
    """Each step's term of minus the log-likelihood, of the differences if the mean is unknown."""
    seen = np.flatnonzero(y.notna())
    root = cholesky(params, seen)
    values = y.dropna().to_numpy()
    if constant:
        root = np.diff(root, axis=0)
        root = np.linalg.cholesky(root @ root.T)
        values = np.diff(values)
    white = scipy.linalg.solve_triangular(root, values, lower=True)
    return np.log(np.diag(root)) + white**2 / 2


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"trend": "n"},
        {"order": (0, 1)},
        {"order": (8, 0), "fixed": {"d": 0.2}},  # more points than lanes
        {"noise": True, "fixed": {"noise_var": 1.0}},
        {"fixed": {"sigma2": 4.0}},
    ],
    ids=str,
)
def test_covariance_is_that_of_the_dense_likelihood(options, gaps):
    y = with_break(200, 0.2, 1, seed=1).iloc[:, 0]
    if gaps:
        y.iloc[3:-3:7] = np.nan
    usual = y.lrd.fit("kalman", **options)
    robust = y.lrd.fit("kalman", se="sandwich", **options)
    pd.testing.assert_series_equal(robust.params, usual.params)

    constant = options.get("trend") != "n"
    free = list(usual.std_err.dropna().index.drop("const", errors="ignore"))
    scores = []
    for name in free:
        step = 1e-5 * (usual.params.index == name)
        above, below = (dense_terms(y, usual.params + h, constant) for h in (step, -step))
        scores.append((above - below) / 2e-5)
    influence = usual.cov_params().loc[free, free] @ np.array(scores)
    expected = influence @ influence.T * y.count() / (y.count() - constant)
    # sigma2 has a formula of its own.
    shape = [name for name in free if name != "sigma2"]
    expected = expected.loc[shape, shape]
    found = robust.cov_params().loc[shape, shape]
    np.testing.assert_allclose(found, expected, atol=2e-3 * expected.max(axis=None))


def test_regression_covariance_is_whites_on_the_whitened_data():
    y = with_break(150, 0.3, 1, seed=2).iloc[:, 0]
    y.iloc[3:-3:7] = np.nan
    exog = pd.DataFrame({"x": np.random.default_rng(3).standard_normal(150)}, y.index)
    fit = y.lrd.fit("kalman", trend="ct", exog=exog, fixed={"d": 0.3}, se="sandwich")

    seen = np.flatnonzero(y.notna())
    names = ["const", "trend", "x"]
    x = np.column_stack([np.ones(150), np.arange(1, 151), exog])[seen]
    root = cholesky(fit.params, seen)
    x, white = np.linalg.solve(root, x), np.linalg.solve(root, y.dropna())
    weights = np.linalg.pinv(x)
    variance = (white - x @ weights @ white) ** 2 + np.diag(x @ weights)
    expected = (weights * variance) @ weights.T
    np.testing.assert_allclose(fit.cov_params().loc[names, names], expected, rtol=2e-3)


@pytest.mark.parametrize("d", [0.2, 0.9])
def test_errors_match_the_spread_after_a_break(d):
    panel = with_break(500, d, 400, seed=4)
    panel.iloc[5:-5:9] = np.nan
    late = np.where(np.arange(500) < 400, 1, 4)
    exog = pd.DataFrame({"x": late * np.random.default_rng(5).standard_normal(500)}, panel.index)
    usual = panel.lrd.estimate("kalman", exog=exog)
    robust = panel.lrd.estimate("kalman", exog=exog, se="sandwich")
    for name, se in (("d", "se"), ("x", "se_x"), ("sigma2", "se_sigma2")):
        assert usual[se].mean() < 0.7 * usual[name].std()
        assert robust[se].mean() == pytest.approx(robust[name].std(), rel=0.15)


@pytest.mark.parametrize(
    "options",
    [{"order": (1, 0)}, {"noise": True}, {"trend": "ct", "season": 12}, {"likelihood": "ml"}],
    ids=str,
)
def test_constant_variance_gives_the_usual_errors(options):
    d = 0.8 if "noise" in options else 0.2
    panel = lrdframe.simulate(1000, d, columns=30, seed=6)
    if "noise" in options:
        panel += np.random.default_rng(7).standard_normal(panel.shape)
    usual = panel.lrd.fit("kalman", **options).std_err
    robust = panel.lrd.fit("kalman", se="sandwich", **options).std_err
    pd.testing.assert_frame_equal(robust.isna(), usual.isna())
    np.testing.assert_allclose((robust / usual).median().dropna(), 1, atol=0.04)


def test_a_dummy_for_one_step_keeps_its_error():
    y = lrdframe.simulate(200, 0.0, seed=8)
    exog = pd.DataFrame({"event": 1.0 * (np.arange(200) == 100)}, y.index)
    usual, robust = (
        y.lrd.estimate("kalman", exog=exog, se=se)["se_event"] for se in ("hessian", "sandwich")
    )
    assert robust == pytest.approx(usual, rel=0.02)


def test_a_series_does_not_depend_on_its_panel():
    panel = with_break(200, 0.3, 3, seed=9)
    panel.iloc[:, 1] = 1.0
    panel.iloc[50:60, 2] = np.nan
    options = {"se": "sandwich", "trend": "ct", "order": "bic", "max_order": (1, 1)}
    together = panel.lrd.estimate("kalman", errors="ignore", **options)
    assert together["status"].tolist() == ["ok", "constant", "ok"]
    for i in (0, 2):
        alone = panel.iloc[:, i].lrd.estimate("kalman", **options)
        for name in ("se", "se_trend", "se_sigma2"):
            assert together[name].iloc[i] == pytest.approx(alone[name], rel=1e-6)


def test_memory_test_keeps_its_size_after_a_break():
    panel = with_break(500, 0.0, 600, seed=10)
    usual, robust = (panel.lrd.test("memory", se=se) for se in ("hessian", "sandwich"))
    assert (usual["pvalue"] < 0.05).mean() > 0.15
    assert 0.025 < (robust["pvalue"] < 0.05).mean() < 0.08
    np.testing.assert_allclose(robust["pvalue"], scipy.stats.chi2.sf(robust["statistic"], 1))


def test_memory_test_keeps_its_power_after_a_break():
    panel = with_break(500, 0.3, 50, seed=11)
    assert (panel.lrd.test("memory", se="sandwich")["pvalue"] < 0.05).mean() > 0.9


def test_refusals():
    y = lrdframe.simulate(100, 0.2, seed=12)
    with pytest.raises(ValueError, match="level shifts has no sandwich"):
        y.lrd.test("memory", shifts=True, se="sandwich")
    with pytest.raises(ValueError, match=r"'hessian'.*'sandwich'"):
        y.lrd.estimate("kalman", se="finite")
