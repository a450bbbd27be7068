"""test("trend"), against dense algebra and on every container."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import linalg, optimize, stats

import lrdframe
from lrdframe.analyses.hypotheses import low_frequencies
from lrdframe.analyses.hypotheses.t_mixture import Mixture

RATES = ["slope", "se_slope", "ci_low", "ci_high"]
NUMBERS = ["statistic", "pvalue", *RATES, "d"]


def numbers(result):
    return result[NUMBERS].to_numpy(float)


def monthly(n=120, **options):
    y = lrdframe.simulate(n, 0.3, **options)
    return y.set_axis(pd.date_range("1990", periods=n, freq="MS", name="time"))


def dense_models(n, highest):
    """Each d, prior odds and covariance of the levels, which start from zero."""
    sums = np.tril(np.ones((n, n - 1)), -1)
    corners = highest * np.array([1.4, 0.7, 0.35, 0.175])

    def levels(d, ar):
        if d < 0.5:
            return linalg.toeplitz(lrdframe.acvf(d, n - 1, ar=[ar]) if d > -0.5 else summed(d, ar))
        return sums @ linalg.toeplitz(lrdframe.acvf(d - 1, n - 2, ar=[ar])) @ sums.T

    def summed(d, ar):
        return lrdframe.acvf(d + 1, n - 1, ar=[ar], ma=[-1.0])

    for d in np.linspace(-0.95, 1.45, 25):
        plain = levels(d, 0.0)
        yield d, 1.0, plain
        for corner in corners:
            yield d, 1 / 4, levels(d, np.exp(-corner))
            yield d, 1 / 8, plain + (2 * np.sin(corner / 2)) ** (-2 * d) * np.eye(n)


def dense_test(y, x, level):
    """Restricted likelihood and GLS, on the projection of y on the regressors and the cosines."""
    seen = ~np.isnan(y)
    nobs = seen.sum()
    q = min(round(nobs ** (2 / 3)), 64)
    cosines = np.cos(np.pi * np.outer(np.arange(nobs) + 0.5, np.arange(1, q + 1)) / nobs)
    both = np.column_stack([x[seen], cosines])
    span = linalg.orth(both - both.mean(axis=0))  # the constant is projected out
    z = span.T @ y[seen]
    regressors = span.T @ x[seen]
    parts = []
    for d, odds, cov in dense_models(len(y), np.pi * q / len(y)):
        precision = np.linalg.inv(span.T @ cov[np.ix_(seen, seen)] @ span)
        inverse = np.linalg.inv(regressors.T @ precision @ regressors)
        beta = inverse @ regressors.T @ precision @ z
        squares = (z - regressors @ beta) @ precision @ (z - regressors @ beta)
        log_dets = np.linalg.slogdet(precision)[1] + np.linalg.slogdet(inverse)[1]
        log_weight = np.log(odds) + log_dets / 2 - q / 2 * np.log(squares)
        parts.append((d, log_weight, beta[0], np.sqrt(inverse[0, 0] * squares / q)))
    d, log_weight, centre, scale = np.array(parts).T
    weight = np.exp(log_weight - log_weight.max())
    weight /= weight.sum()

    def below(value):
        return weight @ stats.t.cdf(value, q, centre, scale)

    def quantile(share):
        return optimize.brentq(lambda value: below(value) - share, -100, 100)

    return {
        "pvalue": 2 * min(below(0), 1 - below(0)),
        "slope": weight @ centre,
        "se_slope": (quantile(0.975) - quantile(0.025)) / (2 * stats.norm.ppf(0.975)),
        "ci_low": quantile((1 - level) / 2),
        "ci_high": quantile((1 + level) / 2),
        "d": weight @ d,
    }


@pytest.mark.parametrize(("n", "d", "missing"), [(40, 0.0, 0.0), (90, 0.4, 0.2), (200, 1.0, 0.1)])
def test_against_dense_algebra(n, d, missing):
    time = np.arange(1.0, n + 1)
    forcing = np.random.default_rng(n).standard_normal(n).cumsum()
    y = lrdframe.simulate(n, d, missing=missing, seed=n) + 0.03 * time + forcing
    y.iloc[[0, -1]] = y.bfill().ffill().iloc[[0, -1]]
    angle = 2 * np.pi * time / 7.5
    x = np.column_stack([time, np.cos(angle), np.sin(angle), forcing])
    expected = dense_test(y.to_numpy(), x, 0.8)

    ours = y.lrd.test("trend", season=7.5, harmonics=1, exog={"f": forcing}, level=0.8)
    for name in RATES:
        assert ours[name] == pytest.approx(expected[name], abs=2e-3 * expected["se_slope"])
    assert ours["pvalue"] == pytest.approx(expected["pvalue"], rel=5e-3)
    assert ours["d"] == pytest.approx(expected["d"], abs=2e-3)
    assert ours["statistic"] == pytest.approx(ours["slope"] / ours["se_slope"])


def test_covariances_keep_their_digits_in_a_long_series():
    """A slow cosine's variance is the spectrum at its frequency, but for the ends."""
    n = 50_000
    frequency = 40 * np.pi / n
    cosine = np.sqrt(2 / n) * np.cos(frequency * (np.arange(n) + 0.5))
    variances = low_frequencies.covariances(cosine[None], frequency)[:, 0, 0]
    d, first = np.unique(low_frequencies.D, return_index=True)
    assert (variances > 0).all()
    np.testing.assert_allclose(variances[first][d > 0], frequency ** (-2 * d[d > 0]), rtol=0.1)


