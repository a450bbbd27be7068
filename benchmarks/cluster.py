"""Large grids on a local cluster of two workers with 1 GB each: time, peak memory and restarts.

    python benchmarks/cluster.py

It writes about 4.5 GB to a temporary folder.
"""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import dask.array
import numpy as np
import psutil
import xarray as xr
from distributed import Client, LocalCluster

import lrdframe  # noqa: F401


def write_store(path: str, shape: tuple[int, int, int], steps: int, missing: float) -> None:
    generator = dask.array.random.default_rng(0)
    values = generator.standard_normal(shape, chunks=(steps, -1, -1))
    if missing:
        values = dask.array.where(
            generator.random(shape, chunks=values.chunks) < missing, np.nan, values
        )
    array = xr.DataArray(values, dims=("time", "lat", "lon"), name="v")
    array.to_zarr(path, consolidated=False, encoding={"v": {"compressors": None}})


def measure(path: str, method: str) -> None:
    options: dict[str, Any] = {"n_workers": 2, "threads_per_worker": 1, "memory_limit": "1GB"}
    with (
        LocalCluster(host="127.0.0.1", dashboard_address=None, **options) as cluster,
        Client(cluster) as client,
    ):
        array = xr.open_zarr(path, consolidated=False)["v"]
        before = set(client.scheduler_info()["workers"])
        workers = [psutil.Process(worker.pid) for worker in cluster.workers.values()]
        start, peak = time.perf_counter(), 0
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(array.lrd.estimate(method).compute)
            while not running.done():
                peak = max(peak, *(w.memory_info().rss if w.is_running() else 0 for w in workers))
                time.sleep(0.05)
        result, seconds = running.result(), time.perf_counter() - start
        restarted = len(before - set(client.scheduler_info()["workers"]))
    print(
        f"{method} on {array.shape}, {array.nbytes / 1e9:.2f} GB: {seconds:.0f} s, peak "
        f"{peak / 1e6:.0f} MB a "
        f"worker, {restarted} restarted, {float((result['status'] == 0).mean()):.1%} ok, "
        f"mean d {float(result['d'].mean()):.4f}"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        write_store(f"{folder}/large", (1000, 500, 1000), 4, 0.0)
        measure(f"{folder}/large", "lw")
        write_store(f"{folder}/gaps", (1000, 180, 360), 10, 0.1)
        measure(f"{folder}/gaps", "kalman")
