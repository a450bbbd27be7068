"""``pool`` and ``shrink`` on every container."""

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe
import lrdframe.dask

N = 200
MONTHS = pd.date_range("2000-01", periods=N, freq="MS", name="date")
NAMES = pd.Index(list("abcdef"), name="city")
QUIET = {"errors": "ignore"}


def ragged():
    noise = lrdframe.simulate(N, 0.3, columns=7, seed=0).to_numpy()
    values = noise[:, :6] + noise[:, 6:]
    values[:, 0] = pd.Series(values[:, 0]).lrd.fracint(0.4)
    values[:40, 1] = values[150:, 2] = values[[50, 90], 3] = np.nan
    return pd.DataFrame(values, MONTHS, NAMES)


WIDE = ragged()
LONG = WIDE.melt(ignore_index=False).dropna().reset_index()
ARRAY = xr.DataArray(WIDE)
BY = {"by": "city", "time": "date"}


def numbers(result):
    return [float(result[name]) for name in result]


def test_the_fields():
    pooled = WIDE.lrd.pool(**QUIET)
    assert pooled.index.tolist() == [
        *("d", "se", "ci_low", "ci_high", "spread", "pvalue_equal"),
        *("n_series", "n_failed", "caution"),
    ]
    assert pooled["pvalue_equal"] < 0.01
    assert pooled.attrs["method"] == "pool(kalman)"
    shrunk, raw = WIDE.lrd.shrink(**QUIET), WIDE.lrd.estimate("kalman", **QUIET)
    shared = ["nobs", "n_missing", "status", "caution"]
    pd.testing.assert_frame_equal(shrunk[shared], raw[shared])
    np.testing.assert_array_equal(shrunk[["d_raw", "se_raw"]], raw[["d", "se"]])
    assert shrunk["d"].std() < raw["d"].std()


def test_every_container_gives_the_same_pool():
    expected = WIDE.lrd.pool(**QUIET).tolist()
    assert dd.from_pandas(WIDE, npartitions=3).lrd.pool(
        **QUIET
    ).compute().tolist() == pytest.approx(expected)
    for data in (ARRAY, ARRAY.chunk(city=2), ARRAY.to_dataset("city")):
        assert numbers(data.lrd.pool(**QUIET)) == pytest.approx(expected)
    # Long data are cut at whole steps, and a grid of their own at fractions of one.
    long = LONG.lrd.pool(**BY, **QUIET).tolist()
    assert long == pytest.approx(expected, abs=0.01)
    lazy = dd.from_pandas(LONG, npartitions=3).lrd.pool(**BY, **QUIET)
    assert lazy.compute().tolist() == pytest.approx(long)


def test_every_container_gives_the_same_shrunk_estimates():
    expected = WIDE.lrd.shrink(**QUIET)["d"]
    lazy = dd.from_pandas(WIDE, npartitions=3).lrd.shrink(**QUIET)
    assert lazy.dtypes.equals(lazy.compute().dtypes)
    np.testing.assert_allclose(lazy.compute()["d"], expected)
    np.testing.assert_allclose(ARRAY.chunk(city=2).lrd.shrink(**QUIET)["d"], expected)
    long = LONG.lrd.shrink(**BY, **QUIET)["d"]
    np.testing.assert_allclose(long, expected, atol=0.01)
    lazy = dd.from_pandas(LONG, npartitions=3).lrd.shrink(**BY, **QUIET).compute()
    np.testing.assert_allclose(lazy.sort_values("city")["d"], long)


@pytest.mark.parametrize("verb", ["pool", "shrink"])
def test_nothing_is_computed_until_asked(verb):
    def refuse(*args, **kwargs):
        raise AssertionError("computed")

    with dask.config.set(scheduler=refuse):
        assert getattr(ARRAY.chunk(city=2).lrd, verb)()["d"].chunks is not None
        assert dask.is_dask_collection(getattr(dd.from_pandas(LONG, npartitions=2).lrd, verb)(**BY))


def test_groups_are_compared_at_their_own_dates():
    y = WIDE["e"]

    def pooled_se(later):
        parts = {"a": y, "b": y.shift(later, freq="MS")}
        return pd.concat(parts, names=["city"]).lrd.pool(by="city", **QUIET)["se"]

    alone = y.lrd.estimate("kalman", **QUIET)["se"]
    assert pooled_se(0) == pytest.approx(alone, rel=0.03)
    assert pooled_se(2 * N) == pytest.approx(alone / np.sqrt(2), rel=0.03)


