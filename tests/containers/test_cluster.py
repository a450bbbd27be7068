"""The same answers on a real cluster of two worker processes, and on dask's other schedulers."""

import dask
import dask.dataframe as dd
import distributed
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import lrdframe
import lrdframe.dask
from lrdframe.engine.threads import default_threads

pytestmark = pytest.mark.filterwarnings(
    "ignore:Consolidated metadata",
    "ignore::lrdframe.DriftWarning",  # A few clean series of so many get it.
)

WIDE = lrdframe.simulate(400, 0.3, missing=0.1, columns=240, seed=0).set_axis(
    pd.date_range("2000", periods=400, name="time")
)
LONG = WIDE.reset_index().melt("time", var_name="key").astype({"key": int}).dropna()
ARRAY = xr.DataArray(
    WIDE.to_numpy().reshape(400, 12, 20), {"time": WIDE.index}, ("time", "y", "x"), name="v"
)


@pytest.fixture(scope="module")
def expected():
    return WIDE.lrd.estimate("kalman")


@pytest.fixture(scope="module")
def stores(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stores")
    dd.from_pandas(
        LONG.sample(frac=1, random_state=0).reset_index(drop=True), npartitions=6
    ).to_parquet(folder / "long")
    ARRAY.chunk(time=20).to_zarr(folder / "grid.zarr")
    return folder


@pytest.fixture
def client():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        yield client


def lazy_results(stores):
    table = dd.read_parquet(stores / "long").lrd.estimate("kalman", by="key", time="time")
    with dask.config.set({"array.chunk-size": "300kB"}):
        return table, xr.open_zarr(stores / "grid.zarr")["v"].lrd.estimate("kalman")


def check(table, grid, expected):
    pd.testing.assert_frame_equal(
        table.sort_values("key")[expected.columns].set_axis(expected.index), expected
    )
    np.testing.assert_allclose(grid["d"].values.ravel(), expected["d"], atol=1e-9)


@pytest.mark.parametrize("scheduler", ["threads", "processes"])
def test_local_schedulers(stores, expected, scheduler):
    check(*(lazy.compute(scheduler=scheduler) for lazy in lazy_results(stores)), expected)


def test_tasks_use_one_thread():
    assert dask.delayed(default_threads)().compute(scheduler="threads") == 1


class DieOnce(distributed.WorkerPlugin):
    """Ends the first worker process that finishes one of our tasks."""

    def __init__(self, flag):
        self.flag = flag

    def transition(self, key, start, finish, **kwargs):
        import os

        if start == "executing" and any(
            mark in str(key) for mark in ("lrd-kalman", "_on_partition")
        ):
            try:
                self.flag.touch(exist_ok=False)
            except FileExistsError:
                return
            os._exit(1)


def test_cluster_with_and_without_the_loss_of_a_worker(client, stores, expected, tmp_path):
    check(*(lazy.compute() for lazy in lazy_results(stores)), expected)
    assert client.submit(default_threads).result() == 1
    results = []
    for i, lazy in enumerate(lazy_results(stores)):
        client.wait_for_workers(2)
        client.register_plugin(DieOnce(tmp_path / f"died{i}"), name="die")
        with dask.config.set({"optimization.fuse.active": False}):
            results.append(lazy.compute())
        assert (tmp_path / f"died{i}").exists()
    check(*results, expected)


def test_long_dask_data_need_a_time_column():
    with pytest.raises(ValueError, match=r"time=.*shuffle"):
        dd.from_pandas(LONG, npartitions=2).lrd.estimate("lw", by="key")


def test_dask_series_and_fits(expected):
    one = dd.from_pandas(WIDE[0], npartitions=3)
    assert one.lrd.estimate("kalman").compute()["d"] == pytest.approx(expected.loc[0, "d"])
    pd.testing.assert_frame_equal(
        one.lrd.fit("kalman").forecast(3).compute(), WIDE[0].lrd.fit("kalman").forecast(3)
    )
    rolling = {"window": "200D", "step": 100}
    pd.testing.assert_frame_equal(
        one.lrd.estimate("kalman", **rolling).compute(),
        WIDE[0].lrd.estimate("kalman", **rolling),
        check_freq=False,
    )
    few = LONG[LONG["key"] < 3]
    ours = (
        dd.from_pandas(few, npartitions=8)
        .lrd.fit("kalman", by="key", time="time")
        .forecast(2)
        .compute()
    )
    ours = ours.set_index(["key", "variable", "time"]).sort_index()
    np.testing.assert_allclose(ours, few.lrd.fit("kalman", by="key", time="time").forecast(2))
