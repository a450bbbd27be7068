"""Predictions with the terms that ``auto`` finds, against conditioning on dense matrices."""

import numpy as np
import pytest
import scipy.linalg

import lrdframe
from lrdframe.analyses.predictions import wold
from lrdframe.estimators.default import seasons
from lrdframe.estimators.default.average import Average
from lrdframe.estimators.default.pilot import Spectrum
from lrdframe.kernels.sampling.candidates import ARFIMA, GAUSSIAN_NOISE
from tests import dense
from tests.api.eventful import N, eventful, regressors


def conditioned(y, fit):
    """The signal's mean and variance, with the outliers taken as gaps."""
    r = fit.estimates
    ar = [r[f"ar{i + 1}"] for i in range(r["p"])]
    ma = [r[f"ma{i + 1}"] for i in range(r["q"])]
    if r["seasonal_lag"]:
        ar, ma = dense.multiplied(ar, ma, [r["sar1"]], [r["sma1"]], r["seasonal_lag"])
    cov = dense.covariance(N, r["d"], ar, ma, model="fgn" if r["fgn"] else "arfima")
    others, events = regressors(fit, N)
    is_shift = (fit.events()["kind"] == "shift").to_numpy()
    values = y.to_numpy(copy=True)
    values[events[:, ~is_shift].any(axis=1)] = np.nan
    x = np.c_[others, events[:, is_shift]]
    return dense.krige(values, x, r["sigma2"] * cov, r["noise_var"])


@pytest.mark.parametrize(
    ("y", "model"),
    [
        (eventful(), [0, 0, 0, ARFIMA]),
        (eventful(), [0, 0, 0, GAUSSIAN_NOISE]),
        (eventful(sar=[0.6], period=12), [0, 1, 0, ARFIMA]),
        (eventful(outliers=[0, N - 1], ar=[-0.5]), [1, 0, 0, ARFIMA]),
        (eventful(d=1.0, sigma2=0.1, noise_var=0.6), [0, 0, 1, ARFIMA]),
    ],
)
def test_smoothing(y, model, monkeypatch):
    monkeypatch.setattr(Average, "models", np.array([model]))
    monkeypatch.setattr(Spectrum, "longer_models", lambda self: [])
    if model[2]:  # A seasonal factor would rule the noise out, and leave no model.
        monkeypatch.setattr(seasons, "_periods_to_try", lambda *_: {})
    fit = y.lrd.fit()
    assert set(fit.events()["kind"]) == {"shift", "outlier"}
    assert fit.estimates[["p", "q", "noise", "fgn"]].tolist() == model
    mean, variance = conditioned(y, fit)
    smooth = fit.smooth()
    np.testing.assert_allclose(smooth["mean"], mean, atol=1e-3)
    np.testing.assert_allclose(smooth["se"] ** 2, variance, atol=1e-3)


def test_the_cycle_found_is_the_one_put_in():
    wave = eventful().lrd.fit().seasonal().loc[1]
    assert wave["period"] == 12
    assert wave["amplitude"] == pytest.approx(3, abs=3 * wave["se"])
    assert min(wave["phase"], 12 - wave["phase"]) < 0.3
    assert lrdframe.datasets.load("nile_flow").lrd.fit().seasonal().empty


@pytest.mark.parametrize("d", [-0.3, 0.0, 0.3, 0.7, 1.2])
def test_responses_of_fgn_are_its_weights_on_past_prediction_errors(d):
    n = 1500
    root = scipy.linalg.cholesky(dense.covariance(n, d, model="fgn"), lower=True)
    expected = root[-8:, -8] / root[-8, -8]
    responses = wold.of_gaussian_noise(dense.responses(d, [], [], 8)[None], np.array([d]))
    np.testing.assert_allclose(responses[0], expected, rtol=1e-3, atol=1e-4)


def test_responses_of_a_series_that_is_fgn_agree_with_its_forecast_errors():
    y = lrdframe.simulate(5000, 0.7, model="fgn", seed=0)
    fit = y.lrd.fit()
    assert fit.estimates["fgn"] == 1
    leading = y.lrd.fit("kalman", model="fgn", fixed={"d": fit.params["d"]})
    variance = leading.forecast(6)["se"].to_numpy() ** 2
    np.testing.assert_allclose(
        np.cumsum(fit.irf(5)["mean"] ** 2), variance / variance[0], rtol=1e-3
    )
    assert (fit.irf(5)["se"][1:] > 0).all()
    assert fit.summary().title.startswith("fBm(0, d, 0)")
