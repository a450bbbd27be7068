"""``Fit.fittedvalues``: the one-step predictions."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe
import lrdframe.dask
from tests import dense

N = 80
STEPS = np.arange(N)


@pytest.mark.parametrize("noise", [0.0, 0.8])
@pytest.mark.parametrize(("d", "trend"), [(0.3, "n"), (-0.3, "c"), (0.4, "ct"), (1.2, "ct")])
def test_they_match_dense_conditioning(d, trend, noise):
    z = np.random.default_rng(0).standard_normal(N)
    y = lrdframe.simulate(N, d, [0.5], [0.3], sigma2=2, noise_var=noise, seed=1) + z
    y[[20, 21, 22, 50, N - 1]] = np.nan
    held = dense.fixed(d, [0.5], [0.3], sigma2=2.0, noise_var=noise)
    fit = y.lrd.fit("kalman", noise=True, trend=trend, exog=z, errors="ignore", **held)

    # The slopes come from the whole series, and the level from the past alone.
    signal = 2 * dense.covariance(N, d, [0.5], [0.3])
    level = np.ones((N, int(trend != "n")))
    x = np.column_stack([STEPS] * (trend == "ct") + [z])
    slopes = dense.likelihood(y.to_numpy(), np.c_[level, x], signal + noise * np.eye(N))[2]
    regression = x @ slopes[level.shape[1] :]
    mean = np.empty(N)
    variance = np.empty(N)
    for t in range(1, N):
        past = np.where(t > STEPS, y - regression, np.nan)
        mean[t], variance[t] = (values[t] for values in dense.krige(past, level, signal, noise))
    deviation = np.sqrt(variance[1:] + noise)

    assert (abs(fit.fittedvalues - regression - mean)[1:] / deviation).max(skipna=False) < 1e-3
    np.testing.assert_allclose(fit._fitted.one_step()["se"][0, 1:], deviation, rtol=1e-3)
    np.testing.assert_allclose((y - fit.fittedvalues)[1:] / deviation, fit.resid[1:], atol=1e-3)
    assert fit.fittedvalues[0] == pytest.approx(
        regression[0] if trend == "n" else np.nan, abs=1e-3, nan_ok=True
    )


def test_the_errors_over_their_local_deviation_are_the_residuals():
    y = lrdframe.simulate(400, 0.2, seed=0) * np.repeat([1, 4], 200)
    fit = y.lrd.fit()
    se = fit._fitted.one_step()["se"][0]
    assert se[-100:].mean() > 2 * se[50:150].mean()
    np.testing.assert_allclose((y - fit.fittedvalues) / se, fit.resid, atol=1e-9)


def test_every_container():
    months = pd.date_range("1990-01", periods=N, freq="MS", name="when")
    wide = lrdframe.simulate(N, 0.3, columns=["a", "b"], seed=0).set_axis(months)
    wide.iloc[:5, 0] = wide.iloc[30, 1] = np.nan
    expected = wide.lrd.fit("kalman").fittedvalues
    assert expected.isna().sum().tolist() == [6, 1]
    pd.testing.assert_series_equal(
        wide["b"].dropna().lrd.fit("kalman").fittedvalues, expected["b"].drop(months[30])
    )

    long = wide.melt(ignore_index=False, var_name="key").reset_index()[::-1]
    for data in (long, dd.from_pandas(long, 2)):
        result = data.lrd.fit("kalman", by="key", time="when").fittedvalues
        result = result if data is long else result.compute()
        np.testing.assert_allclose(result.pivot(index="when", columns="key"), expected)

    array = xr.DataArray(wide, name="flow", attrs={"units": "m"}).chunk({"dim_1": 1})
    lazy = array.lrd.fit("kalman").fittedvalues
    assert lazy.chunks
    assert lazy.attrs == {"long_name": "one-step prediction of flow", "units": "m"}
    np.testing.assert_allclose(lazy, expected)
    np.testing.assert_allclose(xr.Dataset(wide).lrd.fit("kalman").fittedvalues["b"], expected["b"])