@pytest.mark.parametrize("level", [0.01, 0.95, 1 - 1e-9])
def test_the_interval_of_an_awkward_mixture(level):
    rng = np.random.default_rng(0)
    weight = rng.dirichlet(np.full(6, 0.2), 50)
    laws = Mixture(weight, rng.normal(0, 20, (50, 6)), np.exp(rng.normal(0, 3, (50, 6))), 5)
    low, high = laws.interval(level)
    below = stats.t.cdf(low[:, None], 5, laws.centre, laws.scale)
    above = stats.t.sf(high[:, None], 5, laws.centre, laws.scale)
    for tails in (below, above):
        np.testing.assert_allclose((weight * tails).sum(axis=1), (1 - level) / 2, rtol=1e-4)


def test_size_and_power():
    y = lrdframe.simulate(150, 0.4, ar=[0.2], columns=600, seed=1)
    assert 0.02 < (y.lrd.test("trend", errors="ignore")["pvalue"] < 0.05).mean() < 0.07
    rising = y.iloc[:, :50].add(np.linspace(0, 12, 150), axis=0)
    assert (rising.lrd.test("trend", errors="ignore")["pvalue"] < 0.05).mean() > 0.9


def test_a_line_moves_the_slope_and_nothing_else():
    y = monthly(seed=2, missing=0.1)
    plain = y.lrd.test("trend")
    moved = (1e6 - 3 * y + 2 * np.arange(120) / 12).lrd.test("trend")
    expected = 2 - 3 * plain[["slope", "ci_high", "ci_low"]].to_numpy(float)
    np.testing.assert_allclose(moved[["slope", "ci_low", "ci_high"]].to_numpy(float), expected)
    assert moved["d"] == pytest.approx(plain["d"])
    assert list(plain.index) == [*NUMBERS, "nobs", "n_missing", "status", "caution"]
    assert plain.attrs["null"] == "there is no linear trend"


def test_the_interval_reaches_zero_at_the_level_of_the_pvalue():
    y = monthly(seed=3) + np.linspace(0, 2, 120)
    edge = y.lrd.test("trend", level=1 - y.lrd.test("trend")["pvalue"])
    assert edge["ci_low"] == pytest.approx(0, abs=1e-6)


def test_stations_on_different_grids_give_one_slope():
    days = pd.date_range("2001", "2006")
    trading = pd.bdate_range("2001", "2006")
    grids = {
        "daily": days,
        "monthly": days[days.day == 1],
        "weekly": days[::7],
        "trading": trading[np.arange(len(trading)) % 29 != 5],
    }
    rng = np.random.default_rng(4)
    parts = []
    for station, stamps in grids.items():
        years = (stamps - days[0]).days / 365.25
        values = 2 * years + 0.01 * rng.standard_normal(len(stamps))
        parts.append(pd.DataFrame({"station": station, "date": stamps, "y": values}))
    table = pd.concat(parts, ignore_index=True)
    for per, slope in ((None, 2), ("decade", 20), ("30D", 60 / 365.25)):
        result = table.lrd.test("trend", by="station", per=per, errors="ignore")
        np.testing.assert_allclose(result["slope"], slope, rtol=3e-3)


