"""``fit("auto")``: its fields, and its estimates against ``kalman`` with the same terms."""

import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.linalg

import lrdframe
from lrdframe.estimators import registry
from lrdframe.estimators.default.average import Average
from lrdframe.estimators.design import Residuals
from tests import dense
from tests.api.eventful import OUTLIERS, SHIFT, STEPS, N, eventful, regressors

FIRST_PARAMETERS = ["d", "ar1", "ar2", "ma1", "sigma2", "noise_var", "const"]
FOUND = ["weight_trend", "weight_shifts", "n_shifts", "n_outliers", "period"]


def as_kalman(y, fit):
    """The fit of the same model by name, with its events as the user's columns."""
    r = fit.estimates
    harmonics = len(fit.seasonal())
    seasonal = (r["seasonal_p"], r["seasonal_q"], r["seasonal_lag"]) if r["seasonal_lag"] else None
    events = regressors(fit, len(y))[1]
    return y.lrd.fit(
        "kalman",
        order=(r["p"], r["q"]),
        seasonal_order=seasonal,
        noise=bool(r["noise"]),
        model="fgn" if r["fgn"] else "arfima",
        trend="ct" if r["weight_trend"] > 0.5 else "c",
        season=r["period"] if harmonics else None,
        harmonics=harmonics or None,
        exog={f"event{i}": column for i, column in enumerate(events.T)} or None,
    )


@pytest.mark.parametrize(
    ("y", "expected"),
    [
        (eventful(), {"n_shifts": 1, "n_outliers": 2, "period": 12}),
        (lrdframe.simulate(1000, 0.3, [0.3, -0.2, 0.4], seed=0), {"p": 3}),
        (lrdframe.simulate(600, 0.3, sar=[0.6], period=12, seed=0), {"seasonal_lag": 12}),
        (lrdframe.simulate(5000, -0.3, model="fgn", seed=0), {"fgn": 1}),
        (lrdframe.simulate(5000, 0.7, model="fgn", seed=0), {"fgn": 1}),
    ],
)
def test_it_is_kalman_with_the_terms_found(y, expected):
    fit = y.lrd.fit(variance="constant")
    assert fit.estimates[list(expected)].to_dict() == expected
    shared = ["p", "q", "noise", "weight", *FOUND]
    assert fit.estimates[shared].equals(y.lrd.estimate(variance="constant")[shared])

    named = as_kalman(y, fit)
    own = named.params.index.intersection(fit.params.index)
    close = {"rtol": 2e-3, "atol": 1e-5}
    np.testing.assert_allclose(fit.params[own], named.params[own], **close)
    np.testing.assert_allclose(
        fit.cov_params().loc[own, own], named.cov_params().loc[own, own], **close
    )
    np.testing.assert_allclose(fit.events()["size"], named.params.drop(own), **close)
    np.testing.assert_allclose(fit.events()["se"], named.std_err.drop(own), **close)
    assert fit.aic == pytest.approx(named.aic)
    assert (fit.params.drop(own) == 0).all()
    assert fit.std_err.drop(own).isna().all()
    assert fit.modes["d"].iloc[0] == fit.params["d"]
    np.testing.assert_allclose(fit.resid, named.resid, atol=1e-3)
    np.testing.assert_allclose(fit.diagnostics(), named.diagnostics(), **close)
    if not fit.estimates["fgn"]:
        np.testing.assert_allclose(fit.irf(14), named.irf(14), **close)


def test_new_fields_follow_the_released_ones():
    fit = eventful().lrd.fit()
    errors = [f"se_{name}" for name in FIRST_PARAMETERS[1:]]
    released = ["p", "q", *FIRST_PARAMETERS[1:], *errors, "loglik", "aic", "bic", "noise", "weight"]
    assert fit.estimates.index[7:].tolist()[: len(released) + 6] == [*released, "caution", *FOUND]
    assert fit.params.index.tolist()[:7] == FIRST_PARAMETERS
    assert fit.params.index[-1] == "trend"
    assert eventful().lrd.fit(trend="ct").params.index[7] == "trend"


@pytest.mark.parametrize("name", ["trend", "se_trend", "ar3", "period", "fgn", "n_shifts", "x1"])
def test_a_regressor_keeps_a_new_name(name):
    z = np.random.default_rng(0).standard_normal(N + 2)
    y = eventful() + 2 * z[:N]
    fit, plain = (y.lrd.fit(exog={label: z[:N]}) for label in (name, "z"))
    assert fit.estimates[name] == plain.params["z"]
    assert fit.std_err[name] == plain.std_err["z"]
    assert fit.estimates.index.is_unique
    assert fit.params.tolist() == plain.params.tolist()
    assert fit.forecast(2, exog=z[N:]).equals(plain.forecast(2, exog=z[N:]))
    assert "A trend of" in fit.summary().notes[0]


