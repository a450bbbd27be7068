"""``Fit.apply``: a fit's parameters on other data."""

import pickle

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe
import lrdframe.dask
from tests import dense
from tests.api import eventful

MONTHS = pd.date_range("1990-01", periods=160, freq="MS", name="when")
WIDE = lrdframe.simulate(160, 0.3, columns=["a", "b", "c"], seed=0).set_axis(MONTHS) * [1, 2, 3]
LONG = WIDE.melt(ignore_index=False, var_name="key").reset_index()
EARLY = LONG[LONG["when"] < MONTHS[120]]
ARRAY = xr.DataArray(WIDE.rename_axis(columns="key"))
BY = {"by": "key", "time": "when"}


def alone(name):
    """The forecast of one series, fitted on its first ten years."""
    return WIDE[name][:120].lrd.fit("kalman").apply(WIDE[name]).forecast(2)["mean"].to_numpy()


def assert_conditions_densely(fit, y, x, h, exog):
    params = fit.params
    ar = [params[name] for name in params.index if name.startswith("ar")]
    ma = [params[name] for name in params.index if name.startswith("ma")]
    model = "fgn" if fit.estimates.get("fgn") else "arfima"
    noise = params.get("noise_var", 0.0)
    signal = params["sigma2"] * dense.covariance(len(y) + h, params["d"], ar, ma, model=model)
    mean, variance = dense.krige(np.r_[y, [np.nan] * h], x, signal, noise)
    deviation = np.sqrt(variance[-h:] + noise)
    ours = fit.forecast(h, exog=exog)
    assert (abs(ours["mean"] - mean[-h:]) / deviation).max() < 1e-3
    assert abs(ours["se"] / deviation - 1).max() < 1e-3


@pytest.mark.parametrize("start", [0, 70])
@pytest.mark.parametrize(("method", "d"), [("kalman", 0.3), ("kalman", 0.9), ("css", 0.3)])
@pytest.mark.filterwarnings("ignore::lrdframe.RivalWarning")  # any maximum will do
def test_it_matches_dense_conditioning(method, d, start):
    n, h = 300, 12
    z = np.random.default_rng(0).standard_normal(n + h)
    y = lrdframe.simulate(n, d, [0.4], sigma2=2, seed=1) + z[:n] + 0.02 * np.arange(n)
    fit = y[:200].lrd.fit(method, order=(1, 0), trend="ct", exog=z[:200])
    y[230:240] = np.nan
    applied = fit.apply(y[start:], exog=z[start:n])
    x = np.column_stack([np.ones(n + h), np.arange(n + h), z])[start:]
    assert_conditions_densely(applied, y[start:], x, h, z[n:])
    pd.testing.assert_series_equal(applied.params, fit.params)


def test_it_claims_nothing_stale_of_the_new_data():
    y = WIDE["a"].copy()
    fit = y[:120].lrd.fit("kalman")
    y.iloc[[130, 131, 159]] = np.nan
    applied = fit.apply(y)
    assert applied.estimates[["nobs", "n_missing", "status"]].tolist() == [157, 2, "ok"]
    assert np.isnan([applied.loglik, applied.aic, applied.bic]).all()
    assert "earlier fit" in str(applied.summary())
    assert "nan" not in str(applied)
    pd.testing.assert_frame_equal(applied.irf(4), fit.irf(4))

    before = applied.forecast(2)
    y[:] = 0.0
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(applied)).forecast(2), before)


def test_series_are_matched_by_label():
    fit = WIDE[:120].lrd.fit("kalman")
    ahead = fit.apply(WIDE[["c", "a"]]).forecast(2)["mean"]
    np.testing.assert_allclose(ahead, np.column_stack([alone("c"), alone("a")]))
    np.testing.assert_allclose(fit.apply(WIDE["b"]).forecast(2)["mean"], alone("b"))
    np.testing.assert_allclose(fit.apply(ARRAY).forecast(2)["mean"].sel(key="b"), alone("b"))
    np.testing.assert_allclose(fit.apply(LONG, **BY).forecast(2).loc["b", "mean"], alone("b"))
    for other in (WIDE.assign(e=1.0), WIDE["a"].rename("e")):
        with pytest.raises(lrdframe.DataError, match="lacks 1 of the data's series: 'e'"):
            fit.apply(other)


def test_columns_with_several_levels():
    frame = pd.concat({"low": WIDE, "high": 5 * WIDE}, axis=1)
    fit = frame[:120].lrd.fit("kalman")
    for data in (frame["low", "b"], frame[[("low", "b")]]):
        np.testing.assert_allclose(np.ravel(fit.apply(data).forecast(2)["mean"]), alone("b"))


