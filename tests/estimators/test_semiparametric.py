"""Each estimate against a brute-force grid on the plain formula, so a local minimum fails."""

import numpy as np
import pandas as pd
import pytest

import lrdframe
from tests import dense

DESIGNS = [
    {"d": -0.3},
    {"d": 0.3, "noise_var": 3.0},
    {"d": 0.5, "ar": [0.7]},
    {"d": 0.1, "shift_prob": 0.01, "shift_var": 4.0},
    {"d": 0.9, "ma": [-0.6]},
    {"d": 1.6},
]
N, M = 300, 48


@pytest.fixture(params=range(2 * len(DESIGNS)))
def y(request):
    return (
        lrdframe.simulate(N, **DESIGNS[request.param % len(DESIGNS)], seed=request.param).to_numpy()
        + 8
    )


def whittle(power, log_shape):
    return np.log((power * np.exp(-log_shape)).mean(axis=-1)) + log_shape.mean(axis=-1)


def estimate(y, method, **options):
    return lrdframe.estimate(y, method, bandwidth=M, errors="ignore", **options)


def assert_global(objective, d, grid):
    assert objective(d) <= min(map(objective, grid)) + 1e-7


def test_local_whittle(y):
    angle, power = dense.periodogram(y, M)
    assert_global(
        lambda d: whittle(power, -2 * d * np.log(angle)),
        estimate(y, "lw")["d"],
        np.linspace(-1, 2.2, 641),
    )


@pytest.mark.parametrize(("taper", "p"), [("cosine", 3), ("bartlett", 2), ("kolmogorov", 3)])
def test_tapers(y, taper, p):
    weights = np.ones(1)
    for _ in range(p):
        weights = np.convolve(weights, np.ones(N // p))
    weights = (
        1 - np.cos(2 * np.pi * np.arange(1, N + 1) / N)
        if taper == "cosine"
        else np.r_[weights, [0] * (p - 1)]
    )
    angle, power = (v[p - 1 :: p] for v in dense.periodogram(y * weights, M))
    ours = estimate(y, "lw", taper=taper)["d"]
    assert_global(lambda d: whittle(power, -2 * d * np.log(angle)), ours, np.linspace(-1, 2.2, 641))


@pytest.mark.parametrize(("regressor", "trim"), [("sine", 0), ("log", 2)])
def test_log_periodogram(y, regressor, trim):
    angle, power = (v[trim:] for v in dense.periodogram(y, M))
    slope = np.polyfit(
        -2 * np.log(2 * np.sin(angle / 2) if regressor == "sine" else angle), np.log(power), 1
    )[0]
    assert estimate(y, "gph", regressor=regressor, trim=trim)["d"] == pytest.approx(slope, abs=1e-9)


@pytest.mark.parametrize("center", ["adaptive", "mean", "first", "none"])
def test_exact_local_whittle(y, center):
    def objective(d):
        share = 1 if d <= 0.5 else 0 if d >= 0.75 else (1 + np.cos(4 * np.pi * d)) / 2
        x = {
            "adaptive": y - share * y.mean() - (1 - share) * y[0],
            "mean": y - y.mean(),
            "first": y[1:] - y[0],
            "none": y,
        }[center]
        power = abs(np.fft.fft(dense.fracdiff(x, d))[1 : M + 1]) ** 2
        return (
            np.log(power.mean()) - 2 * d * np.log(np.arange(1, M + 1) / len(x) * 2 * np.pi).mean()
        )

    assert_global(objective, estimate(y, "elw", center=center)["d"], np.linspace(-1, 2.2, 641))
    if center == "adaptive":
        two_step = estimate(y, "felw")["d"]
        assert_global(objective, two_step, two_step + np.linspace(-0.02, 0.02, 21))


@pytest.mark.parametrize("method", ["lpw", "extlw", "extlpw"])
def test_polynomial_and_extended(y, method):
    extended, slopes = method != "lpw", np.linspace(-6, 6, 1201)[:, None] * (method != "extlw")
    spectra = [dense.periodogram(np.diff(y, p)[-(N - 2 * extended) :], M) for p in range(3)]

    def objective(d):
        p = min(int(d + 0.5), 2) if extended else 0
        angle, power = spectra[p]
        return whittle(
            power / (2 * np.sin(angle / 2)) ** (2 * p), -2 * d * np.log(angle) + slopes * angle**2
        ).min()

    ours = estimate(y, method)["d"]
    grid = np.linspace(-0.5, 2.5, 301) if extended else np.linspace(-1, 2.2, 321)
    assert min(objective(ours), objective(ours - 1e-9)) <= min(map(objective, grid)) + 1e-5


@pytest.mark.parametrize("method", ["lwn", "nlpe", "alpe"])
def test_noise_family(y, method):
    angle, power = dense.periodogram(y, M)

    def objective(d, beta):
        excess = beta * angle ** (2 * d)
        shape = -2 * d * np.log(angle) + (excess if method == "nlpe" else np.log1p(excess))
        return whittle(power, shape) if method == "lwn" else (np.log(power) - shape).var(axis=-1)

    ours, betas = estimate(y, method), np.expm1(np.linspace(0, 8, 401))[:, None]
    lowest = min(objective(d, betas).min() for d in np.linspace(0.01, 1, 100))
    assert objective(ours["d"], ours["noise_ratio"]) <= lowest + 1e-7


@pytest.mark.parametrize("noise", [False, True])
def test_low_frequency_contamination(y, noise):
    angle, power = dense.periodogram(y, M)
    thetas = np.r_[0, np.geomspace(1e-2, 1e7, 300)][:, None, None]

    def objective(d, betas):
        return whittle(power, np.log(angle ** (-2 * d) + thetas / (N * angle**2) + betas)).min()

    ours, betas = (
        estimate(y, "lwlfc", noise=noise),
        np.expm1(np.linspace(0, 8, 25 if noise else 1))[:, None],
    )
    lowest = min(objective(d, betas) for d in np.linspace(0.01 if noise else -0.5, 1, 40))
    assert objective(ours["d"], ours.get("noise_ratio", 0.0)) <= lowest + 1e-4


def test_strong_nonstationarity():
    panel = lrdframe.simulate(1000, 1.7, columns=100, seed=0)
    for method in ("extlw", "extlpw", "elw", "felw"):
        assert panel.lrd.estimate(method)["d"].mean() == pytest.approx(1.7, abs=0.04)
    with pytest.warns(lrdframe.RangeWarning, match="near or above 1"):
        assert panel.lrd.estimate("lw")["d"].median() == pytest.approx(1.0, abs=0.06)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("gph", {}),
        ("lw", {}),
        ("elw", {}),
        ("lpw", {}),
        ("extlpw", {"degree": 2}),
        ("dfa", {}),
        ("rs", {}),
    ]
    + [("lw", {"taper": taper}) for taper in ("hc", "cosine", "bartlett", "kolmogorov")],
    ids=str,
)
def test_standard_errors_match_the_spread(method, options):
    r = lrdframe.simulate(2000, 0.1, columns=1000, seed=1).lrd.estimate(
        method, errors="ignore", **options
    )
    assert r["se"].mean() == pytest.approx(r["d"].std(), rel=0.12)


