import numpy as np
import pandas as pd
import pytest
import scipy.stats
import xarray as xr

import lrdframe


def test_the_table_holds_the_numbers_of_the_fit():
    fit = lrdframe.simulate(300, 0.2, [0.4], seed=0).lrd.fit("kalman", order=(1, 0), level=0.9)
    table = fit.summary().table
    np.testing.assert_allclose(table["estimate"], fit.params)
    np.testing.assert_allclose(table["se"], fit.std_err)
    np.testing.assert_allclose(table[["lower", "upper"]], fit.conf_int())


def monthly(seed=0):
    cycle = 3 * np.cos(2 * np.pi * (np.arange(240) - 6.2) / 12)
    y = lrdframe.simulate(240, 0.1, seed=seed) + cycle
    return y.set_axis(pd.date_range("2000-01-01", periods=240, freq="MS", name="time"))


def test_only_free_coefficients_are_tested_against_zero():
    y = lrdframe.simulate(300, 0.1, seed=0)
    table = y.lrd.fit("kalman", order=(1, 1), fixed={"ma1": 0.1}).summary().table
    tested = table.dropna(subset="pvalue")
    assert tested.index.tolist() == ["d", "ar1", "const"]
    np.testing.assert_allclose(tested["z"], tested["estimate"] / tested["se"])
    np.testing.assert_allclose(tested["pvalue"], scipy.stats.chi2(1).sf(tested["z"] ** 2))


def test_intervals_of_variances_and_probabilities_stay_in_their_range():
    fit = lrdframe.datasets.load("nile_flow").lrd.fit("mss-ar", lags=5)
    table = fit.summary().table
    limited = ["shift_prob", "shift_var"]
    assert (table["estimate"] < 1.9 * table["se"])[limited].all()
    assert table.loc[limited, "lower"].tolist() == [0, 0]
    assert table.loc[limited, ["z", "pvalue"]].isna().all(axis=None)
    assert table.loc["d", "lower"] < 0
    np.testing.assert_allclose(table[["lower", "upper"]], fit.conf_int())
    assert fit._fitted.intervals(100.0)["upper"][0, 2] == 1


def test_a_regressor_with_the_name_of_a_variance_is_not_one():
    z = lrdframe.simulate(200, 0, seed=1).rename("noise_var")
    table = (lrdframe.simulate(200, 0.1, seed=0) - z).lrd.fit("kalman", exog=z).summary().table
    assert table.loc["noise_var", ["upper", "z"]].lt(0).all()


def test_the_sample_runs_from_the_first_value_to_the_last():
    y = monthly()
    y.iloc[:2] = y.iloc[-1:] = np.nan
    summary = y.lrd.fit("kalman", season="year", harmonics=1).summary()
    assert "Sample: 2000-03-01 to 2019-11-01, in steps of 1 month" in summary.notes
    rows = y.reset_index(drop=True).lrd.fit("kalman", season=12).summary()
    assert "Sample: rows 2 to 238, taken as equal steps" in rows.notes


def test_the_seasonal_terms_and_their_peaks():
    fit = monthly().lrd.fit("kalman", season="year")
    summary = fit.summary()
    table = summary.seasonal
    np.testing.assert_allclose(table[fit.seasonal().columns], fit.seasonal())
    assert table.loc[1, "peak"] == "2000-07-01"
    assert "2000-07-01" in str(summary)
    assert "2000-07-01" in summary._repr_html_()
    # A whole number of cycles makes the cosine and sine all but uncorrelated and equally precise.
    wald = (table["amplitude"] / table["se"]) ** 2
    np.testing.assert_allclose(table["pvalue"], scipy.stats.chi2.sf(wald, [2] * 5 + [1]), atol=0.01)


def test_a_panel_spans_its_groups_and_shows_their_first_harmonics():
    groups = {"a": monthly()[12:], "b": monthly(1)[:-24:3], "empty": monthly() * np.nan}
    long = pd.concat(groups, names=["site"]).rename("y").reset_index()
    fit = long.lrd.fit("kalman", season="year", by="site", time="time", errors="ignore")
    summary = fit.summary()
    assert "Sample: 2000-01-01 to 2019-12-01, in steps of 1 month or 1 quarter" in summary.notes
    np.testing.assert_allclose(summary.table["period"], [12, 4, np.nan])
    np.testing.assert_allclose(summary.table["d_z"], fit.params["d"] / fit.std_err["d"])


@pytest.mark.parametrize("cells", [{}, {"x": 2}])
def test_a_lazy_fit_has_the_same_summary(cells):
    array = xr.DataArray(monthly()).expand_dims(cells)
    lazy = array.chunk().lrd.fit("kalman", season=12)
    assert lazy.conf_int()["lower"].chunks is not None
    assert str(lazy.summary()) == str(array.lrd.fit("kalman", season=12).summary())