def test_long_data_are_read_as_the_fitted_ones():
    fit = EARLY.lrd.fit("kalman", **BY)
    ahead = fit.apply(LONG[LONG["key"] != "a"][::-1]).forecast(2)["mean"]
    np.testing.assert_allclose(ahead, np.r_[alone("b"), alone("c")])


@pytest.mark.parametrize("lazy_data", [False, True])
@pytest.mark.parametrize("lazy_fit", [False, True])
def test_xarray(lazy_fit, lazy_data):
    grid = xr.concat([ARRAY, 5 * ARRAY], pd.Index([1, 5], name="scale"))
    fit = (grid.chunk(key=2) if lazy_fit else grid).isel(when=slice(120)).lrd.fit("kalman")
    other = grid.sel(key=["c", "a"]).transpose("key", "when", "scale")
    ahead = fit.apply(other.chunk(key=1) if lazy_data else other).forecast(2)["mean"]
    assert (ahead.chunks is not None) == lazy_data
    np.testing.assert_allclose(ahead.sel(key="c", scale=5), 5 * alone("c"), rtol=1e-5)
    one = fit.apply(grid.sel(key="b", scale=1)).forecast(2)["mean"]
    np.testing.assert_allclose(one, alone("b"))


def test_a_dataset_with_regressors_by_series():
    z = ARRAY.copy(data=np.random.default_rng(0).standard_normal(ARRAY.shape))
    data = xr.Dataset({"y": ARRAY + z, "z": z, "w": z.isel(key=0, drop=True) ** 2})
    fit = data.isel(when=slice(120)).lrd.fit("kalman", exog=["z", "w"])
    frame = data.sel(key="b", drop=True).to_pandas()
    expected = frame[:120].lrd.fit("kalman", exog=["z", "w"]).apply(frame).resid["y"]
    for options in ({}, {"exog": ["w", "z"]}):
        np.testing.assert_allclose(fit.apply(data, **options).resid["y"].sel(key="b"), expected)


def test_places_do_not_stand_in_for_labels_after_a_selection():
    bare = ARRAY.drop_vars("key")
    fit = bare.lrd.fit("kalman")
    xr.testing.assert_allclose(fit.apply(bare).params, fit.params)
    with pytest.raises(lrdframe.DataError, match="no coordinate"):
        fit.apply(bare.isel(key=[1, 2]))


def test_dask_frames():
    def refuse(*args, **kwargs):
        raise AssertionError("computed")

    expected = np.r_[alone("a"), alone("b"), alone("c")]
    in_memory = EARLY.lrd.fit("kalman", **BY)
    with dask.config.set(scheduler=refuse):
        lazy = dd.from_pandas(EARLY, 4).lrd.fit("kalman", **BY)
        results = [fit.apply(dd.from_pandas(LONG, 3)).forecast(2) for fit in (lazy, in_memory)]
    for result in results:
        np.testing.assert_allclose(result.compute().sort_values(["key", "when"])["mean"], expected)
    np.testing.assert_allclose(lazy.apply(LONG).forecast(2)["mean"], expected)
    wide = dd.from_pandas(WIDE[:120], 2).lrd.fit("kalman").apply(dd.from_pandas(WIDE, 3))
    assert wide.estimates.compute()["nobs"].tolist() == [160] * 3


def test_regressors():
    fit = WIDE[:120].lrd.fit("kalman", exog=["b", "c"])
    expected = fit.apply(WIDE).resid["a"]
    for exog in (WIDE[["c", "b"]], WIDE[["b", "c"]].to_numpy()):
        pd.testing.assert_series_equal(fit.apply(WIDE["a"], exog=exog).resid, expected)
    with pytest.raises(lrdframe.DataError, match="regressors 'b', 'c', and the data have 'b'"):
        fit.apply(WIDE["a"], exog=WIDE["b"])
    with pytest.raises(lrdframe.DataError, match="the data have none"):
        WIDE["a"].lrd.fit("kalman", exog=WIDE["b"]).apply(WIDE["a"])
    with pytest.raises(lrdframe.DataError, match="no regressors"):
        WIDE["a"].lrd.fit("kalman").apply(WIDE["a"], exog=WIDE["b"])


