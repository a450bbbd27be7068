"""What the estimates do at the edge of their range, with regression terms, and in other verbs."""

import numpy as np
import pandas as pd
import pytest

import lrdframe
from lrdframe.estimators import registry


def test_strong_nonstationarity():
    panel = lrdframe.simulate(1000, 1.7, columns=100, seed=0)
    for method in ("extlw", "extlpw", "elw", "felw"):
        assert panel.lrd.estimate(method)["d"].mean() == pytest.approx(1.7, abs=0.04)
    with pytest.warns(lrdframe.RangeWarning, match="near or above 1"):
        assert panel.lrd.estimate("lw")["d"].median() == pytest.approx(1.0, abs=0.06)


@pytest.mark.parametrize(
    ("method", "d"),
    [("nlpe", -0.9), ("rs", 0.9), ("rs", -0.9), ("dfa", -0.9), ("ss-ma", 1.0), ("whittle", 1.4)],
)
def test_memory_beyond_the_reach_of_a_method_is_never_silent(method, d):
    for _, y in lrdframe.simulate(1000, d, columns=5, seed=0).items():
        with pytest.warns(lrdframe.LrdWarning):
            y.lrd.estimate(method)


@pytest.mark.parametrize("n", [100, 1000])
@pytest.mark.parametrize("method", ["dfa", "rs"])
def test_scaling_methods_are_unbiased_on_white_noise(method, n):
    d = lrdframe.simulate(n, 0.0, columns=4000, seed=4).lrd.estimate(method, errors="ignore")["d"]
    assert abs(d.mean()) < 3.5 * d.sem()


def test_seasonal_cycle_warns_until_it_is_removed():
    t = np.arange(1200)
    y = lrdframe.simulate(1200, 0.3, seed=8) + 3 * np.sin(2 * np.pi * t / 24)
    for method in ("lw", "dfa", "auto"):
        with pytest.warns(lrdframe.LrdWarning) as caught:
            y.lrd.estimate(method, season=None)
        assert any("24 steps" in str(w.message) and "season=" in str(w.message) for w in caught)
    assert y.lrd.estimate("lw", season=24)["d"] == pytest.approx(0.3, abs=0.12)
    assert y.lrd.estimate("lw", bandwidth=30)["status"] == "ok"  # the peak is outside the band


@pytest.mark.parametrize(
    "method", ["gph", "lw", "elw", "felw", "extlw", "lwn", "lwlfc", "dfa", "rs", "css", "mdeff"]
)
def test_regression_terms_are_removed_by_least_squares(method):
    t = np.arange(600)
    z = np.random.default_rng(9).standard_normal(600)
    y = lrdframe.simulate(600, 0.2, seed=10) + 0.02 * t + (t % 4 == 1) + 2 * z
    x = np.column_stack([np.eye(4)[t % 4], t, z])
    left = y - x @ np.linalg.lstsq(x, y, rcond=None)[0]
    ours = y.lrd.estimate(method, trend="ct", season=4, exog=z, errors="ignore")
    assert ours["d"] == pytest.approx(left.lrd.estimate(method, errors="ignore")["d"], abs=1e-6)


def test_sweep_equals_separate_estimates():
    y = lrdframe.simulate(500, 0.3, seed=12)
    methods = ["lw", "ELW", "lwn", "extlpw"]
    swept = y.lrd.sweep(methods, bandwidths=[30, 90], degree=2, errors="ignore")
    for (method, m), row in swept.iterrows():
        options = {"degree": 2} if method == "extlpw" else {}
        alone = y.lrd.estimate(method, bandwidth=m, errors="ignore", **options)
        assert row["d"] == pytest.approx(alone["d"])
        assert row["ci_low"] == pytest.approx(alone["ci_low"])
        assert row["status"] == alone["status"]
    assert isinstance(y.lrd.sweep().index, pd.Index)


@pytest.mark.parametrize("method", ["lw", "dfa", "rs", "elw", "kalman", "auto"])
def test_hurst_of_both_kinds(method):
    steps = lrdframe.simulate(4000, 0.1, seed=13)
    for kind, y, other in (
        ("increments", steps, "levels"),
        ("levels", steps.cumsum(), "increments"),
    ):
        r = y.lrd.hurst(method, kind=kind)
        assert r["ci_low"] < r["H"] < r["ci_high"]
        assert r["H"] == pytest.approx(0.6, abs=0.08)
        with pytest.warns(lrdframe.LrdWarning) as caught:
            y.lrd.hurst(method, kind=other)
        assert any(f"kind='{kind}' was meant" in str(w.message) for w in caught)


@pytest.mark.parametrize(("beta", "status"), [(8.0, "ok"), (10.0, "at_bound")])
def test_nlpe_flags_a_fitted_spectrum_that_rises(with_periodogram, beta, status):
    # Across this band the log spectrum rises by 0.62 beta - log(100): by 0.4, and by 1.6.
    y = with_periodogram(1000, lambda angle: np.exp(beta * angle.clip(0, 1)) / angle)
    r = lrdframe.estimate(y, "nlpe", bandwidth=100, errors="ignore")
    assert (r["d"], r["noise_ratio"]) == pytest.approx((0.5, beta), rel=1e-4)
    assert r["status"] == status


@pytest.mark.parametrize(("extended", "plain"), [("extlw", "lw"), ("extlpw", "lpw")])
def test_extended_methods_take_no_differences_below_a_half(with_periodogram, extended, plain):
    y = with_periodogram(500, lambda angle: angle**1.8)
    for method in (extended, plain):
        assert lrdframe.estimate(y, method, bounds=(-1.5, 0.5))["d"] == pytest.approx(-0.9)


@pytest.mark.parametrize("method", ["dfa", "rs"])
def test_log_statistics_fall_short_by_the_stated_share_of_their_variance(method):
    kind = registry.estimator(method, {})
    scales = np.array([16, 23, 32])
    y = np.random.default_rng(14).standard_normal((40_000, 128))
    logs = kind.log_statistics(y, scales) - kind.log_expectations(scales)
    assert -logs.mean() == pytest.approx(kind.log_bias * logs.var(axis=0).mean(), rel=0.25)