@pytest.mark.parametrize("missing", [None, "drop", "interpolate"])
def test_gaps_keep_their_time_however_they_are_treated(missing):
    y = 0.01 * monthly(seed=5) + np.arange(120) / 12
    y = y.drop(y.index[30:70])
    assert y.lrd.test("trend", missing=missing)["slope"] == pytest.approx(1, rel=0.01)


def test_a_panel_gives_what_each_series_gives_alone():
    panel = monthly(seed=6, columns=6).set_axis(list("abcdef"), axis=1)
    panel.iloc[40:50, [1, 2]] = np.nan
    panel.iloc[7, 3] = np.nan
    panel["e"] = np.arange(120.0)
    panel.iloc[10:, 5] = np.nan
    result = panel.lrd.test("trend", errors="ignore")
    assert result["status"].tolist() == [*["ok"] * 4, "constant", "too_short"]
    assert result.loc[["e", "f"], NUMBERS].isna().all(axis=None)
    for name in "abcd":
        np.testing.assert_allclose(
            numbers(result.loc[name]), numbers(panel[name].lrd.test("trend")), rtol=1e-7
        )


def test_windows_have_their_own_regressors():
    y = monthly(seed=7)
    forcing = monthly(seed=8).rename("forcing")
    rolling = y.lrd.test("trend", exog=forcing, window=60, step=30)
    for end, row in rolling.iterrows():
        alone = y[:end].iloc[-60:].lrd.test("trend", exog=forcing)
        np.testing.assert_allclose(numbers(row), numbers(alone), rtol=1e-7)


@pytest.mark.parametrize("own_exog", [False, True])
def test_a_lazy_map(own_exog):
    frame = monthly(seed=9, columns=4).add(np.linspace(0, 3, 120), axis=0)
    forcing = monthly(seed=10, columns=4)
    cube = xr.DataArray(frame.to_numpy(), {"time": frame.index}, ("time", "x"))
    exog = {"f": cube.copy(data=forcing.to_numpy())} if own_exog else None
    options = {"per": "decade", "season": "year"}
    result = cube.chunk(x=2).lrd.test("trend", adjust="fdr", exog=exog, **options)
    assert result["slope"].chunks
    result = result.compute()
    for i in range(4):
        own = {"f": forcing.iloc[:, i]} if own_exog else None
        alone = frame.iloc[:, i].lrd.test("trend", exog=own, **options)
        np.testing.assert_allclose(result[NUMBERS].isel(x=i).to_array(), numbers(alone), rtol=1e-7)
    np.testing.assert_allclose(
        result["pvalue_fdr"], stats.false_discovery_control(result["pvalue"])
    )


def test_a_dask_frame():
    import dask.dataframe as dd

    import lrdframe.dask  # noqa: F401

    long = monthly(seed=11, columns=2).melt(ignore_index=False, var_name="site").reset_index()
    options = {"by": "site", "time": "time", "per": "decade"}
    lazy = dd.from_pandas(long, npartitions=2).lrd.test("trend", **options)
    expected = long.lrd.test("trend", **options)
    np.testing.assert_allclose(numbers(lazy.compute().sort_index()), numbers(expected), rtol=1e-7)


def test_a_slope_that_wanders_is_at_the_bound():
    with pytest.warns(lrdframe.StatusWarning, match="test the differences"):
        assert lrdframe.simulate(1000, 2.6, seed=0).lrd.test("trend")["status"] == "at_bound"


def test_regressors_that_take_up_the_slow_cosines_leave_no_test():
    cosines = {f"c{j}": np.cos(np.pi * j * (np.arange(64) + 0.5) / 64) for j in range(1, 16)}
    result = lrdframe.simulate(64, 0.2, seed=0).lrd.test("trend", exog=cosines, errors="ignore")
    assert result["status"] == "too_short"


def test_an_omitted_season_is_a_caution():
    with pytest.warns(lrdframe.SeasonalWarning, match="season='year'"):
        (monthly(seed=12) + 5 * np.cos(np.pi * np.arange(120) / 6)).lrd.test("trend")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trend": "ctt"}, "a constant and a line"),
        ({"level": 95}, "level must lie"),
        ({"per": "yeer"}, "Did you mean 'year'"),
        ({"per": 10}, "'10 years'"),
        ({"per": "year", "freq": "rows"}, "rows are only counted"),
        ({"exog": {"t": np.arange(120.0)}}, "collinear"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        monthly(seed=0).lrd.test("trend", **options)
