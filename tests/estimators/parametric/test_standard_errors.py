"""Every standard error of every parametric method, against the spread over simulated series.

The innovations have a standard deviation of 3, so that a wrong power of the data's scale shows.
"""

import numpy as np
import pytest

import lrdframe
from tests import dense

SIGMA = 3.0
# What large-sample theory may be off by at these lengths, beside the simulation's own error.
ALLOWANCE = 0.1
TRUTH = {"d": 0.05, "ar1": -0.6, "ma1": -0.3}


def assert_errors_match_the_spread(result, names):
    """Just these parameters have errors, whose median is the estimates' standard deviation."""
    errors = result.filter(regex="^se(_|$)").rename(columns={"se": "se_d"})
    assert set(errors.dropna(axis=1, how="all")) == {f"se_{name}" for name in names}
    ratios = {}
    for name in names:
        se = errors[f"se_{name}"]
        assert se.notna().mean() > 0.95
        ratios[name] = se.median() / result[name].std()
    tolerance = ALLOWANCE + 3 / np.sqrt(2 * len(result))
    assert ratios == pytest.approx(dict.fromkeys(names, 1.0), rel=tolerance)


@pytest.mark.parametrize(
    ("method", "count", "options"),
    [
        ("kalman", 200, {}),
        ("kalman", 200, {"likelihood": "ml"}),
        ("whittle", 400, {}),
        ("css", 400, {}),
        ("css", 400, {"se": "sandwich"}),
        ("hr", 200, {"lags": 30}),
        ("lwtse", 400, {}),
        # A few autocorrelations leave a second minimum within the bounds too.
        ("mde", 400, {"search": "local", "start": TRUTH}),
        ("mdeff", 400, {"search": "local", "start": TRUTH}),
        ("ss-ar", 200, {"lags": 20}),
        ("ss-ma", 200, {"lags": 20}),
        ("mss-ar", 100, {"lags": 10, "fixed": {"shift_prob": 0}}),
    ],
)
def test_arma_terms_and_regressors(method, count, options):
    n = 1000
    x = np.random.default_rng(0).standard_normal(n)
    panel = SIGMA * lrdframe.simulate(n, 0.05, [-0.6], [-0.3], columns=count, seed=1)
    # A standard error describes one maximum. The bounds rule out the rival at d + 1 with ma1 near
    # -1, which wins in a rare series and then makes up most of the spread.
    bounds = (-0.5, 0.25 if method == "mde" else 0.5)
    model = {"order": (1, 1), "trend": "ct", "exog": {"x": x}, "bounds": bounds}
    result = panel.add(2 * x, axis=0).lrd.estimate(method, errors="ignore", **model, **options)
    names = ["d", "ar1", "ma1", "sigma2", "trend", "x"]
    if method != "mss-ar":
        names.append("const")
    assert_errors_match_the_spread(result, names)


@pytest.mark.parametrize(
    ("method", "count", "options"),
    [
        ("kalman", 300, {"fixed": {"d": 0}}),
        ("ss-ar", 200, {"lags": 10, "fixed": {"d": 0}}),
        ("ss-ma", 200, {"lags": 10, "fixed": {"d": 0}}),
        ("mss-ar", 100, {"lags": 10, "fixed": {"d": 0, "shift_prob": 0}}),
    ],
)
def test_added_noise(method, count, options):
    # A sharp peak in the spectrum is what tells the signal from the noise.
    panel = SIGMA * lrdframe.simulate(1000, 0.0, [-0.8], noise_var=1.0, columns=count, seed=2)
    result = panel.lrd.estimate(method, order=(1, 0), noise=True, errors="ignore", **options)
    names = ["ar1", "sigma2", "noise_var"]
    if method != "mss-ar":
        names.append("const")
    assert_errors_match_the_spread(result, names)


def test_level_shifts():
    panel = SIGMA * lrdframe.simulate(1500, 0.0, shift_prob=0.04, shift_var=25, columns=200, seed=3)
    result = panel.lrd.estimate("mss-ar", lags=4, errors="ignore")
    assert_errors_match_the_spread(result, ["d", "sigma2", "shift_prob", "shift_var"])

    shifts = {"shift_prob": 0.04, "shift_var": 25 * SIGMA**2}
    result = panel.lrd.estimate("mss-ar", lags=4, trend="ct", fixed=shifts, errors="ignore")
    assert_errors_match_the_spread(result, ["d", "sigma2", "trend"])


