"""From a zarr store to maps of d and of trend significance, on a local cluster.

The store is simulated: memory grows towards the equator, only the east warms, and a block of cells
is masked. It is chunked along time, as climate archives are.
"""

import tempfile

import numpy as np
import pandas as pd
import xarray as xr
from distributed import Client, LocalCluster
from matplotlib import pyplot

import lrdframe


def write_store(path: str) -> None:
    lat, lon = np.arange(-70.0, 71, 5), np.arange(0.0, 360, 6)
    months = pd.date_range("1975-01", periods=600, freq="MS")
    rows = [
        lrdframe.simulate(
            600, 0.45 * np.cos(np.radians(y)) ** 2, missing=0.1, columns=len(lon), seed=i
        )
        for i, y in enumerate(lat)
    ]
    field = xr.DataArray(np.stack(rows), {"lat": lat, "time": months, "lon": lon}, name="anomaly")
    field = field + (field["lon"] >= 180) * xr.DataArray(np.linspace(0, 1.2, 600), dims="time")
    field = field.where((abs(field["lat"] - 30) > 15) | (abs(field["lon"] - 90) > 35))
    field.transpose("time", ...).rename("anomaly").chunk(time=12).to_zarr(path, consolidated=False)


def main() -> None:
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with tempfile.TemporaryDirectory() as folder, cluster, Client(cluster):
        write_store(f"{folder}/store.zarr")
        field = xr.open_zarr(f"{folder}/store.zarr", consolidated=False)["anomaly"]
        result = field.lrd.estimate("kalman", trend="ct").compute()

    t = (result["trend"] / result["se_trend"]).rename("trend / its standard error")
    significant = (abs(t) > 1.96).where(t.notnull())
    print(
        f"Significant trends: {significant.sel(lon=slice(180, None)).mean():.0%} of the warming "
        "cells,"
    )
    print(f"{significant.sel(lon=slice(179)).mean():.0%} of the others.")
    _, (left, right) = pyplot.subplots(1, 2, figsize=(12, 3.6), layout="constrained")
    result["d"].plot(ax=left, vmin=0, vmax=0.55)
    t.plot(ax=right, levels=[-4, -1.96, 0, 1.96, 4])
    pyplot.savefig("zarr_map.png")


if __name__ == "__main__":
    main()
