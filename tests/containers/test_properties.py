"""What must not matter: the container, the chunks, the units, the order of rows, the neighbours."""

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import lrdframe
import lrdframe.dask

quick = settings(max_examples=12, deadline=None, derandomize=True, database=None)
methods = st.sampled_from(
    [
        ("lw", {"missing": "interpolate"}),
        ("kalman", {}),
        ("kalman", {"order": (1, 0), "trend": "ct"}),
    ]
)


@st.composite
def panels(draw):
    n, columns = draw(st.integers(40, 120)), draw(st.integers(2, 6))
    frame = lrdframe.simulate(
        n, draw(st.floats(-0.3, 1.2)), missing=draw(st.sampled_from([0, 0.15])),
        columns=[f"s{k}" for k in range(columns)], seed=draw(st.integers(0, 99)),
    )  # fmt: skip
    frame.iloc[: draw(st.integers(0, 15)), 0] = frame.iloc[n - draw(st.integers(0, n)) :, 1] = (
        np.nan
    )
    return frame.set_axis(
        pd.date_range("2000-01-01", periods=n, freq=draw(st.sampled_from(["D", "MS"])), name="time")
    )


def estimate(obj, method, **more):
    return obj.lrd.estimate(method[0], errors="ignore", **method[1], **more)


def assert_same(ours, expected):
    for name in ("d", "se", "nobs", "n_missing"):
        np.testing.assert_allclose(
            np.asarray(ours[name], float), expected[name], rtol=1e-6, atol=1e-7
        )


@quick
@given(panels(), methods, st.integers(1, 50), st.integers(1, 4))
def test_containers_and_chunkings_agree(frame, method, rows, columns):
    expected = estimate(frame, method)
    array = xr.DataArray(frame, dims=("time", "name"))
    long = frame.reset_index().melt("time", var_name="name").sample(frac=1, random_state=0)
    for other in (
        pd.DataFrame([estimate(frame[name], method) for name in frame]),
        estimate(array, method, n_jobs=1),
        estimate(array.T.chunk(time=rows, name=columns), method).compute(),
        estimate(xr.Dataset(frame).chunk(time=rows), method),
        estimate(long, method, by="name", time="time"),
        estimate(dd.from_pandas(frame, npartitions=columns), method).compute(),
        estimate(dd.from_pandas(long, npartitions=columns), method, by="name", time="time")
        .compute()
        .sort_values("name"),
    ):
        assert_same(other, expected)


@quick
@given(panels(), methods)
def test_shuffled_and_absent_rows(frame, method):
    frame.iloc[20:23] = np.nan
    assert_same(
        estimate(frame.drop(frame.index[20:23]).sample(frac=1, random_state=1), method),
        estimate(frame, method),
    )


@quick
@given(panels(), methods, st.sampled_from([np.nan, np.inf, 0.0, "text", 1e300]))
def test_a_bad_column_leaves_its_neighbours_alone(frame, method, bad):
    spoiled = frame.copy()
    spoiled.insert(1, "bad", bad)
    assert_same(estimate(spoiled, method).drop("bad"), estimate(frame, method))


@pytest.mark.parametrize("method", lrdframe.methods().index)
def test_scale_and_shift_do_not_change_d(method):
    y = lrdframe.simulate(150, 0.15, seed=0)
    d = pd.DataFrame([y, y * 1e-100, y * -1e100, y + 1e6]).T.lrd.estimate(method, errors="ignore")[
        "d"
    ]
    np.testing.assert_allclose(d, d.iloc[0], atol=1e-3 if method == "auto" else 1e-5)


def refuse(*args, **kwargs):
    raise AssertionError("computed early")


def test_nothing_computes_early():
    frame = lrdframe.simulate(100, 0.2, columns=["a", "b"], seed=1).rename_axis("time")
    array = xr.DataArray(frame, dims=("time", "name")).chunk(time=30, name=1)
    long = dd.from_pandas(frame.reset_index().melt("time", var_name="name"), npartitions=2)
    cases = [
        (array, {}),
        (array.to_dataset("name"), {}),
        (dd.from_pandas(frame, npartitions=2), {}),
    ]
    results = []
    with dask.config.set(scheduler=refuse):
        for obj, options in [*cases, (long, {"by": "name", "time": "time"})]:
            lrd, fit = obj.lrd, obj.lrd.fit("kalman", **options)
            repr(fit)
            results += [
                lrd.estimate("lw", **options),
                lrd.estimate("lw", window=50, step=25, **options),
                lrd.test("lo", adjust="fdr", **options),
                lrd.hurst("lw", **options),
                lrd.acf(5, **options),
                lrd.sweep("lw", bandwidths=[10, 20], **options),
                lrd.periodogram(**options),
                lrd.irf(3, **options),
                lrd.fracdiff(0.3, **options),
                lrd.fracint(0.3, **options),
                lrd.log_squared(**options),
                fit.params,
                fit.std_err,
                fit.aic,
                fit.conf_int(),
                fit.cov_params(),
                fit.resid,
                fit.modes,
                fit.forecast(3),
                fit.smooth(),
                fit.irf(3),
                fit.diagnostics(),
            ]
    assert all(map(dask.is_dask_collection, results))
    for lazy in results:
        done = lazy.compute(scheduler="sync")
        if isinstance(done, pd.DataFrame):
            assert done.columns.equals(lazy.columns)
        elif isinstance(done, xr.Dataset):
            assert (done.dtypes, done.sizes) == (lazy.dtypes, lazy.sizes)
