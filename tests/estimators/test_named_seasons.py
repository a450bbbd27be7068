"""``season="year"`` gives what its period in steps gives, and an added constant changes nothing."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe
import lrdframe.dask

QUIET = {"errors": "ignore"}


def seasonal(freq, period, n=240):
    wave = 3 * np.cos(2 * np.pi * np.arange(n) / period)
    y = lrdframe.simulate(n, 0.2, seed=0) + wave
    return y.set_axis(pd.date_range("1800", periods=n, freq=freq, name="date")).rename("y")


MONTHLY = seasonal("MS", 12)
GROUPS = {"months": MONTHLY, "quarters": seasonal("QS", 4), "years": seasonal("YS", 1)}
LONG = pd.concat(GROUPS, names=["key"]).reset_index()


@pytest.mark.parametrize(
    ("freq", "name", "steps", "harmonics"),
    [
        ("MS", "Year", 12, None),
        ("W", "year", 365.25 / 7, 5),
        ("D", "week", 7, 2),
        ("h", ["day", "week"], [24, 168], [4, 1]),
        ("h", ["day", 10.5], [24, 10.5], None),
    ],
)
def test_a_name_is_its_period(freq, name, steps, harmonics):
    y = seasonal(freq, np.ravel(steps)[0])
    by_name = y.lrd.estimate("kalman", season=name, harmonics=harmonics)
    in_steps = y.lrd.estimate("kalman", season=steps, harmonics=harmonics)
    assert by_name["d"] == pytest.approx(in_steps["d"], abs=1e-4)


@pytest.mark.parametrize(
    "call",
    [
        lambda y, **season: y.lrd.estimate(**season),
        lambda y, **season: y.lrd.estimate("lw", window=120, step=50, **season),
        lambda y, **season: y.mask(y > 4).lrd.estimate("lw", missing="drop", **season),
        lambda y, **season: y.cumsum().lrd.hurst("lw", kind="levels", **season),
        lambda y, **season: y.lrd.test("memory", **season),
        lambda y, **season: y.lrd.sweep("lw", **season),
        lambda y, **season: y.lrd.acf(5, **season),
        lambda y, **season: y.lrd.periodogram(**season),
        lambda y, **season: y.lrd.irf(5, **season),
        lambda y, **season: y.lrd.fit(**season).forecast(14),
        lambda y, **season: y.mask(y > 4).lrd.fit("kalman", **season).smooth(),
    ],
)
def test_every_verb(call):
    assert call(MONTHLY, season="year").equals(call(MONTHLY, season=12))


def test_each_group_has_its_own_period_and_one_without_fails_alone():
    options = {"by": "key", "time": "date", "season": "year", "harmonics": 3, **QUIET}
    result = LONG.lrd.estimate("kalman", **options)
    assert result["status"].tolist() == ["ok", "ok", "too_short"]
    months = MONTHLY.lrd.fit("kalman", season=12, harmonics=3)
    quarters = GROUPS["quarters"].lrd.fit("kalman", season=4)
    assert result["d"][:2].tolist() == pytest.approx([months.params["d"], quarters.params["d"]])

    ahead = LONG.lrd.fit("kalman", **options).forecast(3).to_numpy()
    np.testing.assert_allclose(ahead[:6], np.r_[months.forecast(3), quarters.forecast(3)])
    assert np.isnan(ahead[6:]).all()

    lazy = dd.from_pandas(LONG, 3).lrd.estimate("kalman", **options).compute()
    np.testing.assert_allclose(np.sort(lazy["d"]), np.sort(result["d"]))


def test_a_chunked_array_on_a_model_calendar():
    time = xr.date_range("2000", periods=1100, calendar="noleap", use_cftime=True)
    array = xr.DataArray(seasonal("D", 365, 1100).to_numpy(), {"time": time}).chunk()
    by_name = array.lrd.estimate("lw", season="year")
    assert float(by_name["d"]) == float(array.lrd.estimate("lw", season=365)["d"])


@pytest.mark.parametrize(
    ("y", "name"), [(MONTHLY, "week"), (MONTHLY.reset_index(drop=True), "year")]
)
def test_data_without_the_cycle_are_refused(y, name):
    with pytest.raises(lrdframe.DataError, match=f"season={name!r} needs dates"):
        y.lrd.estimate("lw", season=name)


def test_an_unknown_name():
    with pytest.raises(ValueError, match="'year', 'week', 'day'"):
        MONTHLY.lrd.estimate("lw", season="annual")


def test_the_terms_count_towards_the_shortest_length():
    for n in range(20, 26):
        by_name = MONTHLY[:n].lrd.estimate("kalman", season="year", **QUIET)
        assert by_name.equals(MONTHLY[:n].lrd.estimate("kalman", season=12, **QUIET))


def test_an_added_constant_is_dropped():
    y = lrdframe.simulate(200, 0.2, seed=1)
    exog = pd.DataFrame({"const": 1.0, "x": np.cos(np.arange(200.0) ** 2)})
    for method in ("lw", "auto"):
        assert y.lrd.estimate(method, exog=exog).equals(y.lrd.estimate(method, exog=exog[["x"]]))
    assert y.lrd.estimate("css", exog=exog[["const"]]).equals(y.lrd.estimate("css"))

    future = exog[:3].to_numpy()
    ahead = y.lrd.fit("kalman", exog=exog).forecast(3, exog=future)
    assert ahead.equals(y.lrd.fit("kalman", exog=exog[["x"]]).forecast(3, exog=future[:, 1:]))


@pytest.mark.parametrize("errors", ["raise", "ignore"])
def test_a_const_that_varies_is_not_dropped(errors):
    with pytest.raises(ValueError, match="but it varies"):
        MONTHLY.lrd.estimate("kalman", exog={"const": np.arange(240)}, errors=errors)
