"""Large grids on a local cluster of two workers with 1 GB each: time, peak memory and restarts.

    python benchmarks/cluster.py

It writes about 4.5 GB to a temporary folder.
"""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor

import dask.array
import numpy as np
import psutil
import xarray as xr
from distributed import Client, LocalCluster

import lrdframe  # noqa: F401

WORKERS = {"n_workers": 2, "threads_per_worker": 1, "memory_limit": "1GB"}
SECONDS_BETWEEN_SAMPLES = 0.05


def write_store(path: str, shape: tuple[int, int, int], steps: int, missing: float) -> None:
    """White noise on (time, lat, lon), in chunks of ``steps`` whole maps."""
    generator = dask.array.random.default_rng(0)
    values = generator.standard_normal(shape, chunks=(steps, -1, -1))
    if missing:
        lost = generator.random(shape, chunks=values.chunks) < missing
        values = dask.array.where(lost, np.nan, values)
    array = xr.DataArray(values, dims=("time", "lat", "lon"), name="v")
    array.to_zarr(path, consolidated=False, encoding={"v": {"compressors": None}})


def compute_and_watch(lazy: xr.Dataset, workers: list[psutil.Process]) -> tuple[xr.Dataset, int]:
    """The computed result, and the most bytes that any one worker held meanwhile."""
    peak = 0
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(lazy.compute)
        while not running.done():
            for worker in workers:
                if worker.is_running():
                    peak = max(peak, worker.memory_info().rss)
            time.sleep(SECONDS_BETWEEN_SAMPLES)
    return running.result(), peak


def measure(path: str, method: str) -> None:
    with (
        LocalCluster(host="127.0.0.1", dashboard_address=None, **WORKERS) as cluster,
        Client(cluster) as client,
    ):
        array = xr.open_zarr(path, consolidated=False)["v"]
        addresses = set(client.scheduler_info()["workers"])
        workers = [psutil.Process(worker.pid) for worker in cluster.workers.values()]
        start = time.perf_counter()
        result, peak = compute_and_watch(array.lrd.estimate(method), workers)
        seconds = time.perf_counter() - start
        restarted = len(addresses - set(client.scheduler_info()["workers"]))

    share_ok = float((result["status"] == 0).mean())
    mean_d = float(result["d"].mean())
    print(
        f"{method} on {array.shape}, {array.nbytes / 1e9:.2f} GB: {seconds:.0f} s, "
        f"peak {peak / 1e6:.0f} MB a worker, {restarted} restarted, "
        f"{share_ok:.1%} ok, mean d {mean_d:.4f}"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        write_store(f"{folder}/large", (1000, 500, 1000), 4, 0.0)
        measure(f"{folder}/large", "lw")
        write_store(f"{folder}/gaps", (1000, 180, 360), 10, 0.1)
        measure(f"{folder}/gaps", "kalman")
