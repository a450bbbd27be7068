"""The exact likelihood and its regression, against dense Gaussian algebra."""

import numpy as np
import pandas as pd
import pytest
import scipy.optimize

import lrdframe
from tests import dense

MODELS = [
    ((1.2, -0.8), (0.3, -0.2)),
    ((0.995,), ()),
    ((), (-0.98,)),
    ((1.0, -0.25), (0.5,)),
    ((-0.99,), (0.4, 0.3)),
]


def with_gaps(y, kind):
    if kind == "scattered":
        y[1:-1] = y[1:-1].mask(np.random.default_rng(1).random(len(y) - 2) < 0.2)
    if kind == "block":
        y[len(y) // 3 : len(y) // 2] = np.nan
    return y


@pytest.mark.parametrize("gaps", ["none", "scattered", "block"])
@pytest.mark.parametrize("d", [-0.45, 0.0, 0.25, 0.499, 0.5, 0.8, 1.0, 1.3])
def test_likelihood_of_fractional_noise(d, gaps):
    y = with_gaps(3 + 2 * lrdframe.simulate(1000, d, seed=0), gaps)
    ours = y.lrd.estimate("kalman", fixed={"d": d})
    loglik, sigma2, beta, cov = dense.likelihood(
        y.to_numpy(), np.ones((1000, 1)), dense.covariance(1000, d)
    )
    assert ours["loglik"] == pytest.approx(loglik, abs=2e-3)
    assert ours["sigma2"] == pytest.approx(sigma2, rel=1e-4)
    expected = [beta[0], np.sqrt(cov[0, 0])] if d < 0.5 else [np.nan, np.nan]
    np.testing.assert_allclose(ours[["const", "se_const"]].astype(float), expected, rtol=1e-4)


@pytest.mark.parametrize("gaps", ["scattered", "block"])
@pytest.mark.parametrize(("d", "n"), [(-0.35, 300), (0.3, 60), (0.5, 1000), (1.25, 400)])
def test_estimate_and_its_standard_error(d, n, gaps):
    y = with_gaps(lrdframe.simulate(n, d, seed=2), gaps)

    def cost(value):
        return -dense.likelihood(y.to_numpy(), np.ones((n, 1)), dense.covariance(n, value))[0]

    best = scipy.optimize.minimize_scalar(cost, bounds=(-0.5, 1.49), options={"xatol": 1e-6}).x
    ours = y.lrd.estimate("kalman")
    assert ours["d"] == pytest.approx(best, abs=2e-4)
    curvature = (cost(best + 1e-3) + cost(best - 1e-3) - 2 * cost(best)) / 1e-6
    assert ours["se"] == pytest.approx(curvature**-0.5, rel=2e-3)


@pytest.mark.parametrize("gaps", ["none", "scattered"])
@pytest.mark.parametrize("noise", [0.0, 1.5])
@pytest.mark.parametrize("d", [-0.4, 0.35, 1.2])
@pytest.mark.parametrize(("ar", "ma"), MODELS)
def test_likelihood_with_arma_noise_and_regressors(ar, ma, d, noise, gaps):
    n = 400
    t = np.arange(1.0, n + 1)
    z = np.random.default_rng(3).standard_normal(n)
    y = with_gaps(lrdframe.simulate(n, d, ar, ma, noise_var=noise, seed=4) + 0.01 * t + z, gaps)
    x = np.column_stack([t**0, t, np.cos(t * 2 * np.pi / 7.5), np.sin(t * 2 * np.pi / 7.5), z])
    loglik, sigma2, beta, cov = dense.likelihood(
        y.to_numpy(), x, dense.covariance(n, d, ar, ma, noise)
    )
    held = dense.fixed(d, ar, ma, sigma2=sigma2, noise_var=noise * sigma2)
    ours = y.lrd.estimate(
        "kalman",
        noise=True,
        trend="ct",
        season=7.5,
        harmonics=1,
        exog={"z": z},
        errors="ignore",
        **held,
    )
    assert ours["loglik"] == pytest.approx(loglik, abs=2e-3)
    places = {"trend": 1, "z": 4}
    if d < 0.5:
        places["const"] = 0
    for name, at in places.items():
        assert ours[name] == pytest.approx(beta[at], abs=1e-3 * np.sqrt(cov[at, at]))
        assert ours[f"se_{name}"] == pytest.approx(np.sqrt(cov[at, at]), rel=1e-3)


@pytest.mark.parametrize("likelihood", ["ml", "restricted"])
@pytest.mark.parametrize("trend", ["n", "c", "ctt"])
@pytest.mark.parametrize("d", [-0.45, 0.45])
def test_ordinary_likelihood_and_known_mean(d, trend, likelihood):
    t = np.arange(1.0, 501)
    z = np.random.default_rng(5).standard_normal(500)
    y = with_gaps(lrdframe.simulate(500, d, [0.5], [0.3], seed=6), "scattered")
    x = np.column_stack([t**k for k in range(len(trend.strip("n")))] + [z])
    expected = dense.likelihood(
        y.to_numpy(), x, dense.covariance(500, d, [0.5], [0.3]), likelihood != "ml"
    )
    ours = y.lrd.estimate(
        "kalman", likelihood=likelihood, trend=trend, exog=z, **dense.fixed(d, [0.5], [0.3])
    )
    assert ours["loglik"] == pytest.approx(expected[0], abs=2e-3)
    assert ours["x1"] == pytest.approx(expected[2][-1], abs=1e-5)


def test_arma_and_noise_estimates_maximise_the_dense_likelihood():
    y = lrdframe.simulate(300, 1.0, [-0.7], noise_var=1.0, missing=0.1, seed=7)
    fit = y.lrd.fit("kalman", order=(1, 0), noise=True)
    names = ["d", "ar1", "sigma2", "noise_var"]

    def loglik(v):
        concentrated, best, *_ = dense.likelihood(
            y.to_numpy(), np.ones((300, 1)), dense.covariance(300, v[0], [v[1]], noise=v[3] / v[2])
        )
        return concentrated - (y.count() - 1) / 2 * (np.log(v[2] / best) + best / v[2] - 1)

    point = fit.params[names].to_numpy()
    step = 1e-3 * np.eye(4)
    gradient = np.array([loglik(point + s) - loglik(point - s) for s in step]) / 2e-3
    hessian = [
        [sum(i * j * loglik(point + i * a + j * b) for i in (1, -1) for j in (1, -1)) for a in step]
        for b in step
    ]
    cov = np.linalg.inv(-np.array(hessian) / 4e-6)
    assert gradient @ cov @ gradient < 1e-4
    np.testing.assert_allclose(fit.cov_params().loc[names, names], cov, rtol=0.02, atol=1e-4)


@pytest.mark.parametrize("held", ["noise_var", "sigma2", "ar1", "d"])
def test_holding_a_parameter_at_its_estimate_changes_nothing(held):
    y = 5 * lrdframe.simulate(600, 0.7, [-0.4, 0.2], noise_var=1.0, seed=8)
    free = y.lrd.estimate("kalman", order=(2, 0), noise=True)
    again = y.lrd.estimate("kalman", order=(2, 0), noise=True, fixed={held: free[held]})
    for name in ("d", "ar1", "ar2", "sigma2", "noise_var", "loglik"):
        assert again[name] == pytest.approx(free[name], rel=2e-3, abs=1e-3)
    assert np.isnan(again["se" if held == "d" else f"se_{held}"])
    assert again["aic"] == pytest.approx(free["aic"] - 2, abs=1e-2)


def rmse(estimates, truth):
    return np.sqrt(((estimates - truth) ** 2).mean())


@pytest.mark.filterwarnings("ignore::lrdframe.DriftWarning")  # a few series get it by chance
def test_accuracy_and_coverage_with_gaps():
    # On 500 series the coverage has a standard error of 0.01, half the width of the band.
    r = lrdframe.simulate(500, 0.4, missing=0.2, columns=5000, seed=0).lrd.estimate("kalman")
    assert rmse(r["d"], 0.4) <= 0.044
    assert 0.93 <= ((r["ci_low"] < 0.4) & (r["ci_high"] > 0.4)).mean() <= 0.97


def test_mass_beats_height_among_maxima():
    panel = lrdframe.simulate(500, 0.4, columns=500, seed=0)
    fit = panel.lrd.fit("kalman", order=(0, 1), errors="ignore")
    assert rmse(fit.params["d"], 0.4) <= 0.10
    highest = fit.modes.sort_values("loglik").groupby(level=0)["d"].last()
    assert rmse(highest, 0.4) > 0.10


def test_noise_does_not_bias_d():
    panel = lrdframe.simulate(500, 0.4, noise_var=lrdframe.acvf(0.4, 0)[0], columns=500, seed=0)
    assert abs(panel.lrd.estimate("kalman", noise=True, errors="ignore")["d"].mean() - 0.4) < 0.05


def test_trend_test_keeps_its_size():
    r = lrdframe.simulate(500, 0.3, columns=500, seed=0).lrd.estimate("kalman", trend="ct")
    assert 0.03 <= (abs(r["trend"] / r["se_trend"]) > 1.96).mean() <= 0.09


@pytest.mark.parametrize("d", [-0.45, 0.3, 1.4])
def test_a_million_steps(d):
    r = lrdframe.simulate(10**6, d, missing=0.1, seed=0).lrd.estimate("kalman")
    assert r["status"] == "ok"
    assert r["d"] == pytest.approx(d, abs=0.004)
    assert 0.0007 < r["se"] < 0.0012


def test_rounding_stays_out_of_the_standard_error_of_a_long_series():
    y = lrdframe.simulate(10**6, -0.45, missing=0.1, seed=0)
    whole, tenth = (part.lrd.estimate("kalman", order=(1, 0)) for part in (y, y.iloc[: 10**5]))
    assert whole["status"] == "ok"
    assert whole["se"] == pytest.approx(tenth["se"] / 10**0.5, rel=0.15)


@pytest.mark.parametrize(
    ("method", "d", "options"),
    [
        ("kalman", 0.9, {"likelihood": "ml"}),
        ("kalman", 0.9, {"trend": "n"}),
        ("kalman", 2.0, {}),
        ("kalman", -1.0, {}),
        ("hr", 0.9, {}),
    ],
)
def test_memory_out_of_range_is_never_ok(method, d, options):
    panel = lrdframe.simulate(300, d, columns=20, seed=9)
    r = panel.lrd.estimate(method, errors="ignore", **options)
    assert (r["status"] == "at_bound").all()


def test_order_is_chosen_for_each_series():
    panel = pd.DataFrame({
        "white": lrdframe.simulate(2000, 0.2, seed=1),
        "ar2": lrdframe.simulate(2000, 0.2, [0.6, -0.5], seed=2),
        "ma1": lrdframe.simulate(2000, 0.2, ma=[0.7], seed=3),
    })  # fmt: skip
    r = panel.lrd.estimate("kalman", order="bic")
    assert r[["p", "q"]].to_numpy().tolist() == [[0, 0], [2, 0], [0, 1]]
    assert r.loc["white", "ar1"] == 0
    assert np.isnan(r.loc["white", "se_ar1"])
    alone = panel["ar2"].lrd.estimate("kalman", order=(2, 0))
    assert r.loc["ar2", "bic"] == pytest.approx(alone["bic"])


@pytest.mark.parametrize(
    ("n", "d", "ar"), [(5000, -0.4, 0.5), (20_000, -0.4, 0.5), (20_000, -0.45, 0.8)]
)
def test_rounding_stays_out_of_the_standard_error_of_an_antipersistent_series(n, d, ar):
    """Against the curvature of the profile likelihood, over a step that dwarfs its rounding."""
    step = 0.008
    for _, y in lrdframe.simulate(n, d, [ar], columns=3, seed=0).items():
        free = y.lrd.estimate("kalman", order=(1, 0))
        beside = [
            y.lrd.estimate("kalman", order=(1, 0), fixed={"d": free["d"] + offset})["loglik"]
            for offset in (-step, step)
        ]
        assert free["se"] == pytest.approx(
            step / (2 * free["loglik"] - sum(beside)) ** 0.5, rel=0.05
        )


def test_a_mode_on_the_bound_of_d_keeps_its_mass_in_spite_of_rounding():
    """A wide difference step would take its curvature from too far inside the bound."""
    modes = lrdframe.datasets.load("nile_flow").lrd.fit("kalman", order=(1, 0)).modes
    assert modes["d"].iloc[1] == -0.5
    assert modes["weight"].iloc[1] == pytest.approx(0.0446, abs=1e-3)
