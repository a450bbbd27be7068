import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from statsmodels.stats.diagnostic import acorr_ljungbox

import lrdframe
from tests import dense


@pytest.mark.parametrize("noise", [0.0, 0.8])
@pytest.mark.parametrize(("ar", "ma"), [((), ()), ((1.2, -0.8), (0.3,)), ((0.98,), (-0.4, 0.2))])
@pytest.mark.parametrize(
    ("d", "trend"),
    [(-0.4, "n"), (0.3, "n"), (-0.4, "c"), (0.45, "ct"), (0.5, "c"), (0.9, "ct"), (1.3, "c")],
)
def test_forecasts_and_smoothing_match_dense_conditioning(d, trend, ar, ma, noise):
    n, h = 250, 30
    t, z = np.arange(1.0, n + h + 1), np.random.default_rng(0).standard_normal(n + h)
    y = lrdframe.simulate(n, d, ar, ma, sigma2=2, noise_var=noise, missing=0.2, seed=1) + z[:n]
    y[100:130] = y[n - 2 :] = np.nan
    held = dense.fixed(d, ar, ma, sigma2=2.0, noise_var=noise)
    fit = y.lrd.fit("kalman", noise=True, trend=trend, exog=z[:n], errors="ignore", **held)
    x = np.column_stack([t**k for k in range(len(trend.strip("n")))] + [z])
    mean, variance = dense.krige(
        np.r_[y, [np.nan] * h], x, 2 * dense.covariance(n + h, d, ar, ma), noise
    )
    variance = np.maximum(variance, 0) + noise * (t > n)
    ours = pd.concat([fit.smooth(), fit.forecast(h, exog=z[n:])])
    assert ours.index.tolist() == list(range(n + h))
    deviation = np.sqrt(np.maximum(variance, 2))
    assert (abs(ours["mean"] - mean) / deviation).max() < 1e-3
    assert (abs(ours["se"] ** 2 - variance) / deviation**2).max() < 1e-3


def test_residuals_are_the_standardised_innovations():
    y = lrdframe.simulate(200, 0.8, [0.4], seed=2)
    fit = y.lrd.fit("kalman", order=(1, 0))
    cov = fit.params["sigma2"] * dense.covariance(199, fit.params["d"] - 1, [fit.params["ar1"]])
    np.testing.assert_allclose(
        fit.resid, np.r_[np.nan, np.linalg.solve(np.linalg.cholesky(cov), np.diff(y))], atol=1e-4
    )
    checks, e = fit.diagnostics(10), fit.resid.dropna()
    assert checks["ljung_box"] == pytest.approx(acorr_ljungbox(e, [10])["lb_stat"].iloc[0])
    assert checks["ljung_box_pvalue"] == pytest.approx(
        acorr_ljungbox(e, [10], model_df=2)["lb_pvalue"].iloc[0]
    )
    assert checks["jarque_bera"] == pytest.approx(scipy.stats.jarque_bera(e).statistic)


@pytest.mark.parametrize("d", [0.3, 0.8])
@pytest.mark.filterwarnings("ignore::lrdframe.DriftWarning")  # a few series get it by chance
def test_forecast_intervals_cover(d):
    panel = lrdframe.simulate(520, d, columns=1000, seed=0)
    ahead = panel[:500].lrd.fit("kalman").forecast(20)
    covered = ((ahead["lower"] < panel[500:]) & (panel[500:] < ahead["upper"])).mean(axis=1)
    assert covered.iloc[[0, 19]].between(0.93, 0.97).all()


@pytest.mark.parametrize("method", lrdframe.methods().query("fit").index)
def test_every_model_does_everything(method):
    y = lrdframe.simulate(200, 0.1, [-0.3], seed=3).set_axis(
        pd.period_range("2000-01", periods=200, freq="M")
    )
    fit = y.lrd.fit(method, errors="ignore", **({} if method == "auto" else {"order": (1, 0)}))
    before = fit.forecast(3)
    y[:] = 0.0
    fit = pickle.loads(pickle.dumps(fit))
    pd.testing.assert_frame_equal(fit.forecast(3), before)
    assert before.index.tolist() == list(pd.period_range("2016-09", periods=3, freq="M"))
    assert before.notna().all().all()
    assert fit.params.index.equals(fit.std_err.index)
    np.testing.assert_allclose(np.sqrt(np.diag(fit.cov_params())), fit.std_err)
    assert fit.conf_int().loc["d"].tolist() == pytest.approx(
        fit.estimates[["ci_low", "ci_high"]].tolist()
    )
    assert fit.modes["d"].iloc[0] == pytest.approx(fit.params["d"])
    assert fit.resid.std() == pytest.approx(1, abs=0.12)
    assert "Ljung-Box" in str(fit.summary())
    assert np.isnan(fit.aic) == method.startswith("mde")


