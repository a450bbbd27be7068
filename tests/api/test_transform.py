"""``transform``: a fit of the logs, whose predictions come back in the data's units."""

import numpy as np
import pandas as pd
import pytest
import scipy.stats

import lrdframe
from tests.api.eventful import MONTHS, N, eventful

LOGS = eventful() / 10
Y = np.exp(LOGS)
PLAIN = lrdframe.simulate(N, 0.3, seed=0).set_axis(MONTHS)
TERMS = {"trend": "ct", "season": 12, "errors": "ignore"}


@pytest.mark.parametrize("method", ["auto", "kalman", "mde"])
def test_it_is_the_fit_of_the_logs(method):
    fit, of_logs = Y.lrd.fit(method, transform="log", **TERMS), LOGS.lrd.fit(method, **TERMS)
    assert fit.estimates["log"] == 1
    np.testing.assert_allclose(fit.params, of_logs.params, rtol=1e-4, atol=1e-7)
    np.testing.assert_allclose(fit.resid, of_logs.resid, atol=1e-4)
    limits = ["lower", "upper"]
    np.testing.assert_allclose(fit.forecast(5)[limits], np.exp(of_logs.forecast(5)[limits]), 1e-5)
    np.testing.assert_allclose(fit.smooth()[limits], np.exp(of_logs.smooth()[limits]), 1e-4)
    assert "of log y" in fit.summary().title


def test_predictions_have_the_moments_of_a_lognormal():
    fit, of_logs = Y.lrd.fit("kalman", transform="log", **TERMS), LOGS.lrd.fit("kalman", **TERMS)
    ahead = of_logs.forecast(5)
    law = scipy.stats.lognorm(ahead["se"], scale=np.exp(ahead["mean"]))
    expected = np.c_[law.mean(), law.std(), law.median()]
    np.testing.assert_allclose(fit.forecast(5)[["mean", "se", "median"]], expected, rtol=1e-5)

    deviation = (LOGS - of_logs.fittedvalues) / of_logs.resid
    expected = np.exp(of_logs.fittedvalues + deviation**2 / 2).dropna()
    np.testing.assert_allclose(fit.fittedvalues[expected.index], expected, rtol=1e-5)
    np.testing.assert_allclose(fit.smooth()["mean"][Y.notna()], Y.dropna(), rtol=1e-5)


def test_components_are_drawn_in_the_units_of_the_data():
    ax = Y.lrd.fit(transform="log").plot.components()
    whole = next(line for line in ax.lines if line.get_label() == "with season").get_ydata()
    assert np.nanmedian(abs(np.log(whole / Y))) < 0.1


@pytest.mark.parametrize("method", ["auto", "kalman"])
def test_auto_chooses_for_each_series(method):
    panel = pd.DataFrame(
        {"ratio": np.exp(PLAIN), "sum": 5 + PLAIN, "signed": PLAIN, "none": np.nan}
    )
    fit = panel.lrd.fit(method, transform="auto", errors="ignore")
    assert fit.estimates["log"].tolist() == [1, 0, 0, pd.NA]
    for name, transform in (("ratio", "log"), ("sum", None)):
        alone = panel[name].lrd.fit(method, transform=transform).forecast(3)
        np.testing.assert_allclose(fit.forecast(3)["upper"][name], alone["upper"])


def test_auto_seldom_takes_logs_that_are_not_needed():
    panel = 30 + lrdframe.simulate(150, 0.4, columns=300, seed=0)
    assert (
        panel.lrd.fit("whittle", transform="auto", errors="ignore").estimates["log"].mean() < 0.05
    )


def test_values_that_are_extreme_only_as_they_stand_draw_no_caution():
    assert np.exp(4 * PLAIN).lrd.fit("kalman", transform="log").estimates["caution"] == 0


@pytest.mark.parametrize("method", ["auto", "kalman"])
def test_a_value_without_a_log(method):
    zero = np.exp(PLAIN).mask(MONTHS == MONTHS[-3], 0.0)
    with pytest.raises(lrdframe.DataError, match="needs values that are positive"):
        zero.lrd.fit(method, transform="log")
    panel = pd.DataFrame({"good": np.exp(PLAIN), "zero": zero})
    with pytest.warns(lrdframe.StatusWarning, match="needs values that are positive"):
        fit = panel.lrd.fit(method, transform="log")
    with pytest.warns(lrdframe.StatusWarning, match="positive"):
        applied = panel[:-5].lrd.fit(method, transform="log").apply(panel)
    for either in (fit, applied):
        assert either.forecast(2)["mean"].isna().all().tolist() == [False, True]


@pytest.mark.parametrize("method", ["auto", "kalman"])
def test_a_stored_fit_keeps_its_transform(method, tmp_path):
    panel = pd.DataFrame({"ratio": np.exp(PLAIN), "sum": 5 + PLAIN})
    fit = panel.lrd.fit(method, transform="auto")
    fit.estimates.to_parquet(tmp_path / "fit.parquet")
    restored = panel.lrd.restore(pd.read_parquet(tmp_path / "fit.parquet"))
    pd.testing.assert_frame_equal(restored.forecast(3), fit.forecast(3))


def test_refusals():
    with pytest.raises(ValueError, match="transform='sqrt' is not known"):
        Y.lrd.fit(transform="sqrt")
    with pytest.raises(ValueError, match="an option of fit"):
        Y.lrd.estimate(transform="log")
    with pytest.raises(ValueError, match="Rename"):
        Y.lrd.fit("kalman", transform="log", exog=PLAIN.rename("log"))
