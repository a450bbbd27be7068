"""``fit.simulate``: the paths have the forecast's distribution, on every container."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest

import lrdframe
import lrdframe.dask
from tests import dense
from tests.api.eventful import MONTHS, N, eventful

H, PATHS = 6, 20_000
Y = lrdframe.simulate(N, 0.3, ar=[0.3], seed=1).set_axis(MONTHS).rename("y")
X = pd.Series(np.cos(np.arange(N + H) / 9), pd.date_range("1990-01", periods=N + H, freq="MS"))
WIDE = pd.DataFrame({"a": Y, "b": Y[::-1].to_numpy(), "none": np.nan})
SHIFTING = lrdframe.simulate(N, 0.1, shift_prob=0.03, shift_var=9, seed=0)


@pytest.mark.parametrize(
    ("y", "method", "options"),
    [
        (eventful(), "kalman", {"order": (1, 1), "noise": True, "trend": "ct", "season": 12}),
        (Y.cumsum(), "whittle", {"bounds": (0, 1.45)}),
        (Y, "kalman", {"trend": "n"}),
        (Y + X[:N], "kalman", {"exog": X}),
        (np.exp(Y / 3), "kalman", {"transform": "log"}),
        (SHIFTING, "mss-ar", {"lags": 5}),
        (
            Y * np.where(np.arange(N) < 120, 1, 3),
            "mss-ar",
            {"lags": 5, "variance_break": MONTHS[120]},
        ),
        (eventful(), "auto", {}),
        (SHIFTING, "auto", {}),
        (np.exp(Y / 3), "auto", {"transform": "log"}),
    ],
)
def test_paths_match_the_forecast(y, method, options):
    fit = y.lrd.fit(method, errors="ignore", **options)
    forecast = fit.forecast(H, exog=options.get("exog"))
    paths = fit.simulate(H, PATHS, exog=options.get("exog"))
    assert paths.index.equals(forecast.index)
    z = paths.sub(forecast["mean"], axis=0).div(forecast["se"], axis=0)
    assert (abs(z.mean(axis=1)) < 4 / np.sqrt(PATHS)).all()
    assert (abs((z**2).mean(axis=1) - 1) < 4 * (z**2).sem(axis=1)).all()
    if y is not SHIFTING and method != "mss-ar":  # an interval takes the shifts to come as normal
        below = paths.lt(forecast["lower"], axis=0).mean(axis=1)
        np.testing.assert_allclose(below, 0.025, atol=4 * np.sqrt(0.025 / PATHS))


def test_the_steps_of_a_path_have_the_conditional_covariance():
    fit = Y.lrd.fit("kalman", trend="ct", **dense.fixed(0.4, ar=[0.5], sigma2=1.0))
    x = np.c_[np.ones(N + H), np.arange(N + H) / N]
    cov = dense.covariance(N + H, 0.4, [0.5]) + 1e6 * x @ x.T
    expected = cov[N:, N:] - cov[N:, :N] @ np.linalg.solve(cov[:N, :N], cov[:N, N:])
    error = np.sqrt(2 * np.outer(np.diag(expected), np.diag(expected)) / PATHS)
    assert (abs(np.cov(fit.simulate(H, PATHS)) - expected) < 4 * error).all()


def test_seeds():
    fit = Y.lrd.fit("kalman")
    assert fit.simulate(2).equals(fit.simulate(2, paths=1000, seed=0))
    assert not fit.simulate(2).equals(fit.simulate(2, seed=1))
    assert not fit.simulate(2, seed=None).equals(fit.simulate(2, seed=None))
    rng = np.random.default_rng(0)
    assert not fit.simulate(2, seed=rng).equals(fit.simulate(2, seed=rng))


@pytest.mark.parametrize("method", ["kalman", "auto"])
@pytest.mark.parametrize("count", [1, 5])
def test_every_container_gives_the_same_paths(method, count):
    def paths(data, **options):
        return data.lrd.fit(method, errors="ignore", **options).simulate(H, count)

    alone = paths(WIDE["b"])
    assert alone.shape == (H, count)
    wide = paths(WIDE)
    np.testing.assert_allclose(wide["b"], alone)
    assert wide["none"].isna().all(axis=None)

    long = WIDE[["a", "b"]].melt(var_name="key", ignore_index=False).reset_index()
    np.testing.assert_allclose(paths(long, by="key", time="date").loc["b"], alone)
    lazy = paths(dd.from_pandas(long, npartitions=2), by="key", time="date").compute()
    np.testing.assert_allclose(lazy[lazy["key"] == "b"][list(range(count))], alone)
    lazy = paths(dd.from_pandas(WIDE, npartitions=2)).compute()
    np.testing.assert_allclose(lazy[lazy["variable"] == "b"][list(range(count))], alone)

    array = WIDE.to_xarray().to_dataarray("cell")
    for data in (array, array.chunk(cell=1)):
        result = paths(data, dim="date")
        assert result.dims == ("cell", "date", "path")
        assert (result.chunks is None) == (data.chunks is None)
        np.testing.assert_allclose(result.sel(cell="b"), alone)


def test_two_series_are_drawn_independently():
    paths = WIDE[["a", "b"]].lrd.fit("kalman").simulate(1, 4000)
    assert abs(np.corrcoef(paths["a"], paths["b"])[0, 1]) < 4 / np.sqrt(4000)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"h": 0}, "h must"), ({"paths": 0}, "paths must"), ({"seed": -1}, "seed must")],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        Y.lrd.fit("kalman").simulate(**{"h": 2, **arguments})