@pytest.mark.parametrize("method", ["lwn", "alpe", "nlpe"])
def test_standard_errors_under_noise(method):
    r = lrdframe.simulate(8192, 0.6, noise_var=3, columns=300, seed=2).lrd.estimate(
        method, errors="ignore"
    )
    assert r["se"].median() == pytest.approx(r["d"].std(), rel=0.2)


@pytest.mark.parametrize(
    ("method", "d"),
    [("nlpe", -0.9), ("rs", 0.9), ("rs", -0.9), ("dfa", -0.9), ("ss-ma", 1.0), ("whittle", 1.4)],
)
def test_memory_beyond_the_reach_of_a_method_is_never_silent(method, d):
    for _, y in lrdframe.simulate(1000, d, columns=5, seed=0).items():
        with pytest.warns(lrdframe.LrdWarning):
            y.lrd.estimate(method)


def test_asymptotic_standard_errors():
    y = lrdframe.simulate(2000, 0.4, noise_var=1, seed=3)

    def inflation(method, **options):
        r = y.lrd.estimate(method, bandwidth=200, se="asymptotic", **options)
        return 800 * r["se"] ** 2, r["d"]

    assert inflation("lw")[0] == pytest.approx(1)
    assert inflation("gph")[0] == pytest.approx(np.pi**2 / 6)
    assert inflation("lpw")[0] == pytest.approx(9 / 4)
    assert inflation("extlpw", degree=2)[0] == pytest.approx(3.52, abs=0.005)
    for method, factor in (("lwn", 1), ("alpe", np.pi**2 / 6)):
        value, d = inflation(method)
        assert value == pytest.approx(factor * (1 + (1 + 4 * d) / (4 * d * d)))


@pytest.mark.parametrize("n", [100, 1000])
@pytest.mark.parametrize("method", ["dfa", "rs"])
def test_scaling_methods_are_unbiased_on_white_noise(method, n):
    d = lrdframe.simulate(n, 0.0, columns=4000, seed=4).lrd.estimate(method, errors="ignore")["d"]
    assert abs(d.mean()) < 3.5 * d.sem()