def test_over():
    halves = {"north": WIDE.iloc[:, :3], "south": WIDE.iloc[:, 3:].set_axis(NAMES[:3], axis=1)}
    expected = [half.lrd.pool(**QUIET)["d"] for half in halves.values()]
    shrunk = np.array([half.lrd.shrink(**QUIET)["d"] for half in halves.values()])

    frame = pd.concat(halves, axis=1, names=["region"])
    assert frame.lrd.pool(over="city", **QUIET)["d"].to_dict() == pytest.approx(
        dict(zip(halves, expected, strict=True))
    )
    np.testing.assert_allclose(frame.lrd.shrink(over="city", **QUIET)["d"], shrunk.ravel())

    dataset = xr.Dataset({name: xr.DataArray(half) for name, half in halves.items()})
    cube = dataset.to_dataarray("region").transpose("city", "date", "region")
    cube.coords["height"] = (("city", "region"), np.ones((3, 2)))
    for data in (cube, cube.chunk(city=1)):
        pooled = data.lrd.pool(over="city", **QUIET)
        assert list(pooled.coords) == ["region"]
        np.testing.assert_allclose(pooled["d"], expected)
        np.testing.assert_allclose(data.lrd.shrink(over="city", **QUIET)["d"], shrunk.T)
    assert cube.lrd.pool(**QUIET)["d"].item() == pytest.approx(WIDE.lrd.pool(**QUIET)["d"])
    np.testing.assert_allclose(dataset.lrd.pool(**QUIET)["d"], expected)

    long = dataset.to_dataframe().reset_index()
    for data in (long, dd.from_pandas(long, npartitions=2)):
        (pooled,) = dask.compute(data.lrd.pool(**BY, **QUIET))
        assert pooled.index.tolist() == list(halves)
        np.testing.assert_allclose(pooled["d"], expected, atol=0.01)


def test_a_variable_that_is_repeated_along_a_dimension_counts_once():
    dataset = xr.Dataset({"cities": ARRAY[:, 1:], "whole": ARRAY[:, 0].drop_vars("city")})
    pooled = dataset.lrd.pool(over=["variable", "city"], **QUIET)
    assert numbers(pooled) == pytest.approx(WIDE.lrd.pool(**QUIET).tolist())


def test_failed_series_are_left_out_and_counted():
    panel = WIDE.iloc[:, 4:].assign(none=np.nan, flat=1.0, text="x")
    with pytest.warns(lrdframe.StatusWarning):
        pooled = panel.lrd.pool()
    assert pooled[["n_series", "n_failed"]].tolist() == [2, 3]
    assert pooled["d"] == pytest.approx(WIDE.iloc[:, 4:].lrd.pool()["d"])
    assert panel.lrd.shrink(**QUIET)["d"].isna().tolist() == [False] * 2 + [True] * 3


def test_a_caution_that_many_series_have_is_kept():
    seasonal = WIDE.add(3 * np.cos(2 * np.pi * np.arange(N) / 12), axis=0)
    assert seasonal.lrd.pool(**QUIET)["caution"] & lrdframe.Caution.seasonal
    assert not seasonal.lrd.pool(season=12, **QUIET)["caution"] & lrdframe.Caution.seasonal


def test_series_that_are_stopped_by_a_bound_show_in_the_cautions():
    pooled = ARRAY.cumsum("date").chunk(city=2).lrd.pool(bounds=(0, 0.8))
    assert pooled["caution"].values & lrdframe.Caution.out_of_range


def test_copies_of_one_series_add_nothing():
    copies = pd.DataFrame({i: (i + 1) * WIDE["e"] for i in range(5)})
    pooled, alone = copies.lrd.pool(), WIDE["e"].lrd.estimate("kalman")
    assert pooled[["d", "se"]].tolist() == pytest.approx(alone[["d", "se"]].tolist(), rel=0.03)
    assert np.isnan(pooled["pvalue_equal"])
    np.testing.assert_allclose(copies.lrd.shrink()["se"], alone["se"], rtol=0.03)


@pytest.mark.parametrize("method", lrdframe.methods().index)
def test_every_method(method):
    panel = WIDE.iloc[:, 3:]
    pooled = panel.lrd.pool(method, missing="drop", **QUIET)
    raw = panel.lrd.estimate(method, missing="drop", **QUIET).dropna(subset="se")
    assert pooled["n_series"] == len(raw)
    assert raw["d"].min() - 1e-9 <= pooled["d"] <= raw["d"].max() + 1e-9
    assert pooled["ci_low"] < pooled["d"] < pooled["ci_high"]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (WIDE["a"], {}, "One series is no panel"),
        (ARRAY[:, 0], {}, "One series is no panel"),
        (WIDE[["e"]], {}, "needs 2 series"),
        (WIDE, {"over": "date"}, "Use some of 'city'"),
        (WIDE, {"window": 50}, "takes no window"),
        (WIDE, {"order": "bic"}, "Give one order"),
        (WIDE, {"fixed": {"d": 0.2}}, "needs estimates of d"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(ValueError, match=message):
        data.lrd.pool(**options)


def test_a_pool_without_two_estimates_is_nan_where_it_cannot_raise():
    array = ARRAY.where(ARRAY["city"] == "e").chunk(city=2)
    pooled = array.lrd.pool().compute()
    assert np.isnan(pooled["d"])
    assert (pooled["n_series"], pooled["n_failed"]) == (1, 5)
    assert array.lrd.shrink()["d"].isnull().all()