def test_variance_break():
    n = 600
    date = 400
    sigma = np.where(np.arange(n) < date, SIGMA, 2 * SIGMA)
    panel = lrdframe.simulate(n, 0.0, columns=300, seed=4).mul(sigma, axis=0)
    result = panel.lrd.estimate(
        "mss-ar", lags=4, variance_break=date, fixed={"shift_prob": 0}, errors="ignore"
    )
    assert_errors_match_the_spread(result, ["d", "sigma2", "sigma2_after"])


@pytest.mark.parametrize(
    "method", ["kalman", "ss-ar", "ss-ma", "whittle", "css", "hr", "lwtse", "mdeff"]
)
def test_arma_estimates_and_their_standard_errors(method):
    truncated = method.startswith("ss")
    count = 40 if truncated else 200
    options = {"lags": 30} if truncated else {}
    panel = lrdframe.simulate(1000, 0.2, [-0.4], columns=count, seed=7)
    r = panel.lrd.estimate(method, order=(1, 0), **options)
    for name, se, truth in (
        ("d", "se", 0.2),
        ("ar1", "se_ar1", -0.4),
        ("sigma2", "se_sigma2", 1.0),
    ):
        assert r[name].mean() == pytest.approx(truth, abs=0.03)
        assert r[se].mean() == pytest.approx(r[name].std(), rel=3 / np.sqrt(2 * count))


@pytest.mark.filterwarnings("ignore::lrdframe.DriftWarning")  # a few series get it by chance
def test_sandwich_errors_allow_for_changing_variance():
    sigma = np.where(np.arange(1000) < 800, 1, 6)
    shocks = lrdframe.simulate(1000, 0.0, columns=400, seed=8).mul(sigma, axis=0)
    panel = shocks.lrd.fracint(0.2)
    plain, robust = (panel.lrd.estimate("css", se=kind) for kind in ("hessian", "sandwich"))
    assert plain["se"].mean() < 0.7 * plain["d"].std()
    assert robust["se"].mean() == pytest.approx(robust["d"].std(), rel=0.12)
    # sigma2 is a mean of squares, and its sandwich error is that of such a mean.
    assert plain["se_sigma2"].mean() < 0.7 * plain["sigma2"].std()
    squares = (shocks**2).std() / np.sqrt(1000)
    assert robust["se_sigma2"].mean() == pytest.approx(squares.mean(), rel=0.05)


@pytest.mark.parametrize("d", [0.3, 0.9])
def test_least_squares_errors_allow_for_memory(d):
    y = lrdframe.simulate(300, d, [0.4], missing=0.1, seed=9)
    t = np.arange(1.0, 301)
    r = y.lrd.estimate(
        "ss-ar", trend="ct", noise=True, **dense.fixed(d, [0.4], sigma2=2.0, noise_var=1.0)
    )
    weights = np.linalg.pinv(np.column_stack([t**0, t]) * y.notna().to_numpy()[:, None])
    se = np.sqrt(np.diag(2 * weights @ dense.covariance(300, d, [0.4], noise=0.5) @ weights.T))
    assert (r["trend"], r["se_trend"]) == pytest.approx((weights[1] @ y.fillna(0), se[1]))
    assert r["se_const"] == pytest.approx(se[0] if d < 0.5 else np.nan, nan_ok=True)


def test_least_squares_errors_allow_for_level_shifts():
    y = lrdframe.simulate(200, 0.2, shift_prob=0.05, shift_var=3.0, seed=10)
    t = np.arange(1.0, 201)
    held = dense.fixed(0.2, sigma2=2.0, shift_prob=0.05, shift_var=3.0)
    r = y.lrd.estimate("mss-ar", lags=4, trend="ct", **held)
    weights = np.linalg.pinv(np.column_stack([t**0, t]))[1]
    cov = 2.0 * dense.covariance(200, 0.2) + 0.05 * 3.0 * np.minimum.outer(t, t)
    assert r["se_trend"] == pytest.approx(np.sqrt(weights @ cov @ weights))