def test_impulse_responses_and_their_intervals():
    fit = lrdframe.simulate(800, 0.3, [0.5], [0.4], columns=400, seed=4).lrd.fit(
        "kalman", order=(1, 1), errors="ignore"
    )
    for cumulative in (False, True):
        ours, first = fit.irf(12, cumulative=cumulative), fit.params.loc[0]
        expected = dense.responses(first["d"] + cumulative, [first["ar1"]], [first["ma1"]], 13)
        np.testing.assert_allclose(ours["mean"][0], expected)
        np.testing.assert_allclose(ours["se"].median(axis=1), ours["mean"].std(axis=1), rtol=0.2)


def test_a_close_rival_maximum_is_shown():
    panel = lrdframe.simulate(250, 0.3, [0.9], columns=20, seed=5)
    options = {"order": (1, 0), "errors": "ignore"}
    rivals = panel.lrd.fit("kalman", **options).modes["weight"].xs(1, level="mode")
    assert "rival maximum" in str(panel[rivals.idxmax()].lrd.fit("kalman", **options).summary())


def test_labels_stay_text_in_html():
    label = "<img src=x onerror=alert(1)>"
    panel = lrdframe.simulate(100, 0.2, columns=[label, "b", "<i>"], seed=6)
    for fit in (
        panel.lrd.fit("kalman", exog="<i>"),
        panel[label].lrd.fit("kalman", exog=panel["<i>"]),
    ):
        for page in (fit._repr_html_(), fit.summary()._repr_html_()):
            assert "<img" not in page
            assert "<i>" not in page
            assert "&lt;img" in page


def test_a_bad_series_has_no_forecast_and_spoils_none():
    panel = lrdframe.simulate(120, 0.3, columns=["a", "flat", "short", "late"], seed=7).assign(
        flat=1.0, text="x"
    )
    panel.loc[5:, "short"] = panel.loc[:30, "late"] = np.nan
    fit = panel.lrd.fit("kalman", errors="ignore")
    for table in (fit.forecast(4), fit.smooth(), fit.irf(3)):
        assert table["mean"][["flat", "short", "text"]].isna().all().all()
    for name in ("a", "late"):
        alone = panel[name].dropna().lrd.fit("kalman").forecast(4)
        pd.testing.assert_frame_equal(fit.forecast(4).xs(name, axis=1, level=1), alone)
    assert "constant" in str(fit.summary())


def test_future_exog_is_checked():
    dates = pd.date_range("2020-01-01", periods=105)
    z = pd.Series(np.random.default_rng(8).standard_normal(105), dates, name="z")
    fit = (lrdframe.simulate(100, 0.2, seed=8).set_axis(dates[:100]) + z[:100]).lrd.fit(
        "kalman", exog=z
    )
    pd.testing.assert_frame_equal(fit.forecast(5, exog=z), fit.forecast(5, exog=z.to_numpy()[100:]))
    for bad in (None, z[:5], z.to_numpy()[:3], z.where(z.index < dates[-1]), z.to_frame("w")):
        with pytest.raises(ValueError, match="'z'"):
            fit.forecast(5, exog=bad)


def test_no_forecast_beyond_the_exact_range():
    with pytest.raises(ValueError, match="fracint"):
        lrdframe.simulate(300, 2.0, start="zero", seed=9).lrd.fit("css").forecast(3)


def test_shifts_are_located():
    level = np.repeat([0.0, 5.0, 1.0], 100)
    y = lrdframe.simulate(300, 0.1, missing=0.05, seed=10) + level
    fit = y.lrd.fit("mss-ar", lags=15)
    found = fit.shifts()
    assert found["probability"][98:103].sum() > 0.95
    assert found["probability"][198:203].sum() > 0.95
    assert found["probability"].sum() < 4
    assert ((found["lower"] < level) & (level < found["upper"])).mean() > 0.9
    ahead = fit.forecast(50)
    assert ahead["mean"].iloc[-1] == pytest.approx(1, abs=0.6)
    assert ahead["se"].iloc[-1] ** 2 > 50 * fit.params["shift_prob"] * fit.params["shift_var"]


def test_shift_probabilities_match_enumeration():
    n, chance, size = 16, 0.1, 6.0
    y = lrdframe.simulate(n, 0.2, seed=11).to_numpy() + 3 * (np.arange(n) >= 7)
    held = dense.fixed(0.2, sigma2=1.0, shift_prob=chance, shift_var=size)
    ours = lrdframe.lrd(y).fit("mss-ar", lags=2, errors="ignore", **held).shifts()["probability"]
    patterns = (np.arange(2 ** (n - 1))[:, None] >> np.arange(n - 1)) & 1
    steps = np.diff(np.diff(dense.covariance(n, 0.2), axis=0), axis=1) + size * patterns[
        :, None
    ] * np.eye(n - 1)
    fit = np.linalg.slogdet(steps)[1] + np.linalg.solve(steps, np.diff(y)[None, :, None])[
        ..., 0
    ] @ np.diff(y)
    weights = np.exp(-fit / 2) * (chance / (1 - chance)) ** patterns.sum(axis=1)
    np.testing.assert_allclose(ours[1:], weights @ patterns / weights.sum(), atol=0.06)