def test_options_rule_terms_out():
    off = {"trend": "c", "season": None, "shifts": False, "outliers": False, "variance": "constant"}
    fit = eventful().lrd.fit(errors="ignore", **off)
    assert fit.events().empty
    assert "trend" not in fit.params
    assert fit.estimates[FOUND[:4]].tolist() == [0, 0, 0, 0]
    assert set(eventful().lrd.fit(shifts=False, errors="ignore").events()["kind"]) == {"outlier"}
    with pytest.raises(ValueError, match="shifts must be 'auto' or False"):
        eventful().lrd.fit(shifts=3)


@pytest.mark.parametrize("missing", ["drop", "interpolate"])
def test_events_keep_their_dates_when_gaps_are_treated(missing):
    y = eventful(gaps=False).mask((STEPS > 4) & (STEPS < 9))
    events = y.lrd.fit(missing=missing).events()
    assert events["when"].tolist() == y.index[sorted([SHIFT, *OUTLIERS])].tolist()


def test_the_weighted_likelihood_is_the_dense_one(monkeypatch):
    monkeypatch.setattr(Average, "models", Average.models[:1])
    y = lrdframe.simulate(300, 0.3, seed=0) * np.where(np.arange(300) < 220, 1.0, 4.0)
    off = {"trend": "ct", "season": None, "shifts": False, "outliers": False}
    fit = y.lrd.fit(**off)
    average = registry.estimator("auto", off)
    x = np.c_[np.ones(300), np.arange(1.0, 301)]
    series = Residuals(
        y.to_numpy(copy=True)[None], np.array([300]), x.T[None].copy(), average.design
    )
    weights = next(average.mixtures(series))[1].leading_run.white.structure.weights
    assert weights[:200].mean() > 5 * weights[-50:].mean()

    r = fit.estimates
    assert r[["p", "q", "noise", "fgn"]].tolist() == [0, 0, 0, 0]
    difference = np.diff(np.eye(300), axis=0)
    root = scipy.linalg.cholesky(difference @ dense.covariance(300, r["d"]) @ difference.T, True)
    weighted = (root / weights[1:]) @ root.T
    loglik, _, slope, cov = dense.likelihood(np.diff(y), np.ones((299, 1)), weighted)
    assert r["loglik"] == pytest.approx(loglik, abs=0.01)
    assert r["trend"] == pytest.approx(slope[0], rel=1e-3)
    assert r["se_trend"] == pytest.approx(np.sqrt(cov[0, 0]), rel=1e-3)
    # The variance is on the overall scale, and the residuals on the local one.
    unweighted = dense.likelihood(y.to_numpy(), x, dense.covariance(300, r["d"]))[1]
    assert r["sigma2"] == pytest.approx(unweighted, rel=0.05)
    assert fit.resid[-50:].std() < 1.5 * fit.resid[:200].std()
    assert "The variance changes" in fit.summary().notes[0]


def test_it_stays_on_the_peak_of_the_average():
    co2 = lrdframe.datasets.load("co2_weekly")
    fit, average = co2.lrd.fit(), co2.lrd.estimate()
    assert average["ci_low"] < fit.params["d"] < average["ci_high"]
    assert abs(fit.modes["d"] - average["d"]).idxmin() == 0


def test_a_bad_series_does_not_lose_the_panel():
    y = eventful()
    panel = pd.DataFrame({"y": y, "none": np.nan, "flat": 1.0, "short": y[:8], "line": STEPS * 0.5})
    fit = pickle.loads(pickle.dumps(panel.lrd.fit(errors="ignore")))
    alone = y.lrd.fit()
    assert fit.estimates["status"].tolist()[:4] == ["ok", "all_missing", "constant", "too_short"]
    np.testing.assert_allclose(fit.forecast(2).xs("y", axis=1, level=1), alone.forecast(2))
    for result in (fit.forecast(2)["mean"], fit.smooth()["mean"], fit.irf(2)["mean"], fit.resid):
        assert result[["none", "flat", "short"]].isna().all(axis=None)
    assert fit.events().loc["y"].shape == fit.events().shape
    assert "level shifts in 1" in str(fit.summary())
    assert "constant" in str(panel["flat"].lrd.fit(errors="ignore").summary())
    fit.plot.components()