def test_scaling_statistics_from_their_definitions():
    from lrdframe.kernels.series import scaling

    y, sizes, out = (
        lrdframe.simulate(203, 0.3, seed=5).to_numpy().copy(),
        np.array([7, 20, 50]),
        np.empty((1, 3)),
    )
    for rescaled in (False, True):
        scaling.log_statistics(y[None], sizes, rescaled, out)
        for s, ours in zip(sizes, out[0], strict=True):
            windows = np.r_[y[: 203 // s * s], y[203 % s :]].reshape(-1, s)
            paths, t = (
                np.cumsum(windows - windows.mean(axis=1, keepdims=True), axis=1),
                np.arange(s),
            )
            fluctuation = np.sqrt(
                np.mean([(p - np.polyval(np.polyfit(t, p, 1), t)) ** 2 for p in paths])
            )
            assert np.exp(ours) == pytest.approx(
                (np.ptp(paths, axis=1) / windows.std(axis=1)).mean() if rescaled else fluctuation
            )


@pytest.mark.parametrize("method", ["lw", "gph", "felw", "extlpw", "lwn", "nlpe", "alpe", "lwlfc"])
def test_automatic_bandwidth_is_reported_for_each_series(method):
    panel = lrdframe.simulate(1000, 0.3, [0.3], noise_var=0.3, columns=6, seed=6)
    r = panel.lrd.estimate(method, bandwidth="auto", errors="ignore")
    for name in panel:
        again = panel[name].lrd.estimate(
            method, bandwidth=r.loc[name, "bandwidth"], errors="ignore"
        )
        assert (again["d"], again["se"]) == pytest.approx(tuple(r.loc[name, ["d", "se"]]), rel=1e-5)


def test_automatic_bandwidth_follows_the_short_run_dynamics():
    white, persistent = (
        lrdframe.simulate(2000, 0.2, ar, columns=200, seed=7) for ar in ([], [0.8])
    )
    for panel in (white, persistent):
        auto, usual = (
            panel.lrd.estimate("lw", bandwidth=b, errors="ignore") for b in ("auto", 0.65)
        )
        assert ((auto["d"] - 0.2) ** 2).mean() < ((usual["d"] - 0.2) ** 2).mean()
    assert auto["bandwidth"].median() < 80


def test_seasonal_cycle_warns_until_it_is_removed():
    t = np.arange(1200)
    y = lrdframe.simulate(1200, 0.3, seed=8) + 3 * np.sin(2 * np.pi * t / 24)
    for method in ("lw", "dfa", "auto"):
        with pytest.warns(lrdframe.LrdWarning) as caught:
            y.lrd.estimate(method)
        assert any("24 steps" in str(w.message) and "season=" in str(w.message) for w in caught)
    assert y.lrd.estimate("lw", season=24)["d"] == pytest.approx(0.3, abs=0.12)
    assert y.lrd.estimate("lw", bandwidth=30)["status"] == "ok"  # the peak is outside the band


@pytest.mark.parametrize(
    "method", ["gph", "lw", "elw", "felw", "extlw", "lwn", "lwlfc", "dfa", "rs", "css", "mdeff"]
)
def test_regression_terms_are_removed_by_least_squares(method):
    t, z = np.arange(600), np.random.default_rng(9).standard_normal(600)
    y = lrdframe.simulate(600, 0.2, seed=10) + 0.02 * t + (t % 4 == 1) + 2 * z
    x = np.column_stack([np.eye(4)[t % 4], t, z])
    left = y - x @ np.linalg.lstsq(x, y, rcond=None)[0]
    ours = y.lrd.estimate(method, trend="ct", season=4, exog=z, errors="ignore")
    assert ours["d"] == pytest.approx(left.lrd.estimate(method, errors="ignore")["d"], abs=1e-6)


def test_bandwidth_too_large_for_one_series_of_a_ragged_panel():
    panel = lrdframe.simulate(400, 0.2, columns=["long", "short"], seed=11)
    panel.loc[150:, "short"] = np.nan
    with pytest.warns(lrdframe.StatusWarning, match="short.*too_short"):
        assert panel.lrd.estimate("lw", bandwidth=100)["status"].tolist() == ["ok", "too_short"]
    swept = panel.lrd.sweep("lw", bandwidths=[50, 100])
    assert swept["status"].tolist() == ["ok", "ok", "ok", "too_short"]


def test_sweep_equals_separate_estimates():
    y = lrdframe.simulate(500, 0.3, seed=12)
    swept = y.lrd.sweep(
        ["lw", "ELW", "lwn", "extlpw"], bandwidths=[30, 90], degree=2, errors="ignore"
    )
    for (method, m), row in swept.iterrows():
        alone = y.lrd.estimate(
            method, bandwidth=m, errors="ignore", **({"degree": 2} if method == "extlpw" else {})
        )
        assert (row["d"], row["ci_low"], row["status"]) == (
            pytest.approx(alone["d"]),
            pytest.approx(alone["ci_low"]),
            alone["status"],
        )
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