def test_what_is_refused():
    fit = WIDE["a"].lrd.fit("kalman")
    with pytest.raises(lrdframe.TimeAxisError, match=r"steps of 1 month, .* steps of 1 quarter"):
        fit.apply(WIDE["a"][::3])
    assert fit.apply(WIDE["a"][::3], freq="MS", errors="ignore").estimates["n_missing"] == 106
    with pytest.raises(ValueError, match="order"):
        fit.apply(WIDE["a"], order=(1, 0))
    with pytest.raises(TypeError, match=r"pd\.Series"):
        fit.apply(WIDE["a"].to_numpy())


def test_a_series_that_does_not_suit_gets_a_status():
    fit = WIDE.assign(e=WIDE["a"], f=np.nan).lrd.fit("kalman", season=12, errors="ignore")
    other = WIDE.assign(b=WIDE["b"][-12:], c=np.arange(160) % 12, e=np.inf, f=WIDE["a"])
    applied = fit.apply(other)
    statuses = ["ok", "too_short", "constant", "not_finite", "all_missing"]
    assert applied.estimates["status"].tolist() == statuses
    assert applied.forecast(1)["mean"].iloc[0].notna().tolist() == [True] + [False] * 4
    with pytest.raises(lrdframe.DataError, match="at least 13 observed values, not 12"):
        fit.apply(other["b"], errors="raise")


def test_a_variance_break_keeps_its_stamp():
    y = WIDE["a"] * np.where(MONTHS.year < 1996, 1, 4)
    held = {"shift_prob": 0.0, "shift_var": 0.0}
    fit = y.lrd.fit("mss-ar", lags=5, variance_break="1996", fixed=held, errors="ignore")
    moved = fit.apply(y[30:]).resid
    assert moved[:"1995"].std() == pytest.approx(1, abs=0.25)
    assert moved["1996":].std() == pytest.approx(1, abs=0.25)
    se = fit.apply(y["1998":]).forecast(1)["se"].iloc[0]
    assert se == pytest.approx(np.sqrt(fit.params["sigma2_after"]), rel=0.05)


@pytest.fixture(scope="module")
def with_events():
    y = eventful.eventful()
    fit = y[30:220].lrd.fit()
    assert fit.events()["when"].tolist() == list(eventful.MONTHS[[60, 150, 200]])
    return y, fit


@pytest.mark.parametrize(
    ("start", "stop", "kept"),
    [(0, 240, [60, 150, 200]), (90, 240, [150, 200]), (150, 240, [200]), (10, 150, [60])],
)
def test_events_keep_their_dates(with_events, start, stop, kept):
    y, fit = with_events
    applied = fit.apply(y[start:stop])
    assert applied.events()["when"].tolist() == list(eventful.MONTHS[kept])
    assert applied.estimates["n_shifts"] == (150 in kept)
    assert applied.estimates["n_outliers"] == len(set(kept) - {150})

    x = np.column_stack(eventful.regressors(applied, stop - start))
    params = applied.params
    lags = [[params[name] for name in params.index if name[:2] == kind] for kind in ("ar", "ma")]
    model = "fgn" if applied.estimates["fgn"] else "arfima"
    signal = params["sigma2"] * dense.covariance(stop - start, params["d"], *lags, model=model)
    data = y[start:stop].copy()
    data.iloc[-3] = np.nan
    mean, variance = dense.krige(data.to_numpy(), x, signal, params["noise_var"])
    filled = fit.apply(data).smooth()["mean"].iloc[-3]
    assert abs(filled - mean[-3]) < 1e-3 * np.sqrt(variance[-3])


def test_events_are_counted_from_each_series_own_first_value(with_events):
    y, fit = with_events
    late = y.where(y.index >= y.index[70])
    dates = list(eventful.MONTHS[[150, 200]])
    assert fit.apply(late).events()["when"].tolist() == dates
    assert fit.apply(xr.DataArray(late).chunk()).events()["when"].tolist() == dates
    pd.testing.assert_frame_equal(fit.apply(y[30:220]).forecast(3), fit.forecast(3))


def test_events_need_stamps_of_their_kind(with_events):
    y, fit = with_events
    for other in (y.reset_index(drop=True), y.set_axis(y.index + pd.offsets.MonthEnd())):
        with pytest.raises(lrdframe.TimeAxisError, match="dates its events"):
            fit.apply(other)


def test_events_of_groups_on_dask():
    y = eventful.eventful()
    long = pd.concat({"p": y, "q": y[100:]}, names=["key"]).reset_index()
    fit = dd.from_pandas(long, 3).lrd.fit(by="key", time="date")
    later = long[long["date"] >= y.index[120]]
    events = fit.apply(dd.from_pandas(later, 2)).events().compute()
    assert sorted(events["when"]) == list(eventful.MONTHS[[150, 150, 200, 200]])
