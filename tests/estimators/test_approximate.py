"""The approximate likelihoods and minimum distance, against their definitions."""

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
from lrdframe.kernels.timedomain import distance
from tests import dense, real_data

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
    y, lags = (
        lrdframe.simulate(700, 0.4, AR, MA, noise_var=noise, missing=missing, seed=0).to_numpy(),
        12,
    )
    if method == "ss-ar":
        transition, loading, start = (
            companion(0.35, AR, MA, lags),
            np.eye(lags)[0],
            sample_toeplitz(y, lags),
        )
    else:
        transition, loading = np.eye(lags + 1, k=1), dense.responses(0.35, AR, MA, lags + 1)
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
    plain = y.lrd.estimate("ss-ar", order=(1, 0), noise=noise)
    switching = y.lrd.estimate("mss-ar", order=(1, 0), noise=noise, fixed={"shift_prob": 0})
    for name in ("loglik", "d", "se", "ar1", "sigma2", "aic"):
        assert switching[name] == pytest.approx(plain[name], abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_mixture_filter_is_close_to_the_sum_over_shift_patterns(seed):
    n, lags, chance, size, noise = 17, 2, 0.1, 9.0, 0.2
    y = lrdframe.simulate(n, 0.2, seed=seed).to_numpy() + 4 * (np.arange(n) >= 9) - 2
    transition, state = companion(0.2, (), (), lags), sample_toeplitz(y, lags)
    cov = np.empty((n, n))
    for t in range(n):
        for s in range(t, n):
            cov[s, t] = cov[t, s] = (np.linalg.matrix_power(transition, s - t) @ state)[0, 0]
        state = transition @ state @ transition.T + np.diag(np.eye(lags)[0])
    patterns = np.array([p for p in itertools.product((0, 1), repeat=n) if sum(p) <= 7])
    level = size * (np.cumsum(patterns, axis=1) + n * chance / 3)
    full = cov + noise * np.eye(n) + level[:, np.minimum.outer(np.arange(n), np.arange(n))]
    densities = (
        -(
            np.linalg.slogdet(2 * np.pi * full)[1]
            + np.linalg.solve(full, y[None, :, None])[..., 0] @ y
        )
        / 2
    )
    exact = scipy.special.logsumexp(
        densities + scipy.stats.bernoulli.logpmf(patterns, chance).sum(axis=1)
    )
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


@pytest.mark.parametrize("d", [-0.45, 0.3, 0.6, 1.0, 1.7, 2.6])
def test_conditional_sum_of_squares(d):
    y = lrdframe.simulate(400, d, AR, MA, seed=4).to_numpy() + 10

    def residuals(x, ar):
        return scipy.signal.lfilter(np.r_[1, -np.array(ar)], np.r_[1, MA], dense.fracdiff(x, d))

    share = 1 if d <= 0.5 else 0 if d >= 0.75 else (1 + np.cos(4 * np.pi * d)) / 2
    without_ar = residuals(y - share * y.mean() - (1 - share) * y[0], ())
    e, ones = residuals(y, AR), residuals(np.ones(400), AR)
    for ar, expected in (((), without_ar), (AR, e - ones * (ones @ e) / (ones @ ones))):
        ours = lrdframe.estimate(y, "css", errors="ignore", **dense.fixed(d, ar, MA))
        assert ours["sigma2"] == pytest.approx((expected**2).mean(), rel=1e-6)


@pytest.mark.parametrize("method", ["css", "hr", "kalman", "whittle"])
def test_a_persistent_autoregression_is_not_taken_for_more_memory(method):
    panel = lrdframe.simulate(2000, 0.3, [0.95], columns=60, seed=14)
    assert panel.lrd.estimate(method, order=(1, 0), errors="ignore")["d"].mean() == pytest.approx(
        0.3, abs=0.06
    )


def test_whittle():
    y = lrdframe.simulate(400, 0.3, AR, MA, seed=5).to_numpy()
    angle, power = dense.periodogram(y, 199)
    z = np.exp(-1j * angle)
    shape = abs((1 + MA[0] * z) / (1 - AR[0] * z - AR[1] * z * z)) ** 2 * abs(1 - z) ** -0.6
    ours = lrdframe.estimate(y, "whittle", **dense.fixed(0.3, AR, MA))
    assert ours["sigma2"] == pytest.approx(2 * np.pi * (power / shape).mean())
    summed = lrdframe.estimate(y, "whittle", normalized=False, **dense.fixed(0.3, AR, MA))
    assert ours["loglik"] - summed["loglik"] == pytest.approx(np.log(shape).sum())


def test_haslett_raftery_is_exact_within_its_lags():
    y = lrdframe.simulate(90, 0.3, seed=6)
    exact = dense.likelihood(
        y.to_numpy(), np.ones((90, 1)), dense.covariance(90, 0.25), restricted=False
    )
    assert y.lrd.estimate("hr", fixed={"d": 0.25})["loglik"] == pytest.approx(exact[0], abs=1e-9)


@pytest.mark.parametrize(
    "method", ["kalman", "ss-ar", "ss-ma", "whittle", "css", "hr", "lwtse", "mdeff"]
)
def test_arma_estimates_and_their_standard_errors(method):
    count, options = (40, {"lags": 30}) if method.startswith("ss") else (200, {})
    panel = lrdframe.simulate(1000, 0.2, [-0.4], columns=count, seed=7)
    r = panel.lrd.estimate(method, order=(1, 0), **options)
    for name, se, truth in (
        ("d", "se", 0.2),
        ("ar1", "se_ar1", -0.4),
        ("sigma2", "se_sigma2", 1.0),
    ):
        assert r[name].mean() == pytest.approx(truth, abs=0.03)
        assert r[se].mean() == pytest.approx(r[name].std(), rel=3 / np.sqrt(2 * count))


def test_sandwich_errors_allow_for_changing_variance():
    shocks = lrdframe.simulate(1000, 0.0, columns=400, seed=8).mul(
        np.where(np.arange(1000) < 800, 1, 6), axis=0
    )
    panel = shocks.lrd.fracint(0.2)
    plain, robust = (panel.lrd.estimate("css", se=kind) for kind in ("hessian", "sandwich"))
    assert plain["se"].mean() < 0.7 * plain["d"].std()
    assert robust["se"].mean() == pytest.approx(robust["d"].std(), rel=0.12)


@pytest.mark.parametrize("d", [0.3, 0.9])
def test_least_squares_errors_allow_for_memory(d):
    y, t = lrdframe.simulate(300, d, [0.4], missing=0.1, seed=9), np.arange(1.0, 301)
    r = y.lrd.estimate(
        "ss-ar", trend="ct", noise=True, **dense.fixed(d, [0.4], sigma2=2.0, noise_var=1.0)
    )
    weights = np.linalg.pinv(np.column_stack([t**0, t]) * y.notna().to_numpy()[:, None])
    se = np.sqrt(np.diag(2 * weights @ dense.covariance(300, d, [0.4], noise=0.5) @ weights.T))
    assert (r["trend"], r["se_trend"]) == pytest.approx((weights[1] @ y.fillna(0), se[1]))
    assert r["se_const"] == pytest.approx(se[0] if d < 0.5 else np.nan, nan_ok=True)


def test_minimum_distance_criterion():
    y = lrdframe.simulate(500, 0.3, AR, MA, seed=10).to_numpy()
    x = dense.fracdiff(y - y.mean(), 0.5)
    sample = sample_toeplitz(x - x.mean(), 7)[0]
    rho = lrdframe.acvf(-0.2, 5010, AR, MA)
    rho, k = rho / rho[0], np.arange(1, 5000)
    terms = np.array([rho[k + i] + rho[abs(k - i)] - 2 * rho[i] * rho[k] for i in range(1, 7)])
    gap = rho[1:7] - sample[1:] / sample[0]
    ours = lrdframe.estimate(y, "mdeff", lags=6, **dense.fixed(0.3, AR, MA))
    assert ours["distance"] == pytest.approx(
        500 * gap @ np.linalg.solve(terms @ terms.T, gap), rel=1e-4
    )


@pytest.mark.parametrize(
    ("years", "published"), [((1, 1989), 0.232), ((1, 989), 0.289), ((990, 1989), 0.195)]
)
def test_tree_rings_of_the_minimum_distance_paper(years, published):
    rings = real_data.load("mammoth_creek").loc[slice(*years)]
    assert rings.lrd.estimate("mdeff")["d"] == pytest.approx(published, abs=0.012)


def test_spline_fills_short_gaps_and_cannot_swing_across_long_ones():
    y = lrdframe.simulate(400, 0.3, missing=0.1, seed=11).to_numpy().copy()
    y[198:200], y[200:300], y[300:302] = (-3, 3), np.nan, (3, -3)
    seen, filled = ~np.isnan(y), y[None].copy()
    spline = scipy.interpolate.CubicSpline(np.flatnonzero(seen), y[seen], bc_type="natural")(
        np.arange(400)
    )
    distance.spline_fill(filled)
    assert abs(spline[200:300]).max() > 50
    assert abs(filled[0, 200:300]).max() == pytest.approx(3)
    np.testing.assert_allclose(filled[0, :190], spline[:190], atol=1e-10)

    panel = lrdframe.simulate(1000, 0.3, columns=200, seed=12)
    panel.iloc[400:600] = np.nan
    assert panel.lrd.estimate("mdeff")["d"].mean() == pytest.approx(0.3, abs=0.015)


@pytest.mark.parametrize(("method", "d"), [("mdeff", 0.4), ("mdeff", 0.2), ("mde", 0.0)])
def test_minimum_distance_errors_allow_for_gaps(method, d):
    r = lrdframe.simulate(500, d, missing=0.2, columns=1000, seed=13).lrd.estimate(
        method, errors="ignore"
    )
    assert 0.91 <= ((r["ci_low"] < d) & (d < r["ci_high"])).mean() <= 0.98
